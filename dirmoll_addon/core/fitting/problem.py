"""What the steps of `solve_limits` hand to each other."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, norm
from ..bounds.curvature import CURVATURE
from ..model.guide import Guide
from .limits.regions import Region
from .rods.rod import FARTHEST_MISS


class Problem(NamedTuple):
    """A minimum radius, and what must be kept while it is met."""

    radius: float
    region: Region
    relax: bool
    pinned: Flags
    """The vertices that stay sharp."""

    @property
    def curvature(self) -> float:
        return 1 / self.radius


class Widened(NamedTuple):
    """The best that a fit can do without rods."""

    guide: Guide
    aims: Floats
    """(d, n) the points that a rod is to pass: the vertices, or under wide smoothing where the curve passes them."""
    unsolved: Flags | None = None
    """The nodes that rods should replace, or None if rods are not allowed."""
    retreated: Flags | None = None
    """The vertices whose fillet has gone too far from them. The fit must start again with a γ of 1 there."""


def too_tight(guide: Guide, radius: float) -> Flags:
    """The vertices on whose stretch the radius is not proven."""
    return guide.largest(CURVATURE.exceeds(guide.corners, 1 / radius).astype(float)) > 0


def at_vertices(guide: Guide) -> Floats:
    return guide.positions(guide.node, guide.offset)


def misses(guide: Guide, aims: Floats) -> Floats:
    return norm(at_vertices(guide) - aims)


def allowed_misses(asked: Guide, aims: Floats, radius: float) -> Floats:
    """How far meeting the radius may take the curve from each vertex.

    A lower γ at a hairpin would exceed this, and cut off the tip.
    """
    return np.maximum(FARTHEST_MISS * radius, 1.01 * misses(asked, aims))
