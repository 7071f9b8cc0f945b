"""The points as the user gave them, and which vertex stands for each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Inputs:
    points: Floats
    """(d, n)"""
    starts: Ints
    vertex: Ints
    """(n,) the vertex that each point became. For a dropped point, the one in whose stretch it lies."""
    dropped: Flags
    """(n,) the points that simplifying left out."""
    left: Flags
    """(n,) the points that the curve no longer passes through, so that it can keep a minimum radius."""
    shift: Floats
    """(n,) how far merging and simplifying moved the chain from each point."""

    @cached_property
    def first(self) -> Ints:
        """For each vertex, the first input point that was merged into it."""
        kept = np.flatnonzero(~self.dropped)
        return kept[np.unique(self.vertex[kept], return_index=True)[1]]

    def part(self, index: int, first_vertex: int) -> "Inputs":
        rows = slice(*self.starts[index : index + 2])
        ends = np.array([0, rows.stop - rows.start])
        return Inputs(
            self.points[:, rows],
            ends,
            self.vertex[rows] - first_vertex,
            self.dropped[rows],
            self.left[rows],
            self.shift[rows],
        )
