"""A guide holds the chains that are mollified, which may differ from the user's, and the map between the two."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Ints, raise_to
from .chains import Chains
from .corners import Corners


@dataclass(frozen=True, eq=False)
class Guide:
    """The user's chains have n vertices. The guide's own m vertices are called nodes."""

    own: Corners
    """The user's chains, with the size and the γ that each corner ended up with."""
    corners: Corners
    """The chains that are mollified, with their corners."""
    node: Ints
    """(n,) the node at each vertex's knot, or the last one before it."""
    offset: Floats
    """(n,) how much of the parameter lies between that node and the knot."""
    exact: Flags
    """(n,) the vertices that the guide was placed to hit. The curve is snapped to them, to remove rounding error."""
    owner: Ints
    """(m,) the vertex in whose stretch each node lies."""
    detoured: Flags | None = None
    """(n,) the vertices whose segment a detour has replaced, if there are any."""

    @classmethod
    def of(cls, corners: Corners) -> "Guide":
        """A guide for chains that are mollified as they are, so that each vertex is its own node."""
        size = corners.chains.size
        index = np.arange(size)
        return cls(corners, corners, index, np.zeros(size), np.zeros(size, dtype=bool), index)

    @property
    def chains(self) -> Chains:
        return self.own.chains

    @property
    def is_chain(self) -> bool:
        return self.corners is self.own

    @cached_property
    def knots(self) -> Floats:
        return self.corners.chains.knots[self.node] + self.offset

    @cached_property
    def anchors(self) -> Flags:
        """The nodes that get a sample however the curve is sampled."""
        chains = self.corners.chains
        anchors = self.corners.sharp.copy()
        anchors[self.node] = anchors[chains.starts[:-1]] = anchors[chains.open_ends] = True
        return anchors

    def positions(self, segment: Ints, offset: Floats) -> Floats:
        """(d, places) points of the curve."""
        found = self.corners.terms.derivatives(segment, offset, range(1))[0]
        found += self.corners.chains.points.take(segment, axis=1)
        if self.exact.any():
            vertex = self.owner[segment]
            hit = (offset == 0) & self.exact[vertex] & (self.node[vertex] == segment)
            found[:, hit] = self.chains.points[:, vertex[hit]]
        return found

    def largest(self, values: Floats) -> Floats:
        """From a value on the stretch of each node, the largest on the stretch of each vertex."""
        if self.is_chain:
            return values
        corners = self.corners
        # On a rod, a vertex may own no node. It takes the nearest node's value, unless that node is another vertex's
        # sharp corner.
        nearest = corners.owner(self.node, self.offset)
        found = np.where(corners.sharp[nearest], 0.0, values[nearest])
        raise_to(found, self.owner, values)
        return found

    def part(self, index: int) -> "Guide":
        """One of the chains on its own."""
        if self.is_chain:
            return Guide.of(self.own.part(index))
        vertices, nodes = (slice(*each.chains.starts[index : index + 2]) for each in (self.own, self.corners))
        return Guide(
            self.own.part(index),
            self.corners.part(index),
            self.node[vertices] - nodes.start,
            self.offset[vertices],
            self.exact[vertices],
            self.owner[nodes] - vertices.start,
            None if self.detoured is None else self.detoured[vertices],
        )

    def placed(self, rotation: Floats, offset: Floats) -> "Guide":
        """The same guide, rotated and then translated."""

        def moved(corners: Corners) -> Corners:
            points = rotation @ corners.chains.points + offset[:, None]
            return replace(corners, chains=replace(corners.chains, points=points))

        if self.is_chain:
            return Guide.of(moved(self.own))
        return replace(self, own=moved(self.own), corners=moved(self.corners))
