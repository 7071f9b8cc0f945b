"""Curves objects, and the strokes that Grease Pencil shows on the current frame. Both store curves the same way."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object

from ...core.arrays import Flags, Floats, Ints
from ...core.errors import DirmollError
from ...job.polylines import Polylines
from ...job.settings import Settings
from .. import bulk
from . import attributes, beziers

DEFAULTS = {"radius": 1.0, "tilt": 0.0, "epsilon": np.nan, "gamma": np.nan, "element": 0}
FOLLOWED = "dirmoll_strokes"
"""The attribute that remembers which strokes were selected for the result."""
BEZIER, RESOLUTION = 2, 12
"""Blender's `curve_type` value for Bézier curves, and their default resolution."""


class Part(NamedTuple):
    """A Curves object's data, or one drawing of Grease Pencil."""

    geometry: Any
    starts: Ints
    """The first point of each curve, followed by the number of points."""
    matrix: Floats
    """The part's transform within the object."""
    first: int
    """The index of the part's first point among all the object's points."""

    @property
    def size(self) -> int:
        return int(self.starts[-1])


def parts_of(source: Object) -> list[Part]:
    """The source's parts that have curves, in the order in which their points are numbered."""
    data: Any = source.data
    if source.type == "CURVES":
        shown = [(data, data.curve_offset_data, np.eye(4))]
    else:
        frames = [(layer.current_frame(), layer.matrix_local) for layer in data.layers if not layer.hide]
        shown = [(frame.drawing, frame.drawing.curve_offsets, np.array(matrix)) for frame, matrix in frames if frame]
    parts, first = [], 0
    for geometry, offsets, matrix in shown:
        if len(offsets) > 1:
            parts.append(Part(geometry, bulk.get(offsets, "value", dtype=np.int32).astype(np.intp), matrix, first))
            first += parts[-1].size
    return parts


def read(source: Object, settings: Settings, selection: Flags | None = None) -> Polylines:
    """The strokes that have a point in the selection, or else those that are marked, or else all."""
    shown = parts_of(source)
    parts = [_in_object_space(part, settings.evaluated) for part in shown]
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
    polylines = Polylines(points, counts, cyclic, per_point)
    chosen = np.concatenate(followed(shown) if selection is None else _touched(shown, selection))
    if not chosen.any():
        raise DirmollError("the strokes that it followed are gone. Select others in Edit Mode, and press Mollify")
    if chosen.all():
        return polylines
    return polylines.rearranged(np.flatnonzero(np.repeat(chosen, counts)), counts[chosen], cyclic[chosen])


def followed(parts: list[Part]) -> list[Flags]:
    """The marked strokes of each part. Where no part has marks, all strokes count."""
    marks = [bulk.get_attribute(part.geometry, FOLLOWED, "CURVE") for part in parts]
    are_all = all(each is None for each in marks)
    return [
        np.full(len(part.starts) - 1, are_all) if each is None else each != 0
        for part, each in zip(parts, marks, strict=True)
    ]


def follow(source: Object, selection: Flags) -> None:
    """Mark the strokes that have a point in the selection."""
    parts = parts_of(source)
    touched = _touched(parts, selection)
    for part, strokes in zip(parts, touched, strict=True):
        bulk.set_attribute(part.geometry, FOLLOWED, "INT", strokes, "CURVE")
    if np.concatenate(touched).all():
        follow_all(source)


def has_marks(source: Object) -> bool:
    return any(FOLLOWED in part.geometry.attributes for part in parts_of(source))


def follow_all(source: Object) -> None:
    for part in parts_of(source):
        if FOLLOWED in part.geometry.attributes:
            part.geometry.attributes.remove(part.geometry.attributes[FOLLOWED])


def has_curved_splines(source: Object) -> bool:
    return any(len(_as_drawn(_control_points(part), part.geometry).points) > part.size for part in parts_of(source))


def select(source: Object, elements: Ints) -> None:
    for part in parts_of(source):
        bulk.set_attribute(part.geometry, ".selection", "BOOLEAN", np.isin(part.first + np.arange(part.size), elements))


def selected(source: Object) -> Flags:
    return np.concatenate([np.zeros(0, dtype=bool), *map(_selected, parts_of(source))])


def override(source: Object, values: dict[str, float | None]) -> int:
    count = 0
    for part in parts_of(source):
        chosen = _selected(part)
        attributes.override(part.geometry, chosen, values)
        count += int(chosen.sum())
    return count


def _touched(parts: list[Part], selection: Flags) -> list[Flags]:
    return [np.logical_or.reduceat(selection[part.first :][: part.size], part.starts[:-1]) for part in parts]


def _in_object_space(part: Part, evaluated: bool) -> Polylines:
    polylines = _control_points(part)
    if evaluated:
        polylines = _as_drawn(polylines, part.geometry)
    points = polylines.points @ part.matrix[:3, :3].T + part.matrix[:3, 3]
    return replace(polylines, points=points.astype(np.float32))


def _control_points(part: Part) -> Polylines:
    geometry, sizes = part.geometry, np.diff(part.starts)
    points = bulk.get(geometry.attributes["position"].data, "vector", 3)
    flags = bulk.get_attribute(geometry, "cyclic", "CURVE")
    per_point = attributes.point_values(geometry) | {"element": part.first + np.arange(len(points))}
    return Polylines(points, sizes, np.zeros(len(sizes), dtype=bool) if flags is None else flags, per_point)


def _as_drawn(part: Polylines, geometry: Any) -> Polylines:
    """Add points along the part's Bézier curves. Curves of other types keep just their control points."""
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


def _selected(part: Part) -> Flags:
    by_curve, by_point = (bulk.get_attribute(part.geometry, ".selection", domain) for domain in ("CURVE", "POINT"))
    if by_curve is not None:
        return np.repeat(by_curve > 0, np.diff(part.starts))
    # Without the attribute, everything is selected.
    return np.ones(part.size, dtype=bool) if by_point is None else by_point > 0
