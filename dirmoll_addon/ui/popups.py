"""A popup message at the mouse, for when no Dirmoll operator is running that could report it."""

import textwrap
from functools import partial
from typing import Any

import bpy

from ..scene.tracking import activity

WAIT_SECONDS = 0.1
_waiting: set[str] = set()


def show(text: str) -> None:
    if not bpy.app.background and text not in _waiting:
        _waiting.add(text)
        bpy.app.timers.register(partial(_open, text), persistent=True)


def _open(text: str) -> float | None:
    def draw(menu: Any, _context: Any) -> None:
        for line in textwrap.wrap(text, 70):
            menu.layout.label(text=line, translate=False)

    manager = bpy.context.window_manager
    window = manager.windows[0]
    # Wait until the transform ends, because a popup would interrupt the drag.
    if activity.is_transforming():
        return WAIT_SECONDS
    _waiting.discard(text)
    with bpy.context.temp_override(window=window):
        manager.popup_menu(draw, title="Dirmoll", icon="ERROR")
    return None
