"""Moving a curve's bevel into its Mollify Curve modifier, so that the modifier gets the curve and not a mesh."""

from itertools import groupby
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...job.polylines import Polylines
from .. import bulk, compat, datablocks, splines
from ..sources.deforming import count_on_splines
from .builder import new_tree
from .layout import arrange
from .library import KIND
from .mollify_curve import NAME, bevel

INPUTS = {
    "bevel_depth": bevel.DEPTH,
    "bevel_resolution": bevel.RESOLUTION,
    "use_fill_caps": bevel.CAPS,
    "bevel_factor_start": bevel.START,
    "bevel_factor_end": bevel.END,
}
KEYED_DEPTH = "Bevel Depth"
"""The custom property that takes over the keys of a curve's depth, which itself has to stay 0."""


def becomes_a_mesh(curve: Any) -> bool:
    return bool(
        curve.bevel_depth or curve.extrude or _drawn(curve) or _is_filled(curve) or "bevel_depth" in _keyed(curve)
    )


def obstacle(obj: Object) -> str | None:
    """The reason why the modifier cannot reproduce the object's bevel, or None if it can."""
    curve: Any = obj.data
    sizes = {"extrude", "offset"} if _is_round(curve) else {"extrude", "offset", "bevel_depth", "bevel_resolution"}
    causes = {
        "its curve data is linked": not datablocks.is_local(curve) or obj.override_library,
        "its curve data is shared, and cannot be copied in Edit Mode": datablocks.is_shared(curve)
        and obj.mode == "EDIT",
        "it is a filled shape": _is_filled(curve),
        "it has a taper object": curve.taper_object,
        "its bevel object is offset": _drawn(curve) and curve.offset,
        "the shape of its cross-section is animated": sizes & _keyed(curve).keys(),
        "its curve data has NLA strips": curve.animation_data and len(curve.animation_data.nla_tracks),
    }
    return next((cause for cause, applies in causes.items() if applies), None)


def move_bevel(obj: Object, modifier: Any) -> None:
    """Move the curve's bevel into the modifier. Other objects that share the curve keep their bevel."""
    datablocks.make_single_user(obj)
    looks = copy_bevel(obj, modifier)
    _follow_keys(obj, modifier)
    remove_bevel(obj.data)

    # Put the modifier ahead of those that worked on the bevel's mesh, so that they still get a mesh.
    place = count_on_splines(obj.modifiers[:])
    obj.modifiers.move(obj.modifiers.find(modifier.name), place)
    if len(set(looks)) > 1:
        second: Any = obj.modifiers.new("Spline Materials", "NODES")
        second.node_group = _looks_group(f"{obj.name} Spline Materials", looks)
        obj.modifiers.move(obj.modifiers.find(second.name), place + 1)


def copy_bevel(obj: Object, modifier: Any) -> list[tuple[Any, bool]]:
    """Give the modifier a curve's bevel, and its first spline's material and shading. Return those of all splines."""
    curve: Any = obj.data
    for name, socket in INPUTS.items():
        compat.set_modifier_input(modifier, socket, getattr(curve, name))
    if curve.bevel_mode == "OBJECT":
        compat.set_modifier_input(modifier, bevel.DEPTH, 0.0)
        compat.set_modifier_input(modifier, bevel.PROFILE, curve.bevel_object)
    elif becomes_a_mesh(curve) and not _is_round(curve):
        compat.set_modifier_input(modifier, bevel.PROFILE, _cross_section(obj))
    looks = _spline_looks(obj)
    for socket, value in zip((bevel.MATERIAL, bevel.SMOOTH), looks[0], strict=True):
        compat.set_modifier_input(modifier, socket, value)
    return looks


def remove_bevel(curve: Any) -> None:
    curve.bevel_depth, curve.extrude, curve.bevel_object = 0, 0, None
    if curve.dimensions == "2D":
        curve.fill_mode = "NONE"


def moved_bevel(obj: Object) -> dict[str, Any]:
    """The bevel that the object's Mollify Curve modifier holds, as curve settings. Empty if there is none."""
    for modifier in obj.modifiers:
        group = getattr(modifier, "node_group", None)
        if (
            group
            and group.get(KIND) == NAME
            and {*INPUTS.values(), bevel.PROFILE} <= {*group.interface.items_tree.keys()}
        ):
            found = {name: compat.modifier_input(modifier, socket) for name, socket in INPUTS.items()}
            shape = compat.modifier_input(modifier, bevel.PROFILE)
            if shape or found["bevel_depth"]:
                return found | {"bevel_mode": "OBJECT" if shape else "ROUND", "bevel_object": shape}
    return {}


def _is_filled(curve: Any) -> bool:
    is_closed = any(spline.use_cyclic_u for spline in curve.splines)
    return curve.dimensions == "2D" and curve.fill_mode != "NONE" and is_closed


def _is_round(curve: Any) -> bool:
    return curve.bevel_mode == "ROUND" and curve.fill_mode in {"FULL", "NONE"} and not (curve.extrude or curve.offset)


def _drawn(curve: Any) -> Object | None:
    return curve.bevel_object if curve.bevel_mode == "OBJECT" else None


def _keyed(curve: Any) -> dict[str, Any]:
    drivers = curve.animation_data.drivers if curve.animation_data else ()
    return {fcurve.data_path: fcurve for fcurve in (*compat.existing_fcurves(curve), *drivers)}


def _follow_keys(obj: Object, modifier: Any) -> None:
    """Drive the modifier's inputs from the curve's animated bevel settings. The keys stay on the curve."""
    curve: Any = obj.data
    for name in INPUTS.keys() & _keyed(curve).keys():
        fcurve: Any = obj.driver_add(compat.modifier_input_path(modifier, INPUTS[name]))
        fcurve.driver.type = "SUM"
        target = fcurve.driver.variables.new().targets[0]
        target.id_type, target.id = "CURVE", curve
        target.data_path = _move_depth_keys(curve) if name == "bevel_depth" else name


def _move_depth_keys(curve: Any) -> str:
    path, animation = f'["{KEYED_DEPTH}"]', curve.animation_data
    curve[KEYED_DEPTH] = curve.bevel_depth
    if animation.action and datablocks.is_shared(animation.action):
        animation.action = animation.action.copy()
    while fcurve := _keyed(curve).get("bevel_depth"):
        fcurve.data_path = path
    return path


def _cross_section(obj: Object) -> Object:
    """Make a bevel object for a profile that is not a circle, from the first ring of a straight, bevelled copy."""
    straight: Any = obj.data.copy()
    holder = bpy.data.objects.new(straight.name, straight)
    try:
        holder.shape_key_clear()
        straight.use_fill_caps, straight.bevel_factor_start, straight.bevel_factor_end = False, 0, 1
        splines.write(straight, Polylines.of([np.array([(0.0, 0, 0), (1, 0, 0)])], [False]))
        mesh = holder.to_mesh()
        ring = np.split(bulk.get(mesh.vertices, "co", 3), 2)[0]
        is_closed = len(mesh.polygons) == len(ring)
    finally:
        bpy.data.objects.remove(holder)
        bpy.data.curves.remove(straight)
    name = f"{obj.name} Profile"
    profile = splines.new_curve(name)
    splines.write(profile, Polylines.of([ring[:, [1, 2, 0]] * (-1, 1, 0)], [is_closed]))
    return bpy.data.objects.new(name, profile)


def _spline_looks(obj: Object) -> list[tuple[Any, bool]]:
    """The material of each spline, and whether it is shaded smooth."""
    curve: Any = obj.data
    materials = [slot.material for slot in obj.material_slots] or [None]
    looks = [(materials[min(each.material_index, len(materials) - 1)], each.use_smooth) for each in curve.splines]
    return looks or [(materials[0], True)]


def _looks_group(name: str, looks: list[tuple[Any, bool]]) -> Any:
    """A node group that sets material and shading by spline index, because nodes cannot read them from a spline."""
    tree, first = new_tree(name), 0
    mesh = tree.input("Mesh", "geometry")
    spline = tree.node("GeometryNodeInputNamedAttribute", data_type="INT", Name=bevel.SPLINE)
    for (material, smooth), run in groupby(looks):
        stop = first + len(list(run))
        chosen = (spline > first - 0.5) * (spline < stop - 0.5)
        mesh = tree.node("GeometryNodeSetMaterial", mesh, chosen, material)
        mesh = tree.node("GeometryNodeSetShadeSmooth", mesh, chosen, smooth)
        first = stop
    tree.output("Mesh", mesh)
    arrange(tree.group)
    return tree.group
