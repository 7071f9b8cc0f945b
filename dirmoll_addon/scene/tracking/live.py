"""Keeping results up to date as their sources and settings change."""

import time

import bpy
from bpy.types import Object

from ...core.errors import DirmollError
from ..results import index, manual_edits, objects, updating
from ..results.stored import stored_on
from . import activity, read_only, undo

HEAVY_SECONDS = 0.08
"""A result that takes longer than this to update is not updated during a drag, but when the mouse rests."""
REST_SECONDS = 0.3
BLENDER_SECONDS_A_POINT = 5e-7

seconds: dict[int, float] = {}
"""How long the last update of each result took. The keys are session_uids, because an undo frees the objects."""
waiting: set[int] = set()


def refresh(result: Object, *, now: bool = False) -> bool:
    """Update an outdated result if it is live and unedited, or else mark it as stale. Return whether it was written."""
    stored, uid = stored_on(result), result.session_uid
    if stored.is_newer or not result.is_editable or objects.source_of(result) is None:
        return False
    if _must_wait() or (not now and _is_heavy(result) and not activity.is_called_by_script()):
        wait(uid)
        return False
    waiting.discard(uid)
    started, is_written = time.perf_counter(), False
    try:
        reading = updating.reread(result)
        stale, error = not updating.is_current(result, reading), ""
        if stale and stored.live and result.mode == "OBJECT":
            objects.check_writable(result)
            is_written = updating.try_to_overwrite(result, reading)
            stale = stored.edited = not is_written
        elif not stale and stored.edited and result.mode == "OBJECT":
            stored.edited = manual_edits.exist_on(result)
    except DirmollError as fault:
        stale, error = True, str(fault)
    # Time failures too, because a search that finds no detour is also slow.
    if is_written or error:
        seconds[uid] = time.perf_counter() - started
    stored.stale, stored.error = stale, error
    return is_written


def catch_up() -> float | None:
    """Update the waiting results, or return the seconds after which to try again. It is also a timer's callback."""
    if _must_wait():
        return REST_SECONDS
    read_only.with_write_access(_refresh_waiting)
    return None


def _refresh_waiting() -> None:
    due = [result for result in index.all_results() if result.session_uid in waiting] if waiting else []
    waiting.clear()
    for result in due:
        if refresh(result, now=True):
            undo.note_change()


def wait(uid: int) -> None:
    """Put off a result's update until the mouse has rested."""
    waiting.add(uid)
    _stop_timer()
    bpy.app.timers.register(catch_up, first_interval=REST_SECONDS)


def reset() -> None:
    seconds.clear()
    waiting.clear()
    _stop_timer()


def _stop_timer() -> None:
    if bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.unregister(catch_up)


def _must_wait() -> bool:
    """Whether updates must wait: during a render, off the main thread, or while an origin is dragged.

    During such a drag, Blender holds on to the points that the result had when the drag began.
    """
    if activity.is_rendering() or not activity.is_main_thread():
        return True
    return bpy.context.scene.tool_settings.use_transform_data_origin and activity.is_transforming()


def _is_heavy(result: Object) -> bool:
    """Whether the result is too slow to update during a drag, judging by its last update and its number of points."""
    evaluation = stored_on(result).point_count * BLENDER_SECONDS_A_POINT
    return not bpy.app.background and max(seconds.get(result.session_uid, 0.0), evaluation) > HEAVY_SECONDS
