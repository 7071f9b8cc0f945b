"""A rig's list of waypoints."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty, IntProperty
from bpy.types import PropertyGroup, Scene

from ...core.arrays import Flags, Floats
from .. import bulk
from ..properties import UNSAVED
from . import markers

MOST_LISTED = 1000
"""With more waypoints than this, the list shows an evenly spaced subset, and all that are pinned or held.

The timeline marks the listed waypoints, but at most twice this many.
"""


class Waypoint(NamedTuple):
    vertex: int
    place: tuple[float, ...]
    pin: float
    """The frame that the waypoint is pinned to, or NaN if it is not pinned."""
    hold: float


def _frame_changed(item: "StoredWaypoint", _context: Any) -> None:
    mover: Any = item.id_data
    item.pinned, item.subframe = True, 0.0
    if marker := markers.of(mover.dirmoll_rig).get(item.vertex):
        marker.frame = item.frame


class StoredWaypoint(PropertyGroup):
    bl_idname = "DIRMOLL_PG_waypoint"

    if TYPE_CHECKING:
        vertex: int
        frame: int
        subframe: float
        hold: int
        pinned: bool
    else:
        vertex: IntProperty(name="Vertex", description="Its number in the path, or -1 in a spare row", options=UNSAVED)
        place: FloatVectorProperty(name="Place", description="Where its vertex was at the last bake", options=UNSAVED)
        frame: IntProperty(
            name="Frame", description="When it is reached. Changing it pins it", options=UNSAVED, update=_frame_changed
        )
        subframe: FloatProperty(name="Subframe", description="How much later than that frame", options=UNSAVED)
        hold: IntProperty(name="Hold", description="How many frames to wait there", min=0, options=UNSAVED)
        pinned: BoolProperty(
            name="Pin",
            description="Reach this waypoint on this frame. Between pins, the speed is as even as possible",
            options=UNSAVED,
        )

    @classmethod
    def register(cls) -> None:
        markers.register()

    @classmethod
    def unregister(cls) -> None:
        markers.unregister()


def read(rig: Any, other_rigs: Iterable[Any]) -> tuple[Waypoint, ...]:
    """The waypoints in the rig's list. A waypoint whose marker was dragged is pinned to the marker's new frame."""
    moved = dragged(rig, other_rigs)
    return tuple(
        Waypoint(
            item.vertex,
            item.place[:],
            moved.get(item.vertex, item.frame + item.subframe if item.pinned else np.nan),
            item.hold,
        )
        for item in rig.waypoints
        if item.vertex >= 0
    )


def dragged(rig: Any, other_rigs: Iterable[Any]) -> dict[int, int]:
    """The new frame of each vertex whose marker the user has dragged.

    A duplicate of the rig shares the markers and moves them too, so a marker on the duplicate's frame does not count.
    """
    listed = _listed_frames(rig)
    moved = {
        vertex: each.frame for vertex, each in markers.of(rig).items() if listed.get(vertex, each.frame) != each.frame
    }
    if not moved:
        return {}
    for other in other_rigs:
        if other.marker_names == rig.marker_names:
            theirs = _listed_frames(other)
            moved = {vertex: frame for vertex, frame in moved.items() if theirs.get(vertex) != frame}
    return moved


def write(scene: Scene, rig: Any, places: Floats, frames: Floats, holds: Floats, pinned: Flags, kept: Flags) -> None:
    """Fill the list from arrays with a row per vertex. Vertices that Simplify dropped need a pin or hold to appear."""
    listed = pinned | (holds > 0)
    listed[np.flatnonzero(kept)[:: kept.sum() // MOST_LISTED + 1]] = True
    vertices, whole, items = np.flatnonzero(listed), np.rint(frames).astype(np.int32), rig.waypoints
    # An override cannot remove the rows that come from its library, so it marks them as spare, with vertex -1.
    while len(items) > len(vertices) and not rig.id_data.override_library:
        items.remove(len(items) - 1)
    for row in range(len(items), len(vertices)):
        items.add().name = f"Row {row}"
    rows = np.pad(vertices, (0, len(items) - len(vertices)), constant_values=-1)
    items.foreach_set("vertex", rows.astype(np.int32))
    items.foreach_set("place", places[rows].astype(np.float32).ravel())
    items.foreach_set("frame", whole[rows])
    items.foreach_set("subframe", np.where(pinned, frames - whole, 0.0)[rows].astype(np.float32))
    items.foreach_set("hold", np.rint(holds[rows]).astype(np.int32))
    items.foreach_set("pinned", pinned[rows])
    marked = vertices[:: len(vertices) // (2 * MOST_LISTED) + 1] if rig.markers else vertices[:0]
    markers.write(scene, rig, marked, whole)


def in_use(rig: Any) -> Flags:
    """Whether each row holds a waypoint. Spare rows have vertex -1."""
    return bulk.get(rig.waypoints, "vertex", dtype=np.int32) >= 0


def _listed_frames(rig: Any) -> dict[int, int]:
    vertices, frames = (bulk.get(rig.waypoints, name, dtype=np.int32).tolist() for name in ("vertex", "frame"))
    return dict(zip(vertices, frames, strict=True))
