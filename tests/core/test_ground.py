"""Roads on the ground, checked by dense evaluation against the exact height of faceted terrain."""

import numpy as np
import pytest
from flats import Balls
from geometry import distance_to_chain
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from terrains import hills, road

from dirmoll_addon import DirmollError, SmoothCurve, fly_through, mollify, mollify_many

TAUT = {"fit": "taut", "epsilon": 0.99}
RELAXED = {"min_radius": 20, "relax": True}
HILLS, ROAD = hills(0), road(0)
HAIRPINS = np.array([(50, 50, 0), (200, 60, 0), (205, 75, 0), (60, 90, 0), (70, 120, 0), (300, 200, 0)])


def along(curve, count=12_000):
    t = np.linspace(*curve.domain, count)
    return t, curve(t)


def above(curve, ground):
    points = along(curve)[1]
    return points[:, 2] - ground(points[:, :2])


@given(st.integers(0, 1000), st.sampled_from([0.0, 0.15]), st.sampled_from([0.1, 0.4, 0.99]), st.booleans())
@settings(max_examples=10)
def test_a_road_lies_on_its_hills_and_passes_its_vertices_in_plan(seed, roughness, epsilon, cyclic):
    terrain, points = hills(seed, roughness=roughness), road(seed) * 0.8 + 40
    curve = mollify(points, fit="taut", epsilon=epsilon, cyclic=cyclic, ground=terrain, ground_offset=0.5)
    errors = above(curve, terrain) - 0.5
    assert np.abs(errors).max() <= 0.25
    assert (curve.cut, curve.fill) == pytest.approx((-errors.min(), errors.max()), abs=0.02)
    assert curve(curve.knots + 1e-10)[:, :2] == pytest.approx(points[:, :2], abs=1e-8)
    assert curve.vertex_error == len(curve.bridged) == 0
    assert curve.curvature(along(curve)[0]).max() <= curve.bound


def test_without_the_ground_that_road_is_buried():
    points = np.column_stack([ROAD[:, :2], HILLS(ROAD)])
    curve = mollify(points, **TAUT)
    assert above(curve, HILLS).min() < -5
    assert curve.cut == curve.fill == len(curve.bridged) == 0


def test_the_facets_do_not_show_and_the_bound_is_that_of_the_curve_in_3d():
    curve = mollify([(20, 30), (380, 330)], **TAUT, ground=hills(0, roughness=0))
    steps = np.diff(curve(curve.parameter(np.arange(0, curve.length, 0.05))), axis=0) / 0.05
    measured = np.linalg.norm(np.diff(steps, axis=0), axis=1).max() / 0.05
    assert 0.97 * curve.bound < measured <= curve.bound < 1 / 20


@pytest.mark.parametrize(("seed", "roughness"), [(0, 0.15), (1, 0.4)])
def test_a_relaxed_road_keeps_its_radius_in_3d(seed, roughness):
    terrain = hills(seed, roughness=roughness)
    curve = mollify(HAIRPINS, **TAUT, **RELAXED, ground=terrain)
    assert curve.curvature(along(curve)[0]).max() <= curve.bound <= 1 / 20
    assert np.abs(above(curve, terrain)).max() <= 1.5
    assert curve.vertex_error == pytest.approx(np.linalg.norm((curve(curve.knots) - HAIRPINS)[:, :2], axis=1).max())


@pytest.mark.parametrize("scale", [2.0**-10, 2.0**10])
def test_any_scale_gives_the_same_road(scale):
    curve = mollify(scale * ROAD, **TAUT, ground=lambda places: scale * HILLS(places / scale))
    assert along(curve, 500)[1] / scale == pytest.approx(along(mollify(ROAD, **TAUT, ground=HILLS), 500)[1], abs=1e-6)


@pytest.mark.parametrize("length", [30, 8000])
def test_a_road_of_two_points_is_probed_by_the_ground_and_its_length(length):
    terrain, asked = hills(2, size=(8100, 60)), []
    curve = mollify([(10, 20), (length, 40)], **TAUT, ground=lambda at: asked.append(len(at)) or terrain(at))
    assert np.abs(above(curve, terrain)).max() <= 0.25
    assert sum(asked) < 2500 + 5 * length


def test_a_lone_crease_is_followed_closely():
    def ramp(places):
        return 0.5 * np.maximum(places[:, 0] - 200, 0)

    assert np.abs(above(mollify(ROAD, **TAUT, ground=ramp), ramp)).max() <= 0.25


def test_it_bridges_a_hole_and_runs_level_past_the_edge():
    points = [(20, 200), (110, 200), (200, 200), (290, 200), (380, 200), (470, 200)]
    holed = HILLS.with_hole((200, 200), 25)
    curve = mollify(points, **TAUT, ground=holed)
    assert curve.bridged.tolist() == [2, 4, 5]
    found = along(curve)[1]
    deck = found[np.isnan(holed(found)) & (found[:, 0] < 300), 2]
    assert np.abs(deck - np.linspace(deck[0], deck[-1], len(deck))).max() < 1
    assert np.ptp(found[found[:, 0] > 440, 2]) < 0.2
    assert np.nanmax(np.abs(above(curve, holed))) <= 0.25


@pytest.mark.parametrize("options", [{}, {"simplify": 1.0}, RELAXED])
def test_the_deviation_is_in_plan(options):
    points = np.vstack([np.linspace(ROAD[:-1], ROAD[1:], 4, endpoint=False, axis=1).reshape(-1, 3), ROAD[-1]])
    curve = mollify(points, **TAUT, **options, ground=HILLS, max_deviation=2)
    away = distance_to_chain(along(curve, 4000)[1][:, :2], points[:, :2], False)
    assert 1.5 < away.max() <= curve.deviation <= 2
    assert len(curve.knots) == len(curve.corner_bounds) == len(curve.sample().vertex_index) == len(points)
    assert curve.interpolate(np.arange(len(points)), curve.knots) == pytest.approx(np.arange(len(points)))


def test_the_plan_is_that_of_the_road_without_a_ground():
    plan = mollify(ROAD[:, :2], **TAUT).sample(step=0.02).points
    assert KDTree(plan).query(along(mollify(ROAD, **TAUT, ground=HILLS), 2000)[1][:, :2])[0].max() < 0.02


def test_a_detour_goes_round_in_plan_and_the_proof_is_in_3d():
    middle = (ROAD[2, :2] + ROAD[3, :2]) / 2
    rock = Balls(np.append(middle, HILLS(middle[None]))[None], np.array([12.0]))
    among = {"ground": HILLS, "obstacles": rock, "clearance": 3}
    assert mollify(ROAD, fit="taut", **among).blocked.tolist() == [2]
    curve = mollify(ROAD, fit="taut", **among, detour=True)
    assert curve.detours.tolist() == [2]
    assert rock(along(curve)[1]).min() >= curve.clearance >= 3
    assert np.abs(above(curve, HILLS)).max() <= 0.25
    assert len(mollify(ROAD, fit="taut", **among, ground_offset=30).collisions) == 0


def test_end_directions_are_met_in_3d_or_for_2d_points_in_plan():
    curve = mollify(ROAD, **TAUT, ground=HILLS, start_direction=(0, 1, 0), end_direction=(0.8, 0, 0.6))
    assert curve(np.array(curve.domain), 1) == pytest.approx(np.array([(0, 1, 0), (0.8, 0, 0.6)]), abs=1e-12)
    curve = mollify(ROAD[:, :2], **TAUT, ground=lambda places: 0.75 * places[:, 1], start_direction=(0, 1))
    assert curve(0, 1) == pytest.approx((0, 0.8, 0.6), abs=1e-3)


def test_many_roads_parts_and_placing():
    chains = [ROAD, ROAD[:1], HAIRPINS, ROAD[:3] + np.array([1000, 0, 7])]
    curves = mollify_many(np.vstack(chains), [8, 1, 6, 3], cyclic=[False, False, True, False], **TAUT, ground=HILLS)
    assert curves.part(1).sample().points[0, 2] == pytest.approx(HILLS(ROAD[:1])[0])
    assert curves.part(3).sample().points[:, 2] == pytest.approx(7)
    assert curves.part(3).bridged.tolist() == [0, 1, 2]
    part, alone = curves.part(0), mollify(ROAD, **TAUT, ground=HILLS)
    assert part.sample().points == pytest.approx(alone.sample().points, abs=1e-6)

    rotation, offset = Rotation.from_rotvec((1, 2, 0.5)).as_matrix(), np.array([5.0, 6, 7])
    placed = SmoothCurve(part.placed(rotation, offset))
    assert placed(placed.knots) == pytest.approx(alone(alone.knots) @ rotation.T + offset, abs=1e-6)
    assert (placed.cut, placed.deviation) == pytest.approx((alone.cut, alone.deviation), rel=0.02)
    assert placed.vertex_error < 1e-9


def test_a_fly_through_has_the_vertices_as_its_waypoints():
    curve = mollify(ROAD, **TAUT, ground=HILLS, ground_offset=2, start_direction=(-1, 0, 0))
    move = fly_through(curve, times=4.0 * np.arange(len(ROAD)), fps=24)
    assert move.position[:: 4 * 24, :2] == pytest.approx(ROAD[:, :2], abs=1e-5)
    assert move.position[:, 2] - HILLS(move.position) == pytest.approx(2, abs=0.25)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fit": "edges"}, "ground needs the taut fit"),
        ({"keep_heights": True}, "keep_heights cannot go with ground"),
        ({"ground": lambda places: np.full(len(places), np.nan)}, "no ground under any of the path"),
        ({"ground": lambda places: np.full(len(places), np.inf)}, r"finite heights, or NaN for none, not inf at \("),
        ({"ground": lambda places: places}, "one height for each place"),
        ({"ground": 3}, "ground must be a function"),
        ({"ground": None, "ground_offset": 1}, "ground_offset needs a ground"),
        ({"ground_offset": np.nan}, "ground_offset must be one finite number"),
        ({"end_direction": (0, 0, 1)}, "end_direction is steeper than 80°"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(DirmollError, match=message):
        mollify(ROAD, **TAUT | {"ground": HILLS} | options)
