"""Writing and reading the poly and Bézier splines of a Curve."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Collection, Curve, Object

from ..core.arrays import Floats, Ints
from ..job.polylines import HANDLES, SHARP, Polylines
from . import bulk, collections, metadata
from .bulk import points_of

FREE, ALIGNED = 0, 3
"""Blender's numbers for these types of handle, in Curve and in Curves objects."""
FAR_OFF = 10
"""Points count as far from the origin if their centre is more than this many times their size away from it."""
CURVE_DATA = {"CURVE", "FONT"}
"""The types of object whose data has a bevel and a fill."""


def new_curve(name: str) -> Curve:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    return curve


def centred(polylines: Polylines) -> tuple[Polylines, Floats]:
    """The polylines in single precision, and the offset that was subtracted from them.

    Points far from the origin are centred first, because single precision would lose their detail.
    """
    low, high = polylines.points.min(axis=0), polylines.points.max(axis=0)
    far = np.abs(low + high) / 2 > FAR_OFF * max((high - low).max(), FAR_OFF)
    offset = np.where(far, np.round((low + high) / 2), 0.0).astype(np.float32)
    return replace(polylines, points=(polylines.points - offset).astype(np.float32)), offset


def new_object(name: str, polylines: Polylines, collection: Collection | None = None) -> Object:
    name = name.replace("\0", "").encode(errors="replace").decode()
    made = bpy.data.objects.new(name, new_curve(name))
    local, offset = centred(polylines)
    made.location = offset.tolist()
    write(cast(Curve, made.data), local)
    metadata.write(cast(Curve, made.data), polylines)
    collections.for_new_object([collection] if collection else [])[0].objects.link(made)
    return made


def keep_rings_bevelled(curve: Curve) -> None:
    """Map the bevel by resolution if the last spline is open and another is closed.

    In that case, mapping by length makes Blender collapse the bevel of every closed spline.
    """
    cyclic = bulk.get(curve.splines, "use_cyclic_u", dtype=bool)
    if cyclic.any() and not cyclic[-1]:
        curve.bevel_factor_mapping_start = curve.bevel_factor_mapping_end = "RESOLUTION"


def write(curve: Curve, polylines: Polylines) -> None:
    """Replace the curve's splines. They are made anew, because points cannot be removed from a spline."""
    per_point = _columns_of(polylines)
    per_spline = {name: values.tolist() for name, values in polylines.per_spline.items()}
    per_spline["use_cyclic_u"] = polylines.cyclic.tolist()
    starts = polylines.starts.tolist()
    curve.splines.clear()
    for index, (start, stop) in enumerate(pairwise(starts)):
        spline = curve.splines.new("BEZIER" if polylines.are_beziers else "POLY")
        points = points_of(spline)
        points.add(stop - start - 1)
        for name, values in per_point.items():
            points.foreach_set(name, values[start:stop].ravel())
        for name, flags in per_spline.items():
            if getattr(spline, name) != flags[index]:
                setattr(spline, name, flags[index])
    keep_rings_bevelled(curve)
    curve.update_tag()


def _columns_of(polylines: Polylines) -> dict[str, Any]:
    """The arrays to write to the points, keyed by the names of Blender's point properties."""
    given = polylines.per_point
    columns: dict[str, Any] = {
        name: given[name].astype(np.float32) for name in ("radius", "tilt", *HANDLES) if name in given
    }
    if polylines.are_beziers:
        kinds = handle_types(polylines)
        return columns | {"co": polylines.points.astype(np.float32)} | {f"{name}_type": kinds for name in HANDLES}
    columns["co"] = np.ones((len(polylines.points), 4), dtype=np.float32)
    # numpy copies long columns several times faster than rows of three.
    for axis in range(3):
        columns["co"][:, axis] = polylines.points[:, axis]
    return columns


def handle_types(control_points: Polylines) -> Ints:
    return np.where(control_points.per_point[SHARP], FREE, ALIGNED).astype(np.int32)


def are_beziers(curve: Curve) -> bool:
    return bool(curve.splines) and all(spline.type == "BEZIER" for spline in curve.splines)


def positions(curve: Curve) -> Floats:
    """(n, 3) the positions of all the curve's control points."""
    rows = [bulk.get(points_of(spline), "co", 3 if spline.type == "BEZIER" else 4)[:, :3] for spline in curve.splines]
    return rows[0] if len(rows) == 1 else np.concatenate([np.zeros((0, 3), dtype=np.float32), *rows])


def hook_numbers(curve: Curve) -> Ints:
    """How many indices each point takes up in a Hook modifier: 3 for a Bézier point with its handles, otherwise 1."""
    counts = [np.full(len(points_of(each)), 3 if each.type == "BEZIER" else 1) for each in curve.splines]
    return np.concatenate([np.zeros(0, dtype=np.intp), *counts])


def values(curve: Curve, name: str, width: int = 1, kind: str = "points") -> Floats:
    """The property `name` of all the curve's poly points, or of all its Bézier points if `kind` is "bezier_points"."""
    none = np.zeros((0, width) if width > 1 else 0, dtype=np.float32)
    return np.concatenate([none, *(bulk.get(getattr(spline, kind), name, width) for spline in curve.splines)])


def set_values(curve: Curve, name: str, rows: Floats, kind: str = "points") -> None:
    start = 0
    for points in (getattr(spline, kind) for spline in curve.splines):
        points.foreach_set(name, rows[start : (start := start + len(points))].ravel())
    curve.update_tag()


def has_surface(curve: Any) -> bool:
    """Whether the curve is bevelled, extruded or filled."""
    is_bevelled = curve.bevel_object if curve.bevel_mode == "OBJECT" else curve.bevel_depth
    return bool(is_bevelled or curve.extrude or (curve.dimensions == "2D" and curve.fill_mode != "NONE"))


def half_width(curve: Any) -> float:
    """Half the width of the curve's bevel."""
    if curve.bevel_mode != "OBJECT":
        return float(curve.bevel_depth)
    profile = curve.bevel_object
    return float(np.abs(np.array(profile.bound_box)[:, 0] * profile.scale.x).max()) if profile else 0.0
