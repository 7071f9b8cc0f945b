"""What a result sees of the scene round it, and whether that is still what it was made for."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Collection, Depsgraph, Object

from ...core.arrays import Floats, unit
from ...job.settings import Settings
from ...job.surroundings import OPEN_SPACE, Surroundings
from .. import obstacles
from .own_objects import own_objects
from .stored import stored_on


@dataclass(frozen=True, eq=False)
class View:
    """The scene from one source. The curve is shaped with the world's axes, from the source's origin."""

    surroundings: Surroundings = OPEN_SPACE
    seen: obstacles.Obstacles | None = None
    depsgraph: Any = None
    origin: Floats | None = None

    @classmethod
    def of(cls, source: Object, settings: Settings, result: Object | None) -> "View":
        if not settings.clearance:
            return cls()
        # A linked collection may have the name of another.
        own = stored_on(result).obstacles if result else None
        collection = own if own and own.name == settings.obstacles else obstacles.collection_named(settings.obstacles)
        depsgraph: Depsgraph = obstacles.depsgraph_for(source)
        seen, world = obstacles_for(source, collection, depsgraph), np.array(source.matrix_world, dtype=float)
        is_flat = getattr(source.data, "dimensions", "") == "2D"
        normal = unit(np.cross(world[:3, 0], world[:3, 1])) if is_flat else None
        return cls(
            seen.surroundings(depsgraph, settings.clearance, world[:3, 3], normal), seen, depsgraph, world[:3, 3]
        )

    @property
    def remarks(self) -> list[str]:
        return self.seen.remarks if self.seen else []

    def record(self) -> str:
        """Call once the curve is made: the box in which obstacles were looked for, and a digest of those in it."""
        return self._record(self.seen.asked if self.seen else None)

    def is_as_recorded(self, record: str) -> bool:
        return self._record(np.array(json.loads(record)[0]) if record else None) == record

    def _record(self, box: Floats | None) -> str:
        if self.seen is None or self.origin is None:
            return ""
        box = np.zeros((2, 3)) if box is None or not np.isfinite(box).all() else box
        return json.dumps([box.tolist(), self.origin.tolist(), self.seen.digest(self.depsgraph, box)])


def obstacles_for(source: Object, collection: Collection | None, depsgraph: Depsgraph) -> obstacles.Obstacles:
    return obstacles.around(depsgraph, collection, source.session_uid, lambda: own_objects(source))
