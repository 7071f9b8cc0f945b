"""Outlines that mix long straights, sampled curves and real corners, such as text or a logo.

A corner beside a sampled curve would get almost no room if its neighbouring segments decided its size. So its size is
a share of its *sides*, which continue for as long as the outline is nearly straight. Sampled curves keep their shape
and only lose their facets.
"""

from typing import Any

import numpy as np

from ..core.arrays import Flags, Floats, ratio, unroll
from ..core.curves import SmoothCurves
from ..core.model.chains import Chains
from ..core.model.corners import CLAMPED_SHARE
from .polylines import Polylines
from .settings import Settings

GENTLE = np.radians(22.0)
"""A vertex that turns by less than this may be a point of a sampled curve."""
DENSE = 0.2
"""Such a vertex is on a curve if its shorter segment is below this share of the length between the nearest corners."""
SIDE_TURN = np.radians(30.0)
"""A corner's side continues along a sampled curve until the curve has turned by this much."""
FEWEST_POINTS = 8
FLAT = 1e-4
"""An outline is flat if its thickness is at most this share of its width."""
CURVE_REACH, CURVE_GAMMA = 2.8, 0.5
"""The reach, in segments, and the γ for points on sampled curves.

This γ smooths without shrinking, and at this reach evenly spaced points leave no ripple.
"""
GRADING = 0.6
"""Under the taut fit, points thin out towards a corner: their spacing grows by this much per unit of length."""


def has_curves(polylines: Polylines) -> bool:
    """Whether several points in a row turn gently enough, and lie close enough, to be a sampled curve."""
    chains = Chains(polylines.points.T.astype(float), polylines.starts, polylines.cyclic)
    with np.errstate(invalid="ignore"):
        on_curve = on_curves(chains) & (chains.turn > 1e-4)
    return bool(on_curve.sum() >= FEWEST_POINTS and (~chains.beside(~on_curve, 2)).any())


def is_flat(chains: Chains) -> bool:
    spreads = np.linalg.eigvalsh(np.cov(chains.points))
    return bool(spreads[0] <= FLAT**2 * spreads[-1])


def options_for(plain: SmoothCurves, settings: Settings, own_size: Floats, own_pull: Floats) -> dict[str, Any]:
    """Keywords for `mollify_many`, from the unsmoothed chains and each point's own ε and γ, or NaN."""
    chains, vertex, first = plain.guide.chains, plain.vertex_of_input, plain.first_input
    own_size, own_pull = own_size[first], own_pull[first]
    on_curve = on_curves(chains, ~np.isnan(own_size) | ~np.isnan(own_pull))
    side = shorter_sides(chains, on_curve)
    size = np.where(np.isnan(own_size), settings.epsilon, own_size)
    reach = size * side if settings.reach is None else np.where(np.isnan(own_size), settings.reach, size * side)
    reach = np.minimum(reach, CLAMPED_SHARE * side)
    pull = np.where(np.isnan(own_pull), settings.gamma, own_pull)
    if settings.fit != "taut":
        reach, pull = np.where(on_curve, CURVE_REACH * chains.shorter, reach), np.where(on_curve, CURVE_GAMMA, pull)
        return {"reach": reach[vertex], "gamma": pull[vertex], "clamp": False, "spacing": "chord"}

    keep = ~on_curve | _thinned(chains, np.where(on_curve | chains.is_end, 0.0, reach))
    fewer = chains.only(keep)
    size = np.full(chains.size, CLAMPED_SHARE)
    size[keep] = np.where(on_curve[keep], CLAMPED_SHARE, np.minimum(ratio(reach[keep], fewer.shorter), CLAMPED_SHARE))
    options = {"epsilon": size[vertex], "reach": None, "gamma": np.where(on_curve, 1.0, pull)[vertex]}
    return options | keeping(plain, keep)


def keeping(plain: SmoothCurves, keep: Flags) -> dict[str, Any]:
    """Keywords for `mollify_many` that drop every vertex not in `keep`, by simplifying with a very large distance."""
    everything = float(plain.guide.chains.period.max())
    return {"simplify": everything, "keep": keep[plain.vertex_of_input] & ~plain.given.dropped}


def shorter_sides(chains: Chains, on_curve: Flags) -> Floats:
    return _sides(chains, np.where(on_curve, chains.turn, np.pi), SIDE_TURN).min(axis=0)


def on_curves(chains: Chains, has_own_values: Flags | bool = False) -> Flags:
    gentle = (chains.turn < GENTLE) & ~(chains.is_end | has_own_values)
    return gentle & (chains.shorter < DENSE * _sides(chains, np.where(gentle, 0.0, 2.0), 1.0).sum(axis=0))


def _sides(chains: Chains, turn: Floats, most: float) -> Floats:
    """(2, n) the length backwards and forwards from each vertex until the turns passed add up to `most`."""
    sizes = np.diff(chains.starts)
    # Use two laps of each chain, so that a side can cross the seam of a ring.
    chain, rank = unroll(2 * sizes)
    index = chains.starts[chain] + rank % sizes[chain]
    turn = np.where(chains.is_end, 2 * most, turn)[index]
    turned, way = np.cumsum(turn), np.cumsum(chains.span[index]) - chains.span[index]
    first = np.flatnonzero(rank < sizes[chain])
    lap = sizes[chains.chain]
    on = np.minimum(np.searchsorted(turned, turned[first] + most), first + lap)
    back = np.maximum(np.searchsorted(turned - turn, (turned - turn)[first + lap] - most, side="right") - 1, first)
    return np.stack([way[first + lap] - way[back], way[on] - way[first]])


def _thinned(chains: Chains, reach: Floats) -> Flags:
    """The points to keep, so that none lies within a corner's reach and their spacing changes slowly beyond it."""
    spacing = chains.spread(reach * (1 + GRADING), GRADING)
    is_free = chains.spread(reach, 1.0) <= 0
    step = np.maximum(ratio(chains.span, spacing, 1.0)[chains.previous], 2 * chains.turn / GENTLE)
    steps = np.cumsum(np.where(is_free, np.minimum(step, 1.0), 0.0))
    return is_free & (~is_free[chains.previous] | ~is_free[chains.next] | (np.diff(np.floor(steps), prepend=-1) > 0))
