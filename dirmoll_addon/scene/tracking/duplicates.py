"""A result that is duplicated without its source gets a copy of that too, so that it can be placed and edited."""

import re
from contextlib import suppress
from typing import Any, cast

import bpy
from bpy.types import Object
from mathutils import Vector

from .. import collections
from ..results import animation, attachment, cages, index, objects
from ..results.stored import is_result, is_surface, stored_on

CONTROLS = ("object", "target", "origin", "mirror_object", "offset_object", "object_from", "object_to")
"""The properties by which a modifier points at an object."""
NUMBER = re.compile(r"\.\d+$")


def give_sources() -> None:
    """Call when objects have come."""
    copies = [(result, original) for result in index.our_results() if (original := _original_of(result))]
    for result, original in copies:
        if is_surface(result):
            stored_on(result).surface_id = result.name
        if (source := objects.source_of(result)) is None:
            attachment.release(result)
        else:
            copy = _copy_of(source, result, linked=result.data == original.data)
            _follow_copied_controls(copy, _shift_between(original, result))
            _point_at(result, copy)
    if copies:
        index.forget()


def _original_of(result: Object) -> Object | None:
    """A duplicate still points at its original's carrier. That of a surface has the same id, and is younger."""
    stored = stored_on(result)
    original = stored.carrier.parent if stored.carrier else None
    if is_surface(result) and stored.source is not None:
        twins = [each for each in index.dependents_of(stored.source) if stored_on(each).surface_id == stored.surface_id]
        original = min(twins, key=lambda twin: twin.session_uid, default=None)
    if original is None or original == result or result.override_library or not is_result(original):
        return None
    return original if stored_on(original).source == stored.source and result.users_collection else None


def _copy_of(source: Object, result: Object, *, linked: bool) -> Object:
    copy = source.copy()
    if not linked:
        copy.data = source.data.copy()
    for collection in collections.for_new_object(result.users_collection):
        collection.objects.link(copy)
    # Also one that renders, such as a mesh with faces: only the curve was meant to be doubled.
    cages.make_copied(copy, result)
    # A copy is born selected, and only in a view layer can that be undone.
    with suppress(RuntimeError):
        copy.select_set(False)
    if cages.is_auto_hidden(source):
        cages.hide_when_in_the_way(copy)
        cages.hide_if_in_the_way(copy, bpy.context.view_layer)
    return copy


def _follow_copied_controls(source: Object, shift: Vector) -> None:
    """Hooks and other modifiers get the copies of the objects that were duplicated along with the result."""
    selected = bpy.context.view_layer.objects.selected[:]
    for modifier in source.modifiers:
        for name in CONTROLS:
            control = getattr(modifier, name, None)
            if isinstance(control, Object) and control not in selected:
                setattr(modifier, name, next((obj for obj in selected if _is_copy(obj, control, shift)), control))


def _is_copy(obj: Object, original: Object, shift: Vector) -> bool:
    """Blender does not say what a duplicate was made from. It has the same place, and name but for a number."""
    place = original.matrix_world.translation + shift
    is_there = (obj.matrix_world.translation - place).length <= 1e-5 * max(place.length, shift.length, 1.0)
    return is_there and obj.type == original.type and NUMBER.sub("", obj.name) == NUMBER.sub("", original.name)


def _shift_between(original: Object, result: Object) -> Vector:
    """In the world. A duplicate's constraint still holds it on the original's source, so only its location tells."""
    space = original.matrix_world @ original.matrix_basis.inverted_safe()
    return space.to_3x3() @ (result.location - original.location)


def _point_at(result: Object, source: Object) -> None:
    """Its own transform stays, because it may be on the mouse already."""
    stored, inverse = stored_on(result), result.matrix_parent_inverse.copy()
    result.parent, result.matrix_parent_inverse = source, inverse
    for name in {attachment.CONSTRAINT, attachment.PIVOT}.intersection(result.constraints.keys()):
        cast(Any, result.constraints[name]).target = source
    objects.own_data(result)
    objects.set_source(result, source)
    stored.source_homes = objects.collection_names(collections.of_object(source))
    animation.follow(source, result)
