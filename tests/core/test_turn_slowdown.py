"""A maximum turn rate between given rotations, kept by slowing down."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dirmoll_addon import fly_through, mollify

RATE = math.radians(90)


def views(pans):
    return np.roll(Rotation.from_euler("xz", [(math.pi / 2, pan) for pan in pans]).as_quat(), 1, axis=1)


@pytest.mark.parametrize("timing", [{"frames": 400, "ease": 0.2}, {"speed": 6}])
@pytest.mark.parametrize("cyclic", [False, True])
def test_close_views_turn_within_the_limit_and_are_still_met(timing, cyclic):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        points, pans = rng.uniform(0, 30, (5, 3)), rng.uniform(-1.5, 1.5, 5)
        close = rng.integers(4)
        points[close + 1] = points[close] + rng.choice([0, 0.02, 0.5])
        pans[close + 1] = pans[close] - np.sign(pans[close]) * rng.uniform(0.5, 2)
        curve = mollify(points, cyclic=cyclic, fit="taut")
        move = fly_through(curve, gaze="keys", rotations=views(pans), max_turn_rate=RATE, **timing)
        frames = np.rint(move.waypoint_frames).astype(int) % len(move.t)
        assert np.arccos((move.forward[1:] * move.forward[:-1]).sum(axis=1).clip(-1, 1)).max() * 24 <= RATE
        assert move.position[frames] == pytest.approx(points, abs=1e-6)
        assert np.arctan2(-move.forward[frames, 0], move.forward[frames, 1]) == pytest.approx(pans)
        assert len(move.t) == timing.get("frames", len(move.t))


def test_pins_outrank_the_limit_and_the_warning_names_the_stretch():
    curve, times = mollify([(0, 0), (9, 0), (9, 1), (20, 5)]), [0, 4, 4.5, 9]
    move = fly_through(curve, times=times, gaze="keys", rotations=views([0, 0, 2, 2]), max_turn_rate=RATE)
    assert move.waypoint_frames.tolist() == [0, 96, 108, 216]
    assert "Between waypoints 1 and 2 the gaze turns 34" in move.warnings[-1]
