"""The guide of the taut fit, shaped like a belt round pulleys: an arc through each vertex, and straights between them.

Each arc is a few nodes of the guide: a middle one, and `count` more on either side, `piece` apart. Every node turns in
proportion to its reach, so the mollified arc has one curvature. The nodes of an arc are moved as one until the
mollified curve meets the vertex, which is a closed form and holds whether or not the straights have settled.

An axis of length 2 holds the half of the arc that arrives at each vertex, then the half that leaves it. An open end
that has a heading has only one half, whose first piece runs along that heading.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Ints, dot, norm, ratio, starts_of, unit, unroll
from ..model.chains import Chains
from ..model.corners import GUIDED_SHARE, Corners
from ..model.guide import Guide
from ..model.kernels import KERNELS, PLATEAU
from .course import Course
from .heights import levelled_tangents, with_heights_kept

ARRAYS = ("pins", "tangent", "straight", "piece", "count")
SIDES = np.array([[-1.0], [1.0]])
STIFFNESS = 0.75
"""When a straight turns, the arcs at its ends follow by about this share of their lengths."""


@dataclass(frozen=True, eq=False)
class Belt:
    chains: Chains
    pins: Floats
    """(d, n) the point that each arc must pass through."""
    tangent: Floats
    """(d, n) the direction of each arc at its pin."""
    straight: Floats
    """(d, n) the direction of the straight after each arc."""
    piece: Floats
    """(2, n) the distance between nodes. It is 0 where there is no arc."""
    count: Ints
    """(2, n) the number of nodes on either side of the middle one."""
    course: Course

    @classmethod
    def slack(cls, chains: Chains, course: Course) -> "Belt":
        """A belt with no arcs, which is the chain itself."""
        piece, count = np.zeros((2, chains.size)), np.ones((2, chains.size), dtype=np.intp)
        belt = cls(chains, chains.points, chains.bisector, chains.slope, piece, count, course)
        return replace(belt, tangent=belt._on_course(belt.tangent)) if course else belt

    def _on_course(self, tangent: Floats) -> Floats:
        """The tangents, adjusted to the course: levelled to keep the heights, and set to the headings at the ends."""
        headings = self.course.headings
        if self.course.keeps_heights and self.piece.any():
            tangent = levelled_tangents(self.chains, tangent, self.halves)
        return tangent if headings is None else np.where(headings.any(axis=0), headings, tangent)

    def tightened(self) -> "Belt":
        """One round towards the belt whose straights join its arcs, and whose halves have the same curvature."""
        chains, weight = self.chains, self._weight
        extent = self.extent[1] + self.extent[0][chains.next]
        straight = unit(self._joins + STIFFNESS * extent * self.straight)
        straight[:, chains.open_ends] = self.straight[:, chains.open_ends]

        angle, side = _bends(self.tangent, _on_both_sides(chains, straight))
        # (d, n) the turn of the tangent, in radians, that gives both halves the same turn per unit of length.
        swing = ratio((side * (angle * weight[::-1])).sum(axis=1), weight.sum(axis=0))
        # A hairpin's two straights are nearly opposite and do not define a plane, so it stays in its current plane.
        inward = unit(side[:, 1] - side[:, 0])
        in_plane = dot(swing, inward) * inward
        swing = in_plane + (swing - in_plane) * np.clip(2 * np.cos(angle.mean(axis=0)), 0.0, 1.0)
        return replace(self, straight=straight, tangent=self._on_course(unit(self.tangent + swing)))

    def excerpt(self, chosen: Flags) -> tuple["Belt", Ints]:
        """See `Chains.excerpt`."""
        chains, index = self.chains.excerpt(chosen)
        arrays = {name: getattr(self, name).take(index, axis=1) for name in ARRAYS}
        return Belt(chains, **arrays, course=self.course.take(index)), index

    def including(self, excerpt: "Belt", index: Ints) -> "Belt":
        """This belt with an excerpt put back."""
        arrays = {name: getattr(self, name).copy() for name in ARRAYS}
        for name, array in arrays.items():
            array[:, index] = getattr(excerpt, name)
        return Belt(self.chains, **arrays, course=self.course)

    def where(self, chosen: Flags, other: "Belt") -> "Belt":
        """This belt with the other belt's arcs at the chosen vertices."""
        arrays = {name: np.where(chosen, getattr(other, name), getattr(self, name)) for name in ARRAYS}
        return Belt(self.chains, **arrays, course=self.course)

    @cached_property
    def halves(self) -> Floats:
        """(2, n) the length of each half of an arc, up to the middle of the ramp on which its curvature falls to 0."""
        return self.extent + self.piece / 2

    @property
    def curvature(self) -> Floats:
        """An estimate of each arc's peak curvature. It peaks at the nodes, the more so the farther they turn."""
        return (self.rates * (1 + 5 / 24 * (self.rates * self.piece) ** 2)).max(axis=0)

    @cached_property
    def extent(self) -> Floats:
        """(2, n) the length from the middle node to the last one."""
        return self.count * self.piece

    @cached_property
    def spans(self) -> Floats:
        """(2, n) the length of the guide to the neighbouring middle nodes."""
        span = self.extent[1] + norm(self._joins) + self.extent[0][self.chains.next]
        return np.stack([span[self.chains.previous], span])

    @property
    def slips(self) -> Floats:
        """(2, n) by how much each straight still fails to join its two arcs."""
        slip = norm(self._joins - norm(self._joins) * self.straight)
        return np.stack([slip[self.chains.previous], slip])

    @cached_property
    def rates(self) -> Floats:
        """(2, n) the turn per unit of length."""
        return ratio(self._bends[0], self._weight)

    def guide(self, gamma: Floats) -> Guide:
        chains = self.chains
        own = Corners(chains, (self.extent + GUIDED_SHARE * self.piece).max(axis=0), gamma, KERNELS["bump"])
        if not self.piece.any():
            return Guide.of(own)
        before, after = np.where(self.piece > 0, self.count, 0)
        # (nodes,) each node's vertex, its rank counted from the middle node, and the half that it is in.
        owner, rank = unroll(before + 1 + after)
        rank -= before[owner]
        half = (rank > 0).astype(np.intp)
        _, side = self._bends
        run = _run(
            self.tangent[:, owner],
            side[:, half, owner],
            self._first_angles[half, owner],
            (self.rates * self.piece)[half, owner],
            np.abs(rank),
        )
        points = self.pins[:, owner] + (self._lift[:, owner] + np.sign(rank) * self.piece[half, owner] * run)
        nodes = Chains(points, starts_of(before + 1 + after)[chains.starts], chains.cyclic)
        reach = GUIDED_SHARE * np.minimum(nodes.shorter, np.where(rank, self.piece[half, owner], self._middle[owner]))
        corners = Corners(nodes, reach, np.zeros(nodes.size), KERNELS["bump"], np.ones(nodes.size, dtype=bool))
        exact = (self.pins == chains.points).all(axis=0)
        guide = Guide(own, corners, np.flatnonzero(rank == 0), np.zeros(chains.size), exact, owner)
        return with_heights_kept(guide, self.course.directed(chains))[0] if self.course.keeps_heights else guide

    @cached_property
    def _middle(self) -> Floats:
        """The reach of the middle node."""
        return self.piece.min(axis=0)

    @cached_property
    def _weight(self) -> Floats:
        """(2, n) the sum of the reaches in each half. Each half gets half of the middle node's."""
        return self.extent + self._middle / 2

    @cached_property
    def _bends(self) -> tuple[Floats, Floats]:
        return _bends(self.tangent, _on_both_sides(self.chains, self.straight))

    @cached_property
    def _first_angles(self) -> Floats:
        """(2, n) the angles from the tangent to the two pieces that meet at the middle node."""
        return self.rates * self._middle / 2

    @cached_property
    def _lift(self) -> Floats:
        """(d, n) the vector from each pin to its middle node. The curve misses that node by kink · reach · h(0)."""
        angle, (_, side) = self._first_angles, self._bends
        pieces = np.cos(angle) * self.tangent[:, None] + np.sin(angle) * side
        return (pieces[:, 0] - pieces[:, 1]) * (GUIDED_SHARE * PLATEAU.cut * self._middle)

    @cached_property
    def _joins(self) -> Floats:
        """(d, n) the vector from the last node of each arc to the first node of the next."""
        run = _run(self.tangent[:, None], self._bends[1], self._first_angles, self.rates * self.piece, self.count)
        ends, following = self._lift[:, None] + SIDES * self.piece * run, self.chains.next
        return (self.pins.take(following, axis=1) - self.pins) + ends[:, 0].take(following, axis=1) - ends[:, 1]


def fillet_inset(chains: Chains, piece: Floats) -> Floats:
    """(d, n) the vector from each vertex to the pin at which an arc of three nodes is a fillet of both edges."""
    half_turn = chains.turn / 2
    along, inward = np.cos(half_turn / 3), np.sin(half_turn / 3) * (1 - 2 * GUIDED_SHARE * PLATEAU.cut)
    return unit(chains.kink) * piece * (along * np.tan(half_turn) - inward)


def _on_both_sides(chains: Chains, straight: Floats) -> Floats:
    return np.stack([straight.take(chains.previous, axis=1), straight], axis=1)


def _bends(tangent: Floats, straights: Floats) -> tuple[Floats, Floats]:
    """The angle from the tangent to each straight, and the direction (d, 2, n) in which the tangent turns to get there.

    Measured from the tangent, the two halves of a hairpin can add up to more than 180°.
    """
    along = dot(straights, tangent[:, None])
    side = straights - along * tangent[:, None]
    size = norm(side)
    return np.arctan2(size, along), ratio(side, size)


def _run(tangent: Floats, side: Floats, first: Floats, step: Floats, count: Ints) -> Floats:
    """The sum of `count` unit vectors, at the angles first, first + step... from the tangent towards the side."""
    middle = first + (count - 1) * step / 2
    # Sines are most of a round's cost, so they are skipped when no sum has more than one vector.
    length = count * np.sinc(count * step / (2 * np.pi)) / np.sinc(step / (2 * np.pi)) if count.max() > 1 else count
    return length * (np.cos(middle) * tangent + np.sin(middle) * side)
