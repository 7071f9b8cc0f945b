"""A result that is duplicated without its source gets a copy of that too, so that it can be placed and edited."""

from contextlib import suppress
from typing import Any, cast

import bpy
from bpy.types import Object

from .. import homes
from . import animation, attachment, cages, index, objects
from .stored import is_result, is_surface, stored_on


def give_sources() -> None:
    """Call when objects have come."""
    copies = [(result, original) for result in index.our_results() if (original := _original_of(result))]
    for result, original in copies:
        if is_surface(result):
            stored_on(result).surface_id = result.name
        if (source := objects.source_of(result)) is None:
            attachment.release(result)
        else:
            _point_at(result, _copy_of(source, result, linked=result.data == original.data))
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
    for collection in homes.of(result.users_collection):
        collection.objects.link(copy)
    # Also one that renders, such as a mesh with faces: only the curve was meant to be doubled.
    cages.make_copied(copy)
    # A copy is born selected, and only in a view layer can that be undone.
    with suppress(RuntimeError):
        copy.select_set(False)
    if cages.is_put_away(source):
        cages.hide_when_in_the_way(copy)
        cages.put_away(copy, bpy.context.view_layer)
    return copy


def _point_at(result: Object, source: Object) -> None:
    """Its own transform stays, because it may be on the mouse already."""
    stored, inverse = stored_on(result), result.matrix_parent_inverse.copy()
    result.parent, result.matrix_parent_inverse = source, inverse
    for name in {attachment.CONSTRAINT, attachment.PIVOT}.intersection(result.constraints.keys()):
        cast(Any, result.constraints[name]).target = source
    objects.own_data(result)
    objects.set_source(result, source)
    stored.source_homes = objects.homes_named(source.users_collection)
    animation.follow(source, result)
