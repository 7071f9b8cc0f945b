"""The command's obstacles from a mesh file."""

import hashlib
from pathlib import Path
from typing import cast

import bpy
import numpy as np
from bpy.types import Collection

from ..core.errors import errors_at
from ..job.surroundings import Surroundings
from ..scene import files, obstacles
from .request import Request

MARK = "dirmoll_obstacles"


def imported(request: Request) -> Collection:
    """Into the open file, unless an earlier run has put the same meshes there."""
    path, up_axis = cast(Path, request.obstacle_file), request.up_axis or "Z"
    with path.open("rb") as file:
        digest = f"{hashlib.file_digest(file, 'sha256').hexdigest()} {up_axis}"
    known = (each for each in bpy.context.scene.collection.children_recursive if each.get(MARK) == digest)
    with errors_at(f"--obstacles {path}"):
        collection = next(known, None) or files.import_meshes(path, up_axis)
    collection[MARK] = digest
    return collection


def surroundings(request: Request) -> Surroundings:
    """For paths that never become Blender's objects, and so keep their double precision."""
    files.start_empty()
    collection, depsgraph = imported(request), bpy.context.evaluated_depsgraph_get()
    seen = obstacles.around(depsgraph, collection)
    return seen.surroundings(depsgraph, request.settings["clearance"], np.zeros(3), None)
