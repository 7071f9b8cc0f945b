"""Finding the detour for one segment, and keeping the caller's cache of detours."""

from itertools import product
from typing import Any

import numpy as np

from ...arrays import Floats, norm, unit
from ...bounds.clearance import TOUCHING
from ...model.obstacles import Obstacles
from .band import eased
from .blocked import DEPARTURE, blocked
from .lattice import way_between
from .level import round_walls

Cache = dict[Any, Any]
Answer = Floats | str
"""(d, k) the bends between a segment's ends, or why there are none."""

MOST_QUERIES = 200_000
LEAST_REMEMBERED = 256
NEAR_EXITS, FAR_EXITS = (2.0, 1.4, 0.7), (2.0, 3.0, 5.0, 8.0, 13.0)
"""In clearances: how far from a too-close end its detour may begin. FAR_EXITS are for an end in a niche."""
EXIT_DISTANCE = 1.15
LANES = (0.1, -0.1)
"""The sideways tilts of the exits out of a vertex and into it. They differ, as exits on one line would make a cusp."""


def answers_for(starts: Floats, ends: Floats, obstacles: Obstacles, cache: Cache) -> list[Answer]:
    """An answer for each segment, up to the first with no detour. The cache keeps the most recently used answers."""
    found: list[Answer] = []
    for start, end in zip(starts.T, ends.T, strict=True):
        key = start.tobytes(), end.tobytes(), obstacles.clearance
        cache[key] = cache.pop(key) if key in cache else _answer(start, end, obstacles)
        found.append(cache[key])
        if isinstance(found[-1], str):
            break
    for key in list(cache)[: -max(LEAST_REMEMBERED, 2 * starts.shape[1])]:
        del cache[key]
    return found


def _answer(start: Floats, end: Floats, obstacles: Obstacles) -> Answer:
    origin, clearance = start[:, None], obstacles.clearance
    scaled = obstacles.seen_from(origin)
    ends = np.stack([np.zeros_like(start), (end - start) / clearance], axis=1)
    too_close, exits = scaled.at(ends) < 1, ends.copy()
    for side in np.flatnonzero(too_close):
        if (found := _exit(ends[:, side], ends[:, 1 - side], LANES[side], scaled)) is None:
            return f"the {('first', 'second')[side]} vertex is inside an obstacle or has no room round it"
        exits[:, side] = found
    if norm(exits[:, 1] - exits[:, 0]) < 1e-3:
        return origin + clearance * exits[:, too_close][:, :1]
    if (way := way_between(exits, scaled.at, MOST_QUERIES)) is None:
        return "open a passage, add a vertex on the way, or use a smaller clearance"
    way = eased(round_walls(way, scaled), scaled)
    return origin + clearance * way[:, int(not too_close[0]) : way.shape[1] - int(not too_close[1])]


def _exit(end: Floats, other: Floats, lane: float, scaled: Obstacles) -> Floats | None:
    """A clear point to go to first from an `end` that is too close, as far towards the `other` end as possible."""
    directions = unit(np.array([other - end, *(each for each in product((-1, 0, 1), repeat=len(end)) if any(each))]).T)
    leaning = unit(directions + lane * np.array([[0.6], [0.8], [0.0]])[: len(end)])
    # From an end on a surface, only a straight that gains distance is sure not to pass through it.
    in_a_niche = [(directions, FAR_EXITS, 0.0)] if scaled.at(end[:, None])[0] > 2 * TOUCHING else []
    for rays, lengths, departure in [(leaning, NEAR_EXITS, DEPARTURE), *in_a_niche]:
        points = end[:, None] + np.hstack([length * rays for length in lengths])
        points = points[:, scaled.at(points) >= EXIT_DISTANCE]
        if points.size:
            points = points[:, ~blocked(np.broadcast_to(end[:, None], points.shape), points, scaled, departure)]
        if points.size:
            # A long first leg leaves room for the corners at its ends, but in a niche all of it is too close.
            leg = (0.5 if departure else 1.5) * norm(points - end[:, None])
            return points[:, (leg + norm(other[:, None] - points)).argmin()]
    return None
