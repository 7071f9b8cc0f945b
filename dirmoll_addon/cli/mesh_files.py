"""The command's obstacles and ground from mesh files."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object

from ..core.errors import DirmollError, errors_at
from ..job.surroundings import OPEN_SPACE, Surroundings
from ..scene import files, obstacles
from ..scene.ground import Ground
from .request import Request

MARK = "dirmoll_mesh_file"


def imported(request: Request) -> dict[str, Any]:
    """Import the mesh files. Return the obstacles' collection and the ground object, by the name of their setting."""
    found: dict[str, Any] = {}
    for name, path in request.mesh_files.items():
        with errors_at(f"--{name} {path}"):
            collection = _collection_for(path, request.up_axis or "Z")
            found[name] = _only_mesh(collection) if name == "ground" else collection
    return found


def surroundings(request: Request) -> Surroundings:
    """The obstacles and the ground for paths that never become Blender objects, and so keep their double precision."""
    files.start_empty()
    blocks, found = imported(request), OPEN_SPACE
    depsgraph, ground = bpy.context.evaluated_depsgraph_get(), blocks.get("ground")
    if "obstacles" in blocks:
        seen = obstacles.around(depsgraph, blocks["obstacles"], None, lambda: {ground.session_uid} if ground else set())
        found = seen.surroundings(depsgraph, request.settings["clearance"], np.zeros(3), None)
    return replace(found, ground=Ground(ground, depsgraph).heights) if ground else found


def _collection_for(path: Path, up_axis: str) -> Collection:
    """Import a mesh file as a collection, or reuse the one that an earlier run imported into the open .blend."""
    with path.open("rb") as file:
        digest = f"{hashlib.file_digest(file, 'sha256').hexdigest()} {up_axis}"
    known = (each for each in bpy.context.scene.collection.children_recursive if each.get(MARK) == digest)
    collection = next(known, None) or files.import_meshes(path, up_axis)
    collection[MARK] = digest
    return collection


def _only_mesh(collection: Collection) -> Object:
    meshes = [obj for obj in collection.all_objects if obj.type == "MESH"]
    if len(meshes) != 1:
        raise DirmollError(f"it has {len(meshes)} meshes, and the ground must be one: join them, or export it alone")
    return meshes[0]
