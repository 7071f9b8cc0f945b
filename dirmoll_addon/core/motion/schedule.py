"""How far along the curve to be on each frame, so that an itinerary is kept.

A pace, which ignores the itinerary, is played back by a clock that speeds up, slows down and stops. Under a limit on
the sideways acceleration, the pace keeps the limit and the clock's rate is at most 1, so the move keeps it too.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import DirmollError
from .itinerary import NO_TIME, Itinerary
from .pacing import MOST_TICKS, Pace, Pacer
from .ramps import Ramps

MAX_FRAMES = 1_000_000


@dataclass(frozen=True, eq=False)
class Schedule:
    itinerary: Itinerary
    pace: Pace
    clock: Ramps
    times: Floats
    """The frame of each event."""
    top_rates: Floats
    """How fast the clock runs in each span."""
    nudge: Ramps | None = None
    """Maps each frame to the nearby moment at which the clock is read. See `rounding.nudged`."""

    @classmethod
    def of(cls, itinerary: Itinerary, pace: Pace) -> "Schedule":
        return cls(itinerary, pace, *itinerary.ramps(pace.time_at(itinerary.distance) * itinerary.fps))

    @property
    def steps(self) -> int:
        return round(self.times[-1])

    def at(self, frames: Floats) -> tuple[Floats, Floats]:
        """The distance, and the speed in units a second."""
        frames, haste = self.nudge.at(frames) if self.nudge else (frames, 1.0)
        natural, rate = self.clock.at(frames)
        distance, speed = self.pace.at(natural / self.itinerary.fps)
        return distance, speed * rate * haste

    def passing(self, waypoints: Floats, frames: Floats, distance: Floats) -> tuple[Floats, Floats]:
        """The frames on which each waypoint is reached and left.

        `waypoints` has their distances along the curve, and `distance` is the move's distance on each of `frames`.
        """
        events, numbers = self.itinerary, np.arange(len(waypoints))
        after = np.searchsorted(events.waypoint, numbers)
        order = np.argsort(np.append(frames, self.times), kind="stable")
        known = np.maximum.accumulate(np.append(distance, events.distance)[order])
        found = np.interp(waypoints, known, np.append(frames, self.times)[order])
        found = np.where(waypoints >= events.distance[after], self.times[after], found)
        found = np.where(waypoints <= events.distance[after - 1], self.times[after - 1], found)
        own = events.waypoint[after] == numbers
        left = self.times[np.searchsorted(events.waypoint, numbers, side="right") - 1]
        return np.where(own, self.times[after], found), np.where(own, left, found)

    def as_pace(self) -> Pace:
        frames = np.union1d(np.linspace(0, self.steps, min(4 * self.steps, MOST_TICKS) + 1), self.times)
        distance, speed = self.at(frames)
        return Pace(frames / self.itinerary.fps, np.maximum.accumulate(distance), speed)


def scheduled(itinerary: Itinerary, speed: float | None, pacer: Pacer | None) -> Schedule:
    """The schedule that keeps an itinerary.

    If the end has no time, the last span is travelled at `speed`, or else as fast as the last span that moves before
    it.
    """
    itinerary.check_order()
    is_open = math.isnan(itinerary.given[-1])
    if is_open:
        itinerary = _ended(itinerary, speed, pacer)
    allowed(round(min(itinerary.given[-1], 1e18)))
    even = Schedule.of(itinerary, _steady(itinerary, 1.0))
    if pacer is None or pacer.excess(even.as_pace()) <= 1:
        return even
    fastest = pacer.fastest(even.top_rates.max())
    if is_open:
        itinerary = itinerary.lengthened(len(itinerary.spare) - 1, _lacking(itinerary, fastest, -1))
    if len(hasty := np.flatnonzero(Schedule.of(itinerary, fastest).top_rates > 1)):
        span = int(hasty[0])
        (first, last), has = itinerary.ends_of(span), np.diff(itinerary.given[itinerary.timed])[span]
        more = f". {len(hasty) - 1} later {'stretch is' if len(hasty) == 2 else 'stretches are'} too short as well"
        raise DirmollError(
            f"to keep the sideways acceleration below {pacer.limit:g} the move from {first} to {last} needs "
            f"{math.ceil(has + _lacking(itinerary, fastest, span) - NO_TIME)} frames, not {has:.6g}"
            + (more if len(hasty) > 1 else "")
        )
    return _limited(itinerary, pacer, fastest)


def allowed(steps: int) -> int:
    if steps > MAX_FRAMES:
        raise DirmollError(f"this would take {steps:,} frames and the limit is {MAX_FRAMES:,}")
    return steps


def _steady(itinerary: Itinerary, speed: float) -> Pace:
    return Pace.steady(float(itinerary.distance[-1]), speed)


def _ended(itinerary: Itinerary, speed: float | None, pacer: Pacer | None) -> Itinerary:
    tail = itinerary.span == itinerary.span[-1]
    left = min(itinerary.given[itinerary.timed[-2]] + itinerary.waits[tail].sum(), 1e18)
    if not itinerary.travels[-1]:
        return _with_last_span_filled(itinerary, left)
    earliest = itinerary.ending(allowed(math.floor(left + NO_TIME) + 1))
    if speed is not None:
        pace = pacer.cruising(speed) if pacer else _steady(itinerary, speed)
        return earliest.ending(earliest.given[-1] + _lacking(earliest, pace, -1))
    if not itinerary.travels[:-1].any():
        raise DirmollError("times must pin a waypoint past the start, or else give frames or speed")
    model, pace = np.flatnonzero(itinerary.travels[:-1])[-1], _steady(itinerary, 1.0)

    def is_enough(frames: int) -> bool:
        rates = Schedule.of(earliest.ending(earliest.given[-1] + frames), pace).top_rates
        return bool(rates[-1] <= rates[model] * (1 + 1e-9))

    return earliest.ending(earliest.given[-1] + _fewest(is_enough))


def _with_last_span_filled(itinerary: Itinerary, left: float) -> Itinerary:
    """End the move on a whole frame. The last leg is lengthened to fit, so that there is no jolt before the end."""
    end = max(math.ceil(left - NO_TIME), 1)
    if itinerary.waits[itinerary.span == itinerary.span[-1]].any():
        return itinerary.ending(end)
    return itinerary.lengthened(len(itinerary.spare) - 2, end - left).ending(end)


def _lacking(itinerary: Itinerary, pace: Pace, span: int) -> int:
    """How many more frames a span needs for the clock's rate to stay at or below 1."""
    span %= len(itinerary.spare)
    return _fewest(lambda frames: Schedule.of(itinerary.lengthened(span, frames), pace).top_rates[span] <= 1)


def _fewest(is_enough: Callable[[int], bool]) -> int:
    low, high = -1, 0
    while not is_enough(high) and high < 1e15:
        low, high = high, 4 * high + 4
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high


def _limited(itinerary: Itinerary, pacer: Pacer, fastest: Pace) -> Schedule:
    best = _gentlest(itinerary, pacer, fastest)
    # Where the clock runs slow, the pace need not brake so much for the corners.
    for _ in range(3):
        played = best.as_pace()
        frames = played.time * itinerary.fps
        span = np.clip(np.searchsorted(itinerary.given[itinerary.timed], frames) - 1, 0, len(best.top_rates) - 1)
        rates = np.maximum(best.clock.at(frames)[1], best.top_rates[span])
        relaxed = pacer.played_at(played.distance, np.clip(1.05 * rates, 1e-3, 1.0))
        trial = _gentlest(itinerary, relaxed, relaxed.fastest(played.speed.max()))
        if pacer.excess(trial.as_pace()) > 1:
            break
        best = trial
    return best


def _gentlest(itinerary: Itinerary, pacer: Pacer, fastest: Pace) -> Schedule:
    """The schedule with the lowest cruising speed at which the clock's rate stays at or below 1."""
    best = Schedule.of(itinerary, fastest)
    low, high = itinerary.distance[-1] / best.steps * itinerary.fps, fastest.speed.max()
    while high > low * 1.005:
        middle = math.sqrt(low * high)
        trial = Schedule.of(itinerary, pacer.cruising(middle))
        if trial.top_rates.max() > 1:
            low = middle
        else:
            high, best = middle, trial
    return best
