"""Finding and updating the results that a depsgraph update concerns. An unrelated update costs only a look-up.

Every handler of every add-on gets the same graph. So whenever we have moved, made or freed an object, the graph is
evaluated again before it is handed on.
"""

from contextlib import suppress

import numpy as np
from bpy.types import Depsgraph, Object

from ...core.errors import DirmollError
from .. import drivers
from ..properties import settings_of
from ..results import animation, bevels, cages, index, manual_edits, notices, objects, placement
from ..results.stored import is_surface, stored_on
from ..sources import deforming
from . import activity, cleanup, duplicates, live, origins, surroundings, transforms, undo

_cages_to_hide: set[int] = set()
"""The cages to hide once they are deselected. Deselecting reports an update of the scene, not of the object."""


class Updates:
    """The session_uids that the depsgraph reports as updated. They are copied, as its next evaluation forgets them."""

    in_hand: "Updates | None" = None
    """The updates being handled now. Evaluating the graph meanwhile calls the handler again, which adds to them."""

    def __init__(self) -> None:
        self.moved: set[int] = set()
        self.reshaped: set[int] = set()
        self.touched: set[int] = set()
        self.has_obstacles = False

    def read(self, depsgraph: Depsgraph) -> "Updates":
        changes = depsgraph.updates[:] if index.source_uids() else ()
        for change in changes:
            uid = change.id.original.session_uid
            if change.is_updated_transform and isinstance(change.id, Object):
                self.moved.add(uid)
            if change.is_updated_geometry:
                self.reshaped.add(uid)
            if change.is_updated_transform or change.is_updated_geometry or change.id.id_type == "ACTION":
                self.touched.add(uid)
        real = (each.id for each in changes if each.is_updated_transform or each.is_updated_geometry)
        updated = [each for each in real if isinstance(each, Object)] if index.watching_uids() else []
        self.has_obstacles |= surroundings.note(depsgraph, updated, self.reshaped)
        return self

    def results(self) -> list[Object]:
        return index.our_results_near(self.touched)


def after_update(depsgraph: Depsgraph) -> None:
    if deforming.is_reading():
        return
    if Updates.in_hand is not None:
        Updates.in_hand.read(depsgraph)
        return
    may_be_rearranged = cleanup.is_due() or (depsgraph.id_type_updated("COLLECTION") and cleanup.has_objects())
    updates = Updates().read(depsgraph)
    if depsgraph.id_type_updated("ACTION"):
        updates.touched.update(result.session_uid for result in index.our_results() if _is_rekeyed(result, updates))
    if depsgraph.id_type_updated("SCENE"):
        updates.touched |= _cages_to_hide
        _cages_to_hide.clear()
    _follow(updates, depsgraph, may_be_rearranged)


def after_frame_change(depsgraph: Depsgraph) -> None:
    """Follow the changes that a script made before setting the frame. No depsgraph update ever reports those."""
    updates = Updates().read(depsgraph)
    if Updates.in_hand is None and depsgraph == depsgraph.view_layer.depsgraph and activity.is_called_by_script():
        _follow(updates, depsgraph, rearranged=False, is_new_frame=True)
        return
    for result in updates.results():
        source, constraint = stored_on(result).source, placement.constraint_of(result)
        if source and constraint and not constraint.enabled and result.matrix_basis != source.matrix_basis:
            transforms.pass_on(result, source, source_moved=source.session_uid in updates.moved)
            placement.match(result, source)


def settings_changed(result: Object) -> None:
    if not activity.is_main_thread():
        live.wait(result.session_uid)
        return
    if cleanup.is_due() and not activity.is_rendering():
        catch_up_with_file()
    index.forget_if_outdated(result)
    notices.clear(result)
    live.refresh(result)


def catch_up_with_file() -> None:
    """Clean up, and match all results to their sources, without an update. The file may have changed without us."""
    cleanup.run()
    updates = Updates()
    updates.touched = updates.reshaped = {result.session_uid for result in index.all_results()}
    _follow_objects(updates)


def _follow(updates: Updates, depsgraph: Depsgraph, rearranged: bool, *, is_new_frame: bool = False) -> None:
    Updates.in_hand, changed = updates, True
    try:
        try:
            tidied = rearranged and cleanup.run()
            updates.reshaped |= (unseen := cleanup.take_changed())
            updates.touched |= unseen
            changed = _follow_objects(updates) or tidied
        finally:
            if changed:
                undo.note_change()
                _evaluate_again(updates, depsgraph)
        # On a new frame, skip the sources that the frame itself may have changed, just as in playback.
        due = [each for each in updates.results() if not is_new_frame or _stands_still(stored_on(each).source)]
        written = [result for result in due if _follow_shape(result, updates, depsgraph)]
        if not is_new_frame and index.watching_uids():
            _follow_surroundings(updates, depsgraph, written)
    finally:
        Updates.in_hand = None


def _follow_objects(updates: Updates) -> bool:
    """Take the steps that need no evaluated scene. Return whether anything had to be changed."""
    pairs = [(result, source) for result in updates.results() if (source := objects.attached_source(result))]
    changes = [_pass_on_data(result, source, updates) for result, source in pairs]
    # Transforms are slow to compare, and while the points of a source are dragged, no transform changes.
    if updates.moved or any(changes) or any(result.session_uid in updates.touched for result, _ in pairs):
        changes += [
            transforms.pass_on(result, source, source_moved=source.session_uid in updates.moved)
            for result, source in pairs
        ]
        # A source may have several results, and any of them may have moved it.
        changes += [placement.match(result, source) for result, source in pairs]
    return any(changes)


def _pass_on_data(result: Object, source: Object, updates: Updates) -> bool:
    is_reshaped = result.session_uid in updates.reshaped and manual_edits.changed_beyond_rounding(result)
    return (
        duplicates.follow_single_user(result, source)
        | animation.follow(source, result)
        | origins.pass_on(result, source, is_reshaped=is_reshaped)
    )


def _evaluate_again(updates: Updates, depsgraph: Depsgraph) -> None:
    # A second evaluation drops the geometry that the first has just made, unless it is asked for again.
    for result in updates.results():
        for obj in filter(None, (result, stored_on(result).source)):
            if obj.session_uid in updates.reshaped:
                obj.update_tag(refresh={"DATA"})
    depsgraph.update()


def _follow_shape(result: Object, updates: Updates, depsgraph: Depsgraph) -> bool:
    """Update the result's shape if that is due. Return whether it got new points."""
    stored, source = stored_on(result), stored_on(result).source
    is_due = not stored.fingerprint
    if result.session_uid in updates.reshaped:
        was_edited = stored.edited
        manual_edits.note_current(result)
        bevels.warn_of_folds(result)
        # An update may have been put off while the result had manual edits, or was not in Object Mode.
        is_due |= (was_edited or (stored.stale and is_surface(result))) and not stored.edited
    if source is None:
        return False
    if cages.hide_if_in_the_way(source, depsgraph.view_layer):
        _cages_to_hide.add(source.session_uid)
    if source.session_uid in updates.reshaped:
        transforms.clear_hook_notice(result)
    is_due |= source.session_uid in updates.reshaped or result.session_uid in index.watching_uids()
    return (is_due or _is_stretched(result, source)) and _refresh(result)


def _follow_surroundings(updates: Updates, depsgraph: Depsgraph, written: list[Object]) -> None:
    # A result that has just got new points may be an obstacle or a ground itself.
    if any(result.session_uid not in index.watching_uids() for result in written):
        depsgraph.update()
    for result in surroundings.results_to_update(updates.touched, has_obstacles=updates.has_obstacles):
        _refresh(result)


def _refresh(result: Object) -> bool:
    if is_written := live.refresh(result):
        undo.note_change()
    return is_written


def _is_rekeyed(result: Object, updates: Updates) -> bool:
    actions = (drivers.action_of(obj) for obj in (result, stored_on(result).source) if obj is not None)
    return any(action.session_uid in updates.touched for action in actions if action)


def _stands_still(source: Object | None) -> bool:
    if source is None or source.parent or source.constraints or source.modifiers or deforming.has_shape_keys(source):
        return False
    return not (source.animation_data or source.data.animation_data or source.rigid_body)


def _is_stretched(result: Object, source: Object) -> bool:
    with suppress(DirmollError):
        stretch = objects.stretch_for(source, result, in_world_axes=settings_of(stored_on(result)).needs_world_axes)
        return not np.array_equal(stretch.ravel(), stored_on(result).stretch)
    return True
