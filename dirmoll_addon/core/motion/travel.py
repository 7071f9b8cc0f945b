"""Travel along a curve: the position and the speed on each frame. The gaze is worked out elsewhere."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..arrays import Flags, Floats, ratio
from ..curve import SmoothCurve
from ..errors import DirmollError, listed
from . import rounding, turn_slowdown
from .itinerary import NO_TIME, Itinerary, pins_the_end, waypoint_distances, waypoint_parameters
from .pacing import Pace, Pacer, eased
from .schedule import Schedule, allowed, scheduled
from .stops import Stops


@dataclass(frozen=True, eq=False)
class Timing:
    frames: int | None
    speed: float | None
    fps: float
    ease: float
    limit: float | None
    pins: Floats
    """The frame on which each waypoint is reached, or NaN."""
    holds: Floats
    """How many frames to wait at each waypoint."""
    on_frames: Flags
    """The waypoints that should be reached on a frame, and not between two."""
    turns: Floats | None
    """The frames that the gaze needs to turn from each waypoint's view to the next, or NaN where it has none."""

    @property
    def is_directed(self) -> bool:
        return bool(self.holds.any() or self.on_frames.any() or not np.isnan(self.pins).all())


@dataclass(frozen=True, eq=False)
class Travel:
    """The position and speed on each frame. On a cyclic curve, the last frame repeats the first."""

    stops: Stops
    speed: Floats
    waypoint_frames: Floats
    leaving_frames: Floats
    passing_speed: Floats
    """The speed at each waypoint."""

    def sideways(self, curve: SmoothCurve) -> tuple[Floats, float]:
        """The sideways acceleration on each frame, and its peak.

        The peak also covers the vertices, because the curvature is highest there and they may fall between frames.
        """
        speed = np.append(self.speed, self.passing_speed)
        found = speed * speed * np.where(speed > 0, curve.curvature(np.append(self.stops.t, curve.knots)), 0.0)
        return found[: len(self.speed)], float(found.max())

    def complaints(self, curve: SmoothCurve, timing: Timing) -> list[str]:
        halts = curve.knots[self.passing_speed == 0] if timing.is_directed else np.zeros(0)
        return _sharp_turns(curve, halts) or ([] if timing.limit else self.stops.complaints(curve))


def travel(curve: SmoothCurve, timing: Timing) -> Travel:
    return _directed(curve, timing) if timing.is_directed else _free(curve, timing)


def _free(curve: SmoothCurve, timing: Timing) -> Travel:
    pace, steps = _pace(curve, timing)
    progress, rate = eased(np.linspace(0.0, 1.0, steps + 1), timing.ease)
    distance, speed = pace.at(progress * pace.duration)
    stops = (Stops.at if timing.limit else Stops.evened)(curve, distance, np.array([0, steps]))
    stretch = np.median(ratio(np.diff(stops.distance), np.diff(distance), 1.0))
    frames, waypoints = np.arange(steps + 1), curve.distance(curve.knots)
    passed = np.interp(waypoints, stops.distance, frames)
    passing_speed = pace.speed_at(waypoints) * np.interp(passed, frames, rate) * stretch
    return Travel(stops, speed * rate * stretch, passed, passed, passing_speed)


def _directed(curve: SmoothCurve, timing: Timing) -> Travel:
    waypoints = waypoint_distances(curve)
    schedule = _schedule(curve, timing, waypoints)
    events, times, frames = schedule.itinerary, schedule.times, np.arange(schedule.steps + 1.0)
    distance, speed = schedule.at(frames)

    # On an event's frame and through a hold, the place is the waypoint itself, free of rounding.
    event = np.searchsorted(times, frames + NO_TIME) - 1
    exact = (frames - times[event] < NO_TIME) | np.append(~events.moving, True)[event]
    distance[exact] = events.distance[event[exact]]
    fixed = np.unique(np.clip([np.floor(times + NO_TIME), np.ceil(times - NO_TIME)], 0, frames[-1])).astype(np.intp)
    stops = (Stops.at if timing.limit else Stops.evened)(curve, np.maximum.accumulate(distance), fixed)
    knots = np.concatenate([[0.0], waypoint_parameters(curve), [curve.domain[1]]])
    stops.t[exact] = knots[events.waypoint[event[exact]] + 1]
    stops.position[exact] = curve(stops.t[exact])

    reached, left = schedule.passing(waypoints, frames, stops.distance)
    return Travel(stops, speed, reached, left, np.where(left > reached, 0.0, schedule.at(reached)[1]))


def _schedule(curve: SmoothCurve, timing: Timing, waypoints: Floats) -> Schedule:
    given = (timing.frames is not None) + (timing.speed is not None)
    if given and pins_the_end(curve, timing.pins):
        raise DirmollError("times says when the move ends, so give neither frames nor speed")
    if given > 1 or (not given and np.isnan(timing.pins).all()):
        raise DirmollError("give either frames or speed, or times")
    pacer = None if timing.limit is None else Pacer(curve, timing.limit)

    def with_pins(pins: Floats, end: float) -> Schedule:
        return scheduled(Itinerary.of(curve, pins, timing.holds, end, timing.fps, timing.ease), timing.speed, pacer)

    end = math.nan if timing.frames is None else checks.whole("frames", timing.frames, 2) - _spare_frame(curve)
    schedule, standing = with_pins(timing.pins, end), timing.pins
    if timing.turns is not None:
        # If the move cannot be slowed, the schedule stays as it is, and `Track.too_fast` warns about the turn.
        with suppress(DirmollError):
            for _ in range(turn_slowdown.ROUNDS):
                slowed = turn_slowdown.pins(schedule, waypoints, timing.pins, end, timing.turns)
                if slowed is None:
                    break
                schedule, standing = with_pins(*slowed), slowed[0]
    # Nudging could break the acceleration limit, so under a limit all arrivals are rounded to whole frames by pins.
    to_pin = timing.holds > 0
    if pacer:
        to_pin |= timing.on_frames
    pins = np.rint(rounding.arrivals(schedule, waypoints, to_pin))
    if not np.isnan(pins).all():
        end = math.nan if pins_the_end(curve, timing.pins) else schedule.steps
        # The limit may not allow an arrival to move by half a frame. The schedule then stays unrounded.
        with suppress(DirmollError):
            schedule = with_pins(np.fmax(standing, pins), end)
    return schedule if pacer else rounding.nudged(schedule, waypoints, timing.on_frames)


def _pace(curve: SmoothCurve, timing: Timing) -> tuple[Pace, int]:
    """The pace before easing, and the number of steps from frame to frame."""
    if (timing.frames is None) == (timing.speed is None):
        raise DirmollError("give either frames or speed, or times")
    pacer = None if timing.limit is None else Pacer(curve, timing.limit)
    seconds_a_step, spare_frame = (1 - timing.ease / 2) / timing.fps, _spare_frame(curve)
    if timing.speed is not None:
        pace = pacer.cruising(timing.speed) if pacer else Pace.steady(curve.length, timing.speed)
        steps = allowed(max(math.ceil(min(pace.duration / seconds_a_step, 1e18) - 1e-6), 2 - spare_frame))
        return pace.lasting(steps * seconds_a_step), steps

    steps = allowed(checks.whole("frames", timing.frames, 2) - spare_frame)
    duration = steps * seconds_a_step
    pace = pacer.lasting(duration) if pacer else Pace.steady(curve.length, curve.length / duration)
    if pace.duration > duration * (1 + 1e-9):
        needed = math.ceil(pace.duration / seconds_a_step * (1 + 1e-6)) + spare_frame
        raise DirmollError(
            f"to keep the sideways acceleration below {timing.limit:g} "
            f"this path needs {needed} frames, not {timing.frames}"
        )
    return pace, steps


def _spare_frame(curve: SmoothCurve) -> int:
    """How many more frames a move has than steps. The last step of a loop leads back to its first frame."""
    return 0 if curve.cyclic else 1


def _sharp_turns(curve: SmoothCurve, halts: Floats) -> list[str]:
    """A warning if the path is sharp or doubles back, except at `halts`, the parameters where the move stops."""
    if np.isfinite(curve.bound):
        return []
    found = np.flatnonzero(np.isinf(curve.corner_bounds) & ~np.isin(curve.knots, halts))
    places = listed([f"vertex {index}" for index in found[:3]], len(found))
    return [f"The path is sharp or doubles back at {places}, so the move jolts there"] if len(found) else []
