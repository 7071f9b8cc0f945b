"""Operators that help when a limit is not met."""

import json
from typing import TYPE_CHECKING, Any

from bpy.props import EnumProperty
from bpy.types import Context

from ...core.errors import DirmollError, errors_at
from ...job.remedies import largest_radius
from ...job.rounding import DOWN
from ...scene import results, wait_cursor
from ...scene.properties import UNSAVED, items
from ...scene.results.stored import stored_on
from .. import units
from . import offers
from .base import chosen_results
from .results import ResultOperator

REMEDIES = items(
    ("SIMPLIFY", "Simplify", "Drop the vertices that crowd the corners and add little to the shape"),
    ("FIT", "Use Cable or Path (Taut)", "Let the straights lie beside the edges, which makes the turns far rounder"),
    ("RELAX", "Allow Missing Vertices", "Keep the radius everywhere, and miss the vertices by as little as that takes"),
    ("DETOUR", "Find a Way Round", "Lead the curve through doors and round obstacles where its way is blocked"),
)


class DIRMOLL_OT_apply_remedy(ResultOperator):
    """Change one setting that helps to meet a limit"""

    bl_idname, bl_label = "dirmoll.apply_remedy", "Help Meet the Limit"
    bl_options = {"UNDO"}

    if TYPE_CHECKING:
        setting: str
    else:
        setting: EnumProperty(name="Setting", description="The setting to change", items=REMEDIES, options=UNSAVED)

    @classmethod
    def description(cls, _context: Context, properties: Any) -> str:
        return next(text for name, _, text, _ in REMEDIES if name == properties.setting)

    def run(self, context: Context) -> None:
        result, name = chosen_results(context)[-1], self.setting.lower()
        offered = json.loads(stored_on(result).remedies or "{}")
        if name not in offered:
            raise DirmollError(f"'{result.name}': changing {name} would not help it meet its limits")
        self.change(context, result, **{name: offered[name]})


class DIRMOLL_OT_find_radius(ResultOperator):
    """Set the minimum radius to the largest that the curve can keep while it passes through its vertices"""

    bl_idname, bl_label = "dirmoll.find_radius", "Find Largest Radius"
    bl_options = {"UNDO"}

    def run(self, context: Context) -> None:
        result = chosen_results(context)[-1]
        results.check_writable(result)
        reading = results.reread(result)
        with errors_at(f"'{reading.source.name}'"), wait_cursor.shown():
            radius = largest_radius(reading.polylines, reading.settings, reading.stretch, reading.view.surroundings)
        self.change(context, result, min_radius=radius, relax=False)
        shown = units.distance(context.scene, radius, DOWN)
        self.report({"INFO"}, f"The largest radius through the vertices is {shown}")


CLASSES = (DIRMOLL_OT_apply_remedy, DIRMOLL_OT_find_radius, *offers.CLASSES)
