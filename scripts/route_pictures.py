"""The picture of the manual's page on routes, taken in the real window.

python scripts/in_window.py BLENDER scripts/route_pictures.py
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy

DOCS = Path(__file__).resolve().parents[1] / "docs"
ops: Any = bpy.ops


def drop(window: Any, name: str) -> Iterator[float | None]:
    """What Blender does when a file is let go over the viewport."""
    yield from window.move(130, 800)
    with window.context():
        ops.dirmoll.import_table(
            "INVOKE_DEFAULT", filepath=name, directory=str(DOCS / "examples"), files=[{"name": name}]
        )
    yield 1.0


def steps(window: Any) -> Iterator[float | None]:
    yield from window.start()
    window.space.overlay.show_cursor = window.space.show_region_hud = False
    yield from drop(window, "run.gpx")
    yield from window.press("RET")
    yield 2.0
    assert bpy.context.view_layer.objects.active.name == "Morning Run Smooth"
    yield from drop(window, "run.gpx")
    yield from window.save(DOCS / "images" / "route.png", window.area)
