"""The curve that is seen, where modifiers on a result move its points."""

from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Floats
from ...job.settings import Settings
from ..sources import deforming
from . import color_modifier


def moving_modifiers(result: Object) -> list[Any]:
    """Geometry Nodes count, because they may do anything."""
    shown = (each for each in result.modifiers if each.show_viewport and each.name != color_modifier.NAME)
    return [each for each in shown if each.type in deforming.MOVING | {"NODES"}] if result.type == "CURVE" else []


def points_in_world(result: Object) -> Floats | None:
    """Its points after Blender's own deforming modifiers, or None if it has none."""
    if all(each.type == "NODES" for each in moving_modifiers(result)):
        return None
    world = np.array(result.matrix_world, dtype=float)
    return deforming.read_curve(result, Settings(), deforming.MOVING).points @ world[:3, :3].T + world[:3, 3]
