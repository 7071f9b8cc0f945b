"""Which collections objects are shown in, and which a new object can go into."""

from collections.abc import Iterable

import bpy
from bpy.types import Collection, Object

from . import datablocks


def for_new_object(wanted: Iterable[Collection]) -> list[Collection]:
    """Those of the wanted that take new objects, or else the scene's own."""
    return list(filter(datablocks.is_local, without_physics(wanted))) or [bpy.context.scene.collection]


def of_object(obj: Object) -> list[Collection]:
    return without_physics(obj.users_collection)


def without_physics(collections: Iterable[Collection]) -> list[Collection]:
    """A rigid body world has collections of its own, and a mesh that is put into one starts to fall."""
    physics = {
        collection
        for scene in bpy.data.scenes
        if (world := scene.rigidbody_world)
        for collection in (world.collection, world.constraints)
        if collection not in scene.collection.children_recursive
    }
    return [collection for collection in collections if collection not in physics]
