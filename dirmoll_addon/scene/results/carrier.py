"""The colour carrier: an object that holds a result's curvature as attributes, which a Curve cannot.

It is in no collection, and only the result's pointer keeps it in the file. Its mesh is the curve as edges, which is
what the overlay draws. Its modifier turns the edges into a tube, which the result can show as an instance.
"""

from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Curve, Mesh, Object

from ...core.arrays import Floats
from ...job.colors import INFINITE, colors_of
from ...job.polylines import HANDLES, Polylines
from ...job.smoothing import Smoothed
from .. import bulk, datablocks
from ..nodes.tube import tube_group
from . import color_modifier
from .stored import stored_on

MARK = "dirmoll_carrier"
VERTEX_MARKS, COLLISIONS = "dirmoll_marks", "dirmoll_collisions"
CONTROL_POINTS = "dirmoll_control_points"
POINT_RADIUS = ".point_radius"
"""The attribute with the radius of the result's points. It may be missing if the radius is 1 everywhere."""
PLAIN, OWN_VALUES, SHARP = range(3)


def is_carrier(obj: Object) -> bool:
    return bool(obj.get(MARK))


def makes_a_tube(carrier: Object) -> bool:
    """Whether the carrier still has its tube modifier, which is lost when it is applied, converted or imported."""
    return any(modifier.type == "NODES" for modifier in carrier.modifiers)


def ensure(result: Object) -> None:
    stored, name = stored_on(result), f"{result.name} Colours"
    if stored.carrier is None:
        carrier = stored.carrier = bpy.data.objects.new(name, bpy.data.meshes.new(name))
        carrier[MARK], carrier.hide_select, carrier.visible_shadow = True, True, False
        cast(Any, carrier.modifiers.new("Curvature Tube", "NODES")).node_group = tube_group()
        _make_instance_only(carrier)
        color_modifier.update(result, stored)


def write(result: Object, dense: Polylines, smoothed: Smoothed, stretch: Floats) -> None:
    scale = largest_scale(stretch)
    carrier = stored_on(result).carrier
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
    if "radius" in dense.per_point or POINT_RADIUS in mesh.attributes:
        bulk.set_attribute(mesh, POINT_RADIUS, "FLOAT", dense.per_point.get("radius", np.ones(len(dense.points))))
    mesh.update()
    # Remove the old property first: Blender would write past its end if the new array is longer.
    carrier.pop(VERTEX_MARKS, None)
    carrier[VERTEX_MARKS] = _marks(smoothed.polylines).ravel()
    carrier.pop(COLLISIONS, None)
    if len(lines := smoothed.curves.collision_lines):
        carrier[COLLISIONS] = (lines @ np.linalg.pinv(stretch).T).astype(np.float32).ravel()


def largest_scale(stretch: Floats) -> float:
    """The most that a matrix lengthens anything. A diagonal one, which is usual, needs no slow decomposition."""
    diagonal = stretch.diagonal()
    is_diagonal = np.count_nonzero(stretch) == np.count_nonzero(diagonal)
    return float(np.abs(diagonal).max() if is_diagonal else np.linalg.norm(stretch, 2))


def keep_control_points(result: Object, written: Polylines) -> None:
    """Store a Bézier result's control points on its carrier, whose mesh holds only the dense curve."""
    carrier = stored_on(result).carrier
    carrier.pop(CONTROL_POINTS, None)
    if written.are_beziers:
        radius = written.per_point.get("radius", np.ones(len(written.points)))
        table = np.column_stack([written.points, *(written.per_point[name] for name in HANDLES), radius])
        carrier[CONTROL_POINTS] = table.astype(np.float32).ravel()


def has_control_points(carrier: Object) -> bool:
    return carrier.get(CONTROL_POINTS) is not None


def written_values(carrier: Object) -> dict[str, Floats]:
    """The values that the last update wrote to the result's points, under Blender's names."""
    if has_control_points(carrier):
        table = np.array(carrier[CONTROL_POINTS], dtype=np.float32).reshape(-1, 10)
        return dict(zip(("co", *HANDLES), np.hsplit(table[:, :9], 3), strict=True)) | {"radius": table[:, 9]}
    if (positions := bulk.get_attribute(carrier.data, "position")) is None:
        return {}
    return {"co": np.column_stack([positions, np.ones(len(positions), dtype=np.float32)]), "radius": radii(carrier)}


def radii(carrier: Object) -> Floats:
    found = bulk.get_attribute(carrier.data, POINT_RADIUS)
    return np.ones(len(cast(Mesh, carrier.data).vertices), dtype=np.float32) if found is None else found


def give_copy(result: Object) -> None:
    """Give a duplicated result its own copy of the carrier that it still shares with the original."""
    stored = stored_on(result)
    copy = stored.carrier = stored.carrier.copy()
    copy.name, copy.data = f"{result.name} Colours", copy.data.copy()
    _make_instance_only(copy)
    color_modifier.update(result, stored)


def take_out_of_scene(result: Object) -> bool:
    """Unlink the result's carrier from its collections, and return whether that was done.

    A carrier is in a collection after appending or overriding, or as the result's child in format 2 and earlier.
    """
    carrier = stored_on(result).carrier
    homes = carrier.users_collection if carrier else ()
    if not homes or not all(map(datablocks.is_local, homes)):
        return False
    if carrier.parent is not None:
        _make_instance_only(carrier)
    for collection in homes:
        collection.objects.unlink(carrier)
    color_modifier.update(result, stored_on(result))
    return True


def dismiss(carrier: Object) -> bool:
    """Delete a carrier that has no result, and return whether anything changed.

    A carrier that has lost its tube modifier is kept as an ordinary mesh of the user's.
    """
    if not datablocks.is_local(carrier):
        return False
    if makes_a_tube(carrier):
        datablocks.remove_with_data(carrier)
    else:
        for name in (MARK, VERTEX_MARKS, COLLISIONS, CONTROL_POINTS):
            carrier.pop(name, None)
        carrier.hide_select = False
    return True


def _make_instance_only(carrier: Object) -> None:
    """Hide the carrier, so that its tube costs nothing until the result instances it.

    It then also stays hidden if appending puts it into a scene.
    """
    carrier.parent = None
    carrier.animation_data_clear()
    for modifier in carrier.modifiers:
        if modifier.type == "NODES":
            modifier.show_viewport = modifier.show_render = True
    carrier.hide_viewport = carrier.hide_render = True


def _tube_radius(curve: Curve, dense: Polylines, smoothed: Smoothed, scale: float) -> Floats:
    """The tube's radius at each point: thinner than the corners, visible on the whole curve, outside a round bevel."""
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
