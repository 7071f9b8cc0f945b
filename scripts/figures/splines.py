"""scipy's splines through a chain, at parameters t that count its segments. Inside, they use chord lengths."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import BPoly, CubicSpline, make_interp_spline

from dirmoll_addon.core.arrays import Floats


def _along(build: Callable[[Floats, Floats], Any]) -> Callable[[Floats, Floats], Floats]:
    def evaluate(points: Floats, t: Floats) -> Floats:
        knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
        return build(knots, points)(np.interp(t, np.arange(len(knots)), knots))

    return evaluate


def _quintic(knots: Floats, points: Floats) -> Any:
    natural = [(order, np.zeros(points.shape[1])) for order in (2, 3)]
    return make_interp_spline(knots, points, k=5, bc_type=(natural, natural))


def _quintic_hermite(knots: Floats, points: Floats) -> Any:
    velocity = np.gradient(points, knots, axis=0)
    return BPoly.from_derivatives(knots, np.stack([points, velocity, np.gradient(velocity, knots, axis=0)], axis=1))


SPLINES = {
    "cubic spline": _along(lambda knots, points: CubicSpline(knots, points, bc_type="natural")),
    "quintic B-spline": _along(_quintic),
    "quintic Hermite": _along(_quintic_hermite),
}
