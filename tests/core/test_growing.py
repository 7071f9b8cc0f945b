"""A minimum radius through the vertices, under the taut fit."""

import numpy as np
import pytest
from geometry import (
    L_SHAPE,
    at_peaks,
    crossings,
    dense,
    distance_to_chain,
    polygon,
    signed_turns,
    three_point_radius,
    walk,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import chains, flat_chains, taut_settings

from dirmoll_addon import mollify

U = np.array([(0.0, 0.0), (50, 0), (50, 10), (0, 10)])


def taut(points, radius, **options):
    return mollify(points, fit="taut", min_radius=radius, **options)


def is_met(curve, points, radius):
    through = np.array_equal(curve(curve.knots), points)
    return through and not len(curve.violations) and curve.curvature(dense(curve, 200)).max() <= 1 / radius


@pytest.mark.parametrize(
    ("points", "radius", "cyclic"),
    [
        (10 * polygon(36), 7, True),
        (10 * polygon(36), 9.7, True),
        (U, 4, False),
        (U, 12, False),
        ([(0, 0), (35, 0), (35.7, 0.7), (35.7, 35)], 8, False),
        ([(0, 0), (20, 0), (0, 0.5)], 3, False),
    ],
    ids=["circle", "nearly the circle", "U", "U wider than its legs", "35 to 1", "hairpin"],
)
def test_the_radius_is_met_through_the_vertices(points, radius, cyclic):
    assert is_met(taut(points, radius, cyclic=cyclic), points, radius)


@pytest.mark.parametrize(("share", "least"), [(1 / 2, 0.95), (2 / 3, 0.75)])
def test_most_random_chains_reach_a_large_share_of_the_three_point_radius(share, least):
    met = []
    for seed in range(20):
        points, cyclic = walk(12, seed, 2 + seed % 2), seed % 4 == 3
        radius = share * three_point_radius(points, cyclic)
        met.append(is_met(taut(points, radius, cyclic=cyclic), points, radius))
    assert np.mean(met) >= least


def test_a_radius_out_of_reach_gives_nearly_the_largest_one():
    curve = taut(U, 500)
    assert curve.violations.tolist() == [1, 2]
    assert 1 / curve.bound > 0.85 * three_point_radius(U)


@settings(max_examples=15)
@given(chains, taut_settings, st.sampled_from([0.1, 0.4, 2]))
def test_the_violations_are_exactly_where_the_radius_fails(points, options, radius):
    curve, plain = taut(points, radius, **options), taut(points, None, **options)
    t, peaks = at_peaks(curve), np.zeros(len(points))
    np.maximum.at(peaks, curve.stretch(t), curve.curvature(t) * radius)
    assert (np.delete(peaks, curve.violations) <= 1).all()
    assert (peaks[curve.violations] > 0.99).all()
    assert curve.bound <= max(plain.bound * 1.02, 1 / radius)
    assert options["gamma"] < 1 or curve.vertex_error == 0


@settings(max_examples=15)
@given(flat_chains, st.sampled_from([0.3, 1, 10]), st.booleans())
def test_it_adds_no_loop(points, radius, cyclic):
    samples = taut(points, radius, cyclic=cyclic).sample().points
    assert abs(signed_turns(samples, cyclic).sum() - signed_turns(points, cyclic).sum()) < np.pi


def test_a_hairpin_opens_without_crossing_itself():
    assert crossings(taut([(0, 0), (20, 0), (0, 0.5)], 8).sample().points) == 0


def test_only_corners_near_the_trouble_change():
    points = np.column_stack([10 * np.arange(31.0), np.arange(31) % 2])
    points[15] += (6, 6)
    plain, limited = taut(points, None, epsilon=0.2), taut(points, 3, epsilon=0.2)
    assert is_met(limited, points, 3)
    away = abs(np.arange(31) - 15)
    assert np.array_equal(limited.reach[away > 2], plain.reach[away > 2])
    assert limited(limited.knots, 1)[away > 6] == pytest.approx(plain(plain.knots, 1)[away > 6], abs=1e-12)


@pytest.mark.parametrize("epsilon", [0, 0.05])
def test_a_lone_corner_gets_little_more_than_it_needs(epsilon):
    assert 1 <= 1 / taut(100 * L_SHAPE, 10, epsilon=epsilon).bound / 10 <= 1.04


def test_a_fillet_grows_and_keeps_to_its_edges():
    curve = taut(100 * L_SHAPE, 30, gamma=0, epsilon=0.1)
    assert not len(curve.violations)
    assert curve(curve.domain, 1) == pytest.approx(np.eye(2), abs=1e-9)


def test_a_sharp_vertex_and_a_reversal_are_reported():
    assert taut(U, 2, epsilon=[0.1, 0, 0.1, 0.1]).violations.tolist() == [1]
    assert taut([(0, 0), (9, 0), (4, 0), (4, 9)], 0.5).violations.tolist() == [1]


@settings(max_examples=10)
@given(chains, st.sampled_from([0.01, 0.1]), st.booleans())
def test_the_deviation_outranks_the_radius(points, allowance, cyclic):
    curve = taut(points, 0.4, max_deviation=allowance, cyclic=cyclic)
    assert distance_to_chain(curve(dense(curve, 200)), points, cyclic).max() <= curve.deviation <= allowance
