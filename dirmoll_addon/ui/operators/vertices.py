"""Giving the selected vertices a corner size or a γ of their own."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import FloatProperty
from bpy.types import Context, Event

from ...core.errors import DirmollError, errors_at
from ...scene import results, sources
from ...scene.properties import as_typed
from ...scene.results import index
from ...scene.results.stored import is_result
from ...scene.sources.packing import EPSILON_RANGE, GAMMA_RANGE
from ...scene.tracking import live
from .base import DirmollOperator, chosen_objects, shown_settings


class VertexOperator(DirmollOperator):
    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select vertices of the source in Edit Mode")
        active = context.active_object
        is_edited = active is not None and active.mode == "EDIT" and not is_result(active)
        return is_edited and active.type in sources.KINDS and active.type != "FONT"

    def own_values(self) -> dict[str, float | None]:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        count, edited = 0, [obj for obj in chosen_objects(context) if not is_result(obj)]
        for source in edited:
            if index.curve_for(source) is None:
                results.check_curve(index.surface_for(source))
            if source.type == "CURVE" and source.soft_body:
                raise DirmollError(f"'{source.name}': its Soft Body uses the weights that would hold these values")
        for source in edited:
            with errors_at(f"'{source.name}'"):
                count += sources.kind_of(source).override(source, self.own_values())
            source.data.update_tag()
            for result in index.results_of(source):
                live.refresh(result, now=True)
        if not count:
            raise DirmollError("No vertices are selected")


class SliderOperator(VertexOperator):
    def invoke(self, context: Context, _event: Event) -> Any:
        """Start from the value that the first selected vertex has now."""
        (name,), source = self.own_values(), context.active_object
        settings = shown_settings(context)
        own = np.zeros(0)
        with suppress(DirmollError, KeyError):
            per_point = results.polylines_of(source, settings, index.result_for(source)).per_point
            own = per_point[name][sources.kind_of(source).selected(source)[per_point["element"]]]
        setattr(self, name, next(iter(own[~np.isnan(own)]), getattr(settings, name)))
        return context.window_manager.invoke_props_dialog(self)


class DIRMOLL_OT_set_corner_size(SliderOperator):
    """Give the selected vertices a corner size (ε) of their own"""

    bl_idname, bl_label = "dirmoll.set_corner_size", "Corner Size"

    if TYPE_CHECKING:
        epsilon: float
    else:
        epsilon: FloatProperty(
            name="Corner Size (ε)",
            description="How far the corner extends, as a share of its shorter segment",
            default=0.4,
            min=EPSILON_RANGE[0],
            max=EPSILON_RANGE[1],
            subtype="FACTOR",
        )

    def own_values(self) -> dict[str, float | None]:
        return {"epsilon": as_typed(self.epsilon)}


class DIRMOLL_OT_set_vertex_pull(SliderOperator):
    """Give the selected vertices a pull (γ) of their own"""

    bl_idname, bl_label = "dirmoll.set_vertex_pull", "Vertex Pull"

    if TYPE_CHECKING:
        gamma: float
    else:
        gamma: FloatProperty(
            name="Vertex Pull (γ)",
            description="1 passes through the vertex, and 0 rounds the corner from the inside",
            default=1,
            min=GAMMA_RANGE[0],
            max=GAMMA_RANGE[1],
            subtype="FACTOR",
        )

    def own_values(self) -> dict[str, float | None]:
        return {"gamma": as_typed(self.gamma)}


class DIRMOLL_OT_make_sharp(VertexOperator):
    """Keep the selected vertices as sharp corners"""

    bl_idname, bl_label = "dirmoll.make_sharp", "Make Sharp"

    def own_values(self) -> dict[str, float | None]:
        return {"epsilon": 0.0}


class DIRMOLL_OT_reset_vertices(VertexOperator):
    """Let the selected vertices follow the curve's settings again"""

    bl_idname, bl_label = "dirmoll.reset_vertices", "Reset"

    def own_values(self) -> dict[str, float | None]:
        return {"epsilon": None, "gamma": None}


CLASSES = (DIRMOLL_OT_set_corner_size, DIRMOLL_OT_set_vertex_pull, DIRMOLL_OT_make_sharp, DIRMOLL_OT_reset_vertices)
