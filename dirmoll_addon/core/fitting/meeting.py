"""From what was asked for to a guide that meets the limits, as far as can be: the order of the steps, for each fit.

Pinned vertices stay sharp throughout.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Flags, Floats, norm
from ..bounds.curvature import CURVATURE
from ..model.corners import Corners
from ..model.guide import Guide
from . import rods
from .belt import Belt
from .limits import Limits, lowering, widening
from .limits.growing import NEAR, grown
from .limits.narrowing import narrowed, narrowed_sizes
from .limits.search import Search
from .taut import ROUNDS, Taut

SEARCHED = 6
"""The search looks at this many vertices to either side of one that fails, and leaves the outer two alone."""


def on_edges(corners: Corners, limits: Limits, pinned: Flags) -> Guide:
    """Peak curvature is not monotone in the reach once corners overlap, so only lone ones are sized by formula."""
    chains, radius, allowance = corners.chains, limits.min_radius, limits.max_deviation
    if allowance is not None:
        corners = narrowed(corners, allowance)
    if radius is None:
        return Guide.of(corners)
    limit = 1 / radius
    failing = CURVATURE.exceeds(corners, limit) & ~pinned
    if not failing.any():
        return Guide.of(corners)
    if not chains.uniform and corners.plain.all():
        need = widening.needed_reach(corners, limit, chains.beside(failing))
        shared = widening.shared(
            corners, failing, need, widening.widest_reach(corners, allowance, failing), corners.plain
        )
        if (shared >= need).all():
            return Guide.of(replace(corners, reach=shared))

    # Wide smoothing has left the vertices already.
    wide = chains.largest(corners.wide)[chains.chain]
    skipped = wide & (not chains.uniform)
    if limits.relax and allowance is None and not chains.uniform:
        skipped = skipped | rods.claimed(chains, lowering.hopeless(corners, limit, failing & ~wide), radius)
    sized = _searched(corners, limits, failing & ~skipped, pinned | skipped)
    if not (limits.relax or wide.any()):
        return Guide.of(sized)

    aims, found = (Guide.of(each).positions(np.arange(chains.size), np.zeros(chains.size)) for each in (corners, sized))
    # A lower γ can cut a hairpin off far from its tip.
    trouble = CURVATURE.exceeds(sized, limit) | (norm(found - aims) > rods.FARTHEST_MISS * radius)
    sized = replace(sized, gamma=np.where(wide & chains.largest(trouble)[chains.chain], corners.gamma, sized.gamma))
    return rods.relaxed(Guide.of(sized), trouble & (wide | limits.relax), aims, pinned, radius, allowance)


def _searched(corners: Corners, limits: Limits, failing: Flags, pinned: Flags) -> Corners:
    """Widen corners, and with `relax` lower their γ, in excerpts around the failing ones."""
    if not failing.any() or limits.curvature is None:
        return corners
    whole, limit = corners.chains, limits.curvature
    # The paper's recipe gives a whole chain one ε.
    near = whole.largest(failing)[whole.chain] if whole.uniform else whole.beside(failing, SEARCHED)
    chains, index = whole.excerpt(near)
    pinned = pinned[index] | chains.beside(whole.cut_by(chains, index))
    part, failing = Corners(chains, corners.reach[index], corners.gamma[index], corners.kernel), failing[index]
    search = Search(part, limit, limits.max_deviation, pinned, index - whole.starts[whole.chain[index]])
    need = widening.needed_reach(part, limit, chains.beside(failing))
    cap = widening.widest_reach(part, limits.max_deviation, ~pinned if chains.uniform else failing)
    if chains.uniform:
        widening.one_epsilon(search, need, cap)
    else:
        widening.widen(search, failing, need, cap)
    if limits.relax:
        lowering.lower_gamma(search)
    reach, gamma = corners.reach.copy(), corners.gamma.copy()
    reach[index], gamma[index] = search.corners.reach, search.corners.gamma
    return replace(corners, reach=reach, gamma=gamma)


def taut(asked: Taut, limits: Limits, pinned: Flags) -> Guide:
    chains, radius, allowance, gamma = asked.chains, limits.min_radius, limits.max_deviation, asked.gamma

    def guide_at(size: Floats) -> Guide:
        return replace(asked, size=size).belt().guide(gamma)

    fit = asked if allowance is None else replace(asked, size=narrowed_sizes(chains, asked.size, guide_at, allowance))
    belt = fit.belt()
    guide = belt.guide(gamma)
    if radius is None or not (failing := _too_tight(guide, radius) & ~pinned).any():
        return guide

    # What was not too tight can only become so where the belt changes.
    near = chains.beside(failing, ROUNDS + NEAR) if allowance is None else np.ones_like(failing)
    free = fit.has_corner & ~pinned
    if limits.relax and allowance is None:
        free &= ~rods.claimed(chains, free & (gamma == 1) & (chains.circle_radius < 0.9 * radius), radius)
    if (start := failing & free & ((gamma < 1) | ~belt.piece.all(axis=0))).any():
        # A fillet must retreat from its vertex as it grows, and a corner of no size has nothing to grow from.
        turn = chains.turn / 3
        belt = replace(fit, least_piece=np.where(start, 1.03 * radius * turn * (1 + 0.3 * turn**2), 0.0)).belt()
        failing = _too_tight(belt.guide(gamma), radius)
    if (failing & free).any():
        belt = grown(belt, 1 / radius, failing & free)
    if allowance is not None:
        belt = _within(belt, gamma, allowance)
    guide = belt.guide(gamma)
    if not limits.relax:
        return guide
    trouble = CURVATURE.exceeds(guide.corners, 1 / radius, near[guide.owner])
    return rods.relaxed(guide, trouble, belt.pins, pinned, radius, allowance)


def _too_tight(guide: Guide, radius: float) -> Flags:
    return guide.largest(CURVATURE.peaks(guide.corners, limit=1 / radius, floor=1 / radius)) > 1 / radius


def _within(belt: Belt, gamma: Floats, allowance: float) -> Belt:
    """The belt with its arcs scaled down where they have grown past the allowance."""
    chains = belt.chains

    def scaled(scale: Floats) -> Belt:
        if (scale == 1).all():
            return belt
        piece = np.where(scale > 1e-6, scale * belt.piece, 0.0)
        found = replace(belt, piece=piece, pins=chains.points + scale * (belt.pins - chains.points))
        for _ in range(ROUNDS):
            found = found.tightened()
        return found

    return scaled(narrowed_sizes(chains, np.ones(chains.size), lambda scale: scaled(scale).guide(gamma), allowance))
