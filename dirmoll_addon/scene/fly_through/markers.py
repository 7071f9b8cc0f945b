"""The waypoints' markers on the timeline. Each stores its original name, so the user may rename it."""

import json
from collections.abc import Iterable
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Object, Scene, TimelineMarker

from ...core.arrays import Ints

TAG = "dirmoll_waypoint"


def register() -> None:
    setattr(TimelineMarker, TAG, StringProperty(name="Waypoint", description="The name that Dirmoll gave it"))


def unregister() -> None:
    delattr(TimelineMarker, TAG)


def of(rig: Any, scenes: Iterable[Scene] = ()) -> dict[int, Any]:
    """The rig's markers, by vertex index."""
    return {int(name.rpartition("W")[2]): marker for name, marker in _by_name(rig, scenes).items()}


def write(scene: Scene, rig: Any, vertices: Ints, frames: Ints) -> None:
    """Give these vertices markers, and release the rig's other markers. Existing markers are moved, not recreated."""
    old = _by_name(rig, [scene])
    if not (old or len(vertices)):
        rig.marker_names = "[]"
        return
    others = {_given_name(marker) for marker in scene.timeline_markers} - old.keys()
    is_taken = any(f"W{vertex}" in others for vertex in vertices)
    prefix = f"{rig.id_data.name[-48:]} " if is_taken else ""
    wanted = {f"{prefix}W{vertex}": int(frames[vertex]) for vertex in vertices}
    for name in old.keys() - wanted.keys():
        _release(scene, old[name])
    for name, frame in wanted.items():
        if name not in old:
            # New markers are selected, so dragging one would drag them all.
            old[name] = scene.timeline_markers.new(name)
            old[name].select = False
        old[name].frame = frame
        setattr(old[name], TAG, name)
    rig.marker_names = json.dumps(list(wanted))


def drop_orphans(rigs: Iterable[Any]) -> bool:
    """Release the markers whose rigs have all left the scene. Return whether there were any."""
    ours = [(scene, each) for scene in bpy.data.scenes for each in scene.timeline_markers if getattr(each, TAG)]
    if not ours:
        return False
    owned = {(scene, name) for rig in rigs for scene in rig.id_data.users_scene for name in _names(rig)}
    orphans = [(scene, each) for scene, each in ours if scene.is_editable and (scene, _given_name(each)) not in owned]
    for scene, marker in orphans:
        _release(scene, marker)
    return bool(orphans)


def rival_cameras(scene: Scene, mover: Object) -> list[str]:
    """Warn if markers are bound only to other cameras, because playback then never shows `mover`."""
    bound = [marker for marker in scene.timeline_markers if marker.camera]
    if mover.type != "CAMERA" or not bound or any(marker.camera == mover for marker in bound):
        return []
    return [
        f"The marker '{bound[0].name}' switches playback and renders to '{bound[0].camera.name}'. "
        f"Delete it, or bind '{mover.name}' to a marker (Marker > Bind Camera to Markers)"
    ]


def _names(rig: Any) -> list[str]:
    return json.loads(rig.marker_names or "[]")


def _given_name(marker: Any) -> str:
    """The name that Dirmoll gave the marker. Format 1 did not store it, so the current name is the fallback."""
    return getattr(marker, TAG) or marker.name


def _by_name(rig: Any, scenes: Iterable[Scene]) -> dict[str, Any]:
    """The rig's markers, by original name.

    Several may share a name, as after Duplicate. A marker with Dirmoll's tag is then preferred, and among those one
    that has not been renamed.
    """
    if not (names := set(_names(rig))):
        return {}
    everywhere = (marker for scene in scenes or rig.id_data.users_scene for marker in scene.timeline_markers)
    ranked = sorted(everywhere, key=lambda marker: (bool(getattr(marker, TAG)), marker.name in names))
    return {name: marker for marker in ranked if (name := _given_name(marker)) in names}


def _release(scene: Scene, marker: Any) -> None:
    """Remove a marker. If the user has renamed it or bound a camera to it, only remove Dirmoll's tag."""
    if marker.camera is None and marker.name == _given_name(marker):
        scene.timeline_markers.remove(marker)
    else:
        setattr(marker, TAG, "")
