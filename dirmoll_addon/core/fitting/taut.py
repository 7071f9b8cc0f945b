"""The taut fit: how large the arcs of the belt are, and where they pass."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Ints, ratio
from ..bounds.curvature import CUSP
from ..model.chains import Chains
from ..model.corners import CLAMPED_SHARE
from .belt import Belt, fillet_inset
from .course import Course

ROUNDS = 10
"""The number of rounds is fixed, so that an edit affects a fixed number of vertices and the curve never jumps."""
LEAST_BESIDE_A_HAIRPIN = 0.2
RESOLVED = 1e-11
"""Nodes closer than this share of their coordinates would have no direction, so such a corner stays sharp."""
MORE_NODES, STEEP = 2, np.radians(45.0)
BESIDE_A_CLIFF = np.radians([30.0, 90.0]), (1.0, 0.45)
"""Full arcs at both ends of a steep leg would make it overhang, so they take only this share of their room."""
SHORTEST_END = 1e-6
"""The shortest piece at a directed end, as a share of its segment. With no piece, the direction would be lost."""


@dataclass(frozen=True, eq=False)
class Taut:
    chains: Chains
    size: Floats
    """ε, or with `by_reach` a distance."""
    gamma: Floats
    by_reach: bool
    course: Course
    least_piece: Floats | float = 0.0
    """The piece length that a minimum radius needs on each arc. It applies where there is room."""

    def belt(self) -> Belt:
        belt = replace(Belt.slack(self.chains, self.course), pins=self._pins)
        if self.course:
            belt = replace(belt, count=belt.count * self._count)
        spans = np.stack([self.chains.span[self.chains.previous], self.chains.span])
        for _ in range(ROUNDS):
            belt = replace(belt, piece=self._pieces(spans))
            spans, belt = belt.spans, belt.tightened()
        return belt

    def _pieces(self, spans: Floats) -> Floats:
        """(2, n) the distance between the nodes of each arc. At a third of a span, two arcs fill that span."""
        if self.course.headings is not None:
            spans = np.where(self._has_leg, spans, spans[::-1])
        shorter = spans.min(axis=0)
        if self.by_reach:
            through = np.broadcast_to(np.minimum(self.size / 2, self._fullest * shorter / 3), spans.shape)
        else:
            # A sliver of straight between full arcs would show as a ripple, so the longer half takes it up.
            excess = ratio(spans, shorter, 1.0) - 1
            taken_up = np.interp(excess, (0, 0.25, 0.75), (0, 0.25, 0)) * np.interp(self._fill, (0.8, 1), (0, 1))
            through = self._fill * shorter / 3 * (1 + taken_up)
        through = np.maximum(through, np.minimum(self.least_piece, self._fullest * shorter / 3))
        pieces = self.gamma * through + (1 - self.gamma) * self._fillet_piece
        pieces = np.where(pieces.min(axis=0) > self.smallest, pieces, 0.0)
        if not self.course:
            return pieces
        pieces = np.where(self.directed, through * self._has_leg, pieces)
        return np.maximum(pieces * 1.5 / (self._count + 0.5), self.least)

    @cached_property
    def _count(self) -> Ints:
        """The nodes on each half arc. A half that makes a whole turn alone needs more, to keep its curvature even."""
        return np.where(self.directed | (self._levelling > STEEP), MORE_NODES, 1)

    @cached_property
    def _levelling(self) -> Floats:
        """If the heights are kept, the angle by which one leg of each vertex is steeper than the other."""
        if not self.course.keeps_heights:
            return np.zeros(self.chains.size)
        before, after = np.arcsin(np.clip([self.chains.slope_before[2], self.chains.slope[2]], -1.0, 1.0))
        return np.abs(np.abs(after) - np.abs(before))

    @cached_property
    def directed(self) -> Flags:
        return self.course.directed(self.chains)

    @cached_property
    def least(self) -> Floats:
        """(2, n) the least length of the pieces, however far a limit narrows the arcs."""
        return self.directed * self._has_leg * np.maximum(SHORTEST_END * self.chains.shorter, self.smallest)

    @cached_property
    def _has_leg(self) -> Flags:
        """(2, n) false on the outer side of an open end."""
        return np.stack([self.chains.previous, self.chains.next]) != np.arange(self.chains.size)

    @cached_property
    def smallest(self) -> Floats:
        """(n,) the shortest piece that the coordinates and the knots can resolve."""
        return RESOLVED * np.maximum(np.abs(self.chains.points).max(axis=0), self.chains.knots + self.chains.shorter)

    @cached_property
    def has_corner(self) -> Flags:
        """The vertices that get an arc. An open end gets one only if directed, and a full reversal stays a cusp."""
        return ~self.chains.is_end & (self.chains.slowest >= CUSP) | self.directed

    @cached_property
    def _fullest(self) -> Floats:
        """The largest share of its span that a corner may take.

        It falls to nothing as the chain doubles back, so that the tips of a zigzag do not swell into each other, and
        the curve does not jump when a hairpin changes sides. Beside a hairpin it falls too, so that the corner's
        straight does not cross the hairpin's other leg.
        """
        chains, cosine = self.chains, self.chains.slowest
        # (n,) lengths: about half the gap between the legs of the narrower neighbour, and how far a full arc swells.
        opening = np.minimum((cosine * chains.span)[chains.previous], cosine[chains.next] * chains.span)
        bulge = chains.shorter * ratio(1 - cosine, chains.turn / 2)
        clear = np.clip(ratio(opening, bulge, 1.0), LEAST_BESIDE_A_HAIRPIN, 1.0)
        if self.course.keeps_heights:
            clear = np.minimum(clear, np.interp(self._levelling, *BESIDE_A_CLIFF))
        return np.where(self.has_corner, np.minimum(2 * cosine, clear), 0.0)

    @cached_property
    def _fill(self) -> Floats:
        return np.minimum(self.size / CLAMPED_SHARE, 1.0) * self._fullest

    @cached_property
    def _fillet_piece(self) -> Floats:
        """(n,) the piece length at γ = 0, where the size measures how much of each edge the arc replaces."""
        chains, following = self.chains, self.chains.next
        # (n,) the distance from the vertex to the arc's last node, in pieces.
        leg = np.cos(chains.turn / 6) / np.maximum(chains.slowest, CUSP)
        fullest = np.where(self.has_corner & ~self.directed, chains.shorter / (2 * leg + 1), 0.0)
        if self.by_reach:
            piece = np.minimum(self.size / 2, fullest)
        else:
            piece = np.minimum(self.size / CLAMPED_SHARE, 1.0) * fullest
        piece = np.maximum(piece, np.minimum(self.least_piece, fullest))
        # The straight between two arcs must be as long as the longer of their pieces.
        taken = leg * piece + (leg * piece)[following] + np.maximum(piece, piece[following])
        fits = np.minimum(ratio(chains.span, taken, 1.0), 1.0)
        piece = piece * np.minimum(fits, fits[chains.previous])
        return np.where(piece > self.smallest, piece, 0.0)

    @cached_property
    def _pins(self) -> Floats:
        inset = (1 - self.gamma) * fillet_inset(self.chains, self._fillet_piece)
        if self.course.keeps_heights:
            inset[2] = 0.0
        return self.chains.points + inset
