"""Our entries in Blender's menus."""

from typing import Any

import bpy
from bpy.types import Context, Menu


class DIRMOLL_MT_vertices(Menu):
    bl_label = "Dirmoll"

    def draw(self, _context: Context) -> None:
        self.layout.operator_context = "INVOKE_DEFAULT"
        self.layout.operator("dirmoll.mollify", icon="SPHERECURVE")
        self.layout.separator()
        for operator in ("set_corner_size", "set_vertex_pull", "make_sharp", "reset_vertices"):
            self.layout.operator(f"dirmoll.{operator}")


def _entry(operator: str, *, first: bool = False, **look: Any) -> Any:
    def draw(menu: Menu, _context: Context) -> None:
        if first:
            menu.layout.separator()
        row = menu.layout.column()
        row.operator_context = "INVOKE_DEFAULT"
        row.operator(operator, **look)

    return draw


def _submenu(menu: Menu, _context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("DIRMOLL_MT_vertices")


def _node_entry(menu: Menu, context: Context) -> None:
    if getattr(context.space_data, "tree_type", "") == "GeometryNodeTree":
        _entry("dirmoll.add_node", first=True, icon="SPHERECURVE")(menu, context)


ENTRIES = (
    ("VIEW3D_MT_object", _entry("dirmoll.mollify", first=True, icon="SPHERECURVE")),
    ("VIEW3D_MT_object", _entry("dirmoll.mollify_surface", icon="SURFACE_NSURFACE")),
    ("VIEW3D_MT_object_apply", _entry("dirmoll.apply", first=True, text="Dirmoll Result")),
    ("VIEW3D_MT_edit_curve_ctrlpoints", _submenu),
    ("VIEW3D_MT_edit_mesh_vertices", _submenu),
    ("VIEW3D_MT_edit_curves", _submenu),
    ("VIEW3D_MT_curve_add", _entry("dirmoll.add_path", first=True, icon="SPHERECURVE")),
    ("VIEW3D_MT_curve_add", _entry("dirmoll.path_from_objects", icon="CON_FOLLOWPATH")),
    ("VIEW3D_MT_view", _entry("dirmoll.add_waypoint", first=True, icon="ADD")),
    ("OBJECT_MT_modifier_add", _entry("dirmoll.add_modifier", first=True, icon="SPHERECURVE")),
    ("NODE_MT_add", _node_entry),
    ("TOPBAR_MT_file_import", _entry("dirmoll.import_table", text="Waypoints and Routes (.csv, .gpx, .kml, ...)")),
    ("TOPBAR_MT_file_export", _entry("dirmoll.export_table", text="Dirmoll Curve (.csv)")),
    ("TOPBAR_MT_file_export", _entry("dirmoll.export_svg", text="Dirmoll Curve from Above (.svg)")),
    ("TOPBAR_MT_file_export", _entry("dirmoll.export_route", text="Dirmoll Route (.gpx, .geojson)")),
)


def register() -> None:
    bpy.utils.register_class(DIRMOLL_MT_vertices)
    for menu, draw in ENTRIES:
        getattr(bpy.types, menu).append(draw)


def unregister() -> None:
    for menu, draw in ENTRIES:
        getattr(bpy.types, menu).remove(draw)
    bpy.utils.unregister_class(DIRMOLL_MT_vertices)
