"""What the user meant by what Blender's own tools have just done to a result or its source."""

from typing import cast

from bpy.types import Curve, Object
from mathutils import Matrix

from ..results import animation, attachment, bevels, manual_edits, notices, placement
from ..results.stored import is_surface, stored_on
from ..sources.deforming import hooks_of
from . import origins, undo

HELD = "Its vertices are hooked to '{}' and other objects. Select those to move it"
_in_edit_mode: set[int] = set()
"""The results that were last seen in Edit Mode, where moving all the points is handwork like any other."""


def follow_moves(result: Object, *, source_moved: bool, reshaped: bool) -> bool:
    """The flags tell what the depsgraph has updated. Return whether the result or its source had to be changed."""
    source = stored_on(result).source
    if source is None or attachment.target_of(result) != source:
        return False
    is_moved = placement.is_moved(result, source)
    is_source_moved = source_moved and result.parent == source and placement.has_source_moved(result, source)
    is_rewritten = (is_moved or is_source_moved) and reshaped and origins.is_rewritten(result)
    # Blender changes a child's transform to keep it in place when the origin of its parent is set.
    if is_source_moved:
        placement.show_source(result, source)
        if is_rewritten:
            origins.accept(result)
        return is_rewritten
    if is_rewritten:
        _pass_points_on(result, source, result.matrix_basis.inverted_safe() @ source.matrix_basis)
    elif is_moved and result.parent == source and (holder := _holder_left_behind(result, source)):
        placement.refuse(result, source, HELD.format(holder.name))
    elif is_moved:
        with undo.noted(result, source):
            placement.pass_on(result, source)
    return is_moved


def follow_reshaping(result: Object, *, source_reshaped: bool) -> bool:
    """Tell the panel whether the result's own points are edited. Return whether it needs an update now."""
    stored, uid = stored_on(result), result.session_uid
    stored.spline_count = manual_edits.part_count(result)
    if result.mode == "EDIT":
        _in_edit_mode.add(uid)
        return False
    if uid not in _in_edit_mode and stored.source and (shift := origins.shift_of(result)):
        # If both were selected, Blender has shifted the source as well.
        if source_reshaped:
            origins.accept(result)
        else:
            _pass_points_on(result, stored.source, shift)
        return True
    _in_edit_mode.discard(uid)
    was_edited = stored.edited
    manual_edits.note_current(result)
    bevels.warn_of_folds(result)
    # An update may have been put off while it was in another mode.
    return (was_edited or (stored.stale and is_surface(result))) and not stored.edited


def follow_source_reshaping(result: Object) -> None:
    """The user may have done as the notice said."""
    if stored_on(result).notice.startswith(HELD.partition("{")[0]):
        notices.clear(result)


def follow_keys(result: Object) -> None:
    source = stored_on(result).source
    if source is not None and attachment.target_of(result) == source:
        animation.follow(source, result)


def _holder_left_behind(result: Object, source: Object) -> Object | None:
    """One of the objects that all its vertices are hooked to, if none of them is selected to move with it."""
    if source.type != "CURVE" or is_surface(result) or not stored_on(result).deformed:
        return None
    hooks = [hook for hook in hooks_of(source) if hook.show_viewport]
    hooks = [hook for hook in hooks if hook.object and hook.strength == 1 and source != hook.object.parent]
    count = sum(len(spline.points) + 3 * len(spline.bezier_points) for spline in cast(Curve, source.data).splines)
    is_held = len({vertex for hook in hooks for vertex in hook.vertex_indices}) >= count > 0
    return hooks[0].object if is_held and not any(hook.object.select_get() for hook in hooks) else None


def _pass_points_on(result: Object, source: Object, matrix: Matrix) -> None:
    with undo.noted(result, source, None if origins.obstacle_of(source) else matrix):
        origins.pass_on(result, source, matrix)
