"""Normals and principal curvatures, from a surface's derivatives."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, dot, norm, ratio
from ..errors import DirmollError

Derivative = Callable[[int, int], Floats]
"""Takes the orders in u and in v, and returns that derivative of the surface with the shape (..., d)."""
PINCHED = 1e-7
"""The surface is pinched where |∂u × ∂v| ≤ this · (|∂u|² + |∂v|²). Single precision finds no tangent plane there."""


def normals(derivative: Derivative) -> Floats:
    return np.moveaxis(_frame(derivative)[2], 0, -1)


def principal_curvatures(derivative: Derivative) -> Floats:
    """The eigenvalues of the second fundamental form, in an orthonormal frame whose first vector is along u."""
    along_u, along_v, normal, area = _frame(derivative)
    uu, uv, vv = (dot(np.moveaxis(derivative(*orders), -1, 0), normal) for orders in ((2, 0), (1, 1), (0, 2)))
    square = dot(along_u, along_u)
    skew = ratio(dot(along_u, along_v), square)
    first = ratio(uu, square)
    mixed = ratio(uv - skew * uu, area)
    second = ratio((vv - skew * (2 * uv - skew * uu)) * square, area * area)
    mean, spread = (first + second) / 2, np.where(area > 0, np.hypot((first - second) / 2, mixed), np.inf)
    return np.stack([mean - spread, mean + spread], axis=-1)


def _frame(derivative: Derivative) -> tuple[Floats, Floats, Floats, Floats]:
    """The two tangents, the unit normal, and the area that the tangents span. At a pinch the last two are 0."""
    u, v = (np.moveaxis(derivative(*orders), -1, 0) for orders in ((1, 0), (0, 1)))
    if len(u) != 3:
        raise DirmollError(f"normals and curvatures need a grid in 3 dimensions, and this one has {len(u)}")
    cross = np.array([u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]])
    area = norm(cross)
    area = np.where(area > PINCHED * (dot(u, u) + dot(v, v)), area, 0.0)
    return u, v, ratio(cross, area), area
