"""The course: the end directions that the taut fit must follow, and whether it must keep the heights."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Flags, Floats, Ints, norm, unit
from ..model.chains import Chains


@dataclass(frozen=True, eq=False)
class Course:
    headings: Floats | None = None
    """(d, n) the direction of travel at each open end that has one, and zero at all other vertices."""
    keeps_heights: bool = False

    @classmethod
    def of(cls, chains: Chains, directions: Floats, keeps_heights: bool) -> "Course":
        """`directions` is (d, 2, chains), for the start and end of each chain. Rings and lone points get no heading."""
        keeps_heights = keeps_heights and bool(chains.edge[2:3].any() or directions[2:3].any())
        if not directions.any():
            return cls(None, keeps_heights)
        has_ends = ~chains.cyclic & (np.diff(chains.starts) > 1)
        if not directions[..., has_ends].any():
            return cls(None, keeps_heights)
        headings = np.zeros_like(chains.points)
        headings[:, np.stack([chains.starts[:-1], chains.starts[1:] - 1])[:, has_ends]] = directions[..., has_ends]
        return cls(unit(headings), keeps_heights)

    def __bool__(self) -> bool:
        return self.keeps_heights or self.headings is not None

    def directed(self, chains: Chains) -> Flags:
        """The vertices that have a heading."""
        return np.zeros(chains.size, dtype=bool) if self.headings is None else norm(self.headings) > 0

    def take(self, index: Ints) -> "Course":
        return self if self.headings is None else replace(self, headings=self.headings[:, index])

    def spread(self, index: Ints, size: int) -> "Course":
        """This course for longer chains of `size` vertices, in which the present vertices are at `index`."""
        if self.headings is None:
            return self
        headings = np.zeros((len(self.headings), size))
        headings[:, index] = self.headings
        return replace(self, headings=headings)
