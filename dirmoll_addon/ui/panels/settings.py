"""The sub-panels of a result."""

import math
from typing import Any

from bpy.types import Context, UILayout

from ...job.rounding import DOWN, UP
from ...scene.results.stored import StoredResult
from .. import fields, legend, units
from ..wording import figures, moved_by, paragraphs
from .base import SettingsPanel, shown_result

SELECTING = "Select edges in Edit Mode and press Mollify. Other edges get a curve of their own."


class DIRMOLL_PT_curvature(SettingsPanel):
    bl_label = "Statistics"
    needs_result = True

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        scene, published = context.scene, settings.published_bound
        if moved_by(settings):
            paragraphs(context, layout, "Not known after its modifiers", "INFO")
            return
        legend.draw(layout.box(), scene, settings)
        rows = {
            "Tightest Radius": units.distance(scene, settings.tightest_radius, DOWN),
            "Peak Curvature": units.curvature(scene, settings.peak_curvature),
            "Bound": units.curvature(scene, settings.bound, UP),
            "Published Bound": "n/a" if math.isnan(published) else units.curvature(scene, published, UP),
            "Deviation": units.distance(scene, settings.deviation, UP),
            "Largest Miss": units.distance(scene, settings.vertex_error, UP),
            "Points": f"{settings.point_count:,}",
        }
        figures(layout, rows)

    def draw_surface(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        legend.draw(layout.box(), context.scene, stored)
        rows = {
            "Measured Peak": units.curvature(context.scene, stored.peak_curvature),
            "Largest Miss": units.distance(context.scene, stored.vertex_error, UP),
            "Points": f"{stored.point_count:,}",
        }
        figures(layout, rows)


class DIRMOLL_PT_heights(SettingsPanel):
    bl_label = "Heights and Ends"
    suits_surfaces = False

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        fields.heights(layout, settings)


class DIRMOLL_PT_vertices(SettingsPanel):
    bl_label = "Selected Vertices"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        stored = shown_result(context)
        source = stored.source if stored and not stored.is_newer else None
        return bool(source and source.mode == "EDIT" and source.type != "FONT")

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for operator in ("set_corner_size", "set_vertex_pull", "make_sharp", "reset_vertices"):
            grid.operator(f"dirmoll.{operator}")


class DIRMOLL_PT_shape(SettingsPanel):
    bl_label = "Shape and Points"

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        fields.shape(layout, settings)

    def draw_surface(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        fields.surface_shape(layout, stored)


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

    def draw_surface(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        layout.prop(stored, "source", text="")
        fields.surface_source(layout, stored, is_loft=bool(stored.source and stored.source.type == "CURVE"))


class DIRMOLL_PT_display(SettingsPanel):
    bl_label = "Display"
    needs_result = True

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        layout.use_property_split, layout.use_property_decorate = True, False
        column = layout.column(heading="Colours", align=True)
        column.prop(settings, "show_colors")
        column.prop(settings, "render_colors")
        if settings.render_colors:
            column.prop(settings, "show_tube")
        fields.colors(layout, settings)
        layout.column(heading="Label").prop(settings, "show_label")
        layout.column(heading="Curvature").prop(settings, "show_comb")
        if settings.show_comb:
            comb = layout.column(align=True)
            comb.prop(settings, "comb_scale")
            comb.prop(settings, "comb_density")

    def draw_surface(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        column = fields.new_form(layout).column(heading="Colours", align=True)
        column.prop(stored, "show_colors")
        column.prop(stored, "render_colors")


CLASSES = (
    DIRMOLL_PT_vertices,
    DIRMOLL_PT_heights,
    DIRMOLL_PT_shape,
    DIRMOLL_PT_source,
    DIRMOLL_PT_display,
    DIRMOLL_PT_curvature,
)
