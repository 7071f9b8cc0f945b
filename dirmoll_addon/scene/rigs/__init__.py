"""Fly-throughs: from a result to keys on a camera or another object. `plan` may fail, and `apply` does not."""

import json
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Camera, Object, Scene

from ...core.arrays import Floats
from ...core.curve import SmoothCurve
from ...core.errors import DirmollError, errors_at
from ...core.motion.flight import Motion, fly_through
from ...job.shaping import curves_of
from .. import homes, results, sources
from ..properties import FORMAT_VERSION
from ..results.stored import stored_on
from . import keys
from .stored import RigSettings, rig_on

MOST_MARKERS = 1000
LAST_FRAME = 1_048_574


def plan(scene: Scene, path: Object, options: RigSettings, target: Object | None) -> Motion:
    reading = results.as_shown(path)
    with errors_at(f"'{path.name}'"):
        curve, tilt = _world_curve(reading, options.spline)
        first, last = options.frame_start, options.frame_end
        if not options.speed and last <= first:
            raise DirmollError(f"the frame range {first} to {last} is empty: the end must come after the start")
        if options.gaze == "TARGET" and (target is None or not target.users_collection):
            raise DirmollError("choose a target to look at")
        keywords: dict[str, Any] = {name: getattr(options, name) for name in ("ease", "steadiness", "bank", "max_bank")}
        keywords |= {"speed": options.speed} if options.speed else {"frames": last - first + 1}
        keywords |= {
            "fps": scene.render.fps / scene.render.fps_base,
            "gravity": 9.81 / scene.unit_settings.scale_length,
            "max_acceleration": options.max_acceleration or None,
            "tilt": tilt,
        }
        motion = fly_through(curve, gaze="tangent" if options.gaze == "TANGENT" else "steady", **keywords)
        if first + len(motion.t) > LAST_FRAME:
            raise DirmollError(f"the move would end after Blender's last frame, {LAST_FRAME}")
        if options.gaze == "TARGET" and target is not None:
            motion = fly_through(curve, gaze="target", target=_track(scene, target, first, len(motion.t)), **keywords)
        return motion


def check_mover(mover: Object, path: Object) -> None:
    with errors_at(f"'{mover.name}'"):
        if not mover.is_editable:
            raise DirmollError("it is linked from a library, so it cannot be animated")
        if rig_on(mover).version > FORMAT_VERSION:
            raise DirmollError(results.NEWER)
        if mover == path or path in mover.children_recursive or mover == stored_on(path).carrier:
            raise DirmollError("it belongs to the path, so it cannot move along it")


def apply(
    scene: Scene, path: Object, options: RigSettings, target: Object | None, motion: Motion, mover: Object | None
) -> Object:
    """Animate the mover, or a new camera."""
    mover = mover or _new_camera(scene, path)
    axis = options.forward_axis
    if axis == "AUTO":
        axis = "-Z" if mover.type in {"CAMERA", "LIGHT"} else "-Y"
    keys.write(mover, options.frame_start, motion.position, motion.rotations(axis), motion.cyclic)

    rig = rig_on(mover)
    is_first_bake = not rig.version or rig.path != path
    options.store(rig)
    rig.version, rig.path, rig.target = FORMAT_VERSION, path, target
    rig.frame_end = rig.frame_start + len(motion.t) - 1
    scene.frame_end = max(scene.frame_end, rig.frame_end)
    rig.path_fingerprint = path_fingerprint(path)
    rig.length, rig.duration = motion.length, motion.duration
    rig.top_speed, rig.peak_acceleration = motion.speed.max(), motion.peak_acceleration
    rig.warning = "\n".join([*motion.warnings, *_rivals(mover), *_idle_modifiers(mover), *_too_far_out(motion)])
    _mark(scene, mover, motion)
    if mover.type == "CAMERA" and path.is_editable and is_first_bake:
        # The camera would see nothing but the inside of the tube.
        stored_on(path).show_tube = False
    return mover


def object_named(name: str) -> Object | None:
    if name and name not in bpy.data.objects:
        raise DirmollError(f"there is no object named '{name}'")
    return bpy.data.objects.get(name)


def path_fingerprint(path: Object) -> str:
    return f"{stored_on(path).fingerprint.partition(' ')[0]} {np.array(path.matrix_world).round(4).tolist()}"


def _world_curve(reading: results.Reading, spline: int) -> tuple[SmoothCurve, Floats | None]:
    polylines = reading.polylines
    if spline >= len(polylines.counts):
        raise DirmollError(f"there is no spline {spline}: its splines are numbered 0 to {len(polylines.counts) - 1}")
    curves = curves_of(polylines, reading.settings, reading.stretch).part(spline)
    if curves.corners.chains.size < 2:
        raise DirmollError(f"spline {spline} has no length")
    tilt = polylines.per_point.get("tilt")
    rows = slice(*polylines.starts[spline : spline + 2])
    return SmoothCurve(
        curves.placed(*sources.placement_of(reading.source, reading.stretch))
    ), None if tilt is None else tilt[rows]


def _track(scene: Scene, target: Object, first: int, count: int) -> Floats:
    """Where the target is on each frame. Only one that may move is worth stepping through them."""
    if not (target.animation_data or target.parent or len(target.constraints) or target.rigid_body):
        return np.array(target.matrix_world.translation)
    now, track = scene.frame_current, []
    for frame in range(first, first + count):
        scene.frame_set(frame)
        track.append(target.matrix_world.translation[:])
    scene.frame_set(now)
    return np.array(track)


def _new_camera(scene: Scene, path: Object) -> Object:
    name = f"{path.name} Camera"
    lens: Camera = bpy.data.cameras.new(name)
    size = stored_on(path).size
    lens.lens, lens.display_size = 28, size / 25
    lens.clip_start, lens.clip_end = min(lens.clip_start, size / 100), max(lens.clip_end, 4 * size)
    camera = bpy.data.objects.new(name, lens)
    next(filter(homes.is_open, path.users_collection), scene.collection).objects.link(camera)
    scene.camera = camera
    return camera


def _rivals(mover: Object) -> list[str]:
    """What else moves the object, and is not ours to remove."""
    animation = cast(Any, mover.animation_data)
    rivals = {
        "constraints": any(constraint.enabled for constraint in mover.constraints),
        "a delta transform": any(mover.delta_location[:]) or mover.delta_rotation_quaternion.angle > 0,
        "drivers": any(driver.data_path in keys.TRANSFORM for driver in animation.drivers),
        "an animated parent": mover.parent is not None and mover.parent.animation_data is not None,
    }
    return [f"'{mover.name}' also has {name}, which can take it off the path" for name, has in rivals.items() if has]


def _idle_modifiers(mover: Object) -> list[str]:
    if not keys.has_idle_modifiers(mover):
        return []
    return [f"'{mover.name}' now turns by quaternions, so the modifiers on its other rotation F-curves have no effect"]


def _too_far_out(motion: Motion) -> list[str]:
    grain = float(np.spacing(np.float32(np.abs(motion.position).max())))
    if grain <= 0.02 * motion.speed.max() / motion.fps:
        return []
    return [f"This far from the origin Blender's positions come in steps of {grain:.2g}, so the move stutters"]


def _mark(scene: Scene, mover: Object, motion: Motion) -> None:
    """A marker that is still needed is moved, and one that the user has bound a camera to is never removed."""
    rig, markers = rig_on(mover), scene.timeline_markers
    ours = set(json.loads(rig.marker_names or "[]"))
    old = {marker.name: marker for marker in markers if marker.name in ours}
    taken = any(marker.name == "W0" and marker.name not in ours for marker in markers)
    frames = (rig.frame_start + np.rint(motion.waypoint_frames).astype(int)).tolist() if rig.markers else []
    indices = range(0, len(frames), len(frames) // MOST_MARKERS + 1)
    wanted = {f"{mover.name[-48:] + ' ' if taken else ''}W{index}": frames[index] for index in indices}
    for name in old.keys() - wanted.keys():
        if old[name].camera is None:
            markers.remove(old[name])
    for name, frame in wanted.items():
        (old.get(name) or markers.new(name)).frame = frame
    rig.marker_names = json.dumps(list(wanted))
