"""The taut curve at a place on a half segment."""

import numpy as np

from .....core.arrays import Floats
from .....core.model.kernels import PLATEAU, Basis, profile
from ...builder import Tree
from ...library import node_group
from ..evaluation import polynomial
from ..halves import half

TERMS = 6


def _fit(order: int) -> Floats:
    """The coefficients, in w = x (1 − x), of how the profile or its slope differs from that of a constant kernel ½.

    The plateau is symmetric about x = ½, so one polynomial in w serves both sides. It is exact at x = 0 and x = 1.
    """
    x = np.linspace(0.0, 1.0, 400)
    wanted = profile((Basis(PLATEAU, 0),), np.ones(1), x, range(order, order + 1))[0]
    w = x * (1 - x)
    plain, factor = (((1 - x) * (PLATEAU.cut - x / 4), w * (1 - 2 * x)), ((x - 1) / 2, w))[order]
    return np.linalg.lstsq(np.vander(w, TERMS, increasing=True) * factor[:, None], wanted - plain, rcond=None)[0]


@node_group("Mollify: Plateau", 1, "The profile h of a node of an arc, and its first two derivatives")
def _plateau(tree: Tree) -> None:
    x = tree.input("Distance", float).at_most(1)
    rest, side = 1 - x, x.times_plus(-2, 1)
    w = x * rest
    height = polynomial(tree, _fit(0), w).times_plus(x * side, x.times_plus(-0.25, PLATEAU.cut))
    tree.output("Height", height * rest)
    tree.output("Slope", polynomial(tree, _fit(1), w).times_plus(w, rest * -0.5))
    tree.output("Bend", tree.math("TANH", side * (PLATEAU.steepness / 2) / w.at_least(1e-3)).times_plus(0.5, 0.5))


@node_group("Mollify: Taut Evaluate", 1, "The curve at a distance from the vertex of a half, heading away from it")
def evaluate(tree: Tree) -> None:
    halves, index, distance = tree.input("Halves", "geometry"), tree.input("Half", int), tree.input("Distance", float)
    origin, away, kink, outer_kink, far_kink, reaches, places = (
        half(tree, halves, name, index)
        for name in ("origin", "away", "kink", "outer_kink", "far_kink", "reaches", "places")
    )
    (reach, outer_reach, far_reach), (outer_place, far_place, _) = reaches.xyz, places.xyz
    past = distance - outer_place
    is_past = past > 0
    # The middle node acts only before the outer node, and the far node only after it, so one term serves both.
    other_kink, other_reach = tree.choose(is_past, far_kink, kink, "VECTOR"), tree.choose(is_past, far_reach, reach)
    other = tree.call(_plateau(), tree.choose(is_past, far_place - distance, distance) / other_reach)
    outer = tree.call(_plateau(), abs(past) / outer_reach)

    offset = away * distance + outer_kink * outer["Height"].times_plus(outer_reach, past.at_least(0))
    offset += other_kink * (other["Height"] * other_reach) - kink * (reach * PLATEAU.cut)
    tree.output("Position", origin + offset)
    sign = is_past.times_plus(2, -1)
    velocity = away + outer_kink * outer["Slope"].times_plus(sign, is_past) - other_kink * (other["Slope"] * sign)
    acceleration = outer_kink * (outer["Bend"] / outer_reach) + other_kink * (other["Bend"] / other_reach)
    tree.output("Speed", velocity.length)
    tree.output("Wedge", velocity.cross(acceleration).length)
