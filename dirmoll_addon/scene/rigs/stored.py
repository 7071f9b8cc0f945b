"""The settings of a fly-through, shared by its operator and by what the animated object stores as `dirmoll_rig`."""

import math
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any, cast

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty
from bpy.types import Object, PropertyGroup

from ...core.motion.flight import AXES
from ..properties import UNSAVED, as_typed, figure, items


@dataclass(frozen=True)
class RigSettings:
    """The properties below as plain values."""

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

    @classmethod
    def of(cls, owner: Any) -> "RigSettings":
        return cls(**{field.name: as_typed(getattr(owner, field.name)) for field in fields(cls)})

    def store(self, owner: Any) -> None:
        for name, value in asdict(self).items():
            setattr(owner, name, value)


def _share(name: str, description: str) -> Any:
    return FloatProperty(name=name, description=description, min=0, max=1, subtype="FACTOR", options=UNSAVED)


def _amount(name: str, description: str, unit: Any) -> Any:
    return FloatProperty(name=name, description=description, min=0, max=1e30, unit=unit, options=UNSAVED)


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
        markers: BoolProperty(name="Markers", description="Mark each waypoint on the timeline", options=UNSAVED)


class StoredRig(RigProperties, PropertyGroup):
    bl_idname = "DIRMOLL_PG_rig"

    if TYPE_CHECKING:
        version: int
        spline: int
        frame_start: int
        frame_end: int
        gaze: str
        markers: bool
        path: Object | None
        target: Object | None
        path_fingerprint: str
        keys_digest: str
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
            type=Object, name="Path", description="The result to follow", poll=lambda _, obj: obj.dirmoll.version > 0
        )
        target: PointerProperty(type=Object, name="Target", description="The object to look at")
        path_fingerprint: StringProperty(name="Path Fingerprint", description="The path as it was at the last bake")
        keys_digest: StringProperty(name="Keys Digest", description="The keys as the last bake left them")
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


def is_rig(obj: Object | None) -> bool:
    """Reading the group would leave an empty one on the object, which exporters then write."""
    return obj is not None and obj.is_property_set("dirmoll_rig", ghost=False) and rig_on(obj).version > 0
