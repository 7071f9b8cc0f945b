"""The panel of a camera move."""

from typing import cast

from bpy.types import Context, Curve

from ...scene import results, rigs
from ...scene.properties import FORMAT_VERSION
from ...scene.rigs.stored import is_rig, rig_on
from .. import flight_fields, units
from ..wording import figures, paragraphs
from .base import SidebarPanel, shown_result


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
        gaze = flight_fields.draw(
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


CLASSES = (DIRMOLL_PT_flight,)
