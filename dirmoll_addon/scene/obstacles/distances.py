"""The distance from points to the nearest of some meshes, by Blender's BVH trees.

Each tree is in its mesh's own space, so instances share one, and moving, turning or evenly scaling an object needs no
new one. A tree is built only when a point is nearer to its object's box than to everything else.
"""

from typing import Any

import bmesh
import numpy as np
from bpy.types import Depsgraph
from mathutils import Matrix
from mathutils.bvhtree import BVHTree

from ...core.arrays import Floats, Ints
from ...core.errors import DirmollError
from .inventory import Inventory

MOST_TRIANGLES = 10_000_000
"""The limit on the total triangles of the distinct meshes that one path comes near."""
MOST_PAIRS = 100_000
"""The most point-box pairs to test at once. Beyond that the points are halved, and each half skips far boxes."""
ROUNDING = 8 * float(np.finfo(np.float32).eps)

_trees: dict[Any, tuple[int, BVHTree | None]] = {}
"""The cached trees with their triangle counts, by mesh digest and uneven scale. The most recently used comes last."""


def forget_trees() -> None:
    _trees.clear()


class MeshDistances:
    trees_built = 0

    def __init__(self, inventory: Inventory, rows: Ints) -> None:
        self.inventory, self.rows, self.boxes = inventory, rows, inventory.boxes[rows]
        self.trees: list[BVHTree | None] = [None] * len(rows)
        self.is_loaded = np.zeros(len(rows), dtype=bool)
        self.triangles: dict[Any, int] = {}
        self.to_tree, self.scale, self.error = np.zeros((len(rows), 3, 4)), np.ones(len(rows)), np.zeros(len(rows))

    def at(self, depsgraph: Depsgraph, points: Floats, reach: float, among: Ints | None = None) -> Floats:
        """The distances from (n, 3) world points to the meshes. They never exceed the true distance, or `reach`."""
        among = np.arange(len(self.rows)) if among is None else among
        among = among[overlapping(self.boxes[among], points.min(axis=0) - reach, points.max(axis=0) + reach)]
        if len(points) > 1 and len(points) * len(among) > MOST_PAIRS:
            return np.concatenate([self.at(depsgraph, half, reach, among) for half in np.array_split(points, 2)])
        low, high = self.boxes[among, 0], self.boxes[among, 1]
        outside = np.maximum(np.maximum(low - points[:, None], points[:, None] - high), 0.0)
        gaps, found = np.sqrt(np.einsum("nkd,nkd->nk", outside, outside)), np.full(len(points), reach)
        # In each round every point tries its nearest untried box, unless it has already found a surface nearer than
        # that.
        while len(among) and len(asking := np.flatnonzero(gaps.min(axis=1) < found)):
            nearest = gaps[asking].argmin(axis=1)
            gaps[asking, nearest] = np.inf
            found[asking] = self._within(depsgraph, points[asking], among[nearest], found[asking])
        return found

    def _within(self, depsgraph: Depsgraph, points: Floats, chosen: Ints, reach: Floats) -> Floats:
        if not self.is_loaded[chosen].all():
            self._load(depsgraph, np.unique(chosen[~self.is_loaded[chosen]]))
        to_tree, scale, error = self.to_tree[chosen], self.scale[chosen], self.error[chosen]
        local = np.einsum("nij,nj->ni", to_tree[:, :, :3], points) + to_tree[:, :, 3]
        # Blender queries only one point per call.
        queries = zip(
            map(self.trees.__getitem__, chosen.tolist()),
            local.tolist(),
            ((reach + error) / scale).tolist(),
            strict=True,
        )
        found = np.array([tree and tree.find_nearest(point, most)[3] for tree, point, most in queries], dtype=float)
        return np.fmin(np.maximum(found * scale - error, 0.0, where=~np.isnan(found), out=found), reach)

    def _load(self, depsgraph: Depsgraph, chosen: Ints) -> None:
        rows, matrices = self.rows[chosen], self.inventory.matrices[self.rows[chosen]]
        # A matrix is a stretch and then a rotation. Only what is uneven in the stretch goes into the tree.
        left, sizes, right = np.linalg.svd(matrices[:, :3, :3])
        scale = np.maximum(sizes[:, 0], 1e-30)
        shapes = (right.swapaxes(1, 2) * (sizes / scale[:, None])[:, None] @ right).round(6) + 0.0
        back = (left @ right).swapaxes(1, 2) / scale[:, None, None]
        self.to_tree[chosen] = np.concatenate([back, -back @ matrices[:, :3, 3:]], axis=2)
        self.scale[chosen] = scale
        farthest = np.abs(self.boxes[chosen] - matrices[:, None, :3, 3]).max(axis=(1, 2))
        self.error[chosen] = 2 * ROUNDING * farthest
        digests = self.inventory.digests_of(depsgraph, rows)
        keys = [(*digest, shape.tobytes()) for digest, shape in zip(digests, shapes, strict=True)]
        self._count({key: key[1] for key in keys})
        unbuilt = {key: (row, shape) for key, row, shape in zip(keys, rows, shapes, strict=True) if key not in _trees}
        wanted = {int(row): (key, shape) for key, (row, shape) in unbuilt.items()}
        for row, mesh in self.inventory.read(depsgraph, np.array([*wanted], dtype=np.intp)):
            key, shape = wanted[row]
            _trees[key] = key[1], tree_of(mesh, shape) if key[1] else None
        for each, key in zip(chosen.tolist(), keys, strict=True):
            _trees[key] = _trees.pop(key)
            self.trees[each] = _trees[key][1]
        self.is_loaded[chosen] = True
        _drop_old_trees()

    def _count(self, triangles: dict[Any, int]) -> None:
        if (total := sum((self.triangles | triangles).values())) > MOST_TRIANGLES:
            raise DirmollError(
                f"the obstacles near it have {total:,} triangles, and the limit is {MOST_TRIANGLES:,}. "
                "Put simpler stand-ins into a collection, and choose that as the obstacles"
            )
        self.triangles |= triangles


def overlapping(boxes: Floats, low: Floats, high: Floats) -> Any:
    return ((boxes[:, 0] <= high) & (boxes[:, 1] >= low)).all(axis=1)


def tree_of(mesh: Any, shape: Floats) -> BVHTree:
    MeshDistances.trees_built += 1
    copy = bmesh.new()
    try:
        copy.from_mesh(mesh)
        copy.transform(Matrix(shape.tolist()).to_4x4())
        return BVHTree.FromBMesh(copy)
    finally:
        copy.free()


def _drop_old_trees() -> None:
    """Limit the cache, which grows with each edit of an obstacle.

    Each tree counts as 1,000 triangles more than it has, so that many small trees reach the limit too.
    """
    total = sum(count + 1000 for count, _ in _trees.values())
    while total > 1.2 * MOST_TRIANGLES:
        total -= _trees.pop(next(iter(_trees)))[0] + 1000
