"""What the panels share."""

from typing import Any

from bpy.types import Context, Panel, UILayout

from ...scene.results import index
from ...scene.results.stored import StoredResult, defaults_on, stored_on


def shown_result(context: Context) -> StoredResult | None:
    """The active result's stored data if it is a curve, or else None."""
    stored = shown_curve_or_surface(context)
    return None if stored is None or stored.surface_id else stored


def shown_curve_or_surface(context: Context) -> StoredResult | None:
    """What the active object's result stores, whether the result or its source is active."""
    result = index.result_for(context.active_object)
    return stored_on(result) if result else None


class SidebarPanel(Panel):
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Dirmoll"


class SettingsPanel(SidebarPanel):
    """Shows the active result's settings, or the settings that the next result will get."""

    bl_parent_id = "DIRMOLL_PT_main"
    bl_options = {"DEFAULT_CLOSED"}
    needs_result = False
    suits_surfaces = True

    @classmethod
    def poll(cls, context: Context) -> bool:
        if (stored := shown_curve_or_surface(context)) is None:
            return not cls.needs_result
        return not stored.is_newer and (cls.suits_surfaces or not stored.surface_id)

    def draw(self, context: Context) -> None:
        stored = shown_curve_or_surface(context)
        if stored and stored.surface_id:
            self.draw_surface(context, self.layout, stored)
        else:
            self.draw_settings(context, self.layout, stored or defaults_on(context.scene), stored)

    def draw_surface(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        raise NotImplementedError

    def draw_settings(self, context: Context, layout: UILayout, settings: Any, stored: StoredResult | None) -> None:
        raise NotImplementedError
