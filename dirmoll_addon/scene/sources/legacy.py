"""Curve objects: poly, Bézier and NURBS splines."""

from collections.abc import Iterator
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Curve, Object, Spline

from ...core.arrays import Flags, Floats, Ints
from ...core.errors import DirmollError
from ...job.polylines import HANDLES, Polylines
from ...job.settings import Settings
from .. import bulk
from ..bulk import points_of
from . import beziers, packing

NURBS_SHAPE = ("use_cyclic_u", "order_u", "use_endpoint_u", "use_bezier_u", "resolution_u")


def read(source: Object, settings: Settings) -> Polylines:
    return read_curve(cast(Curve, source.data), settings)


def read_curve(curve: Curve, settings: Settings) -> Polylines:
    splines = [spline for spline in curve.splines if len(points_of(spline))]
    if not splines:
        raise DirmollError("it has no splines")
    tables, elements, first = [], [], 0
    for spline in splines:
        table = _table(spline)
        control, first = np.arange(first, first + len(table)), first + len(table)
        if settings.evaluated and spline.type != "POLY" and len(table) > 1:
            table, nearest = (_along_bezier if spline.type == "BEZIER" else _along_nurbs)(spline, table)
            control = control[nearest]
        tables.append(table)
        elements.append(control)
    table = np.concatenate(tables)
    per_point = {"element": np.concatenate(elements), "radius": table[:, 3], "tilt": table[:, 4]}
    if table[:, 5].max() > packing.UNPACKED:
        own = zip(("epsilon", "gamma"), packing.unpack(table[:, 5].copy()), strict=True)
        per_point |= {name: values for name, values in own if not np.isnan(values).all()}
    per_spline = {name: np.array([getattr(s, name) for s in splines]) for name in ("material_index", "use_smooth")}
    counts, cyclic = np.array([len(table) for table in tables]), np.array([spline.use_cyclic_u for spline in splines])
    return Polylines(table[:, :3].copy(), counts, cyclic, per_point, per_spline)


def read_as_drawn(curve: Curve) -> Polylines:
    """Read positions only. Every Bézier segment gets all the steps of its resolution, even if it is straight."""
    drawn = [_steps_of(spline) if spline.type == "BEZIER" else _table(spline)[:, :3] for spline in curve.splines]
    return Polylines.of(drawn, [spline.use_cyclic_u for spline in curve.splines])


def select(source: Object, elements: Ints) -> None:
    chosen = np.zeros(sum(len(points_of(spline)) for spline in _splines(source)), dtype=bool)
    chosen[elements] = True
    for spline in _splines(source):
        points = points_of(spline)
        flags = ("select_control_point", "select_left_handle", "select_right_handle")
        for flag in flags if spline.type == "BEZIER" else ("select",):
            points.foreach_set(flag, chosen[: len(points)])
        chosen = chosen[len(points) :]


def selected(source: Object) -> Flags:
    return np.concatenate([np.zeros(0, dtype=bool), *map(_selected, _splines(source))])


def has_curved_splines(source: Object) -> bool:
    return any(map(_is_curved, _splines(source)))


def override(source: Object, values: dict[str, float | None]) -> int:
    count = 0
    for spline in _splines(source):
        points = points_of(spline)
        chosen = _selected(spline)
        weights = bulk.get(points, "weight_softbody")
        own = dict(zip(("epsilon", "gamma"), packing.unpack(weights), strict=True))
        had_values = ~np.isnan(own["epsilon"]) | ~np.isnan(own["gamma"])
        for name, value in values.items():
            own[name][chosen] = np.nan if value is None else value
        packed = packing.pack(**own)
        # One by one, because writing all weights would clamp the zeros of the points that are left alone.
        for index in np.flatnonzero(chosen & (had_values | (packed != packing.UNPACKED))).tolist():
            points[index].weight_softbody = packed[index]
        count += int(chosen.sum())
    return count


def _splines(source: Object) -> Iterator[Spline]:
    return (spline for spline in cast(Curve, source.data).splines if len(points_of(spline)))


def _is_curved(spline: Spline) -> bool:
    if spline.type == "BEZIER":
        return len(_along_bezier(spline, _table(spline))[0]) > len(spline.bezier_points)
    return spline.type == "NURBS" and min(spline.order_u, len(spline.points)) > 2


def _selected(spline: Spline) -> Flags:
    return bulk.get(points_of(spline), "select_control_point" if spline.type == "BEZIER" else "select", dtype=bool)


def _table(spline: Spline) -> Floats:
    """A row for each point: x, y, z, radius, tilt and soft body weight."""
    points = points_of(spline)
    table = np.empty((len(points), 6), dtype=np.float32)
    table[:, :3] = bulk.get(points, "co", 3 if spline.type == "BEZIER" else 4)[:, :3]
    for column, name in enumerate(("radius", "tilt", "weight_softbody"), 3):
        table[:, column] = bulk.get(points, name)
    return table


def _steps_of(spline: Spline) -> Floats:
    points, left, right = (bulk.get(spline.bezier_points, name, 3) for name in ("co", *HANDLES))
    steps = np.full(len(points), spline.resolution_u)
    steps[-1] = steps[-1] if spline.use_cyclic_u else 1
    return beziers.in_steps(points, left, right, np.roll(np.arange(len(points)), -1), steps)[0]


def _along_bezier(spline: Spline, table: Floats) -> tuple[Floats, Ints]:
    """Rows as in `_table`, sampled along the spline at its resolution, and the nearest control point of each row."""
    following = np.roll(np.arange(len(table)), -1)
    left, right = (bulk.get(spline.bezier_points, name, 3) for name in ("handle_left", "handle_right"))
    resolution = np.full(len(table), spline.resolution_u)
    if not spline.use_cyclic_u:
        resolution[-1] = 1
    positions, segment, t = beziers.along(table[:, :3], left, right, following, resolution)
    rise = table[following] - table
    rise[-1, 4] -= 2 * np.pi * np.rint(rise[-1, 4] / (2 * np.pi))
    rows = table[segment] + t[:, None] * rise[segment]
    rows[:, :3] = positions
    rows[t > 0, 5] = packing.UNPACKED
    return rows.astype(np.float32), np.where(t > 0.5, following[segment], segment)


def _along_nurbs(spline: Spline, table: Floats) -> tuple[Floats, Ints]:
    """Like `_along_bezier`, but Blender evaluates a copy of the spline, because NURBS knots have many modes.

    A second copy has radius, tilt and point index as its coordinates, so that those are interpolated too.
    """
    weight = bulk.get(spline.points, "co", 4)[:, 3:]
    # A new data-block in the open file could make the hooks of a curve in Edit Mode lose their points.
    with cast(Any, bpy.data).temp_data() as scratch:
        curve = scratch.curves.new("Dirmoll Scratch", "CURVE")
        holder = scratch.objects.new(curve.name, curve)
        curve.dimensions = "3D"
        for columns in (table[:, :3], np.column_stack([table[:, 3:5], np.arange(len(table))])):
            copy = curve.splines.new("NURBS")
            copy.points.add(len(table) - 1)
            copy.points.foreach_set("co", np.hstack([columns, weight]).astype(np.float32).ravel())
            for name in NURBS_SHAPE:
                setattr(copy, name, getattr(spline, name))
        positions, carried = np.split(bulk.get(holder.to_mesh().vertices, "co", 3), 2)
    if not len(positions):
        return table, np.arange(len(table))
    rows = np.column_stack([positions, carried[:, :2], np.full(len(positions), packing.UNPACKED)])
    return rows.astype(np.float32), np.clip(np.rint(carried[:, 2]).astype(np.intp), 0, len(table) - 1)
