"""What the user meant by what Blender's own tools have just done to a result or its source."""

from bpy.types import Object
from mathutils import Matrix

from . import animation, attachment, bevels, handwork, origins, placement, undoing
from .stored import is_surface, stored_on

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
    elif is_moved:
        with undoing.noted(result, source):
            placement.pass_on(result, source)
    return is_moved


def follow_reshaping(result: Object) -> bool:
    """Tell the panel whether the result's own points are edited. Return whether it needs an update now."""
    stored, uid = stored_on(result), result.session_uid
    stored.spline_count = handwork.part_count(result)
    if result.mode == "EDIT":
        _in_edit_mode.add(uid)
        return False
    if uid not in _in_edit_mode and stored.source and (shift := origins.shift_of(result)):
        _pass_points_on(result, stored.source, shift)
        return True
    _in_edit_mode.discard(uid)
    was_edited = stored.edited
    handwork.notice(result)
    bevels.warn_of_folds(result)
    # An update may have been put off while it was in another mode.
    return (was_edited or (stored.stale and is_surface(result))) and not stored.edited


def follow_keys(result: Object) -> None:
    source = stored_on(result).source
    if source is not None and attachment.target_of(result) == source:
        animation.follow(source, result)


def _pass_points_on(result: Object, source: Object, matrix: Matrix) -> None:
    with undoing.noted(result, source, None if origins.obstacle_of(source) else matrix):
        origins.pass_on(result, source, matrix)
