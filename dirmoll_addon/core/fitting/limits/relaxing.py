"""The minimum radius at the cost of the vertices: a lower γ first, then wider smoothing."""

from dataclasses import replace

import numpy as np

from ...arrays import Flags, Floats
from ...model.corners import WIDEST_LAPS
from . import widening
from .narrowing import WIDE_FADE
from .search import Search

GROWTH = 1.2
WIDEST_IN_SEGMENTS = 256


def lower_gamma(search: Search) -> None:
    """Lower γ where the limit is not met, then raise it again as far as the limit allows."""
    chains, asked = search.chains, search.corners.gamma
    failing = search.failing & chains.bends
    cap = widening.widest_reach(search.corners, None, failing)

    def attempt(where: Flags, gamma: Floats, keep_level: bool = False) -> Flags:
        reach = search.corners.reach
        if search.allowance is not None and not chains.uniform and where.any():
            # How far a corner strays depends on its γ, and so does the reach that it may have.
            trial = replace(search.corners, gamma=gamma)
            need = widening.needed_reach(trial, search.limit, where)
            reach = np.minimum(np.clip(need, reach, cap), widening.allowed_reach(trial, search.allowance, where))
        return search.attempt(where, reach, gamma, keep_level=keep_level)

    # γ = 0 is the roundest, but under a maximum deviation the best lies between, where the curve strays least.
    for share in (0.0,) if search.allowance is None else (0.75, 0.6, 0.45, 0.0):
        for where in (np.ones_like(failing), *search.colours()):
            attempt(where & failing & search.failing, asked * share)
    if not chains.uniform:
        still = search.failing & chains.bends & ~search.corners.wide
        need = widening.needed_reach(search.corners, search.limit, chains.beside(still))
        widening.widen(search, still, need, widening.widest_reach(search.corners, search.allowance, still))
    met = (search.corners.gamma != asked) & ~search.failing
    search.regain(met, search.corners.gamma, asked, lambda where, gamma: attempt(where, gamma, True), steps=10)


def smooth_wider(search: Search, where: Flags) -> None:
    """Grow the reach past the neighbours around what still fails. Corners that were not wide before get γ = 0."""
    chains, start = search.chains, search.corners
    laps = np.where(chains.cyclic, 0.5, WIDEST_LAPS)
    widest = (chains.period * np.minimum(laps, WIDEST_IN_SEGMENTS / np.diff(chains.starts)))[chains.chain]
    gamma = np.where(chains.largest(start.wide)[chains.chain], start.gamma, 0.0)
    goal = np.maximum(start.reach, chains.shorter / GROWTH)
    while (growing := where & search.failing & (goal < widest)).any():
        field = chains.spread(np.minimum(GROWTH * goal, widest) * growing, 0.0 if chains.uniform else WIDE_FADE)
        search.attempt(field > search.corners.reach, field, gamma)
        goal = np.maximum(goal, field)
    # The last growth may have been more than was needed.
    for power in (1 / 2, 1 / 4, 1 / 8):
        reach = search.corners.reach
        search.attempt(reach > start.reach, np.maximum(reach / GROWTH**power, start.reach), keep_level=True)
