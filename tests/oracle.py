"""The paper's definition by numerical quadrature, and brute-force geometry. Nothing here uses the package."""

import numpy as np
from scipy.integrate import quad, quad_vec
from scipy.special import expit

AREA = quad(lambda u: np.exp(-1 / (1 - u * u)), -1, 1, epsabs=1e-14, epsrel=1e-14)[0]


def bump(u):
    return np.exp(-1 / (1 - u * u)) / AREA if abs(u) < 1 else 0.0


def extended(points, *, cyclic, chord, laps=6):
    """The knots and points of the chain, continued past both ends."""
    points = np.asarray(points, float)
    if cyclic:
        points, origin = np.vstack([points] * (2 * laps + 1)), laps * len(points)
    elif chord:
        origin = 0
        for _ in range(2):
            origin += len(points) - 1
            points = np.vstack([2 * points[0] - points[:0:-1], points, 2 * points[-1] - points[-2::-1]])
    else:
        steps, origin = np.arange(1, laps + 1)[:, None], laps
        before, after = points[0] - steps * (points[1] - points[0]), points[-1] + steps * (points[-1] - points[-2])
        points = np.vstack([before[::-1], points, after])
    spans = np.linalg.norm(np.diff(points, axis=0), axis=1) if chord else np.ones(len(points) - 1)
    knots = np.concatenate([[0], np.cumsum(spans)])
    return knots - knots[origin], points


def mollified(knots, points, t, width, gamma):
    """∫ (f(s) + γ f'(s) (t − s)) φ_ε(t − s) ds"""
    slopes = np.diff(points, axis=0) / np.diff(knots)[:, None]

    def integrand(s):
        k = np.searchsorted(knots, s) - 1
        return (points[k] + slopes[k] * (s - knots[k] + gamma * (t - s))) * bump((t - s) / width) / width

    breaks = knots[abs(knots - t) < width]
    return quad_vec(integrand, t - width, t + width, points=breaks, epsabs=1e-12, epsrel=1e-12)[0]


def averaged(knots, points, t, width, steepness):
    """∫ f(s) φ(t − s) ds, under the plateau."""

    def integrand(s):
        x = abs(t - s) / width
        return (
            expit(steepness * (1 / x - 1 / (1 - x))) / width * np.array([np.interp(s, knots, row) for row in points.T])
        )

    breaks = [t, *knots[abs(knots - t) < width]]
    return quad_vec(integrand, t - width, t + width, points=breaks, epsabs=1e-12, epsrel=1e-12)[0]
