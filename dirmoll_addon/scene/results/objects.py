"""What curve and surface results share: creating the object, finding and following its source, and detaching it."""

import json
from collections.abc import Iterable

import bpy
import numpy as np
from bpy.types import Collection, Curve, Mesh, Object

from ...core.arrays import Floats
from ...core.errors import DirmollError, errors_at
from .. import collections, datablocks, sources
from ..properties import FORMAT_VERSION, quietly
from . import animation, appearance, cages, carrier, color_modifier, index, placement, surface_colors
from .stored import is_surface, stored_on

NEWER = "it was made by a newer Dirmoll and is left as it is. Update the add-on to change it"
NO_SOURCE = "its source is gone from the scene, so it keeps its last shape. Pick a new source, or Detach it"


def new(source: Object, data: Curve | Mesh) -> Object:
    result = bpy.data.objects.new(f"{source.name} Smooth", data)
    for collection in collections.for_new_object(source.users_collection):
        collection.objects.link(result)
    stored_on(result).version = FORMAT_VERSION
    set_source(result, source)
    cages.copy_visibility(source, result)
    return result


def set_source(result: Object, source: Object) -> None:
    with quietly():
        stored_on(result).source = source


def source_of(result: Object) -> Object | None:
    """The result's source, or None if it has none or the source was deleted.

    Deleting a source only unlinks it from its collections, because the result still points at it.
    """
    source = stored_on(result).source
    return source if source is not None and source.users_collection else None


def attached_source(result: Object) -> Object | None:
    """The result's source, even if deleted. None if it was just picked and the result has not yet moved to it."""
    source = stored_on(result).source
    return source if source is not None and placement.is_attached(result, source) else None


def required_source(result: Object) -> Object:
    source = source_of(result)
    if source is None:
        raise DirmollError(f"'{result.name}': {NO_SOURCE}")
    return source


def is_writable(result: Object) -> bool:
    return result.is_editable and datablocks.is_local(result.data)


def check_writable(result: Object) -> None:
    with errors_at(f"'{result.name}'"):
        if stored_on(result).is_newer:
            raise DirmollError(NEWER)
        if not is_writable(result):
            raise DirmollError("it is linked from a library. Change it there, or make it local")


def follow(source: Object, result: Object, look: str) -> None:
    """Give the result its source's appearance and animation, and also its transform if the source is new."""
    stored = stored_on(result)
    is_new = not placement.is_attached(result, source)
    if stored.look != look:
        appearance.copy_changes(source, result.data, stored.look)
    stored.look, stored.source_landmarks = look, json.dumps(sources.landmarks(source).tolist())
    animation.follow(source, result)
    if is_new:
        stored.source_homes = collection_names(collections.of_object(source))
        placement.attach(result, source)


def stretch_for(source: Object, result: Object | None, *, in_world_axes: bool = False) -> Floats:
    """The source's scale and shear as a matrix. With `in_world_axes` it includes the rotation as well.

    Without `in_world_axes`, the result's stored matrix is kept if it differs only by the rounding that rotating an
    object causes.
    """
    stretch = sources.stretch_of(source).astype(np.float32).astype(float)
    if in_world_axes:
        return np.array(source.matrix_world, dtype=float)[:3, :3]
    if result is None:
        return stretch
    known = np.array(stored_on(result).stretch[:]).reshape(3, 3)
    return known if np.abs(known - stretch).max() <= 1e-6 * np.abs(stretch).max() else stretch


def collection_names(collections: Iterable[Collection]) -> str:
    return "\n".join(sorted(collection.name_full for collection in collections))


def detach(result: Object) -> None:
    """Turn the result into a plain curve or mesh. If it was the source's only result, the source stays a cage."""
    source = stored_on(result).source
    if source is not None and index.dependents_of(source) == [result]:
        cages.make_permanent(source)
    make_plain(result)


def make_plain(obj: Object) -> None:
    """Remove all of Dirmoll's data from a result, or from an object that was converted from a result."""
    if is_surface(obj):
        surface_colors.remove(obj)
    color_modifier.remove(obj)
    placement.release(obj)
    own = stored_on(obj).carrier
    obj.property_unset("dirmoll")
    index.forget()
    if own is not None and all(stored_on(other).carrier != own for other in index.all_results()):
        carrier.dismiss(own)
