"""The picture of the first press on five kinds of object, beside Blender's own best tool for each.

python scripts/in_window.py BLENDER scripts/first_press.py
"""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import bpy
import numpy as np

DOCS = Path(__file__).resolve().parents[1] / "docs"
ops: Any = bpy.ops
context: Any = bpy.context
WIDTH, HEIGHT = 5.0, 3.7
"""Of a cell of the picture."""
COLORS = ((0.55, 0.55, 0.55, 1), (0.25, 0.5, 1, 1), (1, 0.5, 0.08, 1))


def linked(data: Any) -> Any:
    made = bpy.data.objects.new(data.name, data)
    context.scene.collection.objects.link(made)
    ops.object.select_all(action="DESELECT")
    made.select_set(True)
    context.view_layer.objects.active = made
    return made


def poly(lines: Any, bevel: float = 0.0) -> Any:
    data: Any = bpy.data.curves.new("Line", "CURVE")
    data.dimensions, data.bevel_depth = "3D", bevel
    for points in lines:
        spline = data.splines.new("POLY")
        spline.points.add(len(points) - 1)
        spline.points.foreach_set("co", np.column_stack([points, [(0, 1)] * len(points)]).ravel())
    return linked(data)


def words(body: str, size: float) -> Any:
    data: Any = bpy.data.curves.new("Text", "FONT")
    data.body, data.size, data.align_x, data.align_y = body, size, "CENTER", "CENTER"
    return linked(data)


def text() -> Any:
    made = words("Hat\n4ER", 2.1)
    made.data.space_line = 0.75
    return made


def cable() -> Any:
    return poly([[(-2.1, 1.2), (-0.9, -1.0), (0.7, 0.9), (1.1, 0.8), (2.1, -1.1)]], 0.07)


def pipe() -> Any:
    return poly([[(-2, -1.2), (-2, 1.1), (-0.4, 1.1), (-0.4, -0.3), (0.8, -0.3), (0.8, -1.2), (2, -1.2), (2, 1)]], 0.1)


def stroke() -> Any:
    house = np.array([(-1.2, -1.3), (-1.2, 0.4), (0, 1.4), (1.2, 0.4), (1.2, -1.3), (-1.1, -1.3)])
    way = np.append(0, np.cumsum(np.linalg.norm(np.diff(house, axis=0), axis=1)))
    tremor = np.random.default_rng(3).normal(0, 0.06, (2, 246))
    steps = np.linspace(0, way[-1], 240)
    shaky = [
        np.interp(steps, way, values) + np.convolve(noise, np.hanning(7) / 3, "valid") / 1.5
        for values, noise in zip(house.T, tremor, strict=True)
    ]
    return poly([np.transpose(shaky)], 0.03)


def hair() -> Any:
    t, random = np.linspace(0, 1, 12), np.random.default_rng(1)
    guides = [np.column_stack([x + 0.5 * t**2, 1.4 - 2.8 * t]) for x in np.linspace(-1.8, 1.3, 6)]
    poly([guide + random.normal(0, 0.05, guide.shape) for guide in guides])
    ops.object.convert(target="CURVES")
    return context.object


def with_nodes(obj: Any, *steps: tuple[str, dict[str, Any]]) -> None:
    tree: Any = bpy.data.node_groups.new("Tool", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    last = tree.nodes.new("NodeGroupInput").outputs[0]
    for kind, values in steps:
        node = tree.nodes.new(f"GeometryNode{kind}")
        for name, value in values.items():
            if isinstance(value, tuple):
                feeder = tree.nodes.new(f"GeometryNode{value[0]}")
                feeder.inputs["Radius"].default_value = value[1]
                tree.links.new(feeder.outputs[0], node.inputs[name])
            elif name in node.inputs:
                node.inputs[name].default_value = value
            else:
                setattr(node, name, value)
        tree.links.new(last, node.inputs[0])
        last = node.outputs[0]
    tree.links.new(last, tree.nodes.new("NodeGroupOutput").inputs[0])
    obj.modifiers.new("Tool", "NODES").node_group = tree


def tube(radius: float) -> tuple[str, dict[str, Any]]:
    return "CurveToMesh", {"Profile Curve": ("CurvePrimitiveCircle", radius)}


def blenders_tool(kind: str, obj: Any) -> str:
    """Use it, and return its name."""
    if kind == "text":
        obj.data.fill_mode = "NONE"
        ops.object.convert(target="CURVE")
        # It would straighten the Béziers, so it gets their points.
        fillet = "FilletCurve", {"Radius": 0.04, "Limit Radius": True}
        with_nodes(obj, ("CurveToMesh", {}), ("MeshToCurve", {}), fillet, ("FillCurve", {}))
        return "Fillet Curve"
    if kind == "pipe":
        obj.data.bevel_depth = 0
        with_nodes(obj, ("FilletCurve", {"Radius": 0.27, "Limit Radius": True}), tube(0.1))
        ops.object.editmode_toggle()
        ops.curve.select_all(action="SELECT")
        ops.curve.spline_type_set(type="BEZIER")
        ops.curve.handle_type_set(type="VECTOR")
        ops.object.editmode_toggle()
        return "Fillet Curve"
    if kind == "hair":
        with_nodes(obj, ("CurveSplineType", {"spline_type": "CATMULL_ROM"}), tube(0.025))
        return "Catmull-Rom"
    ops.object.editmode_toggle()
    ops.curve.select_all(action="SELECT")
    if kind == "cable":
        ops.curve.spline_type_set(type="BEZIER")
        ops.curve.handle_type_set(type="AUTOMATIC")
    for _ in range(60 * (kind == "stroke")):
        ops.curve.smooth()
    ops.object.editmode_toggle()
    return "Automatic handles" if kind == "cable" else "Smooth, 60 times"


def cell(make: Any, row: int) -> tuple[Any, str]:
    obj, label = make(), f"Your {make.__name__}"
    if row == 1:
        label = blenders_tool(make.__name__, obj)
    elif row == 2:
        ops.dirmoll.mollify("INVOKE_DEFAULT")
        label = "Mollify"
        finish = ops.dirmoll.detach if make is text else ops.dirmoll.apply
        finish()
        obj.hide_viewport, obj = make is text, context.object
    if make is hair and row != 1:
        with_nodes(obj, tube(0.025))
    return obj, label


def steps(window: Any) -> Iterator[float | None]:
    yield from window.start()
    for (column, make), row in product(enumerate((text, cable, pipe, stroke, hair)), range(3)):
        with window.context():
            obj, label = cell(make, row)
            obj.location, obj.color = (column * WIDTH, -row * (HEIGHT + 0.6), 0), COLORS[row]
            caption = words(label, 0.42)
            caption.location = obj.location.x, obj.location.y - HEIGHT / 2 - 0.1, 0
    space = window.space
    space.show_region_ui = space.show_region_toolbar = space.show_region_hud = space.show_region_header = False
    space.overlay.show_overlays = space.show_gizmo = space.show_region_tool_header = False
    space.shading.color_type, space.shading.light, space.region_3d.view_perspective = "OBJECT", "FLAT", "ORTHO"
    window.look((2 * WIDTH, -HEIGHT - 0.8, 0), 17.6)
    yield 1.0
    area = window.area
    middle = SimpleNamespace(x=area.x + 20, y=area.y + 90, width=area.width - 40, height=area.height - 180)
    yield from window.save(DOCS / "images" / "first-press.png", middle)
