"""Reading a source after its shape keys and modifiers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.errors import DirmollError
from ...job.polylines import Polylines
from ...job.settings import Settings
from ...job.tracing import chains_of_edges
from .. import bulk, datablocks, drivers
from ..copying import copy_settings
from ..splines import CURVE_DATA
from . import edit_mode, legacy

ALWAYS_ON_SPLINES = {"HOOK", "SOFT_BODY", "MESH_DEFORM"}
MOVING = {
    "ARMATURE", "CAST", "CURVE", "LATTICE", "MESH_CACHE", "SHRINKWRAP", "SIMPLE_DEFORM", "SMOOTH", "WARP", "WAVE",
    *ALWAYS_ON_SPLINES,
}  # fmt: skip
KEEPING_A_PATH = {"MIRROR", "ARRAY", "WELD", *MOVING}
"""The modifiers that leave a path a path. The others are meant for a surface."""
IGNORED_KEYS = (
    "Its source's shape keys are not followed. Turn on Deformed: give deformed=True in a script, or --deformed to the "
    "command"
)
PLAYED = ". The Mollify Curve modifier does"
NOT_PLAYED = "Its source's deformation is animated, which it does not follow in playback and renders"
SCRATCH, WAYPOINT_HOOK = "Dirmoll Scratch", "Dirmoll Waypoint"


class _Reading:
    depth = 0


def has_shape_keys(source: Object) -> bool:
    keys = getattr(source.data, "shape_keys", None)
    return keys is not None and len(keys.key_blocks) > 1


def hooks_of(obj: Object) -> list[Any]:
    return [modifier for modifier in obj.modifiers if modifier.type == "HOOK"]


def warning_for(source: Object, deformed: bool) -> str:
    if not deformed:
        return IGNORED_KEYS if has_shape_keys(source) else ""
    return NOT_PLAYED + PLAYED if is_animated(source) else ""


def is_animated(source: Object) -> bool:
    """Whether the source's deformation changes from frame to frame."""
    movers = filter(None, [getattr(modifier, "object", None) for modifier in _enabled(source)])
    keys = getattr(source.data, "shape_keys", None)
    return any(map(drivers.is_animated, movers)) or bool(keys and drivers.animated_paths(keys))


def is_deformed(source: Object) -> bool:
    """Whether the source has shape keys or modifiers that `deformed` would follow, and no modifier prevents that."""
    if source.type not in CURVE_DATA and left_out(source):
        return False
    return has_shape_keys(source) or any(modifier.type in KEEPING_A_PATH for modifier in _enabled(source))


def left_out(source: Object) -> list[Any]:
    return [modifier for modifier in _enabled(source) if modifier.type not in KEEPING_A_PATH]


def evaluated(source: Object) -> Any:
    return source.evaluated_get(bpy.context.evaluated_depsgraph_get())


@contextmanager
def shown(source: Object) -> Iterator[Any]:
    """The evaluated object as Object Mode would give it."""
    if not edit_mode.needs_a_twin(source):
        yield evaluated(source)
        return
    with _in_the_scene(edit_mode.twin_of(source), source) as twin:
        yield evaluated(twin)


def read_curve(source: Object, settings: Settings) -> Polylines:
    return _read(source, lambda curve: legacy.read_curve(curve, settings), KEEPING_A_PATH)


def read_as_drawn(result: Object) -> Polylines:
    return _read(result, legacy.read_as_drawn, MOVING)


def _read(source: Object, reader: Callable[[Any], Polylines], kinds: set[str]) -> Polylines:
    """Read a curve after its modifiers.

    Blender applies the first modifiers to the control points, and the rest to a mesh of the curve's surface. Of the
    rest, those in `kinds` are applied to the bare path here.
    """
    with _moved_curve(source) as curve:
        polylines = reader(curve)
    later = [each for each in _after_splines(source) if each.type in kinds]
    return _modified(polylines, source, later) if later else polylines


def waits_for_object_mode(source: Object) -> bool:
    if source.type != "CURVE" or source.mode != "EDIT":
        return False
    with suppress(DirmollError), _moved_curve(source):
        return False
    return True


def count_on_splines(modifiers: list[Any]) -> int:
    """How many modifiers at the top of a curve's stack move its control points, before it is bevelled."""
    count = 0
    for number, modifier in enumerate(modifiers, 1):
        if modifier.type not in MOVING:
            break
        if modifier.type in ALWAYS_ON_SPLINES or modifier.use_apply_on_spline:
            count = number
    return count


def is_reading() -> bool:
    """Whether the scene is being evaluated for a temporary stand-in object, which the handlers should ignore."""
    return _Reading.depth > 0


def _enabled(source: Object) -> list[Any]:
    return [modifier for modifier in source.modifiers if modifier.show_viewport]


@contextmanager
def _moved_curve(source: Object) -> Iterator[Any]:
    """A temporary copy of the curve, after the modifiers that move its control points.

    In Edit Mode Dirmoll deforms the copy itself, because Blender would give it the point count from before the edits.
    """
    is_edited, modifiers = source.mode == "EDIT", _enabled(source)
    owner = source if is_edited else evaluated(source)
    curve = owner.to_curve(bpy.context.view_layer.depsgraph, apply_modifiers=not is_edited)
    try:
        if is_edited:
            edit_mode.deform(curve, source, modifiers[: count_on_splines(modifiers)], _after_splines(source))
        yield curve
    finally:
        owner.to_curve_clear()


def _after_splines(source: Object) -> list[Any]:
    """The modifiers that Blender does not apply to the control points."""
    modifiers = _enabled(source)
    return [each for each in modifiers[count_on_splines(modifiers) :] if each.type in KEEPING_A_PATH - {"SOFT_BODY"}]


def _modified(polylines: Polylines, source: Object, modifiers: list[Any]) -> Polylines:
    """Apply modifiers to the path as a mesh of edges. The `row` attribute traces each vertex back to its point."""
    with _in_the_scene(bpy.data.objects.new(SCRATCH, bpy.data.meshes.new(SCRATCH)), source) as stand_in:
        mesh, edges = stand_in.data, polylines.edges()
        mesh.vertices.add(len(polylines.points))
        mesh.edges.add(len(edges))
        mesh.edges.foreach_set("vertices", edges.ravel())
        bulk.set_attribute(mesh, "position", "FLOAT_VECTOR", polylines.points)
        bulk.set_attribute(mesh, "row", "INT", np.arange(len(polylines.points)))
        for modifier in modifiers:
            copy_settings(modifier, stand_in.modifiers.new(modifier.name, modifier.type))
        mesh = evaluated(stand_in).data
        points, rows = bulk.get(mesh.vertices, "co", 3), bulk.get(mesh.attributes["row"].data, "value", dtype=np.int32)
        edges = bulk.get(mesh.edges, "vertices", 2, np.int32)
    if np.array_equal(rows, np.arange(len(polylines.points))):
        return replace(polylines, points=points)
    order, counts, cyclic = chains_of_edges(edges)
    if not len(order):
        return polylines
    return replace(polylines.rearranged(rows[order], counts, cyclic), points=points[order])


@contextmanager
def _in_the_scene(stand_in: Object, source: Object) -> Iterator[Any]:
    """Put a new object in the source's place for a moment, and then remove it with its data."""
    _Reading.depth += 1
    try:
        bpy.context.scene.collection.objects.link(stand_in)
        constraint: Any = stand_in.constraints.new("COPY_TRANSFORMS")
        constraint.target = source
        yield stand_in
    finally:
        try:
            datablocks.remove_with_data(stand_in)
            # This may run in a handler, and the next handler must not find the freed object in the depsgraph.
            bpy.context.view_layer.update()
        finally:
            _Reading.depth -= 1
