"""The motion, measured from its positions and rotations alone."""

import re

import numpy as np
import pytest
from geometry import SQUARE, corner, degrees_between, distance_to_chain, step_lengths, walk
from scipy.spatial.transform import Rotation

from dirmoll_addon import DirmollError, fly_through, mollify

TOUR = 6 * walk(7, seed=3)


def turn_a_frame(motion):
    rotations = Rotation.from_matrix(motion.rotations())
    return np.degrees((rotations[1:] * rotations[:-1].inv()).magnitude())


def accelerations(motion):
    """Sideways and along the way."""
    velocity = np.diff(motion.position, axis=0) * motion.fps
    change, mean = np.diff(velocity, axis=0) * motion.fps, velocity[1:] + velocity[:-1]
    heading = mean / np.linalg.norm(mean, axis=1)[:, None]
    return np.linalg.norm(np.cross(change, heading), axis=1), (change * heading).sum(axis=1)


def loop(offset=0.0):
    angles = np.linspace(0, 2 * np.pi, 9)
    ring = np.column_stack([4 * np.sin(angles), offset * angles / (2 * np.pi), 4 - 4 * np.cos(angles)])
    return np.vstack([(-10, 0, 0), ring, (10, offset, 0)])


@pytest.mark.parametrize("frames", [120, 1000])
@pytest.mark.parametrize("cyclic", [False, True])
def test_the_speed_is_constant_from_frame_to_frame(frames, cyclic):
    curve = mollify(TOUR, cyclic=cyclic)
    motion = fly_through(curve, frames=frames)
    steps = step_lengths(np.vstack([motion.position, motion.position[: int(cyclic)]]))
    assert len(motion.position) == frames
    assert np.ptp(steps) < 0.005 * steps.mean()
    assert motion.position == pytest.approx(curve(motion.t))
    assert motion.speed.mean() == pytest.approx(steps.mean() * 24, rel=0.01)


def test_a_speed_sets_the_frames():
    motion = fly_through(mollify([(0, 0), (10, 0)]), speed=2, fps=30)
    assert (len(motion.position), motion.duration) == (151, 5)
    assert motion.waypoint_frames.tolist() == [0, 150]


@pytest.mark.parametrize("ease", [0.3, 1])
def test_ease_starts_and_stops_smoothly(ease):
    steps = step_lengths(fly_through(mollify(TOUR), frames=300, ease=ease).position)
    assert max(steps[0], steps[-1]) < 0.002 * steps.max()
    assert abs(np.diff(steps)).max() < 0.04 * steps.max()


@pytest.mark.parametrize("timing", [{"frames": 900}, {"speed": 5}, {"frames": 1100, "ease": 0.4}])
@pytest.mark.parametrize("cyclic", [False, True])
def test_the_sideways_acceleration_stays_below_its_limit_and_braking_is_smooth(timing, cyclic):
    motion = fly_through(mollify(TOUR, cyclic=cyclic), max_acceleration=2, **timing)
    sideways, along = accelerations(motion)
    assert 1.2 < sideways.max() <= motion.peak_acceleration * 1.001 <= 2.002
    assert abs(along).max() < 2.1
    assert abs(np.diff(along)).max() < 0.6
    assert "ease" in timing or not cyclic or motion.speed[0] == pytest.approx(motion.speed[-1], abs=2 / 24)


def test_a_range_that_is_too_short_is_told_exactly_how_many_frames_it_needs():
    curve = mollify(TOUR)
    with pytest.raises(DirmollError, match=r"needs \d+ frames, not 50") as raised:
        fly_through(curve, frames=50, max_acceleration=2)
    needed = int(re.search(r"needs (\d+)", str(raised.value))[1])
    assert len(fly_through(curve, frames=needed, max_acceleration=2).t) == needed
    with pytest.raises(DirmollError):
        fly_through(curve, frames=needed - 1, max_acceleration=2)


@pytest.mark.parametrize("degrees", [30, 90, 150])
@pytest.mark.parametrize("kernel", ["bump", "round"])
def test_a_steady_gaze_never_swings_back_and_the_tangent_does(degrees, kernel):
    curve = mollify(corner(degrees, 10), kernel=kernel)
    steady, tangent = (fly_through(curve, frames=401, gaze=gaze) for gaze in ("steady", "tangent"))
    yaw, true_yaw = (np.degrees(np.arctan2(each.forward[:, 1], each.forward[:, 0])) for each in (steady, tangent))
    assert (np.maximum.accumulate(yaw) - yaw).max() < 1e-6
    assert yaw[[0, -1]] == pytest.approx([0, degrees], abs=1e-6)
    assert true_yaw.min() < -3
    assert distance_to_chain(np.zeros((1, 3)), steady.position) < 1e-6


def test_the_horizon_is_level():
    motion = fly_through(mollify(TOUR * (1, 1, 0.3)), frames=300)
    assert abs(np.cross(motion.forward, motion.up)[:, 2]).max() < 1e-9
    assert motion.up[:, 2].min() > 0


@pytest.mark.parametrize("offset", [0, 1, 3])
def test_a_vertical_loop_is_flown_over_the_top_without_a_flip(offset):
    motion = fly_through(mollify(loop(offset)), frames=300)
    assert turn_a_frame(motion).max() < 8
    assert motion.up[[0, motion.position[:, 2].argmax(), -1], 2] == pytest.approx([1, -1, 1], abs=0.02)


@pytest.mark.parametrize("start", range(4))
def test_a_closed_vertical_loop_closes_in_rotation_too(start):
    ring = np.roll(10 * SQUARE, start, axis=0) @ [(1, 0, 0), (0, 0, 1)]
    motion = fly_through(mollify(ring, cyclic=True), frames=300)
    assert turn_a_frame(motion).max() < 6
    assert degrees_between(motion.up[0], motion.up[-1]) < 6


@pytest.mark.parametrize("leaving", [(9, 0, 9), (0, 9, 9), (-9, 0, 9), (0, 0, 20)])
def test_a_vertical_shaft_is_left_upright_in_any_direction(leaving):
    motion = fly_through(mollify([(-9, 0, 0), (0, 0, 0), (0, 0, 9), leaving]), frames=200)
    assert turn_a_frame(motion).max() < 8
    assert motion.up[-1, 2] == pytest.approx(float(leaving[2] == 9), abs=1e-6)


def test_a_switchback_in_a_vertical_plane_is_panned_round_with_a_level_horizon():
    zigzag = mollify([(0, 0, 0), (9, 0, 1), (0, 0, 2), (9, 0, 3)])
    steady, tangent = (fly_through(zigzag, frames=400, gaze=gaze) for gaze in ("steady", "tangent"))
    assert turn_a_frame(steady).max() < 9
    assert abs(np.cross(steady.forward, steady.up)[:, 2]).max() < 1e-6
    assert steady.up[:, 2].min() > 0
    assert degrees_between(tangent.forward, zigzag(tangent.t, 1)).max() < 1e-6
    assert tangent.up[[0, 200, -1], 2].min() > 0.99


def test_banking_leans_into_the_turn_up_to_its_limit():
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    circle = mollify(10 * np.column_stack([np.cos(angles), np.sin(angles)]), cyclic=True)

    def lean(**options):
        motion = fly_through(circle, speed=5, **options)
        return np.degrees(np.arcsin((motion.up * -motion.position / 10).sum(axis=1)))

    assert lean(bank=1, max_bank=3) == pytest.approx(np.degrees(np.arctan(2.5 / 9.81)), abs=0.3)
    assert lean(bank=0.5, max_bank=3) == pytest.approx(7.15, abs=0.2)
    assert lean(bank=1, max_bank=np.radians(5)) == pytest.approx(4.96, abs=0.04)


@pytest.mark.parametrize(("axis", "up"), [("-Z", 1), ("X", 2), ("-Y", 2)])
def test_quaternions_point_the_axis_ahead_and_never_change_side(axis, up):
    motion = fly_through(mollify(TOUR, cyclic=True), frames=200, bank=1)
    quaternions = motion.quaternions(axis)
    rotations = Rotation.from_quat(np.roll(quaternions, -1, axis=1))
    ahead = np.eye(3)["XYZ".index(axis[-1])] * (-1 if "-" in axis else 1)
    assert rotations.apply(ahead) == pytest.approx(motion.forward)
    assert rotations.apply(np.eye(3)[up]) == pytest.approx(motion.up)
    assert ((quaternions[1:] * quaternions[:-1]).sum(axis=1) > 0).all()


@pytest.mark.parametrize(
    "options", [{"frames": 41}, {"speed": 2, "max_acceleration": 3}, {"frames": 9, "gaze": "tangent"}]
)
@pytest.mark.parametrize("curve", [mollify([(0, 0), (5, 0), (0, 0)]), mollify(corner(90), epsilon=0)])
def test_a_reversal_or_a_sharp_corner_gets_a_warning_and_finite_values(curve, options):
    motion = fly_through(curve, bank=1, **options)
    assert "vertex 1" in motion.warnings[0]
    assert np.isfinite(np.hstack([motion.position, motion.quaternions()])).all()
    assert motion.duration < 20


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either frames or speed"),
        ({"frames": 1}, "frames must be"),
        ({"speed": 1e-9}, "the limit is 1,000,000"),
        ({"frames": 9, "ease": 2}, "ease must be from 0 to 1"),
        ({"frames": 9, "gaze": "target"}, "needs a target"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(DirmollError, match=message):
        fly_through(mollify(TOUR), **options)
