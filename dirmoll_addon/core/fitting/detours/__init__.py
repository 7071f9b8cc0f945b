"""Detours: each blocked segment gets bends that take it round the obstacles.

The chains with their bends are fitted like any others. Then the guide is mapped back to the user's vertices, so that
nothing downstream sees a bend as a vertex.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Flags, Floats, Ints, dot, norm, ratio, running_total, starts_of, unroll
from ...errors import DirmollError
from ...model.chains import Chains
from ...model.corners import Corners
from ...model.guide import Guide
from ...model.obstacles import Obstacles
from ..limits.narrow_corners import ENOUGH
from . import hairpins
from .blocked import blocked, blocked_segments
from .planning import Cache, answers_for


@dataclass(frozen=True, eq=False)
class Detours:
    own: Chains
    """The user's chains, of n vertices."""
    counts: Ints
    """(n,) how many bends follow each vertex."""
    bends: Floats
    """(d, bends)"""
    replaced: Flags
    """(n,) the segments that were blocked. Others may have bends that lead from a directed end."""

    @classmethod
    def round(
        cls, chains: Chains, obstacles: Obstacles, allowance: float, cache: Cache, name: Callable[[int], str]
    ) -> "Detours | None":
        """Detours for the blocked segments, except those that would stray beyond `allowance`. None if there are none.

        `name` gives a vertex's name for an error message.
        """
        segments = np.flatnonzero(blocked_segments(chains, obstacles))
        starts, ends = chains.points[:, segments], chains.points[:, chains.next[segments]]
        counts, taken = np.zeros(chains.size, dtype=np.intp), []
        for segment, bends in zip(segments.tolist(), answers_for(starts, ends, obstacles, cache), strict=False):
            if isinstance(bends, str):
                raise DirmollError(
                    f"found no way from {name(segment)} to {name(chains.next[segment])} "
                    f"with a clearance of {obstacles.clearance:g}: {bends}"
                )
            if bends.size and _keep_near(chains, np.array([segment]), bends, allowance).all():
                counts[segment] = bends.shape[1]
                taken.append(bends)
        return cls(chains, counts, np.hstack(taken), counts > 0)._with_loops(obstacles, allowance) if taken else None

    def _with_loops(self, obstacles: Obstacles, allowance: float) -> "Detours":
        tip, bends, used = hairpins.candidates(self.chains, self.is_bend, obstacles)
        segment = self.segment[np.stack([self.chains.previous[tip], tip])]
        rows = np.flatnonzero((~used | _keep_near(self.own, segment, bends, allowance)).all(axis=0))
        rows = rows[np.unique(tip[rows], return_index=True)[1]]
        used = used[:, rows]
        # A bend on the way in is the last of its segment, and one on the way out the first.
        segment = np.append(self.segment[self.is_bend], segment[:, rows][used])
        rank = np.append(np.zeros(self.bends.shape[1]), np.broadcast_to([[1], [-1]], used.shape)[used])
        bends = np.hstack([self.bends, bends[..., rows][:, used]])[:, np.lexsort((rank, segment))]
        return Detours(self.own, np.bincount(segment, minlength=self.own.size), bends, self.replaced)

    def then(self, more: "Detours") -> "Detours":
        """These detours plus the bends that `more` has added to `self.chains`."""
        vertex = more.vertex[self.vertex]
        counts, bends = np.diff(vertex, append=more.chains.size) - 1, np.delete(more.chains.points, vertex, axis=1)
        return Detours(self.own, counts, bends, np.logical_or.reduceat(more.replaced, self.vertex))

    def levelled(self, obstacles: Obstacles) -> "Detours":
        """These detours with monotone heights: an even slope, or else the nearest monotone heights.

        A detour stays as it is if both would be blocked.
        """
        chains, segment, starts = self.chains, self.segment, starts_of(self.counts + 1)
        base, rise = self.own.points[2, segment], self.own.edge[2, segment]
        even = ratio(
            running_total(chains.edge_length, starts), np.add.reduceat(chains.edge_length, self.vertex)[segment]
        )
        share = np.clip(ratio((chains.points[2] - base) * np.sign(rise), np.abs(rise)), 0.0, 1.0)
        nearest = np.maximum.accumulate(share + 2 * segment) - 2 * segment
        found, waiting = chains.points.copy(), self.replaced.copy()
        for shares in (even, nearest):
            points, rows = chains.points.copy(), np.flatnonzero(waiting[segment])
            points[2] = base + shares * rise
            spoilt = segment[rows[blocked(points[:, rows], points[:, chains.next[rows]], obstacles)]]
            waiting = np.bincount(spoilt, minlength=self.own.size) > 0
            rows = rows[~waiting[segment[rows]]]
            found[:, rows] = points[:, rows]
            if not waiting.any():
                break
        return replace(self, bends=found[:, self.is_bend])

    @cached_property
    def vertex(self) -> Ints:
        """(n,) the index in `chains` of each of the user's vertices."""
        return starts_of(self.counts + 1)[:-1]

    @cached_property
    def segment(self) -> Ints:
        """For each vertex of `chains`, the user's segment that it starts or bends."""
        return unroll(self.counts + 1)[0]

    @cached_property
    def is_bend(self) -> Flags:
        return unroll(self.counts + 1)[1] > 0

    @cached_property
    def chains(self) -> Chains:
        """The user's chains with the bends inserted."""
        points = self.own.points[:, self.segment]
        points[:, self.is_bend] = self.bends
        return Chains(points, starts_of(self.counts + 1)[self.own.starts], self.own.cyclic, self.own.uniform)

    @cached_property
    def owner(self) -> Ints:
        """For each vertex of `chains`, the user's vertex that is nearest along the chain."""
        lengths = self.chains.edge_length
        before = running_total(lengths, starts_of(self.counts + 1))
        is_late = self.is_bend & (2 * before > np.add.reduceat(lengths, self.vertex)[self.segment])
        return np.where(is_late, self.own.next[self.segment], self.segment)

    def handed_back(self, guide: Guide) -> Guide:
        """Convert a guide for `chains` into a guide for the user's chains."""
        vertex = self.vertex
        own: Corners = replace(guide.own, chains=self.own, reach=guide.own.reach[vertex], gamma=guide.own.gamma[vertex])
        node, offset, exact = guide.node[vertex], guide.offset[vertex], guide.exact[vertex]
        return Guide(own, guide.corners, node, offset, exact, self.owner[guide.owner], self.replaced)


def _keep_near(chains: Chains, segment: Ints, bends: Floats, allowance: float) -> Flags:
    """Whether each bend lies within the allowance of its segment.

    The distance from a segment is convex, so the straights between the bends are no farther.
    """
    edge, points = chains.edge[:, segment], bends - chains.points[:, segment]
    return norm(points - edge * np.clip(dot(points, edge) / dot(edge, edge), 0.0, 1.0)) <= ENOUGH * allowance
