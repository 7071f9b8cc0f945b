"""Surfaces."""

import numpy as np
from scipy.interpolate import RectBivariateSpline

from dirmoll_addon import mollify_surface
from dirmoll_addon.core.arrays import Floats

from .timing import Row, Rows, timed

SIZE, PER_CELL = 200, 8


def splines(grid: Floats) -> list[Floats]:
    knots, t = np.arange(SIZE), np.linspace(0, SIZE - 1, (SIZE - 1) * PER_CELL + 1)
    return [RectBivariateSpline(knots, knots, values)(t, t) for values in np.moveaxis(grid, 2, 0)]


def surface() -> Rows:
    x, y = np.meshgrid(np.arange(SIZE), np.arange(SIZE), indexing="ij")
    grid = np.stack([x, y, 0 * x], axis=2) + np.random.default_rng(0).normal(0, (0.1, 0.1, 1), (SIZE, SIZE, 3))
    points, curvatures, peer = timed(
        lambda: mollify_surface(grid).sample(per_cell=PER_CELL).points,
        lambda: mollify_surface(grid).sample(per_cell=PER_CELL).principal_curvatures,
        lambda: splines(grid),
        rounds=5,
    )
    yield Row(f"{SIZE} × {SIZE} grid, {PER_CELL} samples a cell", "`RectBivariateSpline`", [points, peer], faster=1)
    yield Row("the same, with principal curvatures", "the same, without", [curvatures, peer])
