"""The travel along a curve: where each frame is and how fast it goes, with no thought of where it looks."""

import math
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..arrays import Floats, ratio
from ..curve import SmoothCurve
from ..errors import DirmollError, listed
from .pacing import Pace, Pacer, eased
from .stops import Stops

MAX_FRAMES = 1_000_000


@dataclass(frozen=True)
class Timing:
    frames: int | None
    speed: float | None
    fps: float
    ease: float
    limit: float | None


@dataclass(frozen=True, eq=False)
class Travel:
    """On a cyclic curve it ends on the repeat of its first frame."""

    stops: Stops
    speed: Floats
    sideways: Floats
    peak: float
    waypoint_frames: Floats
    warnings: list[str]


def travel(curve: SmoothCurve, timing: Timing) -> Travel:
    pace, steps = _pace(curve, timing)
    progress, rate = eased(np.linspace(0.0, 1.0, steps + 1), timing.ease)
    distance, speed = pace.at(progress * pace.duration)
    stops = Stops.at(curve, distance) if timing.limit else Stops.evened(curve, distance)
    stretch = np.median(ratio(np.diff(stops.distance), np.diff(distance), 1.0))
    speed *= rate * stretch

    # The curvature peaks at the vertices, which lie between frames.
    frames, waypoints = np.arange(steps + 1), curve.distance(curve.knots)
    passed = np.interp(waypoints, stops.distance, frames)
    passing_speed = pace.speed_at(waypoints) * np.interp(passed, frames, rate) * stretch
    sideways = _sideways(speed, curve.curvature(stops.t))
    peak = max(sideways.max(), _sideways(passing_speed, curve.curvature(curve.knots)).max())
    warnings = _sharp_turns(curve) or ([] if timing.limit else stops.complaints(curve))
    return Travel(stops, speed, sideways, float(peak), passed, warnings)


def _pace(curve: SmoothCurve, timing: Timing) -> tuple[Pace, int]:
    """The pace before easing, and the number of steps from frame to frame."""
    if (timing.frames is None) == (timing.speed is None):
        raise DirmollError("give either frames or speed")
    pacer = None if timing.limit is None else Pacer(curve, timing.limit)
    seconds_a_step, spare_frame = (1 - timing.ease / 2) / timing.fps, int(not curve.cyclic)
    if timing.speed is not None:
        pace = pacer.cruising(timing.speed) if pacer else Pace.steady(curve.length, timing.speed)
        steps = _allowed(max(math.ceil(min(pace.duration / seconds_a_step, 1e18) - 1e-6), 2 - spare_frame))
        return pace.lasting(steps * seconds_a_step), steps

    steps = _allowed(checks.whole("frames", timing.frames, 2) - spare_frame)
    duration = steps * seconds_a_step
    pace = pacer.lasting(duration) if pacer else Pace.steady(curve.length, curve.length / duration)
    if pace.duration > duration * (1 + 1e-9):
        needed = math.ceil(pace.duration / seconds_a_step * (1 + 1e-6)) + spare_frame
        raise DirmollError(
            f"to keep the sideways acceleration below {timing.limit:g} "
            f"this path needs {needed} frames, not {timing.frames}"
        )
    return pace, steps


def _allowed(steps: int) -> int:
    if steps > MAX_FRAMES:
        raise DirmollError(f"this would take {steps:,} frames and the limit is {MAX_FRAMES:,}")
    return steps


def _sharp_turns(curve: SmoothCurve) -> list[str]:
    if np.isfinite(curve.bound):
        return []
    found = np.flatnonzero(np.isinf(curve.corner_bounds))
    places = listed([f"vertex {index}" for index in found[:3]], len(found))
    return [f"The path is sharp or doubles back at {places}, so the move jolts there"]


def _sideways(speed: Floats, curvature: Floats) -> Floats:
    return speed * speed * np.where(speed > 0, curvature, 0.0)
