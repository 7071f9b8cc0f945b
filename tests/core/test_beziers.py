"""The cubics are evaluated here by de Casteljau's rule, and compared with the curve itself."""

import numpy as np
import pytest
from flats import flat
from geometry import L_SHAPE, SQUARE, corner, degrees_between, noisy_line, polygon, walk
from hypothesis import given
from hypothesis import strategies as st
from strategies import any_settings, chains, taut_settings
from terrains import hills, road

from dirmoll_addon import DirmollError, mollify, mollify_many
from dirmoll_addon.core.beziers import cubic_curvature, splitting
from dirmoll_addon.core.model.channels import Channel

TAUT = {"fit": "taut", "epsilon": 0.99}
SHARES = np.linspace(0, 1, 65)


def polygons(beziers, cyclic=False):
    """(4, cubics, d)"""
    found = np.stack([beziers.points, beziers.right, np.roll(beziers.left, -1, 0), np.roll(beziers.points, -1, 0)])
    return found if cyclic else found[:, :-1]


def de_casteljau(polygon, u):
    """(cubics, places, d) for u of the shape (places,) or (cubics, places)."""
    points, u = polygon[:, :, None], u[..., None]
    while len(points) > 1:
        points = points[:-1] * (1 - u) + points[1:] * u
    return points[0]


def peak_curvatures(polygon):
    u, legs = np.linspace(0, 1, 513), 3 * np.diff(polygon, axis=0)
    velocity, acceleration = de_casteljau(legs, u), de_casteljau(2 * np.diff(legs, axis=0), u)
    square = (velocity**2).sum(axis=2, keepdims=True)
    across = acceleration - velocity * (acceleration * velocity).sum(axis=2, keepdims=True) / square
    return (np.linalg.norm(across, axis=2) / square[..., 0]).max(axis=1)


def farthest(points, trace):
    """Of (cubics, places, d) points from their own piece of a curve, which `trace` gives from 0 to 1."""
    coarse = trace(np.tile(SHARES, (len(points), 1)))
    u, step = SHARES[np.linalg.norm(points[:, :, None] - coarse[:, None], axis=3).argmin(axis=2)], SHARES[1]
    for _ in range(14):
        tried = np.clip([u - step, u, u + step], 0, 1)
        found = np.array([np.linalg.norm(trace(each) - points, axis=2) for each in tried])
        u, step = np.take_along_axis(tried, found.argmin(axis=0)[None], axis=0)[0], step / 2
    return found.min(axis=0).max()


def distance_between(curve, beziers):
    """The larger of the two ways."""
    polygon, t = polygons(beziers, curve.cyclic), np.append(beziers.t, curve.domain[1])
    start, width = t[: polygon.shape[1], None], np.diff(t)[: polygon.shape[1], None]
    traces = (lambda u: curve(start + width * u)), (lambda u: de_casteljau(polygon, u))
    return max(farthest(one(SHARES[1::2]), other) for one, other in (traces, traces[::-1]))


def check(curve, tolerance):
    beziers = curve.beziers(tolerance)
    assert (np.diff(beziers.t) > 0).all()
    assert beziers.t[-1] < curve.domain[1] if curve.cyclic else beziers.t[-1] == curve.domain[1]
    assert beziers.points == pytest.approx(curve(beziers.t), rel=1e-12, abs=1e-10)
    assert distance_between(curve, beziers) <= tolerance
    bend = degrees_between(beziers.points - beziers.left, beziers.right - beziers.points)
    assert np.array_equal(bend > 1e-3, beziers.sharp)
    if np.isfinite(curve.bound):
        assert peak_curvatures(polygons(beziers, curve.cyclic)).max() <= 1.05 * curve.bound + 1e-9
    return beziers


@given(chains, any_settings | taut_settings, st.sampled_from([1.0, 1e-2, 1e-3, 1e-5]))
def test_beziers_keep_the_tolerance_and_the_bound(points, options, tolerance):
    curve = mollify(points, **options)
    beziers = check(curve, tolerance)
    assert np.array_equal(beziers.t[beziers.vertex_index], curve.knots)


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize(
    "options",
    [{}, {"epsilon": 0.99, "kernel": "round"}, {"max_deviation": 0.01}, TAUT, TAUT | {"keep_heights": True}],
    ids=str,
)
def test_vertices_are_control_points_bit_for_bit(options, cyclic):
    points = walk(12)
    beziers = check(mollify(points, cyclic=cyclic, **options), 1e-3)
    assert np.array_equal(beziers.points[beziers.vertex_index], points)


@pytest.mark.parametrize(
    "options",
    [
        {"reach": 12.0, "clamp": False},
        {"reach": np.exp(np.random.default_rng(0).normal(0, 1.5, 40)), "clamp": False},
        {"simplify": 1.0},
        TAUT | {"start_direction": (0, 1, 0), "end_direction": (0, 0, 1)},
    ],
    ids=["wide", "wide and narrow", "simplified", "directed"],
)
def test_other_settings(options):
    check(mollify(noisy_line(40), **options), 1e-3)


def test_on_the_ground():
    check(mollify(road(0), ground=hills(0), **TAUT), 0.05)


def test_far_from_the_origin():
    points = 30 * walk(9) + (6e5, 5e6, 0)
    near, far = mollify(points - points[0]).beziers(0.01), check(mollify(points), 0.01)
    assert np.array_equal(far.points[far.vertex_index], points)
    assert len(far.t) == len(near.t)


@pytest.mark.parametrize("options", [{}, TAUT], ids=["edges", "taut"])
def test_a_long_straight_is_one_segment_with_handles_at_its_thirds(options):
    curve = mollify([(0, 1), (0, 0), (50, 0), (50, 1)], **options)
    polygon = polygons(curve.beziers())
    start, *handles, end = polygon[:, np.linalg.norm(polygon[3] - polygon[0], axis=1).argmax()]
    assert np.linalg.norm(end - start) > 48
    assert np.array(handles) == pytest.approx(start + np.outer([1 / 3, 2 / 3], end - start), abs=1e-12)


def test_a_straight_chain_gets_no_more_points():
    points = np.outer([0, 1, 5, 5.5], (0.1, 0.7, 0.3))
    assert np.array_equal(mollify(points).beziers(1e-9).points, points)


def test_the_unused_handle_of_an_open_end_mirrors_the_other():
    beziers = mollify(walk(5), **TAUT).beziers()
    assert (beziers.left + beziers.right)[[0, -1]] / 2 == pytest.approx(beziers.points[[0, -1]])
    assert (beziers.left != beziers.right).all()


@pytest.mark.parametrize("options", [{}, {"fit": "taut"}], ids=["edges", "taut"])
def test_sharp_vertices_stay_sharp_and_let_no_kink_into_the_others(options):
    curve = mollify(SQUARE, epsilon=[0, 0.4, 0.4, 0], cyclic=True, **options)
    beziers = check(curve, 0.5)
    assert np.array_equal(beziers.points[beziers.sharp], SQUARE[[0, 3]])
    assert peak_curvatures(polygons(beziers, cyclic=True)).max() <= 1.05 * curve.corner_bounds[1:3].max()


def test_a_sharp_vertex_under_a_wide_corner():
    assert check(mollify(walk(5), reach=[0, 4, 0, 0.2, 0], clamp=False), 1e-3).sharp.sum() == 1


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("gamma", [0, 1])
def test_a_reversal_is_sharp(gamma, cyclic):
    beziers = check(mollify([(0, 0), (2, 1), (1, 0.5)], gamma=gamma, cyclic=cyclic), 1e-4)
    assert beziers.sharp[beziers.vertex_index].tolist() == [cyclic, True, False]


@pytest.mark.parametrize("options", [{"gamma": -3}, {"spacing": "uniform"}, {"reach": 2.5, "clamp": False}], ids=str)
def test_a_reversal_between_the_vertices(options):
    curve = mollify([(0, 0), (3, 0), (1, 0), (2.2, 0), (-1, 0)], **options)
    beziers = curve.beziers(1e-4)
    x = de_casteljau(polygons(beziers), np.linspace(0, 1, 2001))[..., 0]
    assert x.max() == pytest.approx(curve(np.linspace(*curve.domain, 20_001))[:, 0].max(), abs=1e-4)
    assert len(beziers.t) < 60


@pytest.mark.parametrize("degrees", [1e-6, 170, 179.9, 179.99])
@pytest.mark.parametrize("options", [{}, {"epsilon": 1e-4}, TAUT], ids=str)
def test_extreme_corners_take_few_points(degrees, options):
    assert len(check(mollify(corner(degrees), **options), 1e-3).t) < 30


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("fit", ["edges", "taut"])
def test_a_minimum_radius_that_is_met_holds_for_the_beziers(fit, seed):
    curve = mollify(4 * walk(8, seed), fit=fit, epsilon=0.05, min_radius=1.0, relax=True)
    assert len(curve.violations) == 0
    assert curve.bound > 0.96
    beziers = check(curve, 0.1)
    assert peak_curvatures(polygons(beziers)).max() <= 1 + 1e-9
    assert len(beziers.t) < 10 * 8


@pytest.mark.parametrize("options", [{}, TAUT], ids=["edges", "taut"])
def test_a_radius_with_nothing_to_spare_takes_few_points(options):
    radius = 1 / mollify(polygon(6), cyclic=True, **options).bound
    curve = mollify(polygon(6), cyclic=True, min_radius=radius * (1 - 1e-9), **options)
    assert len(curve.violations) == 0
    beziers = curve.beziers()
    assert peak_curvatures(polygons(beziers, cyclic=True)).max() * radius <= 1 + 1e-7
    assert len(beziers.t) < 20 * 6


def test_the_minimum_radius_holds_beside_a_violation():
    curve = mollify([(0, 0), (9, 0), (9, 9), (18, 9), (18, 9.2), (17.9, 9.2)], fit="taut", epsilon=0.05, min_radius=1)
    assert curve.violations.tolist() == [3, 4]
    beziers = curve.beziers(0.5)
    assert peak_curvatures(polygons(beziers))[: beziers.vertex_index[2] + 1].max() <= 1 + 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_a_clearance_that_is_met_holds_for_the_beziers(seed):
    scene = flat(seed)
    curve = mollify(scene.cameras, obstacles=scene.walls, clearance=0.3, detour=True, **TAUT)
    assert len(curve.collisions) == 0
    beziers = curve.beziers(1.0)
    assert distance_between(curve, beziers) <= (curve.clearance - 0.3) / 2
    assert scene.walls(de_casteljau(polygons(beziers), SHARES).reshape(-1, 3)).min() >= 0.3


def test_only_the_curve_beside_an_obstacle_gets_a_lower_tolerance():
    points = np.column_stack([np.tile(500 * L_SHAPE, (2, 1)), np.repeat([0.31, 9.0], 3)])
    curves = mollify_many(points, [3, 3], obstacles=lambda points: points[:, 2], clearance=0.3, **TAUT)
    near, far = np.diff(curves.beziers(2.0).starts)
    assert near > far
    assert len(curves.part(0).beziers(2.0).t) == near


@pytest.mark.parametrize("options", [{}, TAUT], ids=["edges", "taut"])
def test_many_curves_get_what_each_would_alone(options):
    parts, cyclic = [walk(6), 100 * walk(5, 1), walk(3)[:1], 0.01 * walk(7, 2), walk(3)[1:2]], [0, 1, 1, 0, 0]
    beziers = mollify_many(np.vstack(parts), [len(part) for part in parts], cyclic=cyclic, **options).beziers()
    assert np.array_equal(beziers.points[beziers.vertex_index], np.vstack(parts))
    found = np.split(np.stack([beziers.points, beziers.left, beziers.right]), beziers.starts[1:-1], axis=1)
    for part, ring, together in zip(parts, cyclic, found, strict=True):
        if len(part) == 1:
            assert np.array_equal(together, [part] * 3)
        else:
            alone = mollify(part, cyclic=bool(ring), **options).beziers()
            assert together == pytest.approx(np.stack([alone.points, alone.left, alone.right]), rel=1e-6)


def test_values_at_the_vertices_reach_the_control_points():
    points, values = walk(6), np.array([1.0, 4, 2, 2, 7, 0])
    curves = mollify_many(points, None, **TAUT)
    beziers = curves.beziers()
    found = Channel.of(curves.stations, values)(*beziers.places)
    assert found == pytest.approx(mollify(points, **TAUT).interpolate(values, beziers.t))


@pytest.mark.parametrize("options", [{}, {"gamma": 0}, {"fit": "taut"}, TAUT], ids=str)
def test_a_gentle_chain_takes_few_points_and_a_dense_one_none_but_its_own(options):
    angles = np.cumsum(np.random.default_rng(0).normal(0, 0.5, 100))
    gentle = np.column_stack([np.cos(angles), np.sin(angles)]).cumsum(axis=0)
    assert len(mollify(gentle, **options).beziers(1e-3).t) <= 4.2 * len(gentle)
    assert len(mollify(polygon(500), cyclic=True, **options).beziers().t) == 500


def test_the_default_tolerance_cannot_be_seen():
    curve = mollify(L_SHAPE)
    assert distance_between(curve, curve.beziers()) <= 1e-3


@pytest.mark.parametrize("tolerance", [0, -1, np.nan, "fine", 1e-300])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(DirmollError, match="tolerance"):
        mollify(L_SHAPE).beziers(tolerance)


def test_too_many_points_are_refused(monkeypatch):
    monkeypatch.setattr(splitting, "MOST_POINTS", 1000)
    curve = mollify(walk(30))
    assert len(curve.beziers(1e-3).t) < 1000
    with pytest.raises(DirmollError, match="more than 1,000 control points: use a larger tolerance"):
        curve.beziers(1e-11)


@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_the_proof_of_a_cubics_curvature_is_true_and_tight(dimension):
    legs = np.random.default_rng(dimension).normal(0, 0.5, (3, 500, dimension)) + np.eye(dimension)[0]
    peaks = peak_curvatures(np.concatenate([np.zeros_like(legs[:1]), legs.cumsum(axis=0)]))
    assert not cubic_curvature.within(legs.swapaxes(1, 2), 0.9999 * peaks).any()
    assert cubic_curvature.within(legs.swapaxes(1, 2), 1.01 * peaks).mean() > 0.97
