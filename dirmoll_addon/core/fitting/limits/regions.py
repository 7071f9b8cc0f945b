"""The limits that are regions of space. Each step of a fit asks only where the curve leaves them."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...arrays import Flags, Floats, Ints
from ...model.chains import Chains
from ...model.corners import Corners
from ...model.guide import Guide
from ...model.obstacles import Obstacles

AIM = 0.995
"""The load that a corner aims at when a region caps its size."""


class Constraint(Protocol):
    """A set of points that contains the chains, so that corners which are narrow enough always stay in it."""

    @property
    def width(self) -> float:
        """The farthest that the constraint lets the curve be from the chains."""

    @property
    def obstacles(self) -> Obstacles | None:
        """The obstacles that form the constraint's border and can push a rod back, if there are any."""

    def load(self, guide: Guide) -> Floats:
        """For each node, the share of the available room that the curve takes. At most 1 proves that it stays inside.

        A load grows about in proportion to the size of the node's corner. A load of AIM means: keep this size.
        """

    def outside(self, guide: Guide, where: Flags | None) -> Flags:
        """The nodes whose load is above 1. Only those in `where` have to be checked."""

    def lone_reach(self, corners: Corners, where: Flags) -> Floats:
        """A guess at the reach that each chosen corner could have if it stood alone."""

    def excerpt(self, chains: Chains, index: Ints) -> "Constraint":
        """This constraint for curves on an excerpt of the chains. See `Chains.excerpt`."""


@dataclass(frozen=True)
class Region:
    """The points that all the constraints allow. With no constraints, a region is all of space and tests as false."""

    constraints: tuple[Constraint, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.constraints)

    @property
    def width(self) -> float:
        return min((each.width for each in self.constraints), default=np.inf)

    @property
    def is_tube(self) -> bool:
        """Whether the region keeps the curve near the chains everywhere, so that a rod may find no room."""
        return self.width < np.inf

    @property
    def obstacles(self) -> Obstacles | None:
        return next((each.obstacles for each in self.constraints if each.obstacles), None)

    def nested(self) -> list["Region"]:
        """The region of the first constraint, that of the first two, and so on."""
        return [Region(self.constraints[: count + 1]) for count in range(len(self.constraints))]

    def load(self, guide: Guide) -> Floats:
        """For each vertex, the largest load under any constraint."""
        loads = [each.load(guide) for each in self.constraints]
        return guide.largest(np.maximum.reduce([np.zeros(guide.corners.chains.size), *loads]))

    def outside(self, guide: Guide, where: Flags | None = None) -> Flags:
        """The vertices on whose stretch the curve is not proven to stay inside."""
        found = np.zeros(guide.corners.chains.size)
        for each in self.constraints:
            found += each.outside(guide, None if where is None else where[guide.owner])
        return guide.largest(found) > 0

    def lone_reach(self, corners: Corners, where: Flags) -> Floats:
        reaches = [each.lone_reach(corners, where) for each in self.constraints]
        return np.minimum.reduce([np.full(corners.chains.size, np.inf), *reaches])

    def excerpt(self, chains: Chains, index: Ints) -> "Region":
        return Region(tuple(each.excerpt(chains, index) for each in self.constraints))
