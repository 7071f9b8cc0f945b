"""A clean exit for scripts that use Blender as a Python module, where nothing disables an add-on at the end."""

import atexit
from types import ModuleType

import bpy

from .. import scene, ui
from ..scene import registration


def _leave() -> None:
    """Release our references to `bpy`. Blender shuts down when that is freed, and crashes later if it is still held."""
    if registration.is_registered():
        ui.unregister()
    # Blender 4.2 never frees a property group's class, which keeps the globals of its methods alive.
    if bpy.app.version < (4, 5):
        _let_go(scene)
        _let_go(ui)


def _let_go(module: ModuleType) -> None:
    vars(module).pop("bpy", None)
    for each in vars(module).values():
        if isinstance(each, ModuleType) and each.__name__.startswith(f"{module.__name__}."):
            _let_go(each)


def register() -> None:
    if not bpy.app.binary_path:
        atexit.unregister(_leave)
        atexit.register(_leave)


def unregister() -> None:
    """Do nothing: `_leave` must still run at exit, because the classes outlive unregistering."""
