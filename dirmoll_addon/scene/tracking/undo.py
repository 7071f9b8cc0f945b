"""Letting Undo take back what a handler has changed.

Blender stores an undo step before our handler runs, and its fast undo restores only what differs between two stored
steps. So a handler's change would outlast the undo, and one that points at a new material or action would crash
Blender once the undo frees that. Only after such a change, the next undo restores everything.
"""

import bpy

from .activity import is_transforming


class _State:
    has_unstored_changes = False
    is_fast_undo_off = False


def note_change() -> None:
    # A drag stores its step when it ends, with our changes in it.
    _State.has_unstored_changes |= not is_transforming()


def before_undo() -> None:
    if _State.has_unstored_changes and bpy.context.preferences.edit.use_global_undo:
        _set_fast_undo(False)


def after_undo() -> None:
    if _State.is_fast_undo_off:
        _set_fast_undo(True)
    # A step within Edit Mode restores the edited object alone.
    _State.has_unstored_changes &= bpy.context.mode != "OBJECT"


def _set_fast_undo(is_on: bool) -> None:
    """Blender has no switch for it, but restores everything while Global Undo is off."""
    preferences = bpy.context.preferences
    was_dirty = preferences.is_dirty
    preferences.edit.use_global_undo, _State.is_fast_undo_off = is_on, not is_on
    preferences.is_dirty = was_dirty
