"""Every difference between Blender versions, from 4.2 to 5.3, that affects Dirmoll."""

from typing import Any, cast

import bpy

LATER_CURVE_SETTINGS = {"fill_solver": "SWEEP_LINE", "fill_rule": "EVEN_ODD"}
"""The curve settings that Blender 4 lacks, with their defaults."""


def enable_nodes(owner: Any) -> None:
    """Turn on nodes for a material or a world. From 5.0 they are always on, and setting `use_nodes` warns."""
    if bpy.app.version < (5, 0):
        owner.use_nodes = True


def modifier_input(modifier: Any, name: str) -> Any:
    identifier = _input_identifier(modifier, name)
    if bpy.app.version < (5, 2):
        return modifier.get(identifier)
    return getattr(modifier.properties.inputs, identifier).value


def set_modifier_input(modifier: Any, name: str, value: Any) -> None:
    identifier = _input_identifier(modifier, name)
    if bpy.app.version < (5, 2):
        modifier[identifier] = value
    else:
        getattr(modifier.properties.inputs, identifier).value = value
    modifier.id_data.update_tag()


def modifier_input_path(modifier: Any, name: str) -> str:
    """The data path of a modifier's input, relative to its object, for keys and drivers."""
    identifier = _input_identifier(modifier, name)
    if bpy.app.version < (5, 2):
        return f'{modifier.path_from_id()}["{identifier}"]'
    return getattr(modifier.properties.inputs, identifier).path_from_id("value")


def _input_identifier(modifier: Any, name: str) -> str:
    items = modifier.node_group.interface.items_tree
    return next(item.identifier for item in items if item.name == name and item.in_out == "INPUT")


def drop_old_copies(obj: Any, names: tuple[str, ...]) -> None:
    """Remove the stale copies of Dirmoll's property groups from an object's custom properties.

    From 5.0 property groups are stored apart from custom properties, and loading an older file leaves a copy in both.
    """
    if bpy.app.version < (5, 0):
        return
    for name in names:
        if hasattr(copy := obj.get(name), "to_dict") and "version" in copy:
            del obj[name]


def keep_on_override(obj: Any, group: str) -> None:
    """Make a library override keep one of its property groups.

    From 5.2 an override loses any group that the linked object lacks. Reading the group on that object creates it.
    """
    if obj.override_library and obj.override_library.reference:
        getattr(obj.override_library.reference, group)


def curve_to_mesh_needs_scale() -> bool:
    """From 4.5 the Curve to Mesh node ignores the radius unless the radius is linked to its Scale input."""
    return bpy.app.version >= (4, 5)


def alembic_takes_hidden_meshes() -> bool:
    """Blender 4 writes a broken file for a mesh that is hidden from renders."""
    return bpy.app.version >= (5, 0)


def curves_have_set_types() -> bool:
    """Before 4.4 a script cannot change the type of a Curves object's curves. Before 4.3 it cannot remove any."""
    return bpy.app.version >= (4, 4)


def can_write_beziers(obj: Any) -> bool:
    """A script cannot make Bézier strokes in the first versions of the new Grease Pencil."""
    if obj.type == "GREASEPENCIL":
        return "set_types" in cast(Any, bpy.types).GreasePencilDrawing.bl_rna.functions
    return obj.type in {"CURVE", "CURVES"}


def share_action(giver: Any, taker: Any) -> None:
    animation = taker.animation_data or taker.animation_data_create()
    animation.action = giver.animation_data.action
    if bpy.app.version >= (4, 4):
        animation.action_slot = giver.animation_data.action_slot


def fcurves(owner: Any) -> Any:
    """The F-curves that animate an ID, creating its action if it has none. From 4.4 they belong to a slot."""
    animation = owner.animation_data or owner.animation_data_create()
    if animation.action is None:
        animation.action = bpy.data.actions.new(f"{owner.name} Action")
    action = animation.action
    if bpy.app.version < (4, 4):
        return action.fcurves
    if animation.action_slot is None:
        animation.action_slot = action.slots.new(owner.id_type, owner.name)
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    return strip.channelbag(animation.action_slot, ensure=True).fcurves


def new_fcurve(curves: Any, path: str, index: int, group: str) -> Any:
    """Add an F-curve in a group, as keying by hand would. 4.4 and 4.5 cannot do that, so there it has no group."""
    if bpy.app.version < (4, 4):
        return curves.new(path, index=index, action_group=group)
    if bpy.app.version >= (5, 0):
        return curves.new(path, index=index, group_name=group)
    return curves.new(path, index=index)


def fcurves_in(action: Any) -> list[Any]:
    """An action's F-curves, from all of its slots."""
    if bpy.app.version < (4, 4):
        return list(action.fcurves)
    bags = (bag for layer in action.layers for strip in layer.strips for bag in strip.channelbags)
    return [fcurve for bag in bags for fcurve in bag.fcurves]


def existing_fcurves(owner: Any) -> list[Any]:
    animation = owner.animation_data
    if animation is None or animation.action is None:
        return []
    if bpy.app.version < (4, 4):
        return list(animation.action.fcurves)
    strips = (strip for layer in animation.action.layers for strip in layer.strips if animation.action_slot)
    return [curve for strip in strips if (bag := strip.channelbag(animation.action_slot)) for curve in bag.fcurves]


def reorder_strokes(drawing: Any, order: Any) -> None:
    """Does nothing in Blender 4.3, which cannot reorder strokes, so smoothed strokes are drawn on top there."""
    if hasattr(drawing, "reorder_strokes"):
        drawing.reorder_strokes(new_indices=order.tolist())
