"""Where the evaluated meshes of a scene are, with their instances. A mesh is read only when a path comes near."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Depsgraph, Object

from ...core.arrays import Floats, Ints
from .. import quads


@dataclass(frozen=True, eq=False)
class Inventory:
    """A row for each mesh or instance. It holds only numbers, because the next evaluation may free Blender's data."""

    owners: Ints
    """(k,) the session_uid of each row's object, or of its instancer if the row is an instance."""
    places: Ints
    """(k,) each row's index in the depsgraph's instances, or −1 if the row is not an instance."""
    meshes: Ints
    """(k,) an identifier that is equal for rows that share a mesh."""
    matrices: Floats
    """(k, 4, 4)"""
    boxes: Floats
    """(k, 2, 3) the lowest and the highest corner in the world."""
    digests: dict[int, tuple[int, int]] = field(default_factory=dict)
    """The digests computed so far, by the identifiers in `meshes`."""

    @classmethod
    def of(cls, depsgraph: Depsgraph, collection: Collection | None) -> "Inventory":
        """List the visible meshes, or those of a collection.

        In a collection, meshes hidden with the eye icon count too, because simplified stand-ins are often hidden.
        """
        members = {obj.session_uid for obj in collection.all_objects} if collection else None
        left_out = set() if collection else _unseen(depsgraph)
        rows, sizes, listed = [], dict[int, Floats](), set[int]()
        for number, instance in enumerate(depsgraph.object_instances):
            obj: Any = instance.object
            owner = (instance.parent if instance.is_instance else obj).original.session_uid
            if obj.type != "MESH" or owner in left_out or (members is not None and owner not in members):
                continue
            if instance.is_instance:
                if (mesh := obj.data.as_pointer()) not in sizes:
                    sizes[mesh] = _extremes(quads.positions(obj.data))
                rows.append((owner, number, mesh, np.array(instance.matrix_world), sizes[mesh]))
            elif instance.show_self or collection:
                rows.append(_row_of(obj))
                listed.add(owner)
        for obj in collection.all_objects if collection else ():
            if obj.type == "MESH" and obj.session_uid not in listed and is_evaluated(obj, depsgraph):
                rows.append(_row_of(obj.evaluated_get(depsgraph)))
        owners, places, meshes, matrices, local = zip(*rows, strict=True) if rows else [()] * 5
        matrices_array, local_array = np.reshape(matrices, (-1, 4, 4)).astype(float), np.reshape(local, (-1, 2, 3))
        return cls(
            np.array(owners), np.array(places), np.array(meshes), matrices_array, _boxes(matrices_array, local_array)
        )

    def read(self, depsgraph: Depsgraph, rows: Ints) -> Iterator[tuple[int, Any]]:
        """Yield these rows with their meshes. Each mesh is valid only until the next is yielded."""
        instances = {int(self.places[row]): row for row in rows.tolist() if self.places[row] >= 0}
        objects = {obj.session_uid: obj for obj in bpy.data.objects} if len(instances) < len(rows) else {}
        for row in (row for row in rows.tolist() if self.places[row] < 0):
            obj = objects[self.owners[row]].evaluated_get(depsgraph)
            # In Edit Mode the evaluated object's data has no vertices.
            yield row, obj.to_mesh() if obj.mode == "EDIT" else obj.data
        for number, instance in zip(range(max(instances, default=-1) + 1), depsgraph.object_instances, strict=False):
            if number in instances:
                yield instances[number], instance.object.data

    def digests_of(self, depsgraph: Depsgraph, rows: Ints) -> list[tuple[int, int]]:
        meshes = self.meshes[rows].tolist()
        unread = {mesh: row for mesh, row in zip(meshes, rows.tolist(), strict=True) if mesh not in self.digests}
        for row, mesh in self.read(depsgraph, np.array([*unread.values()], dtype=np.intp)):
            self.digests[int(self.meshes[row])] = digest_of(mesh)
        return [self.digests[mesh] for mesh in meshes]


def digest_of(mesh: Any) -> tuple[int, int]:
    """A checksum of the mesh's shape, and its number of triangles."""
    checksum = zlib.crc32(quads.corner_values(mesh, "vert").data, zlib.crc32(quads.positions(mesh).ravel().data))
    return checksum, len(mesh.loops) - 2 * len(mesh.polygons)


def is_evaluated(obj: Object, depsgraph: Depsgraph) -> bool:
    """False if the object is disabled in viewports, or its collection is disabled or excluded."""
    layer = depsgraph.view_layer
    is_hidden = obj.name in layer.objects and obj.hide_get(view_layer=layer) and not obj.hide_viewport
    return is_hidden or obj.visible_get(view_layer=layer)


def _unseen(depsgraph: Depsgraph) -> set[int]:
    """The objects to ignore although the depsgraph lists them.

    They are those in hidden collections, and wireframe objects that do not render, such as Boolean cutters.
    """
    objects, shown = depsgraph.view_layer.objects, _shown_in(depsgraph.view_layer.layer_collection)
    wires = (obj for obj in objects if obj.hide_render and obj.display_type in {"WIRE", "BOUNDS"})
    return {obj.session_uid for obj in (*wires, *(set(objects) - shown))}


def _shown_in(layer_collection: Any) -> set[Object]:
    """The objects in unhidden collections. In Local View, `visible_get` would leave out the walls round a path."""
    if layer_collection.hide_viewport:
        return set()
    return set(layer_collection.collection.objects).union(*map(_shown_in, layer_collection.children))


def _row_of(obj: Any) -> tuple[Any, ...]:
    box = _extremes(np.array(obj.bound_box))
    return obj.original.session_uid, -1, obj.data.as_pointer(), np.array(obj.matrix_world), box


def _extremes(points: Floats) -> Floats:
    return np.array([points.min(axis=0), points.max(axis=0)], dtype=float) if len(points) else np.zeros((2, 3))


def _boxes(matrices: Floats, local: Floats) -> Floats:
    linear = matrices[:, :3, :3]
    centres = np.einsum("kij,kj->ki", linear, local.mean(axis=1)) + matrices[:, :3, 3]
    halves = np.einsum("kij,kj->ki", np.abs(linear), local[:, 1] - local[:, 0]) / 2
    return np.stack([centres - halves, centres + halves], axis=1)
