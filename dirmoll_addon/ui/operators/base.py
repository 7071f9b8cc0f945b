"""What our operators share."""

from collections.abc import Iterable
from typing import Any

import bpy
from bpy.types import Context, Object, Operator

from ...core.errors import DirmollError
from ...job.settings import Settings
from ...scene.properties import settings_of
from ...scene.results import index
from ...scene.results.stored import defaults_on, is_surface, stored_on
from ...scene.sources import deforming
from ...scene.tracking import cleanup, depsgraph


class DirmollOperator(Operator):
    """Subclasses implement `run`. It must check before it changes anything, so that errors leave the scene intact."""

    bl_options = {"REGISTER", "UNDO"}

    def execute(self, context: Context) -> Any:
        index.forget()
        if cleanup.is_due():
            depsgraph.catch_up_with_file()
        try:
            self.run(context)
        except DirmollError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def warn(self, lines: str) -> None:
        for line in lines.splitlines():
            self.report({"WARNING"}, line)


def chosen_objects(context: Context) -> list[Object]:
    """The objects in Edit Mode, or else the selected ones, with the active one last."""
    active = context.view_layer.objects.active
    chosen = context.objects_in_mode if active and active.mode == "EDIT" else context.selected_objects
    return sorted(chosen or (), key=lambda obj: obj == active)


def chosen_results(context: Context) -> list[Object]:
    objects = chosen_objects(context) or [context.active_object]
    return list(dict.fromkeys(result for obj in objects if (result := index.result_for(obj))))


def shown_settings(context: Context) -> Settings:
    """What the sidebar shows: the active result's settings, or those that the next curve will get."""
    result = index.curve_for(context.active_object) if context.active_object else None
    return settings_of(stored_on(result) if result and not is_surface(result) else defaults_on(context.scene))


def object_mode(context: Context) -> None:
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")


def leave_blind_edits(context: Context) -> None:
    """Leave Edit Mode if it hides a chosen curve's deformed shape. For operators that end in Object Mode anyway."""
    if any(map(deforming.waits_for_object_mode, chosen_objects(context))):
        object_mode(context)


def select_only(context: Context, objects: Iterable[Object]) -> None:
    """Select only these objects, unhide them, and make the last one active."""
    context.view_layer.update()
    for obj in context.selected_objects:
        obj.select_set(False)
    space: Any = context.space_data
    for obj in objects:
        if obj.name in context.view_layer.objects:
            if getattr(space, "local_view", None):
                obj.local_view_set(space, True)
            obj.hide_set(False)
            obj.select_set(True)
            context.view_layer.objects.active = obj
