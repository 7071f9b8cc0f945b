"""Keeping results up to date as their sources and settings change."""

import inspect
import os
import time
from pathlib import Path

import bpy
from bpy.types import Object, Window

from ...core.errors import DirmollError
from .. import migration
from ..results import index, manual_edits, notices, objects, updating
from ..results.stored import stored_on

HEAVY_SECONDS = 0.08
"""A result that takes longer than this does not follow the mouse. It updates when the mouse rests."""
REST_SECONDS = 0.3
BLENDER_SECONDS_A_POINT = 5e-7
PACKAGE = f"{Path(__file__).parents[2]}{os.sep}"
"""As text, because it is compared on every frame, and paths are slow."""


class _State:
    """Results are known by their session_uid, because undo frees the objects themselves."""

    def __init__(self) -> None:
        self.seconds: dict[int, float] = {}
        self.waiting: set[int] = set()
        self.rendering = False
        self.busy = False


state = _State()


def settings_changed(result: Object) -> None:
    index.forget_if_relinked(result)
    notices.clear(result)
    refresh(result)


def refresh(result: Object, *, now: bool = False) -> None:
    """Update a live result that needs it and has no handwork, or mark it as out of date. A failure is kept."""
    stored, uid = stored_on(result), result.session_uid
    if state.busy or stored.is_newer or not result.is_editable or objects.source_of(result) is None:
        return
    if _must_wait() or (not now and _is_heavy(result) and not is_called_by_script()):
        _wait(uid)
        return
    state.waiting.discard(uid)
    if migration.is_due(result):
        migration.migrate()
    state.busy, started = True, time.perf_counter()
    try:
        reading = updating.reread(result)
        stale, error = not updating.is_current(result, reading), ""
        if stale and stored.live and result.mode == "OBJECT":
            objects.check_writable(result)
            stored.edited = not updating.try_to_overwrite(result, reading)
            if not stored.edited:
                stale, state.seconds[uid] = False, time.perf_counter() - started
        elif not stale and stored.edited and result.mode == "OBJECT":
            stored.edited = manual_edits.exist_on(result)
    except DirmollError as fault:
        stale, error = True, str(fault)
    finally:
        state.busy = False
    if (stored.stale, stored.error) != (stale, error):
        stored.stale, stored.error = stale, error


def catch_up() -> float | None:
    """Update the results that were kept waiting, or say when to try again. It is also a timer's callback."""
    if _must_wait():
        return REST_SECONDS
    if not state.waiting:
        return None
    for result in index.all_results():
        if result.session_uid in state.waiting:
            refresh(result, now=True)
    state.waiting.clear()
    return None


def recheck_heavy() -> None:
    """An undo step may have been stored while a heavy result was waiting."""
    for uid, seconds in state.seconds.items():
        if seconds > HEAVY_SECONDS:
            _wait(uid)


def reset() -> None:
    state.seconds.clear()
    state.waiting.clear()
    state.rendering = False
    if bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.unregister(catch_up)


def _wait(uid: int) -> None:
    state.waiting.add(uid)
    if bpy.app.background:
        return
    if bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.unregister(catch_up)
    bpy.app.timers.register(catch_up, first_interval=REST_SECONDS)


def is_rendering() -> bool:
    return state.rendering or bpy.app.is_job_running("RENDER")


def _must_wait() -> bool:
    """Also during a drag of an origin, because Blender holds on to the points that the result had when it began."""
    context = bpy.context
    moves_origins = context.window is not None and context.scene.tool_settings.use_transform_data_origin
    return is_rendering() or (moves_origins and is_transforming(context.window))


def is_transforming(window: Window) -> bool:
    """Whether the user is moving, turning or scaling something with the mouse."""
    return any("TRANSFORM" in operator.bl_idname for operator in window.modal_operators)


def _is_heavy(result: Object) -> bool:
    """By the time that its last update took, or that Blender will take to evaluate its points."""
    seconds = max(state.seconds.get(result.session_uid, 0.0), stored_on(result).point_count * BLENDER_SECONDS_A_POINT)
    return seconds > HEAVY_SECONDS


def is_called_by_script() -> bool:
    """A script expects its change to take effect at once. The mouse reaches us with no Python but ours on the stack.

    The context cannot tell them apart. `modal_operators` lists a drag in the viewport, and `property` a drag of our
    own sliders. But a drag of any other slider, such as the source's Scale, reaches us through the depsgraph with a
    window, no area, no property and no operator, and so does a script that runs from a timer.
    """
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(PACKAGE):
        frame = frame.f_back
    return frame is not None
