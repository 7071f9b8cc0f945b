"""Small repairs after users delete, duplicate, hide or move our objects with Blender's own tools."""

import bpy
from bpy.types import Collection, Object, ViewLayer

from . import attachment, carrier, index, live
from .stored import is_result, stored_on


def keep_orphans_in_place() -> None:
    """Call before the next evaluation, while a result whose parent was removed still knows where it was."""
    for result in _ours():
        if result.parent is None and stored_on(result).source is None and attachment.CONSTRAINT in result.constraints:
            attachment.release(result)


def tidy_carriers() -> None:
    """Remove the carriers of deleted results, make those of duplicated ones, and keep each with its result."""
    for obj in [obj for obj in bpy.data.objects if carrier.is_carrier(obj) and obj.is_editable]:
        if obj.parent is None or not is_result(obj.parent) or stored_on(obj.parent).carrier != obj:
            carrier.remove(obj)
    ours = _ours()
    homes = _homes() if ours else {}
    for result in ours:
        own = carrier.carrier_of(result)
        if own is None and result in homes:
            live.refresh(result)
        elif own is not None and homes.get(own) != homes.get(result):
            carrier.follow_collections(result, own)


def _homes() -> dict[Object, list[Collection]]:
    """Every object's collections in one pass, where `users_collection` makes a pass for each object."""
    homes: dict[Object, list[Collection]] = {}
    for collection in (*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes)):
        for obj in collection.objects:
            homes.setdefault(obj, []).append(collection)
    return homes


def hide_carriers_with_results(view_layer: ViewLayer) -> None:
    for result in _ours():
        own, hidden = carrier.carrier_of(result), result.hide_get(view_layer=view_layer) or result.hide_viewport
        if own and own.hide_get(view_layer=view_layer) != hidden and own.name in view_layer.objects:
            own.hide_set(hidden, view_layer=view_layer)


def _ours() -> list[Object]:
    return [result for result in index.all_results() if result.is_editable and not stored_on(result).is_newer]
