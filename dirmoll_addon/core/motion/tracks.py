"""Interpolating values and rotations from waypoints to every frame: exact at the waypoints, with no overshoot."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Ints, dot, unit
from ..model.chains import Chains
from ..model.channels import Channel, Stations
from . import attitude, turning
from .itinerary import NO_TIME
from .vertical import STEEP

UPRIGHT = np.radians(60.0)
WHIP = np.radians(360.0)
"""A turn faster than this, in radians a second, gets a warning if the user has set no maximum turn rate."""


@dataclass(frozen=True, eq=False)
class Track:
    """The frames on which the waypoints with a value are reached and left. A cyclic track adds a lap on each side."""

    frames: Floats
    waypoints: Ints
    steps: int

    @classmethod
    def of(cls, given: Flags, reached: Floats, left: Floats, speed: Floats, cyclic: bool) -> "Track":
        """`speed` has a value for each frame, and for the repeat of the first if it is cyclic."""
        waypoints, steps = np.flatnonzero(given), len(speed) - 1
        reached, left = reached[waypoints], left[waypoints]
        # If the value is at rest before its first key or after its last, a second key there makes the slope zero.
        if (speed[0] == 0 and reached[0] == 0) or (reached[0] > 0 and not cyclic):
            reached[0] -= 2 * NO_TIME
        if (speed[-1] == 0 or left[-1] < steps) and not cyclic:
            left[-1] += 2 * NO_TIME
        frames, waypoints = np.column_stack([reached, left]).ravel(), np.repeat(waypoints, 2)
        if cyclic:
            frames, waypoints = (frames + steps * np.arange(-1, 2)[:, None]).ravel(), np.tile(waypoints, 3)
        frames = np.maximum.accumulate(frames)
        last_there = np.diff(frames, append=np.inf) > NO_TIME
        return cls(frames[last_there], waypoints[last_there], steps)

    def values(self, keys: Floats) -> Floats:
        """Interpolate `keys`, which has a value for each of `frames`, on every frame of the move."""
        if len(keys) == 1:
            return np.full(self.steps + 1, keys[0])
        spans, ends = np.diff(self.frames, append=self.frames[-1]), np.array([0, len(keys)])
        chains = Chains(self.frames[None], ends, np.zeros(1, dtype=bool), uniform=True, spans=spans)
        channel = Channel.of(Stations(chains, chains, np.arange(len(keys))), keys)
        frames = np.clip(np.arange(self.steps + 1), self.frames[0], self.frames[-1])
        key = np.searchsorted(self.frames, frames, side="right") - 1
        return channel(key, frames - self.frames[key])

    def views(self, rotations: Floats) -> tuple[Floats, Floats]:
        """Forward and up on every frame, from a camera's unit quaternion (4, n) for each waypoint.

        Between upright cameras, pan, pitch and roll are interpolated separately, so that a level horizon stays
        level. That fails near the vertical, where the quaternions are blended instead.
        """
        keys = rotations[:, self.waypoints]
        forward, up = _view(keys)
        right = attitude.level_right(forward)
        roll = np.arctan2(dot(up, right), dot(up, attitude.cross(right, forward)))
        if np.abs(forward[2]).max() > STEEP or np.abs(roll).max() > UPRIGHT:
            return _view(unit(np.array([self.values(row) for row in attitude.on_one_side(keys)])))
        yaw, pitch = attitude.yaw_and_pitch(forward)
        forward = attitude.pointing(self.values(np.unwrap(yaw)), self.values(pitch))
        level_up = attitude.cross(attitude.level_right(forward), forward)
        return forward, attitude.rolled(level_up, forward, self.values(roll))

    def skipped(self, rotations: Floats, reached: Floats, cyclic: bool) -> list[str]:
        """A warning if a waypoint's rotation is never shown, because the next rotation is due at the same moment."""
        given = np.flatnonzero(~np.isnan(rotations[0]))
        following = np.roll(given, -1)
        gaps = np.diff(reached[given], append=reached[given[0]] + self.steps if cyclic else np.inf)
        differs = np.abs(dot(rotations[:, given], rotations[:, following])) < 1 - 1e-9
        return [
            f"Waypoints {given[index]} and {following[index]} are in one place and look different ways: "
            f"give waypoint {given[index]} a hold to turn in"
            for index in np.flatnonzero(differs & (gaps <= NO_TIME))[:1]
        ]

    def too_fast(self, forward: Floats, rate: float | None, fps: float) -> list[str]:
        rates = turning.turns(forward) * fps
        if rates.max() <= (rate or WHIP):
            return []
        # Several waypoints may be passed in that one step. Name the two that are closest together in time.
        step, spans = rates.argmax(), np.diff(self.frames)
        is_near = (self.frames[1:] > step) & (self.frames[:-1] < step + 1) & (np.diff(self.waypoints) != 0)
        first, last = self.waypoints[np.where(is_near, spans, np.inf).argmin() :][:2]
        advice = "raise the maximum turn rate" if rate else "set a maximum turn rate, which slows the move down there"
        return [
            f"Between waypoints {first} and {last} the gaze turns {math.degrees(rates.max()):.0f}° a second: "
            f"give that stretch more frames, or {advice}"
        ]


def _view(quaternions: Floats) -> tuple[Floats, Floats]:
    """A camera's forward (−Z) and up (Y) directions for each quaternion."""
    w, x, y, z = quaternions
    backward = np.array([2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)])
    return -backward, np.array([2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)])
