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
    """It holds names and numbers only, never Blender's data, which the next evaluation may free."""

    owners: Ints
    """(k,) the session_uid of the object that each is, or that it is an instance in."""
    keys: list[Any]
    """Each one's place among the depsgraph's instances, or an object's name and library."""
    meshes: Ints
    """(k,) equal for those that share a mesh."""
    matrices: Floats
    """(k, 4, 4)"""
    boxes: Floats
    """(k, 2, 3) the lowest and the highest corner in the world."""
    digests: dict[int, tuple[int, int]] = field(default_factory=dict)
    """By mesh."""

    @classmethod
    def of(cls, depsgraph: Depsgraph, collection: Collection | None) -> "Inventory":
        """The visible ones. In a collection, those that are hidden with the eye count too, as stand-ins often are."""
        members = None if collection is None else {obj.session_uid for obj in collection.all_objects}
        rows, sizes = [], dict[int, Floats]()
        for number, instance in enumerate(depsgraph.object_instances):
            obj: Any = instance.object
            owner = (instance.parent if instance.is_instance else obj).original
            if obj.type == "MESH" and instance.is_instance and (members is None or owner.session_uid in members):
                if (mesh := obj.data.as_pointer()) not in sizes:
                    sizes[mesh] = _extremes(quads.positions(obj.data))
                rows.append((owner.session_uid, number, mesh, np.array(instance.matrix_world), sizes[mesh]))
            elif obj.type == "MESH" and members is None and instance.show_self:
                rows.append(_row_of(obj))
        for obj in collection.all_objects if collection else ():
            if obj.type == "MESH" and is_evaluated(obj, depsgraph):
                rows.append(_row_of(obj.evaluated_get(depsgraph)))
        owners, keys, meshes, matrices, local = zip(*rows, strict=True) if rows else [()] * 5
        matrices_array, local_array = np.reshape(matrices, (-1, 4, 4)).astype(float), np.reshape(local, (-1, 2, 3))
        return cls(np.array(owners), list(keys), np.array(meshes), matrices_array, _boxes(matrices_array, local_array))

    def read(self, depsgraph: Depsgraph, rows: Ints) -> Iterator[tuple[int, Any]]:
        """Some of them with their meshes, each of which is valid until the next is asked for."""
        instances = {self.keys[row]: row for row in rows.tolist() if isinstance(self.keys[row], int)}
        for row in (row for row in rows.tolist() if not isinstance(self.keys[row], int)):
            obj = bpy.data.objects[self.keys[row]].evaluated_get(depsgraph)
            # In Edit Mode its data has no vertices.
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
    """A checksum of its shape, and its number of triangles."""
    checksum = zlib.crc32(quads.corner_values(mesh, "vert").data, zlib.crc32(quads.positions(mesh).ravel().data))
    return checksum, len(mesh.loops) - 2 * len(mesh.polygons)


def is_evaluated(obj: Object, depsgraph: Depsgraph) -> bool:
    """Not if it is disabled in viewports, or its collection is disabled or excluded."""
    layer = depsgraph.view_layer
    is_hidden = obj.name in layer.objects and obj.hide_get(view_layer=layer) and not obj.hide_viewport
    return is_hidden or obj.visible_get(view_layer=layer)


def _row_of(obj: Any) -> tuple[Any, ...]:
    original = obj.original
    key = original.name, original.library.filepath if original.library else None
    return (
        original.session_uid,
        key,
        obj.data.as_pointer(),
        np.array(obj.matrix_world),
        _extremes(np.array(obj.bound_box)),
    )


def _extremes(points: Floats) -> Floats:
    return np.array([points.min(axis=0), points.max(axis=0)], dtype=float) if len(points) else np.zeros((2, 3))


def _boxes(matrices: Floats, local: Floats) -> Floats:
    linear = matrices[:, :3, :3]
    centres = np.einsum("kij,kj->ki", linear, local.mean(axis=1)) + matrices[:, :3, 3]
    halves = np.einsum("kij,kj->ki", np.abs(linear), local[:, 1] - local[:, 0]) / 2
    return np.stack([centres - halves, centres + halves], axis=1)
