"""Applying to a Curves object, or to the drawings that Grease Pencil shows on the current frame.

The smooth curves are added after the old ones, which are then removed. They are poly curves or Béziers, because a
Catmull-Rom curve through unevenly spaced points overshoots.
"""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.arrays import Flags, Floats, Ints
from ...core.errors import DirmollError
from ...job.polylines import HANDLES, Channels, Polylines
from .. import bulk, compat, splines
from ..nodes.builder import new_tree
from ..sources.strokes import Part, follow_all, followed, parts_of
from . import attributes
from .resampling import Resampling


def check(source: Object, resampling: Resampling) -> None:
    if len(source.vertex_groups):
        raise DirmollError(
            f"Blender does not let add-ons read the weights of its vertex group '{source.vertex_groups[0].name}', "
            "so Apply would lose them. Remove the groups, or use Detach"
        )
    parts = parts_of(source)
    if any(np.linalg.matrix_rank(part.matrix) < 4 for part in parts):
        raise DirmollError("one of its layers has a scale of zero, so Apply would flatten it for good")
    owner = _owners(parts)[resampling.elements]
    if (owner != np.repeat(_owners(parts)[resampling.first_elements], resampling.smoothed.polylines.counts)).any():
        raise DirmollError("Join Pieces joins strokes of different layers. Turn it off, or merge the layers")


def write(source: Object, resampling: Resampling) -> Ints:
    parts = parts_of(source)
    owners, dense = _owners(parts), resampling.dense
    for number, (part, replaced) in enumerate(zip(parts, followed(parts), strict=True)):
        if not replaced.any():
            continue
        curves = owners[resampling.first_elements] == number
        points = attributes.read(part.geometry, "POINT")
        # Rows that belong to other parts are never used, so any valid index will do for them.
        own = np.clip(np.arange(len(owners)) - part.first, 0, part.size - 1)
        samples = attributes.resampled(part.geometry, _rows(points, own), resampling)
        rows = np.flatnonzero(np.repeat(curves, dense.counts))
        samples = _rows(samples, rows)
        inverse = np.linalg.inv(part.matrix)
        samples["position"] = samples["position"] @ inverse[:3, :3].T + inverse[:3, 3]

        cyclic = dense.cyclic[curves]
        if cyclic.any() and "cyclic" not in part.geometry.attributes:
            part.geometry.attributes.new("cyclic", "BOOLEAN", "CURVE")
        settings = attributes.read(part.geometry, "CURVE")
        origins = np.searchsorted(part.starts, resampling.first_elements[curves] - part.first, side="right") - 1
        new_settings = _rows(settings, origins) | {"cyclic": cyclic}

        add = part.geometry.add_curves if source.type == "CURVES" else part.geometry.add_strokes
        add(dense.counts[curves].tolist())
        attributes.write(part.geometry, "POINT", attributes.extended(points, samples))
        attributes.write(part.geometry, "CURVE", attributes.extended(settings, new_settings))
        _remove_old(source, part.geometry, replaced, "BEZIER" if dense.are_beziers else "POLY", len(cyclic))
        if dense.are_beziers and len(rows):
            geometry = source.data if source.type == "CURVES" else part.geometry
            _write_handles(geometry, dense, rows, inverse)
            resolutions = np.full(len(cyclic), resampling.smoothed.resolution)
            _write_last(geometry, "resolution", "INT", resolutions, "CURVE")
        if not replaced.all():
            compat.reorder_strokes(part.geometry, np.argsort(np.append(np.flatnonzero(~replaced), origins)))
    return resampling.nearest


def _write_handles(geometry: Any, control_points: Polylines, rows: Ints, matrix: Floats) -> None:
    for side in ("left", "right"):
        _write_last(geometry, f"handle_type_{side}", "INT8", splines.handle_types(control_points)[rows])
    for name in HANDLES:
        handles = control_points.per_point[name][rows] @ matrix[:3, :3].T + matrix[:3, 3]
        _write_last(geometry, name, "FLOAT_VECTOR", handles)


def _write_last(geometry: Any, name: str, kind: str, values: Any, domain: str = "POINT") -> None:
    """Write the last values of an attribute. The unselected strokes come first, and keep their values."""
    if name not in geometry.attributes:
        geometry.attributes.new(name, kind, domain)
    whole: Any = bulk.get_attribute(geometry, name, domain)
    whole[len(whole) - len(values) :] = values
    bulk.set_attribute(geometry, name, kind, whole, domain)


def remove_marks(source: Object) -> None:
    follow_all(source)
    for part in parts_of(source):
        attributes.remove_marks(part.geometry)


def _owners(parts: list[Part]) -> Ints:
    """The part that each element is in."""
    return np.repeat(np.arange(len(parts)), [part.size for part in parts])


def _rows(columns: Channels, rows: Ints) -> Channels:
    return {name: values[rows] for name, values in columns.items()}


def _remove_old(source: Object, geometry: Any, replaced: Flags, kind: str, added: int) -> None:
    """Remove the replaced curves, and set the type of the added ones.

    New strokes are poly curves already. A Curves object has all of its curves replaced, but a drawing may keep some.
    """
    count, kept = len(replaced), int((~replaced).sum())
    if source.type == "GREASEPENCIL":
        geometry.remove_strokes(indices=np.flatnonzero(replaced).tolist())
        if kind != "POLY":
            geometry.set_types(type=kind, indices=range(kept, kept + added))
    elif compat.curves_have_set_types():
        geometry.remove_curves(indices=range(count))
        geometry.set_types(type=kind)
    else:
        _remove_first_by_nodes(source, count, kind)


def _remove_first_by_nodes(source: Object, count: int, kind: str) -> None:
    tree = new_tree("Dirmoll Scratch")
    rest = tree.node("GeometryNodeDeleteGeometry", tree.input("Curves", "geometry"), tree.index < count, domain="CURVE")
    tree.output("Curves", tree.node("GeometryNodeCurveSplineType", rest, spline_type=kind))
    active = source.modifiers.active
    modifier: Any = source.modifiers.new(tree.group.name, "NODES")
    modifier.node_group = tree.group
    source.modifiers.move(source.modifiers.find(modifier.name), 0)
    with bpy.context.temp_override(object=source):
        bpy.ops.object.modifier_apply(modifier=modifier.name)
    source.modifiers.active = active
    bpy.data.node_groups.remove(tree.group)
