"""Places along curves, stored as `Chains` whose only coordinate is the distance from the curve's start."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, ratio, starts_of
from ...model.arclength import ArcLength
from ...model.chains import Chains, Places
from ...model.guide import Guide


@dataclass(frozen=True, eq=False)
class Plan:
    """The smooth curves in plan, by their arc length."""

    guide: Guide

    @cached_property
    def arc(self) -> ArcLength:
        return ArcLength(self.guide.corners)

    @cached_property
    def nodes(self) -> Chains:
        return self.marks(self.guide.corners.chains.chain, self.arc.at_vertices)

    def marks(self, chain: Ints, distance: Floats) -> Chains:
        """Sorted places as chains. They must include each curve's start, and each open curve's end."""
        starts, ends = starts_of(np.bincount(chain)), np.roll(distance, -1)
        cyclic, last = self.guide.chains.cyclic, starts[1:] - 1
        ends[last] = np.where(cyclic, self.arc.totals, distance[last])
        return Chains(distance[None], starts, cyclic, uniform=True, spans=np.maximum(ends - distance, 0.0))

    def places(self, chain: Ints, distance: Floats) -> Places:
        segment, along = self.nodes.places(chain, distance)
        return segment, self.arc.offset(segment, along)

    def points(self, chain: Ints, distance: Floats) -> Floats:
        return self.guide.positions(*self.places(chain, distance))


def between(marks: Chains, values: Floats, chain: Ints, distance: Floats) -> Floats:
    """Interpolate linearly between the `values` at the marks."""
    mark, along = marks.places(chain, distance)
    return values[mark] + ratio(along, marks.span[mark]) * (values[marks.next[mark]] - values[mark])
