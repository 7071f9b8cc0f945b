"""A duplicated result gets a source and a carrier of its own, so that it can be placed and edited by itself."""

import re
from typing import Any

import bpy
from bpy.types import Object
from mathutils import Vector

from .. import collections, datablocks
from ..results import cages, carrier, index, objects, placement
from ..results.stored import is_surface, stored_on

CONTROLS = ("object", "target", "origin", "mirror_object", "offset_object", "object_from", "object_to")
"""The properties by which a modifier points at an object."""
NUMBER = re.compile(r"\.\d+$")


def separate() -> bool:
    """Give duplicated results their own data, and return whether there were any.

    A duplicate is recognised by having its original's carrier, or the same surface id and source.
    """
    oldest: dict[Any, Object] = {}
    changed = False
    for result in sorted(index.all_results(), key=lambda each: (datablocks.is_local(each), each.session_uid)):
        stored = stored_on(result)
        family = (stored.source, stored.surface_id) if is_surface(result) else stored.carrier or result
        original, is_linked = oldest.setdefault(family, result), oldest.setdefault(result.data, result) != result
        if not (datablocks.is_local(result) and index.is_ours(result)):
            continue
        if is_linked:
            result.data, stored.shared_data = result.data.copy(), None
        if original != result:
            _separate(result, original, is_linked)
        changed |= is_linked or original != result
    index.forget()
    return changed


def follow_single_user(result: Object, source: Object) -> bool:
    """Pass Make Single User on from a result to its source. Return whether the source got its own data.

    A result never shares its data, so Blender would find nothing to do. So while the source's data is shared, the
    result's `shared_data` points at the result's own data, as a second user. Make Single User then gives the result a
    copy, which is detected here.
    """
    is_asked = stored_on(result).shared_data not in (None, result.data) and _shares_data(source)
    if is_asked:
        source.data = source.data.copy()
    for each in index.our_results() if is_asked else [result]:
        stored = stored_on(each)
        wanted = each.data if datablocks.is_local(each) and _shares_data(stored.source) else None
        if stored.shared_data != wanted:
            stored.shared_data = wanted
    return is_asked


def _shares_data(source: Object | None) -> bool:
    return source is not None and source.is_editable and datablocks.is_shared(source.data)


def _separate(result: Object, original: Object, is_linked: bool) -> None:
    stored, source = stored_on(result), objects.source_of(result)
    stored.shared_data = None
    if is_surface(result):
        stored.surface_id = f"{result.name} {result.session_uid}"
    else:
        carrier.give_copy(result)
    if source is not None and source == stored_on(original).source and result.users_collection:
        copy = _copy_of(source, result, linked=is_linked)
        _follow_copied_controls(copy, _shift_between(original, result))
        objects.set_source(result, copy)
        if constraint := placement.constraint_of(result):
            constraint.target = copy
        stored.source_homes = objects.collection_names(collections.of_object(copy))


def _copy_of(source: Object, result: Object, *, linked: bool) -> Object:
    copy = source.copy()
    if not linked:
        copy.data = source.data.copy()
    collections.link_unselected(copy, beside=result)
    # Even a source that renders, such as a mesh with faces, becomes a cage: the user duplicated only the result.
    cages.make_copied(copy, result)
    return copy


def _follow_copied_controls(source: Object, shift: Vector) -> None:
    """Point the source's modifiers, such as hooks, at the copies of objects that were duplicated with the result."""
    selected = bpy.context.view_layer.objects.selected[:]
    for modifier in source.modifiers:
        for name in CONTROLS:
            control = getattr(modifier, name, None)
            if isinstance(control, Object) and control not in selected:
                setattr(modifier, name, next((obj for obj in selected if _is_copy(obj, control, shift)), control))


def _is_copy(obj: Object, original: Object, shift: Vector) -> bool:
    """Whether `obj` looks like a duplicate of `original`, which Blender does not record.

    A duplicate has the same type, the same position after `shift`, and the same name apart from its number.
    """
    place = original.matrix_world.translation + shift
    is_there = (obj.matrix_world.translation - place).length <= 1e-5 * max(place.length, shift.length, 1.0)
    return is_there and obj.type == original.type and NUMBER.sub("", obj.name) == NUMBER.sub("", original.name)


def _shift_between(original: Object, result: Object) -> Vector:
    """How far the duplicate was moved, in world space.

    It compares `location`, because a constraint may still hold the duplicate on the original's source.
    """
    space = original.matrix_world @ original.matrix_basis.inverted_safe()
    return space.to_3x3() @ (result.location - original.location)
