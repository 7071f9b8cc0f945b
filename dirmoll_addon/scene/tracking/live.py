"""Keeping results up to date as their sources and settings change."""

import time

import bpy
from bpy.types import Object

from ...core.errors import DirmollError
from ..results import index, manual_edits, objects, updating
from ..results.stored import stored_on
from . import activity, read_only, undo

HEAVY_SECONDS = 0.08
"""A result that takes longer than this does not follow the mouse. It updates when the mouse rests."""
REST_SECONDS = 0.3
BLENDER_SECONDS_A_POINT = 5e-7

seconds: dict[int, float] = {}
"""How long the last update of each result took. Results are known by session_uid, because undo frees the objects."""
waiting: set[int] = set()


def refresh(result: Object, *, now: bool = False) -> bool:
    """Update a live result that needs it and is not edited, or mark it as out of date. Return whether it changed."""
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
    # A search for a detour that finds none takes long as well.
    if is_written or error:
        seconds[uid] = time.perf_counter() - started
    stored.stale, stored.error = stale, error
    return is_written


def catch_up() -> float | None:
    """Update the results that were kept waiting, or say when to try again. It is also a timer's callback."""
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
    """Until the mouse has rested."""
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
    """Also during a drag of an origin, because Blender holds on to the points that the result had when it began."""
    if activity.is_rendering() or not activity.is_main_thread():
        return True
    return bpy.context.scene.tool_settings.use_transform_data_origin and activity.is_transforming()


def _is_heavy(result: Object) -> bool:
    """By the time that its last update took, or that Blender will take to evaluate its points."""
    evaluation = stored_on(result).point_count * BLENDER_SECONDS_A_POINT
    return not bpy.app.background and max(seconds.get(result.session_uid, 0.0), evaluation) > HEAVY_SECONDS
