"""The settings laid out, the same in the sidebar and in the Adjust Last Operation panel."""

from typing import Any

from bpy.types import UILayout

from ..job.settings import SAMPLINGS


def _form(layout: UILayout) -> UILayout:
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    return column


def _when(layout: UILayout, relevant: Any) -> UILayout:
    row = layout.row()
    row.active = bool(relevant)
    return row


def main(layout: UILayout, settings: Any) -> None:
    is_stored = hasattr(settings, "mode")
    layout.prop(settings, "mode" if is_stored else "fit", text="")
    column = layout.column(align=True)
    column.prop(settings, "reach" if settings.reach else "epsilon")
    column.prop(settings, "pull" if is_stored and settings.fit == "TAUT" else "gamma")


def shape(layout: UILayout, settings: Any) -> None:
    form = _form(layout)
    # Taut has no use for these. One that is set all the same must stay within reach.
    has_choices = settings.fit != "TAUT" or (settings.kernel, settings.spacing, settings.clamp) != (
        "BUMP",
        "CHORD",
        True,
    )
    if has_choices:
        form.prop(settings, "kernel")
        form.prop(settings, "spacing")
    _when(form, settings.spacing == "CHORD").prop(settings, "reach")
    if has_choices:
        _when(form, settings.reach).prop(settings, "clamp")
    form.separator()
    if not hasattr(settings, "sampling"):
        for name in SAMPLINGS:
            form.prop(settings, name)
        return
    form.prop(settings, "sampling")
    if settings.sampling != "ADAPTIVE":
        form.prop(settings, settings.sampling.lower())


def limits(layout: UILayout, settings: Any) -> None:
    column = layout.column()
    column.prop(settings, "min_radius")
    column.prop(settings, "max_deviation")
    _when(column, settings.min_radius).prop(settings, "relax")


def source(layout: UILayout, settings: Any) -> None:
    column = layout.column()
    column.prop(settings, "evaluated")
    column.prop(settings, "keep_curves")
    column.prop(settings, "join")
    column.prop(settings, "deformed")
    column.prop(settings, "merge_distance")
    column.prop(settings, "simplify")


def colors(layout: UILayout, settings: Any) -> None:
    form = _form(layout)
    form.prop(settings, "reference")
    form.prop(settings, "thickness")


def flight(layout: UILayout, rig: Any, several_splines: bool) -> UILayout:
    """Return the column in which the target belongs."""
    form = _form(layout)
    if several_splines:
        form.prop(rig, "spline")
    frames = form.column(align=True)
    frames.prop(rig, "frame_start", text="Frame Start")
    _when(frames, not rig.speed).prop(rig, "frame_end")
    for name in ("speed", "ease"):
        form.prop(rig, name)
    form.prop(rig, "max_acceleration", text="Max Sideways")
    form.separator()
    form.prop(rig, "gaze")
    gaze = form.column()
    if rig.gaze == "STEADY":
        gaze.prop(rig, "steadiness")
    form.prop(rig, "bank")
    _when(form, rig.bank).prop(rig, "max_bank")
    for name in ("forward_axis", "markers"):
        form.prop(rig, name)
    return gaze
