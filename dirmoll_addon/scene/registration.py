"""Registering the stored properties without the UI, which is all that the command line needs."""

import inspect
from typing import Any

import bpy
from bpy.props import PointerProperty
from bpy.types import Object, Scene

from .fly_through.stored import StoredRig
from .fly_through.waypoints import StoredWaypoint
from .results.stored import StoredDefaults, StoredResult

GROUPS: tuple[tuple[Any, str, Any], ...] = (
    (Object, "dirmoll", StoredResult),
    (Object, "dirmoll_rig", StoredRig),
    (Scene, "dirmoll", StoredDefaults),
)
OVERRIDABLE: Any = {"LIBRARY_OVERRIDABLE"}
VIEWS = ("mode", "pull", "sampling")
"""Properties that only present other properties, and store nothing themselves."""


def is_registered() -> bool:
    return hasattr(Object, "dirmoll")


def register() -> None:
    _allow_overrides(StoredWaypoint)
    bpy.utils.register_class(StoredWaypoint)
    for owner, name, group in GROUPS:
        _allow_overrides(group)
        bpy.utils.register_class(group)
        pointer = PointerProperty(
            type=group, name="Dirmoll", description="What Dirmoll keeps here", override=OVERRIDABLE
        )
        setattr(owner, name, pointer)


def unregister() -> None:
    for owner, name, group in reversed(GROUPS):
        delattr(owner, name)
        bpy.utils.unregister_class(group)
    bpy.utils.unregister_class(StoredWaypoint)


def _allow_overrides(group: type) -> None:
    """Make a group's properties overridable, or they would revert to the library's values on loading."""
    for base in group.__mro__:
        for name, declared in inspect.get_annotations(base).items():
            if hasattr(declared, "keywords") and name not in VIEWS:
                declared.keywords.setdefault("override", OVERRIDABLE)
