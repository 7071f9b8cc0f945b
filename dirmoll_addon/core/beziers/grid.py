"""A coordinate along all the curves in which every bend has about the same size, however small it is."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Ints, ratio, run_starts
from ..model.chains import Chains, Places
from ..model.guide import Guide

SHORT = 0.1
"""A straight shorter than this share of the bends beside it counts as part of them."""
NARROW = 0.6
"""A corner that ends within this share of its cell gets a cell of its own."""
VISIBLE_TURN = np.radians(3.0)


@dataclass(frozen=True, eq=False)
class Grid:
    """The guide's segments, cut into cells. Cell k has the coordinates from k to k + 1."""

    segment: Ints
    start: Floats
    """The offset along its segment at which each cell starts."""
    width: Floats
    straight: Flags
    anchor: Flags
    """The cells that begin at one of the guide's anchors."""

    @classmethod
    def of(cls, guide: Guide) -> "Grid":
        corners, chains = guide.corners, guide.corners.chains
        span, ahead, behind = chains.span, corners.ahead, corners.behind
        apart = corners.gap > SHORT * (ahead + behind)
        first, second = np.where(apart, [ahead, span - behind], corners.border)
        # A narrow corner may lie under a wider one, or share its cell with a short straight.
        own, following = corners.width, corners.width[chains.next]
        inner = np.where(own < NARROW * first, own, 0.0)
        outer = np.where(following < NARROW * (span - second), span - following, span)
        edges = np.stack([np.zeros_like(span), inner, first, second, outer, span], axis=1)
        width = np.diff(edges, axis=1)
        used = width > 0
        # The last vertex of an open chain gets an empty cell, and so a coordinate.
        used[span == 0, 2] = True
        segment, kind = np.nonzero(used)
        start = edges[segment, kind]
        return cls(segment, start, width[used], kind == 2, guide.anchors[segment] & (start == 0))

    def __len__(self) -> int:
        return len(self.segment)

    def places(self, at: Floats) -> Places:
        cell = np.minimum(at.astype(np.intp), len(self) - 1)
        return self.segment[cell], self.start[cell] + (at - cell) * self.width[cell]

    def straights(self, chains: Chains) -> tuple[Ints, Flags]:
        """The coordinates at which straights begin and end, in order, and whether each straight is clearly visible.

        The other straights are short, or lie between turns as slight as those of a dense chain. One cubic may cover
        such a straight together with the bends beside it.
        """
        runs = run_starts(2 * np.cumsum(self.anchor) + self.straight)
        begins, ends = runs[:-1], runs[1:]
        length, joined = np.add.reduceat(self.width, begins), ~self.anchor[begins]
        share = ratio(length, np.roll(length, 1) * joined + np.roll(length * joined, -1), 1.0)
        kept = self.straight[begins] & (share > SHORT)
        begins, ends = begins[kept], ends[kept]
        turn = np.maximum(chains.turn[self.segment[begins]], chains.turn[chains.next[self.segment[ends - 1]]])
        visible = turn * np.minimum(share[kept], 1.0) > VISIBLE_TURN
        return np.stack([begins, ends], axis=1).ravel(), np.repeat(visible, 2)
