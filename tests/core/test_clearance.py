"""The clearance, checked by dense evaluation of distances that are known in closed form."""

import numpy as np
import pytest
from flats import CORRIDOR_CAMERAS, Balls, Boxes, Counted, corridor
from geometry import L_SHAPE, dense, distance_to_chain, noisy_line, walk
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import any_settings, chains, taut_settings

from dirmoll_addon import DirmollError, SmoothCurve, mollify, mollify_many
from dirmoll_addon.core.model.obstacles import REACH

TAUT = {"fit": "taut", "epsilon": 0.99}
FITS = pytest.mark.parametrize("fit", [{"epsilon": 0.9}, TAUT], ids=["edges", "taut"])
any_fit = any_settings | taut_settings.map(lambda options: options | {"fit": "taut"})
seeds = st.integers(0, 10_000)


def balls_beside(points, cyclic, gaps, seed):
    """Balls that are each one of the gaps away from the chain."""
    random = np.random.default_rng(seed)
    centres = points[random.integers(len(points), size=10)] + random.normal(0, 0.5, (10, points.shape[1]))
    radii = distance_to_chain(centres, points, cyclic) - random.choice(gaps, 10)
    far = points.max(axis=0) + 100
    return Balls(np.vstack([centres[radii > 0], far]), np.append(radii[radii > 0], 1.0))


def along(curve):
    t = np.union1d(dense(curve, 300), np.linspace(*curve.domain, 4000))
    return t, curve(t)


def wall(points):
    """The surface y = 0, which has no inside."""
    return np.abs(points[:, 1])


@FITS
def test_five_cameras_stay_in_their_corridor(fit):
    walls = corridor()
    assert walls(along(mollify(CORRIDOR_CAMERAS, **TAUT))[1]).min() < 0.01
    curve = mollify(CORRIDOR_CAMERAS, obstacles=walls, clearance=0.3, **fit)
    assert 0.306 <= curve.clearance <= walls(along(curve)[1]).min()
    assert not len(curve.collisions)
    assert np.array_equal(curve(curve.knots), CORRIDOR_CAMERAS)
    # No corner is made much tighter than the walls demand.
    assert 1 / curve.bound > 0.3


@given(chains, any_fit, seeds, st.sampled_from([0.03, 0.2]))
def test_where_the_chain_is_clear_the_curve_is_and_the_bound_is_tight(points, options, seed, clearance):
    balls = balls_beside(points, options["cyclic"], clearance * np.array([1.01, 1.2, 2.0]), seed)
    curve = mollify(points, obstacles=Counted(balls, REACH * clearance), clearance=clearance, **options)
    least = balls(along(curve)[1]).min()
    assert not len(curve.collisions)
    assert max(clearance, min(least, 3 * clearance) / 1.05) <= curve.clearance <= least
    if options["gamma"] == 1 and options.get("clamp", True) and options.get("epsilon", 0) < 1:
        assert np.array_equal(curve(curve.knots), points)


@given(chains, any_fit, seeds)
def test_the_bound_is_tight_where_nothing_is_in_the_way(points, options, seed):
    plain = mollify(points, **options)
    t, path = along(plain)
    balls = balls_beside(path[::20], False, [0.3, 0.5], seed)
    least = balls(path).min()
    curve = mollify(points, obstacles=balls, clearance=least / 2.5, **options)
    assert least / 1.05 <= curve.clearance <= least
    assert np.array_equal(curve(t), path)


@settings(max_examples=20)
@given(chains, any_fit, seeds, st.sampled_from([(0.01, 0.06, 0.3), (-0.1, 0.05, 0.3)]))
def test_a_chain_that_is_too_close_is_reported_there_and_nowhere_else(points, options, seed, gaps):
    balls = balls_beside(points, options["cyclic"], gaps, seed)
    curve = mollify(points, obstacles=balls, clearance=0.1, **options)
    t, path = along(curve)
    distance = balls(path)
    assert curve.clearance <= distance.min()
    assert curve.too_close(t)[distance < 0.1].all()
    assert not curve.too_close(t)[distance > 0.11].any()
    assert set(curve.stretch(t[distance < 0.1])) <= set(curve.collisions) <= set(curve.stretch(t[distance < 0.11]))
    chain = along(mollify(points, epsilon=0, cyclic=options["cyclic"]))[1]
    if (distance < 0.1).any():
        faults = chain[balls(chain) < 0.101]
        assert np.linalg.norm(path[distance < 0.1][::10, None] - faults[::3], axis=2).min(axis=1).max() < 0.25
    assert distance.min() > 0 or min(gaps) < 0


@settings(max_examples=12)
@given(chains, any_fit, seeds, st.booleans())
def test_the_clearance_outranks_the_radius(points, options, seed, relax):
    balls = balls_beside(points, options["cyclic"], [0.12, 0.3], seed)
    curve = mollify(points, obstacles=balls, clearance=0.1, min_radius=0.3, relax=relax, **options)
    assert balls(along(curve)[1]).min() >= 0.1
    assert not len(curve.collisions)


def test_a_radius_for_which_there_is_no_room_is_reported():
    curve = mollify(CORRIDOR_CAMERAS, obstacles=corridor(), clearance=0.3, min_radius=4, relax=True, **TAUT)
    assert len(curve.violations)
    assert corridor()(along(curve)[1]).min() >= 0.3


@FITS
@pytest.mark.parametrize(
    "points",
    [
        [(0, 0), (4, 0.4), (5, 5)],
        [(0, 3), (1, 0.02), (6, 0.02), (7, 3)],
        [(0, 3), (1, 0), (6, 0), (7, 3)],
        [(0, 3), (1, 0), (6, 1)],
    ],
    ids=["from the wall", "beside it", "along it", "touching it"],
)
def test_the_curve_crosses_no_surface_that_the_chain_does_not(points, fit):
    assert along(mollify(points, **TAUT))[1][:, 1].min() < -0.01
    curve = mollify(points, obstacles=wall, clearance=0.3, **fit)
    # Where the chain touches, what is within 2% of the clearance is on the surface.
    assert along(curve)[1][:, 1].min() >= (0.01 if points[1][1] == 0.02 else -0.006)
    assert len(curve.collisions)
    assert np.isfinite(curve.bound)


def test_an_end_on_a_wall_is_reported_but_is_not_blocked():
    curve = mollify([(0, 0), (2, 2), (5, 0.4), (8, 2)], obstacles=wall, clearance=0.3, **TAUT)
    t, path = along(curve)
    assert (curve.collisions.tolist(), curve.blocked.tolist(), curve.clearance) == ([0], [], 0)
    assert path[t > 0.6, 1].min() >= 0.3
    assert 1 / curve.bound > 0.5


def test_a_path_that_lies_on_the_floor_keeps_its_corners():
    points = np.column_stack([3 * L_SHAPE[:, 0], np.zeros(3), 3 * L_SHAPE[:, 1]])
    curve = mollify(points, obstacles=wall, clearance=0.3)
    assert curve.collisions.tolist() == [0, 1, 2]
    assert np.array_equal(curve.reach, mollify(points).reach)


def test_a_blocked_segment_is_named_and_its_place_can_be_drawn():
    points = [(0, -5), (0, -1), (1, 3), (6, 3)]
    curves = mollify_many(points, None, obstacles=wall, clearance=0.3)
    assert (curves.blocked.tolist(), curves.collisions.tolist()) == ([1], [1])
    heights = curves.collision_lines[:, :, 1]
    assert (heights.min(), heights.max()) == pytest.approx((-0.3, 0.3), abs=0.02)
    assert np.array_equal(heights[1:, 0], heights[:-1, 1])
    samples = curves.sample(step=0.25)
    assert curves.too_close(*samples.places).tolist() == (np.abs(samples.points[:, 1]) < 0.3).tolist()


@pytest.mark.parametrize("options", [{}, {"max_deviation": 0.15}, {"min_radius": 0.6}, {"reach": 2.5, "clamp": False}])
def test_corners_far_from_obstacles_do_not_change(options):
    points = np.column_stack([5.0 * np.arange(12), 4.0 * (np.arange(12) % 2)])
    ball = Balls([(4.3, 4.1)], [0.2])
    plain, curve = mollify(points, **options), mollify(points, obstacles=ball, clearance=0.3, **options)
    assert curve.reach[1] < plain.reach[1]
    assert np.array_equal(curve.reach[3:], plain.reach[3:])


def test_under_the_taut_fit_the_change_fades_within_a_few_vertices():
    points = np.column_stack([5.0 * np.arange(20), 2.0 * (np.arange(20) % 2)])
    plain, curve = mollify(points, **TAUT), mollify(points, obstacles=Balls([(3.5, 2.1)], [0.2]), clearance=0.3, **TAUT)
    assert curve.reach[1] < 0.9 * plain.reach[1]
    assert curve.reach[5:] == pytest.approx(plain.reach[5:], rel=1e-3)


@FITS
@pytest.mark.parametrize("cyclic", [False, True])
def test_simplify_takes_no_shortcut_that_is_too_close(fit, cyclic):
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    points, pillar = 5 * np.column_stack([np.cos(angles), np.sin(angles)]), Balls([(0, 0)], [4.5])
    options = fit | {"simplify": 1.0, "cyclic": cyclic}
    assert pillar(along(mollify(points, **options | {"epsilon": 0.01}))[1]).min() < 0.2
    curve = mollify(points, obstacles=pillar, clearance=0.3, **options)
    assert pillar(along(curve)[1]).min() >= 0.3
    assert 8 < np.count_nonzero(curve.reach) < 30


def test_a_sharp_corner_stays_sharp_and_the_others_narrow():
    curve = mollify(CORRIDOR_CAMERAS, obstacles=corridor(), clearance=0.3, fit="taut", epsilon=[0.9, 0.9, 0, 0.9, 0.9])
    assert (curve.reach > 0).tolist() == [False, True, False, True, False]
    assert corridor()(along(curve)[1]).min() >= 0.3


def test_a_long_noisy_line_is_smoothed_widely_past_a_pillar():
    points = noisy_line(600) * (1, 0.2, 0.2)
    points[:, 1] += 6 * np.exp(-(((points[:, 0] - 300) / 8) ** 2))
    pillar, options = Balls([(300, 1.5)], [3.0]), {"reach": 40, "clamp": False, "gamma": 0.5}
    t = np.linspace(0, 1, 6000)
    plain, curve = mollify(points, **options), mollify(points, obstacles=pillar, clearance=0.5, **options)
    assert pillar(plain(t * plain.domain[1])).min() == 0
    assert 0.5 <= curve.clearance <= pillar(curve(t * curve.domain[1])).min() <= 1.05 * curve.clearance
    assert np.array_equal(curve.reach[:100], plain.reach[:100])


def test_a_dense_chain_is_proven_from_few_of_its_vertices_and_a_speck_is_still_found():
    x = np.linspace(0, 300, 30_000)
    points = np.column_stack([x, np.sin(x)])
    far = Counted(lambda rows: np.full(len(rows), np.inf), REACH * 0.3)
    assert mollify(points, obstacles=far, clearance=0.3).clearance >= 0.9
    assert far.queries < 200
    for index in range(1000, 30_000, 3701):
        speck = Balls([points[index] + (0, 0.4)], [0.0])
        least = speck(points).min()
        assert least / 1.05 <= mollify(points, obstacles=speck, clearance=0.2).clearance <= least


def test_an_empty_scene_may_answer_infinity():
    curve = mollify(L_SHAPE, obstacles=lambda rows: np.full(len(rows), np.inf), clearance=0.1, detour=True)
    assert curve.clearance == pytest.approx(REACH * 0.1)
    assert (mollify(L_SHAPE).clearance, mollify(L_SHAPE).collisions.size) == (np.inf, 0)


def test_the_bound_allows_for_single_precision_and_doubles_stay_tight_far_out():
    # In single precision this height rounds up, by 0.2 mm.
    points = np.array([(0, 5000.3001), (0.001, 5000.3001)])
    floor = Boxes(np.array([[(-9, 4000), (9, 5000)]]))
    assert Counted(floor)(points).min() > floor(points).min()
    assert mollify(points, obstacles=Counted(floor), clearance=0.2).clearance <= floor(points).min()
    assert mollify(points + 5e6, obstacles=lambda rows: floor(rows - 5e6), clearance=0.2).clearance > 0.286


def test_each_chain_has_its_own_verdict_which_outlasts_a_move():
    pieces = [
        np.add(walk(5, 1), (0, 9, 0)),
        [(0, 0.2, 0)],
        [(0, -2, 0), (1, 6, 0), (3, 2, 0)],
        [(0, 0.6, 0), (2, 0.6, 0)],
    ]
    curves = mollify_many(np.vstack(pieces), [5, 1, 3, 2], obstacles=wall, clearance=0.3)
    assert curves.clearances[0] >= 0.9
    assert curves.clearances[1:] == pytest.approx([0.2, 0, 0.6], rel=0.05)
    assert (curves.collisions.tolist(), curves.blocked.tolist()) == ([5, 6], [6])
    turn = np.array([(0, -1, 0), (1, 0, 0), (0, 0, 1.0)])
    moved = curves.part(2).placed(turn, np.array([10.0, 0, 0]))
    assert (SmoothCurve(moved).collisions.tolist(), moved.blocked.tolist(), moved.clearances) == ([0], [0], [0])
    assert np.abs(moved.collision_lines[..., 0] - 10).max() == pytest.approx(0.3, abs=0.02)
    assert curves.part(3).collision_lines.shape == (0, 2, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clearance": 1}, "clearance needs obstacles"),
        ({"detour": True}, "detour needs obstacles"),
        ({"obstacles": wall}, "obstacles needs a clearance"),
        ({"obstacles": [1, 2], "clearance": 1}, "obstacles must be a function .* not list"),
        ({"obstacles": wall, "clearance": 0}, "clearance must be more than zero"),
        ({"obstacles": wall, "clearance": np.nan}, "clearance must be one finite number"),
        ({"obstacles": lambda rows: rows, "clearance": 1}, r"one distance for each point.*\(3,\), not \(3, 2\)"),
        ({"obstacles": lambda rows: None, "clearance": 1}, "one distance for each point"),
        ({"obstacles": lambda rows: "far", "clearance": 1}, "what obstacles returns must be"),
        ({"obstacles": lambda rows: -rows[:, 1], "clearance": 1}, r"zero or more, not -1 at \(1, 1\)"),
        ({"obstacles": lambda rows: rows[:, 0] * np.nan, "clearance": 1}, r"not nan at \(0, 0\)"),
        ({"obstacles": wall, "clearance": 1, "detour_cache": []}, "detour_cache must be a dict"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(DirmollError, match=message):
        mollify_many(L_SHAPE, None, **options)


def test_a_proof_that_would_not_end_is_refused():
    with pytest.raises(DirmollError, match="use a larger clearance"):
        mollify(1e3 * L_SHAPE, obstacles=lambda rows: np.full(len(rows), 1e-8), clearance=1e-9)
