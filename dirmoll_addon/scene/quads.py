"""Writing a mesh of quads, and reading and writing the attributes that a surface carries over."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from bpy.types import Mesh
from numpy.typing import NDArray

from ..core.arrays import Floats, Ints
from ..job.grids import Layer
from . import bulk

SEAMS, SEAM_ATTRIBUTES = "use_seam", {".uv_seam", "uv_seam"}
"""The edge property that marks seams, and the names that its attribute has in different Blender versions."""
NOT_LAYERS = {"position", "sharp_face", *SEAM_ATTRIBUTES}
COLOR_ROLES = ("active_color_name", "default_color_name")
IMPLIED = {"material_index", "sharp_edge", SEAMS}
"""Blender may add or remove these layers at any time while all their values are zero."""


def corner_values(mesh: Mesh, name: str) -> Ints:
    """The vertex index or the edge index of each face corner. `name` is "vert" or "edge"."""
    found = bulk.get_attribute(mesh, f".corner_{name}", "CORNER")
    return np.zeros(0, dtype=np.int32) if found is None else found


def positions(mesh: Mesh) -> Floats:
    found = bulk.get_attribute(mesh, "position")
    return np.zeros((0, 3), dtype=np.float32) if found is None else found


def has(mesh: Mesh, quads: Ints) -> bool:
    return len(mesh.vertices) == quads.max() + 1 and np.array_equal(corner_values(mesh, "vert"), quads.ravel())


def rebuild(mesh: Mesh, points: Floats, quads: Ints) -> None:
    """Replace the mesh's geometry with smooth-shaded quads. Its attributes and vertex groups are lost."""
    mesh.clear_geometry()
    mesh.vertices.add(len(points))
    mesh.loops.add(quads.size)
    mesh.polygons.add(len(quads))
    mesh.polygons.foreach_set("loop_start", np.arange(0, quads.size, 4, dtype=np.int32))
    bulk.set_attribute(mesh, "position", "FLOAT_VECTOR", points)
    bulk.set_attribute(mesh, ".corner_vert", "INT", quads, "CORNER")
    mesh.update(calc_edges=True)


def layers_of(mesh: Mesh, skipped: Collection[str] = ()) -> dict[str, Layer]:
    found = {}
    attribute: Any
    for attribute in mesh.attributes:
        name, domain = attribute.name, attribute.domain
        is_layer = not name.startswith(".") and name not in NOT_LAYERS and name not in skipped
        if name in SEAM_ATTRIBUTES:
            found[SEAMS] = Layer("EDGE", "BOOLEAN", bulk.get(mesh.edges, SEAMS, dtype=bool))
        elif is_layer and (values := bulk.get_attribute(mesh, name, domain)) is not None:
            found[name] = Layer(domain, attribute.data_type, values)
    return {name: layer for name, layer in found.items() if name not in IMPLIED or layer.values.any()}


def write_layer(mesh: Mesh, name: str, layer: Layer) -> None:
    """A layer on edges must have one value for each face corner, which goes to that corner's edge."""
    values: NDArray[Any] = layer.values
    if layer.domain == "EDGE":
        values = np.zeros((len(mesh.edges), *values.shape[1:]), dtype=values.dtype)
        values[corner_values(mesh, "edge")] = layer.values
    if name == SEAMS:
        mesh.edges.foreach_set(SEAMS, values)
    else:
        bulk.set_attribute(mesh, name, layer.kind, values, layer.domain)


def remove_layer(mesh: Mesh, name: str) -> None:
    if name == SEAMS:
        mesh.edges.foreach_set(SEAMS, np.zeros(len(mesh.edges), dtype=bool))
    elif name in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[name])


def rendered_uvs(mesh: Mesh) -> str | None:
    return next((layer.name for layer in mesh.uv_layers if layer.active_render), None)


@contextmanager
def with_roles_of(model: Any, mesh: Mesh) -> Iterator[None]:
    """On leaving the block, give `mesh` the same active and rendered UV maps and colour attributes as `model`."""
    uvs, colors = mesh.uv_layers, mesh.color_attributes
    is_mesh = isinstance(model, Mesh)
    shown, rendered = (getattr(model.uv_layers.active, "name", None), rendered_uvs(model)) if is_mesh else (None, None)
    names = {role: getattr(model.color_attributes, role) if is_mesh else "" for role in COLOR_ROLES}
    yield
    if len(uvs):
        uvs.active = uvs.get(shown or "") or uvs[0]
        (uvs.get(rendered or "") or uvs[0]).active_render = True
    for role, name in names.items():
        setattr(colors, role, name if name in colors else "")
