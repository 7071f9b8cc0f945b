"""Which collections objects are shown in, and which a new object can go into."""

from collections.abc import Iterable
from contextlib import suppress

import bpy
from bpy.types import Collection, Object

from . import datablocks


def for_new_object(wanted: Iterable[Collection]) -> list[Collection]:
    """The wanted collections that can take a new object, or the scene's collection if none can."""
    return list(filter(datablocks.is_local, without_physics(wanted))) or [bpy.context.scene.collection]


def of_object(obj: Object) -> list[Collection]:
    return without_physics(obj.users_collection)


def by_object() -> dict[Object, list[Collection]]:
    """Every object's collections, found in one pass. `users_collection` would make a pass for each object."""
    homes: dict[Object, list[Collection]] = {}
    for collection in (*without_physics(bpy.data.collections), *(scene.collection for scene in bpy.data.scenes)):
        for obj in collection.objects:
            homes.setdefault(obj, []).append(collection)
    return homes


def follow(obj: Object, model: Object) -> None:
    """Move an object into the collections of another."""
    wanted, present = set(of_object(model)), set(of_object(obj))
    if all(map(datablocks.is_local, wanted ^ present)):
        for collection in wanted - present:
            collection.objects.link(obj)
        for collection in present - wanted:
            collection.objects.unlink(obj)


def link_unselected(copy: Object, *, beside: Object) -> None:
    for collection in for_new_object(beside.users_collection):
        collection.objects.link(copy)
    # A copy starts out selected, and can be deselected only if it is in the view layer.
    with suppress(RuntimeError):
        copy.select_set(False)


def without_physics(collections: Iterable[Collection]) -> list[Collection]:
    """Leave out the rigid body world's internal collections, because a mesh that is put into one starts to fall."""
    physics = {
        collection
        for scene in bpy.data.scenes
        if (world := scene.rigidbody_world)
        for collection in (world.collection, world.constraints)
        if collection not in scene.collection.children_recursive
    }
    return [collection for collection in collections if collection not in physics]
