"""A true bound on the curvature: the formula for a lone corner, and an enclosure on fixed cells for the others."""

import numpy as np

from ....core.kernels import BUMP, Basis, profile_peak
from ..builder import Tree
from ..library import node_group
from .evaluation import evaluated
from .vertices import legs, neighbour, repeat, segment

NO_BOUND = 1e30
CELLS = 64
"""On each side of a vertex."""
CUSP = 1e-3
ROUNDING = 1.001
"""Covers single precision down to the speed of a CUSP."""


def _peak(order: int, gamma: float) -> float:
    return float(profile_peak((Basis(BUMP, gamma),), np.ones(1), np.zeros(1), np.ones(1), order)[0])


@node_group("Mollify: Cell Bound", 1, "A bound on one cell, from the values at its middle and the kernel's peaks")
def _cell_bound(tree: Tree) -> None:
    curve, reach, pull = tree.input("Curve", "geometry"), tree.input("Reach", float), tree.input("Pull", float)
    vertex, rank = tree.input("Vertex", int), tree.input("Rank", int)
    is_before = rank > CELLS - 0.5
    previous = tree.sample(curve, neighbour(tree, -1), vertex)
    at = tree.call(segment(), curve, reach, pull, tree.choose(is_before, previous, vertex, "INT"))
    # Cell k runs from k² to (k + 1)², so the cells are finest at the vertex, where a sharp turn peaks.
    number, unit = rank - CELLS * is_before, tree.choose(is_before, *at["Extent"].xyz[1::-1]) / CELLS**2
    radius = (number + 0.5) * unit
    near = tree.math("MULTIPLY_ADD", number * number, unit, radius)
    far = at["Length"] - near
    distances = tree.choose(is_before, tree.vector(far, near, 0), tree.vector(near, far, 0), "VECTOR")
    point = evaluated(tree, at, distances)

    inside = tree.math("MAXIMUM", tree.math("SIGN", at["Reach"] + radius - distances), 0)
    sizes = tree.vector(at["First Kink"].length, at["Second Kink"].length, 0) * inside / at["Reach"]
    bend, jerk = (_peak(order, 0) * abs(1 - at["Pull"]) + _peak(order, 1) * abs(at["Pull"]) for order in (2, 3))
    drift = radius * tree.math("DOT_PRODUCT", sizes, bend)
    speed = point["Velocity"].length
    wedge = tree.math("CROSS_PRODUCT", point["Velocity"], point["Acceleration"]).length
    wedge += radius * (speed + drift) * tree.math("DOT_PRODUCT", sizes / at["Reach"], jerk)
    slowest = speed - drift
    tree.output("Bound", tree.choose(slowest < CUSP, NO_BOUND, wedge / (slowest * slowest * slowest)))


@node_group("Mollify: Bound", 1, "The largest finite bound of any corner, and 1e30 about a corner that has none")
def bounds(tree: Tree) -> None:
    curve, reach, pull = tree.input("Curve", "geometry"), tree.input("Reach", float), tree.input("Pull", float)
    vertex, leg = tree.input("Vertex", int), tree.call(legs())
    overlaps = reach + tree.at(reach, neighbour(tree, 1)) > leg["Length"]
    has_no_formula = overlaps + tree.at(overlaps, neighbour(tree, -1)) + (abs(pull - 1) > 1)
    kink, slowest = leg["Kink"].length, leg["Slowest"]
    lone = (1 + pull) * float(BUMP.derivatives[0, 0]) * kink / (reach * slowest * slowest)
    lone = tree.choose((kink > 0) * (((reach > 0) < 0.5) + (slowest < CUSP)), NO_BOUND, lone)
    known = tree.capture(curve, Count=2 * CELLS * (has_no_formula > 0) * (reach > 0), Lone=lone, Reach=reach)

    cells = tree.call(repeat(), known, known["Count"])
    ceiling = tree.capture(
        cells, Bound=tree.call(_cell_bound(), known, known["Reach"], pull, cells["Vertex"], cells["Rank"])
    )
    # Sorted within each vertex, its last cell holds the largest.
    ordered = tree.node("GeometryNodeSortElements", ceiling, Group_ID=cells["Vertex"], Sort_Weight=ceiling["Bound"])
    last = tree.node("GeometryNodeAccumulateField", data_type="INT", Value=known["Count"])["Leading"] - 1
    enclosed = tree.choose(known["Count"], tree.sample(ordered, ceiling["Bound"], last), 0)
    own = tree.capture(known, Bound=tree.math("MAXIMUM", enclosed, known["Lone"]))
    is_finite = own["Bound"] < NO_BOUND / 2
    largest = tree.node("GeometryNodeAttributeStatistic", own, is_finite, own["Bound"])["Max"] * ROUNDING
    tree.output("Bound", tree.sample(own, tree.choose(is_finite, largest, NO_BOUND), vertex))
