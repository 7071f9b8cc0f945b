"""The colour legend, with real values."""

from typing import Any

import bpy.utils.previews
import numpy as np
from bpy.types import Scene, UILayout

from ..job.colors import colors_of, evenly_shaded, to_srgb
from ..job.rounding import DOWN, NEAREST, UP
from ..scene.results.stored import StoredResult
from . import units

SHARES = evenly_shaded(5)[::-1].tolist()
STRIP = evenly_shaded(10).tolist()
TITLES = {
    "bound": "Curvature, up to the bound",
    "corner": "Share of each corner's bound",
    "published": "Curvature, up to the paper's bound",
    "limit": "Curvature, up to the limit",
    "measured": "Curvature, as measured",
}
_swatches: list[Any] = []


def draw(layout: UILayout, scene: Scene, stored: StoredResult) -> None:
    column = layout.column(align=True)
    column.label(text=TITLES.get(stored.used_reference, ""))
    if stored.violation_count and stored.used_reference == "limit":
        column.label(text="Tighter than the limit", icon_value=_swatch(2.0))
    elif stored.used_reference == "measured" and stored.peak_curvature > stored.reference_value > 0:
        column.label(text="Sharper", icon_value=_swatch(2.0))
    elif np.isinf(stored.bound):
        column.label(text="Sharp", icon_value=_swatch(2.0))
    for share in SHARES if stored.reference_value else SHARES[-1:]:
        curvature, radius = _labels(scene, stored, share)
        split = column.split(factor=0.55)
        split.label(text=curvature, icon_value=_swatch(share))
        cell = split.row()
        cell.alignment, cell.active = "RIGHT", False
        cell.label(text=radius)


def draw_strip(layout: UILayout, scene: Scene, stored: StoredResult) -> None:
    """Draw a compact legend in two rows: the colours, and the values at the two ends."""
    column = layout.column(align=True)
    column.scale_y = 0.85
    swatches = column.grid_flow(row_major=True, columns=len(STRIP), even_columns=True, align=True)
    for share in STRIP:
        swatches.label(text="", icon_value=_swatch(share))
    ends = column.row()
    ends.label(text=_labels(scene, stored, 0.0)[1].capitalize())
    curvature, radius = _labels(scene, stored, 1.0)
    last = ends.row()
    last.alignment = "RIGHT"
    last.label(text=radius or f"{curvature} of each bound", translate=False)


def _labels(scene: Scene, stored: StoredResult, share: float) -> tuple[str, str]:
    """The curvature and the radius of one colour. For the brightest, a proven bound is rounded to the safe side."""
    value, unbent = share * stored.reference_value, "flat" if stored.surface_id else "straight"
    if stored.used_reference == "corner":
        return f"{share:.0%}", "" if value else unbent
    is_promise = share == 1 and stored.used_reference != "measured"
    curvature = units.curvature(scene, value, UP if is_promise else NEAREST)
    if not value:
        return curvature, unbent
    return curvature, f"R {units.distance(scene, 1 / value, DOWN if is_promise else NEAREST)}"


def _swatch(share: float) -> int:
    if not _swatches:
        _swatches.append(bpy.utils.previews.new())
    previews, name = _swatches[0], str(share)
    if name not in previews:
        icon = previews.new(name)
        icon.icon_size = (32, 32)
        icon.icon_pixels_float = np.tile(to_srgb(colors_of(np.array([share]))[0]), 32 * 32).tolist()
    return int(previews[name].icon_id)


def forget() -> None:
    while _swatches:
        bpy.utils.previews.remove(_swatches.pop())
