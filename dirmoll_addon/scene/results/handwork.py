"""What a user has done to a result's own points. An update makes new points, so that must be saved first."""

import zlib
from contextlib import suppress
from typing import Any, cast

import numpy as np
from bpy.types import Curve, Object

from .. import bulk, compat, homes
from . import attachment
from .stored import stored_on

POINT_VALUES = (("co", 4), ("radius", 1), ("tilt", 1), ("weight_softbody", 1))


def remember(result: Object) -> None:
    """Note that the points, as they are now, are ours."""
    stored, curve = stored_on(result), cast(Curve, result.data)
    stored.points_digest, stored.spline_count, stored.edited = _digest(curve), len(curve.splines), False


def is_on(result: Object) -> bool:
    """Whether its points are edited, keyed, driven or have shape keys."""
    curve = cast(Curve, result.data)
    is_animated = curve.animation_data and _of_points([*compat.existing_fcurves(curve), *curve.animation_data.drivers])
    return bool(curve.shape_keys or is_animated) or _digest(curve) != stored_on(result).points_digest


def set_aside(result: Object) -> Object:
    """Move the handwork to a plain copy of the result, which is returned."""
    copy, curve = result.copy(), cast(Curve, result.data)
    copy.data = curve.copy()
    copy.name = copy.data.name = f"{result.name} Edited"
    copy.property_unset("dirmoll")
    attachment.release(copy)
    copy.hide_render = True
    for collection in homes.of(result.users_collection):
        collection.objects.link(copy)
    # A copy is born selected, and only in a view layer can that be undone.
    with suppress(RuntimeError):
        copy.select_set(False)

    result.shape_key_clear()
    if animation := curve.animation_data:
        for driver in _of_points(animation.drivers):
            animation.drivers.remove(driver)
        if _of_points(compat.existing_fcurves(curve)):
            animation.action = animation.action.copy()
            keyed = compat.fcurves(curve)
            for each in _of_points(keyed):
                keyed.remove(each)
    return copy


def _of_points(fcurves: Any) -> list[Any]:
    return [fcurve for fcurve in fcurves if ".points[" in fcurve.data_path]


def _digest(curve: Curve) -> str:
    digest = zlib.crc32(bulk.get(curve.splines, "use_cyclic_u", dtype=bool).tobytes())
    kinds = set()
    for spline in curve.splines:
        points = spline.points
        kinds.add(spline.type)
        for name, width in POINT_VALUES:
            digest = zlib.crc32(np.ravel(bulk.get(points, name, width)).data, digest)
    return f"{digest:08x} {' '.join(sorted(kinds))}"
