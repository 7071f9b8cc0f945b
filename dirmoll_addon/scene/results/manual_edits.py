"""What a user has done to a result's own points. An update makes new points, so that must be saved first."""

import json
import zlib
from contextlib import suppress
from typing import Any, cast

import numpy as np
from bpy.types import Curve, Mesh, Object

from ...core.arrays import Floats
from .. import bulk, collections, compat, drivers, quads
from . import placement
from .stored import is_surface, stored_on

POINT_VALUES = (("co", 4), ("radius", 1), ("tilt", 1), ("weight_softbody", 1))
LANDMARKS = 32
GOLDEN_RATIO = (1 + 5**0.5) / 2
"""The step from one landmark to the next. It is irrational, so that they do not line up with a grid's rows."""


def mark_as_generated(result: Object) -> None:
    """Note that the points, as they are now, are ours."""
    stored = stored_on(result)
    stored.points_digest, stored.spline_count, stored.edited = digest_of(result), part_count(result), False
    stored.seen_digest = stored.points_digest
    if is_surface(result):
        stored.landmarks = json.dumps(landmarks(result).tolist())


def part_count(result: Object) -> int:
    """What grows when another object is joined into it: a curve's splines, or a surface's vertices."""
    data: Any = result.data
    return len(data.vertices if is_surface(result) else data.splines)


def landmarks(surface: Object) -> Floats:
    """A few of its points from all over, enough to tell a transform of the whole from handwork."""
    points = quads.positions(cast(Mesh, surface.data))
    return points[(np.arange(min(LANDMARKS, len(points))) * GOLDEN_RATIO % 1 * len(points)).astype(np.intp)]


def exist_on(result: Object) -> bool:
    """Whether its points are edited, keyed, driven or have shape keys."""
    return _is_animated(result.data) or digest_of(result) != stored_on(result).points_digest


def note_current(result: Object) -> None:
    """Store whether there is handwork, for the panel, and the digest of the points as they are now."""
    stored = stored_on(result)
    stored.seen_digest = digest_of(result)
    stored.edited = _is_animated(result.data) or stored.seen_digest != stored.points_digest


def digest_of(result: Object) -> str:
    data: Any = result.data
    return _mesh_digest(data) if is_surface(result) else _curve_digest(data)


def changed_since_seen(result: Object) -> bool:
    """Whether its points have changed since they were last written or noticed."""
    return digest_of(result) != stored_on(result).seen_digest


def move_to_copy(result: Object) -> Object:
    """Move the handwork to a plain copy of the result, which is returned."""
    data: Any = result.data
    copy = result.copy()
    copy.data = data.copy()
    copy.name = copy.data.name = f"{result.name} Edited"
    copy.property_unset("dirmoll")
    placement.release(copy, stored_on(result).source)
    copy.hide_render = True
    if "hide_render" in drivers.animated_paths(copy):
        drivers.hold_true(copy, "hide_render")
    for collection in collections.for_new_object(result.users_collection):
        collection.objects.link(copy)
    # A copy is born selected, and only in a view layer can that be undone.
    with suppress(RuntimeError):
        copy.select_set(False)

    result.shape_key_clear()
    if animation := data.animation_data:
        for driver in _of_points(animation.drivers):
            animation.drivers.remove(driver)
        if _of_points(compat.existing_fcurves(data)):
            animation.action = animation.action.copy()
            keyed = compat.fcurves(data)
            for each in _of_points(keyed):
                keyed.remove(each)
    return copy


def _is_animated(data: Any) -> bool:
    animation = data.animation_data
    return bool(data.shape_keys or (animation and _of_points([*compat.existing_fcurves(data), *animation.drivers])))


def _of_points(fcurves: Any) -> list[Any]:
    return [fcurve for fcurve in fcurves if ".points[" in fcurve.data_path or "vertices[" in fcurve.data_path]


def _mesh_digest(mesh: Mesh) -> str:
    digest = zlib.crc32(quads.corner_values(mesh, "vert").data, zlib.crc32(quads.positions(mesh).ravel().data))
    return f"{digest:08x} {len(mesh.edges)}"


def _curve_digest(curve: Curve) -> str:
    digest = zlib.crc32(bulk.get(curve.splines, "use_cyclic_u", dtype=bool).tobytes())
    kinds = set()
    for spline in curve.splines:
        points = spline.points
        kinds.add(spline.type)
        for name, width in POINT_VALUES:
            data = bulk.get(points, name, width).tobytes()
            # Most often all the points have one value. Comparing each with the next is far faster than digesting them.
            is_one_value = data.startswith(memoryview(data)[4:])
            digest = zlib.crc32(data[:4] if is_one_value else data, digest)
    return f"{digest:08x} {' '.join(sorted(kinds))}"
