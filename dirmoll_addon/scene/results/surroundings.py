"""Reading a result's obstacles, ground and end objects, and checking whether they have changed since its update."""

import json
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Depsgraph, Object

from ...core.arrays import Floats, unit
from ...core.errors import DirmollError
from ...job.settings import ENDS, Settings
from ...job.surroundings import OPEN_SPACE, Surroundings
from .. import obstacles
from ..ground import Ground
from ..properties import DATA_BLOCKS
from .own_objects import own_objects
from .stored import stored_on


@dataclass(frozen=True, eq=False)
class View:
    """The surroundings of one source. Coordinates have the world's axes, and their origin at the source's origin."""

    surroundings: Surroundings = OPEN_SPACE
    facts: tuple[Any, ...] = ()
    """What the shape depends on, apart from the obstacles."""
    seen: obstacles.Obstacles | None = None
    depsgraph: Any = None

    @classmethod
    def of(cls, source: Object, settings: Settings, result: Object | None) -> "View":
        if not (settings.clearance or settings.ground or settings.start_object or settings.end_object):
            return cls()
        blocks = {name: block_for(name, settings, result) for name in DATA_BLOCKS if name != "obstacles"}
        if set(blocks.values()) & {source, result} - {None}:
            raise DirmollError("it cannot take its ground or a direction from itself")
        depsgraph = obstacles.depsgraph_for(source)
        world, surroundings, seen = np.array(source.matrix_world, dtype=float), OPEN_SPACE, None
        origin, facts = world[:3, 3], list[Any]()
        ground = Ground(blocks["ground"], depsgraph) if blocks["ground"] else None
        facts += ground.record if ground else []
        if settings.clearance:
            seen = obstacles_for(source, block_for("obstacles", settings, result), depsgraph, blocks["ground"])
            is_flat = getattr(source.data, "dimensions", "") == "2D" and not ground
            normal = unit(np.cross(world[:3, 0], world[:3, 1])) if is_flat else None
            surroundings = seen.surroundings(
                depsgraph, settings.clearance, origin, normal, (*facts, settings.ground_offset)
            )
        if ground is not None:
            surroundings = replace(surroundings, ground=lambda places: ground.heights(places + origin[:2]) - origin[2])
        for end, sign in zip(ENDS, (1, -1), strict=True):
            if plug := blocks[f"{end}_object"]:
                # Each object's axis points away from its end of the curve, so the curve arrives against the last axis.
                direction = (sign * _axis_of(plug, getattr(settings, f"{end}_axis"))).round(6) + 0.0
                directed: dict[str, Any] = {f"{end}_direction": tuple(direction.tolist())}
                surroundings = replace(surroundings, **directed)
                facts += direction.tolist()
        return cls(surroundings, (*origin.tolist(), *facts), seen, depsgraph)

    @property
    def remarks(self) -> list[str]:
        return self.seen.remarks if self.seen else []

    def record(self) -> str:
        """JSON with the box that was searched for obstacles, a digest of those obstacles, and `facts`.

        Call it after the curve is made, when the box is known.
        """
        return self._record(self.seen.asked if self.seen else None)

    def is_as_recorded(self, record: str) -> bool:
        return self._record(np.array(json.loads(record)[0]) if record else None) == record

    def _record(self, box: Floats | None) -> str:
        if not self.facts:
            return ""
        box = np.zeros((2, 3)) if box is None or not np.isfinite(box).all() else box
        return json.dumps([box.tolist(), self.seen.digest(self.depsgraph, box) if self.seen else 0, *self.facts])


def block_for(setting: str, settings: Settings, result: Object | None = None) -> Any:
    """The collection or object that a setting names. The result's pointer is tried first, as names may be shared."""
    name, own = getattr(settings, setting), getattr(stored_on(result), setting) if result else None
    if own is not None and own.name == name:
        return own
    if name and name not in getattr(bpy.data, DATA_BLOCKS[setting]):
        raise DirmollError(f"{setting}: there is no {DATA_BLOCKS[setting].removesuffix('s')} named '{name}'")
    return getattr(bpy.data, DATA_BLOCKS[setting]).get(name)


def obstacles_for(
    source: Object, collection: Collection | None, depsgraph: Depsgraph, ground: Object | None = None
) -> obstacles.Obstacles:
    """The obstacles for the source's path. The ground is left out, because the curve lies on it."""
    grounds = {ground.session_uid} if ground else set()
    path = source.session_uid, *grounds
    return obstacles.around(depsgraph, collection, path, lambda: own_objects(source) | grounds)


def _axis_of(obj: Object, name: str) -> Floats:
    column = np.array(obj.matrix_world, dtype=float)[:3, "xyz".index(name[-1])]
    if not column.any():
        raise DirmollError(f"'{obj.name}' has a scale of zero along {name.upper()}, so that axis has no direction")
    return unit(column) * (-1 if name.startswith("-") else 1)
