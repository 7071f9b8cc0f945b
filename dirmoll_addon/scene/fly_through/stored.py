"""The settings of a fly-through, shared by its operator and by what the animated object stores as `dirmoll_rig`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, cast

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Object, PropertyGroup

from ...core.checks import LARGEST_NUMBER
from ...core.motion.fly_through import AXES
from ..properties import UNSAVED, as_typed, figure, items
from ..results.stored import is_result
from . import waypoints
from .waypoints import StoredWaypoint, Waypoint


@dataclass(frozen=True)
class RigSettings:
    """The values of `RigProperties`, as plain Python data."""

    spline: int = 0
    frame_start: int = 1
    frame_end: int = 250
    speed: float = 0.0
    ease: float = 0.0
    max_acceleration: float = 0.0
    gaze: str = "STEADY"
    steadiness: float = 0.25
    bank: float = 0.0
    max_bank: float = math.radians(45)
    forward_axis: str = "AUTO"
    markers: bool = False
    max_turn_rate: float = 0.0
    keys: str = "EVERY_FRAME"

    @staticmethod
    def of(owner: Any) -> "RigSettings":
        """Read the settings from an operator or a rig. A rig's include its waypoints, so a re-bake keeps them."""
        settings = RigSettings(**{field.name: as_typed(getattr(owner, field.name)) for field in fields(RigSettings)})
        return settings.directed_as(owner) if isinstance(owner, StoredRig) else settings

    def directed_as(self, rig: "StoredRig") -> "RigSettings":
        """These settings, with the rig's pins and holds added."""
        values = {field.name: getattr(self, field.name) for field in fields(RigSettings)}
        return DirectedSettings(**values, waypoints=waypoints.read(rig, other_rigs(rig)))

    def store(self, owner: Any) -> None:
        for field in fields(RigSettings):
            setattr(owner, field.name, getattr(self, field.name))


@dataclass(frozen=True)
class DirectedSettings(RigSettings):
    waypoints: tuple[Waypoint, ...] = ()


def _share(name: str, description: str) -> Any:
    return FloatProperty(name=name, description=description, min=0, max=1, subtype="FACTOR", options=UNSAVED)


def _amount(name: str, description: str, unit: Any) -> Any:
    return FloatProperty(name=name, description=description, min=0, max=LARGEST_NUMBER, unit=unit, options=UNSAVED)


class RigProperties:
    if not TYPE_CHECKING:
        spline: IntProperty(name="Spline", description="Which spline of the path, from 0", min=0, options=UNSAVED)
        frame_start: IntProperty(name="Start", description="The move's first frame", default=1, options=UNSAVED)
        frame_end: IntProperty(name="End", description="The move's last frame", default=250, options=UNSAVED)
        speed: _amount("Speed", "Cruise at this speed, for as many frames as that takes. 0 uses End", "VELOCITY")
        ease: _share("Ease", "The share of the time spent starting and stopping")
        max_acceleration: _amount(
            "Max Acceleration",
            "Slow down for corners to keep sideways acceleration below this. 0 is off",
            "ACCELERATION",
        )
        gaze: EnumProperty(
            name="Gaze",
            description="Where to look",
            items=items(
                ("STEADY", "Steady", "Along the path, turning only into each corner. For cameras"),
                ("TANGENT", "Tangent", "Exactly along the path, with its swing before each corner. For vehicles"),
                ("TARGET", "Target", "At an object"),
                ("KEYS", "Cameras", "As the cameras that the path was made from do, and with their lenses"),
                ("OWN", "Keep Rotation", "Leave the object's rotation and its rotation keys as they are"),
            ),
            options=UNSAVED,
        )
        steadiness: FloatProperty(
            name="Steadiness",
            description="The seconds before and after over which the gaze spreads each turn",
            default=RigSettings.steadiness,
            min=0,
            max=10,
            soft_max=2,
            unit="TIME_ABSOLUTE",
            options=UNSAVED,
        )
        max_turn_rate: FloatProperty(
            name="Max Turn Rate",
            description="The most that the gaze pans in a second. A steady one starts its turns earlier, "
            "and between cameras the move slows down. 0 is off",
            min=0,
            max=LARGEST_NUMBER,
            soft_max=math.pi,
            step=100,
            precision=0,
            subtype="ANGLE",
            options=UNSAVED,
        )
        bank: _share("Bank", "Lean into turns. 1 leans as far as a rider would")
        max_bank: FloatProperty(
            name="Max Bank",
            description="Never lean farther than this",
            default=RigSettings.max_bank,
            min=0,
            max=math.radians(179),
            subtype="ANGLE",
            options=UNSAVED,
        )
        forward_axis: EnumProperty(
            name="Forward",
            description="The object's axis that points ahead",
            items=items(
                ("AUTO", "Automatic", "-Z for cameras and lights, and -Y, Blender's front, for the rest"),
                *((axis, axis, f"The object's {axis} axis") for axis in AXES),
            ),
            options=UNSAVED,
        )
        markers: BoolProperty(
            name="Markers",
            description="Mark each waypoint on the timeline. Drag a marker and re-bake to pin it there",
            options=UNSAVED,
        )
        keys: EnumProperty(
            name="Keys",
            description="What kind of keys to make",
            items=items(
                ("EVERY_FRAME", "Every Frame", "A linear key on every frame, with quaternions. Exact"),
                ("EDITABLE", "Editable", "A few Bézier keys with Euler angles, for the Graph Editor"),
            ),
            options=UNSAVED,
        )


class StoredRig(RigProperties, PropertyGroup):
    bl_idname = "DIRMOLL_PG_rig"

    if TYPE_CHECKING:
        version: int
        spline: int
        frame_start: int
        frame_end: int
        speed: float
        gaze: str
        markers: bool
        path: Object | None
        target: Object | None
        path_fingerprint: str
        baked_settings: str
        keys_digest: str
        lens_digests: str
        key_tolerance: float
        key_angle: float
        waypoints: Any
        active_waypoint: int
        top_turn_rate: float
        added_cycles: bool
        marker_names: str
        warning: str
        length: float
        duration: float
        top_speed: float
        peak_acceleration: float
    else:
        version: IntProperty(name="Format Version", description="0 on objects that are not rigs", options=UNSAVED)
        path: PointerProperty(
            type=Object, name="Path", description="The result to follow", poll=lambda _, obj: is_result(obj)
        )
        target: PointerProperty(type=Object, name="Target", description="The object to look at")
        path_fingerprint: StringProperty(name="Path Fingerprint", description="The path as it was at the last bake")
        baked_settings: StringProperty(name="Baked Settings", description="The settings of the last bake, as JSON")
        keys_digest: StringProperty(name="Keys Digest", description="The keys as the last bake left them")
        lens_digests: StringProperty(name="Lens Digests", description="The camera's keys as the last bake left them")
        key_tolerance: _amount("Key Tolerance", "Editable keys keep every frame this close to the exact move", "LENGTH")
        key_angle: _amount("Key Angle", "Editable keys keep every rotation this close to the exact move", "ROTATION")
        waypoints: CollectionProperty(
            type=StoredWaypoint,
            name="Waypoints",
            description="When the move reaches the vertices of its path",
            override={"LIBRARY_OVERRIDABLE", "USE_INSERTION"},
        )
        active_waypoint: IntProperty(name="Waypoint", description="The row that is chosen in the list", options=UNSAVED)
        top_turn_rate: _amount("Top Turn Rate", "The most that the gaze turns in a second", "ROTATION")
        added_cycles: BoolProperty(
            name="Added Cycles", description="The last bake left its own Cycles modifiers on the keys", options=UNSAVED
        )
        marker_names: StringProperty(name="Marker Names", description="The timeline markers of the last bake")
        warning: StringProperty(name="Warning", description="What the last bake warned of, one line each")
        length: _amount("Length", "The length of the path", "LENGTH")
        duration: _amount("Duration", "How long the move takes", "TIME_ABSOLUTE")
        top_speed: _amount("Top Speed", "The highest speed", "VELOCITY")
        peak_acceleration: figure(
            "peak_acceleration",
            name="Peak Sideways",
            description="The highest sideways acceleration",
            unit="ACCELERATION",
        )


def rig_on(obj: Object) -> StoredRig:
    return cast(Any, obj).dirmoll_rig


def all_rigs() -> Iterator[StoredRig]:
    return (rig_on(obj) for obj in bpy.data.objects if is_rig(obj))


def other_rigs(rig: StoredRig) -> Iterator[StoredRig]:
    return (other for other in all_rigs() if other.id_data != rig.id_data)


def rig_along(obj: Object | None, path: Object) -> StoredRig | None:
    """The object's rig, if the object already flies along this path."""
    return rig_on(obj) if obj is not None and is_rig(obj) and rig_on(obj).path == path else None


def is_rig(obj: Object | None) -> bool:
    """Check without reading the property group, which would leave an empty group for exporters to write."""
    return obj is not None and obj.is_property_set("dirmoll_rig", ghost=False) and rig_on(obj).version > 0
