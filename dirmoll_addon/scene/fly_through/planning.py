"""Planning a move in a scene. Planning may fail, and changes nothing."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object, Scene
from numpy.typing import ArrayLike

from ...core import checks
from ...core.arrays import Flags, Floats, Ints
from ...core.errors import DirmollError, errors_at
from ...core.motion import attitude, matching
from ...core.motion.fly_through import Motion, fly_through
from ...core.motion.itinerary import pins_the_end
from . import recordings, views
from .path_spline import PathSpline
from .stored import DirectedSettings, RigSettings

LAST_FRAME = 1_048_574


class Pins(NamedTuple):
    """For each vertex of the spline: the scene's frame on which it is reached, or NaN, and the frames to wait there."""

    frames: ArrayLike
    holds: ArrayLike = 0.0

    @classmethod
    def in_seconds(cls, scene: Scene, first_frame: int, times: ArrayLike, holds: ArrayLike = 0.0) -> "Pins":
        """Pins from times and holds in seconds, where time 0 is `first_frame`."""
        fps = fps_of(scene)
        return cls(
            first_frame + fps * checks.numbers("times", times), fps * np.nan_to_num(checks.numbers("holds", holds))
        )


class Table(NamedTuple):
    """A row for each frame, in world space. The time is in seconds from the first frame."""

    frame: Ints
    time: Floats
    position: Floats
    quaternion: Floats


@dataclass(frozen=True, eq=False)
class Move:
    motion: Motion
    first_frame: int
    route: PathSpline
    pinned: Flags
    views: views.Views | None
    remarks: list[str]
    turns: bool
    """Whether the move sets the rotation too."""

    def table(self, mover: Object | None = None, forward_axis: str = "AUTO") -> Table:
        """The move of `mover`, or of a camera if it is None. A rotation that is kept is read from the scene."""
        motion, steps = self.motion, np.arange(len(self.motion.t))
        if self.turns or mover is None:
            quaternions = motion.quaternions(views.forward_axis(mover, forward_axis))
        else:
            frames = views.each_frame(mover.users_scene[0], self.first_frame + steps)
            quaternions = attitude.on_one_side(np.array([mover.matrix_world.to_quaternion() for _ in frames]).T).T
        return Table(self.first_frame + steps, steps / motion.fps, motion.position, quaternions)

    def key_frames(self) -> Ints:
        """The frames on which waypoints are reached and left, counted from the first frame."""
        reached, holds = self.motion.waypoint_frames, self.motion.hold_frames
        wanted = self.route.kept | self.pinned | (holds > 0)
        return np.unique(np.rint([reached[wanted], (reached + holds)[wanted]])).astype(np.intp)


def fps_of(scene: Scene) -> float:
    return scene.render.fps / scene.render.fps_base


def plan(scene: Scene, path: Object, options: RigSettings, target: Object | None, pins: Pins | None = None) -> Move:
    """If `pins` is None, use the pins of the rig that `options` came from, or else the path's recorded times."""
    route = PathSpline.of(path, options.spline)
    with errors_at(f"'{path.name}'"):
        if options.gaze == "TARGET" and (target is None or not target.users_collection):
            raise DirmollError("choose a target to look at")
        pins, remarks = (pins, []) if pins else _standing_pins(route, options)
        frames, holds = _checked(pins, len(route.places))
        first, keywords = _timing(route, options, frames, holds, fps_of(scene))
        keywords |= {name: getattr(options, name) for name in ("ease", "steadiness", "bank", "max_bank")}
        keywords |= {name: getattr(options, name) or None for name in ("max_acceleration", "max_turn_rate")}
        has_lenses = options.gaze == "KEYS" or (options.gaze == "TARGET" and target == views.subject_of(route.source))
        seen, turns = views.along(route) if has_lenses else None, options.gaze != "OWN"
        motion = fly_through(
            route.curve,
            gaze=options.gaze.lower() if turns else "tangent",
            target=None if target is None else lambda count: _track(scene, target, first, count),
            rotations=seen.rotations if seen and options.gaze == "KEYS" else None,
            on_frames=~np.isnan(seen.rotations[:, 0]) if seen else None,
            gravity=9.81 / scene.unit_settings.scale_length,
            tilt=route.tilt,
            **keywords,
        )
        _check_end(first, len(motion.t))
        return Move(motion, first, route, ~np.isnan(frames), seen, remarks, turns)


def _standing_pins(route: PathSpline, options: RigSettings) -> tuple[Pins, list[str]]:
    """The pins from the rig or the recording, and remarks on pins and holds whose vertices are gone."""
    listed = options.waypoints if isinstance(options, DirectedSettings) else ()
    frames, holds = np.full(len(route.places), np.nan), np.zeros(len(route.places))
    recording = recordings.along(route)
    recorded = frames.copy() if recording is None else recording[:, 0]
    if not listed:
        return Pins(np.where(route.kept, recorded, np.nan)), []
    numbers, places, pins, waits = map(np.array, zip(*listed, strict=True))
    directed = ~np.isnan(pins) | (waits > 0)
    if not directed.any():
        return Pins(frames), []
    found = matching.followed(places, route.places.astype(np.float32), numbers)
    frames[found[found >= 0]], holds[found[found >= 0]] = pins[found >= 0], waits[found >= 0]
    if recording is not None and (found >= 0).any():
        as_recorded = _as_recorded(np.sort(found[found >= 0]), (np.abs(frames - recorded) < 1e-3) & (holds == 0))
        frames = np.where(as_recorded, np.where(route.kept, recorded, np.nan), frames)
    lost = numbers[directed & (found < 0)]
    return Pins(frames, holds), [
        f"Waypoint {each} has left the path, so its pin and hold are gone" for each in lost[:3]
    ]


def _as_recorded(listed: Ints, untouched: Flags) -> Flags:
    """The waypoints that keep their recorded timing: listed ones that are untouched, and all between those.

    They are pinned only while Simplify keeps their vertices.
    """
    return np.interp(np.arange(len(untouched)), listed, untouched[listed]) == 1


def _checked(pins: Pins, count: int) -> tuple[Floats, Floats]:
    frames = checks.numbers("times", pins.frames)
    if frames.shape != (count,):
        raise DirmollError(f"there are {frames.size} times for its {count} waypoints")
    if len(far := np.flatnonzero(np.abs(frames) > LAST_FRAME)):
        raise DirmollError(
            f"waypoint {far[0]} is due on frame {frames[far[0]]:.0f}, and the last frame is {LAST_FRAME}"
        )
    return frames, np.broadcast_to(checks.per_point("holds", pins.holds, np.array([0, count]), low=0), count)


def _timing(
    route: PathSpline, options: RigSettings, frames: Floats, holds: Floats, fps: float
) -> tuple[int, dict[str, Any]]:
    """The first frame, and keywords for `fly_through`. A pin on either end of the path overrides the frame range."""
    first, last = options.frame_start if np.isnan(frames[0]) else int(np.floor(frames[0] + 1e-6)), options.frame_end
    if len(early := np.flatnonzero(frames < first - 1e-6)):
        raise DirmollError(
            f"the times are out of order: waypoint {early[0]} is pinned to frame {frames[early[0]]:g}, "
            f"and the move starts on frame {first}"
        )
    keywords: dict[str, Any] = {"fps": fps, "times": np.maximum(frames - first, 0) / fps, "holds": holds / fps}
    # A waypoint pinned to the last frame was the end until a vertex was added. The move now goes on past that frame.
    if pins_the_end(route.curve, frames) or (not options.speed and last > first and last in frames + holds):
        return first, keywords
    if options.speed:
        return first, keywords | {"speed": options.speed}
    if last <= first:
        raise DirmollError(f"the frame range {first} to {last} is empty: the end must come after the start")
    return first, keywords | {"frames": last - first + 1}


def _check_end(first: int, count: int) -> None:
    if first + count > LAST_FRAME:
        raise DirmollError(f"the move would end after Blender's last frame, {LAST_FRAME}")


def _track(scene: Scene, target: Object, first: int, count: int) -> Floats:
    """The target's position on each frame. If nothing can move it, one position, without stepping through frames."""
    _check_end(first, count)
    if not (target.animation_data or target.parent or len(target.constraints) or target.rigid_body):
        return np.array(target.matrix_world.translation)
    return np.array([target.matrix_world.translation[:] for _ in views.each_frame(scene, first + np.arange(count))])
