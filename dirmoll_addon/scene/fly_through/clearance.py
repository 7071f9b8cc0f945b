"""The clearance that the Path from Objects button chooses to suit the selected cameras."""

import bpy
import numpy as np
from bpy.types import Object

from ...core.arrays import Floats
from ...job.settings import Settings
from .. import obstacles
from ..results.surroundings import block_for, obstacles_for

USUAL_METRES = 0.3
"""A camera that keeps this far from a wall has some of the room in view, and still fits through a door."""
DISTANCE_SHARE, NEAREST_SHARE, LEG_SHARE = 0.15, 0.8, 1 / 8
SMALLER = (1.0, 0.6, 0.35)


def choices_for(source: Object, places: Floats, settings: Settings) -> list[float]:
    """The clearances to try, from the best to the smallest. Empty if no mesh is near the places."""
    depsgraph, legs = obstacles.depsgraph_for(source), np.linalg.norm(np.diff(places, axis=0), axis=1)
    seen = obstacles_for(source, block_for("obstacles", settings), depsgraph)
    distances = seen.distances.at(depsgraph, places, float(legs.max()))
    nearest, typical, leg = float(distances.min()), float(np.median(distances)), float(np.median(legs[legs > 0]))
    if nearest >= legs.max():
        return []
    # Scale with the scene: cameras high over a town stay well above it, and cameras on a table pass close to things.
    best = max(USUAL_METRES / bpy.context.scene.unit_settings.scale_length, DISTANCE_SHARE * typical)
    best = min(best, max(LEG_SHARE * leg, typical / 2))
    # One camera that touches a surface must not shrink the clearance to nothing.
    best = max(min(best, NEAREST_SHARE * nearest), best * SMALLER[-1])
    return [float(f"{best * share:.2g}") for share in SMALLER]
