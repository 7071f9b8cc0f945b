"""How far along the curve to be at each moment, with the sideways acceleration under a limit.

The fastest speed profile under the limit brakes abruptly, so it is blurred in time. The blur would speed up the
corners, so each slow speed is first extended on both sides for the width of the blur.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, ratio
from ..curve import SmoothCurve
from .signals import blurred, smoothstep, smoothstep_area

BLUR_SECONDS = 0.3
TICKS_A_BLUR = 16
MOST_TICKS = 400_000
CELLS = 4000
CRAWL = 1e-2
"""The speed through a sharp corner, as a share of what the limit allows on a circle the size of the whole path."""


@dataclass(frozen=True, eq=False)
class Pace:
    """Distance and speed at some times, with constant acceleration between."""

    time: Floats
    distance: Floats
    speed: Floats

    @classmethod
    def steady(cls, length: float, speed: float) -> "Pace":
        return cls(np.array([0.0, length / speed]), np.array([0.0, length]), np.full(2, speed))

    @property
    def duration(self) -> float:
        return float(self.time[-1])

    def at(self, time: Floats) -> tuple[Floats, Floats]:
        index = np.clip(np.searchsorted(self.time, time) - 1, 0, len(self.time) - 2)
        span, gain = np.diff(self.time)[index], np.diff(self.speed)[index]
        share = ratio(time - self.time[index], span)
        distance = self.distance[index] + share * np.diff(self.distance)[index] - gain * span * share * (1 - share) / 2
        return distance, self.speed[index] + share * gain

    def time_at(self, distance: Floats) -> Floats:
        """The inverse of `at`, by Newton's method."""
        time = np.interp(distance, self.distance, self.time)
        is_steady = len(self.time) <= 2
        if not is_steady:
            for _ in range(3):
                reached, speed = self.at(time)
                time = np.clip(time - ratio(reached - distance, speed), 0.0, self.duration)
        return np.maximum.accumulate(time)

    def speed_at(self, distance: Floats) -> Floats:
        return np.sqrt(np.interp(distance, self.distance, self.speed**2))

    def lasting(self, duration: float) -> "Pace":
        factor = duration / self.duration
        return Pace(self.time * factor, self.distance, self.speed / factor)


class Pacer:
    """Makes paces for one curve and one limit on the sideways acceleration, at any cruising speed."""

    def __init__(self, curve: SmoothCurve, limit: float) -> None:
        self.limit, self._cyclic = limit, curve.cyclic
        t, curvature = curve.curvature_ceilings(CELLS)
        self._distance = np.maximum.accumulate(curve.distance(t))
        # No speed is slow enough for a sharp corner, so there the limit gives way to a crawl.
        crawl = CRAWL * np.sqrt(limit * curve.length)
        self._cap = np.where(np.isfinite(curvature), np.sqrt(ratio(limit, curvature, np.inf)), crawl)
        self._fastest_squared = self._braked()

    def cruising(self, speed: float) -> Pace:
        speeds = np.minimum(np.sqrt(self._fastest_squared), speed)
        spans = 2 * np.diff(self._distance) / (speeds[1:] + speeds[:-1])
        abrupt = Pace(np.concatenate([[0.0], np.cumsum(spans)]), self._distance, speeds)
        ticks = int(np.clip(abrupt.duration / BLUR_SECONDS * TICKS_A_BLUR, 64, MOST_TICKS))
        time = np.linspace(0.0, abrupt.duration, ticks + 1)
        half_width = int(min(BLUR_SECONDS / time[1], ticks))
        distance, speeds = abrupt.at(time)
        distance = blurred(distance, half_width, self._cyclic, rising=True)
        smooth = Pace(time, distance - distance[0], blurred(speeds, half_width, self._cyclic))
        return smooth.lasting(smooth.duration * max(self.excess(smooth), 1.0))

    def lasting(self, duration: float) -> Pace:
        """The pace that takes this long, or the fastest if none is fast enough."""
        low = self._distance[-1] / duration
        high = self._beyond_need(low)
        best = self.cruising(high)
        if best.duration > duration:
            return best
        while best.duration < duration * (1 - 1e-4) and high > low * (1 + 1e-6):
            middle = np.sqrt(low * high)
            pace = self.cruising(middle)
            if pace.duration > duration:
                low = middle
            else:
                high, best = middle, pace
        return best.lasting(duration)

    def fastest(self, needed_speed: float) -> Pace:
        return self.cruising(self._beyond_need(needed_speed))

    def played_at(self, distance: Floats, rate: Floats) -> "Pacer":
        """A copy with higher speed caps, for paces that will be played at `rate` times their speed at each distance."""
        rates, slowed = np.interp(self._distance, distance, rate), copy(self)
        slowed._cap = self._cap / np.maximum(rates[1:], rates[:-1])
        slowed._fastest_squared = slowed._braked()
        return slowed

    def excess(self, pace: Pace) -> float:
        """The largest ratio of the pace's speed to the speed cap. The pace keeps the limit if this is at most 1."""
        marks = np.union1d(pace.distance, self._distance)
        speeds = pace.speed_at(marks)
        cell = np.clip(np.searchsorted(self._distance, (marks[1:] + marks[:-1]) / 2) - 1, 0, len(self._cap) - 1)
        return float((np.maximum(speeds[1:], speeds[:-1]) / self._cap[cell]).max())

    def _beyond_need(self, speed: float) -> float:
        return float(1e3 * max(speed, np.sqrt(self.limit * self._distance[-1])))

    def _braked(self) -> Floats:
        """The largest squared speed at each cell border that keeps the caps, and brakes no harder than the limit."""
        length, count = self._distance[-1], len(self._cap)
        laps = np.arange(-1, 2) if self._cyclic else np.zeros(1)
        borders = np.append(self._distance[:-1] + length * laps[:, None], length * (laps[-1] + 1))
        cap = np.tile(self._cap, len(laps))
        slow = np.flatnonzero(np.isfinite(cap))
        hold = cap[slow] * BLUR_SECONDS
        first = np.searchsorted(borders, borders[slow] - hold, side="right") - 1
        last = np.searchsorted(borders, borders[slow + 1] + hold)
        squared = _lowest_over(len(borders), np.maximum(first, 0), np.minimum(last, len(cap)), cap[slow] ** 2)
        ramp = 2 * self.limit * borders
        forward = np.minimum.accumulate(squared - ramp) + ramp
        backward = np.minimum.accumulate((squared + ramp)[::-1])[::-1] - ramp
        start = count if self._cyclic else 0
        return np.maximum(np.minimum(forward, backward), squared.min())[start : start + count + 1]


def _lowest_over(size: int, first: Ints, last: Ints, values: Floats) -> Floats:
    """At each index, the least of the values whose range from `first` to `last` includes it.

    Each range is covered by two blocks whose length is a power of two.
    """
    level = np.log2(last - first + 1).astype(np.intp)
    lowest = np.full(size, np.inf)
    for power in range(level.max(initial=0), -1, -1):
        block, here = 1 << power, level == power
        lowest[block:] = np.minimum(lowest[block:], lowest[:-block])
        np.minimum.at(lowest, first[here], values[here])
        np.minimum.at(lowest, last[here] - block + 1, values[here])
    return lowest


def eased(share: Floats, ease: float) -> tuple[Floats, Floats]:
    """Progress from 0 to 1 that starts and stops smoothly, and its rate, which tops out at 1."""
    if not ease:
        return share, np.ones_like(share)
    ramp, near_end = ease / 2, np.minimum(share, 1 - share)
    x = np.minimum(near_end / ramp, 1.0)
    progress = (ramp * smoothstep_area(x) + near_end - ramp * x) / (1 - ramp)
    return np.where(share <= 0.5, progress, 1 - progress), smoothstep(x)
