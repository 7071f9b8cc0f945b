"""Making detours go round walls, though they may still go over hills. Lengths are in clearances.

Interiors are often modelled without a ceiling, and there the shortest way to the next room is over the wall.
"""

import numpy as np

from ...arrays import Floats, norm, unit
from ...model.obstacles import Obstacles
from .lattice import way_between

HOP = 2.0
"""A way that rises more than this above its higher end has climbed over something."""
STEEP = 0.5
"""A surface is a wall if the z of its normal is below this, which means steeper than 60°."""
LONGEST = 4.0
"""A level way may be this many times as long as the one that climbs."""
MOST_QUERIES, MOST_PROBES = 20_000, 2_000


def round_walls(way: Floats, obstacles: Obstacles) -> Floats:
    """If `way` climbs over a wall, a way round at the height of its ends. Otherwise, or if none is found, `way`."""
    start, chord = way[:, :1], way[:, -1:] - way[:, :1]
    if len(way) < 3 or way[2].max() < way[2, [0, -1]].max() + HOP or not chord[:2].any():
        return way
    if not _meets_a_wall(start, chord, obstacles):
        return way
    plane = unit(np.hstack([chord, np.cross(chord, [[0.0], [0.0], [1.0]], axis=0)]))
    ends, from_start = np.array([[0.0, norm(chord)[0]], [0.0, 0.0]]), obstacles.seen_from(start)
    longest = LONGEST * norm(np.diff(way)).sum()
    level = way_between(ends, lambda points: from_start.at(np.tensordot(plane, points, 1)), MOST_QUERIES, longest)
    return way if level is None else np.hstack([start, start + plane @ level[:, 1:-1], way[:, -1:]])


def _meets_a_wall(start: Floats, chord: Floats, obstacles: Obstacles) -> bool:
    probes = start + chord * np.linspace(0.0, 1.0, min(int(4 * norm(chord)[0]) + 2, MOST_PROBES))
    first_too_close = np.maximum(obstacles.at(probes), 1.0).argmin()
    normal = unit(obstacles.gradient(probes[:, [first_too_close]], np.eye(3)[..., None], 0.25))
    return bool(abs(normal[2, 0]) < STEEP)
