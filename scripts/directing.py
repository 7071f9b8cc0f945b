"""The manual's pictures of a directed move, made as an animator would, in the real window.

python scripts/in_window.py BLENDER scripts/directing.py
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
from mathutils import Vector

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
STANDS = (((-9, -11, 2), 24), ((3, -8, 1.5), 28), ((7, 0, 3), 50), ((1, 7, 5), 35), ((-10, 6, 7), 24))
"""The place and the focal length of each camera."""
REBAKE, ROWS = 313, 402
"""Pixels below the top of the sidebar."""
ROW_HEIGHT = 21
ops: Any = bpy.ops
context: Any = bpy.context
Steps = Iterator[float | None]


def steps(window: Any) -> Steps:
    yield from window.start()
    window.space.overlay.show_cursor = window.space.show_region_hud = False
    set_up(window)
    yield 0.5
    yield from window.invoke("path_from_objects")
    yield from window.move(60, 300)
    yield 2.0
    yield from window.invoke("fly_through")
    yield 1.0
    rig = context.view_layer.objects.active.dirmoll_rig
    graph = yield from open_the_graph_editor(window)

    yield from drag_marker(window, graph, rig.waypoints[3].frame, 205)
    yield from window.click(*window.sidebar(ROWS + 2 * ROW_HEIGHT, 0.63))
    for key in ("THREE", "ZERO"):
        window.window.event_simulate(key, "PRESS", unicode="3" if key == "THREE" else "0", **window.pointer)
        window.window.event_simulate(key, "RELEASE", **window.pointer)
    yield from window.press("RET")
    yield from window.click(*window.sidebar(REBAKE))
    assert rig.waypoints[3].pinned, "the marker was missed"
    assert rig.waypoints[2].hold == 30, "the field was missed"
    context.scene.frame_set(rig.waypoints[2].frame - 30)
    yield from window.move(graph.x + 600, graph.y + 100)
    yield from window.press("HOME")
    yield from window.move(graph.x + 100, graph.y + 100)
    yield from window.press("NUMPAD_PLUS", ctrl=True)
    yield from window.press("A")
    yield 1.5
    yield from window.save(IMAGES / "directing.png")


def open_the_graph_editor(window: Any) -> Any:
    """In the timeline's place, and higher."""
    area = next(area for area in window.window.screen.areas if area.ui_type == "TIMELINE")
    area.ui_type = "FCURVES"
    area.spaces.active.show_region_ui, area.spaces.active.use_normalization = False, True
    area.spaces.active.use_only_selected_keyframe_handles = True
    yield from drag(window, (500, area.y + area.height + 1), (500, 400))
    yield 1.0
    yield from window.move(area.x + 600, area.y + 100)
    yield from window.press("HOME")
    yield 1.0
    return area


def drag_marker(window: Any, area: Any, frame: int, to: int) -> Steps:
    region = next(region for region in area.regions if region.type == "WINDOW")
    start, end = ((region.x + region.view2d.view_to_region(x, 0, clip=False)[0], region.y + 25) for x in (frame, to))
    yield from drag(window, start, end)


def drag(window: Any, start: tuple[int, int], end: tuple[int, int]) -> Steps:
    yield from window.move(start[0] + 1, start[1])
    yield from window.move(*start)
    window.window.event_simulate("LEFTMOUSE", "PRESS", **window.pointer)
    yield 0.3
    for share in (0.1, 0.2, 0.4, 0.7, 1):
        yield from window.move(*Vector(start).lerp(end, share)[:])
    window.window.event_simulate("LEFTMOUSE", "RELEASE", **window.pointer)
    yield 0.3


def set_up(window: Any) -> None:
    with window.context():
        ops.mesh.primitive_monkey_add(size=3, location=(0, 0, 1.5))
    subject = context.object
    subject.select_set(False)
    for number, (place, lens) in enumerate(STANDS):
        data: Any = bpy.data.cameras.new(f"Shot {number}")
        camera = bpy.data.objects.new(data.name, data)
        aim = subject.location - Vector(place)
        camera.location, camera.rotation_euler = place, aim.to_track_quat("-Z", "Y").to_euler()
        data.lens, data.dof.focus_distance, data.display_size = lens, aim.length, 1.5
        context.collection.objects.link(camera)
        camera.select_set(True)
    context.view_layer.objects.active = camera
    window.look((3, -3, 2), 44, (50, 0, 10))
    with window.context():
        ops.ed.undo_push()
