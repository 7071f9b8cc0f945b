"""A bound is a promise."""

import numpy as np
import pytest
from geometry import L_SHAPE, at_peaks, corner, dense, distance_to_chain, noisy_line, walk
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import any_settings, chains, epsilons, taut_settings

from dirmoll_addon import mollify
from dirmoll_addon.core.bounds.curvature import CURVATURE

PHI_0, PHI_SLOPE = 0.828568839869, 1.798290252593


@settings(max_examples=120)
@given(chains, any_settings)
def test_bounds_hold_and_are_within_two_percent(points, options):
    curve = mollify(points, **options)
    t = at_peaks(curve)
    assert (curve.curvature(t) <= curve.corner_bounds[curve.stretch(t)]).all()
    assert curve.bound == curve.corner_bounds.max()
    assert curve.bound <= 1.02 * curve.curvature(t).max() or curve.bound > 1e8


@given(chains, st.integers(0, 99), st.booleans())
def test_bounds_hold_when_every_vertex_has_its_own_settings(points, seed, clamp):
    random = np.random.default_rng(seed)
    reach, gamma = 10 ** random.uniform(-2, 0.6, len(points)), random.uniform(-1, 2.5, len(points))
    curve = mollify(points, reach=reach, gamma=gamma, clamp=clamp, cyclic=seed % 2)
    t = dense(curve)
    assert (curve.curvature(t) <= curve.corner_bounds[curve.stretch(t)]).all()
    assert distance_to_chain(curve(t), points, seed % 2).max() <= curve.deviation


@given(st.floats(0.1, 179), epsilons, st.floats(0, 2))
def test_a_lone_corner_attains_its_bound_at_the_vertex(degrees, epsilon, gamma):
    curve, turn = mollify(corner(degrees), epsilon=epsilon, gamma=gamma), np.radians(degrees)
    expected = (1 + gamma) * PHI_0 * np.sin(turn) / (epsilon * np.cos(turn / 2) ** 3)
    assert curve.corner_bounds == pytest.approx([0, expected, 0], rel=1e-10)
    assert curve.curvature(dense(curve)).max() <= curve.bound
    assert curve.curvature(1.0) == pytest.approx(curve.bound, rel=1e-10)


@given(chains, any_settings)
def test_each_corners_bound_is_tight_even_beside_a_sharp_one(points, options):
    size = "reach" if "reach" in options else "epsilon"
    curve = mollify(points, **options | {size: options[size] * (np.arange(len(points)) != 1)})
    t, peaks = at_peaks(curve), np.zeros(len(points))
    np.maximum.at(peaks, curve.stretch(t), curve.curvature(t))
    assert curve.bound == curve.corner_bounds[1] == np.inf
    assert (curve.corner_bounds <= 1.1 * peaks + 0.01)[peaks < 1e6].all()


@settings(max_examples=100)
@given(chains, any_settings | taut_settings.map(lambda options: options | {"fit": "taut"}))
def test_the_screen_is_never_below_the_curvature_on_a_segment(points, options):
    curve = mollify(points, **options)
    t, corners = dense(curve, 300)[:-1], curve._corners
    assert (curve.curvature(t) <= CURVATURE.screen.on_segments(corners)[corners.chains.locate(0, t)]).all()


def test_the_screen_is_close_enough_on_a_taut_curve_to_clear_a_limit():
    curve = mollify(walk(30), fit="taut", epsilon=0.9)
    assert curve.bound <= CURVATURE.screen.on_segments(curve._corners).max() <= 1.5 * curve.bound


def test_wide_smoothing_of_noise_has_a_tight_bound():
    curve = mollify(noisy_line(300), reach=25, clamp=False, gamma=0.5)
    assert 1 <= curve.bound / curve.curvature(dense(curve, 20)).max() <= 1.02


@given(chains, any_settings)
def test_the_deviation_is_never_below_the_distance_from_the_chain(points, options):
    curve = mollify(points, **options)
    assert distance_to_chain(curve(dense(curve)), points, options["cyclic"]).max() <= curve.deviation


@given(st.floats(5, 175), epsilons, st.floats(-1, 2), st.sampled_from(["bump", "round"]))
def test_the_deviation_of_a_lone_corner_is_tight(degrees, epsilon, gamma, kernel):
    curve = mollify(corner(degrees), epsilon=epsilon, gamma=gamma, kernel=kernel)
    assert 1 <= curve.deviation / distance_to_chain(curve(dense(curve, 5000)), corner(degrees)).max() <= 1.02


@pytest.mark.parametrize("gamma", [0, 1, -0.5, 1.5])
@pytest.mark.parametrize("points", [[(0, 0), (2, 0), (3, 3)], [(0, 0), (1, 0), (5, 1)]])
def test_published_bounds_are_the_papers_formulas(points, gamma):
    first, second = np.diff(points, axis=0)
    s = (second - first) @ second / np.sum((second - first) ** 2)
    s = np.clip(s, 0, 1) if gamma == 0 else s
    shape = abs(first[0] * second[1] - first[1] * second[0]) / np.linalg.norm(s * first + (1 - s) * second) ** 3
    expected = (abs(gamma) * PHI_SLOPE / 0.4**2 + abs(1 + gamma) * PHI_0 / 0.4) * shape
    assert mollify(points, gamma=gamma, spacing="uniform").published_bounds == pytest.approx([0, expected, 0], rel=1e-6)


@given(chains, st.floats(0.02, 0.5), any_settings)
def test_published_bounds_hold_where_they_apply(points, epsilon, options):
    curve = mollify(points, **options | {"epsilon": epsilon, "reach": None})
    t = dense(curve, 300)
    assert (curve.curvature(t) <= curve.published_bounds[curve.stretch(t)]).all()


def test_under_chord_spacing_the_published_bound_cuts_both_legs_to_the_shorter():
    uneven = mollify([(-9, 0), (1, 0), (1, 1)])
    assert uneven.published_bounds == pytest.approx(mollify(L_SHAPE, spacing="uniform").published_bounds)


def test_published_bounds_are_nan_where_the_proof_does_not_reach():
    assert np.isnan(mollify(walk(6), epsilon=0.7, spacing="uniform").published_bounds[1:-1]).all()
    assert np.isnan(mollify(L_SHAPE, epsilon=3, gamma=-1, spacing="uniform").published_bounds[1])
    conventional = mollify(L_SHAPE, epsilon=3, gamma=0, spacing="uniform")
    assert conventional.curvature(1) <= conventional.published_bounds[1]


@pytest.mark.parametrize(("degrees", "gain"), [(60, 1.2), (90, 1.7), (120, 3), (150, 5)])
def test_the_round_kernel_lowers_the_peak(degrees, gain):
    assert mollify(corner(degrees)).bound / mollify(corner(degrees), kernel="round").bound >= gain


@pytest.mark.parametrize("gamma", [0, 0.5, 1])
def test_the_round_kernel_is_never_tighter_and_never_jumps(gamma):
    angles = np.arange(1, 180, 1.0)
    bump, rounded = ([mollify(corner(a), gamma=gamma, kernel=kernel) for a in angles] for kernel in ("bump", "round"))
    assert all(ours.bound < papers.bound for ours, papers in zip(rounded, bump, strict=True))
    assert abs(np.diff([curve([0.8, 1.0]) for curve in rounded], axis=0)).max() < 0.006
