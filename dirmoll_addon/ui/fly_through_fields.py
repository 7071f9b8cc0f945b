"""The layout of a fly-through's settings, shared by the sidebar and the Adjust Last Operation panel."""

from typing import Any

from bpy.types import UILayout

from .fields import new_form, when


def draw(
    layout: UILayout, rig: Any, several_splines: bool, pinned_ends: tuple[bool, bool] = (False, False)
) -> UILayout:
    """Draw the settings, and return the column for the target. A pinned first or last waypoint overrides the range."""
    form = new_form(layout)
    if several_splines:
        form.prop(rig, "spline")
    frames = form.column(align=True)
    when(frames, not pinned_ends[0]).prop(rig, "frame_start", text="Frame Start")
    when(frames, not (rig.speed or pinned_ends[1])).prop(rig, "frame_end")
    when(form, not pinned_ends[1]).prop(rig, "speed")
    form.prop(rig, "ease")
    form.prop(rig, "max_acceleration", text="Max Sideways")
    form.separator()
    form.prop(rig, "gaze")
    gaze = form.column()
    if rig.gaze == "STEADY":
        gaze.prop(rig, "steadiness")
    if rig.gaze in {"STEADY", "KEYS"}:
        gaze.prop(rig, "max_turn_rate", text="Max Turn/s")
    if rig.gaze not in {"KEYS", "OWN"}:
        form.prop(rig, "bank")
        if rig.bank:
            form.prop(rig, "max_bank")
    if rig.gaze != "OWN":
        form.prop(rig, "forward_axis")
    for name in ("keys", "markers"):
        form.prop(rig, name)
    return gaze
