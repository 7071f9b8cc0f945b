"""What users see and touch: operators, panels, menus, the viewport overlay and the handlers."""

from types import ModuleType

from ..scene import registration
from ..scene.tracking import read_only
from . import command, gltf, handlers, menus, operators, overlay, panels, presets, shutdown

PARTS: tuple[ModuleType, ...] = (
    registration, read_only, operators, presets, panels, menus, overlay, handlers, command, gltf, shutdown,
)  # fmt: skip


def register() -> None:
    for part in PARTS:
        part.register()


def unregister() -> None:
    for part in reversed(PARTS):
        part.unregister()
