"""Curves objects, and the strokes that Grease Pencil shows on the current frame. Both store curves the same way."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Flags, Floats, Ints
from ...core.errors import DirmollError
from ...job.polylines import Polylines
from ...job.settings import Settings
from .. import bulk
from . import attributes, beziers

DEFAULTS = {"radius": 1.0, "tilt": 0.0, "epsilon": np.nan, "gamma": np.nan, "element": 0}
BEZIER, RESOLUTION = 2, 12
"""Blender's number for that type of curve, and its default resolution."""


def read(source: Object, settings: Settings) -> Polylines:
    parts, first = [], 0
    for geometry, sizes, matrix in _parts(source):
        part = _control_points(geometry, sizes, first)
        part = _as_drawn(part, geometry) if settings.evaluated else part
        parts.append(replace(part, points=(part.points @ matrix[:3, :3].T + matrix[:3, 3]).astype(np.float32)))
        first += sizes.sum()
    if not parts:
        raise DirmollError("it has no curves" if source.type == "CURVES" else "it shows no strokes on this frame")
    per_point = {
        name: np.concatenate([part.per_point.get(name, np.full(len(part.points), default)) for part in parts])
        for name, default in DEFAULTS.items()
        if any(name in part.per_point for part in parts)
    }
    points, counts, cyclic = (
        np.concatenate([getattr(p, name) for p in parts]) for name in ("points", "counts", "cyclic")
    )
    return Polylines(points, counts, cyclic, per_point)


def has_curved_splines(source: Object) -> bool:
    return any(
        len(_as_drawn(_control_points(geometry, sizes, 0), geometry).points) > sizes.sum()
        for geometry, sizes, _ in _parts(source)
    )


def select(source: Object, elements: Ints) -> None:
    first = 0
    for geometry, sizes, _ in _parts(source):
        bulk.set_attribute(geometry, ".selection", "BOOLEAN", np.isin(first + np.arange(sizes.sum()), elements))
        first += sizes.sum()


def selected(source: Object) -> Flags:
    return np.concatenate([np.zeros(0, dtype=bool), *(_selected(part, sizes) for part, sizes, _ in _parts(source))])


def override(source: Object, values: dict[str, float | None]) -> int:
    count = 0
    for geometry, sizes, _ in _parts(source):
        chosen = _selected(geometry, sizes)
        attributes.override(geometry, chosen, values)
        count += int(chosen.sum())
    return count


def _control_points(geometry: Any, sizes: Ints, first: int) -> Polylines:
    points = bulk.get(geometry.attributes["position"].data, "vector", 3)
    flags = bulk.get_attribute(geometry, "cyclic", "CURVE")
    per_point = attributes.point_values(geometry) | {"element": first + np.arange(len(points))}
    return Polylines(points, sizes, np.zeros(len(sizes), dtype=bool) if flags is None else flags, per_point)


def _as_drawn(part: Polylines, geometry: Any) -> Polylines:
    """With points along its Bézier curves. The other types are taken by their points."""
    left, right = (bulk.get_attribute(geometry, name) for name in ("handle_left", "handle_right"))
    if left is None or right is None or "curve_type" not in geometry.attributes:
        return part
    is_bezier = bulk.get(geometry.attributes["curve_type"].data, "value", dtype=np.int32) == BEZIER
    own = bulk.get_attribute(geometry, "resolution", "CURVE")
    resolution = np.repeat(np.where(is_bezier, RESOLUTION if own is None else np.maximum(own, 1), 1), part.counts)
    following, last = np.arange(1, len(left) + 1), part.starts[1:] - 1
    following[last], resolution[last[~part.cyclic]] = part.starts[:-1], 1
    points, segment, t = beziers.along(part.points, left, right, following, resolution)
    per_point = {}
    for name, values in part.per_point.items():
        start, end = values[segment], values[following[segment]]
        between: dict[str, Any] = {"element": np.where(t > 0.5, end, start), "epsilon": np.nan, "gamma": np.nan}
        per_point[name] = np.where(t > 0, between.get(name, start + t * (end - start)), start)
    return Polylines(points, np.diff(np.searchsorted(segment, part.starts)), part.cyclic, per_point)


def _selected(geometry: Any, sizes: Ints) -> Flags:
    by_curve, by_point = (bulk.get_attribute(geometry, ".selection", domain) for domain in ("CURVE", "POINT"))
    if by_curve is not None:
        return np.repeat(by_curve > 0, sizes)
    # Without the attribute, everything is selected.
    return np.ones(sizes.sum(), dtype=bool) if by_point is None else by_point > 0


def _parts(source: Object) -> Iterator[tuple[Any, Ints, Floats]]:
    """Each geometry that has curves, with their point counts and its transform within the object."""
    data: Any = source.data
    if source.type == "CURVES":
        parts = [(data, data.curve_offset_data, np.eye(4))]
    else:
        shown = [(layer.current_frame(), layer.matrix_local) for layer in data.layers if not layer.hide]
        parts = [(frame.drawing, frame.drawing.curve_offsets, np.array(matrix)) for frame, matrix in shown if frame]
    for geometry, offsets, matrix in parts:
        if len(offsets) > 1:
            yield geometry, np.diff(bulk.get(offsets, "value", dtype=np.int32)).astype(np.intp), matrix
