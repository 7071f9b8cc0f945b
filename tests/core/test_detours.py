"""Detours, in scenes whose distances and shortest ways are known independently."""

from functools import cache

import numpy as np
import pytest
from flats import Balls, Boxes, Counted, flat, shortest_ways
from geometry import distance_to_chain, signed_turns

from dirmoll_addon import DirmollError, fly_through, mollify, mollify_many
from dirmoll_addon.core.fitting.detours import planning
from dirmoll_addon.core.model.obstacles import REACH

TAUT = {"fit": "taut", "epsilon": 0.99}
CLEAR = {"clearance": 0.3, "detour": True}
PILLAR = Balls([(0, 0)], [1.0])
PAST_THE_PILLAR = np.array([(-9, 4), (-5, 0), (5, 0), (9, 4.0)])
SEEDS = range(10)


def path_of(curve):
    return curve(np.linspace(*curve.domain, 3000))


@cache
def toured(seed):
    """The curve through a flat, the queries that it took, and the ways that it found."""
    scene, ways = flat(seed), {}
    walls = Counted(scene.walls, REACH * 0.3)
    curves = mollify_many(scene.cameras, None, obstacles=walls, detour_cache=ways, **CLEAR, **TAUT)
    return curves, walls.queries, ways


@pytest.mark.parametrize("fit", [{}, TAUT], ids=["edges", "taut"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_two_cameras_in_neighbouring_rooms_are_joined_through_the_door(fit, dimension):
    scene = flat(0)
    x, y = scene.doors[0]
    cameras = np.array([(x - 2, y - 1.2, 1.6), (x + 2, y - 1.2, 1.6)])[:, :dimension]
    walls = scene.walls if dimension == 3 else scene.walls.in_plan()
    assert mollify(cameras, obstacles=walls, clearance=0.3, **fit).blocked.tolist() == [0]
    curve = mollify(cameras, obstacles=walls, **CLEAR, **fit)
    path = path_of(curve)
    assert (curve.detours.tolist(), curve.blocked.size, curve.collisions.size) == ([0], 0, 0)
    assert 0.306 <= curve.clearance <= walls(path).min()
    assert np.linalg.norm(path[:, :2] - (x, y), axis=1).min() < 0.12
    assert path[:, 2:] == pytest.approx(1.6, abs=0.02)


def test_flats_are_toured_clear_by_short_ways_through_the_middle_of_their_doors():
    ratios, off_centre = [], []
    for seed in SEEDS:
        scene, (curves, queries, _) = flat(seed), toured(seed)
        samples = curves.sample(step=0.02)
        assert scene.walls(samples.points).min() >= curves.clearances[0] >= 0.3
        assert np.array_equal(samples.points[samples.vertex_index], scene.cameras)
        assert queries <= 20_000
        # Where the way comes back through one door, it turns in a loop.
        assert 1 / curves.bounds[0] > 0.1
        if seed < 5:
            lengths = np.diff(curves.arc.distance(*curves.input_places))
            ratios += list((lengths / shortest_ways(scene.walls.in_plan(), scene.cameras[:, :2], 0.3))[curves.detours])
        passed = np.linalg.norm(samples.points[:, None, :2] - scene.doors, axis=2).min(axis=0)
        off_centre += list(passed[passed < 0.3])
    assert 1 < np.median(ratios) < 1.1
    assert np.median(off_centre) < 0.05


@pytest.mark.parametrize(("fit", "seeds"), [(TAUT, SEEDS), ({}, range(3))], ids=["taut", "edges"])
def test_with_relax_the_radius_is_met_too_and_the_path_keeps_its_height(fit, seeds):
    for seed in seeds:
        scene = flat(seed)
        options = {"min_radius": 0.5, "relax": True, "detour_cache": dict(toured(seed)[2])}
        curves = mollify_many(scene.cameras, None, obstacles=scene.walls, **options, **CLEAR, **fit)
        samples, heights = curves.sample(step=0.02), scene.cameras[:, 2]
        assert (curves.violations.size, curves.collisions.size) == (0, 0)
        assert scene.walls(samples.points).min() >= 0.3
        assert samples.curvature.max() <= 2
        assert heights.min() - 0.1 < samples.points[:, 2].min() < samples.points[:, 2].max() < heights.max() + 0.1


@pytest.mark.parametrize("fit", [{}, TAUT], ids=["edges", "taut"])
def test_a_path_that_comes_back_above_itself_turns_in_plan(fit):
    points, options = [(0, 0, 1.3), (4, 0, 1.5), (0, 0, 1.7)], fit | {"min_radius": 0.5, "relax": True}
    assert np.ptp(path_of(mollify(points, **options))[:, 2]) > 0.9
    curve = mollify(points, obstacles=lambda rows: np.abs(rows[:, 2]), clearance=0.3, **options)
    assert np.ptp(path_of(curve)[:, 2]) < 0.45
    assert not len(curve.violations)


def test_the_way_round_a_pillar_turns_to_one_side_only():
    curve = mollify([(-5, 0), (5, 0)], obstacles=PILLAR, **CLEAR, **TAUT)
    shortest = 2 * np.sqrt(25 - 1.3**2) + 2 * 1.3 * np.arcsin(1.3 / 5)
    turns = signed_turns(path_of(curve))
    assert shortest < curve.length < 1.03 * shortest
    assert np.abs(turns).sum() < 1.05 * abs(turns.sum())
    assert 1 / curve.bound > 1


def test_the_way_over_a_ridge_stays_in_its_plane():
    def ridge(rows):
        return np.minimum(Balls([(0, -80)], [120.0])(rows[:, ::2]), np.maximum(rows[:, 2], 0))

    curve = mollify([(-150, 0, 5), (150, 0, 5)], obstacles=Counted(ridge, REACH * 2), clearance=2, detour=True, **TAUT)
    path = path_of(curve)
    assert ridge(path).min() >= 2
    assert np.abs(path[:, 1]).max() < 1
    assert curve.length < 1.02 * 2 * np.hypot(150, 37)


def test_a_room_without_a_ceiling_is_left_by_its_door():
    walls = Boxes(np.array([((-0.05, -60, -9), (0.05, 3.5, 2.6)), ((-0.05, 4.5, -9), (0.05, 60, 2.6))]))
    curve = mollify([(-2, 0, 1.4), (2, 0, 1.6)], obstacles=walls, **CLEAR, **TAUT)
    path = path_of(curve)
    assert (path[:, 2].max() < 1.7, path[:, 1].max(), curve.collisions.size) == (True, pytest.approx(4, abs=0.15), 0)


def test_a_wall_that_has_no_way_round_near_by_is_climbed():
    wall = Boxes(np.array([((-0.05, -60, -9), (0.05, 60, 3))]))
    curve = mollify([(-3, 0, 1), (3, 0, 1)], obstacles=wall, **CLEAR, **TAUT)
    assert (path_of(curve)[:, 2].max() > 3.3, curve.length < 9, curve.collisions.size) == (True, True, 0)


def test_a_round_hill_is_crossed():
    hill = Balls([(0, 0, -80)], [100.0])
    path = path_of(mollify([(-90, 0, 5), (90, 0, 5)], obstacles=hill, clearance=2, detour=True, **TAUT))
    assert (path[:, 2].max() > 22, np.abs(path[:, 1]).max() < 3) == (True, True)


def test_a_narrow_door_in_a_slanting_wall_is_found():
    turn = np.array([(0.8, -0.6), (0.6, 0.8)])
    scene = flat(4, door=0.7)
    plan = scene.walls.in_plan()
    curve = mollify(scene.cameras[:, :2] @ turn.T, obstacles=lambda rows: plan(rows @ turn), **CLEAR, **TAUT)
    assert plan(path_of(curve) @ turn).min() >= 0.3


@pytest.mark.parametrize(
    "options",
    [
        {},
        TAUT,
        {"cyclic": True, "gamma": 0.5, "fit": "taut"},
        {"spacing": "uniform", "kernel": "round"},
        {"reach": 8, "clamp": False, "gamma": 0.5},
        {"epsilon": [0.4, 0, 0.9, 0.4], "cyclic": True},
        {"simplify": 0.1, "reach": 1.0},
    ],
)
def test_the_bends_are_no_input_points(options):
    points = PAST_THE_PILLAR
    if "simplify" in options:
        points = np.insert(points, [1, 3, 3], [(-7, 2), (5, 0), (7, 2)], axis=0)
    given = points.copy()
    curve = mollify(points, obstacles=PILLAR, **CLEAR, **options)
    path, first = path_of(curve), 2 if "simplify" in options else 1
    assert np.array_equal(points, given)
    assert curve.detours.tolist() == [first]
    assert PILLAR(path).min() >= 0.3
    for each in (curve.knots, curve.corner_bounds, curve.reach, curve.gamma, curve.turns, curve.published_bounds):
        assert each.shape == (len(points),)
    for samples in (curve.sample(), curve.sample(per_corner=9), curve.sample(step=0.3)):
        assert len(samples.vertex_index) == len(points)
        assert samples.points[samples.vertex_index[first]] == pytest.approx(curve(curve.knots[first]))
    assert curve.interpolate(points[:, 0], curve.knots) == pytest.approx(points[:, 0])
    assert np.isnan(curve.published_bounds[first])
    strayed = distance_to_chain(path, points, curve.cyclic).max()
    assert strayed <= curve.deviation <= 1.02 * strayed + 1e-3
    t = np.linspace(*curve.domain, 3000)
    assert (curve.curvature(t) <= curve.corner_bounds[curve.stretch(t)]).all()


def test_a_flight_has_only_the_cameras_as_waypoints():
    curve = mollify(PAST_THE_PILLAR, obstacles=PILLAR, **CLEAR, **TAUT)
    motion = fly_through(curve, frames=100)
    assert len(motion.waypoint_frames) == 4
    assert PILLAR(motion.position[:, :2]).min() >= 0.3


@pytest.mark.parametrize("fit", [{"epsilon": 0.9}, TAUT], ids=["edges", "taut"])
def test_a_detour_is_taken_only_within_the_maximum_deviation(fit):
    for allowance, taken in ((1.0, False), (1.7, True)):
        curve = mollify(PAST_THE_PILLAR, obstacles=PILLAR, max_deviation=allowance, min_radius=1, **CLEAR, **fit)
        assert distance_to_chain(path_of(curve), PAST_THE_PILLAR).max() <= curve.deviation <= allowance
        assert (curve.detours.tolist(), curve.blocked.tolist()) == (([1], []) if taken else ([], [1]))
        assert bool(len(curve.collisions)) != taken


def test_a_cable_between_two_sockets_stands_off_its_wall():
    wall = Boxes(np.array([[(-9, -0.1, -9), (9, 0, 9)]]))
    curve = mollify([(0, 0, 1), (5, 0, 1)], obstacles=wall, **CLEAR, **TAUT)
    path = path_of(curve)
    assert (curve.collisions.tolist(), curve.blocked.size) == ([0, 1], 0)
    assert path[:, 1].min() >= 0
    assert path[np.abs(path[:, 0] - 2.5) < 1.8, 1].min() >= 0.3


def test_a_camera_in_a_niche_finds_its_way_out():
    niche = Boxes(np.array([[(-1.5, 0.2), (1.5, 0.3)], [(-1.5, -0.3), (1.5, -0.2)], [(-1.6, -0.3), (-1.5, 0.3)]]))
    curve = mollify([(0, 0), (0, 3)], obstacles=niche, **CLEAR)
    assert niche(path_of(curve)).min() > 0.15
    assert curve.collisions.tolist() == [0]


def test_dragging_a_camera_searches_only_its_two_segments(monkeypatch):
    scene, (first, _, ways) = flat(1), toured(1)
    ways, searched, search = dict(ways), [], planning.way_between
    monkeypatch.setattr(planning, "way_between", lambda *given: searched.append(1) or search(*given))

    def points(cameras, **cache):
        walls = Counted(scene.walls, REACH * 0.3)
        return mollify_many(cameras, None, obstacles=walls, **cache, **CLEAR, **TAUT).sample().points

    assert np.array_equal(points(scene.cameras, detour_cache=ways), first.sample().points)
    assert (len(ways), len(searched)) == (4, 0)
    dragged = scene.cameras + np.outer(np.arange(5) == 2, (0.1, -0.1, 0))
    remembered = points(dragged, detour_cache=ways)
    assert len(searched) == 2
    assert np.array_equal(remembered, points(dragged))


def test_the_cache_forgets_what_was_used_longest_ago():
    ways = dict.fromkeys(range(1000))
    mollify_many(PAST_THE_PILLAR, None, obstacles=PILLAR, detour_cache=ways, **CLEAR)
    assert len(ways) == planning.LEAST_REMEMBERED
    assert (999 in ways, 0 in ways) == (True, False)


def test_no_way_names_the_two_vertices_and_is_remembered():
    shell = Counted(lambda rows: np.abs(np.linalg.norm(rows, axis=1) - 2))
    points, ways, queries = [(9, 9), (8, 9), (7, 0), (7, 0), (5, 0), (0, 0)], {}, []
    for _ in range(2):
        with pytest.raises(DirmollError, match="no way from vertex 2 of spline 1 to vertex 3 of spline 1"):
            mollify_many(points, [2, 4], obstacles=shell, detour_cache=ways, **CLEAR)
        queries.append(shell.queries - sum(queries))
    assert queries[1] < 1000 < queries[0] < 40_000


def test_the_search_along_an_endless_wall_is_bounded(monkeypatch):
    monkeypatch.setattr(planning, "MOST_QUERIES", 30_000)
    wall = Counted(lambda rows: np.abs(rows[:, 0]), REACH * 0.3)
    with pytest.raises(DirmollError, match="no way from vertex 0 to vertex 1"):
        mollify([(-1, 0, 0), (1, 0, 0)], obstacles=wall, **CLEAR)
    assert wall.queries < 1.1 * planning.MOST_QUERIES


def test_a_vertex_inside_an_obstacle_and_a_fourth_dimension_are_errors():
    with pytest.raises(DirmollError, match=r"vertex 0 to vertex 1 .* the second vertex is inside an obstacle"):
        mollify([(-5, 0), (0, 0)], obstacles=PILLAR, **CLEAR)
    with pytest.raises(DirmollError, match="detour needs points in 2 or 3 dimensions, not 4"):
        mollify(np.eye(4), obstacles=PILLAR, **CLEAR)


def test_one_of_several_detoured_chains_is_the_same_on_its_own():
    both = mollify_many(np.vstack([PAST_THE_PILLAR[:, ::-1], PAST_THE_PILLAR]), [4, 4], obstacles=PILLAR, **CLEAR)
    alone, part = mollify_many(PAST_THE_PILLAR, None, obstacles=PILLAR, **CLEAR), both.part(1)
    assert (both.detours.tolist(), part.detours.tolist()) == ([1, 5], [1])
    moved = part.placed(-np.eye(2), np.ones(2))
    assert 1 - moved.sample().points == pytest.approx(alone.sample().points)
    assert moved.deviations == pytest.approx(alone.deviations)
