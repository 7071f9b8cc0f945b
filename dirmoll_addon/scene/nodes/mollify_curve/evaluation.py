"""The curve at a place on a half segment."""

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ....core.arrays import Floats
from ....core.model.kernels import BUMP, Basis, profile
from ..builder import Tree, Value
from ..library import node_group
from .halves import half, overlap

DEGREE = 7


def _fit(order: int, gamma: float) -> Floats:
    """The coefficients, in x − ½, of the polynomial that gives a derivative of the profile when multiplied by the bump.

    The bump is the only steep factor, so a low degree is exact to single precision. Nodes have no erf function.
    """
    x = np.linspace(0.0, 0.97, 400)
    bump, wanted = np.exp(-1 / (1 - x * x)), profile((Basis(BUMP, gamma),), np.ones(1), x, range(order, order + 1))[0]
    return Chebyshev.fit(x - 0.5, wanted / bump, DEGREE, w=bump).convert(kind=Polynomial).coef.astype(float)


def polynomial(tree: Tree, coefficients: Floats, x: Value) -> Value:
    value = tree.math("MULTIPLY_ADD", x, coefficients[-1], coefficients[-2])
    for coefficient in coefficients[-3::-1]:
        value = tree.math("MULTIPLY_ADD", value, x, coefficient)
    return value


@node_group("Mollify: Profile", 1, "A corner's profile h and its first two derivatives")
def _profile(tree: Tree) -> None:
    x, gamma = tree.math("MINIMUM", tree.input("Distance", float), 0.999), tree.input("Pull", float)
    exponent = 1 / tree.math("MULTIPLY_ADD", x, x, -1)
    bump, centred = tree.math("EXPONENT", exponent), x - 0.5
    # The conventional profile's slope is minus the tail of φ, and the directional profile is x times that.
    minus_tail = polynomial(tree, _fit(1, 0), centred)
    conventional = polynomial(tree, _fit(0, 0), centred)
    scale, steepness = float(BUMP.derivatives[0, 0] * np.e), x * exponent
    tree.output("Height", bump * tree.math("MULTIPLY_ADD", conventional, 1 - gamma, gamma * x * minus_tail))
    tree.output("Slope", bump * tree.math("MULTIPLY_ADD", gamma * scale, x, minus_tail))
    bend = tree.math("MULTIPLY_ADD", gamma, tree.math("MULTIPLY_ADD", steepness * steepness, -2 * scale, scale), scale)
    tree.output("Bend", bump * bend)


@node_group("Mollify: Term", 1, "What one corner adds to the position, the velocity and the acceleration")
def _term(tree: Tree) -> None:
    kink, (reach, pull, _) = tree.input("Kink", "vector"), tree.input("Corner", "vector").xyz
    shape = tree.call(_profile(), tree.input("Distance", float) / reach, pull)
    tree.output("Position", kink * (shape["Height"] * reach))
    tree.output("Velocity", kink * (shape["Slope"] * (reach > 0)))
    tree.output("Acceleration", kink * (shape["Bend"] / reach))


@node_group("Mollify: Evaluate", 1, "The curve at a distance from the vertex of a half, heading away from it")
def evaluate(tree: Tree) -> None:
    halves, index = tree.input("Halves", "geometry"), tree.input("Half", int)
    corner, distance = tree.input("Corner", "vector"), tree.input("Distance", float)
    origin, away, kink, far_kink, far_corner = (
        half(tree, halves, name, index) for name in ("origin", "away", "kink", "far_kink", "far_corner")
    )
    near = tree.call(_term(), kink, corner, distance)
    far = tree.call(_term(), far_kink, far_corner, far_corner.xyz[2] - distance)
    # This condition is the same for all points, so Blender skips the far corner entirely unless some corners overlap.
    overlaps = tree.node("GeometryNodeAttributeStatistic", halves, Attribute=overlap(tree, halves))["Max"] > 1
    position = away * distance + near["Position"]
    velocity, acceleration = away + near["Velocity"], near["Acceleration"]
    tree.output("Position", origin + tree.choose(overlaps, position + far["Position"], position, "VECTOR"))
    velocity = tree.choose(overlaps, velocity - far["Velocity"], velocity, "VECTOR")
    acceleration = tree.choose(overlaps, acceleration + far["Acceleration"], acceleration, "VECTOR")
    tree.output("Speed", velocity.length)
    tree.output("Wedge", tree.math("CROSS_PRODUCT", velocity, acceleration).length)
