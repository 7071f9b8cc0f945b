"""A path's obstacles, ground and end directions, all in the space in which the curve is smoothed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..core.arrays import Floats
from ..core.model.obstacles import Distance
from .settings import Vector


@dataclass(frozen=True, eq=False)
class Surroundings:
    obstacles: Distance | None = None
    detour_cache: dict[Any, Any] = field(default_factory=dict)
    ground: Callable[[Floats], Floats] | None = None
    start_direction: Vector | None = None
    end_direction: Vector | None = None
    """The end directions that come from objects. They override the directions in `Settings`."""


OPEN_SPACE = Surroundings()
