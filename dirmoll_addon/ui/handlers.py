"""Blender's events, passed on to the live update and the upkeep."""

from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Scene

from ..scene import migration
from ..scene.fly_through import markers, paths
from ..scene.fly_through.stored import all_rigs
from ..scene.results import index, notices, stored
from ..scene.sources import deforming
from ..scene.tracking import cleanup, depsgraph, duplicates, live, undo
from . import overlay, popups


class _Seen:
    object_count = -1


@persistent
def _before_update(*_: Any) -> None:
    if len(bpy.data.objects) < _Seen.object_count and not live.is_rendering():
        cleanup.keep_orphans_in_place()
        paths.drop_deleted()
        markers.drop_orphans(all_rigs())


@persistent
def _after_update(_scene: Scene, graph: Depsgraph) -> None:
    # A render has a graph of its own, and calls from its own thread.
    if graph.mode == "RENDER" or live.state.busy or deforming.is_reading():
        return
    rearranged = len(bpy.data.objects) != _Seen.object_count or graph.id_type_updated("COLLECTION")
    may_be_hidden = graph.id_type_updated("SCENE")
    if rearranged and not live.is_rendering():
        # Blender 4.2 has no event for linking and appending.
        migration.migrate()
        cleanup.detach_joined()
        duplicates.give_sources()
    depsgraph.after_update(graph)
    if live.is_rendering():
        return
    active = graph.view_layer.objects.active
    if rearranged or (active is not None and cleanup.is_converted(active)):
        cleanup.tidy()
        _Seen.object_count = len(bpy.data.objects)
    if may_be_hidden:
        cleanup.follow_hiding(graph.view_layer)


@persistent
def _after_frame_change(_scene: Scene, graph: Depsgraph) -> None:
    # In the window, an update comes between any change and the next frame.
    if graph.mode != "RENDER" and not live.is_rendering() and live.is_called_by_script():
        depsgraph.after_frame_set(graph)


@persistent
def _after_undo(*_: Any) -> None:
    index.forget()
    migration.migrate()
    undo.take_back()
    live.recheck_heavy()


@persistent
def _after_load(*_: Any) -> None:
    _forget()
    migration.migrate()


def _forget() -> None:
    _Seen.object_count = -1
    index.forget()
    live.reset()
    undo.forget()
    overlay.forget()


@persistent
def _before_save(*_: Any) -> None:
    live.catch_up()


@persistent
def _render_started(*_: Any) -> None:
    live.state.rendering = True


@persistent
def _render_ended(*_: Any) -> None:
    live.state.rendering = False


HANDLERS = (
    ("depsgraph_update_pre", _before_update),
    ("depsgraph_update_post", _after_update),
    ("frame_change_post", _after_frame_change),
    ("undo_post", _after_undo),
    ("redo_post", _after_undo),
    ("load_post", _after_load),
    ("save_pre", _before_save),
    ("render_init", _render_started),
    ("render_complete", _render_ended),
    ("render_cancel", _render_ended),
)


def register() -> None:
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).append(handler)
    stored.listeners.append(live.settings_changed)
    notices.listeners.append(popups.show)


def unregister() -> None:
    stored.listeners.remove(live.settings_changed)
    notices.listeners.remove(popups.show)
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).remove(handler)
    _forget()
