"""The result of the clearance proof for the final curves.

It holds no distance function, so it can still be read after the scene changes.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..model.guide import Guide
from .clearance import Proof


@dataclass(frozen=True, eq=False)
class Collisions:
    least: Floats
    """For each curve, a lower bound on its distance from the obstacles."""
    segment: Ints
    """(k,) the guide's segment for each piece that is not proven clear, in order along the curves."""
    offset: Floats
    """(2, k) where each piece begins and ends on its segment."""
    vertices: Flags
    """The vertices whose stretch holds one of the pieces."""
    blocked: Flags
    """The vertices whose segment is blocked and has no detour."""
    clearance: float = 0.0
    """The distance that was asked for."""

    @classmethod
    def of(cls, guide: Guide, proof: Proof, clearance: float) -> "Collisions":
        """The collisions that a proof has found. No segment is marked as blocked yet."""
        corners, pieces = guide.corners, proof.near.take(proof.near.least < clearance)
        least, nodes = -corners.chains.largest(-proof.least), np.zeros(corners.chains.size)
        if not len(pieces.segment):
            return replace(cls.none(guide), least=least, clearance=clearance)
        nodes[corners.owner(pieces.segment, pieces.offset)] = 1.0
        vertices = guide.largest(nodes) > 0
        return cls(least, pieces.segment, pieces.offset, vertices, np.zeros_like(vertices), clearance)

    @classmethod
    def none(cls, guide: Guide) -> "Collisions":
        """The result for a scene without obstacles."""
        least, nowhere = np.full(len(guide.chains), np.inf), np.zeros(guide.chains.size, dtype=bool)
        return cls(least, np.zeros(0, dtype=np.intp), np.zeros((2, 0)), nowhere, nowhere)

    def part(self, guide: Guide, index: int) -> "Collisions":
        """The collisions of one of the guide's curves."""
        nodes, vertices = guide.corners.chains.starts[index : index + 2], slice(*guide.chains.starts[index : index + 2])
        rows = slice(*np.searchsorted(self.segment, nodes))
        segment = self.segment[rows] - nodes[0]
        flags = self.vertices[vertices], self.blocked[vertices]
        return Collisions(self.least[[index]], segment, self.offset[:, rows], *flags, self.clearance)

    def cover(self, segment: Ints, offset: Floats) -> Flags:
        """Whether each given place lies on a piece that is not proven clear."""
        if not len(self.segment):
            return np.zeros(len(segment), dtype=bool)
        last = np.maximum(np.searchsorted(self.segment + 1j * self.offset[0], segment + 1j * offset, "right") - 1, 0)
        return (self.segment[last] == segment) & (self.offset[0, last] <= offset) & (offset <= self.offset[1, last])
