"""Putting the smooth curve into the user's own object."""

from typing import Any

import bpy
from bpy.types import Context, Object

from ...core.errors import DirmollError
from ...scene import applying
from ...scene.results import index
from .base import chosen_objects, chosen_results, object_mode, select_only
from .results import ResultOperator

MOST_REMARKS = 5


class DIRMOLL_OT_apply(ResultOperator):
    """Give the source object the smooth shape, and remove the result. The source's original points are lost"""

    bl_idname, bl_label = "dirmoll.apply", "Apply"

    def run(self, context: Context) -> None:
        chosen = _all_chosen_results(context)
        mode: Any = context.object.mode if context.object else "OBJECT"
        # Leaving Edit Mode is what writes its edits to the data.
        object_mode(context)
        context.view_layer.update()
        try:
            sources, remarks = applying.apply(chosen)
        except DirmollError:
            if mode != "OBJECT":
                bpy.ops.object.mode_set(mode=mode)
            raise
        select_only(context, sources)
        self.warn("\n".join(remarks[:MOST_REMARKS]))


def _all_chosen_results(context: Context) -> list[Object]:
    """The chosen results, including every result of a chosen mesh."""
    meshes = [obj for obj in chosen_objects(context) if obj.type == "MESH"]
    others = [result for mesh in meshes for result in index.dependents_of(mesh) if result.users_collection]
    return list(dict.fromkeys(others + chosen_results(context)))


CLASSES = (DIRMOLL_OT_apply,)
