"""Adding the Mollify Curve node group, as a modifier or as a node."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty, FloatProperty
from bpy.types import Context, Event, Object

from ...core.errors import DirmollError
from ...scene import bulk, sources
from ...scene.applying import modifier as modifiers
from ...scene.nodes import cables
from ...scene.nodes.mollify_curve import LARGEST_EPSILON, mollify_curve
from ...scene.nodes.tube import curvature_material
from ...scene.properties import UNSAVED, values_of
from ...scene.properties.settings import FITS
from ...scene.results import index
from ...scene.results.stored import is_result, is_surface
from .base import DirmollOperator, chosen_results, object_mode, select_only
from .results import ResultOperator


class DIRMOLL_OT_add_modifier(DirmollOperator):
    """Add a Geometry Nodes modifier that smooths the curve through its vertices, and works without the add-on"""

    bl_idname, bl_label = "dirmoll.add_modifier", "Mollify Curve"

    if TYPE_CHECKING:
        epsilon: float
        gamma: float
        fit: str
    else:
        epsilon: FloatProperty(
            name="Corner Size (ε)",
            description="How far each corner extends, as a share of its shorter segment",
            default=0.4,
            min=0,
            max=LARGEST_EPSILON,
            subtype="FACTOR",
            options=UNSAVED,
        )
        gamma: FloatProperty(
            name="Vertex Pull (γ)",
            description="1 passes through the vertices, and 0 rounds the corners from the inside",
            default=1,
            soft_min=0,
            soft_max=1,
            subtype="FACTOR",
            options=UNSAVED,
        )
        fit: EnumProperty(name="Fit", description="Where the straights lie", items=FITS, options=UNSAVED)

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Make a curve, a Curves object or a mesh of edges active")
        return context.object is not None

    def run(self, context: Context) -> None:
        obj = context.object
        if is_result(obj) and not is_surface(obj):
            given = tuple(filter(self.properties.is_property_set, modifiers.TAKEN))
            replace_by_modifier(self, context, [obj], values_of(self, given))
            return
        if obj.type not in modifiers.TYPES:
            raise DirmollError(f"'{obj.name}': Mollify Curve needs a curve, a Curves object or a mesh of edges")
        if not obj.is_editable:
            raise DirmollError(f"'{obj.name}': it is linked from a library, so it cannot take a modifier")
        modifier = modifiers.add(obj, self.epsilon, self.gamma, self.fit.lower())
        data: Any = obj.data
        if obj.type == "MESH" and len(data.polygons) and not bulk.get(data.edges, "is_loose", dtype=bool).any():
            self.warn(f"'{obj.name}': only loose edges are smoothed, and all of its edges belong to faces")
        is_bevelled = obj.type == "CURVE" and cables.becomes_a_mesh(data)
        if obj.type != "MESH" and sources.has_curved_splines(obj):
            outcome = "so it leaves this bevelled curve as it is" if is_bevelled else "not the curves as drawn"
            self.warn(f"'{obj.name}': its splines are curved already. The modifier follows control points, {outcome}")
        elif is_bevelled:
            self.take_bevel(obj, modifier)

    def take_bevel(self, obj: Object, modifier: Any) -> None:
        obstacle = "its result takes the bevel from it" if index.results_of(obj) else cables.obstacle(obj)
        if obstacle:
            self.warn(
                f"'{obj.name}': it is not smoothed yet, because {obstacle}, and Blender makes a mesh of a bevelled "
                "or filled curve before any modifier sees it. Turn the bevel and fill off, or use the Mollify button"
            )
            return
        cables.move_bevel(obj, modifier)
        self.report({"INFO"}, f"'{obj.name}': its bevel is now set in the modifier")


class DIRMOLL_OT_to_modifier(ResultOperator):
    """Replace the result by a Mollify Curve modifier on its source, which follows hooks and shape keys in playback"""

    bl_idname, bl_label = "dirmoll.to_modifier", "Turn into Modifier"

    def run(self, context: Context) -> None:
        replace_by_modifier(self, context, chosen_results(context), {})


def replace_by_modifier(operator: DirmollOperator, context: Context, chosen: list[Object], given: Any) -> None:
    for result in chosen:
        modifiers.checked_source(result)
    object_mode(context)
    context.view_layer.update()
    replaced = [modifiers.replace_result(result, **given) for result in chosen]
    select_only(context, [source for source, _ in replaced])
    operator.warn("\n".join([remark for _, remarks in replaced for remark in remarks][:5]))
    operator.report({"INFO"}, f"'{replaced[-1][0].name}' has the modifier now, in place of its result")


class DIRMOLL_OT_add_node(DirmollOperator):
    """Smooth a curve through its vertices"""

    bl_idname, bl_label = "dirmoll.add_node", "Mollify Curve"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Open a Geometry Nodes tree")
        tree = getattr(context.space_data, "edit_tree", None)
        return tree is not None and tree.bl_idname == "GeometryNodeTree" and tree.is_editable

    def invoke(self, context: Context, _event: Event) -> Any:
        status = self.execute(context)
        if "FINISHED" in status:
            bpy.ops.node.translate_attach_remove_on_cancel("INVOKE_DEFAULT")
        return status

    def run(self, context: Context) -> None:
        space: Any = context.space_data
        group, nodes = mollify_curve(), space.edit_tree.nodes
        if group.contains_tree(space.edit_tree):
            raise DirmollError("Mollify Curve cannot be added inside itself")
        for other in nodes:
            other.select = False
        node = nodes.active = nodes.new("GeometryNodeGroup")
        node.node_tree, node.location, node.width = group, space.cursor_location, 180
        curvature_material().use_fake_user = True


CLASSES = (DIRMOLL_OT_add_modifier, DIRMOLL_OT_to_modifier, DIRMOLL_OT_add_node)
