"""Notices that say why an action with Blender's own tools could not work. No Dirmoll operator runs to report it."""

from collections.abc import Callable

from bpy.types import Object

from .stored import stored_on

listeners: list[Callable[[str], None]] = []
"""Called with each new notice. The UI adds itself here."""


def give(result: Object, text: str) -> None:
    stored_on(result).notice = text
    for listener in listeners:
        listener(f"'{result.name}': {text}")


def clear(result: Object) -> None:
    stored_on(result).notice = ""
