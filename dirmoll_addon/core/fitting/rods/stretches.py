"""Which stretches of a guide are replaced by rods, and where the rods join the rest."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Flags, Floats, Ints, ratio, running_total, starts_of
from ...model.chains import Chains
from ...model.corners import Corners
from ..limits.widen_corners import needed_reach
from .rod import SPACING

MOST_YIELDS = 8
"""The most corners in a row that join a stretch only because their neighbour did."""


@dataclass(frozen=True, eq=False)
class Stretches:
    """k runs of a guide's nodes. An axis of length 2 holds the start of each run, then its end."""

    corners: Corners
    """The guide's corners, with those next to a stretch narrowed to make room for it."""
    nodes: Ints
    starts: Ints
    cyclic: Flags
    """The stretches that are a whole ring."""
    hinged: Flags
    """(2, k) whether the rod reaches its neighbour, an open end or a sharp vertex, and is free to turn there."""
    inset: Floats
    """(2, k) how much of the parameter lies between the neighbour and the stretch. It is 0 if hinged."""
    lead: Floats
    """(2, k) how far from the neighbour the rod begins. At a directed end that may be past the next node."""

    @classmethod
    def around(
        cls, corners: Corners, trouble: Flags, stops: Flags, directed: Flags, radius: float, margin: float
    ) -> "Stretches":
        """The stretches of the `trouble` nodes and all nodes within the distance `margin`. None passes a stop.

        A rod leaves a `directed` stop along the segment that is there.
        """
        chains, spacing = corners.chains, SPACING * radius
        corners, gone, lead = _making_room(corners, trouble, stops, radius, margin)
        # Two rods share a segment only if it has room for a straight between them.
        covered = gone & gone[chains.next] & (chains.edge_length < lead + lead[chains.next] + 6 * spacing)
        nodes, starts, cyclic = chains.runs(gone, covered)
        # The margin reaches across a stop, where there may be nothing to fix.
        counts = np.diff(starts)
        needed = np.logical_or.reduceat((trouble | ~stops[chains.previous] & ~stops[chains.next])[nodes], starts[:-1])
        nodes, starts, cyclic = nodes[np.repeat(needed, counts)], starts_of(counts[needed]), cyclic[needed]
        loose = cls(corners, nodes, starts, cyclic, np.zeros(0, dtype=bool), np.zeros(0), np.zeros(0))

        neighbour, speed = loose.neighbour, chains.speed[loose.segment]
        wanted, step = chains.span[loose.segment] - lead[loose.ends] / speed, spacing / speed
        width = np.where(gone[neighbour], 0.0, corners.width[neighbour])
        if chains.uniform:
            least = width + 2 * step
        else:
            # The ramp of an arc's last node may overlap the rod's first. The tail of any other corner may not.
            least = np.where(corners.is_guided[neighbour], np.maximum(width, step), width + step)
        hinged = stops[neighbour] & ~directed[neighbour] & (wanted < 2 * step)
        lead = np.where(hinged, 0.0, np.maximum(wanted, least))
        inset = np.where(directed[neighbour], np.minimum(lead, 0.9 * chains.span[loose.segment]), lead)
        return replace(loose, hinged=hinged, inset=inset, lead=lead)

    def __len__(self) -> int:
        return len(self.cyclic)

    @cached_property
    def ends(self) -> Ints:
        """(2, k) the first and the last node of each stretch."""
        return self.nodes[np.stack([self.starts[:-1], self.starts[1:] - 1])]

    @cached_property
    def neighbour(self) -> Ints:
        """(2, k) the nodes just before and just after each stretch."""
        chains = self.corners.chains
        return np.stack([chains.previous[self.ends[0]], chains.next[self.ends[1]]])

    @cached_property
    def segment(self) -> Ints:
        """(2, k) the segments on which each stretch starts and ends."""
        return np.stack([self.neighbour[0], self.ends[1]])

    @cached_property
    def joined(self) -> Flags:
        """(2, k) the ends at which the rod must run along `segment`."""
        return ~self.hinged & ~self.cyclic

    @property
    def headings(self) -> Floats:
        """(d, 2, k) the direction of `segment`, and zero where the rod is not joined to it."""
        chains = self.corners.chains
        return chains.edge[:, self.segment] / chains.edge_length[self.segment] * self.joined

    @property
    def joints(self) -> Floats:
        """(d, 2, k) the points on `segment` at which each rod begins and ends."""
        chains = self.corners.chains
        return chains.points[:, self.neighbour] + self.lead * [[1], [-1]] * chains.slope[:, self.segment]

    @cached_property
    def knots(self) -> Floats:
        """The parameter of each node, measured from the first node of its stretch."""
        return running_total(self.corners.chains.span[self.nodes], self.starts)

    @cached_property
    def range(self) -> tuple[Floats, Floats]:
        """Where each stretch begins and ends, on the same scale as `knots`."""
        span = self.corners.chains.span[self.segment]
        before, after = span - self.inset
        return np.where(self.cyclic, 0.0, -before), self.knots[self.starts[1:] - 1] + np.where(
            self.cyclic, span[1], after
        )


def _making_room(
    corners: Corners, trouble: Flags, stops: Flags, radius: float, margin: float
) -> tuple[Corners, Flags, Floats]:
    """Narrow the corners that reach too close to a stretch. One that would then be too tight joins the stretch.

    Return the corners, the nodes that rods replace, and how far to either side of each node its rod should extend.
    """
    chains, spacing = corners.chains, SPACING * radius
    onward, segment = np.stack([chains.next, chains.previous]), np.stack([np.arange(chains.size), chains.previous])
    near = Chains(chains.points, chains.starts, chains.cyclic).spread(np.where(trouble, margin, 0.0), 1.0)
    # The rod needs some length to make the turn of each corner that it replaces.
    turning = np.where(corners.is_guided, 0.0, 1.5 * radius * np.minimum(chains.turn, 1.0))
    for _ in range(MOST_YIELDS):
        gone = (near > 0) & ~stops
        room = chains.span[segment] - ratio(np.maximum(near - margin / 2, turning)[onward], chains.speed[segment])
        room = np.where(gone[onward], room, np.inf).min(axis=0)
        crowded = ~gone & corners.active & (room < corners.reach)
        yielding = crowded & (room < _least_reach(corners, radius, crowded))
        if not yielding.any():
            break
        near = np.where(yielding, spacing / 2, near)
    lead = np.maximum.reduce([near, 2 * turning, np.where(corners.is_guided, corners.width, 0.0)]) + spacing
    return replace(corners, reach=np.where(crowded & ~yielding, room, corners.reach)), (near > 0) & ~stops, lead


def _least_reach(corners: Corners, radius: float, where: Flags) -> Floats:
    """The least reach at which the chosen corners keep the radius. It is doubled for an arc's nodes, which overlap."""
    chains, guided = corners.chains, corners.is_guided
    on_arc = 2 * radius * ratio(chains.kink_size, chains.slowest**2, np.inf)
    return np.where(guided, on_arc, needed_reach(corners, 1 / radius, where & ~guided))
