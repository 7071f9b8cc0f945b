"""The deformation of a source that is being edited, as Blender will give it once Edit Mode is left.

A mesh is read through a *twin*: a temporary copy with the edits written into it. A curve cannot have a twin. Any new
data-block makes the next undo step write the edits back, and when Blender does that twice, the curve's hooks lose
their points.
"""

from itertools import filterfalse
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Floats, Ints
from ...core.errors import DirmollError
from .. import bulk
from ..bulk import points_of
from ..copying import copy_settings
from . import meshes

HELD = "so the result updates when you leave Edit Mode"
GONE, UNKNOWN = -1, -2
POINT_VALUES = {"co": 4, "radius": 1, "tilt": 1, "weight_softbody": 1}
BEZIER_PLACES = ("handle_left", "co", "handle_right")
BEZIER_VALUES = POINT_VALUES | dict.fromkeys(BEZIER_PLACES, 3) | {"handle_left_type": 1, "handle_right_type": 1}


def needs_a_twin(source: Object) -> bool:
    """A twin is needed where Edit Mode skips a mesh's shape keys or modifiers, or its hooks have outdated indices."""
    if source.mode != "EDIT" or source.type != "MESH":
        return False
    skipped = (each.type == "HOOK" or not each.show_in_editmode for each in source.modifiers if each.show_viewport)
    return bool(_keys(source)) or any(skipped)


def twin_of(source: Any) -> Object:
    """A copy of the source with its edits, in no scene. Hooks and shape keys are updated as on leaving Edit Mode."""
    twin = source.copy()
    twin.data, twin.hide_viewport = source.data.copy(), False
    meshes.write_edits(source.data, twin.data)
    return twin


def deform(curve: Any, source: Any, on_splines: list[Any], later: list[Any]) -> None:
    """Fill `curve`, a temporary copy of the unedited curve, with the edited points as the source's hooks move them."""
    if any((0 if key.mute else key.value) != (key == source.active_shape_key) for key in _keys(source)):
        raise DirmollError(f"Blender does not mix a curve's shape keys while it is edited, {HELD}")
    # Later modifiers are evaluated on a new mesh, and a new data-block would make hooks lose their points.
    has_hooks = any(each.type == "HOOK" for each in source.modifiers)
    if odd := [*filterfalse(_is_a_plain_hook, on_splines), *(later if has_hooks else ())]:
        raise DirmollError(f"its modifier '{odd[0].name}' cannot be followed while it is edited, {HELD}")
    places = _points(source.data)
    numbers = _renumbering(_points(curve), places)
    for hook in on_splines:
        held = numbers[[old for old in hook.vertex_indices if old < len(numbers)]]
        if UNKNOWN in held:
            raise DirmollError(f"Blender has yet to renumber the points that its hooks hold, {HELD}")
        held, move = held[held != GONE], _move_by(hook, source)
        places[held] += hook.strength * (places[held] @ move[:3, :3].T + move[:3, 3] - places[held])
    curve.splines.clear()
    for spline in source.data.splines:
        count = len(spline.points) + 3 * len(spline.bezier_points)
        _copy_spline(spline, curve.splines.new(spline.type), places[:count])
        places = places[count:]


def _keys(source: Object) -> list[Any]:
    keys = getattr(source.data, "shape_keys", None)
    return keys.key_blocks[1:] if keys else []


def _is_a_plain_hook(modifier: Any) -> bool:
    return modifier.type == "HOOK" and (modifier.falloff_type == "NONE" or not modifier.falloff_radius)


def _move_by(hook: Any, source: Object) -> Floats:
    if hook.object is None:
        return np.eye(4)
    world = hook.object.matrix_world
    if hook.object.pose and (bone := hook.object.pose.bones.get(hook.subtarget)):
        world = world @ bone.matrix
    return np.array(source.matrix_world.inverted_safe() @ world @ hook.matrix_inverse)


def _copy_spline(spline: Any, copy: Any, places: Floats) -> None:
    points, copies = points_of(spline), points_of(copy)
    copies.add(len(points) - 1)
    copy_settings(spline, copy)
    widths = BEZIER_VALUES if spline.type == "BEZIER" else POINT_VALUES
    values = {name: bulk.get(points, name, widths[name], np.int32 if "type" in name else np.float32) for name in widths}
    names = BEZIER_PLACES if spline.type == "BEZIER" else ("co",)
    for first, name in enumerate(names):
        values[name][:, :3] = places[first :: len(names)]
    for name, each in values.items():
        copies.foreach_set(name, each.ravel())
    if spline.type == "BEZIER":
        # Setting a handle type makes Blender recompute the automatic handles.
        copies[0].handle_left_type = copies[0].handle_left_type


def _points(curve: Any) -> Floats:
    """All positions in the order that hooks number them, with each Bézier point between its two handles."""
    found = [np.zeros((0, 3))]
    for spline in curve.splines:
        triples = [bulk.get(spline.bezier_points, name, 3) for name in BEZIER_PLACES]
        found += [np.hstack(triples).reshape(-1, 3), bulk.get(spline.points, "co", 4)[:, :3]]
    return np.vstack(found)


def _renumbering(old: Floats, new: Floats) -> Ints:
    """The new index of each old point, matched by position. An unmatched point gets GONE or UNKNOWN."""
    places = np.unique(np.vstack([old, new]), axis=0, return_inverse=True)[1].ravel()
    before, after = (_told_apart(each, len(places)) for each in np.split(places, [len(old)]))
    _, kept, now = np.intersect1d(before, after, return_indices=True)
    if len(old) == len(new) and np.array_equal(kept, now):
        return np.arange(len(old))
    numbers = np.full(len(old), GONE if len(now) == len(new) else UNKNOWN)
    numbers[kept] = now
    return numbers


def _told_apart(places: Ints, count: int) -> Ints:
    """Make the position ids unique: points at the same position are told apart by their order."""
    order = np.argsort(places, kind="stable")
    repeats = np.empty_like(places)
    repeats[order] = np.arange(len(places)) - np.searchsorted(places[order], places[order])
    return places + count * repeats
