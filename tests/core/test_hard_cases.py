"""Small inputs that break comparable tools."""

import numpy as np
import pytest
from geometry import L_SHAPE, SQUARE, dense, distance_to_chain, noisy_line, step_lengths, walk
from hypothesis import given
from strategies import any_settings

from dirmoll_addon import DirmollError, mollify, mollify_many


def test_a_long_run_between_short_legs_is_exactly_straight():
    curve = mollify([(0, 5), (0, 0), (50, 0), (50, 5)])
    assert not curve(5 + np.linspace(2, 48, 999))[:, 1].any()


def test_a_tiny_segment_makes_no_loop_and_no_backward_step():
    points = mollify([(0, 0), (10, 0), (10.1, 0), (10.1, 5)]).sample().points
    assert (np.diff(points @ [1, 1]) > 0).all()


@pytest.mark.parametrize("noise", [0, 1e-12])
def test_a_repeated_point_changes_nothing(noise):
    curve = mollify([(0, 0), (10, 0), (10 + noise, 0), (10, 10)])
    samples = curve.sample()
    assert np.array_equal(samples.points, mollify(10 * L_SHAPE).sample().points)
    assert samples.vertex_index[1] == samples.vertex_index[2]
    assert curve.knots.tolist() == [0, 10, 10, 20]


def test_a_repeated_end_gives_a_line():
    curve = mollify([(0, 0, 0), (0, 0, 0), (1, 1, 1)])
    assert curve.sample().points.tolist() == [[0, 0, 0], [1, 1, 1]]
    assert (curve.bound, curve.length) == (0, pytest.approx(3**0.5))


@pytest.mark.parametrize("options", [{}, {"spacing": "uniform"}, {"kernel": "round"}])
def test_a_straight_vertex_is_kept_and_has_bound_zero(options):
    curve = mollify([(0, 0), (1, 0), (3, 0), (3, 1)], **options)
    assert curve.sample().points[curve.sample().vertex_index[1]].tolist() == [1, 0]
    assert curve.corner_bounds[1] == curve.published_bounds[1] == 0


@pytest.mark.parametrize("options", [{}, {"spacing": "uniform"}, {"kernel": "round"}, {"epsilon": 0.9, "gamma": 3}])
@pytest.mark.parametrize("mode", [{}, {"tolerance": 1e-3}, {"step": 0.1}, {"per_corner": 9}])
def test_a_reversal_has_finite_points_and_an_infinite_bound(options, mode):
    curve = mollify([(0, 0), (5, 0), (2, 0), (2, 3)], **options)
    samples = curve.sample(**mode)
    assert np.isfinite(samples.points).all()
    assert not np.isnan(samples.curvature).any()
    assert len(samples.t) < 400
    assert np.isinf(curve.corner_bounds).tolist() == [False, True, False, False]


def test_a_corner_of_size_zero_stays_sharp():
    curve = mollify(L_SHAPE, epsilon=0)
    assert np.array_equal(curve.sample().points, L_SHAPE)
    assert curve.bound == curve.curvature(1) == curve.sample().curvature[1] == np.inf
    assert (curve.length, curve.deviation) == (2, 0)


@pytest.mark.parametrize("options", [{}, {"epsilon": 0.9}, {"reach": 4, "clamp": False}])
@pytest.mark.parametrize("order", [[1, 2, 0], [2, 1, 0]])
def test_a_cyclic_triangle_has_no_seam(options, order):
    triangle = np.array([(0, 0), (4, 0), (1, 2)])
    one, other = (mollify(points, cyclic=True, **options) for points in (triangle, triangle[order]))
    t = np.linspace(0, 9, 100)
    assert other(t) == pytest.approx(one(one.knots[order[0]] + (t if order[0] == 1 else -t)), abs=1e-12)


def test_a_closing_repeat_changes_nothing():
    samples = mollify([*SQUARE, SQUARE[0]], cyclic=True).sample()
    assert np.array_equal(samples.points, mollify(SQUARE, cyclic=True).sample().points)
    assert samples.vertex_index[-1] == 0


def test_a_reach_is_clamped_on_a_thin_rectangle():
    curve = mollify(SQUARE * [10, 0.2], reach=1, cyclic=True)
    assert (curve.reach < 0.2).all()
    assert np.array_equal(curve(curve.knots), SQUARE * [10, 0.2])


@pytest.mark.parametrize("options", [{}, {"spacing": "uniform"}, {"gamma": 0}])
@pytest.mark.parametrize(("scale", "offset"), [(1, (512345.678, 5412345.678)), (1e-4, 0), (1e5, 0)])
def test_place_and_scale_change_neither_the_shape_nor_the_count(scale, offset, options):
    moved = mollify(10 * L_SHAPE * scale + offset, **options).sample().points
    assert (moved - offset) / scale == pytest.approx(mollify(10 * L_SHAPE, **options).sample().points, abs=1e-7)


def test_wide_smoothing_calms_noise_and_keeps_both_ends():
    points = np.repeat(noisy_line(5000), 1 + (np.arange(5000) % 7 == 0), axis=0)
    curve = mollify(points, reach=30, clamp=False, gamma=0.5)
    smooth = curve.sample().points
    assert smooth[[0, -1]] == pytest.approx(points[[0, -1]], abs=1e-9)
    assert smooth[:, 1:].std() < 0.15
    assert curve.bound < 0.1


def test_a_corner_is_felt_through_its_reflection_in_a_near_end():
    curve = mollify([(0, 0), (0.2, 0), (0.2, 5)], reach=1, clamp=False)
    samples = curve.sample()
    assert samples.points == pytest.approx(curve(samples.t), abs=1e-12)
    assert 1 <= curve.bound / curve.curvature(dense(curve)).max() <= 1.02


def test_half_gamma_smooths_a_circle_without_shrinking_it():
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    radii = [np.linalg.norm(mollify(circle, reach=0.6, clamp=False, gamma=g, cyclic=True)(1.0)) for g in (0, 0.5, 1)]
    assert radii[0] < 0.98 < 0.999 < radii[1] < 1.001 < 1.02 < radii[2]


def test_a_merge_distance_thins_a_dense_chain_without_collapsing_it():
    points = np.linspace((0, 0), (1, 0), 101)
    curve = mollify(points, merge_distance=0.095)
    assert step_lengths(curve.sample().points) == pytest.approx([0.1] * 10)
    assert curve.vertex_error == pytest.approx(0.09)


@pytest.mark.parametrize("dimension", [1, 2, 7])
def test_any_dimension_works(dimension):
    points = np.random.default_rng(0).normal(size=(6, dimension))
    curve = mollify(points)
    assert np.array_equal(curve.sample().points[curve.sample().vertex_index], points)
    assert distance_to_chain(curve(dense(curve, 50)), points).max() <= curve.deviation + 1e-7


def test_the_input_is_neither_changed_nor_shared():
    points, reach = walk(5).T.copy().T, np.full(5, 9.0)
    curve = mollify(points, reach=reach)
    points += 1
    assert curve(curve.knots) == pytest.approx(points - 1)
    assert (reach == 9).all()


@given(any_settings)
def test_many_chains_at_once_are_the_same_as_one_by_one(options):
    parts = [1e4 * walk(5, 1), walk(1), np.repeat(walk(4, 2), 2, axis=0), walk(2), 1e-1 * walk(6, 3)]
    cyclic = [False, True, True, False, options["cyclic"]]
    curves = mollify_many(np.vstack(parts), [len(part) for part in parts], **options | {"cyclic": cyclic})
    samples = curves.sample(per_corner=7)
    pieces = np.split(samples.points, samples.starts[1:-1])
    assert np.array_equal(pieces[1], parts[1])
    assert curves.bounds[1] == curves.lengths[1] == curves.deviations[1] == 0
    for index in (0, 2, 3, 4):
        alone = mollify(parts[index], **options | {"cyclic": cyclic[index]})
        assert pieces[index] == pytest.approx(alone.sample(per_corner=7).points, abs=1e-9)
        assert curves.lengths[index] == pytest.approx(alone.length)
        assert curves.bounds[index] == pytest.approx(alone.bound, rel=0.02)


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([(0, 0), (1, np.nan), (2, 0)], {}, "point 1 is not finite"),
        ([(0, 0), (1, 0), (np.inf, 0)], {}, "point 2 is not finite"),
        ([(0, 0), (1e200, 0)], {}, "point 1 is farther out"),
        ([], {}, "points is empty"),
        ([(1, 2)], {}, "there is only one"),
        ([(1, 2)] * 3, {"cyclic": True}, "all 3 are in one place"),
        ([1, 2, 3], {}, r"points must have the shape \(n, d\)"),
        ([(0, 0), (1,)], {}, "points must be"),
        ([("a", "b"), ("c", "d")], {}, "points must be"),
        (L_SHAPE, {"epsilon": -0.1}, "epsilon must be at least 0"),
        (L_SHAPE, {"epsilon": 1}, "give a reach and turn clamp off"),
        (L_SHAPE, {"epsilon": [0.1, 0.2]}, "epsilon must be one number or one for each of the 3 points"),
        (L_SHAPE, {"gamma": [1, np.nan, 1]}, "gamma must be finite, not nan at point 1"),
        (L_SHAPE, {"reach": 1, "spacing": "uniform"}, "reach is a distance"),
        (L_SHAPE, {"spacing": "even"}, "spacing must be one of 'chord', 'uniform'"),
        (L_SHAPE, {"kernel": None}, "kernel must be one of"),
        (L_SHAPE, {"merge_distance": -1}, "merge_distance must be zero or more"),
        (L_SHAPE, {"min_radius": -1}, "min_radius must be"),
        (L_SHAPE, {"min_radius": np.inf}, "min_radius must be one finite number"),
        (L_SHAPE, {"max_deviation": np.nan}, "max_deviation must be one finite number"),
    ],
)
def test_bad_input_names_its_cause(points, options, message):
    with pytest.raises(DirmollError, match=message):
        mollify(points, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda curve: curve(0, 4), "nu must be"),
        (lambda curve: curve(np.nan), "t must be finite"),
        (lambda curve: curve.sample(step=0), "step must be more than zero"),
        (lambda curve: curve.sample(per_corner=2.5), "per_corner must be a whole number"),
        (lambda curve: curve.sample(step=1, tolerance=1), "only one of"),
    ],
)
def test_a_bad_call_names_its_argument(call, message):
    with pytest.raises(DirmollError, match=message):
        call(mollify(L_SHAPE))
