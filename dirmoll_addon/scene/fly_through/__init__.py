"""Fly-throughs: from a result to keys on a camera or another object. `plan` may fail, and `apply` does not."""

import zlib
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Camera, Object, Scene

from ...core.errors import DirmollError, errors_at
from ...core.motion.fly_through import Motion
from .. import collections, compat, datablocks, results
from ..properties import FORMAT_VERSION
from ..results import visible
from ..results.stored import stored_on
from ..sources.recorded import RECORDING
from . import keys, lenses, markers, paths, recordings, retiming, views, waypoints
from .channels import Keying
from .planning import Move, Pins, plan
from .stored import RigSettings, is_rig, rig_on

FIXED_SHAPE = (
    "it is linked, so its shape cannot follow this scene. The camera move is made for this scene, "
    "so it may differ from the curve that you see"
)

__all__ = ["Move", "Pins", "apply", "check_mover", "object_named", "path_fingerprint", "plan"]


def check_mover(mover: Object | None, path: Object, options: RigSettings, target: Object | None) -> None:
    """Raise an error if `mover` cannot fly along the path. If `mover` is None, a new camera will be made."""
    if mover is None:
        if options.gaze == "OWN":
            raise DirmollError("a new camera has no rotation of its own: choose an object, or another gaze")
        return
    if mover == target and options.gaze == "TARGET":
        raise DirmollError(f"'{mover.name}' cannot look at itself")
    with errors_at(f"'{mover.name}'"):
        if not mover.is_editable:
            raise DirmollError("it is linked from a library, so it cannot be animated")
        if is_rig(mover) and rig_on(mover).version > FORMAT_VERSION:
            raise DirmollError(results.NEWER)
        if mover in (path, stored_on(path).source, stored_on(path).carrier) or path in mover.children_recursive:
            raise DirmollError("it belongs to the path, so it cannot move along it")
        if (source := stored_on(path).source) and mover in views.hook_objects(source).values():
            raise DirmollError("it is a waypoint of the path, so it cannot move along it")


def apply(
    scene: Scene, path: Object, options: RigSettings, target: Object | None, move: Move, mover: Object | None
) -> Object:
    """Animate `mover`, or a new camera if `mover` is None."""
    mover, motion = mover or _new_camera(scene, path, move), move.motion
    required = move.key_frames() if options.keys == "EDITABLE" else None
    keying = Keying(move.first_frame, motion.cyclic, required, len(motion.waypoint_frames))
    rotations = motion.rotations(views.forward_axis(mover, options.forward_axis)) if move.turns else None
    keys.write(mover, keying, motion.position, rotations, move.route.room)
    remarks = [*move.remarks, *motion.warnings, *lenses.write(scene, mover, keying, move)]
    remarks += [*_rivals(mover, move), *markers.rival_cameras(scene, mover), *_idle_modifiers(mover)]
    remarks += [f"'{path.name}': {line}" for line in stored_on(path).collision_warning.splitlines()[:1]]
    nodes = [each.name for each in visible.moving_modifiers(path) if each.type == "NODES"]
    remarks += [f"'{path.name}': the move cannot follow what its modifier '{name}' does to it" for name in nodes]
    if stored_on(path).clearance and (reason := visible.why_unproven(path)):
        remarks.append(f"'{path.name}': {reason}")
    remarks += [] if results.is_made_for_the_scene(path) else [f"'{path.name}': {FIXED_SHAPE}"]
    remarks += paths.ignored_vertex_edits(move.route.source)

    rig = rig_on(mover)
    compat.keep_on_override(mover, "dirmoll_rig")
    is_first_bake = not rig.version or rig.path != path
    options.store(rig)
    rig.version, rig.path, rig.target = FORMAT_VERSION, path, target
    rig.frame_start, rig.frame_end = move.first_frame, move.first_frame + len(motion.t) - 1
    scene.frame_end = max(scene.frame_end, rig.frame_end)
    rig.path_fingerprint = path_fingerprint(path)
    rig.length, rig.duration = motion.length, motion.duration
    rig.top_speed, rig.peak_acceleration = motion.speed.max(), motion.peak_acceleration
    rig.top_turn_rate = motion.turn_rate.max() if move.turns else 0.0
    rig.warning = "\n".join([*remarks, *_too_far_out(motion)])
    reached = move.first_frame + motion.waypoint_frames
    waypoints.write(scene, rig, move.route.places, reached, motion.hold_frames, move.pinned, move.route.kept)
    rig.baked_settings = retiming.record_of(rig)
    if mover.type == "CAMERA" and path.is_editable and is_first_bake:
        # The camera would see nothing but the inside of the tube.
        stored_on(path).show_tube = False
    return mover


def object_named(name: str) -> Object | None:
    if name and name not in bpy.data.objects:
        raise DirmollError(f"there is no object named '{name}'")
    return bpy.data.objects.get(name)


def path_fingerprint(path: Object) -> str:
    source = stored_on(path).source
    cameras, matrix = views.cameras_of(source) if source else [], path.matrix_world
    if source and source.parent and source.get(RECORDING):
        # A recorded path moves with its parent, as the recorded object does, so only its local transform counts.
        matrix = source.matrix_basis
    shape = f"{stored_on(path).fingerprint.partition(' ')[0]} {np.array(matrix).round(4).tolist()}"
    if stored_on(path).surroundings:
        shape += f" {stored_on(path).points_digest}"
    # Adding 0 turns −0 into 0, whose bytes differ.
    seen = np.array([views.view_of(camera) for camera in cameras]).round(4) + 0.0
    return f"{shape} {zlib.crc32(seen.tobytes())}" if cameras else shape


def _new_camera(scene: Scene, path: Object, move: Move) -> Object:
    name = f"{path.name} Camera"
    lens: Camera = bpy.data.cameras.new(name)
    size = stored_on(path).size
    lens.lens, lens.display_size = 28, size / 25
    lens.clip_start, lens.clip_end = min(lens.clip_start, size / 100), max(lens.clip_end, 4 * size)
    lenses.copy_body(lens, list(move.views.cameras.values()) if move.views else [])
    camera = bpy.data.objects.new(name, lens)
    next(filter(datablocks.is_local, collections.of_object(path)), scene.collection).objects.link(camera)
    scene.camera = camera
    return camera


def _rivals(mover: Object, move: Move) -> list[str]:
    """Warnings about whatever else moves the object, such as constraints, which Dirmoll must not remove."""
    animation = cast(Any, mover.animation_data)
    harmless, keyed = (set(), keys.TRANSFORM) if move.turns else (views.TRACKING, {"location"})
    is_carried = mover.parent is not None and mover.parent.animation_data is not None
    rivals = {
        "constraints": any(each.enabled and each.type not in harmless for each in mover.constraints),
        "a delta transform": any(mover.delta_location[:]) or (move.turns and mover.delta_rotation_quaternion.angle > 0),
        "drivers": any(driver.data_path in keyed for driver in animation.drivers),
        "an animated parent": is_carried and not recordings.rides_with(move.route.source, mover),
    }
    return [f"'{mover.name}' also has {name}, which can take it off the path" for name, has in rivals.items() if has]


def _idle_modifiers(mover: Object) -> list[str]:
    if not keys.has_idle_modifiers(mover):
        return []
    kind = "quaternions" if mover.rotation_mode == "QUATERNION" else "Euler angles"
    return [f"'{mover.name}' now turns by {kind}, so the modifiers on its other rotation F-curves have no effect"]


def _too_far_out(motion: Motion) -> list[str]:
    grain = float(np.spacing(np.float32(np.abs(motion.position).max())))
    if grain <= 0.02 * motion.speed.max() / motion.fps:
        return []
    return [f"This far from the origin Blender's positions come in steps of {grain:.2g}, so the move stutters"]
