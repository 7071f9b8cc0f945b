"""References to a source's points by index, which Apply changes. Each is either updated or makes Apply refuse."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Flags, Floats, Ints
from ...core.errors import DirmollError
from .. import bulk, compat, splines
from .resampling import Resampling

INSTEAD = "or use the Mollify Curve modifier, which leaves the points as they are"
NUMBERED_PATH = re.compile(r"\b(\w*points|vertices|edges|curves|data|position_data)\[\d")


@dataclass(frozen=True, eq=False)
class PointReferences:
    source: Object
    hooks: dict[str, Flags]
    """For each Hook modifier, by name: whether it holds each old point."""
    children: dict[Object, Floats]
    """The children that are parented to vertices, with the old positions of those vertices."""

    @classmethod
    def of(cls, source: Object, resampling: Resampling | None) -> "PointReferences":
        """For a surface, `resampling` is None."""
        instead = INSTEAD if resampling else "or use Detach"
        _check_data(source.data, bool(resampling and resampling.smoothed.settings.join), instead)
        hooks = {}
        modifier: Any
        for modifier in source.modifiers:
            if modifier.type == "MESH_CACHE" or any(getattr(modifier, name, False) for name in ("is_bound", "is_bind")):
                raise DirmollError(
                    f"its modifier '{modifier.name}' is bound to its points. Unbind or apply it, {instead}"
                )
            if modifier.type == "HOOK" and len(modifier.vertex_indices):
                if resampling is None:
                    raise DirmollError(f"its hook '{modifier.name}' would tear the surface. Apply it, {instead}")
                hooks[modifier.name] = _held(source, modifier, resampling)
        pinned = [child for child in source.children if child.parent_type in {"VERTEX", "VERTEX_3"}]
        children = {
            child: _positions(source).take(np.array(child.parent_vertices), axis=0, mode="clip") for child in pinned
        }
        return cls(source, hooks, children)

    def renumber(self, origins: Ints) -> None:
        """Update the references after the points are replaced. `origins` has the nearest old point of each new one."""
        for name, held in self.hooks.items():
            hook: Any = self.source.modifiers[name]
            hook.vertex_indices_set(np.flatnonzero(held[origins]).tolist())
        for child, places in self.children.items():
            distances = np.linalg.norm(_positions(self.source) - places[:, None], axis=2)
            child.parent_vertices = distances.argmin(axis=1).tolist()


def _check_data(data: Any, joins: bool, instead: str) -> None:
    if getattr(data, "shape_keys", None):
        raise DirmollError(f"it has shape keys, which need its points as they are. Remove them, {instead}")
    for fcurve in (*compat.existing_fcurves(data), *(data.animation_data.drivers if data.animation_data else ())):
        path = fcurve.data_path
        if NUMBERED_PATH.search(path) or (path.startswith("splines[") and joins):
            raise DirmollError(f"its points are animated ({path}). Remove that animation, {instead}")


def _held(source: Object, hook: Any, resampling: Resampling) -> Flags:
    """Whether the hook holds each point. It must hold all of a curve or none, or it would tear the smooth curve."""
    data: Any = source.data
    numbers = splines.hook_numbers(data) if source.type == "CURVE" else np.ones(len(data.vertices), dtype=int)
    point = np.repeat(np.arange(len(numbers)), numbers)
    is_named = np.isin(np.arange(len(point)), np.array(hook.vertex_indices))
    share = np.bincount(point, is_named) / numbers
    polylines = resampling.smoothed.polylines
    of_curves = np.add.reduceat(share[resampling.elements], polylines.starts[:-1]) / polylines.counts
    if ((of_curves > 0) & (of_curves < 1)).any():
        raise DirmollError(
            f"its hook '{hook.name}' holds only some points of a curve, and would tear the smooth one. "
            f"Apply or remove the hook, {INSTEAD}"
        )
    return share > 0


def _positions(source: Object) -> Floats:
    data: Any = source.data
    return splines.positions(data) if source.type == "CURVE" else bulk.get(data.vertices, "co", 3)
