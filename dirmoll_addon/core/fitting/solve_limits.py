"""From what was asked for to a guide that meets the limits, as far as can be: the order of the steps, for each fit.

Pinned vertices stay sharp throughout.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Flags, Floats, dot, norm
from ..bounds.curvature import CURVATURE
from ..model.chains import Chains
from ..model.corners import Corners
from ..model.guide import Guide
from . import rods
from .belt import Belt
from .limits import Limits, lower_gamma, widen_corners
from .limits.grow_arcs import NEAR, grown
from .limits.local_search import LocalSearch
from .limits.narrow_corners import narrowed, narrowed_sizes
from .rods.rod import FARTHEST_MISS
from .taut import ROUNDS, Taut

JOG_TURN, JOG_SIZE = np.radians(30.0), 0.25
SHORTENED = 2
"""A fillet that misses its vertex by this many maximum deviations has cut off a tip, which only the radius is worth."""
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
    # Wide smoothing has left the vertices already, so it gets rods even without `relax`.
    wide = chains.largest(corners.wide)[chains.chain]
    if (shared := _shared_out(corners, limits, failing)) is not None:
        widened = lowered = shared
    else:
        skipped = np.zeros_like(wide) if chains.uniform else wide
        if limits.relax and allowance is None and not chains.uniform:
            skipped = skipped | rods.replaced_by_rods(
                chains, lower_gamma.infeasible(corners, limit, failing & ~wide), radius
            )
        widened, lowered = _searched(corners, limits, failing & ~skipped, pinned | skipped)
    if not (limits.relax or wide.any()):
        return Guide.of(widened)

    asked = Guide.of(corners)
    aims = np.where(wide, _at_vertices(asked), chains.points)
    misses, most = _misses(Guide.of(lowered), aims), _farthest(asked, aims, radius)
    cut_off = misses > most
    # A lower γ that was of no use is undone where a rod would follow the curve as it is, and where one may be refused.
    undone = np.zeros_like(wide)
    if wide.any():
        undone |= wide & chains.largest(cut_off | CURVATURE.exceeds(lowered, limit))[chains.chain]
    if allowance is not None:
        changed = (lowered.gamma != widened.gamma) | (lowered.reach != widened.reach)
        undone |= _runs_with(chains, chains.beside(changed), cut_off)
        shortened = changed & (misses > SHORTENED * allowance)
        if shortened.any():
            undone |= chains.beside(shortened & CURVATURE.exceeds(lowered, limit, shortened))
    reach, gamma = np.where(undone, [widened.reach, widened.gamma], [lowered.reach, lowered.gamma])
    guide = Guide.of(replace(corners, reach=reach, gamma=gamma))
    trouble = CURVATURE.exceeds(guide.corners, limit) | (_misses(guide, aims) > most)
    return rods.relaxed(guide, trouble & (wide | limits.relax), aims, pinned, radius, allowance)


def _shared_out(corners: Corners, limits: Limits, failing: Flags) -> Corners | None:
    """The corners sized by formula, if that is enough."""
    if corners.chains.uniform or not corners.plain.all() or limits.curvature is None:
        return None
    need = widen_corners.needed_reach(corners, limits.curvature, corners.chains.beside(failing))
    cap = widen_corners.widest_reach(corners, limits.max_deviation, failing)
    shared = widen_corners.shared(corners, failing, need, cap, corners.plain)
    return replace(corners, reach=shared) if (shared >= need).all() else None


def _searched(corners: Corners, limits: Limits, failing: Flags, pinned: Flags) -> tuple[Corners, Corners]:
    """The corners widened, and the same after `relax` has lowered their γ. It works on excerpts around the failing."""
    if not failing.any() or limits.curvature is None:
        return corners, corners
    whole, limit = corners.chains, limits.curvature
    # The paper's recipe gives a whole chain one ε.
    near = whole.largest(failing)[whole.chain] if whole.uniform else whole.beside(failing, SEARCHED)
    chains, index = whole.excerpt(near)
    pinned = pinned[index] | chains.beside(whole.cut_by(chains, index))
    part, failing = Corners(chains, corners.reach[index], corners.gamma[index], corners.kernel), failing[index]
    search = LocalSearch(part, limit, limits.max_deviation, pinned, index - whole.starts[whole.chain[index]])
    need = widen_corners.needed_reach(part, limit, chains.beside(failing))
    cap = widen_corners.widest_reach(part, limits.max_deviation, ~pinned if chains.uniform else failing)
    if chains.uniform:
        widen_corners.one_epsilon(search, need, cap)
    else:
        widen_corners.widen(search, failing, need, cap)

    def put_back() -> Corners:
        reach, gamma = corners.reach.copy(), corners.gamma.copy()
        reach[index], gamma[index] = search.corners.reach, search.corners.gamma
        return replace(corners, reach=reach, gamma=gamma)

    widened = put_back()
    if limits.relax:
        lower_gamma.lower(search)
    return widened, put_back()


def _runs_with(chains: Chains, chosen: Flags, marked: Flags) -> Flags:
    """The runs of chosen vertices that hold a marked one."""
    found = np.zeros(chains.size, dtype=bool)
    if chosen.any():
        index, starts, _ = chains.runs(chosen, chosen & chosen[chains.next])
        found[index] = np.repeat(np.logical_or.reduceat(marked[index], starts[:-1]), np.diff(starts))
    return found


def _at_vertices(guide: Guide) -> Floats:
    return guide.positions(guide.node, guide.offset)


def _misses(guide: Guide, aims: Floats) -> Floats:
    return norm(_at_vertices(guide) - aims)


def _farthest(asked: Guide, aims: Floats, radius: float) -> Floats:
    """How far the limit may take the curve from each vertex. A lower γ at a hairpin goes farther, and cuts it off."""
    return np.maximum(FARTHEST_MISS * radius, 1.01 * _misses(asked, aims))


def taut(asked: Taut, limits: Limits, pinned: Flags) -> Guide:
    chains, radius, allowance, gamma = asked.chains, limits.min_radius, limits.max_deviation, asked.gamma

    def guide_at(size: Floats) -> Guide:
        return replace(asked, size=size).belt().guide(gamma)

    fit = asked if allowance is None else replace(asked, size=narrowed_sizes(chains, asked.size, guide_at, allowance))
    belt = fit.belt()
    unlimited = belt.guide(gamma)
    if radius is None or not (failing := _too_tight(unlimited, radius) & ~pinned).any():
        return unlimited

    guide, pins = _grown(fit, belt, limits, radius, failing, pinned)
    if not limits.relax:
        return guide
    # What was not too tight can only become so where the belt has changed.
    near = chains.beside(failing, ROUNDS + NEAR) if allowance is None else np.ones_like(failing)
    trouble = CURVATURE.exceeds(guide.corners, 1 / radius, near[guide.owner])
    # A rod follows the curve, so a fillet that has retreated too far must first go back to its vertex.
    far = norm(pins - chains.points) > FARTHEST_MISS * radius
    if far.any():
        is_troubled = guide.largest(trouble.astype(float)) > 0
        far &= failing | is_troubled | (_misses(guide, chains.points) > _farthest(unlimited, chains.points, radius))
    if far.any():
        return taut(replace(asked, gamma=np.where(far, 1.0, gamma)), limits, pinned)
    return rods.relaxed(guide, trouble, chains.points, pinned, radius, allowance)


def _grown(fit: Taut, belt: Belt, limits: Limits, radius: float, failing: Flags, pinned: Flags) -> tuple[Guide, Floats]:
    """The guide with larger arcs around the failing vertices, and the points that those arcs pass through."""
    chains, gamma, free = fit.chains, fit.gamma, fit.has_corner & ~pinned
    has_rods = limits.relax and limits.max_deviation is None
    if has_rods:
        free &= ~rods.replaced_by_rods(chains, free & (gamma == 1) & _infeasible(chains, radius), radius)
    # A fillet must retreat from its vertex as it grows, and a corner of no size has nothing to grow from.
    restarted = failing & free & ((gamma < 1) | ~belt.piece.all(axis=0))
    if restarted.any():
        # Each of an arc's three pieces turns by this much, and a piece of this length just keeps the radius.
        turn = chains.turn / 3
        piece = 1.03 * radius * turn * (1 + 0.3 * turn**2)
        belt = replace(fit, least_piece=np.where(restarted, piece, 0.0)).belt()
        failing = _too_tight(belt.guide(gamma), radius)
    if (failing & free).any():
        ungrown, belt = belt, grown(belt, 1 / radius, failing & free)
        # Arcs that have grown in vain swing wide, and the rod that takes their place would start from those swings.
        if has_rods and (in_vain := _too_tight(belt.guide(gamma), radius) & free & (gamma == 1)).any():
            free &= ~rods.replaced_by_rods(chains, in_vain, radius)
            belt = grown(ungrown, 1 / radius, failing & free) if (failing & free).any() else ungrown
    if limits.max_deviation is not None:
        belt = _within(belt, gamma, limits.max_deviation)
    return belt.guide(gamma), belt.pins


def _infeasible(chains: Chains, radius: float) -> Flags:
    """Where no curve keeps the radius through the vertices, or only by a wide S through a step that is far smaller."""
    following, steep = chains.next, chains.turn > JOG_TURN
    jog = (
        (chains.span < JOG_SIZE * radius) & steep & steep[following] & (dot(chains.kink, chains.kink[:, following]) < 0)
    )
    return (chains.circle_radius < 0.9 * radius) | jog | jog[chains.previous]


def _too_tight(guide: Guide, radius: float) -> Flags:
    return guide.largest(CURVATURE.exceeds(guide.corners, 1 / radius).astype(float)) > 0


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
