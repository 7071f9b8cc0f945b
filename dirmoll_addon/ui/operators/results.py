"""Making, updating and detaching results."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, Mesh, Object

from ...core.errors import listed
from ...job import jobs
from ...job.polylines import Polylines
from ...job.settings import TAUT_ONLY, Settings
from ...scene import results, sources, splines
from ...scene.properties import UNSAVED, OperatorSettings, given_values, keywords_of, settings_of
from ...scene.properties.jobs import AUTOMATIC, job_property, label_of
from ...scene.results import cages, edge_selections, index, updating
from ...scene.results.stored import defaults_on, is_surface, stored_on
from ...scene.sources import button_defaults, grids, meshes
from ...scene.tracking import surroundings
from .. import fields
from ..wording import left_vertices, verdict
from .base import (
    DirmollOperator,
    chosen_objects,
    chosen_results,
    leave_blind_edits,
    object_mode,
    select_only,
    shown_settings,
)

STARTING_PATH = ((-3, -1, 0), (-1, -1, 0), (-0.5, 1, 0), (1.5, 1, 0.5), (2, -0.5, 0.5), (3.5, -1, 0))


class ResultOperator(DirmollOperator):
    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a mollified curve or surface, or its source")
        return bool(chosen_results(context))

    def change(self, context: Context, result: Object, **values: Any) -> None:
        settings = settings_of(stored_on(result)).changed(**values)
        self.tell(context, [results.apply(results.plan(results.required_source(result), settings, result), result)])

    def tell(self, context: Context, made: list[Object]) -> None:
        for result in made:
            stored = stored_on(result)
            lines = [
                *stored.warning.splitlines(),
                *stored.collision_warning.splitlines(),
                *left_vertices(context.scene, stored).splitlines(),
            ]
            if stored.violation_count:
                lines.append(verdict(context.scene, stored))
            self.warn("\n".join(f"'{result.name}': {line}" for line in lines))


class DIRMOLL_OT_mollify(OperatorSettings, ResultOperator):
    """Make a smooth curve through the vertices of each selected object, coloured by its curvature"""

    bl_idname, bl_label = "dirmoll.mollify", "Mollify"

    if TYPE_CHECKING:
        job: str
        applied_job: str
        hide_cage: bool
    else:
        job: job_property(with_automatic=True, default=AUTOMATIC)
        applied_job: StringProperty(
            name="Applied Job", description="The job that the settings are for", options={"HIDDEN", *UNSAVED}
        )
        hide_cage: BoolProperty(
            name="Hide Bevelled Source",
            description="Hide a source whose bevel would show through the result. Edit Source brings it back",
            options=UNSAVED,
        )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a curve, text, a mesh with edge chains, a Curves object or Grease Pencil")
        return bool(chosen_objects(context))

    def invoke(self, context: Context, _event: Event) -> Any:
        if all(map(is_meant_as_a_surface, chosen_objects(context))):
            context.window_manager.popup_menu(_offer_a_surface, title="A Grid of Quads", icon="MESH_GRID")
            return {"CANCELLED"}
        job = self.job if self.properties.is_property_set("job") else None
        for name, value in button_keywords(context, given_values(self), job).items():
            setattr(self, name, value)
        if not self.properties.is_property_set("hide_cage"):
            self.hide_cage = True
        return self.execute(context)

    def draw(self, _context: Context) -> None:
        fields.main(self.layout, self)
        fields.limits(self.layout, self)
        for title, draw in (
            *([("Heights and Ends", fields.heights)] if self.fit == "TAUT" else []),
            ("Shape and Points", fields.shape),
            ("Source", fields.source),
            ("Colours", fields.colors),
        ):
            header, body = self.layout.panel(f"DIRMOLL_{draw.__name__}", default_closed=True)
            header.label(text=title)
            if body:
                draw(body, self)
                if draw is fields.source:
                    body.prop(self, "hide_cage")

    def run(self, context: Context) -> None:
        leave_blind_edits(context)
        context.view_layer.update()
        if self.applied_job not in ("", self.job):
            # Another job was picked in Adjust Last Operation, and the settings are still those of the previous job.
            for name in (*jobs.CORNERS, *(TAUT_ONLY if self.job != "CABLE" else ())):
                self.properties.property_unset(name)
            self.applied_job = ""
        chosen: dict[Object, Object | None] = {}
        for obj in chosen_objects(context):
            result = edge_selections.result_for(obj)
            chosen.pop(result or obj, None)
            chosen[result or obj] = result
        # Skip a camera or a light that a box selection caught, rather than refuse the curves.
        usable = {obj: result for obj, result in chosen.items() if obj.type in sources.KINDS} or chosen
        plans = [(self.plan(obj, result), result) for obj, result in usable.items()]
        new = [plan.reading for plan, result in plans if result is None]
        remarks = [
            remark
            for reading in new
            for remark in cages.remarks(reading.source, reading.settings.evaluated, reading.settings.deformed)
        ]
        object_mode(context)
        made = [results.apply(plan, result) for plan, result in plans]
        select_only(context, made)
        for reading in new:
            if self.hide_cage and sources.is_only_a_cage(reading.source):
                cages.hide_when_in_the_way(reading.source)
        self.warn("\n".join(remarks[:5]))
        self.tell(context, made)
        if any(plan.reading.selection is not None and not plan.reading.selection.all() for plan, _ in plans):
            self.report({"INFO"}, "Following what is selected")
        if self.properties.is_property_set("job") and self.job == AUTOMATIC and new:
            self.report({"INFO"}, _choices(new))
        self.show_settings([plan.reading.settings for plan, _ in plans])
        if skipped := [f"'{obj.name}'" for obj in chosen if obj not in usable]:
            self.warn(f"Skipped {', '.join(skipped[:5])}: only curves, meshes and strokes can be mollified")

    def plan(self, obj: Object, result: Object | None) -> results.Plan:
        source = results.required_source(result) if result else obj
        start, given = settings_of(stored_on(result)) if result else Settings(), given_values(self)
        settings = start.changed(**self.job_values(source, start.changed(**given), result)).changed(**given)
        if (self.obstacles or self.detour) and not settings.clearance and not self.options.is_invoke:
            self.warn("Obstacles and detours have no effect without a clearance")
        return results.plan(source, settings, result, use_selection=True)

    def job_values(self, source: Object, settings: Settings, result: Object | None) -> dict[str, Any]:
        """The settings that the chosen job gives this source. A result keeps its job unless another job is named."""
        if not self.properties.is_property_set("job") or self.job == self.applied_job:
            return {}
        if self.job == AUTOMATIC and (result or settings.needs_taut):
            return {}
        if self.job != AUTOMATIC:
            attribute = stored_on(result).edge_attribute if result else meshes.FOLLOWED
            return button_defaults.for_job(self.job.lower(), source, settings, attribute, result)
        # `invoke` has set these already, but a script's call skips `invoke`.
        reading = button_defaults.for_objects([source], settings)
        reading = {name: value for name, value in reading.items() if not self.properties.is_property_set(name)}
        settings = settings.changed(**reading)
        return reading | button_defaults.for_job(button_defaults.job_for(source, settings), source, settings)

    def show_settings(self, used: list[Settings]) -> None:
        """Show the job and corner settings in Adjust Last Operation, unless they differ between the objects."""
        corners = [{name: keywords[name] for name in jobs.CORNERS} for keywords in map(keywords_of, used)]
        if all(each == corners[0] for each in corners):
            for name, value in corners[0].items():
                setattr(self, name, value)
            self.job = self.applied_job = jobs.job_of(used[0]).upper()


class DIRMOLL_OT_update(ResultOperator):
    """Recompute the selected results from their sources"""

    bl_idname, bl_label = "dirmoll.update", "Update"

    def run(self, context: Context) -> None:
        context.view_layer.update()
        surroundings.outdate()
        chosen = chosen_results(context)
        for newer in [result for result in chosen if stored_on(result).is_newer]:
            self.warn(f"'{newer.name}': {results.NEWER}")
            chosen.remove(newer)
        plans = {result: updating.replan(result) for result in chosen}
        if any(result.mode != "OBJECT" for result in chosen):
            object_mode(context)
        self.tell(context, [updating.apply(plan, result) for result, plan in plans.items()])


class DIRMOLL_OT_detach(ResultOperator):
    """Turn the selected results into plain curves or meshes that no longer follow their sources"""

    bl_idname, bl_label = "dirmoll.detach", "Detach"

    def run(self, context: Context) -> None:
        chosen = chosen_results(context)
        for result in chosen:
            results.check_writable(result)
        object_mode(context)
        for result in chosen:
            results.detach(result)
        index.forget()


class DIRMOLL_OT_add_path(DirmollOperator):
    """Add a few vertices with a live smooth curve through them"""

    bl_idname, bl_label = "dirmoll.add_path", "Dirmoll Path"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Only in Object Mode")
        return context.mode == "OBJECT"

    def run(self, context: Context) -> None:
        path = Polylines.of([np.array(STARTING_PATH)], [False])
        source = splines.new_object("Path", path, context.collection)
        source.location = context.scene.cursor.location
        results.apply(results.plan(source, Settings()))
        select_only(context, [source])


def is_meant_as_a_surface(obj: Object) -> bool:
    """Whether Mollify should offer a surface instead. A single face, or a partial selection of edges, makes a curve."""
    if obj.type != "MESH" or edge_selections.result_for(obj) is not None:
        return is_surface(obj)
    selected = meshes.selected_edges(obj)
    return (selected is None or bool(selected.all())) and len(cast(Mesh, obj.data).polygons) > 1 and grids.is_grid(obj)


def _offer_a_surface(menu: Any, _context: Context) -> None:
    menu.layout.operator_context = "INVOKE_DEFAULT"
    menu.layout.operator("dirmoll.mollify_surface", icon="SURFACE_NSURFACE")
    menu.layout.separator()
    menu.layout.label(text="For a curve, select the edges to follow in Edit Mode")


def _choices(new: list[results.Reading]) -> str:
    sources_by_job: dict[str, list[str]] = {}
    for reading in new:
        sources_by_job.setdefault(jobs.job_of(reading.settings), []).append(f"'{reading.source.name}'")
    parts = [f"{label_of(job)} for {listed(names[:2], len(names))}" for job, names in sources_by_job.items()]
    return f"Chose {'; '.join(parts)}"


def button_keywords(context: Context, given: dict[str, Any], job: str | None = None) -> dict[str, Any]:
    """The Mollify button's keywords: the sidebar's settings, adapted to the chosen objects that have no result yet."""
    settings = shown_settings(context)
    new = [obj for obj in chosen_objects(context) if edge_selections.result_for(obj) is None]
    keywords = keywords_of(settings.changed(**button_defaults.for_objects(new, settings) | given))
    shows_defaults = not (context.active_object and index.curve_for(context.active_object))
    is_open = shows_defaults and defaults_on(context.scene).job == AUTOMATIC and given.keys().isdisjoint(jobs.CORNERS)
    if not (job or is_open):
        return keywords
    left_to_the_job = set(jobs.CORNERS) - given.keys()
    return {name: value for name, value in keywords.items() if name not in left_to_the_job} | {"job": job or AUTOMATIC}


CLASSES = (DIRMOLL_OT_mollify, DIRMOLL_OT_update, DIRMOLL_OT_detach, DIRMOLL_OT_add_path)
