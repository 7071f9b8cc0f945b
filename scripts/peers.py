"""Blender's own ways to smooth a chain. Each takes the chain and a number of points for each segment or corner."""

from functools import partial
from typing import Any

import bpy
import numpy as np

from dirmoll_addon import mollify
from dirmoll_addon.core.arrays import Floats
from dirmoll_addon.job.polylines import Polylines
from dirmoll_addon.scene import bulk, splines
from dirmoll_addon.scene.nodes.builder import Tree, Value, new_tree


def fillet(tree: Tree, curve: Value, radius: Value | float, count: int) -> Value:
    node = tree.node("GeometryNodeFilletCurve", curve, Radius=radius)
    if "Mode" in node.node.inputs:
        node.node.inputs["Mode"].default_value = "Poly"
    else:
        node.node.mode = "POLY"
    node.node.inputs["Count"].default_value = count
    return node


def _through_nodes(kind: str, chain: Floats, resolution: int) -> Floats:
    source: Any = splines.new_object("Chain", Polylines.of([chain], [False]))
    tree = new_tree(kind)
    curve = tree.input("Curve", "geometry")
    if kind == "FILLET":
        # Each arc gets the radius at which it takes as much of its legs as Dirmoll's corner does.
        steps = np.diff(chain, axis=0) / np.linalg.norm(np.diff(chain, axis=0), axis=1)[:, None]
        turns = np.pad(np.arccos((steps[1:] * steps[:-1]).sum(axis=1)), 1, constant_values=1)
        source.data.splines[0].points.foreach_set("radius", np.float32(mollify(chain).reach / np.tan(turns / 2)))
        curve = fillet(tree, curve, tree.node("GeometryNodeInputRadius"), resolution // 2)
    else:
        curve = tree.node("GeometryNodeCurveSplineType", curve, spline_type=kind)
        curve = tree.node("GeometryNodeSetSplineResolution", curve, Resolution=resolution)
    tree.output("Edges", tree.node("GeometryNodeCurveToMesh", curve))
    source.modifiers.new(kind, "NODES").node_group = tree.group
    return _evaluated(source)


def _legacy(kind: str, chain: Floats, resolution: int) -> Floats:
    source: Any = splines.new_object("Chain", Polylines.of([chain], [False]))
    spline = source.data.splines[0]
    spline.type, spline.resolution_u = kind, resolution
    spline.order_u, spline.use_endpoint_u = 4, True
    for point in spline.bezier_points:
        point.handle_left_type = point.handle_right_type = "AUTO"
    return _evaluated(source)


def _evaluated(source: Any) -> Floats:
    mesh = source.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    points = bulk.get(mesh.vertices, "co", 3).astype(float)
    bpy.data.objects.remove(source)
    return points


PEERS = {
    "Fillet Curve": partial(_through_nodes, "FILLET"),
    "Catmull-Rom": partial(_through_nodes, "CATMULL_ROM"),
    "automatic Bézier": partial(_legacy, "BEZIER"),
    "NURBS": partial(_legacy, "NURBS"),
}
