"""Reaching a waypoint on a frame, and not between two, so that some frame shows exactly what was set there."""

from dataclasses import replace

import numpy as np

from ..arrays import Flags, Floats, ratio
from .itinerary import NO_TIME
from .ramps import Ramps
from .schedule import Schedule

ROOM = 4
"""An arrival is moved only if its neighbours are at least this many frames away. Otherwise the speed would jump."""


def arrivals(schedule: Schedule, waypoints: Floats, wanted: Flags) -> Floats:
    """The arrival time at each `wanted` waypoint that may be moved to a whole frame, and NaN for the others."""
    events, frames = schedule.itinerary, np.arange(schedule.steps + 1.0)
    free, found = wanted & ~np.isin(waypoints, events.distance[events.timed]), np.full(len(waypoints), np.nan)
    if not free.any():
        return found
    reached, left = schedule.passing(waypoints, frames, schedule.at(frames)[0])
    # If several waypoints are in one place, choose only the first. The others move with it.
    chosen = np.flatnonzero(free)[np.unique(waypoints[free], return_index=True)[1]]
    places, times = np.sort(np.append(events.distance, waypoints[free])), np.sort(np.append(schedule.times, left[free]))
    before, after = (np.searchsorted(places, waypoints[chosen], side=side) for side in ("left", "right"))
    chosen = chosen[np.minimum(reached[chosen] - times[before - 1], times[after] - times[after - 1]) >= ROOM]
    found[chosen] = reached[chosen]
    return found


def nudged(schedule: Schedule, waypoints: Floats, wanted: Flags) -> Schedule:
    """The schedule, shifted by up to half a frame so that the `wanted` waypoints are reached on whole frames.

    Pins would do that too, but they cut the ramps short.
    """
    events = schedule.itinerary
    reached = arrivals(schedule, waypoints, wanted & ~np.isin(waypoints, events.distance))
    chosen = np.flatnonzero(~np.isnan(reached))
    if not len(chosen):
        return schedule
    reached = reached[chosen]
    for _ in range(3):
        distance, speed = schedule.at(reached)
        reached -= ratio(distance - waypoints[chosen], speed) * events.fps
    rows, whole = np.searchsorted(events.waypoint, chosen), np.rint(reached)
    before, times = np.insert(schedule.times, rows, reached), np.insert(schedule.times, rows, whole)
    apart = np.diff(times, append=np.inf) > NO_TIME
    widths = np.full(apart.sum(), times[-1])
    if not events.cyclic:
        widths[[0, -1]] = 0.0
    events = replace(
        events,
        waypoint=np.insert(events.waypoint, rows, chosen),
        distance=np.insert(events.distance, rows, waypoints[chosen]),
        given=np.insert(events.given, rows, whole),
        waits=np.insert(events.waits, rows, 0.0),
    )
    nudge = Ramps.through(times[apart], before[apart], widths, events.cyclic)
    return replace(schedule, itinerary=events, times=times, nudge=nudge)
