"""Pins, holds, keyed views, a calm gaze and editable keys, measured from the frames alone."""

import re

import numpy as np
import pytest
from geometry import SQUARE, corner, degrees_between, step_lengths, walk
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation

from dirmoll_addon import DirmollError, fly_through, mollify
from dirmoll_addon.core.motion import beziers, eulers, matching

FREE = np.nan
POINTS = np.array([(0, 0, 2), (20, 0, 2), (20, 15, 4), (40, 20, 6), (45, -9, 2)], dtype=float)
CURVE = mollify(POINTS)


def rotations_of(quaternions):
    return Rotation.from_quat(np.roll(quaternions, -1, axis=-1))


def cameras(*degrees):
    """Quaternions from Blender's Euler angles."""
    return np.roll(Rotation.from_euler("xyz", degrees, degrees=True).as_quat(), 1, axis=1)


def degrees_a_frame(motion):
    rotations = rotations_of(motion.quaternions())
    return np.degrees((rotations[1:] * rotations[:-1].inv()).magnitude())


def yaw_of(motion):
    return np.degrees(np.unwrap(np.arctan2(motion.forward[:, 1], motion.forward[:, 0])))


@pytest.mark.parametrize(
    "shape", [{}, {"fit": "taut"}, {"simplify": 0.5}, {"min_radius": 14, "relax": True}, {"cyclic": True}]
)
def test_pins_and_holds_are_kept_on_every_kind_of_curve(shape):
    points = np.array([POINTS[0], (10, 0.1, 2), POINTS[1], *POINTS[1:]])
    curve = mollify(points, **shape)
    times, holds = [FREE, 1, FREE, 3, FREE, 8, FREE], [0, 0, 0, 0, 1, 0.5, 0]
    motion = fly_through(curve, times=times, holds=holds, frames=330, ease=0.2, bank=1)
    places = curve(curve.knots) if {"simplify", "relax"} & shape.keys() else points
    arrival = int(motion.waypoint_frames[4])
    assert motion.position[[24, 72, 192, 204]] == pytest.approx(places[[1, 3, 5, 5]], abs=1e-9)
    assert motion.position[arrival : arrival + 25] == pytest.approx(np.tile(places[4], (25, 1)), abs=1e-9)
    assert (len(motion.t), np.diff(motion.t).min(), motion.hold_frames[4]) == (330, 0, 24)


@pytest.mark.parametrize("options", [{}, {"ease": 0.3}, {"max_acceleration": 12}])
@pytest.mark.parametrize("cyclic", [False, True])
def test_speed_and_acceleration_are_continuous(options, cyclic):
    """At ten times the frame rate, a continuous acceleration changes a tenth as much from frame to frame."""
    curve = mollify(POINTS, cyclic=cyclic)

    def largest_change(fps):
        times, holds = [0, 8, FREE, 19, FREE], [0, 0, 1, 0, 0]
        motion = fly_through(curve, times=times, holds=holds, frames=32 * fps, fps=fps, **options)
        assert motion.speed[:-1] + motion.speed[1:] == pytest.approx(2 * fps * step_lengths(motion.position), abs=0.1)
        return abs(np.diff(np.tile(motion.speed, 1 + cyclic), 2)).max() * fps

    assert largest_change(240) < largest_change(24) / (2 if "max_acceleration" in options else 8)


@pytest.mark.parametrize("seed", range(12))
def test_however_uneven_the_times_the_move_never_goes_back_or_stops_unasked(seed):
    random, points = np.random.default_rng(seed), 5 * walk(9, seed=seed)
    frames = np.append(0, np.cumsum(np.ceil(10 ** random.uniform(0, 2.5, 8)))).astype(int)
    motion = fly_through(mollify(points), times=frames / 24)
    assert np.diff(motion.t).min() > 0
    assert motion.position[frames] == pytest.approx(points, abs=1e-9)


def test_free_waypoints_are_passed_at_one_speed_even_across_a_hold():
    plain = fly_through(CURVE, frames=241, ease=0.3)
    assert fly_through(CURVE, times=[0, FREE, FREE, FREE, 10], ease=0.3).position == pytest.approx(plain.position)
    steps = step_lengths(fly_through(CURVE, frames=400, holds=[0, 0, 2, 0, 0]).position)
    assert np.ptp(np.append(steps[:100], steps[-100:])) < 0.01 * steps.max()


def test_a_free_end_is_reached_at_the_given_speed_or_else_at_the_last():
    times = [0, 4, FREE, FREE, FREE]
    assert np.ptp(fly_through(CURVE, times=times).speed) < 0.03
    assert fly_through(CURVE, times=times, speed=9).speed[-1] == pytest.approx(9, rel=0.01)


def test_a_late_start_and_two_times_for_one_place_are_waits():
    motion = fly_through(mollify([(0, 0), (4, 0), (4, 0), (4, 4)], epsilon=0), times=[1, 3, 4, 6])
    assert (np.ptp(motion.t[:25]), np.ptp(motion.t[72:97]), motion.warnings) == (0, 0, ())


def test_a_limit_slows_only_the_stretches_that_need_it():
    motion = fly_through(CURVE, times=[0, FREE, 14, FREE, 23], max_acceleration=8)
    assert 7 < motion.peak_acceleration <= 8
    assert np.ptp(motion.speed[:290]) < 0.01 * motion.speed[0]


def test_a_stretch_that_is_too_short_is_named_with_exactly_the_frames_it_needs():
    def flown(frames):
        times = np.array([0, 240, FREE, 240 + frames, 500 + frames]) / 24
        return fly_through(CURVE, times=times, holds=[0, 0, 1, 0, 0], max_acceleration=4)

    with pytest.raises(DirmollError, match=r"from waypoint 1 to waypoint 3 needs \d+ frames, not 60") as raised:
        flown(60)
    needed = int(re.search(r"needs (\d+)", str(raised.value))[1])
    assert flown(needed).peak_acceleration <= 4
    with pytest.raises(DirmollError, match=f"needs {needed} frames"):
        flown(needed - 1)


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("options", [{"ease": 0.3}, {"max_acceleration": 30}, {"holds": [0, 0, 1, 0, 0]}])
def test_keyed_rotations_are_met_on_whole_frames_with_a_level_horizon_between(cyclic, options):
    keys = cameras((80, 0, 170), (60, 0, -150), (90, 0, 0), (100, 0, -90), (70, 0, 120)) * [[1], [-2], [FREE], [1], [1]]
    motion = fly_through(mollify(POINTS, cyclic=cyclic), frames=400, gaze="keys", rotations=keys, **options)
    given = [0, 1, 3, 4]
    frames = motion.waypoint_frames[given].astype(int)
    assert (rotations_of(motion.quaternions()[frames]) * rotations_of(keys[given]).inv()).magnitude().max() < 1e-9
    assert motion.position[frames] == pytest.approx(POINTS[given], abs=1e-9)
    assert abs(np.cross(motion.forward, motion.up)[:, 2]).max() < 1e-9
    assert np.ptp(yaw_of(motion)[: frames[1] + 1]) == pytest.approx(40, abs=1e-6)
    assert abs(np.diff(degrees_a_frame(motion))).max() < 0.25


def test_landing_keys_on_whole_frames_leaves_the_speed_even():
    motion = fly_through(CURVE, frames=250, gaze="keys", rotations=cameras(*[(90, 0, 0)] * 5))
    steps = step_lengths(motion.position)
    assert (np.ptp(steps) < 0.04 * steps.mean(), degrees_a_frame(motion).max() < 1e-9) == (True, True)


@pytest.mark.parametrize("seed", range(5))
def test_any_rotations_are_joined_the_short_way_without_a_flip(seed):
    keys = np.roll(Rotation.random(5, random_state=seed).as_quat(), 1, axis=1)
    motion = fly_through(CURVE, times=np.arange(5) * 3, gaze="keys", rotations=keys)
    shortest = np.degrees((rotations_of(keys[1:]) * rotations_of(keys[:-1]).inv()).magnitude())
    assert (degrees_a_frame(motion).reshape(4, -1).sum(axis=1) < 1.15 * shortest).all()
    assert abs((motion.quaternions()[::72] * keys).sum(axis=1)) == pytest.approx(1)


def test_two_views_from_one_place_pan_during_the_hold_or_get_a_warning():
    curve, keys = mollify([(0, 0), (4, 0), (4, 0), (8, 0)]), cameras(*((90, 0, yaw) for yaw in (0, 0, 80, 80)))
    motion = fly_through(curve, frames=145, holds=[0, 2, 0, 0], gaze="keys", rotations=keys)
    assert yaw_of(motion)[[48, 72, 96]] == pytest.approx([90, 130, 170])
    assert "give waypoint 1 a hold" in fly_through(curve, frames=145, gaze="keys", rotations=keys).warnings[0]


def test_a_lens_is_exact_at_its_waypoints_still_in_a_hold_and_never_overshoots():
    motion = fly_through(CURVE, times=[0, 2, 3, FREE, 10], holds=[0, 0, 1, 0, 0], ease=0.2)
    lens = motion.interpolate([24, 25, 135, FREE, 50])
    assert (lens[[0, 48, 72, 85, 96, 240]].tolist(), lens.min(), lens.max()) == ([24, 25, 135, 135, 135, 50], 24, 135)
    assert (np.diff(lens[:73]).min() > 0, np.diff(lens[96:]).max() < 0, lens[-2] < 50.02) == (True, True, True)


@pytest.mark.parametrize(
    "curve", [CURVE, mollify(9 * SQUARE, cyclic=True), mollify([(-30, 0, 0), (0, 0, 0), (0, 0, 30), (30, 0, 30)])]
)
def test_a_capped_gaze_keeps_its_rate_smoothly(curve):
    plain, calm = (fly_through(curve, frames=300, max_turn_rate=rate) for rate in (None, np.radians(45)))
    looped = np.vstack([calm.forward, calm.forward[: int(curve.cyclic)]])
    rates = 24 * degrees_between(looped[1:], looped[:-1])
    assert np.degrees(plain.turn_rate.max()) > 70
    assert (40 < rates.max() <= 45, abs(np.diff(rates)).max() < 8, calm.warnings) == (True, True, ())
    assert np.degrees(calm.turn_rate) == pytest.approx(rates, abs=1e-4)
    assert np.array_equal(plain.position, calm.position)


def test_a_capped_gaze_starts_earlier_and_does_not_swing_back():
    plain, calm = (
        yaw_of(fly_through(mollify(corner(90, 10)), frames=240, max_turn_rate=rate)) for rate in (None, 0.35)
    )
    assert (calm > 1).argmax() < (plain > 1).argmax() - 24
    assert (np.diff(calm).min() > -1e-9, calm[-1]) == (True, pytest.approx(90))


@pytest.mark.parametrize("cyclic", [False, True])
def test_a_capped_gaze_stands_still_in_a_hold(cyclic):
    motion = fly_through(mollify(POINTS, cyclic=cyclic), frames=330, holds=[0, 0, 1, 0, 0], max_turn_rate=1.1)
    arrival = int(motion.waypoint_frames[2])
    assert (motion.turn_rate[arrival : arrival + 24].max() < 1e-9, motion.turn_rate.max() <= 1.1) == (True, True)


def test_a_cap_that_a_lap_cannot_keep_is_reported():
    motion = fly_through(mollify(POINTS, cyclic=True), frames=240, max_turn_rate=np.radians(20))
    assert re.search(r"has to turn \d+° a second near waypoint \d", motion.warnings[0])
    hairpin = fly_through(mollify(corner(170, 10)), frames=240, max_turn_rate=np.radians(10))
    assert "away from the path near waypoint" in hairpin.warnings[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [0, 5, FREE, 4, 9]}, r"waypoint 3 must follow waypoint 1, but comes 24 frames \(1 s\) before"),
        ({"times": [0, 5, 6, 7, 9], "holds": [0, 1, 0, 0, 0]}, "waypoint 2 must follow waypoint 1 and the hold at"),
        ({"times": [0, 5, FREE, FREE, FREE], "frames": 50}, "the end must follow waypoint 1"),
        ({"times": [0, 1, 2, 3, 4], "frames": 50}, "give neither frames nor speed"),
        ({"times": [0, 1]}, "for each of the 5 points"),
        ({"times": [0, 1, np.inf, 3, 4]}, "not inf at waypoint 2"),
        ({"times": [0, 1, 2, 3, 1e20]}, "the limit is 1,000,000"),
        ({"times": [0, *[FREE] * 4]}, "must pin a waypoint past the start"),
        ({"holds": [0, -1, 0, 0, 0], "frames": 50}, "not -1 at waypoint 1"),
        ({"holds": [0, 1, 0, 0, 0]}, "either frames or speed, or times"),
        ({"gaze": "keys", "frames": 9}, "give rotations"),
        ({"gaze": "keys", "frames": 9, "rotations": np.zeros((5, 4))}, "at waypoint 0"),
        ({"gaze": "keys", "frames": 9, "rotations": np.full((5, 4), FREE)}, "at least one"),
        ({"max_turn_rate": 0, "frames": 9}, "max_turn_rate must be more than zero"),
    ],
)
def test_bad_directions_name_their_cause(options, message):
    with pytest.raises(DirmollError, match=message):
        fly_through(CURVE, **options)


@pytest.mark.parametrize("count", [2, 3, 5, 300])
@pytest.mark.parametrize("cyclic", [False, True])
def test_fitted_keys_keep_every_frame_within_the_tolerance(count, cyclic):
    x = np.linspace(0, 2 * np.pi, count)
    channels = np.array([np.sin(3 * x), abs(np.cos(x)), 0 * x, np.random.default_rng(0).normal(size=count)])
    fitted = beziers.fitted(channels, np.array([count // 3]), np.full(4, 1e-3), cyclic)
    for keys, channel in zip(fitted, channels, strict=True):
        assert abs(CubicHermiteSpline(*keys)(np.arange(count)) - channel).max() <= 1e-3
        assert count // 3 in keys.frames
    assert (len(fitted[0].frames) <= 32, len(fitted[2].frames) <= 3) == (True, True)


@pytest.mark.parametrize("preferred", eulers.ORDERS)
@pytest.mark.parametrize("axis", [(0, 1, 0), (1, 2, 3), None])
def test_euler_angles_give_the_rotations_and_never_jump(preferred, axis):
    turn = np.linspace(0, 4 * np.pi, 721)[:, None]
    if axis is None:
        # A turn about each axis in a row passes through the lock of every order.
        rotations = Rotation.from_rotvec(np.vstack([turn * each for each in np.eye(3)]))
    else:
        rotations = Rotation.from_rotvec(turn * axis / np.linalg.norm(axis))
    order, angles = eulers.continuous(rotations.as_matrix(), preferred)
    again = Rotation.from_euler(order.lower(), angles[:, ["XYZ".index(each) for each in order]])
    assert (again * rotations.inv()).magnitude().max() < 1e-9
    assert abs(np.diff(angles, axis=0)).max() < 0.2


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ([POINTS[0], (9, 9, 9), *POINTS[1:]], [0, 2, 3, 4, 5]),
        (POINTS[[0, 1, 3, 4]], [0, 1, -1, 2, 3]),
        (POINTS + 50, [0, 1, 2, 3, 4]),
        (POINTS[::-1], [4, 3, 2, 1, 0]),
        ([*POINTS[:2], (20, 5, 2), POINTS[2] + 1, *POINTS[3:]], [0, 1, 3, 4, 5]),
        (POINTS[[0, 2, 3, 4]] + 1, [0, -1, 1, 2, 3]),
        (2 * POINTS[[0, 1, 3, 4]][:, [1, 2, 0]] - 30, [0, 1, -1, 2, 3]),
        (np.insert(POINTS, 1, POINTS[:2].mean(axis=0), axis=0) - (20, 9, 0), [0, 2, 3, 4, 5]),
        ([*POINTS[:2], POINTS[1:3].mean(axis=0), POINTS[2] + 40, *POINTS[3:]], [0, 1, 3, 4, 5]),
    ],
)
def test_vertices_are_known_again_after_an_edit(now, expected):
    assert matching.followed(POINTS, np.array(now, dtype=float), np.arange(5)).tolist() == expected
