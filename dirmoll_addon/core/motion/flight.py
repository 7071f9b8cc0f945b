"""`fly_through`: from a smooth curve to a position and a rotation for every frame."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Floats
from ..curve import SmoothCurve
from ..errors import DirmollError
from . import attitude, vertical
from .travel import Timing, travel

GAZES = ("steady", "tangent", "target")
AXES = {"X": (1, 0, 0), "Y": (0, 1, 0), "Z": (0, 0, 1), "-X": (-1, 0, 0), "-Y": (0, -1, 0), "-Z": (0, 0, -1)}


@dataclass(frozen=True, eq=False)
class Motion:
    """A row for each frame. A cyclic motion does not repeat its first frame."""

    fps: float
    cyclic: bool
    length: float
    t: Floats
    position: Floats
    forward: Floats
    up: Floats
    speed: Floats
    sideways_acceleration: Floats
    peak_acceleration: float
    """The largest sideways acceleration, on the frames and at the vertices between them."""
    waypoint_frames: Floats
    """When each input point is passed, in frames from the first."""
    warnings: tuple[str, ...]

    @property
    def duration(self) -> float:
        return (len(self.t) - (not self.cyclic)) / self.fps

    def rotations(self, forward_axis: str = "-Z") -> Floats:
        """(frames, 3, 3) matrices that turn an object's axis forward. Its Z is up, or its Y if Z is forward."""
        ahead = np.array(AXES[checks.choice("forward_axis", forward_axis, AXES)], dtype=float)
        above = np.array(AXES["Y" if ahead[2] else "Z"], dtype=float)
        world = np.array([self.forward.T, self.up.T, attitude.cross(self.forward.T, self.up.T)])
        return np.tensordot(np.array([ahead, above, np.cross(ahead, above)]), world, (0, 0)).T

    def quaternions(self, forward_axis: str = "-Z") -> Floats:
        """(frames, 4) as w, x, y, z. The default axis is a Blender camera's."""
        return attitude.quaternions(self.rotations(forward_axis))


def fly_through(
    curve: SmoothCurve,
    *,
    frames: int | None = None,
    speed: float | None = None,
    fps: float = 24.0,
    ease: float = 0.0,
    max_acceleration: float | None = None,
    gaze: str = "steady",
    target: ArrayLike | None = None,
    steadiness: float = 0.25,
    bank: float = 0.0,
    max_bank: float = math.radians(45),
    gravity: float = 9.81,
    tilt: ArrayLike | None = None,
) -> Motion:
    """Move along a curve in 2D or 3D, where +Z is up.

    frames, speed: how many frames the move takes, or its cruising speed in units a second. Give one.
    ease: from 0 to 1, the share of the time spent starting and stopping.
    max_acceleration: slow down so that the sideways acceleration stays below this.
    gaze: "steady" follows the conventional curve, which only turns inward. "tangent" follows the curve itself.
        "target" looks at `target`: one point, or one for each frame.
    steadiness: the seconds before and after over which a steady gaze spreads each turn.
    bank: from 0 to 1, how much of a rider's lean to take in turns, up to the angle `max_bank`.
    tilt: a roll in radians for each input point.
    """
    if not isinstance(curve, SmoothCurve):
        raise DirmollError(f"curve must be what mollify returns, not a {type(curve).__name__}")
    if tilt is not None and checks.finite("tilt", tilt).shape not in ((), curve.knots.shape):
        raise DirmollError(f"tilt must be one angle or one for each of the {len(curve.knots)} points")
    if curve.dimension not in (2, 3):
        raise DirmollError(f"curve must be in 2 or 3 dimensions, not {curve.dimension}")
    fps, gravity = checks.positive("fps", fps), checks.positive("gravity", gravity)
    ease, bank = checks.between("ease", ease, 0, 1), checks.between("bank", bank, 0, 1)
    checks.between("max_bank", max_bank, 0, math.pi)
    checks.between("steadiness", steadiness, 0, 10)
    checks.choice("gaze", gaze, GAZES)
    limit, cyclic = checks.distance("max_acceleration", max_acceleration), curve.cyclic
    trip = travel(curve, Timing(frames, checks.distance("speed", speed), fps, ease, limit))
    t, position, count = trip.stops.t, _in_space(trip.stops.position), len(trip.speed) - cyclic

    heading = _tangent(curve, t) if gaze == "tangent" else _steady_heading(curve, t, steadiness, fps)
    forward = attitude.directions(_aim(target, count, cyclic) - position) if gaze == "target" else heading
    right = attitude.rolled(attitude.level_right(forward), forward, vertical.upright_roll(forward, fps, cyclic))
    roll = np.zeros(len(t)) if tilt is None else curve.interpolate(tilt, t, angle=True)
    if bank and max_bank:
        roll += max_bank * np.tanh(bank * attitude.banking(heading, right, trip.speed, fps, cyclic, gravity) / max_bank)
    up = attitude.rolled(attitude.cross(right, forward), forward, roll)

    return Motion(
        fps=fps,
        cyclic=cyclic,
        length=curve.length,
        t=t[:count],
        position=position.T[:count],
        forward=forward.T[:count],
        up=up.T[:count],
        speed=trip.speed[:count],
        sideways_acceleration=trip.sideways[:count],
        peak_acceleration=trip.peak,
        waypoint_frames=trip.waypoint_frames,
        warnings=tuple(trip.warnings),
    )


def _tangent(curve: SmoothCurve, t: Floats) -> Floats:
    return attitude.directions(_in_space(curve(t, 1)))


def _steady_heading(curve: SmoothCurve, t: Floats, seconds: float, fps: float) -> Floats:
    heading = attitude.calmed(_tangent(curve.conventional(), t), seconds * fps, curve.cyclic)
    return vertical.panned(heading, curve.turns[curve.stretch(t)], fps, curve.cyclic)


def _in_space(rows: Floats) -> Floats:
    vectors = np.zeros((3, len(rows)))
    vectors[: rows.shape[1]] = rows.T
    return vectors


def _aim(target: ArrayLike | None, count: int, cyclic: bool) -> Floats:
    if target is None:
        raise DirmollError("a gaze at a target needs a target")
    points = checks.finite("target", target)
    if points.shape not in ((3,), (count, 3)):
        raise DirmollError(f"target must be one point in 3D or one for each of the {count} frames, not {points.shape}")
    points = np.broadcast_to(points, (count, 3))
    return np.vstack([points, points[: int(cyclic)]]).T
