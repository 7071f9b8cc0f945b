"""The meshes of a scene as obstacles for a path. They are cached until the depsgraph reports a change."""

import zlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Depsgraph, Object

from ...core.arrays import Floats, Ints
from ...core.errors import listed
from ...core.model.obstacles import REACH
from ...job.surroundings import Surroundings
from .. import drivers, splines
from .distances import MeshDistances, overlapping
from .inventory import Inventory, is_evaluated

SOLID = {"MESH", "CURVE", "SURFACE", "FONT", "META"}
"""The kinds of object that can have faces."""


@dataclass(eq=False)
class Obstacles:
    """The obstacles of one path."""

    distances: MeshDistances
    own: set[int]
    """The session_uids of the path's own objects, which do not count as obstacles."""
    members: set[int] | None
    """The session_uids of the objects in the obstacle collection, or None if no collection is chosen."""
    remarks: list[str]
    detours: dict[Any, dict[Any, Any]] = field(default_factory=dict)
    asked: Floats = field(default_factory=lambda: np.array([[np.inf] * 3, [-np.inf] * 3]))
    """(2, 3) a box round all the space that the distance queries so far depend on."""
    asked_digest: int | None = None
    """The digest of the obstacles in `asked`, or None if that box has grown since the last digest."""

    def at(self, depsgraph: Depsgraph, points: Floats, reach: float) -> Floats:
        low, high = points.min(axis=0) - reach, points.max(axis=0) + reach
        if (low < self.asked[0]).any() or (high > self.asked[1]).any():
            self.asked = np.array([np.minimum(self.asked[0], low), np.maximum(self.asked[1], high)])
            self.asked_digest = None
        return self.distances.at(depsgraph, points, reach)

    def surroundings(
        self, depsgraph: Depsgraph, clearance: float, origin: Floats, normal: Floats | None, ground: Any = ()
    ) -> Surroundings:
        """The surroundings for points relative to `origin`. With a `normal`, the curve is in the plane normal to it.

        Cached detours are valid for one ground only, which `ground` identifies by its record.
        """
        onto = np.eye(3) if normal is None else np.eye(3) - np.outer(normal, normal)
        if (space := (origin.tobytes(), onto.tobytes(), *ground)) not in self.detours:
            self.detours = {space: {}}
        return Surroundings(
            lambda points: self.at(depsgraph, points @ onto + origin, REACH * clearance), self.detours[space]
        )

    def digest(self, depsgraph: Depsgraph, box: Floats) -> int:
        """A checksum of the obstacles in a box. It stays the same when the file is reopened."""
        inventory, rows = self.distances.inventory, self._rows_in(box)
        shapes = np.array(inventory.digests_of(depsgraph, rows), dtype=float).reshape(-1, 2)
        table = np.column_stack([shapes, inventory.matrices[rows].reshape(-1, 16).round(5) + 0.0])[shapes[:, 1] > 0]
        digest = zlib.crc32(table[np.lexsort(table.T)].tobytes())
        if np.array_equal(box, self.asked):
            self.asked_digest = digest
        return digest

    def is_changed_by(self, obj: Any) -> bool:
        """Whether an update of this evaluated object may have changed the obstacles."""
        uid = obj.original.session_uid
        # An object in the collection may instance its children, so the parent counts too.
        family = {each.session_uid for each in (obj.original, obj.original.parent) if each}
        if uid in self.own or (self.members is not None and family.isdisjoint(self.members)):
            return False
        may_have_faces = obj.type in SOLID and (obj.type != "CURVE" or splines.has_surface(obj.data))
        return may_have_faces or obj.is_instancer or bool(obj.modifiers) or uid in self.distances.inventory.owners

    def take_over(self, earlier: "Obstacles", depsgraph: Depsgraph) -> None:
        """Keep the earlier detours if no obstacle has changed in the box that they depend on."""
        if earlier.asked_digest == self.digest(depsgraph, earlier.asked):
            self.detours, self.asked, self.asked_digest = earlier.detours, earlier.asked, earlier.asked_digest

    def _rows_in(self, box: Floats) -> Ints:
        return self.distances.rows[overlapping(self.distances.boxes, *box)]


class _Known:
    inventories: dict[Any, Inventory] = {}
    by_path: dict[Any, Obstacles] = {}
    outdated: dict[Any, Obstacles] = {}
    visible: set[int] = set()


def forget() -> None:
    _Known.inventories, _Known.by_path, _Known.outdated = {}, {}, _Known.by_path or _Known.outdated


def depsgraph_for(source: Object) -> Depsgraph:
    """The evaluated depsgraph of a scene that contains the source."""
    if source.name in bpy.context.scene.objects or not source.users_scene:
        return bpy.context.evaluated_depsgraph_get()
    layer = source.users_scene[0].view_layers[0]
    layer.update()
    return layer.depsgraph


def around(
    depsgraph: Depsgraph,
    collection: Collection | None,
    path: Hashable = None,
    own_objects: Callable[[], set[int]] = set,
) -> Obstacles:
    """A path's obstacles: the meshes in `collection`, or all visible meshes if it is None, except the path's own."""
    place = depsgraph.as_pointer(), collection.session_uid if collection else 0
    if place not in _Known.inventories:
        _Known.inventories[place], _Known.visible = Inventory.of(depsgraph, collection), _visible(depsgraph)
    if (key := (*place, path)) not in _Known.by_path:
        inventory, own = _Known.inventories[place], own_objects()
        rows = np.flatnonzero(~np.isin(inventory.owners, list(own)))
        members = {obj.session_uid for obj in collection.all_objects} if collection else None
        remarks = _remarks(set(inventory.owners[rows].tolist()), own, collection, depsgraph)
        _Known.by_path[key] = Obstacles(MeshDistances(inventory, rows), own, members, remarks)
        if earlier := _Known.outdated.pop(key, None):
            _Known.by_path[key].take_over(earlier, depsgraph)
    return _Known.by_path[key]


def have_changed(depsgraph: Depsgraph, updated: list[Object]) -> bool:
    """Whether an update may have changed obstacles, which clears the cache. `updated` were moved or reshaped."""
    known = _Known.by_path.values()
    is_changed = depsgraph.id_type_updated("COLLECTION") or any(
        not known or any(each.is_changed_by(obj) for each in known) for obj in updated
    )
    # Hiding an object updates the scene and no object, just as selecting one does.
    if is_changed or (not updated and depsgraph.id_type_updated("SCENE") and _visible(depsgraph) != _Known.visible):
        forget()
        return True
    return False


def _visible(depsgraph: Depsgraph) -> set[int]:
    layer = depsgraph.view_layer
    return {obj.session_uid for obj in layer.objects if obj.visible_get(view_layer=layer)}


def _remarks(owners: set[int], own: set[int], collection: Collection | None, depsgraph: Depsgraph) -> list[str]:
    """Warnings where the proven clearance covers less than a user would expect."""
    objects = [obj for obj in (collection.all_objects if collection else depsgraph.scene.objects) if obj.type in SOLID]
    others = [obj for obj in objects if collection and obj.session_uid not in own and obj.session_uid not in owners]
    disabled = [obj for obj in others if not is_evaluated(obj, depsgraph)]
    animated = [obj for obj in objects if obj.session_uid in owners and drivers.is_animated(obj)]
    found = {
        "These obstacles are disabled or excluded, so they do not count": disabled,
        "These obstacles are animated, and count only where they are on the frame of the last update": animated,
    }
    remarks = [
        f"{text}: {listed([repr(obj.name) for obj in named[:3]], len(named))}" for text, named in found.items() if named
    ]
    where = f"The collection '{collection.name}' has no meshes" if collection else "There are no visible meshes"
    return remarks if owners else [*remarks, f"{where} to keep clear of"]
