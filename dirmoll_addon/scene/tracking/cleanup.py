"""Small repairs after users delete, duplicate, hide or move our objects with Blender's own tools."""

import bpy
from bpy.types import Collection, Object, ViewLayer

from ..collections import without_physics
from ..properties import FORMAT_VERSION
from ..results import attachment, cages, carrier, index, manual_edits, objects, placement
from ..results.stored import is_result, is_surface, stored_on
from . import live, transforms


def keep_orphans_in_place() -> None:
    """Call before the next evaluation, while a result whose parent was removed still knows where it was."""
    for result in index.our_results():
        if result.parent is None and stored_on(result).source is None and attachment.CONSTRAINT in result.constraints:
            attachment.release(result)


def is_converted(obj: Object) -> bool:
    """Whether it was a result until Blender converted it to another type."""
    return not is_result(obj) and 0 < stored_on(obj).version <= FORMAT_VERSION


def detach_joined() -> None:
    """Call when objects have come or gone. A result that gained parts at that moment had others joined into it."""
    joined = [
        result
        for result in index.our_results()
        if result.mode != "EDIT"
        and not result.override_library
        and manual_edits.part_count(result) > stored_on(result).spline_count
    ]
    if not joined:
        return
    for result in joined:
        objects.detach(result)
    index.forget()
    # The results that went into it still stand in for their sources.
    in_use = {stored_on(result).source for result in index.all_results() if result.users_collection}
    for obj in bpy.data.objects:
        if cages.is_cage(obj) and obj not in in_use:
            cages.make_permanent(obj)


def tidy() -> None:
    """Free converted results, give sources back that have no result, and keep carriers and results together."""
    editable = [obj for obj in bpy.data.objects if obj.is_editable]
    for converted in filter(is_converted, editable):
        cages.make_permanent(stored_on(converted).source)
        placement.release(converted, stored_on(converted).source)
        converted.property_unset("dirmoll")
    homes = _homes() if index.source_uids() else {}
    in_use = {stored_on(result).source for result in index.all_results() if result in homes}
    needed = {stored_on(result).source for result in index.all_results()}
    for obj in editable:
        if cages.is_copied(obj) and obj not in needed and not obj.children:
            bpy.data.objects.remove(obj)
        elif cages.is_cage(obj) and obj not in in_use:
            cages.restore(obj)
        elif carrier.is_carrier(obj) and not (is_result(obj.parent) and stored_on(obj.parent).carrier == obj):
            carrier.dismiss(obj)
    for result in index.our_results():
        _keep_together(result, homes)
        transforms.follow_keys(result)


def _keep_together(result: Object, homes: dict[Object, list[Collection]]) -> None:
    stored, own = stored_on(result), carrier.carrier_of(result)
    source_homes = objects.collection_names(homes.get(stored.source, ()))
    moved = result in homes and source_homes not in ("", stored.source_homes)
    if moved:
        stored.source_homes = source_homes
        attachment.follow_collections(result, stored.source)
    if own is None and result in homes and not is_surface(result):
        live.refresh(result)
    elif own is not None and (moved or homes.get(own) != homes.get(result)):
        attachment.follow_collections(own, result)


def _homes() -> dict[Object, list[Collection]]:
    """Every object's collections in one pass, where `users_collection` makes a pass for each object."""
    homes: dict[Object, list[Collection]] = {}
    for collection in (*without_physics(bpy.data.collections), *(scene.collection for scene in bpy.data.scenes)):
        for obj in collection.objects:
            homes.setdefault(obj, []).append(collection)
    return homes


def follow_hiding(view_layer: ViewLayer) -> None:
    """Hide carriers with their results, and the cages that are in the way."""
    for result in index.our_results():
        if source := stored_on(result).source:
            cages.hide_if_in_the_way(source, view_layer)
        own, hidden = carrier.carrier_of(result), result.hide_get(view_layer=view_layer) or result.hide_viewport
        if own and own.hide_get(view_layer=view_layer) != hidden and own.name in view_layer.objects:
            own.hide_set(hidden, view_layer=view_layer)
