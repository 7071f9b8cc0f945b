"""From a grid of points to a smooth surface, as users of the library see it."""

import itertools
import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Floats, Ints
from .errors import DirmollError
from .mollify import LARGEST_GAMMA, SPACINGS
from .surfaces import shape
from .surfaces.axis import MOLLIFIERS, Axis
from .surfaces.samples import SurfaceSamples

LINES = ("row", "column")


class SmoothSurface:
    """A mollified (m, n) grid in d dimensions. `mollify_surface` makes one. u runs with the first index."""

    def __init__(self, grid: Floats, axes: tuple[Axis, Axis]) -> None:
        self._grid, self._axes = grid, axes

    def __repr__(self) -> str:
        return "<SmoothSurface: {} × {} points in {}D, cyclic={}>".format(*self._grid.shape, self.cyclic)

    def __call__(self, u: ArrayLike, v: ArrayLike, nu: tuple[int, int] = (0, 0)) -> Floats:
        """The position, or the derivative of order 0 to 2 in u and in v. The shape is broadcast(u, v) + (d,).

        Outside its domain a cyclic direction wraps, and an open one runs on along its end tangents.
        """
        orders = checks.finite("nu", nu)
        if orders.shape != (2,) or not np.isin(orders, (0, 1, 2)).all():
            raise DirmollError(f"nu must be a pair of orders, each 0, 1 or 2, not {nu}")
        return self._derivative_at(u, v)(*orders.astype(int))

    def normal(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """(..., 3) the exact unit normal, along ∂u × ∂v. It is zero where the surface is pinched, as at a pole."""
        return shape.normals(self._derivative_at(u, v))

    def principal_curvatures(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """(..., 2) the exact least and greatest curvature, positive where the surface bends towards its normal.

        They are infinite where the surface is pinched. On a crease (ε = 0), they are the curvatures of one side.
        """
        return shape.principal_curvatures(self._derivative_at(u, v))

    def sample(self, *, per_cell: int = 8) -> SurfaceSamples:
        """A finer grid, with this many steps across each cell, and every vertex among its points."""
        steps = checks.whole("per_cell", per_cell, 1)
        checks.surface_sample_count(self.sample_count(steps))
        return SurfaceSamples(self._grid, self._axes, steps)

    def sample_count(self, per_cell: int) -> int:
        return math.prod(axis.sample_count(per_cell) for axis in self._axes)

    @property
    def knots(self) -> tuple[Floats, Floats]:
        """(m,) and (n,) the parameters of the rows and of the columns."""
        return self._axes[0].chain.knots, self._axes[1].chain.knots

    @property
    def domain(self) -> tuple[tuple[float, float], ...]:
        return tuple((0.0, float(axis.chain.period[0])) for axis in self._axes)

    @property
    def cyclic(self) -> tuple[bool, bool]:
        return self._axes[0].cyclic, self._axes[1].cyclic

    @property
    def dimension(self) -> int:
        return self._grid.shape[2]

    def _derivative_at(self, u: ArrayLike, v: ArrayLike) -> shape.Derivative:
        parameters = checks.finite("u", u), checks.finite("v", v)
        try:
            size = np.broadcast(*parameters).size
        except ValueError:
            shapes = " and ".join(str(t.shape) for t in parameters)
            raise DirmollError(f"u and v must broadcast together, which the shapes {shapes} do not") from None
        checks.surface_sample_count(size, "ask for fewer at a time")
        places = [(axis, *axis.places(t)) for axis, t in zip(self._axes, parameters, strict=True)]
        along_u, along_v = ((axis.vertices(cell), axis.weights(cell, offset)) for axis, cell, offset in places)
        return partial(self._blend, along_u, along_v)

    def _blend(self, along_u: tuple[Ints, Floats], along_v: tuple[Ints, Floats], in_u: int, in_v: int) -> Floats:
        (rows, row_weights), (columns, column_weights) = along_u, along_v
        found = np.zeros(self.dimension)
        for i, j in itertools.product(range(4), repeat=2):
            weight = row_weights[in_u, ..., i, None] * column_weights[in_v, ..., j, None]
            found = found + weight * self._grid[rows[..., i], columns[..., j]]
        return found


def mollify_surface(
    grid: ArrayLike,
    epsilon: float = 0.95,
    gamma: float = 1.0,
    cyclic: tuple[bool, bool] = (False, False),
    *,
    spacing: str = "chord",
    kernel: str = "bump",
) -> SmoothSurface:
    """Make a C∞ surface from a grid of points.

    grid: (m, n, d), with at least 2 rows and 2 columns, or 3 in a cyclic direction.
    epsilon: corner size as a share of the shorter adjacent cell, below 1. 0 keeps the creases.
    gamma: 1 passes through the vertices, 0 stays inside their hull, and other values blend or exaggerate the two.
    cyclic: whether the last row joins the first, and whether the last column does.
    spacing: "chord" gives each row or column of cells its mean width. "uniform" gives each one unit.
    kernel: "bump" is the paper's mollifier. "round" ripples less, and least with an epsilon near 1 and even spans.

    A point of the surface depends on the knots and on the 4 × 4 vertices round its cell. Bad input raises DirmollError.
    """
    points = checks.grid(grid)
    size, pull = checks.number("epsilon", epsilon), checks.between("gamma", gamma, -LARGEST_GAMMA, LARGEST_GAMMA)
    if not 0 <= size < 1:
        raise DirmollError(f"epsilon must be at least 0 and below 1, not {size:g}")
    closed = checks.finite("cyclic", cyclic) != 0
    if closed.shape != (2,):
        raise DirmollError(f"cyclic must be a pair of flags, one for each direction, not {cyclic}")
    uniform = checks.choice("spacing", spacing, SPACINGS) == "uniform"
    checks.choice("kernel", kernel, MOLLIFIERS)
    # A smaller reach than this is lost in the rounding of its knot.
    size = size if size > 1e-14 else 0.0
    axes = []
    for lines, is_closed, noun in zip((points, points.swapaxes(0, 1)), closed.tolist(), LINES, strict=True):
        spans = _spans(lines, is_closed, noun)
        axes.append(Axis.of(np.ones(len(spans)) if uniform else spans, is_closed, size, pull, kernel))
    return SmoothSurface(points, (axes[0], axes[1]))


def mean_chords(lines: Floats, cyclic: bool) -> Floats:
    """The mean distance from each row of a grid to the next."""
    steps = np.diff(np.concatenate([lines, lines[:1]]) if cyclic else lines, axis=0)
    return np.sqrt(np.einsum("ijk,ijk->ij", steps, steps)).mean(axis=1)


def _spans(lines: Floats, cyclic: bool, noun: str) -> Floats:
    fewest, purpose = (3, " to be cyclic") if cyclic else (2, "")
    if len(lines) < fewest:
        raise DirmollError(f"grid needs at least {fewest} {noun}s{purpose}, not {len(lines)}")
    spans = mean_chords(lines, cyclic)
    if len(same := np.flatnonzero(spans <= 1e-11 * spans.sum())):
        first, second = same[0], (same[0] + 1) % len(lines)
        raise DirmollError(f"grid: {noun}s {first} and {second} are in the same place. Leave one out")
    return spans
