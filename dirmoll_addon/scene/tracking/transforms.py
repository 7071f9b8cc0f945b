"""Whichever of a result and its source is moved, turned, scaled or parented, the other one follows.

The transform that the result stores shows which of them has moved, without Blender's events. So it makes no difference
whether the move was just now, before an undo, or while the add-on was off.
"""

from typing import cast

from bpy.types import Curve, Object

from ..results import notices, placement
from ..results.stored import is_surface, stored_on
from ..sources.deforming import hooks_of

LINKED = "Its source is linked from a library, so it cannot be moved here. Make the source local, or Detach the result"
LOOP = "It cannot be parented to its source, or to a child of its source"
HELD = "Its vertices are hooked to '{}' and other objects. Select those to move it"


def pass_on(result: Object, source: Object, *, source_moved: bool) -> bool:
    """Copy changes of the result's transform to the source, and return whether there were any.

    Keys move both objects, so both may differ from the stored transform. The source then wins if `source_moved`.
    """
    if not (differing := placement.differences(result, source)):
        return False
    if _descends_from(source, result):
        placement.copy(result, source, placement.PARENTING)
        notices.give(result, LOOP)
        return True
    changed = placement.changes_to(result, result).intersection(differing)
    changed -= placement.unshared_animation(result, source)
    if source_moved:
        changed -= placement.changes_to(source, result)
    if not changed:
        return False
    if reason := _refusal(result, source, is_reparented="parent" in changed):
        notices.give(result, reason)
        return False
    if not changed.isdisjoint(placement.PARENTING):
        changed.update(placement.PARENTING)
    notices.clear(result)
    return placement.copy(result, source, [name for name in placement.TRANSFORM if name in changed])


def clear_hook_notice(result: Object) -> None:
    """Clear the notice about hooks. Call it when the source changes shape, as the user may have moved the hooks."""
    if stored_on(result).notice.startswith(HELD.partition("{")[0]):
        notices.clear(result)


def _refusal(result: Object, source: Object, *, is_reparented: bool) -> str:
    if not source.is_editable:
        return LINKED
    if _descends_from(result, source):
        return LOOP
    holder = None if is_reparented else _hook_left_behind(result, source)
    return HELD.format(holder.name) if holder else ""


def _descends_from(obj: Object, ancestor: Object) -> bool:
    return obj.parent is not None and (obj.parent == ancestor or _descends_from(obj.parent, ancestor))


def _hook_left_behind(result: Object, source: Object) -> Object | None:
    """If all the source's vertices are hooked and none of the hook objects is selected, return one of those objects."""
    if source.type != "CURVE" or is_surface(result) or not stored_on(result).deformed:
        return None
    hooks = [hook for hook in hooks_of(source) if hook.show_viewport]
    hooks = [hook for hook in hooks if hook.object and hook.strength == 1 and source != hook.object.parent]
    count = sum(len(spline.points) + 3 * len(spline.bezier_points) for spline in cast(Curve, source.data).splines)
    is_held = len({vertex for hook in hooks for vertex in hook.vertex_indices}) >= count > 0
    return hooks[0].object if is_held and not any(hook.object.select_get() for hook in hooks) else None
