"""Outlines that mix long straights, sampled curves and real corners, such as text or a logo.

Sized by its neighbouring segments, a corner beside a sampled curve would get next to no room. Here its size is a share
of the way to the next real corner instead, and the points of the curves only lose their facets.
"""

from typing import Any

import numpy as np

from ..core.arrays import Flags, Floats, ratio
from ..core.curves import SmoothCurves
from ..core.model.chains import Chains
from ..core.model.corners import CLAMPED_SHARE
from .polylines import Polylines
from .settings import Settings

GENTLE = np.radians(22.0)
"""A vertex that turns by less than this may be a point of a sampled curve."""
DENSE = 0.2
"""It is one if its shorter segment is below this share of the way between the corners around it."""
FEWEST_POINTS = 8
CURVE_REACH, CURVE_GAMMA = 2.5, 0.5
"""In segments. This γ smooths without shrinking."""
GRADING = 0.6
"""Under the taut fit, points thin out towards a corner: their spacing grows by this much for each unit of the way."""


def has_curves(polylines: Polylines) -> bool:
    """Whether several points in a row turn gently enough, and lie close enough, to be a sampled curve."""
    chains = Chains(polylines.points.T.astype(float), polylines.starts, polylines.cyclic)
    with np.errstate(invalid="ignore"):
        on_curve = _on_curves(chains, np.zeros(chains.size, dtype=bool)) & (chains.turn > 1e-4)
    return bool(on_curve.sum() >= FEWEST_POINTS and (~chains.beside(~on_curve, 2)).any())


def options_for(plain: SmoothCurves, settings: Settings, own_size: Floats, own_pull: Floats) -> dict[str, Any]:
    """Keywords for `mollify_many`, from the unsmoothed chains and each point's own ε and γ, or NaN."""
    chains, vertex, first = plain.guide.chains, plain.vertex_of_input, plain.first_input
    own_size, own_pull = own_size[first], own_pull[first]
    on_curve = _on_curves(chains, ~np.isnan(own_size) | ~np.isnan(own_pull))
    side = np.minimum(_to_corners(chains, ~on_curve).min(axis=0), chains.period[chains.chain] / 2)
    size = np.where(np.isnan(own_size), settings.epsilon, own_size)
    reach = size * side if settings.reach is None else np.where(np.isnan(own_size), settings.reach, size * side)
    # Only a size of 0 that is a vertex's own stays sharp under a minimum radius.
    reach = np.where(own_size == 0, 0.0, np.clip(reach, 1e-300, CLAMPED_SHARE * side))
    pull = np.where(np.isnan(own_pull), settings.gamma, own_pull)
    if settings.fit != "taut":
        reach, pull = np.where(on_curve, CURVE_REACH * chains.shorter, reach), np.where(on_curve, CURVE_GAMMA, pull)
        return {"reach": reach[vertex], "gamma": pull[vertex], "clamp": False, "spacing": "chord"}

    keep = ~on_curve | _thinned(chains, np.where(on_curve | chains.is_end, 0.0, reach))
    fewer = Chains(chains.points[:, keep], np.append(0, np.cumsum(keep))[chains.starts], chains.cyclic)
    size = np.full(chains.size, CLAMPED_SHARE)
    size[keep] = np.where(on_curve[keep], CLAMPED_SHARE, np.minimum(ratio(reach[keep], fewer.shorter), CLAMPED_SHARE))
    everything = float(chains.period.max())
    pull = np.where(on_curve, 1.0, pull)
    return {"epsilon": size[vertex], "reach": None, "gamma": pull[vertex], "simplify": everything, "keep": keep[vertex]}


def _on_curves(chains: Chains, has_own_values: Flags) -> Flags:
    gentle = (chains.turn < GENTLE) & ~chains.is_end & ~has_own_values
    return gentle & (chains.shorter < DENSE * _to_corners(chains, ~gentle).sum(axis=0))


def _to_corners(chains: Chains, corner: Flags) -> Floats:
    """(2, n) the way from each vertex back to the last corner before it, and on to the next."""
    far = 2 * chains.period[chains.chain]
    back, on = (far - chains.carried(np.where(corner, far, 0.0), 1.0, backward=way) for way in (False, True))
    return np.stack([(back + chains.span)[chains.previous], on[chains.next] + chains.span])


def _thinned(chains: Chains, reach: Floats) -> Flags:
    """The points that stay if none may lie within a corner's reach, and their spacing changes slowly beyond it."""
    spacing = chains.spread(reach * (1 + GRADING), GRADING)
    is_free = chains.spread(reach, 1.0) <= 0
    steps = np.cumsum(np.minimum(ratio(chains.span, spacing, 1.0), 1.0)[chains.previous] * is_free)
    return is_free & (~is_free[chains.previous] | ~is_free[chains.next] | (np.diff(np.floor(steps), prepend=-1) > 0))
