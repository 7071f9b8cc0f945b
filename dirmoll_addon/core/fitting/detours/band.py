"""From the lattice's zigzag to a way that a person would draw: an elastic band, and then a few points on it.

Lengths are in clearances. Gauss-Newton steps minimise

    length  +  STIFFNESS / 2 ∫ κ²  +  SHYNESS / 2 ∫ (comfort − distance)₊²

so the band runs straight where it can, rounds a corner at a distance, and takes the middle of a narrow passage.
"""

import numpy as np

from ...arrays import Floats, norm, normals_of, unit
from ...model.chains import Chains
from ...model.obstacles import Obstacles
from ..limits.free_space import ROOMY, SAFE, shortcuts_within
from ..rods.banded import solved
from ..simplifying import Forbidden, simplified

COMFORT, HEADROOM = 1.8, 1.25
"""The distance that it likes to keep from a wall, and from a floor or a ceiling, where more would make it bob."""
STIFFNESS, SHYNESS, DAMPING = 1.0, 4.0, 0.002
LONGEST_STEPS = np.geomspace(0.5, 0.08, 8)
"""For each step, as a share of a node's distance from the obstacles."""
TOLERANCE = 0.3
"""How far the straights between the points may be from the band."""
MOST_NODES = 2_000


def eased(way: Floats, obstacles: Obstacles) -> Floats:
    """(d, k) from a clear polyline, another between the same ends. The clearance of `obstacles` is 1."""
    # No straight can keep more than its ends do.
    most = (1 + obstacles.at(way[:, [0, -1]]).min()) / 2
    cramped, too_close = (shortcuts_within(obstacles, min(level, most)) for level in (ROOMY, SAFE))
    band = pulled = _fewer(way, np.inf, cramped)
    for longest in LONGEST_STEPS:
        band = _resampled(band)
        band = band + _step(band, obstacles, longest)
    found = _fewer(band, TOLERANCE, cramped)
    return pulled if too_close(found[:, :-1], found[:, 1:]).any() else found


def _fewer(points: Floats, tolerance: float, forbidden: Forbidden) -> Floats:
    chain = Chains(points, np.array([0, points.shape[1]]), np.zeros(1, dtype=bool))
    return simplified(chain, np.array([tolerance]), np.zeros(chain.size, dtype=bool), forbidden).chains.points


def _resampled(points: Floats) -> Floats:
    """With an even number of nodes, about one clearance apart."""
    knots = np.append(0.0, np.cumsum(norm(np.diff(points))))
    at = np.linspace(0.0, knots[-1], 2 * int(np.clip(np.ceil(knots[-1] / 2), 3, MOST_NODES / 2)))
    return np.stack([np.interp(at, knots, row) for row in points])


def _step(points: Floats, obstacles: Obstacles, longest: float) -> Floats:
    (dimension, count), distance = points.shape, obstacles.at(points)
    spacing = norm(np.diff(points)).mean()
    near = 1 + np.flatnonzero(distance[1:-1] < COMFORT)
    away = np.zeros_like(points)
    across = normals_of(unit(points[:, near + 1] - points[:, near - 1]))
    away[:, near] = obstacles.gradient(points[:, near], across, 0.25)
    # An end that is close to an obstacle is left at a gentle angle.
    along = spacing * np.arange(count)
    comfort = np.minimum(distance[0] + 0.3 * along, distance[-1] + 0.3 * along[::-1])
    comfort = np.minimum(comfort, COMFORT - (COMFORT - HEADROOM) * (away[2:] ** 2).sum(axis=0))
    weight = SHYNESS * spacing * (distance < comfort + 0.1)

    # Second differences, with none at the ends, which are free to turn.
    tension, stiffness, bent = 1 / spacing, STIFFNESS / spacing**3, np.pad(np.diff(points, 2), ((0, 0), (2, 2)))
    pull = tension * bent[:, 1:-1] - stiffness * np.diff(bent, 2) + weight * np.maximum(comfort - distance, 0.0) * away
    own = np.full(count, 2 * tension + 6 * stiffness + DAMPING * spacing)
    own[[1, -2]] -= stiffness
    one, two = np.full(count, -tension - 4 * stiffness), np.full(count, stiffness)
    # The ends stay, so nothing is tied to them.
    pull[:, [0, -1]] = one[[0, -2, -1]] = two[[0, -3, -2, -1]] = 0.0
    bands = [each * np.eye(dimension)[..., None] for each in (own, one, two)]
    bands[0] += weight * unit(away)[:, None] * unit(away)
    step = solved(bands, pull, np.array([count]))
    # No node can pass through a surface, as none moves by more than a share of its distance.
    return step / np.maximum(norm(step) / (longest * np.maximum(distance, 1e-9)), 1.0)
