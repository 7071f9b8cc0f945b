"""How far the Béziers may stray from the curves, and how tightly they may turn."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, norm
from ..bounds.collisions import Collisions
from ..errors import DirmollError
from ..model.chains import Chains
from ..model.guide import Guide

UNSEEN = 2e-4
"""The default tolerance, as a share of a chain's size: under a pixel when the chain fills a screen."""
FINEST, COARSEST = 1e-3, 1e-2
"""The range of the default tolerance, as shares of the median segment. A long chain must look right from close up."""
ROUNDING = 1e-13
"""The least tolerance that can be told from rounding, as a share of the largest coordinate."""
LEAST_SPARE, USUAL_SPARE = 1e-6, 1e-3
"""In clearances, the tolerance of a curve that is only just clear, and of one that collides, whose room is unknown."""
OVERSHOOT = 1.05


def distances(chains: Chains, tolerance: float | None, collided: Collisions) -> Floats:
    """The tolerance of each curve."""
    least = ROUNDING * chains.largest(np.abs(chains.points).max(axis=0))
    if tolerance is not None and tolerance < least.max():
        raise DirmollError(f"tolerance must be at least {2 * least.max():.1g} at these coordinates, not {tolerance:g}")
    found = _default(chains) if tolerance is None else np.full(len(chains), tolerance)
    if clearance := collided.clearance:
        # Use only half of the spare room, because the distance from the curve is measured, not proven.
        spare = (collided.least - clearance) / 2
        found = np.minimum(found, np.where(spare < 0, USUAL_SPARE * clearance, spare.clip(LEAST_SPARE * clearance)))
    return np.maximum(found, least)


def _default(chains: Chains) -> Floats:
    first = chains.starts[:-1]
    size = norm(np.maximum.reduceat(chains.points, first, axis=1) - np.minimum.reduceat(chains.points, first, axis=1))
    # The empty segment at an open end comes first in its chain, and is skipped.
    lengths = chains.edge_length[np.lexsort((chains.edge_length, chains.chain))]
    median = lengths[first + (np.diff(chains.starts) - chains.cyclic) // 2]
    return np.clip(UNSEEN * size, FINEST * median, COARSEST * median)


def curvatures(guide: Guide, bounds: Floats, node_bounds: Callable[[], Floats], limit: float | None) -> Floats:
    """The curvature limit on the stretch of each node. `node_bounds` is slow, and seldom needs to be called."""
    corners, chains = guide.corners, guide.corners.chains
    limit = np.inf if limit is None else limit
    if np.isfinite(bounds).all() and bounds.max() <= limit:
        return np.minimum(OVERSHOOT * bounds, limit)[chains.chain]
    each = node_bounds()
    # One sharp vertex makes its curve's bound infinite, and must not let kinks into the other corners.
    finite = np.isfinite(each)
    found = OVERSHOOT * chains.largest(np.where(finite, each, 0.0))[chains.chain]
    between_straights = corners.sharp & corners.plain & corners.plain[chains.previous]
    found[~finite & ~between_straights] = np.inf
    return np.where(guide.largest(each)[guide.owner] <= limit, np.minimum(found, limit), found)
