"""A minimum radius and a maximum deviation, checked by dense evaluation."""

import numpy as np
import pytest
from geometry import L_SHAPE, SQUARE, at_peaks, corner, dense, distance_to_chain, noisy_line, walk
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import any_settings, chains

from dirmoll_addon import mollify

radii = st.sampled_from([0.01, 0.05, 0.2, 1.0])


def tightest(curve):
    return 1 / curve.curvature(dense(curve)).max()


def strayed(curve, points):
    return distance_to_chain(curve(dense(curve)), points, curve.cyclic).max()


@given(chains, any_settings, radii, st.booleans())
def test_the_violations_are_exactly_where_the_radius_fails(points, options, radius, relax):
    curve = mollify(points, min_radius=radius, relax=relax, **options)
    t = at_peaks(curve)
    peaks = np.zeros(len(points))
    np.maximum.at(peaks, curve.stretch(t), curve.curvature(t) * radius)
    assert (np.delete(peaks, curve.violations) <= 1).all()
    assert (peaks[curve.violations] > 0.99).all()
    assert (curve.bound <= 1 / radius) == (len(curve.violations) == 0)
    assert curve.bound <= mollify(points, **options).bound * 1.011


@given(chains, radii, st.booleans(), st.sampled_from(["chord", "uniform"]))
def test_the_vertices_stay_exact(points, radius, cyclic, spacing):
    curve = mollify(points, min_radius=radius, cyclic=cyclic, spacing=spacing)
    assert np.array_equal(curve(curve.knots), points)


@given(st.floats(10, 140), st.floats(-0.5, 2.5), st.sampled_from(["bump", "round"]), st.sampled_from([0, 1e-4]))
def test_a_lone_corner_gets_no_more_than_it_needs(degrees, gamma, kernel, epsilon):
    curve = mollify(corner(degrees, 100), epsilon=epsilon, gamma=gamma, kernel=kernel, min_radius=1)
    assert 1 <= 1 / curve.curvature(100 + np.linspace(-1, 1, 4001) * curve.reach[1]).max() <= 1.03


def test_only_the_corners_that_need_it_are_widened():
    points = [(0, 0), (10, 0), (20, 1), (20, 11), (21, 21)]
    plain, limited = mollify(points, epsilon=0.1), mollify(points, epsilon=0.1, min_radius=1)
    assert (limited.reach != plain.reach).tolist() == [False, False, True, False, False]


def test_neighbours_share_a_segment_by_need():
    curve = mollify([(0, 20), (0, 0), (10, 0), (30, 5)], min_radius=1.6)
    assert len(curve.violations) == 0
    assert curve.reach[1] > 7
    assert curve.reach.sum() == pytest.approx(10)


def test_neighbours_overlap_where_that_helps():
    points = [(0, 5), (0, 0), (1, 0), (1, 5)]
    radius = 1.5 * tightest(mollify(points, epsilon=0.5))
    curve = mollify(points, min_radius=radius)
    assert len(curve.violations) == 0
    assert tightest(curve) >= radius


def test_an_impossible_radius_gives_the_roundest_corner_and_names_it():
    curve = mollify(L_SHAPE, min_radius=5)
    assert curve.violations.tolist() == [1]
    assert curve.vertex_error == 0
    assert tightest(curve) >= tightest(mollify(L_SHAPE, epsilon=0.989))


def test_violations_count_input_points():
    assert mollify([(0, 0), (0, 0), (1, 0), (1, 0), (1, 1)], min_radius=5).violations.tolist() == [2, 3]


def test_a_vertex_marked_sharp_stays_sharp_and_is_reported():
    curve = mollify(10 * SQUARE, epsilon=[0.1, 0, 0.1, 0.1], cyclic=True, min_radius=0.5, relax=True)
    assert (curve.violations.tolist(), curve.reach[1], curve.vertex_error) == ([1], 0, 0)


def test_relax_takes_the_largest_gamma_that_meets_the_limit():
    curve = mollify(L_SHAPE, min_radius=0.3, relax=True)
    assert 0.3 <= tightest(curve) <= 0.303
    assert curve.gamma[1] == pytest.approx(2 * 0.99 / 0.3 / 4.687 - 1, abs=0.01)
    assert curve.vertex_error == pytest.approx(np.linalg.norm(curve(1.0) - L_SHAPE[1]))


@settings(max_examples=15)
@given(chains, radii, st.booleans(), st.sampled_from([None, 0.05]))
def test_relax_is_never_tighter(points, radius, cyclic, deviation):
    options = {"min_radius": radius, "cyclic": cyclic, "max_deviation": deviation}
    strict, relaxed = mollify(points, **options), mollify(points, relax=True, **options)
    assert relaxed.bound <= strict.bound * (1 + 1e-9)
    assert len(strict.violations) or relaxed.vertex_error == 0


@given(chains, any_settings, st.sampled_from([0.003, 0.03, 0.1]))
def test_the_deviation_holds(points, options, allowance):
    curve = mollify(points, max_deviation=allowance, **options)
    assert strayed(curve, points) <= curve.deviation <= allowance
    assert curve.deviation >= 0.97 * min(allowance, mollify(points, **options).deviation)


@given(st.floats(20, 160), st.floats(-1, 2), st.sampled_from(["bump", "round"]))
def test_a_capped_corner_uses_its_allowance(degrees, gamma, kernel):
    curve = mollify(corner(degrees), epsilon=0.9, gamma=gamma, kernel=kernel, max_deviation=0.005)
    assert 0.96 <= strayed(curve, corner(degrees)) / 0.005 <= 1


def test_wide_smoothing_uses_its_allowance():
    points = noisy_line(60)
    assert 0.96 <= strayed(mollify(points, reach=10, clamp=False, gamma=0.5, max_deviation=0.5), points) / 0.5 <= 1


def test_merged_points_count_towards_the_deviation():
    points = np.array([(0, 0), (10, 0), (10, 0.4), (20, 0)])
    free, held = (mollify(points, merge_distance=0.5, max_deviation=limit) for limit in (None, 0.01))
    assert 0.3 < strayed(free, points) <= free.deviation
    assert strayed(held, points) <= held.deviation <= 0.01


def test_no_deviation_at_all_leaves_the_chain():
    assert np.array_equal(mollify(L_SHAPE, max_deviation=0).sample().points, L_SHAPE)


@pytest.mark.parametrize("relax", [False, True])
def test_when_the_limits_conflict_the_deviation_holds_and_the_radius_is_reported(relax):
    curve = mollify(10 * L_SHAPE, min_radius=2, max_deviation=0.05, relax=relax)
    assert 0.048 <= strayed(curve, 10 * L_SHAPE) <= 0.05
    assert curve.violations.tolist() == [1]


@pytest.mark.parametrize("radius", [0.002, 0.02, 0.1, 5])
def test_uniform_spacing_finds_one_epsilon(radius):
    curve = mollify(walk(8, seed=1), epsilon=0.001, spacing="uniform", min_radius=radius)
    assert np.ptp(curve.reach[1:-1]) == 0
    assert 0.001 < curve.reach[1] < 1
    assert len(curve.violations) or radius <= tightest(curve) <= 1.08 * radius
