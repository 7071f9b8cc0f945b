"""What the panels share."""

from typing import Any

from bpy.types import Context, Panel, UILayout

from ...scene.results import index
from ...scene.results.stored import StoredResult, defaults_on, stored_on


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
