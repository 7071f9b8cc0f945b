"""The timing that the user asked for: pinned arrivals and holds, as events along the curve. Times are in frames.

A *leg* leads from one event to the next, and a *span* from one event with a given time to the next.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Ints, ratio
from ..curve import SmoothCurve
from ..errors import DirmollError
from .ramps import Ramps

RAMP_SECONDS = 1.5
"""How long a change of speed takes, if the legs are long enough."""
NO_TIME = 1e-6


def waypoint_distances(curve: SmoothCurve) -> Floats:
    """Each input point's distance along the curve. A point that closes a cyclic curve is at the curve's end."""
    return np.maximum.accumulate(curve.distance(waypoint_parameters(curve)))


def waypoint_parameters(curve: SmoothCurve) -> Floats:
    knots = curve.knots
    closing = curve.cyclic & (knots == 0) & (np.maximum.accumulate(knots) > 0)
    return np.where(closing, curve.domain[1], knots)


def pins_the_end(curve: SmoothCurve, times: Floats) -> bool:
    return bool((waypoint_parameters(curve)[~np.isnan(times)] >= curve.domain[1]).any())


@dataclass(frozen=True, eq=False)
class Itinerary:
    """The events are the start, the arrival at each pinned or held waypoint, the end of each hold, and the end."""

    waypoint: Ints
    """The waypoint of each event. The start has -1, and the end has the number of waypoints."""
    distance: Floats
    given: Floats
    """The time of each event, or NaN."""
    waits: Floats
    """The duration of each leg that is a hold, and 0 for the others."""
    fps: float
    ease: float
    cyclic: bool

    @classmethod
    def of(cls, curve: SmoothCurve, pins: Floats, holds: Floats, end: float, fps: float, ease: float) -> "Itinerary":
        events = np.repeat(np.arange(len(pins)), (~np.isnan(pins) | (holds > 0)).astype(int) + (holds > 0))
        leaves = np.diff(events, prepend=-1) == 0
        return cls(
            np.concatenate([[-1], events, [len(pins)]]),
            np.concatenate([[0.0], waypoint_distances(curve)[events], [curve.length]]),
            np.concatenate([[0.0], np.where(leaves, np.nan, pins[events]), [end]]),
            np.append(np.where(leaves, holds[events], 0.0), 0.0),
            fps,
            ease,
            curve.cyclic,
        )

    @cached_property
    def timed(self) -> Ints:
        """The events that begin and end the spans."""
        return np.append(np.flatnonzero(~np.isnan(self.given[:-1])), len(self.given) - 1)

    @cached_property
    def span(self) -> Ints:
        """The span that each leg is in."""
        return np.repeat(np.arange(len(self.timed) - 1), np.diff(self.timed))

    @cached_property
    def moving(self) -> Flags:
        return np.diff(self.distance) > 0

    @cached_property
    def spare(self) -> Floats:
        """The duration of each span, less its holds."""
        return np.diff(self.given[self.timed]) - np.bincount(self.span, self.waits)

    @cached_property
    def travels(self) -> Flags:
        """Whether each span covers any distance."""
        return np.diff(self.distance[self.timed]) > 0

    def ending(self, frame: float) -> "Itinerary":
        return replace(self, given=np.append(self.given[:-1], frame))

    def lengthened(self, span: int, frames: float) -> "Itinerary":
        given = self.given.copy()
        given[self.timed[span] + 1 :] += frames
        return replace(self, given=given)

    def ends_of(self, span: int) -> tuple[str, str]:
        names = {-1: "the start", int(self.waypoint[-1]): "the end"}
        first, last = (names.get(each, f"waypoint {each}") for each in self.waypoint[self.timed[span : span + 2]])
        return first, last

    def check_order(self) -> None:
        wrong = np.flatnonzero(self.spare < np.where(self.travels, NO_TIME, -NO_TIME))
        if not len(wrong):
            return
        span = int(wrong[0])
        (first, last), held = self.ends_of(span), self.span == span
        names = [f"waypoint {each}" for each in self.waypoint[1:][held & (self.waits > 0)][:3]]
        holds = f" and the hold at {' and '.join(names)}" if names else ""
        early = -self.spare[span]
        fault = (
            f"comes {early:.6g} frames ({early / self.fps:.3g} s) before"
            if early > NO_TIME
            else "comes at the same time as"
        )
        raise DirmollError(f"the times are out of order: {last} must follow {first}{holds}, but {fault} that")

    def ramps(self, natural: Floats) -> tuple[Ramps, Floats, Floats]:
        """The clock that maps the move's frames to those of a pace, which reaches the events on the frames `natural`.

        Also return the time of each event, and the clock's top rate in each span.
        """
        lasts = self.waits.copy()
        lasts[self.timed[1:] - 1] += np.where(self.travels | (self.spare < NO_TIME), 0.0, self.spare)
        legs = np.flatnonzero(self.moving | (lasts > 0))
        widths, stops = self._widths(self.moving[legs], float(self.spare[self.travels].sum()))
        lasts[legs] += self._shared_out(np.diff(natural)[legs], self.span[legs], np.where(stops, widths, 0.0))
        times = np.append(0.0, np.cumsum(lasts))
        times[self.timed] = self.given[self.timed]
        events = np.append(legs, len(lasts))
        ramps = Ramps.through(times[events], natural[events], widths, self.cyclic and not self.ease)
        top = np.zeros(len(self.spare))
        np.maximum.at(top, self.span[legs], ramps.top_rates())
        return ramps, np.maximum.accumulate(times), top

    def _widths(self, moving: Flags, travel_time: float) -> tuple[Floats, Flags]:
        """At each end of a leg: the longest allowed ramp, and whether the move stops there."""
        widths = np.full(len(moving) + 1, RAMP_SECONDS * self.fps)
        if self.ease or not self.cyclic:
            widths[[0, -1]] = self.ease / 2 * travel_time
        around = np.concatenate([moving[-1:], moving, moving[:1]])
        stops = ~(around[:-1] & around[1:])
        stops[[0, -1]] |= self.ease > 0
        return widths, stops

    def _shared_out(self, efforts: Floats, span: Ints, ramps: Floats) -> Floats:
        """Share each span's time among its legs, so that they all cruise at the same rate.

        A ramp to or from rest loses half its duration.
        """

        def filling(parts: Floats) -> Floats:
            return ratio(self.spare, np.bincount(span, parts, len(self.spare)).astype(float))[span]

        cruising, (first, second) = efforts * filling(efforts), (ramps[:-1] / 2, ramps[1:] / 2)
        lasts = cruising
        some_share_a_span = (np.diff(span[efforts > 0]) == 0).any()
        if not some_share_a_span:
            return lasts * filling(lasts)
        for _ in range(16):
            # A ramp takes at most half its leg. The second and third bounds apply when one or both are cut short.
            lasts = np.minimum(cruising + first + second, 4 / 3 * (cruising + np.minimum(first, second)))
            lasts = np.minimum(lasts, 2 * cruising)
            cruising = cruising * filling(lasts)
        return lasts * filling(lasts)
