"""Meshes: chains and loops of edges."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import bmesh
import numpy as np
from bpy.types import Mesh, Object

from ...core.arrays import Flags, Ints
from ...core.errors import DirmollError
from ...job.polylines import Polylines
from ...job.settings import Settings
from ...job.tracing import chains_of_edges
from .. import bulk
from . import attributes

FOLLOWED = "dirmoll_edges"
"""The edge attribute that remembers which edges were selected for a mesh's first result."""
NET = (
    "it is a surface, whose edges meet at junctions and make no path. In Edit Mode, select the edges to follow, "
    "such as a loop (Alt+click), and press Mollify there. To smooth a grid of quads itself, use Mollify Surface"
)


def read(source: Object, settings: Settings, followed: Flags | None = None, attribute: str = FOLLOWED) -> Polylines:
    """Read the edges in `followed`, or else those that the attribute marks, or else all edges."""
    with current(source) as mesh:
        edges = bulk.get(mesh.edges, "vertices", 2, np.int32)
        if followed is None:
            followed = bulk.get_attribute(mesh, attribute, "EDGE")
        order, counts, cyclic = chains_of_edges(edges if followed is None else edges[followed != 0])
        if not len(order):
            raise DirmollError("it has no edges to follow")
        if followed is None and len(mesh.polygons) and _is_a_net(counts, cyclic):
            raise DirmollError(NET)
        per_point = {name: values[order] for name, values in attributes.point_values(mesh).items()}
        points = bulk.get(mesh.vertices, "co", 3)[order]
    return Polylines(points, counts, cyclic, per_point | {"element": order, "label": order})


def selected_edges(source: Object) -> Flags | None:
    """Which edges are selected. None unless the source is a mesh in Edit Mode with selected edges."""
    if source.type != "MESH" or source.mode != "EDIT":
        return None
    with current(source) as mesh:
        edges = bulk.get(mesh.edges, "select", dtype=bool)
    return edges if edges.any() else None


def followed_edges(source: Object, attribute: str) -> Flags:
    """Whether the attribute marks each edge. If the mesh has no such attribute, all edges count."""
    with current(source) as mesh:
        marks = bulk.get_attribute(mesh, attribute, "EDGE")
        return np.ones(len(mesh.edges), dtype=bool) if marks is None else marks != 0


def follow(source: Object, edges: Flags, attribute: str) -> None:
    """Remember which edges to follow. Object Mode only."""
    mesh = cast(Mesh, source.data)
    if not edges.all() or len(mesh.polygons):
        bulk.set_attribute(mesh, attribute, "INT", edges, "EDGE")
    elif attribute in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[attribute])


def has_faces(source: Object) -> bool:
    return len(cast(Mesh, source.data).polygons) > 0


def has_curved_splines(source: Object) -> bool:
    return False


def select(source: Object, elements: Ints) -> None:
    mesh = cast(Mesh, source.data)
    for others in (mesh.polygons, mesh.edges):
        others.foreach_set("select", np.zeros(len(others), dtype=bool))
    mesh.vertices.foreach_set("select", np.isin(np.arange(len(mesh.vertices)), elements))


def selected(source: Object) -> Flags:
    with current(source) as mesh:
        return bulk.get(mesh.vertices, "select", dtype=bool)


def override(source: Object, values: dict[str, float | None]) -> int:
    mesh = cast(Mesh, source.data)
    edited = bmesh.from_edit_mesh(mesh)
    layers = edited.verts.layers.float
    for setting, value in values.items():
        name, flag = attributes.names(setting)
        if value is None and name not in layers:
            continue
        by_hand = name in layers and flag not in layers
        for missing in {name, flag} - set(layers.keys()):
            layers.new(missing)
        for vertex in edited.verts:
            if vertex.select:
                vertex[layers[name]], vertex[layers[flag]] = value or 0.0, float(value is not None)
            elif by_hand:
                vertex[layers[flag]] = 1.0
    bmesh.update_edit_mesh(mesh)
    return mesh.total_vert_sel


def _is_a_net(counts: Ints, cyclic: Flags) -> bool:
    """Whether most edges are in chains of only one or two edges between junctions, as on a surface."""
    edges = np.where(cyclic, counts, counts - 1)
    return bool(edges[edges <= 2].sum() > edges.sum() / 2)


@contextmanager
def current(source: Object) -> Iterator[Mesh]:
    """The mesh, with any edits in progress. `update_from_editmode` would do, but it triggers another update."""
    mesh = cast(Mesh, source.data)
    if source.is_evaluated:
        try:
            yield source.to_mesh()
        finally:
            source.to_mesh_clear()
        return
    if not mesh.is_editmode:
        yield mesh
        return
    scratch = source.to_mesh()
    try:
        write_edits(mesh, scratch)
        yield scratch
    finally:
        source.to_mesh_clear()


def write_edits(mesh: Mesh, into: Mesh) -> None:
    """Write a mesh's Edit Mode state into another mesh.

    It uses a copy of the BMesh, because writing discards the old vertex indices, which hooks need on leaving Edit Mode.
    """
    edited = bmesh.from_edit_mesh(mesh).copy()
    edited.to_mesh(into)
    edited.free()
