"""The command's --fly-through."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ..core.arrays import Flags, Floats
from ..core.errors import DirmollError
from ..formats.times import EARLIEST_DATE
from ..formats.writers.fly_through import MoveTable
from ..job.smoothing import Placed
from ..scene import files, fly_through
from ..scene.fly_through import keys
from ..scene.fly_through.stored import RigSettings, rig_along, rig_on

PAUSE, PAUSE_STEPS = 30.0, 10
"""A gap in a recording is a pause if it is longer than both `PAUSE` seconds and `PAUSE_STEPS` median time steps."""


def rig_of(result: Object) -> Object | None:
    return next((obj for obj in bpy.data.objects if rig_along(obj, result)), None)


def fly(result: Object, job: Placed, flight: dict[str, Any]) -> tuple[MoveTable, list[str]]:
    """Bake a fly-through, and return its frames and warnings. An object that already flies the result is re-baked."""
    scene, given = result.users_scene[0], dict(flight)
    mover = fly_through.object_named(given.pop("fly_object", "")) or rig_of(result)
    replaces_keys, is_timed = given.pop("replace_keys", False), given.pop("times", False)
    settings, target = RigSettings(frame_start=scene.frame_start, frame_end=scene.frame_end), None
    if rig := rig_along(mover, result):
        settings, target = RigSettings.of(rig), rig.target
    if "target" in given:
        target = fly_through.object_named(given.pop("target"))
    if "frame_end" in given:
        given.setdefault("speed", 0.0)
    if fps := given.pop("fps", None):
        scene.render.fps, scene.render.fps_base = round(fps), round(fps) / fps
    lapse = given.pop("time_lapse", 1.0)
    settings = replace(settings, **given)
    fly_through.check_mover(mover, result, settings, target)
    loser = mover if mover and keys.would_lose_keys(mover, settings.gaze) else None
    if loser and not replaces_keys:
        raise DirmollError(f"'{loser.name}' {keys.NOT_OURS}. Give --replace-keys to replace them")
    files.evaluate([result, *filter(None, [target, mover])])
    pins = _pins(scene, job, settings, lapse) if is_timed else None
    move = fly_through.plan(scene, result, settings, target, pins)
    warnings = [keys.set_aside(loser)] if loser else []
    mover = fly_through.apply(scene, result, settings, target, move, mover)
    warnings += rig_on(mover).warning.splitlines()
    if "spline" not in flight and not rig and (others := len(job.smoothed.curves) - 1):
        warnings.append(f"'{job.name}': only spline 0 is flown, and {others:,} more are not. Choose one with --spline")
    if is_timed and pins is None:
        warnings.append(f"'{job.name}' has no times, so --times has no effect on it")
    return MoveTable(mover.name, *move.table(mover, settings.forward_axis)), warnings


def has_times(job: Placed) -> bool:
    return bool(np.isfinite(job.smoothed.polylines.per_point.get("time", np.nan)).any())


def _beside_pauses(times: Floats) -> Flags:
    steps = np.nan_to_num(np.diff(times))
    is_pause = steps > max(PAUSE, PAUSE_STEPS * float(np.median(steps))) if len(steps) else steps > 0
    return np.append(is_pause, False) | np.append(False, is_pause)


def _pins(scene: Scene, job: Placed, settings: RigSettings, lapse: float) -> fly_through.Pins | None:
    """Pins from the input's times, or None. Points that Simplify dropped count as noise, except beside a pause."""
    polylines, dropped = job.smoothed.polylines, job.smoothed.curves.given.dropped
    spline = min(settings.spline, len(polylines.counts) - 1)
    rows = slice(*polylines.starts[spline : spline + 2])
    recorded = polylines.per_point.get("time", np.full(len(dropped), np.nan))[rows]
    times = np.where(dropped[rows] & ~_beside_pauses(recorded), np.nan, recorded)
    known = np.flatnonzero(~np.isnan(times))
    if not len(known):
        return None
    if known[0] > 0 and times[known[0]] > EARLIEST_DATE:
        raise DirmollError(f"'{job.name}': its times are dates, so --times needs one at its first point")
    # A logger with a coarse clock gives several points the same time. Keep only the first.
    times[known[1:][np.diff(times[known]) == 0]] = np.nan
    return fly_through.Pins.in_seconds(scene, settings.frame_start, (times - np.nan_to_num(times[0])) / lapse)
