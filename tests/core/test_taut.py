"""The taut fit: through every vertex, as round as the points allow, with the same promises as the paper's curve."""

import numpy as np
import pytest
from geometry import (
    L_SHAPE,
    at_peaks,
    corner,
    crossings,
    dense,
    distance_to_chain,
    polygon,
    signed_turns,
    step_lengths,
    walk,
)
from hypothesis import given
from hypothesis import strategies as st
from oracle import averaged
from scipy.interpolate import CubicSpline
from strategies import chains, epsilons, flat_chains, taut_settings

from dirmoll_addon import DirmollError, fly_through, mollify, mollify_many
from dirmoll_addon.core.model import kernels

RECTANGLE = np.array([(0.0, 0.0), (4, 0), (4, 2), (0, 2)])
SAMPLINGS = [{}, {"tolerance": 1e-3}, {"step": 0.3}, {"per_corner": 9}, {"per_corner": 1}]


def taut(points, **settings):
    return mollify(points, fit="taut", **settings)


def outline(curve, count=400):
    return curve(curve.parameter(np.linspace(0, curve.length, count)))


def test_a_rectangle_is_a_convex_rounded_rectangle_through_its_corners():
    curve = taut(RECTANGLE, cyclic=True)
    assert 1 / curve.bound >= 0.45
    assert np.array_equal(curve(curve.knots), RECTANGLE)
    middles = (curve.knots + np.append(curve.knots[1:], curve.domain[1])) / 2
    assert curve(middles, 1) == pytest.approx(np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]), abs=1e-12)
    assert (curve.curvature(middles) == 0).all()


@pytest.mark.parametrize("sides", [8, 9, 13, 36, 200])
def test_a_regular_polygon_becomes_its_circle(sides):
    curve = taut(10 * polygon(sides), epsilon=0.99, cyclic=True)
    assert 10 * curve.curvature(dense(curve, 100)) == pytest.approx(1, abs=0.01)
    assert 1 / curve.bound >= 9.8


def test_points_at_slightly_uneven_steps_on_a_circle_give_little_ripple():
    angles = np.cumsum(np.random.default_rng(0).uniform(0.97, 1.03, 30))
    angles *= 2 * np.pi / angles[-1]
    curve = taut(np.column_stack([np.cos(angles), np.sin(angles)]), epsilon=0.99, cyclic=True)
    assert curve.curvature(dense(curve, 100)) == pytest.approx(1, abs=0.05)


@given(st.integers(3, 12) | st.floats(1, 40), epsilons | st.just(0.99), st.floats(0, 1))
def test_rectangles_and_regular_polygons_stay_convex(shape, epsilon, gamma):
    points = polygon(shape) if isinstance(shape, int) else RECTANGLE * (shape / 2, 1)
    curve = taut(points, epsilon=epsilon, gamma=gamma, cyclic=True)
    (dx, dy), (ddx, ddy) = (curve(dense(curve, 200), order).T for order in (1, 2))
    assert (dx * ddy - dy * ddx >= -1e-9).all()


def test_it_is_rounder_than_a_cubic_spline_and_far_rounder_than_the_directional_curve():
    to_spline, to_directional = [], []
    for seed in range(30):
        points = walk(12, seed)
        knots = np.append(0, np.cumsum(step_lengths(points)))
        velocity, acceleration = (CubicSpline(knots, points)(np.linspace(0, knots[-1], 9000), nu) for nu in (1, 2))
        peak = np.linalg.norm(np.cross(velocity, acceleration), axis=1) / np.linalg.norm(velocity, axis=1) ** 3
        to_spline.append(taut(points, epsilon=0.99).bound / peak.max())
        to_directional.append(mollify(points).bound / taut(points).bound)
    assert np.median(to_spline) <= 0.95
    assert np.percentile(to_spline, 90) <= 1.25
    assert np.median(to_directional) >= 1.7


def test_it_is_the_average_of_its_guide_under_the_plateau():
    curves = mollify_many(corner(100), None, fit="taut", epsilon=0.7)
    guide, curve = curves.corners.chains.points.T, taut(corner(100), epsilon=0.7)
    knots = np.append(0, np.cumsum(step_lengths(guide)))
    width = curves.corners.reach[2]
    for t in np.linspace(knots[1] - width, knots[3] + width, 9):
        assert curve(t) == pytest.approx(averaged(knots, guide, t, width, kernels.PLATEAU.steepness), abs=1e-10)


@given(chains, taut_settings, st.sampled_from(SAMPLINGS))
def test_the_samples_hold_every_vertex_bit_for_bit_and_lie_on_the_curve(points, settings, sampling):
    curve = taut(points + 1000.1, **settings | {"gamma": 1})
    samples = curve.sample(**sampling)
    assert np.array_equal(samples.points[samples.vertex_index], points + 1000.1)
    assert np.array_equal(curve(curve.knots), points + 1000.1)
    assert curve.vertex_error == 0
    assert (np.diff(samples.t) > 0).all()
    assert samples.points == pytest.approx(curve(samples.t), abs=1e-9)


@given(chains, taut_settings)
def test_each_way_of_sampling_keeps_its_promise(points, settings):
    curve = taut(points, **settings)
    close = curve.sample(tolerance=1e-3).points
    assert distance_to_chain(curve(dense(curve, 50)), close, curve.cyclic).max() <= 1e-3
    headings = curve(curve.sample().t, 1)
    headings /= np.linalg.norm(headings, axis=1)[:, None]
    assert np.degrees(step_lengths(headings)).max() < 4.5
    even = curve.sample(step=0.2)
    for steps in np.split(
        np.diff(curve.distance(even.t)), even.vertex_index[1:-1] if not curve.cyclic else even.vertex_index[1:]
    ):
        assert np.ptp(np.append(steps, steps[:1]) if len(steps) else [0]) < 1e-6
        assert (steps <= 0.2 + 1e-9).all()
    corners = len(points) - 2 * (not curve.cyclic)
    assert len(curve.sample(per_corner=9).t) == len(points) + 8 * corners


@given(chains, taut_settings)
def test_the_bounds_hold_on_the_stretch_of_each_point_and_are_within_two_percent(points, settings):
    curve = taut(points, **settings)
    t, peaks = at_peaks(curve), np.zeros(len(points))
    np.maximum.at(peaks, curve.stretch(t), curve.curvature(t))
    assert (peaks <= curve.corner_bounds).all()
    assert (curve.corner_bounds <= 1.02 * peaks + 1e-6 * curve.bound).all()
    assert curve.bound == curve.corner_bounds.max()
    assert curve.stretch(curve.knots).tolist() == list(range(len(points)))
    assert distance_to_chain(curve(t), points, curve.cyclic).max() <= curve.deviation


@given(chains, taut_settings, st.sampled_from([0.003, 0.03, 0.1]))
def test_the_deviation_from_the_users_chain_holds(points, settings, allowance):
    curve = taut(points, max_deviation=allowance, **settings)
    assert distance_to_chain(curve(dense(curve)), points, curve.cyclic).max() <= curve.deviation <= allowance
    assert curve.deviation >= 0.9 * min(allowance, taut(points, **settings).deviation)


def test_no_deviation_at_all_leaves_the_chain():
    curve = taut(walk(9), max_deviation=0)
    assert np.array_equal(curve.sample().points, walk(9))
    assert curve.deviation == 0


def test_the_deviation_is_close_above_the_true_one():
    curve = taut(RECTANGLE, cyclic=True)
    assert curve.deviation <= 1.02 * distance_to_chain(curve(dense(curve)), RECTANGLE, True).max()


def test_corner_size_runs_from_the_chain_to_the_roundest_curve():
    assert np.array_equal(taut(RECTANGLE, epsilon=0).sample().points, RECTANGLE)
    curves = [taut(RECTANGLE, epsilon=epsilon, cyclic=True) for epsilon in (1e-4, 0.1, 0.4, 0.7, 0.99)]
    assert curves[0].deviation < 1e-4
    assert (np.diff([curve.bound for curve in curves]) < 0).all()


@given(flat_chains, epsilons, st.booleans())
def test_a_pull_of_zero_is_a_fillet_with_its_straights_on_the_edges(points, epsilon, cyclic):
    curve = taut(points, epsilon=epsilon, gamma=0, cyclic=cyclic)
    t = dense(curve, 100)
    assert distance_to_chain(curve(t[curve.curvature(t) == 0]), points, cyclic).max(initial=0) < 1e-6
    # Only a curve that never turns outward turns as little as its chain.
    assert abs(signed_turns(curve.sample().points, cyclic)).sum() == pytest.approx(
        abs(signed_turns(points, cyclic)).sum(), abs=0.06
    )


def test_the_miss_falls_evenly_with_the_pull():
    misses = [taut(L_SHAPE, gamma=gamma).vertex_error for gamma in (0, 0.25, 0.5, 1)]
    assert misses == pytest.approx(misses[0] * np.array([1, 0.75, 0.5, 0]))
    assert misses[0] > 0.05


def test_a_reach_is_how_far_a_corner_extends():
    curve = taut(10 * L_SHAPE, reach=2)
    assert curve.reach[1] == pytest.approx(2, rel=1e-3)
    bent = curve.curvature(curve.knots[1] + np.array([-2, -1.8, 1.8, 2])) > 0
    assert bent.tolist() == [False, True, True, False]


def test_vertices_have_their_own_sizes_and_pulls_and_can_be_sharp():
    points = 5 * polygon(5)
    curve = taut(points, cyclic=True, epsilon=[0.2, 0, 0.6, 0.2, 0.2], gamma=[1, 1, 1, 0, 1])
    assert (curve(curve.knots) == points).all(axis=1).tolist() == [True, True, True, False, True]
    assert np.isinf(curve.corner_bounds).tolist() == [False, True, False, False, False]
    assert curve.reach[2] == pytest.approx(3 * curve.reach[0], rel=0.1)


@given(chains, taut_settings, st.integers(1, 8))
def test_direction_and_a_rings_first_vertex_do_not_matter(points, settings, turned):
    curve = taut(points, **settings)
    shift = turned * curve.cyclic
    other = taut(np.roll(points, shift, axis=0)[::-1], **settings)
    for order, sign in ((0, 1), (1, -1)):
        found = np.roll(other(other.knots, order)[::-1], -shift, axis=0)
        assert sign * found == pytest.approx(curve(curve.knots, order), abs=1e-9)
    assert other.length == pytest.approx(curve.length, rel=1e-8)


def test_an_edit_is_local():
    points = walk(60, seed=3)
    moved = points.copy()
    moved[30] += 0.3
    before, after = (taut(each, epsilon=0.99) for each in (points, moved))
    change = np.linalg.norm(before(before.knots, 1) - after(after.knots, 1), axis=1)
    away = abs(np.arange(60) - 30)
    assert change[away > 13].max() < 1e-12
    assert change[away > 4].max() < 0.005 * change.max()


@pytest.mark.parametrize("epsilon", [0.4, 0.99])
@pytest.mark.parametrize("height", [0, 0.01])
def test_it_moves_continuously_as_a_vertex_is_dragged_through_a_reversal(epsilon, height):
    drags = np.linspace(-0.3, 0.3, 121)
    shapes = [
        outline(taut([(0, 1, 0), (0, 0, 0), (2, 0, 0), (1, y, height), (0.5, -2, 0)], epsilon=epsilon)) for y in drags
    ]
    assert abs(np.diff(shapes, axis=0)).max() < 4 * np.diff(drags)[0]


def test_a_full_reversal_stays_a_cusp():
    curve = taut([(0, 1), (0, 0), (2, 0), (1, 0), (1, -1)])
    assert np.isinf(curve.corner_bounds).tolist() == [False, False, True, False, False]
    assert np.isfinite(curve.sample().points).all()


@given(flat_chains, taut_settings)
def test_it_turns_round_as_often_as_its_chain(points, settings):
    curve = taut(points, **settings)
    winding = signed_turns(curve.sample().points, curve.cyclic).sum() - signed_turns(points, curve.cyclic).sum()
    assert abs(winding) < np.pi / 2


@pytest.mark.parametrize("width", [0.02, 0.1, 0.5])
def test_the_teeth_of_a_zigzag_and_the_legs_of_a_hairpin_stay_apart(width):
    zigzag = np.column_stack([np.arange(9) * width, np.arange(9) % 2])
    for points in (zigzag, [(0, -1), (0, 0), (1, 0), (-1, 4 * width)]):
        assert crossings(taut(points, epsilon=0.99).sample().points) == 0


@pytest.mark.parametrize(
    "points",
    [
        [(0, 0), (1, 0)],
        [(0, 0), (1, 0), (3, 0)],
        [[0], [2], [1], [5]],
        [(0, 0), (1e-9, 0), (1e6, 1), (0, 1e6)],
        1e20 * L_SHAPE,
    ],
)
@pytest.mark.parametrize("settings", [{}, {"cyclic": True}, {"epsilon": 1e-15}, {"epsilon": 0.999, "gamma": 0}])
def test_degenerate_chains_give_numbers(points, settings):
    curve = taut(points, **settings)
    assert np.isfinite(curve.sample().points).all()
    assert not np.isnan([curve.bound, curve.length, curve.deviation, *curve.sample().curvature]).any()


def test_many_chains_give_what_each_gives_alone():
    parts, cyclic = [walk(7, 1), walk(1, 2), walk(5, 3), walk(2, 4)], [False, False, True, False]
    curves = mollify_many(np.vstack(parts), [7, 1, 5, 2], cyclic=cyclic, fit="taut", epsilon=0.8)
    for sampling in SAMPLINGS:
        samples = curves.sample(**sampling)
        found = np.split(samples.points, samples.starts[1:-1])
        assert np.array_equal(found[1], parts[1])
        for index in (0, 2, 3):
            alone = taut(parts[index], epsilon=0.8, cyclic=cyclic[index]).sample(**sampling)
            assert found[index] == pytest.approx(alone.points, abs=1e-9)


def test_values_on_the_vertices_and_a_camera_ride_along():
    points = 10 * walk(6, seed=4)
    curve, values = taut(points, epsilon=0.9), np.array([1, 3, 2, 2, 0, 5.0])
    assert curve.interpolate(values, curve.knots) == pytest.approx(values)
    assert curve.interpolate(values, np.linspace(*curve.knots[2:4], 9)) == pytest.approx(2)
    move = fly_through(curve, speed=5, max_acceleration=2, tilt=values / 10)
    assert np.linalg.norm(np.diff(move.position, 2, axis=0), axis=1).max() * 24**2 < 2 * 2**0.5 * 1.05
    assert move.position[np.rint(move.waypoint_frames).astype(int)] == pytest.approx(points, abs=0.11)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fit": "tight"}, "fit must be one of 'edges', 'taut'"),
        ({"spacing": "uniform"}, "needs chord spacing"),
        ({"reach": 3, "clamp": False}, "needs clamp on"),
        ({"kernel": "round"}, "takes no kernel 'round'"),
        ({"gamma": [1, 2, 1]}, "gamma under the taut fit must be at most 1, not 2 at point 1"),
    ],
)
def test_a_combination_with_no_meaning_is_an_error(settings, message):
    with pytest.raises(DirmollError, match=message):
        mollify(L_SHAPE, **{"fit": "taut"} | settings)
