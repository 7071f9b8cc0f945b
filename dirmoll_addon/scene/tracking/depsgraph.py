"""From the depsgraph's list of updates to the results that they concern. Other updates cost a look at a number."""

from typing import cast

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ...core.errors import DirmollError
from .. import migration
from ..results import index, objects
from ..results.stored import is_result, stored_on
from ..sources import deforming
from . import live, transforms, undo


class Updates:
    """Read at once, because the depsgraph forgets them when it is evaluated again. Objects are known by session_uid."""

    def __init__(self, depsgraph: Depsgraph) -> None:
        self.results: dict[Object, None] = {}
        self.moved: set[int] = set()
        self.reshaped: set[int] = set()
        sources, made = index.source_uids(), index.result_uids()
        self.has_keys = bool(sources) and depsgraph.id_type_updated("ACTION")
        if not sources:
            return
        for change in depsgraph.updates:
            obj = cast(Object, change.id.original)
            if (uid := obj.session_uid) in sources or uid in made:
                self.results |= dict.fromkeys([obj] if is_result(obj) else index.dependents_of(obj))
                if change.is_updated_transform:
                    self.moved.add(uid)
                if change.is_updated_geometry:
                    self.reshaped.add(uid)


def after_update(depsgraph: Depsgraph) -> None:
    _follow(Updates(depsgraph), depsgraph)


def after_frame_set(depsgraph: Depsgraph) -> None:
    """A new frame evaluates what a script has changed before it, and no update ever tells of that."""
    updates = Updates(depsgraph)
    if not updates.results:
        return
    for result in filter(_is_ours, updates.results):
        transforms.follow_keys(result)
    # What the frame itself may have changed is not followed, just as in playback.
    updates.results = dict.fromkeys(result for result in updates.results if _stands_still(stored_on(result).source))
    updates.has_keys = False
    _follow(updates, depsgraph)


def _stands_still(source: Object | None) -> bool:
    if source is None or source.parent or source.constraints or source.modifiers or deforming.has_shape_keys(source):
        return False
    return not (source.animation_data or source.data.animation_data or source.rigid_body)


def _follow(updates: Updates, depsgraph: Depsgraph) -> None:
    concerned = {result: source for result in updates.results if (source := stored_on(result).source)}
    ours = [] if live.is_rendering() else list(filter(_is_ours, concerned))
    moved = [result for result in ours if _follow_moves(result, concerned[result], updates)]
    for result in ours:
        if concerned[result].session_uid in updates.reshaped:
            transforms.follow_source_reshaping(result)
    due = [result for result in ours if _follow_reshaping(result, concerned[result], updates)]
    for result in index.our_results() if updates.has_keys and not live.is_rendering() else ours:
        transforms.follow_keys(result)
    # Blender calls no handler for what a handler has changed, and others may depend on a source that we have moved.
    if moved:
        # A second evaluation drops the geometry that the first has just made, unless it is asked for again.
        for obj in (*moved, *(concerned[result] for result in moved)):
            if obj.session_uid in updates.reshaped:
                obj.update_tag(refresh={"DATA"})
        depsgraph.update()
    for result, source in concerned.items():
        is_scaled = source.session_uid in updates.moved and _is_stretched(result)
        if is_scaled or source.session_uid in updates.reshaped or result in due or not stored_on(result).fingerprint:
            live.refresh(result)
            undo.note_points(result)
    # Without a window there are no timers to end the wait for a render.
    if live.state.waiting and bpy.app.background:
        live.catch_up()


def _follow_moves(result: Object, source: Object, updates: Updates) -> bool:
    uid, source_moved = result.session_uid, source.session_uid in updates.moved
    if uid not in updates.moved and not source_moved:
        return False
    return transforms.follow_moves(result, source_moved=source_moved, reshaped=uid in updates.reshaped)


def _follow_reshaping(result: Object, source: Object, updates: Updates) -> bool:
    if result.session_uid not in updates.reshaped:
        return False
    return transforms.follow_reshaping(result, source_reshaped=source.session_uid in updates.reshaped)


def _is_ours(result: Object) -> bool:
    return result.is_editable and not stored_on(result).is_newer and not migration.is_due(result)


def _is_stretched(result: Object) -> bool:
    stored = stored_on(result)
    try:
        return stored.source is not None and not np.array_equal(
            objects.stretch_for(stored.source, result).ravel(), stored.stretch
        )
    except DirmollError:
        return True
