"""The settings laid out, the same in the sidebar and in the Adjust Last Operation panel."""

from typing import Any

import bpy
from bpy.types import UILayout

from ..job.settings import ENDS, SAMPLINGS
from ..scene.properties import DATA_BLOCKS


def new_form(layout: UILayout) -> UILayout:
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    return column


def when(layout: UILayout, relevant: Any) -> UILayout:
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
    form = new_form(layout)
    # Taut has no use for Shape, Spacing and Clamp. They show only if one is set, so that it can be put back.
    are_default = settings.kernel == "BUMP" and settings.spacing == "CHORD" and settings.clamp
    has_choices = settings.fit != "TAUT" or not are_default
    if has_choices:
        form.prop(settings, "kernel")
        form.prop(settings, "spacing")
    when(form, settings.spacing == "CHORD").prop(settings, "reach")
    if has_choices:
        when(form, settings.reach).prop(settings, "clamp")
    form.separator()
    form.row().prop(settings, "output", expand=True)
    if settings.output == "BEZIER":
        form.prop(settings, "tolerance")
        return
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
    when(column, settings.min_radius).prop(settings, "relax")
    clearance(layout, settings)


def clearance(layout: UILayout, settings: Any) -> None:
    column = layout.column()
    column.prop(settings, "clearance")
    if settings.clearance:
        pointer(column, settings, "obstacles", placeholder="All visible meshes")
        column.prop(settings, "detour")


def heights(layout: UILayout, settings: Any) -> None:
    form = new_form(layout)
    pointer(form, settings, "ground")
    form.prop(settings, "ground_offset" if settings.ground else "keep_heights")
    for end in ENDS:
        form.separator()
        pointer(form, settings, f"{end}_object")
        if getattr(settings, f"{end}_object"):
            form.prop(settings, f"{end}_axis", text="Axis")
        else:
            form.prop(settings, f"{end}_direction", text="Direction")


def pointer(layout: UILayout, settings: Any, name: str, placeholder: str = "") -> None:
    """An operator holds a name in its place."""
    if isinstance(getattr(settings, name), str):
        layout.prop_search(settings, name, bpy.data, DATA_BLOCKS[name])
    else:
        layout.prop(settings, name, placeholder=placeholder)


def source(layout: UILayout, settings: Any) -> None:
    column = layout.column()
    column.prop(settings, "evaluated")
    column.prop(settings, "keep_curves")
    column.prop(settings, "join")
    column.prop(settings, "deformed")
    column.prop(settings, "merge_distance")
    column.prop(settings, "simplify")


def colors(layout: UILayout, settings: Any) -> None:
    form = new_form(layout)
    form.prop(settings, "reference")
    form.prop(settings, "thickness")


def surface(layout: UILayout, settings: Any, prefix: str = "") -> None:
    column = layout.column(align=True)
    column.prop(settings, f"{prefix}epsilon")
    column.prop(settings, f"{prefix}gamma")


def surface_shape(layout: UILayout, settings: Any) -> None:
    form = new_form(layout)
    for name in ("kernel", "spacing", "per_cell"):
        form.prop(settings, name)


def surface_source(layout: UILayout, settings: Any, *, is_loft: bool) -> None:
    column = layout.column()
    for name in ("arrange", "evaluated", "deformed") if is_loft else ("deformed",):
        column.prop(settings, name)
