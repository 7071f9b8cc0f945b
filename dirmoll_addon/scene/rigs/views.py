"""How the director looked at each waypoint: from the objects that a path's vertices hang on, or from a recording."""

import json
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object, Scene
from mathutils import Vector

from ...core.arrays import Floats, Ints
from ...core.errors import DirmollError
from ...core.motion import attitude, matching
from ...core.motion.flight import own_axes
from .. import bulk, compat
from .routes import Route

LENS = ("lens", "dof.focus_distance", "dof.aperture_fstop")
"""What a camera's data passes on at its waypoint."""
RECORDING = "dirmoll_recording"
"""On a source that was made from an object's keys: the object's name, and a row for each key."""


class Views(NamedTuple):
    """A row for each waypoint, with NaN where nothing is known."""

    rotations: Floats
    lenses: Floats
    cameras: list[Object]


def forward_axis(obj: Object | None, chosen: str = "AUTO") -> str:
    """No object stands for a new camera."""
    if chosen != "AUTO":
        return chosen
    return "-Z" if obj is None or obj.type in {"CAMERA", "LIGHT"} else "-Y"


def hooks_of(source: Object) -> list[Any]:
    return [modifier for modifier in source.modifiers if modifier.type == "HOOK"]


def holders(source: Object) -> dict[int, Object]:
    """By element, the object that each vertex hangs on alone."""
    hooks = [hook for hook in hooks_of(source) if hook.show_viewport]
    return {hook.vertex_indices[0]: hook.object for hook in hooks if hook.object and len(hook.vertex_indices) == 1}


def view_of(obj: Object) -> list[float]:
    """The quaternion of a camera that looks as the object does, and then the values in LENS."""
    turn = np.array(obj.matrix_world.to_quaternion().to_matrix(), dtype=float)
    quaternion = attitude.quaternions((turn @ own_axes(forward_axis(obj)).T @ own_axes("-Z"))[None])[0].tolist()
    if obj.type != "CAMERA":
        return [*quaternion, *[np.nan] * len(LENS)]
    camera: Any = obj.data
    return [*quaternion, camera.lens, _focus_distance(obj, camera.dof), camera.dof.aperture_fstop]


def along(route: Route) -> Views:
    """Among cameras, other objects only say where to go."""
    table = np.full((len(route.elements), 4 + len(LENS)), np.nan)
    if recording := _recorded(route):
        waypoints, rows = recording
        table[waypoints] = rows[:, 1:]
    held = holders(route.source)
    found = {row: held[element] for row, element in enumerate(route.elements.tolist()) if element in held}
    cameras = {row: obj for row, obj in found.items() if obj.type == "CAMERA"}
    for row, obj in (cameras or found).items():
        table[row] = view_of(obj)
    if np.isnan(table).all():
        raise DirmollError("it has no cameras to look like. Make it with Path from Objects, or choose another gaze")
    return Views(table[:, :4], table[:, 4:], list(cameras.values()))


def has_views(source: Object) -> bool:
    return bool(recorded_name(source)) or any(obj.type == "CAMERA" for obj in holders(source).values())


def key_frames(obj: Object) -> Floats:
    keyed = [curve.keyframe_points for curve in compat.existing_fcurves(obj) if curve.data_path == "location"]
    return np.unique(np.concatenate([np.zeros(0), *(bulk.get(keys, "co", 2)[:, 0] for keys in keyed)]))


def watched(scene: Scene, obj: Object) -> Floats:
    """On each of its location keys: its place in the world, the frame, and its view."""
    now, subframe, rows = scene.frame_current, scene.frame_subframe, []
    for frame in key_frames(obj).tolist():
        scene.frame_set(int(frame // 1), subframe=frame % 1)
        rows.append([*obj.matrix_world.translation[:], frame, *view_of(obj)])
    scene.frame_set(now, subframe=subframe)
    return np.array(rows)


def record(source: Object, obj: Object, rows: Floats) -> None:
    """The rows are those of `watched`, with the places as the source has them."""
    source[RECORDING] = json.dumps({"object": obj.name, "rows": rows.tolist()})


def recorded_name(source: Object) -> str:
    return json.loads(source[RECORDING])["object"] if source.get(RECORDING) else ""


def recorded_frames(route: Route) -> Floats:
    """For each waypoint, or NaN. One that Simplify has dropped is free, so that the timing is smoothed as well."""
    frames = np.full(len(route.places), np.nan)
    if recording := _recorded(route):
        waypoints, rows = recording
        frames[waypoints] = rows[:, 0]
    return np.where(route.kept, frames, np.nan)


def _recorded(route: Route) -> tuple[Ints, Floats] | None:
    """The waypoints that are left of a recording, and the frame and the view of each."""
    if not route.source.get(RECORDING):
        return None
    rows = np.array(json.loads(route.source[RECORDING])["rows"])
    found = matching.followed(rows[:, :3], route.places, np.arange(len(rows)))
    return found[found >= 0], rows[found >= 0, 3:]


def _focus_distance(camera: Object, dof: Any) -> float:
    """To a focus object Blender measures along the view."""
    if (subject := dof.focus_object) is None:
        return dof.focus_distance
    place = subject.matrix_world.translation
    if subject.pose and (bone := subject.pose.bones.get(dof.focus_subtarget)):
        place = subject.matrix_world @ bone.head
    return abs((place - camera.matrix_world.translation).dot(camera.matrix_world.to_quaternion() @ Vector((0, 0, 1))))
