"""The viewport overlay: curvature colours and the comb in any shading mode, the tightest turn, and marked vertices."""

from collections.abc import Iterator
from typing import Any

import blf
import bpy
import gpu
import numpy as np
from bpy.types import Object, SpaceView3D
from bpy_extras.view3d_utils import location_3d_to_region_2d
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix, Vector

from ..core.arrays import Floats
from ..scene import index
from ..scene.carrier import carrier_of
from ..scene.stored import stored_on
from . import units
from .batches import SHADER, Batches, key_of

OWN_VALUES, SHARP, LABEL = (0.3, 0.9, 1.0, 1.0), (1.0, 0.3, 0.2, 1.0), (1.0, 1.0, 1.0, 1.0)
MOST_LABELS = 12

_cache: dict[int, Batches] = {}
_handles: list[Any] = []


def forget() -> None:
    _cache.clear()


def _shown() -> Iterator[tuple[Object, Batches]]:
    space: Any = bpy.context.space_data
    results = index.all_results()
    for uid in _cache.keys() - {result.session_uid for result in results}:
        del _cache[uid]
    for result in results if space.overlay.show_overlays else ():
        stored = stored_on(result)
        if stored.show_colors and not stored.is_newer and result.visible_get(viewport=space):
            uid, carrier = result.session_uid, carrier_of(result)
            if carrier is None:
                continue
            if uid not in _cache or _cache[uid].key != key_of(result):
                _cache[uid] = Batches(result, carrier)
            yield result, _cache[uid]


def _is_worked_on(result: Object) -> bool:
    source = stored_on(result).source
    return result.select_get() or (source is not None and (source.select_get() or source.mode == "EDIT"))


def _draw_curves() -> None:
    shader, view = gpu.shader.from_builtin(SHADER), bpy.context.region_data
    gpu.state.blend_set("ALPHA")
    for result, batches in _shown():
        gpu.state.depth_test_set("NONE" if _is_worked_on(result) or result.show_in_front else "LESS_EQUAL")
        with gpu.matrix.push_pop():
            gpu.matrix.load_matrix(_toward_eye(result, batches.radius, view) @ view.view_matrix @ result.matrix_world)
            shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
            for batch, width in batches.lines:
                shader.uniform_float("lineWidth", width * bpy.context.preferences.system.ui_scale)
                batch.draw(shader)
    gpu.state.depth_test_set("NONE")
    gpu.state.blend_set("NONE")


def _toward_eye(result: Object, radius: float, view: Any) -> Matrix:
    """Lifts the line out of its own tube without moving it on the screen."""
    lift = 3 * radius * max(result.matrix_world.to_scale())
    if not view.is_perspective:
        return Matrix.Translation((0, 0, lift))
    return Matrix.Scale(1 - min(max(lift / max(view.view_distance, 1e-9), 0.005), 0.2), 4)


def _draw_notes() -> None:
    context = bpy.context
    scale = context.preferences.system.ui_scale
    worked_on = [(result, batches) for result, batches in _shown() if _is_worked_on(result)]
    gpu.state.blend_set("ALPHA")
    for result, batches in worked_on:
        stored = stored_on(result)
        sharp = batches.marks[:, 3] > 0
        _rings(_on_screen(result, batches.marks[~sharp, :3]), 16, 8 * scale, OWN_VALUES)
        _rings(_on_screen(result, batches.marks[sharp, :3]), 4, 10 * scale, SHARP)
        place = location_3d_to_region_2d(
            context.region, context.region_data, result.matrix_world @ Vector(stored.tightest_point)
        )
        if stored.show_label and stored.bound and place and len(worked_on) <= MOST_LABELS:
            radius = stored.tightest_radius
            _label(place, f"R {units.distance(context.scene, radius, -1)}" if radius else "Sharp", scale)
    gpu.state.blend_set("NONE")


def _on_screen(result: Object, points: Floats) -> Floats:
    matrix = np.array(bpy.context.region_data.perspective_matrix @ result.matrix_world)
    clip = points @ matrix[:, :3].T + matrix[:, 3]
    clip = clip[clip[:, 3] > 0]
    return (clip[:, :2] / clip[:, 3:] + 1) / 2 * (bpy.context.region.width, bpy.context.region.height)


def _rings(centres: Floats, sides: int, radius: float, color: tuple[float, ...]) -> None:
    angles = 2 * np.pi / sides * (np.arange(sides)[:, None] + [0, 1]).ravel()
    _lines((centres[:, None] + radius * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(-1, 2), color)


def _lines(ends: Floats, color: tuple[float, ...]) -> None:
    if len(ends):
        shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        shader.uniform_float("lineWidth", 1.5 * bpy.context.preferences.system.ui_scale)
        shader.uniform_float("color", color)
        batch_for_shader(shader, "LINES", {"pos": np.pad(ends, ((0, 0), (0, 1))).astype(np.float32)}).draw(shader)


def _label(place: Vector, text: str, scale: float) -> None:
    _lines(np.array(place) + scale * np.array([(4, 4), (16, 16)]), LABEL)
    blf.size(0, 13 * scale)
    blf.color(0, *LABEL)
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 6, 0, 0, 0, 0.9)
    blf.shadow_offset(0, 0, 0)
    blf.position(0, place.x + 19 * scale, place.y + 17 * scale, 0)
    blf.draw(0, text)
    blf.disable(0, blf.SHADOW)


def register() -> None:
    _handles.append(SpaceView3D.draw_handler_add(_draw_curves, (), "WINDOW", "POST_VIEW"))
    _handles.append(SpaceView3D.draw_handler_add(_draw_notes, (), "WINDOW", "POST_PIXEL"))


def unregister() -> None:
    while _handles:
        SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
    forget()
