"""A surface sampled on a finer grid, by one small matrix product for each row of cells and each column."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from . import shape
from .axis import Axis

SAMPLES_AT_ONCE = 16_384
"""Few enough for their derivatives to stay in the cache, which also bounds the memory."""


class _Pass:
    """The samples along one axis. An open end is stored as an extra cell, and only its first sample is used."""

    def __init__(self, axis: Axis, per_cell: int) -> None:
        self.count, self.shares = axis.sample_count(per_cell), axis.shares(per_cell)
        cell, shares = np.arange(axis.cells), self.shares[:, :-1]
        if not axis.cyclic:
            cell, shares = np.append(cell, cell[-1]), np.vstack([shares, np.ones(per_cell)])
        offset = shares * axis.chain.span[cell, None]
        self.t = (axis.chain.knots[cell, None] + offset).ravel()[: self.count]
        self.t[::per_cell] = axis.chain.knots
        self.vertices = axis.vertices(cell)
        self.weights = np.ascontiguousarray(axis.weights(cell[:, None], offset))

    def __call__(self, values: Floats, order: int, cells: slice = slice(None)) -> Floats:
        """From values at the vertices to values at the samples of some cells, along the first dimension."""
        vertices = self.vertices[cells]
        found = self.weights[order, cells] @ values[vertices].reshape(len(vertices), 4, -1)
        return found.reshape(-1, *values.shape[1:])


class SurfaceSamples:
    """An (M, N) grid of points on a surface. The input's vertices are at `[::per_cell, ::per_cell]`."""

    def __init__(self, grid: Floats, axes: tuple[Axis, Axis], per_cell: int) -> None:
        self.per_cell = per_cell
        self._grid, self._cells = grid, [axis.cells for axis in axes]
        self._u, self._v = (_Pass(axis, per_cell) for axis in axes)
        self.u, self.v = self._u.t, self._v.t
        """(M,) and (N,) the parameters. A cyclic direction does not repeat its start."""
        self.points = self._u(self._rows(0), 0)[: self._u.count]
        """(M, N, d)"""

    @cached_property
    def normals(self) -> Floats:
        """(M, N, 3) as `SmoothSurface.normal` gives them."""
        return self._in_strips(shape.normals, 3)

    @cached_property
    def principal_curvatures(self) -> Floats:
        """(M, N, 2) as `SmoothSurface.principal_curvatures` gives them."""
        return self._in_strips(shape.principal_curvatures, 2)

    @cached_property
    def curvature(self) -> Floats:
        """(M, N) the larger absolute value of the two principal curvatures."""
        return np.maximum(-self.principal_curvatures[..., 0], self.principal_curvatures[..., 1])

    @property
    def peak_curvature(self) -> float:
        """The largest curvature at any sample. It is not a bound: the curvature may be higher between samples."""
        return float(self.curvature.max())

    @cached_property
    def quads(self) -> Ints:
        """(faces, 4) rows of `points.reshape(-1, d)`, anticlockwise round the normal."""
        rows, columns = self.points.shape[:2]
        i, j = (np.arange(cells * self.per_cell + 1, dtype=np.int32) for cells in self._cells)
        return corners_of((i % rows * columns)[:, None] + j % columns).reshape(-1, 4)

    @property
    def shares(self) -> tuple[Floats, Floats]:
        """For each direction, (cells, per_cell + 1) where the samples lie in each cell, from 0 to 1."""
        return self._u.shares, self._v.shares

    def _rows(self, order: int) -> Floats:
        """(m, N, d) the input's rows as smooth curves, or a derivative of them."""
        return np.ascontiguousarray(self._v(self._grid.swapaxes(0, 1), order)[: self._v.count].swapaxes(0, 1))

    def _in_strips(self, measure: Callable[[shape.Derivative], Floats], width: int) -> Floats:
        rows = [self._rows(order) for order in range(3)]

        def derivative(cells: slice, in_u: int, in_v: int) -> Floats:
            return self._u(rows[in_v], in_u, cells)

        found = np.empty((len(self._grid), self.per_cell, self._v.count, width))
        step = max(SAMPLES_AT_ONCE // (self.per_cell * self._v.count), 1)
        for start in range(0, len(found), step):
            cells = slice(start, start + step)
            found[cells] = measure(partial(derivative, cells)).reshape(found[cells].shape)
        return found.reshape(-1, self._v.count, width)[: self._u.count]


def corners_of(values: NDArray[Any]) -> NDArray[Any]:
    """From (m, n, ...) values at vertices to (m − 1, n − 1, 4, ...) at the corners of the cells, in a quad's order."""
    return np.stack([values[:-1, :-1], values[1:, :-1], values[1:, 1:], values[:-1, 1:]], axis=2)
