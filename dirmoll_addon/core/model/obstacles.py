"""The scene as the core sees it: a function from points to their distances from the nearest obstacle."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Flags, Floats

REACH = 10.0
"""A distance function may cap its answers at this many clearances."""
SINGLE_PRECISION = 4 * float(np.finfo(np.float32).eps)
LEAST_ERROR, MOST_DOUBLE_ERROR = 1e-4, 1e-3
"""In clearances: the error allowed for in every distance, and the most that large coordinates add for doubles."""

Distance = Callable[[Floats], ArrayLike]


@dataclass(frozen=True, eq=False)
class Obstacles:
    distance: Distance
    clearance: float

    def at(self, points: Floats) -> Floats:
        """Finite lower bounds on the distances from the points (d, ...) to the obstacles."""
        rows = np.array(points.reshape(len(points), -1).T, order="C")
        if not len(rows):
            return np.zeros(points.shape[1:])
        error = SINGLE_PRECISION * np.abs(points).max(axis=0)
        answer = self.distance(rows)
        found = checks.distances(answer, rows).reshape(points.shape[1:])
        # Doubles may have been computed in single precision, or may be exact far from the origin. So they get the
        # single-precision margin too, but it is capped.
        if getattr(answer, "dtype", None) != np.float32:
            error = np.minimum(error, MOST_DOUBLE_ERROR * self.clearance)
        found = np.minimum(found, checks.LARGEST_NUMBER) * (1 - SINGLE_PRECISION)
        return np.maximum(found - error - LEAST_ERROR * self.clearance, 0.0)

    def in_sight(self, distances: Floats) -> Flags:
        """Which distances are below `REACH`, so that the distance function cannot have capped them."""
        return distances < 0.99 * REACH * self.clearance

    def seen_from(self, origin: Floats) -> "Obstacles":
        """The same obstacles in coordinates with the origin at `origin` (d, 1), and the clearance as the unit."""
        return _Scaled(lambda rows: self.at(origin + self.clearance * rows.T) / self.clearance, 1.0)

    def gradient(self, points: Floats, axes: Floats, step: float) -> Floats:
        """(d, n) the gradient of the distance, projected onto each point's axes (d, k, n).

        It uses central differences with a wide `step`, so that it fades to zero in the middle of a passage.
        """
        ahead, behind = self.at(points[:, None, None] + step * np.stack([axes, -axes], axis=1))
        return np.einsum("ikn,kn->in", axes, (ahead - behind) / (2 * step))


class _Scaled(Obstacles):
    """What `seen_from` returns. Its distances have been checked and lowered already, so `at` skips both steps."""

    def at(self, points: Floats) -> Floats:
        return np.reshape(np.asarray(self.distance(points.reshape(len(points), -1).T)), points.shape[1:])


def least_between(first: Floats, second: Floats, length: Floats) -> Floats:
    """A lower bound on a straight's distance from the obstacles, from its length and the distances at its ends."""
    squared = np.maximum(length * length, 1e-300)
    share = np.clip((first - second) * (first + second), -squared, squared) / (2 * squared) + 0.5
    return least_at(first, second, length, share)


def least_at(first: Floats, second: Floats, length: Floats, share: Floats) -> Floats:
    """The bound of `least_between` at a share of the way along the straight. See "The clearance" in docs/method.md."""
    return np.sqrt(np.maximum((1 - share) * (first * first - share * length * length) + share * second * second, 0.0))
