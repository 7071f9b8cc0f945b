"""A true bound on the curvature: the formula for a lone corner, and an enclosure on fixed cells for the others."""

import numpy as np

from ....core.model.kernels import BUMP, Basis, profile_peak
from ....job.colors import INFINITE
from ..builder import Node, Tree, Value
from ..library import node_group
from .evaluation import evaluate
from .halves import half, overlap, repeat

CELLS = 64
CUSP = 1e-3
ROUNDING = 1.001
"""A safety factor that covers single-precision rounding at any speed down to CUSP."""


def _peak(order: int, gamma: float) -> float:
    return float(profile_peak((Basis(BUMP, gamma),), np.ones(1), np.zeros(1), np.ones(1), order)[0])


@node_group("Mollify: Cell Bound", 1, "A bound on one cell, from the values at its middle and the kernel's peaks")
def _cell_bound(tree: Tree) -> None:
    halves, index, rank = tree.input("Halves", "geometry"), tree.input("Half", int), tree.input("Rank", int)
    corner, far_corner = (half(tree, halves, name, index) for name in ("corner", "far_corner"))
    # Cell k runs from k² to (k + 1)², so the cells are finest at the vertex, where a sharp turn peaks.
    unit = corner.xyz[2] / CELLS**2
    radius = (rank + 0.5) * unit
    middle = tree.math("MULTIPLY_ADD", rank * rank, unit, radius)
    point = tree.call(evaluate(), halves, index, corner, middle)

    def peaks(kink: str, described: Value, distance: Value) -> tuple[Value, Value]:
        """The most that one corner adds to the acceleration and to the jerk in the cell."""
        reach, pull, _ = described.xyz
        size = half(tree, halves, kink, index).length * (distance - radius < reach) / reach
        bend, jerk = (_peak(order, 0) * abs(1 - pull) + _peak(order, 1) * abs(pull) for order in (2, 3))
        return size * bend, size * jerk / reach

    near, far = peaks("kink", corner, middle), peaks("far_kink", far_corner, far_corner.xyz[2] - middle)
    drift = radius * (near[0] + far[0])
    wedge = point["Wedge"] + radius * (point["Speed"] + drift) * (near[1] + far[1])
    slowest = point["Speed"] - drift
    tree.output("Bound", tree.choose(slowest < CUSP, INFINITE, wedge / tree.math("POWER", slowest, 3)))


@node_group("Mollify: Bound", 1, "The largest finite bound of any corner, and 1e30 about a corner that has none")
def bounds(tree: Tree) -> None:
    halves, index = tree.input("Halves", "geometry"), tree.input("Half", int)
    (reach, pull, _), kink = half(tree, halves, "corner").xyz, half(tree, halves, "kink")
    slowest = (half(tree, halves, "away") - kink / 2).length
    lone = (1 + pull) * float(BUMP.derivatives[0, 0]) * kink.length / (reach * slowest * slowest)
    lone = tree.choose((kink.length > 0) * (1 - (reach > 0) + (slowest < CUSP)), INFINITE, lone)
    has_no_formula = (overlap(tree, halves) > 1) + (abs(pull - 1) > 1) > 0
    known = tree.capture(halves, Count=CELLS * has_no_formula * (reach > 0), Lone=lone)

    cells = tree.call(repeat(), known, known["Count"])
    ceiling = tree.capture(cells, Bound=tree.call(_cell_bound(), halves, cells["Half"], cells["Rank"]))
    # After sorting the cells of each half, the last cell has that half's largest bound.
    ordered = tree.node("GeometryNodeSortElements", ceiling, Group_ID=cells["Half"], Sort_Weight=ceiling["Bound"])
    last = tree.node("GeometryNodeAccumulateField", data_type="INT", Value=known["Count"])["Leading"] - 1
    enclosed = tree.choose(known["Count"], tree.sample(ordered, ceiling["Bound"], last), 0)
    own = tree.capture(known, Bound=tree.math("MAXIMUM", enclosed, known["Lone"]))
    tree.output("Bound", largest_finite(tree, own, index))


def largest_finite(tree: Tree, own: Node, index: Value) -> Value:
    """The bound at each point: the largest finite bound of all halves, or INFINITE if its own half's is infinite.

    `own` has a bound for each half, and `index` is each point's half.
    """
    is_finite = own["Bound"] < INFINITE / 2
    largest = tree.node("GeometryNodeAttributeStatistic", own, is_finite, own["Bound"])["Max"] * ROUNDING
    return tree.sample(own, tree.choose(is_finite, largest, INFINITE), index)
