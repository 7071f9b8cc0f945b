"""Detecting a user's edits to a result's points, and saving them before an update replaces the points."""

import json
import zlib
from typing import Any

import numpy as np
from bpy.types import Curve, Mesh, Object

from ...core.arrays import Floats, ratio
from ...job.polylines import HANDLES
from .. import bulk, collections, compat, datablocks, drivers, quads, splines
from . import carrier, color_modifier, placement
from .stored import is_surface, stored_on

POINT_VALUES = {"co": 4, "radius": 1, "tilt": 1, "weight_softbody": 1}
BEZIER_VALUES = POINT_VALUES | dict.fromkeys(("co", *HANDLES), 3)
ROUNDING = 1e-6
LANDMARKS = 32
GOLDEN_RATIO = (1 + 5**0.5) / 2
"""The step from one landmark to the next. It is irrational, so that they do not line up with a grid's rows."""


def mark_as_generated(result: Object) -> None:
    """Record the result's current points as generated, so that any later difference counts as an edit."""
    stored = stored_on(result)
    _note_points(result)
    stored.points_digest, stored.edited = stored.seen_digest, False


def part_count(result: Object) -> int:
    """The number of a curve's splines or a surface's vertices. Joining another object into the result raises it."""
    data: Any = result.data
    return len(data.vertices if is_surface(result) else data.splines)


def landmarks(result: Object) -> Floats:
    """A few points from all over the result, enough to tell a transform of the whole from a manual edit."""
    data: Any = result.data
    points = quads.positions(data) if is_surface(result) else splines.positions(data)
    chosen = (np.arange(min(LANDMARKS, len(points))) * GOLDEN_RATIO % 1 * len(points)).astype(np.intp)
    return points[chosen].astype(float)


def exist_on(result: Object) -> bool:
    """Whether the result's points are edited, keyed, driven or have shape keys."""
    return _is_animated(result.data) or digest_of(result) != stored_on(result).points_digest


def note_current(result: Object) -> None:
    """Store whether there are manual edits, for the panel, and enough about the points to detect the next change."""
    stored = stored_on(result)
    if result.mode == "EDIT":
        # A change in Edit Mode must not be taken for Set Origin or Join, even if it moves all points or adds some.
        stored.landmarks = ""
        return
    _note_points(result)
    stored.edited = _is_animated(result.data) or stored.seen_digest != stored.points_digest


def is_joined(result: Object) -> bool:
    """Whether other objects were joined into the result. Call it only just after objects were added or removed."""
    stored = stored_on(result)
    return bool(stored.landmarks) and datablocks.is_local(result) and part_count(result) > stored.spline_count


def changed_beyond_rounding(result: Object) -> bool:
    if not changed_since_seen(result):
        return False
    _undo_rounding(result)
    return changed_since_seen(result)


def _undo_rounding(result: Object) -> None:
    """Restore points that differ only by rounding. Apply Transform rounds them even if there is nothing to apply."""
    curve: Any = result.data
    own = stored_on(result).carrier
    if own is None or splines.are_beziers(curve) != carrier.has_control_points(own):
        return
    kind = "bezier_points" if splines.are_beziers(curve) else "points"
    written = carrier.written_values(own)
    for name, values in written.items():
        found = splines.values(curve, name, values.size // max(len(values), 1), kind)
        if found.shape != values.shape or np.array_equal(found, values):
            continue
        slack = ROUNDING * np.abs(values).max()
        if name in HANDLES:
            # Blender aligns a handle with the opposite one, which multiplies rounding by the ratio of their lengths.
            lengths = np.linalg.norm([written[side] - written["co"] for side in HANDLES], axis=2)
            slack = slack * (1 + ratio(lengths.max(axis=0), lengths.min(axis=0)))[:, None]
        if (np.abs(found - values) <= slack).all():
            splines.set_values(curve, name, values, kind)


def digest_of(result: Object) -> str:
    data: Any = result.data
    return _mesh_digest(data) if is_surface(result) else _curve_digest(data)


def changed_since_seen(result: Object) -> bool:
    """Whether the result's points have changed since they were last written or recorded."""
    return result.mode != "EDIT" and digest_of(result) != stored_on(result).seen_digest


def move_to_copy(result: Object) -> Object:
    """Move the manual edits to a plain copy of the result, which is returned."""
    data: Any = result.data
    copy = result.copy()
    copy.data = data.copy()
    copy.name = copy.data.name = f"{result.name} Edited"
    copy.property_unset("dirmoll")
    color_modifier.remove(copy)
    placement.release(copy)
    copy.hide_render = True
    if "hide_render" in drivers.animated_paths(copy):
        drivers.hold_true(copy, "hide_render")
    collections.link_unselected(copy, beside=result)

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


def _note_points(result: Object) -> None:
    stored = stored_on(result)
    stored.seen_digest, stored.spline_count = digest_of(result), part_count(result)
    stored.landmarks = json.dumps(landmarks(result).tolist())


def _is_animated(data: Any) -> bool:
    animation = data.animation_data
    return bool(data.shape_keys or (animation and _of_points([*compat.existing_fcurves(data), *animation.drivers])))


def _of_points(fcurves: Any) -> list[Any]:
    return [fcurve for fcurve in fcurves if "points[" in fcurve.data_path or "vertices[" in fcurve.data_path]


def _mesh_digest(mesh: Mesh) -> str:
    digest = zlib.crc32(quads.corner_values(mesh, "vert").data, zlib.crc32(quads.positions(mesh).ravel().data))
    return f"{digest:08x} {len(mesh.edges)}"


def _curve_digest(curve: Curve) -> str:
    digest = zlib.crc32(bulk.get(curve.splines, "use_cyclic_u", dtype=bool).tobytes())
    kinds = set()
    for spline in curve.splines:
        points = bulk.points_of(spline)
        kinds.add(spline.type)
        for name, width in (BEZIER_VALUES if spline.type == "BEZIER" else POINT_VALUES).items():
            data = bulk.get(points, name, width).tobytes()
            # Most often all the points have one value. Comparing each with the next is far faster than digesting them.
            is_one_value = data.startswith(memoryview(data)[4:])
            digest = zlib.crc32(data[:4] if is_one_value else data, digest)
    return f"{digest:08x} {' '.join(sorted(kinds))}"
