"""Recordings: a path made from an object's location keys stores each key's frame and view."""

import json

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core.arrays import Floats
from ...core.motion import matching
from .. import bulk, compat
from ..sources.recorded import RECORDING
from .path_spline import PathSpline


def key_frames(obj: Object) -> Floats:
    keyed = [curve.keyframe_points for curve in compat.existing_fcurves(obj) if curve.data_path == "location"]
    return np.unique(np.concatenate([np.zeros(0), *(bulk.get(keys, "co", 2)[:, 0] for keys in keyed)]))


def parent_space(obj: Object) -> Matrix:
    """The matrix from the space of the object's location to the world, for any parent type and any constraints."""
    if obj.parent is None:
        return Matrix.Identity(4)
    return obj.matrix_world @ obj.matrix_local.inverted_safe() @ obj.matrix_parent_inverse


def record(source: Object, obj: Object, rows: Floats) -> None:
    """Store the recording. Each row has a key's position, frame and view, in the source's space."""
    source[RECORDING] = json.dumps({"object": obj.name, "rows": rows.tolist()})


def rides_with(source: Object, obj: Object) -> bool:
    """Whether the source is a recording, and has the same parent as the object."""
    return bool(source.get(RECORDING)) and source.parent == obj.parent


def along(route: PathSpline) -> Floats | None:
    """For each waypoint its recorded frame and view, or NaN if it was added later. None if there is no recording."""
    if not route.source.get(RECORDING):
        return None
    rows = np.array(json.loads(route.source[RECORDING])["rows"])
    found = matching.followed(rows[:, :3], route.places, np.arange(len(rows)))
    table = np.full((len(route.places), rows.shape[1] - 3), np.nan)
    table[found[found >= 0]] = rows[found >= 0, 3:]
    return table
