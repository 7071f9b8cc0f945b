"""The curve as it is displayed, after modifiers or constraints on a result have moved its points."""

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Object

from ...job.polylines import Polylines
from ..sources import deforming
from . import color_modifier, placement
from .stored import stored_on


def moving_modifiers(result: Object) -> list[Any]:
    """The enabled modifiers that may move a curve's points. Geometry Nodes count, because they may do anything."""
    shown = (each for each in result.modifiers if each.show_viewport and each.name != color_modifier.NAME)
    return [each for each in shown if each.type in deforming.MOVING | {"NODES"}] if result.type == "CURVE" else []


def moving_constraints(result: Object) -> list[Any]:
    ours = {placement.CONSTRAINT, placement.TO_CARRIER}
    return [each for each in result.constraints if each.enabled and each.influence and each.name not in ours]


def why_unproven(result: Object) -> str:
    """A message that says why the proven figures do not hold for the displayed curve, or "" if they hold."""
    if movers := moving_modifiers(result):
        return (
            f"The modifier '{movers[0].name}' moves its points, so no radius or clearance is proven for what you see."
        )
    if stored_on(result).surroundings and (movers := moving_constraints(result)):
        return f"The constraint '{movers[0].name}' moves it away from where it was fitted. Put it on the source."
    return ""


def points_in_world(result: Object) -> Polylines | None:
    """The result's points after its constraints and Blender's own deforming modifiers, or None if it has neither."""
    if all(each.type == "NODES" for each in moving_modifiers(result)) and not moving_constraints(result):
        return None
    world = np.array(result.matrix_world, dtype=float)
    drawn = deforming.read_as_drawn(result)
    return replace(drawn, points=drawn.points @ world[:3, :3].T + world[:3, 3])
