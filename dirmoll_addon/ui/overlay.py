"""The viewport overlay: curvature colours and the comb in any shading mode, the tightest turn, and marked vertices."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import blf
import bpy
import gpu
import numpy as np
from bpy.types import Object, SpaceView3D
from mathutils import Matrix

from ..core.arrays import Floats, unit
from ..job.rounding import DOWN
from ..scene.fly_through.stored import is_rig, rig_on
from ..scene.results import bevels, carrier, index, visible
from ..scene.results.stored import is_surface, stored_on
from . import surface_overlay, units
from .curve_overlay import SHADER, Batches, batch_of, key_of

OWN_VALUES, SHARP, LABEL = (1.0, 1.0, 1.0, 1.0), (1.0, 0.3, 0.2, 1.0), (1.0, 1.0, 1.0, 1.0)
MOST_LABELS, MOST_CLEARINGS = 12, 20_000
FRONT = -0.99
LEAST_LIFT = 0.003
"""The least lift toward the eye, as a share of the viewing distance. It clears the curve's wire and any ground."""
OVER_A_CAGE = 0.35
"""The opacity of a surface's colours while its source is edited, so that the source's vertices show through."""
DEPTH_STEPS = 8 * 2.0**-23
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1)])

_cache: dict[int, Batches] = {}
_skins: dict[int, surface_overlay.SurfaceBatch] = {}
_handles: list[Any] = []


def forget() -> None:
    _cache.clear()
    _skins.clear()
    surface_overlay.forget()


def _shown() -> Iterator[tuple[Object, Batches]]:
    space: Any = bpy.context.space_data
    results, camera = index.all_results(), bpy.context.scene.camera
    # Skip the path that the camera flies when looking through it: the line would run through the picture's middle.
    flown = rig_on(camera).path if is_rig(camera) and bpy.context.region_data.view_perspective == "CAMERA" else None
    for uid in _cache.keys() - {result.session_uid for result in results}:
        del _cache[uid]
    if not space.overlay.show_overlays:
        return
    for result in results:
        stored = stored_on(result)
        if stored.show_colors and not stored.is_newer and result != flown and result.visible_get(viewport=space):
            uid, own = result.session_uid, stored.carrier
            # If a modifier moves the curve, the colours would be drawn beside the visible curve.
            if own is None or visible.moving_modifiers(result):
                continue
            if uid not in _cache or _cache[uid].key != key_of(result):
                _cache[uid] = Batches(result, own)
            yield result, _cache[uid]


def _is_worked_on(result: Object) -> bool:
    source = stored_on(result).source
    return result.select_get() or (source is not None and (source.select_get() or source.mode == "EDIT"))


def _draw_surfaces() -> None:
    """Draw the colours of surfaces that are in Object Mode. Solid shading only, so other modes show materials."""
    space: Any = bpy.context.space_data
    view, surfaces = bpy.context.region_data, list(filter(is_surface, index.all_results()))
    for uid in _skins.keys() - {surface.session_uid for surface in surfaces}:
        del _skins[uid]
    if not space.overlay.show_overlays or space.shading.type != "SOLID" or space.shading.show_xray:
        return
    gpu.state.depth_test_set("LESS_EQUAL")
    gpu.state.depth_mask_set(True)
    gpu.state.blend_set("ALPHA")
    projection = _nearer(gpu.matrix.get_projection_matrix())
    for surface in surfaces:
        stored, uid = stored_on(surface), surface.session_uid
        is_solid = surface.mode == "OBJECT" and surface.display_type in {"SOLID", "TEXTURED"}
        if stored.show_colors and not stored.is_newer and is_solid and surface.visible_get(viewport=space):
            if uid not in _skins or _skins[uid].key != surface_overlay.key_of(surface):
                _skins[uid] = surface_overlay.SurfaceBatch(surface)
            opacity = OVER_A_CAGE if stored.source and stored.source.mode == "EDIT" else 1.0
            _skins[uid].draw(projection, view.view_matrix @ surface.matrix_world, opacity)
    gpu.state.blend_set("NONE")
    gpu.state.depth_mask_set(False)
    gpu.state.depth_test_set("NONE")


def _nearer(projection: Matrix) -> Matrix:
    """Shift the projection a few depth-buffer steps nearer, so that the overlay covers Blender's own faces."""
    projection[2] -= projection[3] * DEPTH_STEPS
    return projection


def _draw_curves() -> None:
    shader, view = gpu.shader.from_builtin(SHADER), bpy.context.region_data
    gpu.state.blend_set("ALPHA")
    for result, batches in _shown():
        source = stored_on(result).source
        if source is not None and source.mode == "EDIT":
            _keep_clear(_on_screen(result, batches.marks[:MOST_CLEARINGS, :3]))
        with _own_matrices():
            placement = view.view_matrix @ result.matrix_world
            if result.show_in_front:
                gpu.matrix.load_projection_matrix(_in_front(gpu.matrix.get_projection_matrix()))
            else:
                placement = _toward_eye(result, batches.radius, view) @ placement
            gpu.matrix.load_matrix(placement)
            shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
            for test, lines in (
                ("GREATER", batches.hidden),
                ("LESS_EQUAL", batches.lines),
                ("NONE", batches.collisions),
            ):
                gpu.state.depth_test_set(cast(Any, test))
                for batch, width in lines:
                    shader.uniform_float("lineWidth", width * units.ui_scale())
                    batch.draw(shader)
    gpu.state.depth_test_set("NONE")
    gpu.state.blend_set("NONE")


@contextmanager
def _own_matrices() -> Iterator[None]:
    matrices: Any = gpu.matrix
    with matrices.push_pop(), matrices.push_pop_projection():
        yield


def _in_front(projection: Matrix) -> Matrix:
    """Change the projection so that everything is drawn at the depth `FRONT`, at the same place on the screen."""
    projection[2] = projection[3] * FRONT
    return projection


def _toward_eye(result: Object, tube_radius: float, view: Any) -> Matrix:
    """A view-space matrix that lifts the line out of its own bevel or tube, without moving it on the screen."""
    stored, curve = stored_on(result), cast(Any, result.data)
    # The tube's radius is just above that of a round bevel, even where the bevel's radius varies.
    is_round = (stored.render_colors and stored.show_tube) or (curve.bevel_depth and curve.bevel_mode != "OBJECT")
    radius = max(bevels.thickness(result), tube_radius if is_round else 0.0)
    lift = max(3 * radius * max(map(abs, result.matrix_world.to_scale()[:])), LEAST_LIFT * view.view_distance)
    if not view.is_perspective:
        return Matrix.Translation((0, 0, lift))
    return Matrix.Scale(1 - min(lift / max(view.view_distance, 1e-9), 0.2), 4)


def _keep_clear(centres: Floats) -> None:
    """Put invisible squares in front of the line, so that it does not cover the vertices that are being edited."""
    context, shader = bpy.context, gpu.shader.from_builtin("UNIFORM_COLOR")
    corners = centres[:, None] + SQUARE * 4 * units.ui_scale()
    flat = corners.reshape(-1, 2) / (context.region.width, context.region.height) * 2 - 1
    positions = np.pad(flat, ((0, 0), (0, 1)), constant_values=(FRONT - 1) / 2)
    with _own_matrices():
        gpu.matrix.load_identity()
        gpu.matrix.load_projection_matrix(Matrix.Identity(4))
        gpu.state.depth_test_set("ALWAYS")
        gpu.state.depth_mask_set(True)
        shader.uniform_float("color", (0, 0, 0, 0))
        if len(positions):
            batch_of(shader, "TRIS", pos=positions).draw(shader)
        gpu.state.depth_mask_set(False)


def _draw_notes() -> None:
    context = bpy.context
    scale = units.ui_scale()
    worked_on = [(result, batches) for result, batches in _shown() if _is_worked_on(result)]
    gpu.state.blend_set("ALPHA")
    for result, batches in worked_on:
        stored, points, kinds = stored_on(result), batches.marks[:, :3], batches.marks[:, 3]
        _rings(_on_screen(result, points[kinds == carrier.OWN_VALUES]), 16, 10 * scale, OWN_VALUES)
        _rings(_on_screen(result, points[kinds == carrier.SHARP]), 4, 12 * scale, SHARP)
        places = _on_screen(result, np.array([stored.tightest_point, batches.inside]))
        if stored.show_label and stored.bound and len(places) == 2 and len(worked_on) <= MOST_LABELS:
            radius = stored.tightest_radius
            _label(
                places[0], places[1], f"R {units.distance(context.scene, radius, DOWN)}" if radius else "Sharp", scale
            )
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
        shader.uniform_float("lineWidth", 1.5 * units.ui_scale())
        shader.uniform_float("color", color)
        batch_of(shader, "LINES", pos=np.pad(ends, ((0, 0), (0, 1)))).draw(shader)


def _label(place: Floats, inside: Floats, text: str, scale: float) -> None:
    """Draw a label on the outside of the turn, where it covers no curve."""
    outward = unit(place - inside + (0.0, 1e-3))
    _lines(place + scale * outward * [[6], [24]], LABEL)
    blf.size(0, 13 * scale)
    blf.color(0, *LABEL)
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 6, 0, 0, 0, 0.9)
    blf.shadow_offset(0, 0, 0)
    size = np.array(blf.dimensions(0, text))
    x, y = place + 28 * scale * outward + size * (np.clip(1.5 * outward, -1, 1) - 1) / 2
    blf.position(0, x, y, 0)
    blf.draw(0, text)
    blf.disable(0, blf.SHADOW)


def register() -> None:
    _handles.append(SpaceView3D.draw_handler_add(_draw_surfaces, (), "WINDOW", "POST_VIEW"))
    _handles.append(SpaceView3D.draw_handler_add(_draw_curves, (), "WINDOW", "POST_VIEW"))
    _handles.append(SpaceView3D.draw_handler_add(_draw_notes, (), "WINDOW", "POST_PIXEL"))


def unregister() -> None:
    while _handles:
        SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
    forget()
