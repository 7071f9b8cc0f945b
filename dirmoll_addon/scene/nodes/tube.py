"""The tube and the material that show the curvature colours, with or without the add-on."""

from typing import Any

import bpy
import numpy as np

from ...job.colors import colors_of
from .. import compat
from .builder import Tree
from .layout import arrange
from .library import KIND, node_group

MATERIAL, CARRIER = "Dirmoll Curvature", "Carrier"


def curvature_material() -> Any:
    """The material is pure emission, so that the colours look the same under any lighting."""
    for material in bpy.data.materials:
        if material.get(KIND) == MATERIAL and material.library is None:
            return material
    material = emission_material(MATERIAL, "curvature_color")
    material[KIND], material.diffuse_color = MATERIAL, colors_of(np.zeros(1))[0]
    return material


def emission_material(name: str, color: str | tuple[float, ...]) -> Any:
    """`color` is a colour, or the name of the attribute that holds one."""
    material: Any = bpy.data.materials.new(name)
    compat.enable_nodes(material)
    material.node_tree.nodes.clear()
    tree = Tree(material.node_tree)
    shade = tree.node("ShaderNodeAttribute", attribute_name=color) if isinstance(color, str) else color
    tree.node("ShaderNodeOutputMaterial", tree.node("ShaderNodeEmission", shade))
    arrange(material.node_tree)
    # The colours are only for display, and are not meant to light the scene.
    if hasattr(material, "cycles"):
        material.cycles.emission_sampling = "NONE"
    return material


@node_group("Dirmoll Curvature Tube", 1, "A tube around edges, as thick as their radius, in their curvature colours")
def tube_group(tree: Tree) -> None:
    edges = tree.node("GeometryNodeRemoveAttribute", tree.input("Edges", "geometry"), Name="curvature_reference")
    curve = tree.node("GeometryNodeMeshToCurve", edges)
    # Few sides are enough, because the tube is unshaded. A curve with many points is seen from afar, and gets fewer.
    is_heavy = tree.node("GeometryNodeAttributeDomainSize", curve, component="CURVE")["Point Count"] > 4000
    profile = tree.node("GeometryNodeCurvePrimitiveCircle", Resolution=tree.choose(is_heavy, 3, 8, "INT"))
    scale = {"Scale": tree.node("GeometryNodeInputRadius")} if compat.curve_to_mesh_needs_scale() else {}
    tube = tree.node("GeometryNodeCurveToMesh", curve, profile, **scale)
    tree.output("Tube", tree.node("GeometryNodeSetMaterial", tube, Material=curvature_material()))


@node_group("Dirmoll Curve with Tube", 1, "A curve, and round it a tube in its curvature colours")
def with_tube_group(tree: Tree) -> None:
    curve = tree.input("Curve", "geometry")
    carrier = tree.input(CARRIER, "object", "The object that makes the tube")
    # Alembic and USD export a mesh made by a curve's modifier only if the mesh is an instance of an object.
    tube = tree.node("GeometryNodeObjectInfo", carrier, As_Instance=True)["Geometry"]
    tree.output("Curve", tree.join(curve, tube))


@node_group("Dirmoll Curvature Colours", 1, "A surface in its curvature colours")
def tint_group(tree: Tree) -> None:
    color = tree.node("GeometryNodeInputNamedAttribute", data_type="FLOAT_VECTOR", Name="curvature_color")["Attribute"]
    surface = tree.input("Surface", "geometry")
    surface = tree.node(
        "GeometryNodeStoreNamedAttribute", surface, data_type="FLOAT_COLOR", Name="curvature_color", Value=color
    )
    tree.output("Surface", tree.node("GeometryNodeSetMaterial", surface, Material=curvature_material()))
