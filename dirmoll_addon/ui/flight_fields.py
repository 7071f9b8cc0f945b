"""A move's settings laid out, the same in the sidebar and in the Adjust Last Operation panel."""

from typing import Any

from bpy.types import UILayout

from .fields import new_form, when


def draw(layout: UILayout, rig: Any, several_splines: bool) -> UILayout:
    """Return the column in which the target belongs."""
    form = new_form(layout)
    if several_splines:
        form.prop(rig, "spline")
    frames = form.column(align=True)
    frames.prop(rig, "frame_start", text="Frame Start")
    when(frames, not rig.speed).prop(rig, "frame_end")
    for name in ("speed", "ease"):
        form.prop(rig, name)
    form.prop(rig, "max_acceleration", text="Max Sideways")
    form.separator()
    form.prop(rig, "gaze")
    gaze = form.column()
    if rig.gaze == "STEADY":
        gaze.prop(rig, "steadiness")
    form.prop(rig, "bank")
    when(form, rig.bank).prop(rig, "max_bank")
    for name in ("forward_axis", "markers"):
        form.prop(rig, name)
    return gaze
