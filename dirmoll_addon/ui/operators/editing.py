"""Going to a result's source in Edit Mode."""

from typing import Any, cast

import bpy
from bpy.types import Context, Object

from ...core.errors import DirmollError
from ...scene import results, sources
from ...scene.results import cages
from ...scene.sources.texts import NO_VERTICES
from .base import chosen_results, object_mode, select_only
from .results import ResultOperator


class DIRMOLL_OT_edit_source(ResultOperator):
    """Go to the source's vertices in Edit Mode. The result follows as you move them"""

    bl_idname, bl_label = "dirmoll.edit_source", "Edit Source"

    def run(self, context: Context) -> None:
        edit(context, editable_source(context, chosen_results(context)[-1]))


class DIRMOLL_OT_select_violations(ResultOperator):
    """Select the source's vertices where the curve turns tighter than the minimum radius"""

    bl_idname, bl_label = "dirmoll.select_violations", "Select Tight Vertices"

    def run(self, context: Context) -> None:
        result = chosen_results(context)[-1]
        source, smoothed = editable_source(context, result), results.replan(result).smoothed
        if source.type == "FONT":
            raise DirmollError(f"'{source.name}': {NO_VERTICES}")
        if source.type == "MESH":
            cast(Any, context.tool_settings).mesh_select_mode = (True, False, False)
            # Blender 5.0 crashes on selecting the edges of a script's faces, unless the mesh has been edited once.
            edit(context, source)
        object_mode(context)
        sources.kind_of(source).select(source, smoothed.polylines.per_point["element"][smoothed.curves.violations])
        edit(context, source)


def editable_source(context: Context, result: Object) -> Object:
    source = results.required_source(result)
    if not source.data.is_editable:
        raise DirmollError(f"'{source.name}' is linked from a library, so it cannot be edited here")
    if source.name not in context.view_layer.objects or not (source.visible_get() or source.hide_get()):
        raise DirmollError(f"'{source.name}' is disabled in this view layer: enable it in the Outliner")
    return source


def edit(context: Context, source: Object) -> None:
    object_mode(context)
    was_put_away = cages.is_auto_hidden(source)
    select_only(context, [source])
    if was_put_away:
        cages.hide_when_in_the_way(source)
    bpy.ops.object.mode_set(mode="EDIT")


CLASSES = (DIRMOLL_OT_edit_source, DIRMOLL_OT_select_violations)
