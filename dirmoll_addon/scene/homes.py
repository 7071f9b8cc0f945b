"""Which collections a new object can go into."""

from collections.abc import Iterable

import bpy
from bpy.types import Collection


def is_open(collection: Collection) -> bool:
    """Blender lets nothing in or out of a collection that is linked or overridden."""
    return collection.is_editable and not collection.override_library


def of(wanted: Iterable[Collection]) -> list[Collection]:
    """Those of the wanted that are open, or else the scene's own."""
    return list(filter(is_open, wanted)) or [bpy.context.scene.collection]
