"""End directions, checked by the curve's own first points and not only by its derivative."""

import numpy as np
import pytest
from flats import Balls, flat
from geometry import dense, walk
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import taut_settings

from dirmoll_addon import DirmollError, mollify, mollify_many

TAUT = {"fit": "taut", "epsilon": 0.99}
PLUGS = [(0, 0), (10, 0)]
seeds = st.integers(0, 10_000)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def assert_directed(curve, *directions):
    wanted, ends = unit(np.array(directions, dtype=float)), np.array(curve.domain)
    assert curve(ends, 1) == pytest.approx(wanted, abs=1e-9)
    near = curve(ends + np.array([1e-6, -1e-6]))
    assert unit((near - curve(ends)) * [[1], [-1]]) == pytest.approx(wanted, abs=1e-6)
    assert curve.curvature(ends) == pytest.approx(0, abs=1e-9)


def random_cable(seed):
    random = np.random.default_rng(seed)
    dimension = random.integers(2, 4)
    return walk(6, seed, dimension)[: random.integers(2, 7)], *random.normal(size=(2, dimension))


@pytest.mark.parametrize("relax", [False, True])
def test_a_cable_with_a_radius_leaves_at_0_and_arrives_at_90_degrees(relax):
    points = [(0, 0), (2, 0), (10, 8), (10, 10)]
    curve = mollify(points, fit="taut", min_radius=3, relax=relax, start_direction=(1, 0), end_direction=(0, 1))
    assert_directed(curve, (1, 0), (0, 1))
    assert len(curve.violations) == 0
    assert curve.vertex_error == 0
    assert curve.length < 16


@given(seeds, taut_settings)
@settings(max_examples=50)
def test_any_directions_are_met_and_the_bound_holds(seed, options):
    points, start, end = random_cable(seed)
    curve = mollify(points, fit="taut", start_direction=start, end_direction=end, **options | {"cyclic": False})
    assert_directed(curve, start, end)
    assert len(curve.knots) == len(points)
    assert curve.curvature(dense(curve, 200)).max() <= curve.bound < np.inf
    if options["gamma"] == 1:
        assert curve(curve.knots + 1e-11) == pytest.approx(points, abs=1e-9)


@given(seeds, st.booleans(), st.sampled_from([None, None, 0.2]))
@settings(max_examples=12)
def test_they_outrank_the_radius_and_keep_to_the_deviation(seed, relax, deviation):
    points, start, end = random_cable(seed)
    limits = {"min_radius": 0.4, "relax": relax, "max_deviation": deviation}
    curve = mollify(points, **TAUT, **limits, start_direction=start, end_direction=end)
    assert_directed(curve, start, end)
    assert curve.deviation <= (deviation or np.inf)
    if relax and not deviation:
        assert len(curve.violations) == 0


@pytest.mark.parametrize("end", [(1, 0), (0, 1), (0, -1), (-1, 0)])
def test_a_cable_between_two_plugs_is_round_and_short_however_one_is_turned(end):
    for angle in np.radians(np.arange(0, 360, 30)):
        start = (np.cos(angle), np.sin(angle))
        curve = mollify(PLUGS, **TAUT, start_direction=start, end_direction=end)
        assert_directed(curve, start, end)
        assert curve.bound < 1 / 0.9
        assert curve.length < 30


def test_two_plugs_get_their_radius_without_relax():
    curve = mollify(PLUGS, fit="taut", min_radius=3, start_direction=(-1, 0), end_direction=(0, 1))
    assert_directed(curve, (-1, 0), (0, 1))
    assert len(curve.violations) == 0


def test_a_size_of_zero_still_leaves_room_to_turn():
    curve = mollify(PLUGS, fit="taut", epsilon=0, start_direction=(0, 1), end_direction=(0, -1))
    assert_directed(curve, (0, 1), (0, -1))
    assert 1 / curve.bound > 0.1


@pytest.mark.parametrize("detour", [False, True])
def test_a_cable_leaves_its_wall_and_is_clear_away_from_the_sockets(detour):
    ends = {"start_direction": (0, 1), "end_direction": (0, -1)}
    curve = mollify(PLUGS, **TAUT, **ends, obstacles=lambda points: np.abs(points[:, 1]), clearance=0.3, detour=detour)
    assert_directed(curve, *ends.values())
    distance = np.linspace(0.32, curve.length - 0.32, 500)
    assert curve(curve.parameter(distance))[:, 1].min() >= 0.3


def test_a_lead_goes_round_the_side_that_is_clear():
    points, ends = [(0, 0, 0), (10, 0, 0)], {"start_direction": (-1, 0.01, 0), "end_direction": (1, 0, 0)}
    ball = Balls(np.array([(-1, 3.5, 0)]), np.array([2.0]))
    assert ball(mollify(points, **TAUT, **ends).sample().points).min() == 0
    curve = mollify(points, **TAUT, **ends, obstacles=ball, clearance=0.3)
    assert_directed(curve, *ends.values())
    assert ball(curve.sample(step=0.02).points).min() >= curve.clearance >= 0.3
    assert len(curve.detours) == 0


@pytest.mark.parametrize("seed", [0, 2])
def test_they_are_met_with_detours(seed):
    scene, ends = flat(seed), {"start_direction": (1, 0, 0), "end_direction": (0, 1, 0)}
    curve = mollify(scene.cameras, **TAUT, **ends, obstacles=scene.walls, clearance=0.3, detour=True)
    assert_directed(curve, *ends.values())
    assert len(curve.collisions) == 0
    assert 1 / curve.bound > 0.1


def test_many_chains_take_one_direction_or_one_each():
    chains, cyclic = [walk(4, seed, 3) for seed in range(3)], [False, True, False]
    own = np.array([(0, 0, 1), (0, 0, 0), (0, 0, 0)])
    for asked, each in ((own, own), (own[0], own[[0, 1, 0]])):
        curves = mollify_many(np.vstack(chains), [4] * 3, cyclic=cyclic, start_direction=asked, **TAUT)
        for index, points in enumerate(chains):
            alone = mollify(points, cyclic=cyclic[index], start_direction=each[index], **TAUT)
            assert curves.part(index).sample().points == pytest.approx(alone.sample().points, abs=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start_direction": (1, 0), "fit": "edges"}, "start_direction needs the taut fit"),
        ({"end_direction": (1, 0), "cyclic": True}, "end_direction needs an open chain"),
        ({"end_direction": (1, 0, 0)}, "end_direction must be a vector of 2 numbers"),
        ({"start_direction": (np.nan, 0)}, "start_direction must be finite"),
        ({"start_direction": (1, 0), "max_deviation": 0}, "max_deviation must be more than zero"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(DirmollError, match=message):
        mollify(walk(4, 0, 2), **TAUT | options)
