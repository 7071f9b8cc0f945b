"""The scene round a path, as functions of points in the space in which the curve is shaped."""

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
    """Those that objects give, which outrank the settings' own."""


OPEN_SPACE = Surroundings()
