"""The pictures of the manual's three worked jobs, taken in the real window.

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

LETTERS: Strokes = (
    ([(0, 0.15), (0.9, 0.15), (0.9, 1.85), (0, 1.85)], True),
    ([(1.8, 0), (1.8, 1.88), (2.7, 1.88), (2.7, 0.95), (2.05, 0.85)], False),
    ([(4.4, 2), (3.5, 1.88), (3.5, 0.12), (4.4, 0)], False),
    ([(3.65, 1), (4.25, 1)], False),
    ([(5.05, 0), (5.2, 2), (5.95, 0), (6.1, 2)], False),
)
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


def sign(window: Any) -> Steps:
    with window.context():
        for name, strokes, color, size in (
            ("Frame", FRAME, (0.02, 0.35, 1), 0.25),
            ("Open", LETTERS, (1, 0.03, 0.1), 0.6),
        ):
            data = poly_curve(name, strokes).data
            data.bevel_depth, data.bevel_resolution, data.use_fill_caps = 0.06, 6, True
            data.materials.append(glowing(color))
            ops.dirmoll.mollify(fit="TAUT", epsilon=size)
    window.space.shading.type, window.space.overlay.show_overlays = "MATERIAL", False
    cast(Any, bpy.context.scene.view_settings).view_transform = "Standard"
    window.look((4.3, 1, 0), 11.5, (12, -8, 0))
    yield 12.0


def road(window: Any) -> Steps:
    with window.context():
        ops.dirmoll.import_table(filepath=str(DOCS / "examples" / "circuit.csv"), mollify=False)
        ops.dirmoll.mollify(fit="TAUT", min_radius=45)
    corners = np.array(bpy.context.view_layer.objects.active.bound_box)
    size = np.ptp(corners, axis=0).max()
    window.space.clip_end = 100 * size
    window.look(corners.mean(axis=0) + size * np.array([0.17, 0, 0]), 1.65 * size)
    yield 1.0


def stroke(window: Any) -> Steps:
    t = np.linspace(0, 1, 260)
    drawn = np.column_stack([9 * t + 1.5 * np.sin(14 * t), 2 * np.cos(14 * t) * (1 - 0.5 * t)])
    with window.context():
        poly_curve("Stroke", [(drawn + np.random.default_rng(0).normal(0, 0.035, drawn.shape), False)])
        ops.dirmoll.mollify(fit="TAUT", epsilon=0.99, simplify=0.2)
    window.look((6.6, 0, 0), 17)
    yield 1.0


def steps(window: Any) -> Steps:
    yield from window.start()
    window.space.overlay.show_cursor = window.space.show_region_hud = False
    for job in (road, stroke, sign):
        bpy.data.batch_remove(bpy.data.objects[:])
        yield from job(window)
        yield from window.move(60, 300)
        yield from window.save(DOCS / "images" / f"{job.__name__}.png", window.area)
