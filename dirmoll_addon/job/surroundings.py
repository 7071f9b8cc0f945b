"""The scene round a path, as functions of points in the space in which the curve is shaped."""

from dataclasses import dataclass, field
from typing import Any

from ..core.model.obstacles import Distance


@dataclass(frozen=True, eq=False)
class Surroundings:
    obstacles: Distance | None = None
    detour_cache: dict[Any, Any] = field(default_factory=dict)


OPEN_SPACE = Surroundings()
