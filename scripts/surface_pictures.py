"""The pictures of the manual's page on surfaces, taken in the real window.

python scripts/in_window.py BLENDER scripts/surface_pictures.py
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
ops: Any = bpy.ops
context: Any = bpy.context
Steps = Iterator[float | None]

# Each section's place along the hull, half breadth, depth of keel and height of sheer.
STATIONS = (
    (-4, 0.95, 0.35, 0.75),
    (-2, 1.3, 0.7, 0.65),
    (0, 1.35, 0.8, 0.65),
    (2, 0.95, 0.75, 0.8),
    (3.8, 0, 0.45, 1.1),
)
SECTION = ((-1, 1), (-0.88, 0.45), (-0.52, 0.11), (0, 0), (0.52, 0.11), (0.88, 0.45), (1, 1))


def terrain() -> Any:
    x, y = np.meshgrid(*[np.linspace(-5, 5, 11)] * 2, indexing="ij")
    z = np.random.default_rng(4).uniform(0, 0.45, x.shape) + 2.2 * np.exp(-((x - 3) ** 2 + (y - 3) ** 2) / 1.5)
    from_plateau = np.maximum(abs(x + 1.5), abs(y + 0.5)) - 2.5
    z = np.where(from_plateau <= 0, 1.2, np.where(from_plateau <= 1, 0.65 + 0.4 * z, z))
    return np.stack([x, y, z], axis=2)


def hull() -> Any:
    def point(x: float, breadth: float, keel: float, sheer: float, across: float, up: float) -> tuple[float, ...]:
        return x + 0.8 * up * (not breadth), breadth * across, up * (keel + sheer) - keel

    return np.array([[point(*station, *place) for place in SECTION] for station in STATIONS])


def placed(name: str, data: Any, at: Any) -> Any:
    made = bpy.data.objects.new(name, data)
    made.location = at
    context.scene.collection.objects.link(made)
    ops.object.select_all(action="DESELECT")
    made.select_set(True)
    context.view_layer.objects.active = made
    return made


def as_mesh(name: str, grid: Any, at: Any) -> Any:
    index = np.arange(grid.size // 3).reshape(grid.shape[:2])
    faces = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=2)
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(grid.reshape(-1, 3).tolist(), [], faces.reshape(-1, 4).tolist())
    return placed(name, mesh, at)


def as_sections(name: str, grid: Any, at: Any) -> Any:
    curve: Any = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    for section in grid:
        points = curve.splines.new("POLY").points
        points.add(len(section) - 1)
        points.foreach_set("co", np.pad(section, ((0, 0), (0, 1)), constant_values=1).ravel())
    return placed(name, curve, at)


def side_by_side(make: Any, grid: Any, places: Any) -> None:
    """Subdivision Surface in its cage, ours in the same cage, and ours in its colours."""
    subdivided = as_mesh("Subdivided", grid, places[0])
    subdivided.data.shade_smooth()
    modifier = subdivided.modifiers.new("Subdivision", "SUBSURF")
    modifier.levels, modifier.boundary_smooth = 4, "PRESERVE_CORNERS"
    cage = make("Cage", grid, places[0])
    cage.display_type, cage.show_in_front = "WIRE", True
    make("Plain", grid, places[1])
    ops.dirmoll.mollify_surface("INVOKE_DEFAULT", hide_cage=False)
    context.object.dirmoll.show_colors = False
    make("Coloured", grid, places[2])
    ops.dirmoll.mollify_surface("INVOKE_DEFAULT")


def steps(window: Any) -> Steps:
    yield from window.start()
    space, overlay = window.space, window.space.overlay
    overlay.show_cursor = overlay.show_floor = overlay.show_axis_x = overlay.show_axis_y = overlay.show_text = False
    overlay.show_object_origins = overlay.show_relationship_lines = space.show_region_hud = False
    space.show_region_toolbar = space.show_region_tool_header = space.show_gizmo = False
    space.region_3d.view_perspective = "ORTHO"
    for name, make, grid, places, view in (
        ("terrain", as_mesh, terrain(), [(-6, -1.5, 8), (6, 1.5, 8), (0, 0, -1)], ((3.3, 0, 2.9), 22.5, (58, 0, 14))),
        ("hull", as_sections, hull(), [(0, 0, 2.7), (0, 0, 0), (0, 0, -2.7)], ((1.9, 0, 0), 9.8, (102, 0, 24))),
    ):
        bpy.data.batch_remove(bpy.data.objects[:])
        with window.context():
            side_by_side(make, grid, places)
        window.look(*view)
        yield from window.move(60, 300)
        yield 1.5
        yield from window.save(IMAGES / f"surface-{name}.png", window.area)
