"""The curve that is seen, where modifiers on a result move its points."""

from typing import Any

from bpy.types import Object

from ..sources import deforming
from . import color_modifier


def moving_modifiers(result: Object) -> list[Any]:
    """Geometry Nodes count, because they may do anything."""
    shown = (each for each in result.modifiers if each.show_viewport and each.name != color_modifier.NAME)
    return [each for each in shown if each.type in deforming.MOVING | {"NODES"}] if result.type == "CURVE" else []
