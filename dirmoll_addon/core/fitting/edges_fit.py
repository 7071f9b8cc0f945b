"""The steps of `solve_limits` for the paper's curve, whose straights lie on the edges."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats
from ..bounds.curvature import CURVATURE
from ..model.chains import Chains
from ..model.corners import Corners
from ..model.guide import Guide
from . import rods
from .limits import lower_gamma, widen_corners
from .limits.local_search import LocalSearch
from .limits.narrow_corners import narrowed_sizes
from .limits.regions import Region
from .problem import Problem, Widened, allowed_misses, at_vertices, misses

SHORTENED = 2
"""A fillet that misses its vertex by this many maximum deviations cuts off a tip, and is undone if still too tight."""
SEARCHED = 6
"""The search looks at this many vertices to either side of one that fails, and leaves the outer two alone."""


@dataclass(frozen=True, eq=False)
class EdgesFit:
    corners: Corners

    @cached_property
    def guide(self) -> Guide:
        return Guide.of(self.corners)

    def through(self, vertices: Flags) -> "EdgesFit":
        return EdgesFit(replace(self.corners, gamma=np.where(vertices, 1.0, self.corners.gamma)))

    def narrowed(self, region: Region) -> "EdgesFit":
        asked, chains = self.corners, self.corners.chains

        def guide_at(reach: Floats) -> Guide:
            return Guide.of(replace(asked, reach=reach))

        wide = chains.largest(asked.wide)[chains.chain]
        return EdgesFit(replace(asked, reach=narrowed_sizes(chains, asked.reach, guide_at, region, wide)))

    def widened(self, problem: Problem, failing: Flags) -> Widened:
        """Widen the failing corners: by formula if they stay apart, and otherwise by a search.

        Once corners overlap, the peak curvature is not monotone in the reach.
        """
        corners, chains = self.corners, self.corners.chains
        # Wide smoothing misses the vertices anyway, so it gets rods even without `relax`.
        wide = chains.largest(corners.wide)[chains.chain]
        if (shared := _shared_out(corners, problem, failing)) is not None:
            widened = lowered = shared
        else:
            skipped = np.zeros_like(wide) if chains.uniform else wide
            if problem.relax and not problem.region.is_tube and not chains.uniform:
                infeasible = lower_gamma.infeasible(corners, problem.curvature, failing & ~wide)
                skipped = skipped | rods.replaced_by_rods(chains, infeasible, problem.radius)
            widened, lowered = _searched(corners, problem, failing & ~skipped, problem.pinned | skipped)
        if not (problem.relax or wide.any()):
            return Widened(Guide.of(widened), chains.points)

        aims = np.where(wide, at_vertices(self.guide), chains.points)
        most = allowed_misses(self.guide, aims, problem.radius)
        undone = _lowered_in_vain(widened, lowered, problem, wide, misses(Guide.of(lowered), aims), most)
        reach, gamma = np.where(undone, [widened.reach, widened.gamma], [lowered.reach, lowered.gamma])
        guide = Guide.of(replace(corners, reach=reach, gamma=gamma))
        unsolved = CURVATURE.exceeds(guide.corners, problem.curvature) | (misses(guide, aims) > most)
        return Widened(guide, aims, unsolved & (wide | problem.relax))


def _lowered_in_vain(
    widened: Corners, lowered: Corners, problem: Problem, wide: Flags, missed: Floats, most: Floats
) -> Flags:
    """The vertices at which to undo a lower γ, because it cut off the vertex or failed to meet the radius.

    This matters only under wide smoothing, where a rod follows the curve as it is, and under a maximum deviation, where
    a rod may be refused.
    """
    chains, limit, cut_off = widened.chains, problem.curvature, missed > most
    undone = np.zeros_like(wide)
    if wide.any():
        undone |= wide & chains.largest(cut_off | CURVATURE.exceeds(lowered, limit))[chains.chain]
    if problem.region.is_tube:
        changed = (lowered.gamma != widened.gamma) | (lowered.reach != widened.reach)
        undone |= _runs_with(chains, chains.beside(changed), cut_off)
        shortened = changed & (missed > SHORTENED * problem.region.width)
        if shortened.any():
            undone |= chains.beside(shortened & CURVATURE.exceeds(lowered, limit, shortened))
    return undone


def _shared_out(corners: Corners, problem: Problem, failing: Flags) -> Corners | None:
    """The corners sized by formula, or None if that does not meet the limits."""
    if corners.chains.uniform or not corners.plain.all():
        return None
    need = widen_corners.needed_reach(corners, problem.curvature, corners.chains.beside(failing))
    cap = widen_corners.widest_reach(corners, problem.region, failing)
    shared = widen_corners.shared(corners, failing, need, cap, corners.plain)
    found = replace(corners, reach=shared)
    return found if (shared >= need).all() and not problem.region.outside(Guide.of(found)).any() else None


def _searched(corners: Corners, problem: Problem, failing: Flags, pinned: Flags) -> tuple[Corners, Corners]:
    """The widened corners, before and after `relax` has lowered their γ.

    The search works on excerpts around the failing vertices.
    """
    if not failing.any():
        return corners, corners
    whole, limit = corners.chains, problem.curvature
    # The paper's recipe gives a whole chain one ε.
    near = whole.largest(failing)[whole.chain] if whole.uniform else whole.beside(failing, SEARCHED)
    chains, index = whole.excerpt(near)
    pinned = pinned[index] | chains.beside(whole.cut_by(chains, index))
    part, failing = Corners(chains, corners.reach[index], corners.gamma[index], corners.kernel), failing[index]
    region = problem.region.excerpt(chains, index)
    search = LocalSearch(part, limit, region, pinned, index - whole.starts[whole.chain[index]])
    need = widen_corners.needed_reach(part, limit, chains.beside(failing))
    cap = widen_corners.widest_reach(part, region, ~pinned if chains.uniform else failing)
    if chains.uniform:
        widen_corners.one_epsilon(search, need, cap)
    else:
        widen_corners.widen(search, failing, need, cap)

    def put_back() -> Corners:
        reach, gamma = corners.reach.copy(), corners.gamma.copy()
        reach[index], gamma[index] = search.corners.reach, search.corners.gamma
        return replace(corners, reach=reach, gamma=gamma)

    widened = put_back()
    if problem.relax:
        lower_gamma.lower(search)
    return widened, put_back()


def _runs_with(chains: Chains, chosen: Flags, marked: Flags) -> Flags:
    """The runs of `chosen` vertices that contain a `marked` vertex."""
    found = np.zeros(chains.size, dtype=bool)
    if chosen.any():
        index, starts, _ = chains.runs(chosen, chosen & chosen[chains.next])
        found[index] = np.repeat(np.logical_or.reduceat(marked[index], starts[:-1]), np.diff(starts))
    return found
