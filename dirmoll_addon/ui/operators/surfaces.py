"""Making surfaces."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bpy.props import BoolProperty
from bpy.types import Context, Event, Object

from ...job.surfacing import NAMES, SurfaceSettings
from ...scene import results
from ...scene.properties import UNSAVED, values_of
from ...scene.properties.surfaces import SurfaceProperties, as_for_curves, store_surface_settings
from ...scene.results import cages, index, surfaces
from ...scene.results.stored import defaults_on, is_result, is_surface, stored_on
from ...scene.sources import grids
from .. import fields
from .base import chosen_objects, leave_blind_edits, object_mode, select_only
from .results import ResultOperator


class DIRMOLL_OT_mollify_surface(SurfaceProperties, ResultOperator):
    """Make a smooth surface through a grid of quads, or through splines with equal numbers of points"""

    bl_idname, bl_label = "dirmoll.mollify_surface", "Mollify Surface"

    if TYPE_CHECKING:
        hide_cage: bool
    else:
        epsilon: as_for_curves("epsilon", default=SurfaceSettings.epsilon)
        gamma: as_for_curves("gamma")
        spacing: as_for_curves("spacing")
        kernel: as_for_curves("kernel")
        evaluated: as_for_curves("evaluated")
        deformed: as_for_curves("deformed")
        hide_cage: BoolProperty(
            name="Hide Grid",
            description="Hide a mesh whose wires would show through the surface. Edit Source brings it back",
            options=UNSAVED,
        )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a mesh that is a grid of quads, or a curve with a spline for each section")
        return bool(chosen_objects(context))

    def invoke(self, context: Context, _event: Event) -> Any:
        leave_blind_edits(context)
        store_surface_settings(button_settings(context, self.given()), self)
        if not self.properties.is_property_set("hide_cage"):
            self.hide_cage = True
        return self.execute(context)

    def draw(self, context: Context) -> None:
        grid_objects = [stored_on(obj).source for obj in context.selected_objects if is_surface(obj)]
        fields.surface(self.layout, self)
        fields.surface_shape(self.layout, self)
        fields.surface_source(self.layout, self, is_loft=any(each and each.type == "CURVE" for each in grid_objects))
        self.layout.prop(self, "hide_cage")

    def given(self) -> dict[str, Any]:
        return values_of(self, tuple(name for name in NAMES if self.properties.is_property_set(name)))

    def run(self, context: Context) -> None:
        leave_blind_edits(context)
        context.view_layer.update()
        jobs, skipped = _jobs(context)
        plans = [(self.plan(obj, result), result) for obj, result in jobs.items()]
        new = [plan.reading for plan, result in plans if result is None]
        object_mode(context)
        made = [surfaces.apply(plan, result) for plan, result in plans]
        select_only(context, made)
        for reading in new:
            self.warn("\n".join(surfaces.remarks(reading)))
            if self.hide_cage:
                cages.hide_when_in_the_way(reading.source)
        self.tell(context, made)
        if skipped:
            self.warn(f"Skipped {', '.join(skipped[:5])}: only meshes and curves can become surfaces")

    def plan(self, obj: Object, result: Object | None) -> surfaces.Plan:
        settings = replace(surfaces.settings_for(result), **self.given())
        return surfaces.plan(results.required_source(result) if result else obj, settings, result)


def button_settings(context: Context, given: dict[str, Any]) -> SurfaceSettings:
    """The active surface's settings, or else the sidebar's sliders plus defaults that suit all the chosen grids."""
    jobs = _jobs(context)[0]
    if result := [*jobs.values()][-1]:
        return replace(surfaces.settings_for(result), **given)
    suited = [grids.button_defaults(source) for source, result in jobs.items() if result is None]
    choices = {name: min(each[name] for each in suited if name in each) for name in set().union(*suited)}
    return SurfaceSettings(**choices | defaults_on(context.scene).for_a_surface() | given)


def _jobs(context: Context) -> tuple[dict[Object, Object | None], list[str]]:
    """Map each chosen surface to itself and each grid without one to None. Also return the skipped objects' names."""
    chosen = chosen_objects(context)
    usable = [obj for obj in chosen if obj.type in {"MESH", "CURVE"}] or chosen
    found = [(obj, index.surface_for(obj)) for obj in map(_meant_by, usable)]
    jobs = {result or obj: result for obj, result in found}
    return jobs, [f"'{obj.name}'" for obj in chosen if obj not in usable]


def _meant_by(obj: Object) -> Object:
    """Replace a smooth curve by its source: a loft needs equal point counts, which the smooth splines may not have."""
    if is_result(obj) and not is_surface(obj):
        return results.source_of(obj) or obj
    return obj


CLASSES = (DIRMOLL_OT_mollify_surface,)
