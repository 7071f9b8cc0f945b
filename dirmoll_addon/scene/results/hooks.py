"""Keeping a result's Hook modifiers in place. A hook stores point indices, which shift when the point count changes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import numpy as np
from bpy.types import Object
from mathutils.kdtree import KDTree

from ...core.arrays import Floats, Ints
from .. import quads, splines
from ..sources.deforming import hooks_of


@contextmanager
def kept_in_place(result: Object) -> Iterator[None]:
    """Wrap a rewrite of a curve's points. Afterwards each hook holds the same part of the curve's length as before."""
    hooks = hooks_of(result)
    before = _shares(result) if hooks else np.zeros(0)
    yield
    if len(before) < 2:
        return
    after = _shares(result)
    if len(after) == len(before):
        return
    for hook in hooks:
        held = np.intersect1d(np.array(hook.vertex_indices, dtype=int), np.arange(len(before)))
        found = np.flatnonzero(np.isin(_nearest(after, before), held))
        nearest = np.flatnonzero(np.isin(after, after[_nearest(before[held], after)]))
        hook.vertex_indices_set((found if len(found) else nearest).tolist())


@contextmanager
def kept_on_a_mesh(result: Object) -> Iterator[None]:
    """Wrap a rewrite of a surface. Afterwards each hook holds the new points that are nearest to its old points."""
    hooks = hooks_of(result)
    mesh: Any = result.data
    before = quads.positions(mesh) if hooks else np.zeros((0, 3))
    yield
    if len(before) in (0, len(mesh.vertices)):
        return
    tree = KDTree(len(before))
    for index, point in enumerate(cast(Any, before)):
        tree.insert(point, index)
    tree.balance()
    nearest = np.array([tree.find(point)[1] for point in quads.positions(mesh)])
    for hook in hooks:
        hook.vertex_indices_set(np.flatnonzero(np.isin(nearest, hook.vertex_indices[:])).tolist())


def _shares(result: Object) -> Floats:
    """For each point index that a hook can hold, how far along the curve the point is, from 0 to 1."""
    curve: Any = result.data
    points = splines.positions(curve).repeat(splines.hook_numbers(curve), axis=0)
    distance = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1).cumsum(dtype=float)
    return distance / (distance.max(initial=0) or 1)


def _nearest(shares: Floats, among: Floats) -> Ints:
    return np.searchsorted((among[:-1] + among[1:]) / 2, shares)
