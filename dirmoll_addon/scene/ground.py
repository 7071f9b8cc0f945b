"""A ground object's height at any place, by rays from above. Its BVH tree is cached until its shape changes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Depsgraph, Object
from mathutils.bvhtree import BVHTree

from ..core.arrays import Floats
from ..core.errors import DirmollError
from . import quads
from .obstacles import SOLID
from .obstacles.distances import MOST_TRIANGLES, tree_of
from .obstacles.inventory import digest_of, is_evaluated


@dataclass(eq=False)
class _Shape:
    digest: tuple[int, int]
    tree: BVHTree
    corners: Floats
    """(8, 3) the corners of the bounding box, in object space."""
    is_checked: bool = True


_shapes: dict[int, _Shape] = {}
"""The cached shape of each ground object, by session_uid."""


def forget() -> None:
    _shapes.clear()


def outdate(uids: set[int] | None = None) -> None:
    """Mark the cached shapes of these objects, or of all if `uids` is None, as possibly out of date."""
    for uid in _shapes.keys() if uids is None else _shapes.keys() & uids:
        _shapes[uid].is_checked = False


class Ground:
    def __init__(self, obj: Object, depsgraph: Depsgraph) -> None:
        if obj.type not in SOLID:
            raise DirmollError(f"its ground '{obj.name}' has no faces")
        if not is_evaluated(obj, depsgraph):
            raise DirmollError(
                f"its ground '{obj.name}' is deleted, disabled or excluded. Hide it with the eye instead"
            )
        self.shape, self.matrix = _shape_of(obj, depsgraph), np.array(obj.matrix_world, dtype=float)

    @property
    def record(self) -> list[Any]:
        """Numbers that identify the ground's shape and transform. They stay the same when the file is reopened."""
        return [*self.shape.digest, *(self.matrix[:3].ravel().round(5) + 0.0).tolist()]

    def heights(self, places: Floats) -> Floats:
        """The height of the top surface at (n, 2) world positions, or NaN where there is no ground."""
        linear, offset = self.matrix[:3, :3], self.matrix[:3, 3]
        levels = self.shape.corners @ linear[2] + offset[2]
        top = levels.max() + 0.01 * max(np.ptp(levels), 1.0)
        # A ground that is scaled to zero height has a singular matrix, but still has a top surface.
        back = np.linalg.inv(linear) if np.linalg.det(linear) else np.linalg.inv(linear + 1e-6 * np.diag([0, 0, 1]))
        starts = (np.column_stack([places, np.full(len(places), top)]) - offset) @ back.T
        step, cast = float(np.linalg.norm(back[:, 2])), self.shape.tree.ray_cast
        down = (-back[:, 2] / step).tolist()
        # Blender casts only one ray per call.
        return top - np.array([cast(start, down)[3] for start in starts.tolist()], dtype=float) / step


def _shape_of(obj: Object, depsgraph: Depsgraph) -> _Shape:
    known = _shapes.get(obj.session_uid)
    if known is not None and known.is_checked:
        return known
    evaluated: Any = obj.evaluated_get(depsgraph)
    mesh = evaluated.to_mesh()
    try:
        digest = digest_of(mesh) if mesh else (0, 0)
        if not 0 < digest[1] <= MOST_TRIANGLES:
            cause = f"{digest[1]:,} triangles, and the limit is {MOST_TRIANGLES:,}" if digest[1] else "no faces"
            raise DirmollError(f"its ground '{obj.name}' has {cause}")
        if known is None or known.digest != digest:
            points = quads.positions(mesh)
            corners = np.stack(np.meshgrid(*zip(points.min(axis=0), points.max(axis=0), strict=True)), -1)
            known = _shapes[obj.session_uid] = _Shape(
                digest, tree_of(mesh, np.eye(3)), corners.reshape(-1, 3).astype(float)
            )
    finally:
        evaluated.to_mesh_clear()
    known.is_checked = True
    return known
