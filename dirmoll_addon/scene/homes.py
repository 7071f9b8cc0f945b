"""Which collections a new object can go into."""

from collections.abc import Iterable

import bpy
from bpy.types import Collection

from . import blocks


def of(wanted: Iterable[Collection]) -> list[Collection]:
    """Those of the wanted that take new objects, or else the scene's own."""
    return list(filter(blocks.is_local, wanted)) or [bpy.context.scene.collection]
