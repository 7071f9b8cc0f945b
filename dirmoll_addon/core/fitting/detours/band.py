"""Smoothing the lattice's zigzag path: it is relaxed as an elastic band, and then reduced to a few points.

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
from ..rods.walls import shortened
from ..simplifying import Forbidden, simplified

COMFORT, HEADROOM = 1.8, 1.25
"""Obstacles push the band sideways up to COMFORT, but vertically only up to HEADROOM, so that it does not bob."""
STIFFNESS, SHYNESS, DAMPING = 1.0, 4.0, 0.002
FIRST_STEP, LAST_STEP = 0.5, 0.08
"""How far a node may move in the first and in the last step, as a share of its distance from the obstacles."""
FEWEST_STEPS, MOST_STEPS, LENGTH_A_STEP = 8, 40, 12.0
FADE = 4.0
"""The most that the logarithm of a step's shortening factor changes along the band. This keeps the band's shape."""
TOLERANCE = 0.3
"""How far the straights between the points may be from the band."""
MOST_NODES = 2_000


def eased(way: Floats, obstacles: Obstacles) -> Floats:
    """(d, k) a smoother polyline between the ends of the clear polyline `way`. The clearance of `obstacles` is 1."""
    # No straight can be farther from the obstacles than its ends are.
    most = (1 + obstacles.at(way[:, [0, -1]]).min()) / 2
    cramped, too_close = (shortcuts_within(obstacles, min(level, most)) for level in (ROOMY, SAFE))
    band = pulled = _levelled(_fewer(way, np.inf, cramped), cramped)
    steps = int(np.clip(norm(np.diff(band)).sum() / LENGTH_A_STEP, FEWEST_STEPS, MOST_STEPS))
    for longest in np.geomspace(FIRST_STEP, LAST_STEP, steps):
        band = _resampled(band)
        band = band + _step(band, obstacles, longest)
    found = _fewer(band, TOLERANCE, cramped)
    return pulled if too_close(found[:, :-1], found[:, 1:]).any() else found


def _levelled(way: Floats, forbidden: Forbidden) -> Floats:
    """The way with an even slope from end to end, in place of the lattice's ups and downs, if that is clear too."""
    in_plan = np.append(0.0, np.cumsum(norm(np.diff(way[:2]))))
    if len(way) < 3 or not in_plan[-1]:
        return way
    level = np.vstack([way[:2], np.interp(in_plan, in_plan[[0, -1]], way[2, [0, -1]])])
    level[:, [0, -1]] = way[:, [0, -1]]
    return way if forbidden(level[:, :-1], level[:, 1:]).any() else level


def _fewer(points: Floats, tolerance: float, forbidden: Forbidden) -> Floats:
    stays = np.zeros(points.shape[1], dtype=bool)
    return simplified(_chain(points), np.array([tolerance]), stays, forbidden).chains.points


def _chain(points: Floats) -> Chains:
    return Chains(points, np.array([0, points.shape[1]]), np.zeros(1, dtype=bool))


def _resampled(points: Floats) -> Floats:
    """The polyline with an even number of nodes, about one clearance apart."""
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
    # The band leaves an end that is close to an obstacle at a gentle angle.
    along = spacing * np.arange(count)
    comfort = np.minimum(distance[0] + 0.3 * along, distance[-1] + 0.3 * along[::-1])
    lacking = np.minimum(comfort, np.array([[COMFORT], [COMFORT], [HEADROOM]])[:dimension]) - distance
    away *= lacking > -0.1
    weight = SHYNESS * spacing

    # Second differences, with none at the ends, which are free to turn.
    tension, stiffness, bent = 1 / spacing, STIFFNESS / spacing**3, np.pad(np.diff(points, 2), ((0, 0), (2, 2)))
    pull = tension * bent[:, 1:-1] - stiffness * np.diff(bent, 2) + weight * np.maximum(lacking, 0.0) * away
    own = np.full(count, 2 * tension + 6 * stiffness + DAMPING * spacing)
    own[[1, -2]] -= stiffness
    one, two = np.full(count, -tension - 4 * stiffness), np.full(count, stiffness)
    # The ends are fixed, so no equation couples to them.
    pull[:, [0, -1]] = one[[0, -2, -1]] = two[[0, -3, -2, -1]] = 0.0
    bands = [each * np.eye(dimension)[..., None] for each in (own, one, two)]
    bands[0] += weight * unit(away)[:, None] * unit(away)
    step = solved(bands, pull, np.array([count]))
    # No node moves by more than a share of its distance, which keeps it from passing through a surface.
    room = np.maximum(np.minimum(longest * distance, distance - 1), np.clip(HEADROOM - distance, 0.15, 0.5))
    return shortened(_chain(points), step, room, FADE / along[-1])
