"""The manual's screenshots, taken in the real window.

python scripts/in_window.py BLENDER scripts/screenshots.py
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy

DOCS = Path(__file__).resolve().parents[1] / "docs"
BUTTON = 58
"""Pixels below the top of the sidebar."""
ops: Any = bpy.ops
Steps = Iterator[float | None]


def steps(window: Any) -> Steps:
    def shot(name: str) -> Steps:
        yield from window.move(60, 300)
        yield 1.5
        yield from window.save(DOCS / "images" / f"{name}.png", window.area)

    yield from window.start()
    window.space.overlay.show_cursor = window.space.show_region_hud = False
    with window.context():
        ops.dirmoll.import_table(filepath=str(DOCS / "examples" / "waypoints.csv"), mollify=False)
        ops.ed.undo_push()
    source: Any = bpy.context.view_layer.objects.active
    window.look((11.4, 4.2, 0), 21.5, (25, 0, 0))
    yield 0.5
    yield from window.click(*window.sidebar(BUTTON))
    yield from shot("mollify")

    result: Any = bpy.context.view_layer.objects.active
    stored = result.dirmoll
    stored.show_comb = True
    for index, operator in ((1, ops.dirmoll.make_sharp), (5, lambda: ops.dirmoll.set_corner_size(epsilon=0.8))):
        with window.context():
            ops.dirmoll.edit_source()
        yield 0.3
        yield from window.click(*window.on_screen(source.data.splines[0].points[index].co.xyz))
        with window.context():
            operator()
    yield from window.press("G")
    yield from window.move(window.pointer["x"] + 30, window.pointer["y"] + 20)
    yield from window.press("LEFTMOUSE")
    yield from shot("editing")

    with window.context():
        ops.curve.select_all(action="SELECT")
        ops.dirmoll.reset_vertices()
        ops.dirmoll.mollify(min_radius=0.7, reference="LIMIT")
    stored.show_comb = False
    yield 1.5
    yield from shot("limits")

    with window.context():
        ops.dirmoll.fly_through(frame_end=720, max_acceleration=4, bank=0.7, ease=0.15, markers=True)
    bpy.context.scene.frame_set(250)
    yield from shot("fly-through")
