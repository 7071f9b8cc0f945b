import tracemalloc

import numpy as np
import pytest
from geometry import L_SHAPE, SQUARE, corner, degrees_between, dense, distance_to_chain, step_lengths, turns, walk
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import any_settings, chains, epsilons

from dirmoll_addon import DirmollError, mollify

modes = st.sampled_from([{}, {"tolerance": 1e-3}, {"step": 0.2}, *({"per_corner": n} for n in (1, 2, 8, 33))])


@settings(max_examples=100)
@given(chains, any_settings, modes)
def test_samples_lie_on_the_curve_in_order_with_every_vertex(points, options, mode):
    curve = mollify(points, **options)
    samples = curve.sample(**mode)
    assert (np.diff(samples.t) > 0).all()
    assert samples.t[-1] < curve.domain[1] if options["cyclic"] else samples.t[-1] == curve.domain[1]
    assert samples.points == pytest.approx(curve(samples.t), abs=1e-12)
    assert samples.curvature == pytest.approx(curve.curvature(samples.t), rel=1e-6, abs=1e-9)
    assert np.array_equal(samples.t[samples.vertex_index], curve.knots)
    assert samples.curvature.max() <= curve.bound


@given(chains, epsilons, st.booleans(), st.sampled_from(["bump", "round"]), modes)
def test_vertices_are_samples_bit_for_bit(points, epsilon, cyclic, kernel, mode):
    samples = mollify(points, epsilon=epsilon, cyclic=cyclic, kernel=kernel).sample(**mode)
    assert np.array_equal(samples.points[samples.vertex_index], points)


@pytest.mark.parametrize("mode", [{}, {"per_corner": 9}])
@pytest.mark.parametrize("reach", [0.5, [1, 0, 1, 0], [0, 1, 0, 1]])
def test_corners_that_just_touch_share_no_sample(mode, reach):
    samples = mollify(SQUARE, reach=reach, clamp=False, cyclic=True).sample(**mode)
    assert step_lengths(np.vstack([samples.points, samples.points[:1]])).min() > 1e-3
    assert np.array_equal(samples.points[samples.vertex_index], SQUARE)


@given(chains, any_settings)
def test_a_default_step_turns_by_about_three_degrees(points, options):
    curve = mollify(points, **options)
    assert turns(curve.sample().points).max() < 6 or curve.bound > 1e6


@pytest.mark.parametrize("degrees", [30, 90, 150, 179])
def test_the_default_spends_no_more_samples_than_that_takes(degrees):
    found = turns(mollify(corner(degrees)).sample().points)
    assert found.max() < 4.5
    assert len(found) < found.sum() / 3 + 12


@pytest.mark.parametrize("options", [{"epsilon": 0.95}, {"epsilon": 0.95, "kernel": "round"}, {"spacing": "uniform"}])
def test_overlapping_corners_spend_no_more_samples_than_their_turn_takes(options):
    curve = mollify(walk(40), **options)
    headings = curve(dense(curve, 300), 1)
    steps = degrees_between(headings[:-1], headings[1:]).sum() / 3
    # Each segment rounds its count up, and a straight adds its two ends and a guard at each.
    assert 0.97 * steps < len(curve.sample().t) < 1.02 * steps + 40 * (5 if "spacing" in options else 1.5)


@pytest.mark.parametrize("epsilon", [1e-13, 3e-12, 1e-11, 1e-9])
def test_corners_near_the_rounding_are_sampled_in_order(epsilon):
    samples = mollify(walk(9), epsilon=epsilon).sample(tolerance=1e-3)
    assert (np.diff(samples.t) >= 0).all()
    assert np.array_equal(samples.points[samples.vertex_index], walk(9))


@pytest.mark.parametrize("options", [{}, {"kernel": "round"}, {"spacing": "uniform"}, {"gamma": 2.5}, {"gamma": 0}])
def test_a_straight_has_two_points_and_the_steps_beside_it_are_parallel_to_it(options):
    samples = mollify([(0, 5), (0, 0), (50, 0), (45, 5)], **options).sample()
    steps = np.diff(samples.points, axis=0)
    run = np.argmax(samples.points[:, 0] > 25) - 1
    assert steps[run, 1] == 0
    assert degrees_between(steps[[run - 1, run + 1]], steps[run]).max() < 0.1


@given(chains, any_settings, st.sampled_from([1e-2, 1e-3, 1e-4]))
def test_a_tolerance_holds(points, options, tolerance):
    curve = mollify(points[:4], **options)
    polyline = curve.sample(tolerance=tolerance).points
    assert distance_to_chain(curve(dense(curve, 500)), polyline, options["cyclic"]).max() <= tolerance


@pytest.mark.parametrize("seed", range(12))
def test_a_tolerance_holds_where_a_narrow_corner_lies_within_a_wide_one(seed):
    random = np.random.default_rng(seed)
    reach = np.where(np.arange(7) % 2, random.uniform(0.02, 0.3, 7), random.uniform(2, 6, 7))
    curve = mollify(walk(7, seed), reach=reach, clamp=False)
    for tolerance in (3e-2, 1e-2, 3e-3):
        assert distance_to_chain(curve(dense(curve, 100)), curve.sample(tolerance=tolerance).points).max() <= tolerance


def test_a_tolerance_holds_where_the_curve_runs_backwards():
    curve = mollify([(0, 0), (30, 0), (31, 0)], spacing="uniform", epsilon=0.9)
    assert distance_to_chain(curve(dense(curve)), curve.sample(tolerance=0.01).points).max() <= 0.01


def test_a_step_spaces_samples_evenly_between_vertices():
    samples = mollify(walk(5, seed=4), epsilon=0.8).sample(step=0.002)
    for run in np.split(step_lengths(samples.points), samples.vertex_index[1:-1]):
        assert 0.00198 < np.median(run) <= 0.002
        assert np.percentile(run, 2) > 0.999 * run.max()


@pytest.mark.parametrize("epsilon", [0.2, 0.5, 0.9])
@pytest.mark.parametrize("count", [1, 4, 33])
def test_per_corner_is_a_fixed_count(epsilon, count):
    assert len(mollify(walk(7), epsilon=epsilon).sample(per_corner=count).t) == 5 * count + 2
    assert len(mollify(SQUARE, epsilon=epsilon, cyclic=True).sample(per_corner=count).t) == 4 * count


@pytest.mark.parametrize("mode", [{"step": 1e-9}, {"tolerance": 1e-17}, {"per_corner": 10**8}, {"step": 1e-300}])
def test_too_many_samples_are_refused_before_memory_is_taken(mode):
    curve = mollify(L_SHAPE)
    tracemalloc.start()
    with pytest.raises(DirmollError, match="the limit is 20,000,000"):
        curve.sample(**mode)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


def test_thinning_keeps_the_vertices_and_parts_the_rest():
    samples = mollify(L_SHAPE + 100).sample().thinned(0.001)
    assert np.array_equal(samples.points[samples.vertex_index], L_SHAPE + 100)
    assert step_lengths(samples.points).min() > 0.04


def test_subdividing_adds_points_of_the_curve_on_the_chosen_segments():
    curve = mollify(L_SHAPE)
    samples = curve.sample().subdivided(np.array([10, 0, 0]))
    assert np.diff(samples.t[: samples.vertex_index[1]]).max() <= 0.1 + 1e-9
    assert np.diff(samples.t).max() == pytest.approx(0.6)
    assert samples.points == pytest.approx(curve(samples.t))
