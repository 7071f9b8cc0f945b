"""Curves objects, and the strokes that Grease Pencil shows on the current frame. Both store curves the same way."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Flags, Floats, Ints
from ...core.errors import DirmollError
from ...job.polylines import Polylines
from ...job.settings import Settings
from .. import bulk
from . import attributes

DEFAULTS = {"radius": 1.0, "tilt": 0.0, "epsilon": np.nan, "gamma": np.nan}


def read(source: Object, settings: Settings) -> Polylines:
    points, counts, cyclic, values = [], [], [], []
    for geometry, sizes, matrix in _parts(source):
        positions = bulk.get(geometry.attributes["position"].data, "vector", 3)
        points.append((positions @ matrix[:3, :3].T + matrix[:3, 3]).astype(np.float32))
        counts.append(sizes)
        flags = bulk.get_attribute(geometry, "cyclic", "CURVE")
        cyclic.append(np.zeros(len(sizes), dtype=bool) if flags is None else flags)
        values.append(attributes.point_values(geometry))
    if not points:
        raise DirmollError("it has no curves" if source.type == "CURVES" else "it shows no strokes on this frame")
    per_point = {
        name: np.concatenate([own.get(name, np.full(len(p), default)) for own, p in zip(values, points, strict=True)])
        for name, default in DEFAULTS.items()
        if any(name in own for own in values)
    }
    per_point["element"] = np.arange(sum(map(len, points)))
    return Polylines(np.concatenate(points), np.concatenate(counts), np.concatenate(cyclic), per_point)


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
