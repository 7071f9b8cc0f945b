"""The ground, as a function from positions in plan to heights, and the cut and fill of curves that lie on it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Flags, Floats, dot
from .chains import Chains
from .corners import Corners
from .guide import Guide

Height = Callable[[Floats], ArrayLike]


@dataclass(frozen=True, eq=False)
class Ground:
    height: Height
    offset: float

    def at(self, points: Floats) -> Floats:
        """For points (2 or 3, n), the height at which the curve should lie. NaN where there is no ground."""
        rows = np.array(points[:2].T, order="C")
        return checks.heights(self.height(rows), rows) + self.offset if len(rows) else np.zeros(0)


@dataclass(frozen=True, eq=False)
class Earthworks:
    """Cut and fill, measured on the final curves. It holds no height function, so it survives a change of the scene."""

    cuts: Floats
    """For each curve, the farthest that it lies below the wanted height."""
    fills: Floats
    """For each curve, the farthest that it lies above the wanted height."""
    bridged: Flags
    """The vertices whose stretch is at least partly over a place with no ground."""
    up: Floats
    """(3, 1) the vertical direction, which distances in plan ignore."""

    def part(self, chains: Chains, index: int) -> "Earthworks":
        vertices = slice(*chains.starts[index : index + 2])
        return Earthworks(self.cuts[[index]], self.fills[[index]], self.bridged[vertices], self.up)

    def turned(self, rotation: Floats) -> "Earthworks":
        return replace(self, up=rotation @ self.up)

    def in_plan(self, vectors: Floats) -> Floats:
        return vectors - self.up * dot(vectors, self.up)

    def plan_of(self, guide: Guide) -> Guide:
        """The curves as seen from above. They keep their parameter, so they are exact projections of the 3D curves."""

        def flat(corners: Corners) -> Corners:
            chains = corners.chains
            shadow = Chains(self.in_plan(chains.points), chains.starts, chains.cyclic, True, chains.span)
            return replace(corners, chains=shadow)

        return replace(guide, own=Corners.unrounded(flat(guide.own).chains), corners=flat(guide.corners))
