"""`fly_through`: from a smooth curve to a position and a rotation for every frame."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Floats, norm
from ..curve import SmoothCurve
from ..errors import DirmollError
from . import attitude, turn_slowdown, turning, vertical
from .itinerary import NO_TIME
from .signals import closed
from .tracks import Track
from .travel import Timing, travel

GAZES = ("steady", "tangent", "target", "keys")
AXES = {"X": (1, 0, 0), "Y": (0, 1, 0), "Z": (0, 0, 1), "-X": (-1, 0, 0), "-Y": (0, -1, 0), "-Z": (0, 0, -1)}
Target = ArrayLike | Callable[[int], ArrayLike]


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
    hold_frames: Floats = field(default_factory=lambda: np.zeros(()))
    """For how many frames the move waits at each input point."""

    @property
    def duration(self) -> float:
        return (len(self.t) if self.cyclic else len(self.t) - 1) / self.fps

    @property
    def turn_rate(self) -> Floats:
        """How fast the gaze turns from each frame to the next, in radians a second."""
        return turning.turns(closed(self.forward, self.cyclic).T) * self.fps

    def interpolate(self, values: ArrayLike) -> Floats:
        """Interpolate a value per input point (NaN for none) on every frame: exact at the points, with no overshoot."""
        keys = _for_each_point("values", values, len(self.waypoint_frames))
        if np.isnan(keys).all():
            raise DirmollError("values must have a number for at least one point")
        reached, speed = self.waypoint_frames, closed(self.speed, self.cyclic)
        track = Track.of(~np.isnan(keys), reached, reached + self.hold_frames, speed, self.cyclic)
        return track.values(keys[track.waypoints])[: len(self.t)]

    def rotations(self, forward_axis: str = "-Z") -> Floats:
        """(frames, 3, 3) matrices that point an object's `forward_axis` ahead. Its Z is up, or its Y if ±Z is ahead."""
        world = np.array([self.forward.T, self.up.T, attitude.cross(self.forward.T, self.up.T)])
        return np.tensordot(own_axes(forward_axis), world, (0, 0)).T

    def quaternions(self, forward_axis: str = "-Z") -> Floats:
        """(frames, 4) as w, x, y, z. The default axis is a Blender camera's."""
        return attitude.quaternions(self.rotations(forward_axis))


def own_axes(forward_axis: str) -> Floats:
    """An object's forward, up and right, as rows."""
    ahead = np.array(AXES[checks.choice("forward_axis", forward_axis, AXES)], dtype=float)
    above = np.array(AXES["Y" if ahead[2] else "Z"], dtype=float)
    return np.array([ahead, above, np.cross(ahead, above)])


def fly_through(
    curve: SmoothCurve,
    *,
    frames: int | None = None,
    speed: float | None = None,
    times: ArrayLike | None = None,
    holds: ArrayLike | None = None,
    fps: float = 24.0,
    ease: float = 0.0,
    max_acceleration: float | None = None,
    gaze: str = "steady",
    target: Target | None = None,
    rotations: ArrayLike | None = None,
    on_frames: ArrayLike | None = None,
    steadiness: float = 0.25,
    max_turn_rate: float | None = None,
    bank: float = 0.0,
    max_bank: float = math.radians(45),
    gravity: float = 9.81,
    tilt: ArrayLike | None = None,
) -> Motion:
    """Move along a curve in 2D or 3D, where +Z is up.

    frames, speed: how many frames the move takes, or its cruising speed in units a second. Give one.
    times: the second at which each input point is reached, or NaN where it is free. If the end is free, frames or
        speed may set it. Without either, the move keeps its speed after the last given time.
    holds: the seconds to wait at each input point after arriving.
    ease: from 0 to 1, the share of the time spent starting and stopping.
    max_acceleration: slow down so that the sideways acceleration stays below this.
    gaze: "steady" follows the conventional curve, which only turns inward. "tangent" follows the curve itself.
        "target" looks at `target`: one point, one for each frame, or a function of the frame count that returns them.
        "keys" interpolates the `rotations` of the input points: (n, 4) as in `Motion.quaternions()`, or NaN for none.
    on_frames: a flag for each input point that should be reached on a whole frame. A rotation implies this flag.
    steadiness: a steady gaze spreads each turn over this many seconds before and after it.
    max_turn_rate: a limit in radians a second. A steady gaze keeps below it by starting its turns earlier.
        For "keys" the move slows down between the rotations instead, as far as `times` allows.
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
    limit, rate = checks.distance("max_acceleration", max_acceleration), checks.distance("max_turn_rate", max_turn_rate)
    cyclic, points = curve.cyclic, len(curve.knots)
    views = _views(rotations, gaze, points)
    pins, waits = _in_frames("times", times, points, fps), np.nan_to_num(_in_frames("holds", holds, points, fps))
    has_view = ~np.isnan(views[0])
    exact = has_view if on_frames is None else has_view | (_for_each_point("on_frames", on_frames, points) > 0)
    turns = turn_slowdown.frames_to_turn(views, rate / fps, cyclic) if gaze == "keys" and rate else None
    timing = Timing(frames, checks.distance("speed", speed), fps, ease, limit, pins, waits, exact, turns)
    trip = travel(curve, timing)
    t, position = trip.stops.t, _in_space(trip.stops.position)
    count = len(t) - 1 if cyclic else len(t)
    warnings = trip.complaints(curve, timing)

    if gaze == "keys":
        track = Track.of(has_view, trip.waypoint_frames, trip.leaving_frames, trip.speed, cyclic)
        forward, up = track.views(views)
        warnings += track.skipped(views, trip.waypoint_frames, cyclic) or track.too_fast(forward, rate, fps)
    else:
        forward = heading = _tangent(curve, t) if gaze == "tangent" else _steady_heading(curve, t, steadiness, fps)
        if gaze == "target":
            forward = attitude.directions(_aim(target, count, cyclic) - position)
        elif gaze == "steady" and rate:
            forward = turning.capped(heading, rate, np.diff(t) == 0, fps, cyclic)
            warnings += turning.complaints(forward, heading, rate, fps, trip.waypoint_frames)
        right = attitude.rolled(attitude.level_right(forward), forward, vertical.upright_roll(forward, fps, cyclic))
        roll = np.zeros(len(t)) if tilt is None or not np.any(tilt) else curve.interpolate(tilt, t, angle=True)
        if bank and max_bank:
            lean = attitude.banking(heading, right, trip.speed, fps, cyclic, gravity)
            roll += max_bank * np.tanh(bank * lean / max_bank)
        up = attitude.rolled(attitude.cross(right, forward), forward, roll)

    sideways, peak = trip.sideways(curve)
    return Motion(
        fps=fps,
        cyclic=cyclic,
        length=curve.length,
        t=t[:count],
        position=position.T[:count],
        forward=forward.T[:count],
        up=up.T[:count],
        speed=trip.speed[:count],
        sideways_acceleration=sideways[:count],
        peak_acceleration=peak,
        waypoint_frames=trip.waypoint_frames,
        warnings=tuple(warnings),
        hold_frames=trip.leaving_frames - trip.waypoint_frames,
    )


def _for_each_point(name: str, values: ArrayLike, *shape: int) -> Floats:
    """Check that the values have the given shape, and that each is finite or NaN."""
    found = checks.numbers(name, values)
    if found.shape != shape:
        each = f"{shape[1]} numbers" if shape[1:] else "a number"
        raise DirmollError(f"{name} must have {each} for each of the {shape[0]} points, not the shape {found.shape}")
    if len(wrong := np.argwhere(np.abs(found) > checks.LARGEST_NUMBER)):
        raise DirmollError(f"{name} must be finite or NaN, not {found[tuple(wrong[0])]:g} at waypoint {wrong[0, 0]}")
    return found


def _in_frames(name: str, seconds: ArrayLike | None, count: int, fps: float) -> Floats:
    if seconds is None:
        return np.full(count, np.nan)
    frames = _for_each_point(name, seconds, count) * fps
    if len(wrong := np.flatnonzero(frames < 0)):
        raise DirmollError(f"{name} must be zero or more, not {frames[wrong[0]] / fps:g} at waypoint {wrong[0]}")
    return np.where(np.abs(frames - np.rint(frames)) < NO_TIME, np.rint(frames), frames)


def _views(rotations: ArrayLike | None, gaze: str, count: int) -> Floats:
    """(4, n) unit quaternions, and NaN for a point that has none."""
    if (gaze == "keys") != (rotations is not None):
        raise DirmollError("give rotations with gaze='keys', and with no other gaze")
    if rotations is None:
        return np.full((4, count), np.nan)
    found = _for_each_point("rotations", rotations, count, 4).T
    size, free = norm(found), np.isnan(found).all(axis=0)
    if len(wrong := np.flatnonzero(~free & ~(size > 0))):
        raise DirmollError(
            f"rotations must be a quaternion or all NaN, not {found[:, wrong[0]]} at waypoint {wrong[0]}"
        )
    if free.all():
        raise DirmollError("rotations must have a quaternion for at least one point")
    return found / size


def _tangent(curve: SmoothCurve, t: Floats) -> Floats:
    return attitude.directions(_in_space(curve(t, 1)))


def _steady_heading(curve: SmoothCurve, t: Floats, seconds: float, fps: float) -> Floats:
    heading = attitude.calmed(_tangent(curve.conventional(), t), seconds * fps, curve.cyclic)
    return vertical.panned(heading, curve.turns[curve.stretch(t)], fps, curve.cyclic)


def _in_space(rows: Floats) -> Floats:
    vectors = np.zeros((3, len(rows)))
    vectors[: rows.shape[1]] = rows.T
    return vectors


def _aim(target: Target | None, count: int, cyclic: bool) -> Floats:
    if target is None:
        raise DirmollError("gaze='target' needs a target to look at")
    points = checks.finite("target", target(count) if callable(target) else target)
    if points.shape not in ((3,), (count, 3)):
        raise DirmollError(f"target must be one point in 3D or one for each of the {count} frames, not {points.shape}")
    return closed(np.broadcast_to(points, (count, 3)), cyclic).T
