"""Slowing the move between nearby waypoints whose views differ, so that the gaze has time to turn."""

import numpy as np

from ..arrays import Floats, Ints, dot, ratio
from .itinerary import NO_TIME
from .schedule import Schedule

PEAK = 1.6
"""A turn's peak rate over its mean. It is 1.5 from rest to rest, plus a margin for not taking the shortest way."""
ROUNDS = 3
"""New pins move the free waypoints a little, which can leave another leg too short."""
MOST_HASTE = 2.0
"""The other legs go at most this many times as fast to make up the time."""


def frames_to_turn(views: Floats, rate: float, cyclic: bool) -> Floats:
    """The frames needed to turn from each unit quaternion (4, n) to the next that is not NaN.

    `rate` is in radians a frame.
    """
    given, frames = np.flatnonzero(~np.isnan(views[0])), np.zeros(views.shape[1])
    angles = 2 * np.arccos(np.minimum(np.abs(dot(views[:, given], views[:, np.roll(given, -1)])), 1.0))
    frames[given] = PEAK * angles / rate
    if not cyclic:
        frames[given[-1]] = 0.0
    return np.where(np.isnan(views[0]), np.nan, frames)


def pins(
    schedule: Schedule, waypoints: Floats, given: Floats, end: float, turns: Floats
) -> tuple[Floats, float] | None:
    """The pins and the end frame, with pins added at both ends of each leg that is too short for its turn.

    Return None if no leg is too short. Here a leg leads from the start or a waypoint to the next waypoint or the end,
    and a span from pin to pin.
    """
    frames = np.arange(schedule.steps + 1.0)
    reached, left = schedule.passing(waypoints, frames, schedule.at(frames)[0])
    lasts = np.maximum(np.append(reached, schedule.steps) - np.append(0.0, left), 0.0)
    needs = _needs(lasts, left - reached, turns, schedule.itinerary.cyclic)
    if (needs <= lasts + NO_TIME).all():
        return None
    span = np.append(0, np.cumsum(~np.isnan(given)))
    is_open = (span == span[-1]) & np.isnan(end)
    hurried = np.where(is_open, lasts, _hurried(lasts, needs, span))
    extra = np.maximum(needs - hurried, 0.0)
    # If a span has too little time, its turns all fall short by the same share.
    granted = ratio(_total(span, lasts - hurried), _total(span, extra))
    wanted = hurried + extra * np.where(is_open, 1.0, granted)
    # A leg that an earlier round has slowed has exactly the time that it needs, and must keep its pins.
    is_slow = (needs > 0) & (needs > hurried - NO_TIME)
    arrivals = np.rint(np.append(reached, schedule.steps) + np.cumsum(wanted - lasts))
    found = np.where(np.isnan(given) & (is_slow[:-1] | is_slow[1:]), arrivals[:-1], given)
    return found, float(arrivals[-1]) if is_slow[-1] else end


def _needs(lasts: Floats, holds: Floats, turns: Floats, cyclic: bool) -> Floats:
    """The frames that each leg needs for turning. The legs between two views share the turn by their durations.

    If the two views are in one place, the first leg takes the whole turn, unless there is a hold to turn in.
    """
    has_view = ~np.isnan(turns)
    turn = np.append(0, np.cumsum(has_view))
    if cyclic:
        turn[turn == 0] = turn[-1]
    moving = _total(turn, lasts)
    share = np.where(moving > NO_TIME, ratio(lasts, moving), np.append(False, has_view & (holds == 0)))
    # Whole frames, because the pins are rounded.
    return np.ceil(np.append(0.0, turns[has_view]) - 1e-3)[turn] * share


def _hurried(lasts: Floats, needs: Floats, span: Ints) -> Floats:
    """Each leg's duration once its span has sped up enough to make time for its turns, found by bisection."""
    total, low, high = _total(span, lasts), np.full(len(lasts), 1 / MOST_HASTE), np.ones(len(lasts))
    for _ in range(30):
        middle = (low + high) / 2
        fits = _total(span, np.maximum(middle * lasts, needs)) <= total
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return high * lasts


def _total(group: Ints, values: Floats) -> Floats:
    """For each value, the sum of its group."""
    return np.bincount(group, values).astype(float)[group]
