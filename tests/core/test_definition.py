"""The closed form is the paper's integral."""

import numpy as np
import oracle
import pytest
from geometry import L_SHAPE, corner, dense, step_lengths, walk
from hypothesis import given
from scipy.integrate import quad
from strategies import any_settings, chains

from dirmoll_addon import mollify
from dirmoll_addon.core.model import kernels


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("gamma", [-1, 0, 0.3, 1, 2])
@pytest.mark.parametrize("epsilon", [0.1, 0.7, 1.25, 5])
def test_uniform_spacing_matches_quadrature(epsilon, gamma, cyclic):
    points = walk(4, seed=1)
    curve = mollify(points, epsilon=epsilon, gamma=gamma, cyclic=cyclic, spacing="uniform")
    chain = oracle.extended(points, cyclic=cyclic, chord=False)
    for t in (0.0, 0.97, 2.06, curve.domain[1]):
        assert curve(t) == pytest.approx(oracle.mollified(*chain, t, epsilon, gamma), abs=1e-10)


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize(("reach", "gamma"), [(0.3, 1), (2.0, 0.5), (7.0, 0)])
def test_chord_spacing_matches_quadrature(reach, gamma, cyclic):
    points = walk(5, seed=2)
    curve = mollify(points, reach=reach, clamp=False, gamma=gamma, cyclic=cyclic)
    chain = oracle.extended(points, cyclic=cyclic, chord=True)
    for t in (0.0, curve.knots[1] + 0.1, curve.knots[3] - 0.2, curve.domain[1] - 0.05):
        assert curve(t) == pytest.approx(oracle.mollified(*chain, t, reach, gamma), abs=1e-10)


def test_each_corner_has_its_own_size_and_gamma():
    points, reach, gamma = walk(5, seed=3), [0, 0.1, 0.19, 0.05, 0], [1, -1, 0.5, 2, 1]
    curve = mollify(points, reach=reach, gamma=gamma)
    chain = oracle.extended(points, cyclic=False, chord=True)
    for k in (1, 2, 3):
        t = curve.knots[k] + reach[k] / 3
        assert curve(t) == pytest.approx(oracle.mollified(*chain, t, reach[k], gamma[k]), abs=1e-10)


@given(chains, any_settings)
def test_each_derivative_is_the_slope_of_the_one_before(points, settings):
    curve = mollify(points, **settings)
    t = np.concatenate([curve.knots[1:-1], dense(curve, 10)[3:-3]])
    step = 1e-5 * curve.reach[1:-1].min()
    t = t[(t > step) & (t < curve.domain[1] - step)]
    for nu in (1, 2, 3):
        exact, estimate = curve(t, nu), (curve(t + step, nu - 1) - curve(t - step, nu - 1)) / (2 * step)
        assert abs(exact - estimate).max() <= 1e-5 * abs(exact).max() + 1e-7


def test_curvature_is_that_of_the_circle_through_close_points():
    curve = mollify(walk(6), epsilon=0.9)
    t = curve.knots[1:-1] + 0.03
    a, b, c = curve(t - 1e-4), curve(t), curve(t + 1e-4)
    sides = np.prod([np.linalg.norm(side, axis=1) for side in (a - b, b - c, c - a)], axis=0)
    assert curve.curvature(t) == pytest.approx(2 * np.linalg.norm(np.cross(b - a, c - b), axis=1) / sides, rel=1e-4)


@pytest.mark.parametrize("settings", [{}, {"epsilon": 0.9, "gamma": 0}, {"reach": 2, "clamp": False, "cyclic": True}])
def test_length_matches_quadrature(settings):
    curve = mollify(walk(4, seed=5), **settings)
    breaks = np.concatenate([curve.knots + share * curve.reach for share in (-1, 0, 1)]) % curve.domain[1]
    length = quad(lambda t: np.linalg.norm(curve(t, 1)), *curve.domain, points=breaks, epsabs=1e-11, limit=200)[0]
    assert curve.length == pytest.approx(length, abs=1e-9)


@given(chains, any_settings)
def test_parameter_inverts_distance(points, settings):
    curve = mollify(points, **settings)
    distances = np.linspace(0, curve.length, 41)
    assert curve.distance(curve.parameter(distances[:-1])) == pytest.approx(distances[:-1], abs=1e-7)
    t = dense(curve)
    assert curve.distance(t)[1:] == pytest.approx(np.cumsum(step_lengths(curve(t))), rel=1e-3, abs=1e-9)


def test_shapes_follow_the_parameter():
    curve = mollify(L_SHAPE)
    assert curve(0.5).shape == (2,)
    assert curve(np.zeros((4, 3)), 2).shape == (4, 3, 2)
    assert curve([]).shape == (0, 2)
    assert curve.curvature(np.zeros((4, 3))).shape == (4, 3)
    assert isinstance(curve.curvature(1), float)


def test_outside_its_domain_a_cyclic_curve_wraps_and_an_open_one_runs_on():
    closed = mollify(corner(100), cyclic=True)
    assert closed([0.1 - closed.domain[1], 0.1 + 2 * closed.domain[1]]) == pytest.approx(closed([0.1, 0.1]))
    assert mollify(L_SHAPE)([-1, 3]).tolist() == [[-1, 0], [1, 2]]


@pytest.mark.parametrize("mollifier", [*kernels.KERNELS["round"].mollifiers, kernels.PLATEAU])
def test_the_tabulated_peaks_hold_between_the_nodes(mollifier):
    bases, x = (kernels.Basis(mollifier, 1),), np.linspace(0, 1, 200_001)
    second, third = kernels.profile(bases, np.ones(1), x, range(2, 4))
    for order, values in ((2, second), (4, np.gradient(third, x))):
        assert (abs(values) <= kernels.profile_peak(bases, np.ones(1), x - 1e-5, x + 1e-5, order) + 1e-9).all()
