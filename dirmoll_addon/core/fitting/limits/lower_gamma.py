"""Meeting the minimum radius by lowering γ, which lets the curve miss the vertices."""

from dataclasses import replace

import numpy as np

from ...arrays import Flags, Floats
from ...model.corners import Corners
from . import widen_corners
from .local_search import LocalSearch
from .regions import Region


def lower(search: LocalSearch) -> None:
    """Lower γ where the limit is not met, then raise it again as far as the limit allows."""
    chains, asked = search.chains, search.corners.gamma
    failing = search.failing & chains.bends
    cap = widen_corners.widest_reach(search.corners, Region(), failing)

    def attempt(where: Flags, gamma: Floats, keep_level: bool = False) -> Flags:
        reach = search.corners.reach
        if search.region.is_tube and not chains.uniform and where.any():
            # How far a corner strays depends on its γ, and so does the reach that it may have.
            trial = replace(search.corners, gamma=gamma)
            need = widen_corners.needed_reach(trial, search.limit, where)
            reach = np.minimum(np.clip(need, reach, cap), search.region.lone_reach(trial, where))
        return search.attempt(where, reach, gamma, keep_level=keep_level)

    # γ = 0 is the roundest, but in a tube the best γ lies between 0 and 1, where the curve strays least.
    for share in (0.75, 0.6, 0.45, 0.0) if search.region.is_tube else (0.0,):
        for where in (np.ones_like(failing), *search.colours()):
            attempt(where & failing & search.failing, asked * share)
    if not chains.uniform:
        still = search.failing & chains.bends & ~search.corners.wide
        need = widen_corners.needed_reach(search.corners, search.limit, chains.beside(still))
        widen_corners.widen(search, still, need, widen_corners.widest_reach(search.corners, search.region, still))
    met = (search.corners.gamma != asked) & ~search.failing
    search.regain(met, search.corners.gamma, asked, lambda where, gamma: attempt(where, gamma, True), steps=10)


def infeasible(corners: Corners, limit: float, failing: Flags) -> Flags:
    """The vertices at which no reach and no lower γ can meet the limit.

    No other corner acts at a vertex, so each corner is tested alone.
    """
    if not failing.any():
        return failing
    chains, lowest = corners.chains, np.full(corners.chains.size, np.inf)
    for gamma in (corners.gamma, np.zeros(chains.size)):
        lone = replace(corners, gamma=gamma).isolated(np.flatnonzero(failing))
        middles = np.arange(1, lone.chains.size, 3)
        lowest[failing] = np.minimum(lowest[failing], lone.terms.curvature(middles, np.zeros(len(middles))))
    return failing & (lowest > limit * np.maximum(chains.shorter, corners.reach)) & (corners.gamma >= 0)
