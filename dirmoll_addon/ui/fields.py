"""The layout of the settings, shared by the sidebar and the Adjust Last Operation panel."""

from typing import Any

import bpy
from bpy.types import UILayout

from ..job.settings import ENDS, SAMPLINGS
from ..scene.properties import DATA_BLOCKS
from ..scene.properties.jobs import AUTOMATIC


def new_form(layout: UILayout) -> UILayout:
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    return column


def when(layout: UILayout, relevant: Any) -> UILayout:
    row = layout.row()
    row.active = bool(relevant)
    return row


def main(layout: UILayout, settings: Any) -> None:
    """Draw the choice of job, and the main sliders for that job."""
    layout.column(align=True).prop(settings, "job", expand=True)
    column = layout.column(align=True)
    if settings.job == "PIPE":
        column.prop(settings, "corner_radius")
    elif settings.job == "STROKE":
        column.prop(settings, "wobble")
    elif settings.job != AUTOMATIC:
        column.prop(settings, "reach" if settings.reach else "epsilon")
    # Show the pull for Through Vertices too, or the slider would vanish when a drag reaches 1 and changes the job.
    if settings.job in {"THROUGH", "NEAR", "CABLE"}:
        column.prop(settings, "pull" if hasattr(settings, "pull") and settings.fit == "TAUT" else "gamma")


def shape(layout: UILayout, settings: Any) -> None:
    form = new_form(layout)
    # A setting that the job does not use is shown only if it has been changed, so that it can be reset.
    is_taut, has_fillets = settings.fit == "TAUT", settings.corner_radius or settings.wobble
    if not is_taut or settings.kernel != "BUMP":
        form.prop(settings, "kernel")
    if not (is_taut or has_fillets) or settings.spacing != "CHORD":
        form.prop(settings, "spacing")
    if settings.spacing == "CHORD" and not settings.corner_radius:
        form.prop(settings, "reach")
    if has_fillets:
        form.prop(settings, "gamma")
    elif (settings.reach and not is_taut) or not settings.clamp:
        form.prop(settings, "clamp")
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
    column = layout.column(align=True)
    row = column.row(align=True)
    row.prop(settings, "min_radius")
    if getattr(settings, "source", None):
        row.operator("dirmoll.find_radius", text="", icon="VIEWZOOM")
    column.prop(settings, "max_deviation")
    clearance(column, settings)
    if settings.min_radius:
        column.prop(settings, "relax")


def clearance(layout: UILayout, settings: Any) -> None:
    column = layout.column(align=True)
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
    """Draw a picker for an object or a collection. An operator stores a name instead of a pointer."""
    if isinstance(getattr(settings, name), str):
        layout.prop_search(settings, name, bpy.data, DATA_BLOCKS[name])
    else:
        layout.prop(settings, name, placeholder=placeholder)


def source(layout: UILayout, settings: Any) -> None:
    column = layout.column()
    kind = getattr(getattr(settings, "source", None), "type", None)
    if kind not in {"MESH", "FONT"}:
        column.prop(settings, "evaluated")
    if not (settings.corner_radius or settings.wobble):
        column.prop(settings, "keep_curves")
    column.prop(settings, "join")
    column.prop(settings, "deformed")
    column.prop(settings, "merge_distance")
    if not settings.wobble:
        column.prop(settings, "simplify")


def colors(layout: UILayout, settings: Any) -> None:
    form = new_form(layout)
    form.prop(settings, "reference")
    if getattr(settings, "render_colors", False):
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
