"""Writing and reading the poly splines of a Curve."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Collection, Curve, Object

from ..core.arrays import Floats
from ..job.polylines import Polylines
from . import bulk, collections, metadata

FAR_OFF = 10
"""Points are far off if their centre is this many times their size from the origin."""


def new_curve(name: str) -> Curve:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    return curve


def centred(polylines: Polylines) -> tuple[Polylines, Floats]:
    """In single precision, which cannot hold both a far-off place and detail, so the place is returned apart."""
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
    """If the last spline is open, a bevel that is mapped by length makes Blender collapse every closed one."""
    cyclic = bulk.get(curve.splines, "use_cyclic_u", dtype=bool)
    if cyclic.any() and not cyclic[-1]:
        curve.bevel_factor_mapping_start = curve.bevel_factor_mapping_end = "RESOLUTION"


def write(curve: Curve, polylines: Polylines) -> None:
    """Replace the curve's splines. Points cannot be removed from a spline, so they are made anew."""
    positions = np.ones((len(polylines.points), 4), dtype=np.float32)
    positions[:, :3] = polylines.points
    per_point: dict[str, Floats] = {
        name: polylines.per_point[name].astype(np.float32) for name in ("radius", "tilt") if name in polylines.per_point
    }
    per_spline = {name: values.tolist() for name, values in polylines.per_spline.items()}
    per_spline["use_cyclic_u"] = polylines.cyclic.tolist()
    starts = polylines.starts.tolist()
    curve.splines.clear()
    for index, (start, stop) in enumerate(pairwise(starts)):
        spline = curve.splines.new("POLY")
        points = spline.points
        points.add(stop - start - 1)
        points.foreach_set("co", positions[start:stop].ravel())
        for name, values in per_point.items():
            points.foreach_set(name, values[start:stop])
        for name, flags in per_spline.items():
            if getattr(spline, name) != flags[index]:
                setattr(spline, name, flags[index])
    keep_rings_bevelled(curve)
    curve.update_tag()


def values(curve: Curve, name: str, width: int = 1) -> Floats:
    """One value of all the points of its poly splines."""
    none = np.zeros((0, width) if width > 1 else 0, dtype=np.float32)
    return np.concatenate([none, *(bulk.get(spline.points, name, width) for spline in curve.splines)])


def set_values(curve: Curve, name: str, rows: Floats) -> None:
    start = 0
    for spline in curve.splines:
        spline.points.foreach_set(name, rows[start : (start := start + len(spline.points))].ravel())
    curve.update_tag()


def has_surface(curve: Any) -> bool:
    """Whether it is bevelled, extruded or filled."""
    is_bevelled = curve.bevel_object if curve.bevel_mode == "OBJECT" else curve.bevel_depth
    return bool(is_bevelled or curve.extrude or (curve.dimensions == "2D" and curve.fill_mode != "NONE"))
