"""What users see and touch: operators, panels, menus, the viewport overlay and the handlers."""

from types import ModuleType

from ..scene import registration
from . import command, gltf, handlers, leaving, menus, operators, overlay, panels, presets

PARTS: tuple[ModuleType, ...] = (
    registration, operators, presets, panels, menus, overlay, handlers, command, gltf, leaving,
)  # fmt: skip


def register() -> None:
    for part in PARTS:
        part.register()


def unregister() -> None:
    for part in reversed(PARTS):
        part.unregister()
