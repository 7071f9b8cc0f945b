"""Which straights are blocked, as opposed to too close only because one of their ends is."""

import numpy as np

from ...arrays import Flags, Floats, norm
from ...bounds.clearance import TOUCHING, proof_of, proof_of_straights
from ...model.chains import Chains
from ...model.corners import Corners
from ...model.obstacles import Obstacles
from ..limits.free_space import KEPT_SHARE

DEPARTURE = 0.25
"""A straight that leaves an end which is too close must gain this much distance per unit of its length."""


def blocked_segments(chains: Chains, obstacles: Obstacles) -> Flags:
    """(n,) whether each segment is blocked."""
    found = proof_of(Corners.unrounded(chains), obstacles).least < obstacles.clearance
    found &= chains.edge_length > 0
    if found.any():
        found[found] = blocked(chains.points[:, found], chains.points[:, chains.next[found]], obstacles)
    return found


def blocked(start: Floats, end: Floats, obstacles: Obstacles, departure: float = DEPARTURE) -> Flags:
    """Whether each straight from `start` to `end`, both (d, k), is blocked."""
    clearance, near = obstacles.clearance, proof_of_straights(start, end, obstacles).near
    at_ends = obstacles.at(np.stack([start, end], axis=1))[:, near.segment]
    way = np.stack([near.offset[0], norm(end - start)[near.segment] - near.offset[1]])
    expected = np.where(at_ends < clearance, KEPT_SHARE * at_ends + departure * way - TOUCHING * clearance, np.inf)
    return np.bincount(near.segment[near.least < expected.min(axis=0)], minlength=start.shape[1]) > 0
