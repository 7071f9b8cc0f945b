"""The sidebar tab."""

import json
import math
from typing import Any, cast

import bpy
from bpy.types import Context, Curve, Object, Panel, UILayout

from ..core.errors import listed
from ..scene import results, rigs, sources
from ..scene.properties import FORMAT_VERSION
from ..scene.results import bevels, followers, index
from ..scene.results.stored import StoredResult, defaults_on, stored_on
from ..scene.rigs.stored import is_rig, rig_on
from . import fields, legend, units
from .operators.base import chosen_results
from .operators.limits import REMEDIES
from .presets import DIRMOLL_PT_presets
from .wording import figures, left_vertices, paragraphs, verdict

EDITED = "You have edited this curve's own points, so its updates are paused."
STRETCHED = "Its points crowd in the corners, which stretches the texture along the straights"
SELECTING = "Select edges in Edit Mode and press Mollify. Other edges get a curve of their own."


def shown_result(context: Context) -> StoredResult | None:
    """What the active object's result stores, whether the result or its source is active."""
    result = index.result_for(context.active_object)
    return stored_on(result) if result else None


class SidebarPanel(Panel):
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Dirmoll"


class SettingsPanel(SidebarPanel):
    """Shows the active result's settings, or those that the next one will get."""

    bl_parent_id = "DIRMOLL_PT_main"
    bl_options = {"DEFAULT_CLOSED"}
    needs_result = False

    @classmethod
    def poll(cls, context: Context) -> bool:
        stored = shown_result(context)
        return not stored.is_newer if stored else not cls.needs_result

    def draw(self, context: Context) -> None:
        stored = shown_result(context)
        self.draw_settings(context, self.layout, stored or defaults_on(context.scene), stored)

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        raise NotImplementedError


class DIRMOLL_PT_main(SidebarPanel):
    bl_label = "Dirmoll"

    @classmethod
    def poll(cls, context: Context) -> bool:
        active = context.active_object
        return not is_rig(active) or active.type in sources.KINDS

    def draw_header_preset(self, _context: Context) -> None:
        DIRMOLL_PT_presets.draw_panel_header(self.layout)

    def draw(self, context: Context) -> None:
        layout, stored = self.layout, shown_result(context)
        if stored and stored.is_newer:
            paragraphs(context, layout, f"This curve: {results.NEWER}.", "ERROR")
            return
        button = layout.row()
        button.scale_y = 1.5
        button.operator("dirmoll.mollify", icon="SPHERECURVE")
        fields.main(layout, stored or defaults_on(context.scene))
        if stored:
            self.draw_state(context, layout, stored)

    def draw_state(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        result = cast(Object, stored.id_data)
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        grid.prop(stored, "live", toggle=True)
        for operator in ("edit_source", "apply", "detach"):
            grid.operator(f"dirmoll.{operator}")
        if results.source_of(result) is None:
            paragraphs(context, layout, f"This curve: {results.NO_SOURCE}.", "ERROR")
            layout.prop(stored, "source")
        elif stored.error:
            box = layout.box()
            box.alert = True
            paragraphs(context, box, stored.error, "ERROR")
        elif stored.edited:
            box = layout.box()
            paragraphs(context, box, EDITED, "PAUSE")
            box.operator("dirmoll.update", text="Keep a Copy and Update", icon="DUPLICATE")
        elif stored.stale:
            row = layout.row()
            row.label(text="Out of date", icon="TIME")
            row.operator("dirmoll.update", icon="FILE_REFRESH")
        if result.mode == "EDIT" and not stored.edited:
            paragraphs(context, layout, "Editing these points pauses the updates. Edit Source does not.", "INFO")
        paragraphs(context, layout, stored.notice, "ERROR")
        paragraphs(context, layout, stored.warning.replace(bevels.FOLDS, ""), "ERROR")
        paragraphs(context, layout, left_vertices(context.scene, stored), "INFO")
        if stored.violation_count:
            self.draw_remedies(context, layout.box(), stored)
        self.draw_offers(context, layout, result)

    def draw_offers(self, context: Context, layout: UILayout, result: Object) -> None:
        def offer(text: str, icon: str, operator: str) -> None:
            box = layout.box()
            paragraphs(context, box, text, icon)
            box.operator(operator)

        stored = stored_on(result)
        # A minimum radius that is not met has remedies of its own.
        if bevels.FOLDS in stored.warning and not stored.violation_count:
            offer(bevels.FOLDS, "ERROR", "dirmoll.fit_bevel")
        if bevels.stretches_a_texture(result):
            offer(STRETCHED, "INFO", "dirmoll.even_steps")
        if names := list(dict.fromkeys(f"'{follower.obj.name}'" for follower in followers.of(result))):
            offer(f"The source is still the path of {listed(names[:3], len(names))}.", "INFO", "dirmoll.retarget")
        if len(context.selected_objects) > 1 and len(chosen_results(context)) > 1:
            layout.operator("dirmoll.copy_to_selected", icon="COPYDOWN")

    def draw_remedies(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        paragraphs(context, layout, verdict(context.scene, stored), "ERROR")
        offered, buttons = json.loads(stored.remedies or "{}"), layout.column(align=True)
        for name, label, _, _ in REMEDIES:
            if name.lower() in offered:
                amount = f" by {units.distance(context.scene, offered['simplify'])}" if name == "SIMPLIFY" else ""
                buttons.operator("dirmoll.apply_remedy", text=label + amount).setting = name
        if stored.max_deviation:
            paragraphs(context, layout, "A larger Maximum Deviation gives it more room.", "INFO")


class DIRMOLL_PT_curvature(SettingsPanel):
    bl_label = "Curvature"
    bl_options = set()
    needs_result = True

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        scene, published = context.scene, settings.published_bound
        legend.draw(layout.box(), scene, settings)
        rows = {
            "Tightest Radius": units.distance(scene, settings.tightest_radius, -1),
            "Peak Curvature": units.curvature(scene, settings.peak_curvature),
            "Bound": units.curvature(scene, settings.bound, 1),
            "Published Bound": "n/a" if math.isnan(published) else units.curvature(scene, published, 1),
            "Deviation": units.distance(scene, settings.deviation, 1),
            "Vertex Error": units.distance(scene, settings.vertex_error),
            "Points": f"{settings.point_count:,}",
        }
        figures(layout, rows)


class DIRMOLL_PT_limits(SettingsPanel):
    bl_label = "Limits"

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        fields.limits(layout, settings)
        if stored:
            layout.operator("dirmoll.find_radius", icon="VIEWZOOM")
        if stored and stored.min_radius and not stored.stale:
            paragraphs(
                context, layout, verdict(context.scene, stored), "ERROR" if stored.violation_count else "CHECKMARK"
            )
            if stored.violation_count:
                layout.operator("dirmoll.select_violations", icon="RESTRICT_SELECT_OFF")
            layout.prop_enum(stored, "reference", "LIMIT", text="Colour by the Limit")


class DIRMOLL_PT_vertices(SettingsPanel):
    bl_label = "Selected Vertices"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        stored = shown_result(context)
        return bool(stored and not stored.is_newer and stored.source and stored.source.mode == "EDIT")

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for operator in ("set_corner_size", "set_vertex_pull", "make_sharp", "reset_vertices"):
            grid.operator(f"dirmoll.{operator}")


class DIRMOLL_PT_shape(SettingsPanel):
    bl_label = "Shape and Points"

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        fields.shape(layout, settings)


class DIRMOLL_PT_source(SettingsPanel):
    bl_label = "Source"

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        if stored:
            layout.prop(stored, "source", text="")
        fields.source(layout, settings)
        if stored and stored.simplify and not stored.stale:
            layout.label(text=f"Keeps {stored.kept_count:,} of {stored.vertex_count:,} vertices", translate=False)
        if stored and stored.source and stored.source.type == "MESH":
            paragraphs(context, layout, SELECTING, "INFO")


class DIRMOLL_PT_display(SettingsPanel):
    bl_label = "Display"
    needs_result = True

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        layout.use_property_split, layout.use_property_decorate = True, False
        column = layout.column(heading="Colours", align=True)
        column.prop(settings, "show_colors")
        column.prop(settings, "render_colors")
        tube = column.row()
        tube.active = settings.render_colors
        tube.prop(settings, "show_tube")
        fields.colors(layout, settings)
        layout.column(heading="Label").prop(settings, "show_label")
        layout.column(heading="Curvature").prop(settings, "show_comb")
        comb = layout.column(align=True)
        comb.active = settings.show_comb
        comb.prop(settings, "comb_scale")
        comb.prop(settings, "comb_density")


class DIRMOLL_PT_flight(SidebarPanel):
    bl_label = "Fly Through"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return is_rig(context.active_object) or shown_result(context) is not None

    def draw(self, context: Context) -> None:
        layout, scene, mover = self.layout, context.scene, context.active_object
        if mover is None or not is_rig(mover):
            layout.operator("dirmoll.fly_through", icon="VIEW_CAMERA")
            return
        rig = rig_on(mover)
        if rig.version > FORMAT_VERSION:
            paragraphs(context, layout, f"This move: {results.NEWER}.", "ERROR")
            return
        layout.prop(rig, "path", text="")
        gaze = fields.flight(
            layout, rig, bool(rig.spline or (rig.path and len(cast(Curve, rig.path.data).splines) > 1))
        )
        if rig.gaze == "TARGET":
            gaze.prop(rig, "target")
        layout.operator("dirmoll.rebake", icon="FILE_REFRESH")
        if rig.path and rig.path_fingerprint != rigs.path_fingerprint(rig.path):
            paragraphs(context, layout, "The path has changed since the last bake", "TIME")
        paragraphs(context, layout, rig.warning, "ERROR")
        rows = {
            "Length": units.distance(scene, rig.length),
            "Duration": f"{units.number(rig.duration)} s",
            "Top Speed": units.rate(scene, rig.top_speed, "s"),
            "Peak Sideways": units.rate(scene, rig.peak_acceleration, "s²"),
        }
        figures(layout, rows)


CLASSES = (
    DIRMOLL_PT_main,
    DIRMOLL_PT_vertices,
    DIRMOLL_PT_curvature,
    DIRMOLL_PT_limits,
    DIRMOLL_PT_shape,
    DIRMOLL_PT_source,
    DIRMOLL_PT_display,
    DIRMOLL_PT_flight,
)
register, _unregister_classes = bpy.utils.register_classes_factory(CLASSES)


def unregister() -> None:
    _unregister_classes()
    legend.forget()
