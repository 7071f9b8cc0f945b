"""Blender's events, passed on to `scene.tracking` if they come from the main thread and from the user's own scenes."""

from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Scene

from ..scene.results import index, notices, stored
from ..scene.tracking import activity, cleanup, depsgraph, live, read_only, surroundings, undo
from . import overlay, popups


def _is_for_us(scene: Scene) -> bool:
    """Whether to handle an event. Renders and exports call from other threads, and a preview has its own scene."""
    return activity.is_main_thread() and scene in bpy.data.scenes[:] and not undo.is_stepping()


@persistent
def _after_update(scene: Scene, graph: Depsgraph) -> None:
    if not _is_for_us(scene) or graph != graph.view_layer.depsgraph:
        return
    if activity.is_rendering():
        _look_at_everything_next_time()
    elif not read_only.is_on():
        depsgraph.after_update(graph)
    # Getting write access causes an update too, but an empty one.
    elif graph.updates:
        _look_at_everything_next_time()
        if not bpy.app.timers.is_registered(_update_with_write_access):
            bpy.app.timers.register(_update_with_write_access)


@persistent
def _after_frame_change(scene: Scene, graph: Depsgraph) -> None:
    if _is_for_us(scene) and not activity.is_rendering() and not read_only.is_on():
        depsgraph.after_frame_change(graph)


@persistent
def _before_undo(*_: Any) -> None:
    read_only.with_write_access(undo.before_undo)


@persistent
def _after_undo(*_: Any) -> None:
    index.forget()
    _look_at_everything_next_time()


@persistent
def _after_load(*_: Any) -> None:
    _forget()
    read_only.with_write_access(depsgraph.catch_up_with_file)
    bpy.app.timers.register(_ask_for_an_update)


@persistent
def _before_save(*_: Any) -> None:
    live.catch_up()


def _look_at_everything_next_time() -> None:
    cleanup.forget(keep_census=True)
    surroundings.outdate()


def _update_with_write_access() -> None:
    def update() -> None:
        _ask_for_an_update()
        bpy.context.view_layer.update()
        # Update twice, or the handler's own changes would cause another update, which would restart this timer.
        bpy.context.view_layer.update()

    read_only.with_write_access(update)


def _ask_for_an_update() -> None:
    """Request a depsgraph update, because a source may have been edited without the add-on.

    Opening a file or enabling the add-on does not cause an update by itself.
    """
    if index.source_uids():
        bpy.context.scene.update_tag()


def _forget() -> None:
    for module in (index, cleanup, surroundings, overlay):
        module.forget()
    live.reset()
    for timer in (_ask_for_an_update, _update_with_write_access):
        if bpy.app.timers.is_registered(timer):
            bpy.app.timers.unregister(timer)


HANDLERS = (
    ("depsgraph_update_post", _after_update),
    ("frame_change_post", _after_frame_change),
    ("undo_pre", _before_undo),
    ("undo_post", _after_undo),
    ("redo_post", _after_undo),
    ("load_post", _after_load),
    ("save_pre", _before_save),
)


def register() -> None:
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).append(handler)
    stored.listeners.append(depsgraph.settings_changed)
    notices.listeners.append(popups.show)
    bpy.app.timers.register(_ask_for_an_update)


def unregister() -> None:
    stored.listeners.remove(depsgraph.settings_changed)
    notices.listeners.remove(popups.show)
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).remove(handler)
    _forget()
