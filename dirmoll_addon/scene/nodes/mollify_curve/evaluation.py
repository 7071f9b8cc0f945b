"""The curve at a place on a segment."""

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ....core.arrays import Floats
from ....core.kernels import BUMP, Basis, profile
from ..builder import Node, Tree, Value
from ..library import node_group

DEGREE = 8


def _fit(order: int, gamma: float) -> Floats:
    """The coefficients, in x − ½, of the polynomial that gives a derivative of the profile when multiplied by the bump.

    The bump holds all that is steep, so a low degree is exact to single precision. Nodes have no error function.
    """
    x = np.linspace(0.0, 0.97, 400)
    bump, wanted = np.exp(-1 / (1 - x * x)), profile((Basis(BUMP, gamma),), np.ones(1), x, range(order, order + 1))[0]
    return Chebyshev.fit(x - 0.5, wanted / bump, DEGREE, w=bump).convert(kind=Polynomial).coef


def _polynomial(tree: Tree, coefficients: Floats, x: Value) -> Value:
    value = tree.math("MULTIPLY_ADD", x, coefficients[-1], coefficients[-2])
    for coefficient in coefficients[-3::-1]:
        value = tree.math("MULTIPLY_ADD", value, x, coefficient)
    return value


@node_group("Mollify: Profile", 1, "h and its first two derivatives, for two corners at once")
def corner_profile(tree: Tree) -> None:
    x, gamma = tree.math("MINIMUM", tree.input("Distance", "vector"), 0.999), tree.input("Pull", "vector")
    exponent = 1 / tree.math("MULTIPLY_ADD", x, x, -1)
    bump = tree.vector(*(tree.math("EXPONENT", part) for part in exponent.xyz[:2]))
    centred = x - 0.5
    # The conventional profile's slope is minus the tail of φ, and the directional profile is x times that.
    minus_tail = _polynomial(tree, _fit(1, 0), centred)
    directional = x * minus_tail
    conventional = _polynomial(tree, _fit(0, 0), centred)
    scale = float(BUMP.derivatives[0, 0] * np.e)
    steepness = x * exponent
    tree.output("Height", bump * tree.math("MULTIPLY_ADD", conventional - directional, 1 - gamma, directional))
    tree.output("Slope", bump * tree.math("MULTIPLY_ADD", gamma * scale, x, minus_tail))
    bend = tree.math("MULTIPLY_ADD", gamma, tree.math("MULTIPLY_ADD", steepness * steepness, -2 * scale, scale), scale)
    tree.output("Bend", bump * bend)


@node_group("Mollify: Evaluate", 1, "Position, velocity and acceleration at a distance along a segment")
def evaluate(tree: Tree) -> None:
    start, slope = tree.input("Start", "vector"), tree.input("Slope", "vector")
    first, second = tree.input("First Kink", "vector"), tree.input("Second Kink", "vector")
    reach, pull = tree.input("Reach", "vector"), tree.input("Pull", "vector")
    distances = tree.input("Distances", "vector", "From the segment's start, and from its end")
    shape = tree.call(corner_profile(), distances / reach, pull)

    def kinks(weights: Value, base: Value | float) -> Value:
        one, other, _ = weights.xyz
        return tree.math("MULTIPLY_ADD", first, one, tree.math("MULTIPLY_ADD", second, other, base))

    tree.output("Position", start + kinks(shape["Height"] * reach, slope * distances.xyz[0]))
    tree.output("Velocity", kinks(shape["Slope"] * (1, -1, 0), slope))
    tree.output("Acceleration", kinks(shape["Bend"] / reach, 0))


def evaluated(tree: Tree, at: Node, distances: Value) -> Node:
    """`at` is a Segment node."""
    return tree.call(
        evaluate(), *(at[name] for name in ("Start", "Slope", "First Kink", "Second Kink", "Reach", "Pull")), distances
    )
