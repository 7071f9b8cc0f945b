"""Putting a smooth surface into its source. A curve that was lofted becomes a mesh."""

from dataclasses import dataclass
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Mesh, Object

from ...core.arrays import Floats
from ...core.errors import DirmollError, errors_at
from ...job.grids import Layer, refined
from ...job.surfacing import Surfaced
from .. import quads
from ..results import cages, surface_attributes, surface_colors, surfaces
from . import handover
from .point_references import PointReferences


@dataclass(frozen=True, eq=False)
class Plan:
    result: Object
    source: Object
    made: surfaces.Plan
    ties: PointReferences


def plan(result: Object) -> Plan:
    made = surfaces.replan(result)
    source = made.reading.source
    with errors_at(f"'{source.name}'"):
        handover.check_source(source, result, made.reading.stretch)
        ties = PointReferences.of(source, None)
        _check(source, made.reading.settings.deformed)
    with errors_at(f"'{result.name}'"):
        handover.check(result, source)
        if both := sorted({*result.vertex_groups.keys()}.intersection(source.vertex_groups.keys())):
            raise DirmollError(f"it has a vertex group '{both[0]}', and so has '{source.name}'. Rename one of them")
        if surface_attributes.are_in_the_way(result, made.surfaced):
            raise DirmollError(
                f"Apply would lose its {surface_attributes.users_data(result)[0]}. Update it first, or use Detach"
            )
    return Plan(result, source, made, ties)


def carry_out(plan: Plan) -> list[str]:
    """The source gets the result's mesh, including any data that the user has added to that mesh."""
    source, result, remarks = plan.source, plan.result, list[str]()
    surfaces.overwrite(plan.made, result)
    surface_colors.remove(result)
    mesh = cast(Mesh, result.data).copy()
    # Restore any attributes of the source that have the same names as the curvature colours' attributes.
    with quads.with_roles_of(mesh, mesh):
        for name in plan.made.reading.grid.layers.keys() & set(surface_colors.NAMES):
            quads.write_layer(mesh, name, plan.made.surfaced.layer(name))
    materials = [(slot.link, slot.material) for slot in result.material_slots]
    groups = [(group.name, group.lock_weight) for group in source.vertex_groups]
    weights, active_group = _weights(source, plan.made.surfaced), source.vertex_groups.active_index
    with handover.replacing_result(result, source, remarks):
        if cages.is_cage(source):
            cages.restore(source)
        old, name = source.data, source.data.name
        if source.type == "CURVE":
            _convert(source)
        replaced, source.data = source.data, mesh
        for key, value in old.items():
            mesh[key] = value
        bpy.data.batch_remove([block for block in {old, replaced} if not block.users])
        mesh.name = name
        for slot, (link, material) in zip(source.material_slots, materials, strict=True):
            slot.link, slot.material = link, material
        for (group_name, is_locked), values in zip(groups, weights, strict=True):
            _add_group(source, group_name, values).lock_weight = is_locked
        if groups:
            source.vertex_groups.active_index = active_group
        plan.ties.renumber(np.zeros(0, dtype=np.intp))
    return remarks


def _check(source: Object, deformed: bool) -> None:
    data: Any = source.data
    for modifier in source.modifiers:
        if deformed or source.type == "CURVE" or modifier.type == "MULTIRES":
            raise DirmollError(
                f"its modifier '{modifier.name}' needs its old points. Apply that modifier first, or use Detach"
            )
    if source.type == "MESH":
        if text := next((each.name for each in data.attributes if each.data_type == "STRING"), None):
            raise DirmollError(f"Apply would lose its attribute '{text}', which holds text. Remove it, or use Detach")
    elif source.name not in bpy.context.view_layer.objects or not (source.visible_get() or source.hide_get()):
        raise DirmollError("it is disabled in this view layer, so it cannot become a mesh: enable it in the Outliner")
    elif user := handover.needing_a_curve(source):
        raise DirmollError(f"'{user.name}' needs it as a Curve object, and Apply makes it a mesh. Use Detach")


def _convert(source: Object) -> None:
    """Make the source a mesh object. Only an operator can, and it converts the selection and all users of the data."""
    view_layer, stand_in = bpy.context.view_layer, bpy.data.curves.new("Dirmoll Scratch", "CURVE")
    source.data, unselectable, source.hide_select = stand_in, source.hide_select, False
    view_layer.update()
    for obj in view_layer.objects.selected[:]:
        obj.select_set(False)
    source.hide_set(False)
    if getattr(space := bpy.context.space_data, "local_view", None):
        source.local_view_set(cast(Any, space), True)
    source.select_set(True)
    view_layer.objects.active = source
    bpy.ops.object.convert(target="MESH")
    source.hide_select = unselectable
    bpy.data.curves.remove(stand_in)


def _weights(source: Object, surfaced: Surfaced) -> list[Floats]:
    """The weights of each vertex group at the surface's points. Blender has no bulk access to weights."""
    if not source.vertex_groups:
        return []
    vertices = cast(Mesh, source.data).vertices
    table = np.zeros((len(source.vertex_groups), len(vertices)), dtype=np.float32)
    for vertex in vertices:
        for member in vertex.groups:
            table[member.group : member.group + 1, vertex.index] = member.weight
    return [refined(Layer("POINT", "FLOAT", row[surfaced.grid.vertices]), surfaced.samples) for row in table]


def _add_group(source: Object, name: str, weights: Floats) -> Any:
    group = source.vertex_groups.new(name=name)
    for index in np.flatnonzero(weights).tolist():
        group.add([index], float(weights[index]), "REPLACE")
    return group
