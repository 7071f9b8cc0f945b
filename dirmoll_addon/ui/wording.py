"""Messages that the panels and the operators share, and helpers that draw text."""

import re
import textwrap
from typing import cast

from bpy.types import Context, Object, Scene, UILayout

from ..job.rounding import DOWN, UP
from ..job.smoothing import LEFT
from ..scene import drivers
from ..scene.properties import as_typed
from ..scene.results import visible
from ..scene.results.stored import StoredResult
from . import units

SLACK, ROUNDED_DOWN = 1e-6, 1.02
"""A radius is shown as the one asked for if it is at most this share below it, or this factor above."""
NO_BREAK = "\u00a0"
_WITHIN_A_FIGURE = re.compile(r" (?=≥)|(?<=≥) |(?<=\d) (?=[kcmµ]?m\b)")


def summary(scene: Scene, stored: StoredResult) -> str:
    """What the curve guarantees, as in "Through all 12 vertices. Radius ≥ 2 m." """
    if stored.vertex_error or stored.kept_count < stored.vertex_count:
        way = f"Within {units.distance(scene, stored.deviation, UP)} of its source."
    else:
        way = f"Through all {stored.vertex_count:,} vertices."
    if not stored.tightest_radius:
        return f"{way} Sharp at {stored.tightest_place}."
    if not stored.bound:
        return f"{way} Straight."
    # Show a requested radius as it was typed, ignoring small differences from single precision and the proof.
    asked = max(stored.min_radius, stored.corner_radius)
    is_as_asked = asked * (1 - SLACK) <= stored.tightest_radius <= asked * ROUNDED_DOWN
    radius = units.distance(scene, as_typed(asked) if is_as_asked else stored.tightest_radius, DOWN)
    is_cramped = stored.tightest_radius < stored.corner_radius and not is_as_asked
    return f"{way} Radius ≥ {radius}{f', for lack of room at {stored.tightest_place}' if is_cramped else ''}."


def verdict(scene: Scene, stored: StoredResult) -> str:
    """A message on how many corners are tighter than the minimum radius, and where the tightest is."""
    count = "1 corner is" if stored.violation_count == 1 else f"{stored.violation_count:,} corners are"
    return f"{count} too tight: radius {units.distance(scene, stored.tightest_radius, DOWN)} at {stored.tightest_place}"


def clearance_verdict(scene: Scene, stored: StoredResult) -> str:
    is_animated = stored.source is not None and drivers.is_animated(stored.source)
    where = "on the frame of the last update" if is_animated else "everywhere"
    return stored.collision_warning or f"Clear by {units.distance(scene, as_typed(stored.clearance), DOWN)} {where}"


def cut_and_fill(scene: Scene, stored: StoredResult) -> str:
    cut, fill = (units.distance(scene, value, UP) for value in (stored.cut, stored.fill))
    return f"Cut {cut}, fill {fill}"


def moved_by(stored: StoredResult) -> str:
    return visible.why_unproven(cast(Object, stored.id_data))


def left_vertices(scene: Scene, stored: StoredResult) -> str:
    """A message on how far the curve misses vertices to meet the minimum radius, or "" if it misses none."""
    if not stored.farthest_place:
        return ""
    return LEFT.format(place=stored.farthest_place, distance=units.distance(scene, stored.farthest_miss, UP))


def paragraphs(context: Context, layout: UILayout, text: str, icon: str) -> None:
    """Draw text wrapped to the region's width, because Blender's labels do not wrap."""
    width = max(int(context.region.width / units.ui_scale() / 5.8) - 14, 16)
    for paragraph in text.splitlines():
        column = layout.column(align=True)
        column.scale_y = 0.85
        for number, line in enumerate(textwrap.wrap(_WITHIN_A_FIGURE.sub(NO_BREAK, paragraph), width)):
            column.label(text=line.replace(NO_BREAK, " "), icon="BLANK1" if number else icon, translate=False)  # type: ignore[arg-type]


def figures(layout: UILayout, rows: dict[str, str]) -> None:
    column = layout.column(align=True)
    for name, value in rows.items():
        split = column.split(factor=0.55)
        split.label(text=name)
        cell = split.row()
        cell.alignment = "RIGHT"
        cell.label(text=value, translate=False)
