"""Helpers for declaring properties and for reading their single-precision values."""

import math
from typing import Any

import numpy as np
from bpy.props import FloatProperty

UNSAVED: Any = {"SKIP_SAVE"}
"""Options for a property that cannot be animated, and that an operator does not remember from its last call."""
STORED_INFINITY = 2.0**127


def items(*entries: tuple[str, str, str]) -> list[tuple[str, str, str, int]]:
    """Enum items, numbered in order. Add new ones at the end."""
    return [(*entry, number) for number, entry in enumerate(entries)]


def as_typed(value: Any) -> Any:
    """A property's value as the user meant it: 0.4, not single precision's 0.4000000059."""
    return float(f"{value:.7g}") if isinstance(value, float) else value


def as_single(value: float) -> float:
    """A value as it will read once it has been in a single-precision property."""
    return as_typed(float(np.float32(value)))


def figure(key: str, **keywords: Any) -> Any:
    """A property for a measurement that is zero or more, infinite or NaN.

    The stored number is always finite, because exporting to glTF would fail otherwise.
    """

    def get(owner: Any) -> float:
        stored = owner.get(key, 0.0)
        if stored < 0:
            return math.nan
        return math.inf if stored >= STORED_INFINITY else stored

    def put(owner: Any, value: float) -> None:
        owner[key] = -1.0 if math.isnan(value) else min(value, STORED_INFINITY)

    return FloatProperty(max=math.inf, get=get, set=put, options=UNSAVED, **keywords)
