"""Letting Undo take back what a handler has changed.

Blender stores an undo step before our handler runs, and an undo restores only what differs between two stored steps.
So a handler's change would outlast the undo, and one that points at a new material or action would crash Blender once
the undo frees that. We therefore let an undo start from a step that holds our changes.
"""

from typing import Any, cast

import bpy

from .activity import is_transforming


class _State:
    has_unstored_changes = False
    is_stepping = False


def note_change() -> None:
    # A drag stores its step when it ends, with our changes in it.
    _State.has_unstored_changes |= not is_transforming()


def is_stepping() -> bool:
    """Whether `before_undo` is passing through an extra undo step, which the user never sees."""
    return _State.is_stepping


def before_undo() -> None:
    if not _State.has_unstored_changes or _State.is_stepping or bpy.context.mode != "OBJECT":
        return
    _State.has_unstored_changes, _State.is_stepping = False, True
    try:
        # The next step, if there is one, was stored after the same changes.
        if cast(Any, bpy.ops.ed.redo).poll():
            bpy.ops.ed.redo()
        else:
            _store_step()
        # Undo goes back just one step, so the extra step is undone here. Adjust Last Operation, which keeps its
        # operator in the list, finds its own step.
        if not bpy.context.window_manager.operators:
            bpy.ops.ed.undo()
    finally:
        _State.is_stepping = False


def _store_step() -> None:
    """Push an undo step without dropping the oldest one, which may be the step that the user wants."""
    preferences = bpy.context.preferences
    limit, was_dirty = preferences.edit.undo_steps, preferences.is_dirty
    preferences.edit.undo_steps = limit + 1
    try:
        bpy.ops.ed.undo_push(message="Dirmoll")
    finally:
        preferences.edit.undo_steps, preferences.is_dirty = limit, was_dirty
