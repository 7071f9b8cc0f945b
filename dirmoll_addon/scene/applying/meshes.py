"""Applying to a mesh. The smooth chains are added, the followed edges are removed, and all else stays as it is.

A vertex where a chain meets other edges is a *joint*. It is kept, and reused as the curve's sample there.
"""

from typing import Any

import bmesh
import numpy as np
from bpy.types import Object

from ...core.arrays import Flags, Ints
from ...core.errors import DirmollError
from .. import bulk
from ..sources.meshes import followed_edges
from . import attributes
from .resampling import Resampling


def check(source: Object, resampling: Resampling) -> None:
    mesh: Any = source.data
    followed = followed_edges(source, resampling.edge_attribute)
    on_faces = followed & ~bulk.get(mesh.edges, "is_loose", dtype=bool)
    if on_faces.any():
        raise DirmollError(
            f"edge {on_faces.argmax()} belongs to a face, and Apply replaces only loose edges. Use Detach instead"
        )
    joints, smoothed = _joints(mesh, followed, resampling), resampling.smoothed
    displaced = _joint_of_samples(joints, resampling)[smoothed.samples.vertex_index] != resampling.elements
    lost = joints & (displaced | smoothed.curves.given.dropped)
    if lost.any():
        raise DirmollError(
            f"vertex {resampling.elements[lost.argmax()]} joins other edges, but the smooth curve leaves it out. "
            "Lower Simplify or the Merge Distance, or use Detach"
        )


def write(source: Object, resampling: Resampling) -> Ints:
    mesh: Any = source.data
    followed = followed_edges(source, resampling.edge_attribute)
    attributes.remove(mesh, resampling.edge_attribute)
    points, edges = attributes.read(mesh, "POINT"), attributes.read(mesh, "EDGE")
    old_count, old_edges = len(mesh.vertices), edges[".edge_verts"]

    number = _joint_of_samples(_joints(mesh, followed, resampling), resampling)
    is_new = number < 0
    number[is_new] = old_count + np.arange(is_new.sum())
    samples = attributes.resampled(mesh, points, resampling)
    points["position"][number[~is_new]] = samples["position"][~is_new]
    steps = resampling.dense.edges()
    under = _edges_under(steps[:, 0], old_edges, followed, resampling)
    new_edges = {name: values[under] for name, values in edges.items()} | {".edge_verts": number[steps]}
    skin = _skin(mesh, resampling, is_new)

    mesh.vertices.add(int(is_new.sum()))
    mesh.edges.add(len(steps))
    attributes.write(mesh, "POINT", attributes.extended(points, {n: v[is_new] for n, v in samples.items()}))
    attributes.write(mesh, "EDGE", attributes.extended(edges, new_edges))
    for name, values in skin.items():
        mesh.skin_vertices[0].data.foreach_set(name, values.ravel())
    _add_weights(source, resampling, is_new, old_count)
    _remove_edges(mesh, np.flatnonzero(followed))

    stays = np.ones(old_count + is_new.sum(), dtype=bool)
    stays[old_edges[followed]] = False
    stays[old_edges[~followed]] = stays[number[steps]] = True
    return np.concatenate([np.arange(old_count), resampling.nearest[is_new]])[stays]


def remove_marks(source: Object) -> None:
    attributes.remove_marks(source.data)


def _joints(mesh: Any, followed: Flags, resampling: Resampling) -> Flags:
    """Whether each point of the smoothed polylines is a joint."""
    is_joint = np.bincount(resampling.elements, minlength=len(mesh.vertices)) > 1
    is_joint[bulk.get(mesh.edges, "vertices", 2, np.int32)[~followed]] = True
    return is_joint[resampling.elements]


def _joint_of_samples(joints: Flags, resampling: Resampling) -> Ints:
    """For each sample, the joint that is reused for it, or -1."""
    found = np.full(len(resampling.dense.points), -1)
    found[resampling.smoothed.samples.vertex_index[joints]] = resampling.elements[joints]
    return found


def _edges_under(samples: Ints, edges: Ints, followed: Flags, resampling: Resampling) -> Ints:
    """The old edge on which each sample lies. In a gap between joined pieces, an edge at the vertex before it."""
    numbers = np.flatnonzero(followed)
    ends = edges[numbers].astype(np.int64)
    keys = np.concatenate([ends[:, 0] << 32 | ends[:, 1], ends[:, 1] << 32 | ends[:, 0]])
    order = np.argsort(keys)
    keys, numbers = keys[order], np.tile(numbers, 2)[order]
    before, after = (resampling.elements[inputs[samples]].astype(np.int64) for inputs in resampling.between[:2])
    last_of_before = np.searchsorted(keys, (before + 1) << 32) - 1
    return numbers[np.minimum(np.searchsorted(keys, before << 32 | after), last_of_before)]


def _skin(mesh: Any, resampling: Resampling, is_new: Flags) -> dict[str, Any]:
    """The Skin modifier's data, which is not stored as attributes, for the old vertices and then the new ones."""
    if not len(mesh.skin_vertices):
        return {}
    data = mesh.skin_vertices[0].data
    old = {name: bulk.get(data, name, dtype=bool) for name in ("use_loose", "use_root")}
    old["radius"] = bulk.get(data, "radius", 2)
    roots = np.zeros(len(is_new), dtype=bool)
    roots[resampling.smoothed.samples.vertex_index[old["use_root"][resampling.elements]]] = True
    new = {name: resampling.values(old[name]) for name in ("radius", "use_loose")} | {"use_root": roots}
    return attributes.extended(old, {name: values[is_new].astype(old[name].dtype) for name, values in new.items()})


def _add_weights(source: Object, resampling: Resampling, is_new: Flags, old_count: int) -> None:
    """Give the new vertices their weights one by one, because Blender has no bulk access to vertex groups."""
    mesh: Any = source.data
    if not source.vertex_groups:
        return
    weights: dict[int, dict[int, float]] = {group.index: {} for group in source.vertex_groups}
    for vertex in np.unique(resampling.elements).tolist():
        for member in mesh.vertices[vertex].groups:
            weights.get(member.group, {})[vertex] = member.weight
    for group in source.vertex_groups:
        old = np.zeros(old_count)
        old[list(weights[group.index])] = list(weights[group.index].values())
        new = resampling.values(old)[is_new]
        for rank in np.flatnonzero(new).tolist():
            group.add([old_count + rank], new[rank], "REPLACE")


def _remove_edges(mesh: Any, numbers: Ints) -> None:
    """Remove these edges, and the vertices that no other edge uses."""
    edited = bmesh.new()
    edited.from_mesh(mesh)
    edges = np.fromiter(edited.edges, dtype=object, count=len(edited.edges))
    bmesh.ops.delete(edited, geom=edges[numbers].tolist(), context="EDGES")
    edited.to_mesh(mesh)
    edited.free()
    mesh.update()
