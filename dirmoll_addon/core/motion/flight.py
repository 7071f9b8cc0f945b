"""`fly_through`: from a smooth curve to a position and a rotation for every frame."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Floats, ratio
from ..curve import SmoothCurve
from ..errors import DirmollError, listed
from . import attitude, vertical
from .pacing import Pace, Pacer, eased
from .stops import Stops

GAZES = ("steady", "tangent", "target")
AXES = {"X": (1, 0, 0), "Y": (0, 1, 0), "Z": (0, 0, 1), "-X": (-1, 0, 0), "-Y": (0, -1, 0), "-Z": (0, 0, -1)}
MAX_FRAMES = 1_000_000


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
    if curve(0.0).shape not in ((2,), (3,)):
        raise DirmollError(f"curve must be in 2 or 3 dimensions, not {len(curve(0.0))}")
    fps, gravity = checks.positive("fps", fps), checks.positive("gravity", gravity)
    ease, bank = checks.between("ease", ease, 0, 1), checks.between("bank", bank, 0, 1)
    max_bank, steadiness = (
        checks.between("max_bank", max_bank, 0, math.pi),
        checks.between("steadiness", steadiness, 0, 10),
    )
    limit = checks.distance("max_acceleration", max_acceleration)
    checks.choice("gaze", gaze, GAZES)

    # Until the end, a cyclic motion carries the repeat of its first frame.
    pace, steps = _pace(curve, frames, checks.distance("speed", speed), fps, ease, limit)
    progress, rate = eased(np.linspace(0.0, 1.0, steps + 1), ease)
    distance, speeds = pace.at(progress * pace.duration)
    speeds *= rate
    stops = Stops.at(curve, distance) if limit else Stops.evened(curve, distance)
    speeds *= np.median(ratio(np.diff(stops.distance), np.diff(distance), 1.0))
    distance, t, position = stops.distance, stops.t, _in_space(stops.position)
    warnings = _sharp_turns(curve) or ([] if limit else stops.complaints(curve))

    heading = attitude.directions(_in_space((curve if gaze == "tangent" else curve.conventional())(t, 1)))
    if gaze != "tangent":
        heading = attitude.calmed(heading, steadiness * fps, curve.cyclic)
        heading = vertical.panned(heading, curve.turns[curve.stretch(t)], fps, curve.cyclic)
    count = steps + (not curve.cyclic)
    forward = attitude.directions(_aim(target, count, curve.cyclic) - position) if gaze == "target" else heading
    right = attitude.rolled(attitude.level_right(forward), forward, vertical.upright_roll(forward, fps, curve.cyclic))
    roll = np.zeros(len(t)) if tilt is None else curve.interpolate(tilt, t, angle=True)
    if bank and max_bank:
        lean = attitude.banking(heading, right, speeds, fps, curve.cyclic, gravity)
        roll += max_bank * np.tanh(bank * lean / max_bank)
    up = attitude.rolled(attitude.cross(right, forward), forward, roll)

    passed = np.interp(curve.distance(curve.knots), distance, np.arange(steps + 1))
    sideways = _sideways(speeds, curve.curvature(t))
    at_vertices = _sideways(np.interp(passed, np.arange(steps + 1), speeds), curve.curvature(curve.knots))
    if limit is not None:
        # Between frames the speed is the pace's own, which dips lower at a vertex than the frames on either side.
        at_vertices = np.minimum(
            at_vertices, _sideways(pace.speed_at(curve.distance(curve.knots)), curve.curvature(curve.knots))
        )
    t, position, forward, up, speeds, sideways = (
        values[..., :count].T for values in (t, position, forward, up, speeds, sideways)
    )
    peak = float(max(sideways.max(), at_vertices.max()))
    return Motion(
        fps, curve.cyclic, curve.length, t, position, forward, up, speeds, sideways, peak, passed, tuple(warnings)
    )


def _pace(
    curve: SmoothCurve, frames: int | None, speed: float | None, fps: float, ease: float, limit: float | None
) -> tuple[Pace, int]:
    """The pace before easing, and the number of steps from frame to frame."""
    if (frames is None) == (speed is None):
        raise DirmollError("give either frames or speed")
    pacer = None if limit is None else Pacer(curve, limit)
    seconds_a_step = (1 - ease / 2) / fps
    if speed is not None:
        pace = Pace.steady(curve.length, speed) if pacer is None else pacer.cruising(speed)
        steps = max(math.ceil(min(pace.duration / seconds_a_step, 1e18) - 1e-6), 1 + curve.cyclic)
    else:
        steps = checks.whole("frames", frames, 2) - (not curve.cyclic)
    if steps > MAX_FRAMES:
        raise DirmollError(f"this would take {steps:,} frames and the limit is {MAX_FRAMES:,}")
    duration = steps * seconds_a_step
    if speed is None:
        pace = Pace.steady(curve.length, curve.length / duration) if pacer is None else pacer.lasting(duration)
        if pace.duration > duration * (1 + 1e-9):
            needed = math.ceil(pace.duration / seconds_a_step * (1 + 1e-6)) + (not curve.cyclic)
            raise DirmollError(
                f"to keep the sideways acceleration below {limit:g} this path needs {needed} frames, not {frames}"
            )
    return pace.lasting(duration), steps


def _sharp_turns(curve: SmoothCurve) -> list[str]:
    if np.isfinite(curve.bound):
        return []
    found = np.flatnonzero(np.isinf(curve.corner_bounds))
    places = listed([f"vertex {index}" for index in found[:3]], len(found))
    return [f"The path is sharp or doubles back at {places}, so the move jolts there"]


def _sideways(speed: Floats, curvature: Floats) -> Floats:
    return speed * speed * np.where(speed > 0, curvature, 0.0)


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
