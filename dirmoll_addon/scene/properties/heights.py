"""The properties for heights and for the directions of the ends, and the rule that they need the taut fit."""

import math
from typing import TYPE_CHECKING, Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty

from ...core.motion.fly_through import AXES
from ...job.settings import TAUT_ONLY
from .kinds import UNSAVED, items
from .values import Changes, announce_change, settings_of, store

KEEP_HEIGHTS = "Between two vertices, never rise above the higher one or dip below the lower one"
GROUND = "Lay the curve on this object, as seen from above"
END_OBJECT = "The curve leaves this end along an axis of this object, as a cable leaves its plug"
SWITCHED = "The job is Cable or Path now, because no other can keep heights, follow the ground or direct the ends"
TURNED_OFF = "Turned off: {}. Only Cable or Path can do that. Undo to have it back"


def needs_taut(owner: Any, context: Any) -> None:
    """The update callback of a setting that needs the taut fit. It switches to that fit, and leaves a notice."""
    is_switched = not Changes.quiet and hasattr(owner, "settings_changed") and owner.fit != "TAUT"
    if is_switched := is_switched and settings_of(owner).needs_taut:
        store(settings_of(owner).changed(fit="taut"), owner)
    announce_change(owner, context)
    if is_switched and hasattr(owner, "notice"):
        owner.notice = SWITCHED


def change_fit(owner: Any, **values: Any) -> None:
    """Change settings, and turn off any that the resulting fit does not support. Lost taut settings get a notice."""
    before = settings_of(owner)
    store(after := before.changed(**values), owner)
    announce_change(owner, None)
    if before.needs_taut and not after.needs_taut and hasattr(owner, "notice"):
        lost = (owner.bl_rna.properties[name].name for name in TAUT_ONLY if getattr(before, name))
        owner.notice = TURNED_OFF.format(", ".join(lost))


def _direction(name: str, description: str) -> Any:
    return FloatVectorProperty(name=name, description=description, subtype="XYZ", options=UNSAVED, update=needs_taut)


def _axis(name: str) -> Any:
    return EnumProperty(
        name=name,
        description="The object's axis that points along the curve, away from this end",
        items=items(*((axis, axis, f"The object's {axis} axis") for axis in AXES)),
        default="Z",
        options=UNSAVED,
        update=announce_change,
    )


class HeightProperties:
    if TYPE_CHECKING:
        keep_heights: bool
        ground_offset: float
        start_direction: Any
        end_direction: Any
    else:
        keep_heights: BoolProperty(
            name="Keep Heights",
            description=KEEP_HEIGHTS,
            options=UNSAVED,
            update=needs_taut,
        )
        ground_offset: FloatProperty(
            name="Height",
            description="How far above the ground the curve lies",
            min=-math.inf,
            max=math.inf,
            subtype="DISTANCE",
            precision=3,
            options=UNSAVED,
            update=announce_change,
        )
        start_direction: _direction(
            "Start Direction", "The curve's starting direction in world space. Zero leaves it free"
        )
        end_direction: _direction("End Direction", "The curve's final direction in world space. Zero leaves it free")
        start_axis: _axis("Start Axis")
        end_axis: _axis("End Axis")
