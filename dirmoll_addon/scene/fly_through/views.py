"""The view (rotation and lens) at each waypoint, from the object hooked to its vertex or from a recording."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix, Quaternion, Vector

from ...core.arrays import Floats, Ints
from ...core.errors import DirmollError
from ...core.motion import attitude
from ...core.motion.fly_through import own_axes
from ..sources.deforming import hooks_of
from . import recordings
from .path_spline import PathSpline

LENS = ("lens", "dof.focus_distance", "dof.aperture_fstop")
"""The camera properties that are taken from the camera at each waypoint."""
TRACKING = {"TRACK_TO", "DAMPED_TRACK", "LOCKED_TRACK"}


class Views(NamedTuple):
    """A row for each waypoint, with NaN where nothing is known."""

    rotations: Floats
    lenses: Floats
    cameras: dict[int, Object]
    """The camera at each waypoint that has one, by waypoint index."""


def forward_axis(obj: Object | None, chosen: str = "AUTO") -> str:
    """The axis that points ahead. If `obj` is None, the axis of a new camera."""
    if chosen != "AUTO":
        return chosen
    return "-Z" if obj is None or obj.type in {"CAMERA", "LIGHT"} else "-Y"


def hook_objects(source: Object) -> dict[int, Object]:
    """The object of each enabled hook that holds exactly one vertex, by that vertex's index in the source."""
    hooks = [hook for hook in hooks_of(source) if hook.show_viewport]
    return {hook.vertex_indices[0]: hook.object for hook in hooks if hook.object and len(hook.vertex_indices) == 1}


def cameras_of(source: Object) -> list[Object]:
    return [obj for obj in hook_objects(source).values() if obj.type == "CAMERA"]


def aims_of(camera: Object) -> set[Object]:
    """The objects that the camera tracks or focuses on."""
    data: Any = camera.data
    return set(filter(None, [data.dof.focus_object, *(each.target for each in _trackers(camera))]))


def subject_of(source: Object) -> Object | None:
    """The object that all the path's cameras point straight at, by a constraint."""
    subjects = {_subject(camera) for camera in cameras_of(source)}
    return subjects.pop() if len(subjects) == 1 else None


def view_of(obj: Object, matrix: Matrix | None = None) -> list[float]:
    """The quaternion of a camera that faces the same way as the object, followed by the values in LENS.

    If `matrix` is given, it replaces the object's world matrix.
    """
    turn = np.array((obj.matrix_world if matrix is None else matrix).to_quaternion().to_matrix(), dtype=float)
    quaternion = attitude.quaternions((turn @ own_axes(forward_axis(obj)).T @ own_axes("-Z"))[None])[0].tolist()
    if obj.type != "CAMERA":
        return [*quaternion, *[np.nan] * len(LENS)]
    camera: Any = obj.data
    return [*quaternion, camera.lens, _focus_distance(obj, camera.dof), camera.dof.aperture_fstop]


def along(route: PathSpline) -> Views:
    """The view at each waypoint. If any hooked object is a camera, hooked objects of other types give no view."""
    table = np.full((len(route.elements), 4 + len(LENS)), np.nan)
    if (recorded := recordings.along(route)) is not None:
        table[route.kept] = recorded[route.kept, 1:]
        turn = route.source.matrix_world.to_quaternion()
        table[:, :4] = table[:, :4] @ np.array([turn @ Quaternion(unit) for unit in np.eye(4).tolist()])
    held = hook_objects(route.source)
    found = {row: held[element] for row, element in enumerate(route.elements.tolist()) if element in held}
    cameras = {row: obj for row, obj in found.items() if obj.type == "CAMERA"}
    for row, obj in (cameras or found).items():
        table[row] = view_of(obj)
    if np.isnan(table).all():
        raise DirmollError(
            "it has no cameras whose views it could take. Make it with Path from Objects, or choose another gaze"
        )
    return Views(table[:, :4], table[:, 4:], cameras)


def on_frames(scene: Scene, obj: Object, frames: Floats) -> Floats:
    """A row for each frame, in the space of the object's parent: the object's location, the frame, and the view."""
    rows = []
    for frame in each_frame(scene, frames):
        matrix = recordings.parent_space(obj).inverted_safe() @ obj.matrix_world
        rows.append([*obj.location[:], frame, *view_of(obj, matrix)])
    return np.array(rows)


def each_frame(scene: Scene, frames: Floats | Ints) -> Iterator[float]:
    """Set the scene to each frame in turn, and then back to the current frame."""
    now, subframe = scene.frame_current, scene.frame_subframe
    for frame in frames.tolist():
        scene.frame_set(int(frame // 1), subframe=frame % 1)
        yield frame
    scene.frame_set(now, subframe=subframe)


def _trackers(camera: Object) -> list[Any]:
    return [each for each in camera.constraints if each.type in TRACKING and each.enabled]


def _subject(camera: Object) -> Object | None:
    for last in _trackers(camera)[-1:]:
        is_straight = last.type != "LOCKED_TRACK" and last.track_axis == "TRACK_NEGATIVE_Z" and last.influence == 1
        if is_straight and not last.subtarget:
            return last.target
    return None


def _focus_distance(camera: Object, dof: Any) -> float:
    """If there is a focus object, Blender measures the distance to it along the view axis."""
    if (subject := dof.focus_object) is None:
        return dof.focus_distance
    place = subject.matrix_world.translation
    if subject.pose and (bone := subject.pose.bones.get(dof.focus_subtarget)):
        place = subject.matrix_world @ bone.head
    return abs((place - camera.matrix_world.translation).dot(camera.matrix_world.to_quaternion() @ Vector((0, 0, 1))))
