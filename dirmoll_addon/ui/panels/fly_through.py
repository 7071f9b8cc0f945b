"""The Fly Through panels: a fly-through's settings, waypoints and figures, and the buttons that make a path."""

import math
from typing import Any, cast

from bpy.types import Context, Curve, UILayout, UIList

from ...job.rounding import UP, rounded
from ...scene import fly_through, results
from ...scene.fly_through import retiming, views, waypoints
from ...scene.fly_through.stored import StoredRig, is_rig, other_rigs, rig_on
from ...scene.properties import FORMAT_VERSION
from .. import fly_through_fields, units
from ..operators.fly_through import flyer_for
from ..operators.waypoints import path_of
from ..wording import figures, paragraphs
from .base import SidebarPanel

NAME_SHARE = 0.34
CHANGED = "The settings have changed since the last bake"


class DIRMOLL_UL_waypoints(UIList):
    def draw_item(  # type: ignore[override]
        self, _context: Context, layout: UILayout, rig: Any, item: Any, _icon: Any, _owner: Any, _name: Any
    ) -> None:
        name, fields = _columns(layout)
        name.label(text=waypoint_name(rig, item.vertex), translate=False)
        frame = fields.row(align=True)
        frame.active = item.pinned
        frame.prop(item, "frame", text="")
        fields.prop(item, "hold", text="")
        fields.prop(item, "pinned", text="", icon="PINNED" if item.pinned else "UNPINNED", emboss=False)

    def filter_items(self, _context: Context, rig: Any, _name: Any) -> Any:
        return [self.bitflag_filter_item if is_used else 0 for is_used in waypoints.in_use(rig)], []

    def draw_filter(self, _context: Context, _layout: UILayout) -> None:
        """Draw no filter or sort options, because the waypoints must stay in the path's order."""


class DIRMOLL_PT_flight(SidebarPanel):
    bl_label = "Fly Through"

    @classmethod
    def poll(cls, _context: Context) -> bool:
        return True

    def draw(self, context: Context) -> None:
        layout, active, mover = self.layout, context.active_object, flyer_for(context)
        if mover is not None and rig_on(mover).version > FORMAT_VERSION:
            paragraphs(context, layout, f"This move: {results.NEWER}.", "ERROR")
        elif mover is not None and mover == active:
            self.draw_move(context, layout, rig_on(mover))
        else:
            if path_of(active) is not None:
                layout.operator("dirmoll.fly_through", icon="VIEW_CAMERA")
            if mover is not None:
                self.draw_rebake(context, layout, rig_on(mover))
            column = layout.column(align=True)
            column.operator("dirmoll.path_from_objects", icon="CON_FOLLOWPATH")
            column.operator("dirmoll.add_waypoint", icon="ADD")

    def draw_rebake(self, context: Context, layout: UILayout, rig: StoredRig) -> None:
        layout.operator("dirmoll.rebake", icon="FILE_REFRESH")
        if (stretch := retiming.Stretch.of(rig)) and retiming.depends_on_frames(rig):
            label = f"Stretch Timing × {stretch.factor:.3g}"
            layout.operator("dirmoll.rebake", text=label, icon="ARROW_LEFTRIGHT").stretch = True
        if retiming.has_changed(rig):
            paragraphs(context, layout, CHANGED, "TIME")
        elif rig.path and rig.path_fingerprint != fly_through.path_fingerprint(rig.path):
            paragraphs(context, layout, "The path has changed since the last bake", "TIME")

    def draw_move(self, context: Context, layout: UILayout, rig: StoredRig) -> None:
        layout.prop(rig, "path", text="")
        path = cast(Curve, rig.path.data).splines if rig.path else ()
        rows, count = rig.waypoints, int(waypoints.in_use(rig).sum())
        is_loop = rig.spline < len(path) and path[rig.spline].use_cyclic_u
        ends = (rows[0].pinned, rows[count - 1].pinned and not is_loop) if count else (False, False)
        gaze = fly_through_fields.draw(layout, rig, bool(rig.spline or len(path) > 1), ends)
        if rig.gaze == "TARGET":
            gaze.prop(rig, "target")
        self.draw_rebake(context, layout, rig)
        paragraphs(context, layout, rig.warning, "ERROR")


class RigPanel(SidebarPanel):
    bl_parent_id = "DIRMOLL_PT_flight"

    @classmethod
    def poll(cls, context: Context) -> bool:
        active = context.active_object
        return is_rig(active) and rig_on(active).version <= FORMAT_VERSION


class DIRMOLL_PT_waypoints(RigPanel):
    bl_label = "Waypoints"

    def draw(self, context: Context) -> None:
        layout, rig = self.layout, rig_on(context.active_object)
        if rig.waypoints:
            column = layout.column(align=True)
            _, titles = _columns(column)
            for title in ("Frame", "Hold"):
                titles.label(text=title)
            titles.label(icon="BLANK1")
            rows = min(len(rig.waypoints), 9)
            column.template_list("DIRMOLL_UL_waypoints", "", rig, "waypoints", rig, "active_waypoint", rows=rows)
        else:
            paragraphs(context, layout, "Re-bake lists the waypoints", "INFO")
        layout.operator("dirmoll.add_waypoint", icon="ADD")
        if retiming.has_changed(rig):
            layout.operator("dirmoll.rebake", text="Re-bake to See the Changes", icon="TIME")
        for vertex, frame in list(waypoints.dragged(rig, other_rigs(rig)).items())[:3]:
            paragraphs(context, layout, f"Re-bake pins {waypoint_name(rig, vertex)} to frame {frame}", "MARKER_HLT")


class DIRMOLL_PT_flight_figures(RigPanel):
    bl_label = "Figures"

    def draw(self, context: Context) -> None:
        scene, rig = context.scene, rig_on(context.active_object)
        rows = {
            "Length": units.distance(scene, rig.length),
            "Duration": f"{units.number(rig.duration)} s",
            "Top Speed": units.rate(scene, rig.top_speed, "s"),
            "Peak Sideways": units.rate(scene, rig.peak_acceleration, "s²"),
        }
        if rig.waypoints and rig.gaze != "OWN":
            rows["Top Turn Rate"] = f"{math.degrees(rig.top_turn_rate):.0f}°/s"
        if rig.key_tolerance:
            angle = rounded(math.degrees(rig.key_angle), UP, digits=2)
            rows["Keys Within"] = units.distance(scene, rig.key_tolerance, UP) + (f", {angle:g}°" if angle else "")
        figures(self.layout, rows)


def waypoint_name(rig: StoredRig, vertex: int) -> str:
    """The name of the waypoint's camera or empty, or else its number as on its timeline marker."""
    source = results.source_of(rig.path) if rig.path else None
    stand = views.hook_objects(source).get(vertex) if source and not rig.spline else None
    return stand.name if stand else f"W{vertex}"


def _columns(layout: UILayout) -> tuple[UILayout, UILayout]:
    split = layout.split(factor=NAME_SHARE, align=True)
    return split.row(), split.row(align=True)


CLASSES = (DIRMOLL_PT_flight, DIRMOLL_PT_waypoints, DIRMOLL_PT_flight_figures, DIRMOLL_UL_waypoints)
