"""The manual's pictures of a walk through a furnished flat, made with two buttons in the real window.

python scripts/in_window.py BLENDER scripts/walk_through.py
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
WALLS = (
    ((0, 0), (12, 0), ()), ((0, 8), (12, 8), ()), ((0, 0), (0, 8), ()), ((12, 0), (12, 8), ()),
    ((5, 0), (5, 8), (1.2, 6.8)), ((0, 4), (5, 4), ()), ((5, 4.5), (12, 4.5), (6.4, 10.8)), ((8.5, 4.5), (8.5, 8), ()),
)  # fmt: skip
"""Two ends, and where along its axis each has doors."""
FURNITURE = (
    ((0.3, 0.2, 0), (2.5, 1.1, 0.45), "red"), ((0.3, 0.2, 0), (2.5, 0.45, 0.9), "red"),
    ((1, 1.6, 0), (2, 2.2, 0.4), "wood"), ((0.1, 3.5, 0), (3, 3.9, 2), "wood"),
    ((7.4, 1.6, 0.7), (9.8, 2.7, 0.78), "wood"), ((8.3, 1.9, 0), (8.9, 2.4, 0.7), "wood"),
    ((11.3, 0.1, 0), (11.9, 3.4, 0.9), "green"), ((11.5, 0.1, 1.5), (11.9, 3.4, 2.2), "green"),
    ((6.5, 2.4, 0), (6.9, 2.8, 2.6), "wall"), ((0.2, 5, 0), (2.3, 6.8, 0.55), "blue"),
    ((2.8, 4.1, 0), (4.8, 4.7, 2.1), "wood"), ((6.5, 7.2, 0), (8.3, 7.9, 0.75), "wood"),
    ((9, 7.1, 0), (11.8, 7.9, 0.6), "blue"), ((8.6, 4.7, 0), (9.2, 6.4, 2), "green"),
)  # fmt: skip
COLORS = {
    "wall": (0.8, 0.78, 0.72), "wood": (0.45, 0.27, 0.12), "red": (0.55, 0.12, 0.1), "green": (0.2, 0.35, 0.25),
    "blue": (0.15, 0.25, 0.5), "floor": (0.3, 0.24, 0.18),
}  # fmt: skip
SHOTS = (
    ((0.8, 2.8), (3, 0.9)), ((9.9, 0.8), (11.2, 3.6)), ((11, 5.9), (9.2, 6.8)), ((6.7, 5.9), (5, 7.4)),
    ((2.9, 6.3), (1, 5.8)),
)  # fmt: skip
"""Where each camera stands, and what it looks at."""
HALF_WALL = (0.05, 0.05, 0)
ops: Any = bpy.ops
context: Any = bpy.context


def box(low: Any, high: Any, color: str) -> None:
    ops.mesh.primitive_cube_add(size=1, location=np.add(low, high) / 2, scale=np.subtract(high, low))
    material: Any = bpy.data.materials.get(color) or bpy.data.materials.new(color)
    material.diffuse_color = (*COLORS[color], 1)
    context.object.data.materials.append(material)


def wall(start: Any, end: Any, doors: tuple[float, ...]) -> None:
    axis = int(start[0] == end[0])
    edges = [start[axis], *(door + side for door in doors for side in (-0.5, 0.5)), end[axis]]
    for number in range(len(edges) - 1):
        low, high = np.subtract([*start, 2.1 * (number % 2)], HALF_WALL), np.add([*end, 2.6], HALF_WALL)
        low[axis], high[axis] = edges[number : number + 2]
        box(low, high, "wall")


def furnish() -> None:
    box((0, 0, -0.1), (12, 8, 0), "floor")
    for each in WALLS:
        wall(*each)
    for piece in FURNITURE:
        box(*piece)
    ops.object.select_all(action="DESELECT")
    for number, (place, aim) in enumerate(SHOTS, 1):
        data: Any = bpy.data.cameras.new(f"Shot {number}")
        camera = bpy.data.objects.new(data.name, data)
        camera.location, data.lens, data.display_size = (*place, 1.5), 18, 0.6
        camera.rotation_euler = (Vector((*aim, 1.0)) - camera.location).to_track_quat("-Z", "Y").to_euler()
        context.collection.objects.link(camera)
        camera.select_set(True)
    context.view_layer.objects.active = camera


def contact_sheet(path: Path, columns: int = 6, rows: int = 3) -> None:
    scene, sheet = context.scene, []
    scene.render.engine, scene.render.resolution_x, scene.render.resolution_y = "BLENDER_WORKBENCH", 256, 160
    scene.display.shading.show_cavity, scene.render.filepath = True, str(path)
    for frame in np.linspace(scene.frame_start, scene.frame_end, columns * rows):
        scene.frame_set(round(frame))
        ops.render.render(write_still=True)
        sheet.append(
            np.pad(
                np.reshape(np.array(bpy.data.images.load(str(path)).pixels), (160, 256, 4)), ((2, 2), (2, 2), (0, 0))
            )
        )
    pixels = np.vstack([np.hstack(sheet[row * columns : (row + 1) * columns]) for row in reversed(range(rows))])
    image: Any = bpy.data.images.new("Sheet", pixels.shape[1], pixels.shape[0])
    image.pixels = pixels.ravel()
    image.save(filepath=str(path))


def steps(window: Any) -> Iterator[float | None]:
    yield from window.start()
    window.space.overlay.show_cursor = window.space.show_region_hud = window.space.overlay.show_floor = False
    context.scene.frame_end = 600
    with window.context():
        furnish()
        ops.ed.undo_push()
    window.look((7.4, 3.6, 1), 19, (14, 0, 0))
    yield 0.5
    yield from window.invoke("path_from_objects")
    yield from window.move(60, 300)
    yield 2.0
    yield from window.save(IMAGES / "walk-through.png")
    yield from window.invoke("fly_through")
    yield 1.0
    assert context.scene.camera is not None, "the button was missed"
    contact_sheet(IMAGES / "walk-through-frames.png")
