"""Blender's events, passed on to `scene.tracking` if they come from the main thread and from the user's own scenes."""

from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Scene

from ..scene.results import index, notices, stored
from ..scene.tracking import activity, cleanup, depsgraph, live, surroundings, undo
from . import overlay, popups


def _is_for_us(scene: Scene) -> bool:
    """Renders and exports call from their own threads, and a preview has a scene of its own."""
    return activity.is_main_thread() and scene in bpy.data.scenes[:] and not undo.is_stepping()


@persistent
def _after_update(scene: Scene, graph: Depsgraph) -> None:
    if not _is_for_us(scene) or graph != graph.view_layer.depsgraph:
        return
    if activity.is_rendering():
        # Nothing may change now, so the first update after the render looks at everything.
        cleanup.forget(keep_census=True)
        surroundings.outdate()
    else:
        depsgraph.after_update(graph)


@persistent
def _after_frame_change(scene: Scene, graph: Depsgraph) -> None:
    if _is_for_us(scene) and not activity.is_rendering():
        depsgraph.after_frame_change(graph)


@persistent
def _before_undo(*_: Any) -> None:
    undo.before_undo()


@persistent
def _after_undo(*_: Any) -> None:
    index.forget()
    surroundings.outdate()
    cleanup.forget(keep_census=True)


@persistent
def _after_load(*_: Any) -> None:
    _forget()
    depsgraph.catch_up_with_file()
    bpy.app.timers.register(_ask_for_an_update)


@persistent
def _before_save(*_: Any) -> None:
    live.catch_up()


def _ask_for_an_update() -> None:
    """Opening a file or enabling the add-on causes none, and a source may have been edited without us."""
    if index.source_uids():
        bpy.context.scene.update_tag()


def _forget() -> None:
    for module in (index, cleanup, surroundings, overlay):
        module.forget()
    live.reset()
    if bpy.app.timers.is_registered(_ask_for_an_update):
        bpy.app.timers.unregister(_ask_for_an_update)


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
