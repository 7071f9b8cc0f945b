"""The stored properties alone, which is all that the command line needs."""

from typing import Any

import bpy
from bpy.props import PointerProperty
from bpy.types import Object, Scene

from .results.stored import StoredDefaults, StoredResult
from .rigs.stored import StoredRig

GROUPS: tuple[tuple[Any, str, Any], ...] = (
    (Object, "dirmoll", StoredResult),
    (Object, "dirmoll_rig", StoredRig),
    (Scene, "dirmoll", StoredDefaults),
)


def is_registered() -> bool:
    return hasattr(Object, "dirmoll")


def register() -> None:
    for owner, name, group in GROUPS:
        bpy.utils.register_class(group)
        setattr(owner, name, PointerProperty(type=group, name="Dirmoll", description="What Dirmoll keeps here"))


def unregister() -> None:
    for owner, name, group in reversed(GROUPS):
        delattr(owner, name)
        bpy.utils.unregister_class(group)
