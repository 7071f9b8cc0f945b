"""The colour carrier: a child of the result that holds the curvature as attributes, which a Curve cannot.

Its mesh is the curve as edges, which is also what the overlay draws. A node group turns that into a tube.
"""

from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Curve, Mesh, Object

from ...core.arrays import Floats
from ...job.colors import INFINITE, colors_of
from ...job.polylines import Polylines
from ...job.smoothing import Smoothed
from .. import bulk
from ..nodes.tube import tube_group
from . import attachment
from .stored import stored_on

MARK = "dirmoll_carrier"
VERTEX_MARKS = "dirmoll_marks"
PLAIN, OWN_VALUES, SHARP = range(3)


def is_carrier(obj: Object) -> bool:
    return bool(obj.get(MARK))


def carrier_of(result: Object) -> Object | None:
    """A duplicated result still points at its original's carrier, which is not its own."""
    carrier = stored_on(result).carrier
    return carrier if carrier is not None and carrier.parent == result else None


def write(result: Object, dense: Polylines, smoothed: Smoothed, scale: float) -> None:
    carrier = carrier_of(result) or _new(result)
    if carrier.data.users > 1:
        carrier.data = carrier.data.copy()
    mesh = cast(Mesh, carrier.data)
    edges = dense.edges()
    if (len(mesh.vertices), len(mesh.edges)) != (len(dense.points), len(edges)):
        mesh.clear_geometry()
        mesh.vertices.add(len(dense.points))
        mesh.edges.add(len(edges))
    bulk.set_attribute(mesh, "position", "FLOAT_VECTOR", dense.points)
    if len(edges):
        bulk.set_attribute(mesh, ".edge_verts", "INT32_2D", edges, "EDGE")
    ratios = smoothed.ratios
    # The ratio at a sharp corner: 1 against a bound, which is infinite too, and INFINITE against a limit.
    at_infinity = INFINITE if smoothed.reference[0] == "limit" else 1.0
    for name, values in (
        ("curvature", np.minimum(smoothed.samples.curvature, INFINITE)),
        ("curvature_ratio", np.where(np.isinf(ratios), at_infinity, ratios)),
        ("curvature_reference", smoothed.sample_references),
        ("radius", _tube_radius(cast(Curve, result.data), dense, smoothed, scale)),
    ):
        bulk.set_attribute(mesh, name, "FLOAT", values)
    bulk.set_attribute(mesh, "curvature_color", "FLOAT_COLOR", colors_of(ratios))
    mesh.update()
    # Blender writes past the end of a property that is there already if the new array is longer.
    carrier.pop(VERTEX_MARKS, None)
    carrier[VERTEX_MARKS] = _marks(smoothed.polylines).ravel()


def remove(carrier: Object) -> None:
    mesh = carrier.data
    bpy.data.objects.remove(carrier)
    if mesh is not None and not mesh.users:
        bpy.data.meshes.remove(cast(Mesh, mesh))


def dismiss(carrier: Object) -> None:
    """For one without a result. If its tube has been applied, converted or imported, it is the user's mesh now."""
    if carrier.override_library:
        return
    if any(modifier.type == "NODES" for modifier in carrier.modifiers):
        remove(carrier)
        return
    for name in (MARK, VERTEX_MARKS):
        carrier.pop(name, None)
    carrier.hide_select = False


def _new(result: Object) -> Object:
    stored, name = stored_on(result), f"{result.name} Colours"
    carrier = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    carrier[MARK] = True
    attachment.attach(carrier, result)
    attachment.follow_collections(carrier, result)
    carrier.hide_select, carrier.visible_shadow = True, False
    cast(Any, carrier.modifiers.new("Curvature Tube", "NODES")).node_group = tube_group()
    stored.carrier = carrier
    stored.show_or_hide_carrier()
    return carrier


def _tube_radius(curve: Curve, dense: Polylines, smoothed: Smoothed, scale: float) -> Floats:
    """Thin against the corners, visible against the whole, and just outside a round bevel."""
    radius = smoothed.settings.thickness
    if radius:
        return np.full(len(dense.points), radius / scale)
    chains = smoothed.curves.guide.chains
    typical = float(chains.edge_length.sum() / np.count_nonzero(chains.span))
    radius = min(max(0.012 * typical, 0.0006 * smoothed.size), 0.003 * smoothed.size) / scale
    bevel = curve.bevel_depth if curve.bevel_mode != "OBJECT" and not curve.extrude else 0.0
    return np.full(len(dense.points), np.maximum(radius, 1.1 * bevel * dense.per_point.get("radius", 1.0)))


def _marks(source: Polylines) -> Floats:
    """For each source vertex: its position, and PLAIN, OWN_VALUES or SHARP."""
    epsilon, gamma = (source.per_point.get(name, np.full(len(source.points), np.nan)) for name in ("epsilon", "gamma"))
    kind = np.where(epsilon == 0, SHARP, np.where(np.isnan(epsilon) & np.isnan(gamma), PLAIN, OWN_VALUES))
    return np.column_stack([source.points, kind]).astype(np.float32)
