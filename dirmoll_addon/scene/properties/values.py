"""From properties to `Settings` and back."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import bpy

from ...job.settings import NAMES, Settings
from .kinds import as_single, as_typed

OPTIONAL = tuple(name for name in NAMES if getattr(Settings, name) is None)
DIRECTIONS = ("start_direction", "end_direction")
DATA_BLOCKS = {"obstacles": "collections", "ground": "objects", "start_object": "objects", "end_object": "objects"}
"""The settings that name a data-block, each with the collection of `bpy.data` that holds it."""


class Changes:
    quiet = False


def announce_change(owner: Any, _context: Any) -> None:
    if not Changes.quiet and hasattr(owner, "settings_changed"):
        owner.settings_changed()


@contextmanager
def quietly() -> Iterator[None]:
    """Change settings without setting off an update for each."""
    before, Changes.quiet = Changes.quiet, True
    try:
        yield
    finally:
        Changes.quiet = before


def values_of(owner: Any, names: tuple[str, ...] = NAMES) -> dict[str, Any]:
    """Properties as the values of `Settings`: enums in lower case, and None for 0 in the optional ones."""
    return {name: _as_setting(name, getattr(owner, name)) for name in names}


def given_values(operator: Any) -> dict[str, Any]:
    """The settings that an operator's caller gave."""
    return values_of(operator, tuple(name for name in NAMES if operator.properties.is_property_set(name)))


def settings_of(owner: Any) -> Settings:
    return Settings(**values_of(owner))


def as_stored(settings: Settings) -> Settings:
    """The settings as they will read once they are in single-precision properties."""
    floats = [name for name in NAMES if name != "per_corner" and type(getattr(settings, name)) in (int, float)]
    singles: dict[str, Any] = {name: as_single(getattr(settings, name)) for name in floats}
    for name in filter(partial(getattr, settings), DIRECTIONS):
        singles[name] = tuple(map(as_single, getattr(settings, name)))
    return replace(settings, **singles)


def keywords_of(settings: Settings) -> dict[str, Any]:
    keywords = {name: as_property(getattr(settings, name)) for name in NAMES}
    keywords |= {name: getattr(settings, name) for name in DATA_BLOCKS}
    return keywords | {name: getattr(settings, name) or (0, 0, 0) for name in DIRECTIONS}


def store(settings: Settings, owner: Any) -> None:
    with quietly():
        for name, value in keywords_of(settings).items():
            if name not in DATA_BLOCKS:
                setattr(owner, name, value)
            elif value != _as_setting(name, getattr(owner, name)):
                setattr(owner, name, getattr(bpy.data, DATA_BLOCKS[name]).get(value))


def as_property(value: Any) -> Any:
    """A setting's value as its property takes it: an enum in upper case, and 0 for None."""
    if isinstance(value, str):
        return value.upper()
    return 0 if value is None else value


def _as_setting(name: str, value: Any) -> Any:
    if name in DATA_BLOCKS:
        return getattr(value, "name", value or "")
    if name in DIRECTIONS:
        return tuple(map(as_typed, value)) if any(value) else None
    if isinstance(value, str):
        return value.lower()
    return None if name in OPTIONAL and not value else as_typed(value)
