"""The limits that are regions of space. Every step of a fit asks them one thing: where does this curve leave?"""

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
    """A set of points that holds the chains, so that corners which are narrow enough always stay in it."""

    @property
    def width(self) -> float:
        """The farthest that it ever lets the curve be from the chains."""

    @property
    def obstacles(self) -> Obstacles | None:
        """What its border is made of, if that can push a rod back."""

    def load(self, guide: Guide) -> Floats:
        """For each node, the share of its room that the curve takes. At most 1 proves that it stays inside.

        A load grows about in proportion to the size of the node's corner. AIM says that the size should stay.
        """

    def outside(self, guide: Guide, where: Flags | None) -> Flags:
        """The nodes whose load is above 1, among those of interest."""

    def lone_reach(self, corners: Corners, where: Flags) -> Floats:
        """A guess at the reach that each chosen corner could have if it stood alone."""

    def excerpt(self, chains: Chains, index: Ints) -> "Constraint":
        """The same for curves on an excerpt of the chains. See `Chains.excerpt`."""


@dataclass(frozen=True)
class Region:
    """The points that all its constraints allow. Without any it is all of space, and false."""

    constraints: tuple[Constraint, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.constraints)

    @property
    def width(self) -> float:
        return min((each.width for each in self.constraints), default=np.inf)

    @property
    def is_tube(self) -> bool:
        """Whether it holds the curve near the chains everywhere, so that a rod may well find no room."""
        return self.width < np.inf

    @property
    def obstacles(self) -> Obstacles | None:
        return next((each.obstacles for each in self.constraints if each.obstacles), None)

    def nested(self) -> list["Region"]:
        """The region of the first constraint, that of the first two, and so on."""
        return [Region(self.constraints[: count + 1]) for count in range(len(self.constraints))]

    def load(self, guide: Guide) -> Floats:
        """For each vertex."""
        loads = [each.load(guide) for each in self.constraints]
        return guide.largest(np.maximum.reduce([np.zeros(guide.corners.chains.size), *loads]))

    def outside(self, guide: Guide, where: Flags | None = None) -> Flags:
        """For each vertex."""
        found = np.zeros(guide.corners.chains.size)
        for each in self.constraints:
            found += each.outside(guide, None if where is None else where[guide.owner])
        return guide.largest(found) > 0

    def lone_reach(self, corners: Corners, where: Flags) -> Floats:
        reaches = [each.lone_reach(corners, where) for each in self.constraints]
        return np.minimum.reduce([np.full(corners.chains.size, np.inf), *reaches])

    def excerpt(self, chains: Chains, index: Ints) -> "Region":
        return Region(tuple(each.excerpt(chains, index) for each in self.constraints))
