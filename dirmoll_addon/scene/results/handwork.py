"""What a user has done to a result's own points. An update makes new points, so that must be saved first."""

import zlib
from contextlib import suppress
from typing import Any, cast

from bpy.types import Curve, Object

from .. import bulk, compat, drivers, homes
from . import placement
from .stored import stored_on

POINT_VALUES = (("co", 4), ("radius", 1), ("tilt", 1), ("weight_softbody", 1))


def remember(result: Object) -> None:
    """Note that the points, as they are now, are ours."""
    stored, curve = stored_on(result), cast(Curve, result.data)
    stored.points_digest, stored.spline_count, stored.edited = _digest(curve), len(curve.splines), False
    stored.seen_digest = stored.points_digest


def is_on(result: Object) -> bool:
    """Whether its points are edited, keyed, driven or have shape keys."""
    curve = cast(Curve, result.data)
    return _is_animated(curve) or _digest(curve) != stored_on(result).points_digest


def notice(result: Object) -> None:
    """Note the same for the panel, and the points as they are now."""
    stored, curve = stored_on(result), cast(Curve, result.data)
    stored.seen_digest = _digest(curve)
    stored.edited = _is_animated(curve) or stored.seen_digest != stored.points_digest


def digest_of(result: Object) -> str:
    return _digest(cast(Curve, result.data))


def is_new(result: Object) -> bool:
    """Whether its points have changed since they were last written or noticed."""
    return _digest(cast(Curve, result.data)) != stored_on(result).seen_digest


def set_aside(result: Object) -> Object:
    """Move the handwork to a plain copy of the result, which is returned."""
    copy, curve = result.copy(), cast(Curve, result.data)
    copy.data = curve.copy()
    copy.name = copy.data.name = f"{result.name} Edited"
    copy.property_unset("dirmoll")
    placement.release(copy, stored_on(result).source)
    copy.hide_render = True
    if "hide_render" in drivers.animated_paths(copy):
        drivers.hold_true(copy, "hide_render")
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


def _is_animated(curve: Curve) -> bool:
    animation = curve.animation_data
    return bool(curve.shape_keys or (animation and _of_points([*compat.existing_fcurves(curve), *animation.drivers])))


def _of_points(fcurves: Any) -> list[Any]:
    return [fcurve for fcurve in fcurves if ".points[" in fcurve.data_path]


def _digest(curve: Curve) -> str:
    digest = zlib.crc32(bulk.get(curve.splines, "use_cyclic_u", dtype=bool).tobytes())
    kinds = set()
    for spline in curve.splines:
        points = spline.points
        kinds.add(spline.type)
        for name, width in POINT_VALUES:
            data = bulk.get(points, name, width).tobytes()
            # Most often all the points have one value, and seeing that is far faster than digesting them.
            digest = zlib.crc32(data[:4] if data[4:] == data[:-4] else data, digest)
    return f"{digest:08x} {' '.join(sorted(kinds))}"
