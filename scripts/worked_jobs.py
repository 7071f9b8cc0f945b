"""The pictures of the manual's worked jobs, taken in the real window.

python scripts/in_window.py BLENDER scripts/worked_jobs.py
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, cast

import bpy
import numpy as np

DOCS = Path(__file__).resolve().parents[1] / "docs"
ops: Any = bpy.ops
Steps = Iterator[float | None]
Strokes = Sequence[tuple[Any, bool]]

FRAME: Strokes = (([(-0.8, -0.6), (6.9, -0.6), (6.9, 2.6), (-0.8, 2.6)], True),)


def poly_curve(name: str, strokes: Strokes) -> Any:
    data: Any = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    for points, cyclic in strokes:
        spline = data.splines.new("POLY")
        spline.points.add(len(points) - 1)
        spline.points.foreach_set("co", np.column_stack([points, [(0, 1)] * len(points)]).ravel())
        spline.use_cyclic_u = cyclic
    made = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(made)
    ops.object.select_all(action="DESELECT")
    made.select_set(True)
    bpy.context.view_layer.objects.active = made
    return made


def glowing(color: tuple[float, ...]) -> Any:
    material: Any = bpy.data.materials.new("Neon")
    material.use_nodes = True
    inputs = material.node_tree.nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value = inputs["Emission Color"].default_value = (*color, 1)
    inputs["Emission Strength"].default_value, inputs["Roughness"].default_value = 0.8, 0.2
    return material


def beziers(window: Any) -> Steps:
    with window.context():
        poly_curve("Track", [([(0, 0), (7, 0), (9, 3), (6, 6), (3.5, 3.5), (0, 5)], True)])
        ops.dirmoll.mollify(fit="TAUT", epsilon=0.99, output="BEZIER")
        ops.dirmoll.apply()
        ops.object.mode_set(mode="EDIT")
        ops.curve.select_all(action="SELECT")
    window.space.shading.type = "SOLID"
    window.look((6, 3, 0), 16, (0, 0, 0))
    yield 1.0


def sign(window: Any) -> Steps:
    with window.context():
        frame = poly_curve("Frame", FRAME).data
        frame.bevel_depth = 0.06
        frame.materials.append(glowing((0.02, 0.35, 1)))
        ops.dirmoll.mollify("INVOKE_DEFAULT")
        ops.object.text_add(location=(3.05, 1, 0))
        text = cast(Any, bpy.context.object).data
        text.body, text.size, text.align_x, text.align_y = "OPEN", 2.7, "CENTER", "CENTER"
        text.fill_mode, text.bevel_depth = "NONE", 0.035
        text.materials.append(glowing((1, 0.03, 0.1)))
        ops.dirmoll.mollify("INVOKE_DEFAULT")
    window.space.shading.type, window.space.overlay.show_overlays = "MATERIAL", False
    cast(Any, bpy.context.scene.view_settings).view_transform = "Standard"
    window.look((4.3, 1, 0), 11.5, (12, -8, 0))
    yield 12.0


def plain(name: str, color: tuple[float, ...]) -> Any:
    material: Any = bpy.data.materials.new(name)
    material.diffuse_color, material.roughness = (*color, 1), 1.0
    return material


def hills(low: Any, high: Any) -> Any:
    """With cells of about 4 m."""
    (width, depth), middle = high - low, (low + high) / 2
    ops.mesh.primitive_grid_add(x_subdivisions=int(width / 4), y_subdivisions=int(depth / 4), size=1)
    ground: Any = bpy.context.view_layer.objects.active
    x, y = (np.array([vertex.co.xy for vertex in ground.data.vertices]) * (width, depth) + middle).T
    z = 30 * np.sin(x / 83 + 1) * np.cos(y / 67) + 14 * np.sin((x + 2 * y) / 91) + 3 * np.sin(x / 23) * np.sin(y / 29)
    ground.data.vertices.foreach_set("co", np.column_stack([x, y, z]).ravel())
    ground.data.shade_smooth()
    slope = np.gradient(z.reshape(int(depth / 4) + 1, -1), 4, axis=1).ravel()
    grass = np.array([0.08, 0.24, 0.05]) + np.interp(z, (-30, 40), (0, 1))[:, None] * (0.36, 0.24, 0.12)
    lit = np.column_stack([grass * np.clip(1 + 1.3 * slope, 0.3, 1.6)[:, None], np.ones(len(z))])
    ground.data.color_attributes.new("Grass", "FLOAT_COLOR", "POINT").data.foreach_set("color", lit.ravel())
    ground.data.color_attributes.active_color_index = 0
    ground.name = "Hills"
    return ground


def road(window: Any) -> Steps:
    with window.context():
        profile = poly_curve("Profile", [([(-9, -2), (-6, 0), (6, 0), (9, -2)], False)])
        profile.hide_set(True)
        ops.dirmoll.import_table(filepath=str(DOCS / "examples" / "circuit.csv"), mollify=False)
        source: Any = bpy.context.view_layer.objects.active
        source.data.bevel_mode, source.data.bevel_object = "OBJECT", profile
        source.color = (0.06, 0.06, 0.07, 1)
        # The pit lane.
        source.data.splines.remove(source.data.splines[1])
        corners = np.array([source.matrix_world @ point.co.xyz for point in source.data.splines[0].points])
        hills(corners.min(axis=0)[:2] - 700, corners.max(axis=0)[:2] + 700).select_set(False)
        source.select_set(True)
        bpy.context.view_layer.objects.active = source
        ops.dirmoll.mollify(
            fit="TAUT", epsilon=0.9, min_radius=45, relax=True, ground="Hills", ground_offset=1, hide_cage=True
        )
    size, shading = np.ptp(corners, axis=0).max(), window.space.shading
    window.space.clip_start, window.space.clip_end = size / 50, 10 * size
    overlay = window.space.overlay
    overlay.show_floor = overlay.show_axis_x = overlay.show_axis_y = overlay.show_outline_selected = False
    shading.studio_light, shading.show_specular_highlight = "outdoor.sl", False
    shading.color_type, shading.background_type, shading.background_color = "VERTEX", "VIEWPORT", (0.35, 0.55, 0.8)
    window.look(corners.mean(axis=0) + size * np.array([0.11, -0.09, 0]), 1.32 * size, (62, 0, -12))
    yield 2.0


def cable(window: Any) -> Steps:
    with window.context():
        for name, place, turn in (("Plug", (0, 0, 1), (0, 90, 0)), ("Socket", (4, 1.5, 0.3), (0, 0, 0))):
            ops.mesh.primitive_cylinder_add(radius=0.16, depth=0.6, location=place, rotation=np.radians(turn))
            cast(Any, bpy.context.view_layer.objects.active).name = name
        data = poly_curve("Cable", [([(0.3, 0), (2, -0.6), (4, 1.5)], False)]).data
        for point, height in zip(data.splines[0].points, (1, 0.2, 0.6), strict=True):
            point.co.z = height
        data.bevel_depth = 0.06
        data.materials.append(plain("Rubber", (0.8, 0.25, 0.05)))
        ops.dirmoll.mollify(epsilon=0.99, start_object="Plug", end_object="Socket", hide_cage=True)
    window.space.clip_start, shading = 0.05, window.space.shading
    shading.studio_light, shading.color_type, shading.background_type = "Default", "MATERIAL", "THEME"
    window.space.overlay.show_floor = True
    window.look((2.9, 0.4, 0.7), 7.5, (70, 0, 5))
    yield 1.0


def stroke(window: Any) -> Steps:
    corners = [(0, -2), (0, 1), (2, 3), (4, 1), (4, -2), (7.5, -2)]
    angles = np.linspace(0, 5.6, 60)
    meant = np.vstack([corners, np.column_stack([7.5 + 2 * np.sin(angles), -2 * np.cos(angles)])[1:]])
    way = np.append(0, np.cumsum(np.linalg.norm(np.diff(meant, axis=0), axis=1)))
    drawn = np.column_stack([np.interp(np.linspace(0, way[-1], 300), way, values) for values in meant.T])
    with window.context():
        poly_curve("Stroke", [(drawn + np.random.default_rng(0).normal(0, 0.035, drawn.shape), False)])
        ops.dirmoll.mollify("INVOKE_DEFAULT")
    window.look((6.6, 0, 0), 17)
    yield 1.0


def steps(window: Any) -> Steps:
    yield from window.start()
    window.space.overlay.show_cursor = window.space.show_region_hud = False
    for job in (stroke, road, cable, beziers, sign):
        if bpy.context.mode != "OBJECT":
            with window.context():
                ops.object.mode_set(mode="OBJECT")
        bpy.data.batch_remove(bpy.data.objects[:])
        yield from job(window)
        yield from window.move(60, 300)
        yield from window.save(DOCS / "images" / f"{job.__name__}.png", window.area)
