"""Keeping results up to date as their sources and settings change."""

import inspect
import time
from pathlib import Path
from typing import cast

import bpy
import numpy as np
from bpy.types import Curve, Depsgraph, Object

from ...core.errors import DirmollError
from .. import migration, results
from . import handwork, index
from .stored import is_result, stored_on

HEAVY_SECONDS = 0.08
"""A result that takes longer than this does not follow the mouse. It updates when the mouse rests."""
REST_SECONDS = 0.3
BLENDER_SECONDS_A_POINT = 5e-7


class _State:
    """Results are known by their session_uid, because undo frees the objects themselves."""

    def __init__(self) -> None:
        self.seconds: dict[int, float] = {}
        self.waiting: set[int] = set()
        self.written: set[int] = set()
        """Those whose next change of geometry is our own doing."""
        self.rendering = False
        self.busy = False


state = _State()


def settings_changed(result: Object) -> None:
    index.forget_if_relinked(result)
    refresh(result)


def after_update(depsgraph: Depsgraph) -> None:
    sources, made = index.source_uids(), index.result_uids()
    changed: list[Object] = []
    for change in depsgraph.updates if sources else ():
        obj = cast(Object, change.id.original)
        if obj.session_uid in sources:
            changed += [
                result
                for result in index.results_of(obj)
                if change.is_updated_geometry or (change.is_updated_transform and _is_stretched(result))
            ]
        elif obj.session_uid in made and change.is_updated_geometry and is_result(obj):
            changed += [obj] if _notice_handwork(obj) else []
    for result in changed:
        refresh(result)
    # Without a window there are no timers to end the wait for a render.
    if state.waiting and bpy.app.background:
        catch_up()


def refresh(result: Object, *, now: bool = False) -> None:
    """Update a live result that needs it and has no handwork, or mark it as out of date. A failure is kept."""
    stored, uid = stored_on(result), result.session_uid
    if state.busy or stored.is_newer or not result.is_editable or results.source_of(result) is None:
        return
    heavy = state.seconds.get(uid, 0.0) > HEAVY_SECONDS or stored.point_count * BLENDER_SECONDS_A_POINT > HEAVY_SECONDS
    if is_rendering() or (heavy and not now and not _called_by_script()):
        _wait(uid)
        return
    state.waiting.discard(uid)
    if migration.is_due(result):
        migration.migrate()
    state.busy, started = True, time.perf_counter()
    try:
        reading = results.reread(result)
        stale, error = not results.is_current(result, reading), ""
        if stale and stored.live and result.mode != "EDIT":
            results.check_writable(result)
            stored.edited = handwork.is_on(result)
            if not stored.edited:
                results.overwrite(results.Plan.of(reading), result)
                state.written.add(uid)
                stale, state.seconds[uid] = False, time.perf_counter() - started
    except DirmollError as fault:
        stale, error = True, str(fault)
    finally:
        state.busy = False
    if (stored.stale, stored.error) != (stale, error):
        stored.stale, stored.error = stale, error


def catch_up() -> float | None:
    """Update the results that were kept waiting, or say when to try again. It is also a timer's callback."""
    if is_rendering():
        return REST_SECONDS
    for result in index.all_results() if state.waiting else ():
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
    state.written.clear()
    state.rendering = False
    if bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.unregister(catch_up)


def _notice_handwork(result: Object) -> bool:
    """Tell the panel whether the result's own points are edited. Return whether edits that held it back are gone."""
    stored = stored_on(result)
    if result.session_uid in state.written:
        state.written.remove(result.session_uid)
        return False
    if stored.is_newer or not result.is_editable or migration.is_due(result) or is_rendering():
        return False
    was_edited, count = stored.edited, len(cast(Curve, result.data).splines)
    edited = was_edited if result.mode == "EDIT" else handwork.is_on(result)
    if (edited, count) != (was_edited, stored.spline_count):
        stored.edited, stored.spline_count = edited, count
    return was_edited and not edited


def _wait(uid: int) -> None:
    state.waiting.add(uid)
    if bpy.app.background:
        return
    if bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.unregister(catch_up)
    bpy.app.timers.register(catch_up, first_interval=REST_SECONDS)


def is_rendering() -> bool:
    return state.rendering or bpy.app.is_job_running("RENDER")


def _is_stretched(result: Object) -> bool:
    stored = stored_on(result)
    try:
        return stored.source is not None and not np.array_equal(
            results.stretch_for(stored.source, result).ravel(), stored.stretch
        )
    except DirmollError:
        return True


def _called_by_script() -> bool:
    """A script expects its change to take effect at once. The mouse reaches us with no Python but ours on the stack."""
    package, frame = str(Path(__file__).parents[2]), inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
    return frame is not None
