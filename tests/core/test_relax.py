"""A minimum radius that leaves the vertices: always met, and never far from the path."""

import numpy as np
import pytest
from geometry import corner, crossings, dense, distance_to_chain, noisy_line, polygon, signed_turns, walk
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import solve
from strategies import chains

from dirmoll_addon import fly_through, mollify, mollify_many
from dirmoll_addon.core import progress
from dirmoll_addon.core.fitting.rods import banded

U = np.array([(0.0, 0.0), (50, 0), (50, 10), (0, 10)])
FITS = pytest.mark.parametrize("fit", ["edges", "taut"])
SHAPES = [{}, {"fit": "taut"}, {"fit": "taut", "epsilon": 0.99}, {"kernel": "round", "epsilon": 0.95}, {"epsilon": 0}]
SHAPES += [{"spacing": "uniform", "epsilon": 0.7}]
paths = st.one_of(
    chains,
    # Points on a small grid fold back and cross exactly.
    st.builds(
        lambda seed, d: np.random.default_rng(seed).permutation(np.indices((3,) * d).reshape(d, -1).T)[:7] * 1.0,
        st.integers(0, 999),
        st.integers(2, 3),
    ),
)


def relaxed(points, radius, **options):
    """With the radius checked by dense evaluation as well."""
    curve = mollify(points, min_radius=radius, relax=True, **options)
    assert not len(curve.violations)
    assert curve.curvature(np.linspace(*curve.domain, 20_000)).max() <= curve.bound <= 1 / radius
    return curve


def misses(curve, points):
    return distance_to_chain(np.asarray(points, float), curve.sample().points, curve.cyclic)


@settings(max_examples=40)
@given(paths, st.sampled_from(SHAPES), st.sampled_from([0.1, 0.5, 1.5, 20]), st.booleans())
def test_the_radius_is_met_and_no_vertex_is_left_far_behind(points, shape, radius, cyclic):
    curve = relaxed(points, radius, cyclic=cyclic, **shape)
    assert misses(curve, points).max() - 1e-3 * radius <= curve.vertex_error <= 1.25 * radius
    assert cyclic or np.array_equal(curve(curve.domain), points[[0, -1]])
    assert curve.knots[0] == 0
    assert (np.diff(curve.knots) >= 0).all()
    assert distance_to_chain(curve.sample().points, points, cyclic).max() <= curve.deviation + 1e-12


def test_a_u_keeps_its_length():
    curve = relaxed(U, 4, kernel="round")
    assert misses(curve, U).max() <= 2
    assert curve.length > 103
    assert relaxed(U, 4, fit="taut").vertex_error == 0


@FITS
def test_a_spur_turns_round_at_its_tip(fit):
    curve = relaxed([(0, 0), (5, 0), (10, 0), (5, 1), (0, 4)], 1, fit=fit)
    assert misses(curve, [(10, 0)])[0] <= 0.5
    assert crossings(curve.sample().points) == 0


@FITS
def test_a_ring_that_is_too_small_becomes_a_circle_of_the_radius(fit):
    curve = relaxed(polygon(8), 1.5, cyclic=True, fit=fit)
    assert np.linalg.norm(curve.sample().points, axis=1) == pytest.approx(1.5, rel=0.05)


@FITS
@pytest.mark.parametrize("tip", [(10, 0, 0), (0, 0, 10), (3, 4, 5)])
def test_a_full_reversal_opens_into_a_level_bulb(fit, tip):
    curve = relaxed([(0, 0, 0), tip, (0, 0, 0)], 1, fit=fit)
    assert curve.vertex_error < 0.5
    assert curve.length < 2 * np.linalg.norm(tip) + 4
    assert tip[2] or not curve.sample().points[:, 2].any()


@FITS
@pytest.mark.parametrize("options", [{"gamma": 0}, {"gamma": 0.5}, {"gamma": 0, "epsilon": 0.99}])
@pytest.mark.parametrize("width", [1, 10])
def test_a_fillet_that_is_too_tight_opens_at_the_tip_of_its_hairpin(fit, options, width):
    points = [(0, 0), (50, 0), (0, width)]
    curve = relaxed(points, 4, fit=fit, **options)
    assert curve.vertex_error <= 5
    assert abs(signed_turns(curve.sample().points)).sum() < np.radians(450)


def test_a_hairpin_is_not_cut_off_where_its_rod_is_refused():
    curve = mollify([(0, 0), (50, 0), (0, 1)], min_radius=1, max_deviation=0.5, relax=True)
    assert (curve.violations.tolist(), curve.vertex_error) == ([1], 0)


@FITS
def test_a_conflict_with_the_deviation_costs_the_radius_only_near_it(fit):
    points = np.column_stack([np.arange(120) / 2, np.random.default_rng(0).normal(0, 0.15, 120)])
    points[60, 1] = 4
    curve = mollify(points, min_radius=2, max_deviation=0.6, relax=True, fit=fit)
    assert curve.deviation <= 0.6
    assert 60 in curve.violations
    assert abs(points[curve.violations, 0] - 30).max() < 20


def test_a_spur_is_not_shortened_for_a_radius_that_the_deviation_forbids():
    curve = mollify([(0, 0), (50, 0), (50, 9), (50.2, 0), (100, 0)], min_radius=8, max_deviation=0.5, relax=True)
    assert 2 in curve.violations
    assert curve.sample().points[:, 1].max() >= 9


@FITS
def test_a_tiny_step_sideways_is_not_passed_in_a_wide_s(fit):
    assert relaxed([(0, 0), (100, 0), (100, 0.01), (200, 0.01)], 20, fit=fit).deviation < 0.1


@FITS
def test_a_narrow_zigzag_is_flattened_and_not_turned_into_loops(fit):
    curve = relaxed([(k, 5 * (k % 2)) for k in range(24)], 3, fit=fit)
    assert curve.length < 35
    assert curve.vertex_error <= 1.25 * 3


@FITS
def test_a_zigzag_too_dense_for_arcs_through_its_tips_is_flattened(fit):
    points = [(-6, 0), *((0.6 * k, 0.8 * (-1) ** k) for k in range(8)), (10, 0)]
    assert relaxed(points, 1, fit=fit).length < 19


@FITS
@pytest.mark.parametrize("way", [1, -1])
def test_a_spur_behind_an_open_end_is_fetched(fit, way):
    points = [(0, 0), (-1.5, 0.1), (-0.2, 0.1), (0.4, 0), (1, 0.1), (6, 0)][::way]
    assert misses(relaxed(points, 1, fit=fit), points).max() <= 1.25


@FITS
def test_jagged_outlines_are_not_tangled_into_bulbs(fit):
    tangled, strays = 0, []
    for seed in range(8):
        angle, distance = np.arange(16) * np.pi / 8, np.random.default_rng(seed).uniform(1.5, 4, 16)
        points = distance[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        found = relaxed(points, 1, cyclic=True, fit=fit).sample(step=0.1).points
        tangled += crossings(found) > 0
        strays.append(distance_to_chain(found, points, True).max())
    assert tangled == 0
    assert max(strays) < 1.25


def test_a_lower_gamma_does_not_cut_a_hairpin_off():
    assert relaxed(corner(150, 100), 1).vertex_error <= 1.25


@FITS
def test_a_survey_pattern_keeps_all_its_rows(fit):
    rows = np.array([(x, y) for y in range(0, 60, 10) for x in ((0, 300) if y % 20 == 0 else (300, 0))], dtype=float)
    curve = relaxed(rows, 25, fit=fit)
    assert curve.length >= 1850
    assert misses(curve, rows).max() <= 12


@pytest.mark.parametrize("dimension", [2, 3])
def test_noise_is_ironed_out_and_not_blown_up_into_loops(dimension):
    points = noisy_line(150)[:, :dimension]
    curve = relaxed(points, 3)
    assert curve.length < 1.05 * 150
    assert (np.diff(curve.sample().points[:, 0]) > 0).all()


@pytest.mark.parametrize("shape", [{}, {"fit": "taut"}, {"kernel": "round", "epsilon": 0.8}])
@pytest.mark.parametrize("cyclic", [False, True])
def test_away_from_the_trouble_the_curve_is_unchanged(shape, cyclic):
    points = 400 * polygon(24)
    # On a ring the trouble lies across the seam.
    at = 0 if cyclic else 1
    points = np.insert(points, at + 1, points[at] + np.array([(0.3, 0.3), (-0.3, 0.5)]), axis=0)
    plain, curve = mollify(points, cyclic=cyclic, **shape), relaxed(points, 2, cyclic=cyclic, **shape)
    assert 0 < curve.vertex_error < 0.6
    assert np.array_equal(curve(curve.knots[5:-2]), points[5:-2])
    t = np.linspace(0, plain.knots[-8] - plain.knots[11], 500)
    assert curve(curve.knots[11] + t) == pytest.approx(plain(plain.knots[11] + t), abs=1e-9)


@FITS
def test_a_vertex_that_was_made_sharp_stays_and_is_the_only_one_reported(fit):
    points = np.array([(0, 0), (10, 0), (10, 1), (4, 1), (4, 2), (12, 2.0)])
    curve = mollify(points, fit=fit, epsilon=[0.4, 0.4, 0.4, 0, 0.4, 0.4], min_radius=2, relax=True)
    assert curve.violations.tolist() == [3]
    assert np.array_equal(curve(curve.knots[3]), points[3])


@FITS
def test_a_rod_that_would_stray_too_far_is_left_out_and_reported(fit):
    points = np.array([(0, 0), (30, 0), (30.2, 0.3), (30.4, 0), (60, 0), (60, 0.5), (40, 9)])
    curve = mollify(points, fit=fit, min_radius=3, max_deviation=0.5, relax=True)
    assert set(curve.violations) == {4, 5}
    assert distance_to_chain(curve(dense(curve)), points).max() <= curve.deviation <= 0.5


@pytest.mark.parametrize("relax", [False, True])
@pytest.mark.parametrize("cyclic", [False, True])
def test_wide_smoothing_meets_the_radius_and_otherwise_keeps_its_shape(relax, cyclic):
    points = np.vstack([noisy_line(40)[:, :2], noisy_line(40, 1)[::-1, :2] + (0, 3)])
    options = {"reach": 10, "clamp": False, "gamma": 0.5, "cyclic": cyclic}
    plain, curve = mollify(points, **options), mollify(points, min_radius=3, relax=relax, **options)
    assert curve.bound <= 1 / 3 < plain.bound
    assert misses(curve, plain(plain.knots[17:23])).max() < 0.02


def test_many_chains_are_each_relaxed():
    parts = [walk(9, 1), walk(1), walk(6, 2), walk(2)]
    curves = mollify_many(np.vstack(parts), [9, 1, 6, 2], cyclic=[0, 0, 1, 0], min_radius=1.5, relax=True)
    assert not len(curves.violations)
    assert curves.lengths[[0, 2]] == pytest.approx(
        [relaxed(parts[0], 1.5).length, relaxed(parts[2], 1.5, cyclic=True).length], rel=1e-3
    )


@FITS
def test_samples_values_and_a_camera_follow_a_rod(fit):
    curve = relaxed(U, 40, fit=fit)
    for sampling in ({}, {"tolerance": 0.01}, {"step": 2}, {"per_corner": 21}):
        samples = curve.sample(**sampling)
        assert samples.points == pytest.approx(curve(samples.t), abs=1e-9)
        assert (np.diff(samples.t) > 0).all()
    assert curve.interpolate([0, 1, 3, 2], curve.knots) == pytest.approx([0, 1, 3, 2])
    assert fly_through(curve, speed=10).peak_acceleration <= 10**2 / 40


def test_long_work_says_which_stage_it_is_in():
    stages = []
    with progress.listening(stages.append):
        mollify([*(10 * U), (0, 1000), (1, 1000), (1, 1001), (0, 1001)], min_radius=45, relax=True, fit="taut")
    assert list(dict.fromkeys(stages)) == ["sizing corners", "leaving the vertices"]


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_banded_solver_agrees_with_a_dense_one(size):
    random, counts = np.random.default_rng(size), np.array([6, 22, 8])
    count = counts.sum()
    following = np.concatenate([start + (np.arange(n) + 1) % n for start, n in zip((0, 6, 28), counts, strict=True)])
    bands = [np.eye(size)[..., None] * random.uniform(15, 20, count), *random.uniform(-1, 1, (2, size, size, count))]
    matrix = np.zeros((count, size, count, size))
    for band, other in zip(bands, (np.arange(count), following, following[following]), strict=True):
        matrix[np.arange(count), :, other] = band.transpose(2, 0, 1)
        matrix[other, :, np.arange(count)] = band.transpose(2, 1, 0)
    right = random.normal(size=(size, count))
    expected = solve(matrix.reshape(count * size, -1), right.T.ravel())
    assert banded.solved(bands, right, counts).T.ravel() == pytest.approx(expected, abs=1e-12)
