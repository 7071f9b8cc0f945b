"""A picture of the chains, their vertices and the coloured curves, with a legend. Cycles renders it on the CPU."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..core.arrays import Floats
from ..core.errors import DirmollError
from ..job.colors import OVER, colors_of, evenly_shaded
from ..job.polylines import Polylines
from ..job.rounding import DOWN, UP, rounded
from ..job.smoothing import Placed
from . import bulk, compat, files
from .nodes.tube import curvature_material, emission_material, tube_group

WIDTH, HEIGHT = 1280, 800
DRAWING = np.array([[40, 40], [990, 720]])
"""The lower left and upper right corners of the drawing area. One scene unit is one pixel."""
BACKGROUND, CHAIN, WHITE = (0.022, 0.022, 0.025, 1.0), (0.33, 0.33, 0.33, 1.0), (0.9, 0.9, 0.9, 1.0)
OBLIQUE = np.array([0.48, -0.64, 0.6])
BAR_LEFT, BAR_BOTTOM, BAR_HEIGHT = 1040, 190, 400
SCALE_BAR = 200
TITLES = {"bound": "the bound", "corner": "each corner's bound", "published": "the paper's bound", "limit": "the limit"}


def render(path: Path, jobs: Sequence[Placed], title: str, unit: float | None = None) -> None:
    """Render the picture, discarding the open file. If `unit` (metres per unit) is given, add a map's scale bar."""
    files.start_empty()
    curves = [job.world(job.smoothed.samples.points) for job in jobs]
    chains = [job.world(job.smoothed.curves.inputs.T) for job in jobs]
    project = _view(np.concatenate(curves + chains), is_map=bool(unit))
    kind, reference = max((job.smoothed.reference for job in jobs), key=lambda found: found[1])
    for job, curve, chain in zip(jobs, curves, chains, strict=True):
        smoothed, source = job.smoothed, job.smoothed.polylines
        # All curves in one picture share one legend.
        share = 1.0 if kind == "corner" or not reference else smoothed.reference[1] / reference
        ratios = np.where(np.isinf(smoothed.ratios), np.inf, np.minimum(smoothed.ratios, 2.0) * share)
        dense = Polylines(project(curve, 0), np.diff(smoothed.samples.starts), source.cyclic)
        colors = colors_of(ratios)
        _tubes(dense, 2.6, colors)
        _tubes(Polylines(project(chain, -100), source.counts, source.cyclic), 0.8, np.array(CHAIN))
        _vertices(project(chain, 100), colors[smoothed.samples.vertex_index])
    _legend(jobs, kind, reference)
    if unit:
        _scale_bar(project, unit)
    _text(title, 40, 755, 24)
    _shoot(path)


def _view(points: Floats, *, is_map: bool) -> Any:
    """The projection: from above if the points are nearly level, face on if they are planar, otherwise oblique."""
    centre, extent = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
    axes = np.eye(3)
    if extent[2] > (0.6 * extent[:2].max() if is_map else 0.35 * extent[:2].min()):
        variances, directions = np.linalg.eigh(np.cov(points.T))
        ahead = directions[:, 0] * np.sign(directions[:, 0] @ OBLIQUE or 1.0)
        ahead = ahead if variances[0] < 0.02 * variances[1] else OBLIQUE
        right = np.cross([0.0, 0.0, 1.0] if abs(ahead[2]) < 0.95 else [0.0, 1.0, 0.0], ahead)
        right /= np.linalg.norm(right)
        axes = np.array([right, np.cross(ahead, right), ahead])
    seen = (points - centre) @ axes.T
    middle, size = (seen.min(axis=0) + seen.max(axis=0)) / 2, np.ptp(seen, axis=0)
    scale = 1 / (size[:2] / np.ptp(DRAWING, axis=0)).max()
    scales = np.array([scale, scale, min(scale, 100 / (size[2] or 1.0))])
    return lambda rows, layer: ((rows - centre) @ axes.T - middle) * scales + [*DRAWING.mean(axis=0), layer]


def _mesh(points: Floats, edges: Any = (), faces: Any = (), colors: Floats | None = None) -> Any:
    mesh = bpy.data.meshes.new("Preview")
    mesh.from_pydata(points.tolist(), np.asarray(edges).tolist(), np.asarray(faces).tolist())
    shades = np.broadcast_to(WHITE if colors is None else colors, (len(points), 4))
    bulk.set_attribute(mesh, "curvature_color", "FLOAT_COLOR", shades)
    mesh.materials.append(curvature_material())
    return _place(mesh)


def _tubes(polylines: Polylines, radius: float, colors: Floats) -> None:
    made = _mesh(polylines.points, edges=polylines.edges(), colors=colors)
    bulk.set_attribute(made.data, "radius", "FLOAT", np.full(len(polylines.points), radius))
    made.modifiers.new("Tube", "NODES").node_group = tube_group()


def _vertices(centres: Floats, colors: Floats) -> None:
    """Draw each vertex as a ring filled with the curve's colour there, or as a dot if rings would hide the curve.

    The curvature peaks at the vertices, so the rings show the peaks.
    """
    spacing = np.median(np.linalg.norm(np.diff(centres[:, :2], axis=0), axis=1)) if len(centres) > 1 else np.inf
    if spacing < 24:
        _dots(centres, np.clip(spacing / 8, 0.7, 1.6))
    else:
        _dots(centres, 6.2)
        _dots(centres + np.array([0, 0, 101]), 4.8, colors)


def _dots(centres: Floats, radius: float, colors: Floats | None = None) -> None:
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    rims = centres[:, None] + radius * np.column_stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)])
    shades = None if colors is None else np.repeat(colors, 12, axis=0)
    _mesh(rims.reshape(-1, 3), faces=np.arange(12 * len(centres)).reshape(-1, 12), colors=shades)


def _bar(bottom: float, height: float, colors: Floats) -> None:
    levels = bottom + np.linspace(0, height, len(colors))
    points = np.array([(x, y, 0) for y in levels for x in (BAR_LEFT, BAR_LEFT + 24)])
    faces = 2 * np.arange(len(colors) - 1)[:, None] + [0, 1, 3, 2]
    _mesh(points, faces=faces, colors=np.repeat(colors, 2, axis=0))


def _legend(jobs: Sequence[Placed], kind: str, reference: float) -> None:
    top = BAR_BOTTOM + BAR_HEIGHT
    _text(f"Curvature, up to\n{TITLES[kind]}", BAR_LEFT, top + 110, 20)
    _bar(BAR_BOTTOM, BAR_HEIGHT, colors_of(evenly_shaded(64)))
    for step, share in enumerate(evenly_shaded(5) if reference else (0.0,)):
        label = f"{share:.0%}" if kind == "corner" else _curvature(share * reference, is_promise=share == 1)
        _text(label, BAR_LEFT + 34, BAR_BOTTOM + step / 4 * BAR_HEIGHT - 6, 18)
    if any((job.smoothed.ratios > 1).any() for job in jobs):
        _bar(top + 24, 24, np.array([OVER, OVER]))
        _text("too tight" if kind == "limit" else "sharp", BAR_LEFT + 34, top + 30, 18)
    _vertices(np.array([[BAR_LEFT + 12.0, 126, 0]]), colors_of(np.zeros(1)))
    _text("vertex", BAR_LEFT + 34, 120, 18)
    _bar(95, 1.6, np.array([CHAIN, CHAIN]))
    _text("chain", BAR_LEFT + 34, 90, 18)


def _scale_bar(project: Any, unit: float) -> None:
    """Draw the longest round distance that fits under the legend. In a view from above, add that north is up."""
    axes = (project(np.eye(3), 0) - project(np.zeros(3), 0))[:, :2]
    pixels = np.linalg.norm(axes[:, 0]) / unit
    most = SCALE_BAR / pixels
    power = 10.0 ** np.floor(np.log10(most))
    metres = max(step * power for step in (0.5, 1, 2, 5) if step * power <= most)
    corners = [(BAR_LEFT + x, y, 0) for x, y in ((0, 30), (metres * pixels, 30), (metres * pixels, 33), (0, 33))]
    _mesh(np.array(corners), faces=[(0, 1, 2, 3)])
    length = f"{_figure(metres)} m" if metres < 1000 else f"{_figure(metres / 1000)} km"
    _text(length if axes[2].any() else f"{length}, north is up", BAR_LEFT, 42, 18)


def _curvature(value: float, *, is_promise: bool) -> str:
    if not value:
        return "0   (straight)"
    curvature, radius = (rounded(value, UP), rounded(1 / value, DOWN)) if is_promise else (value, 1 / value)
    return f"{_figure(curvature)}   (R {_figure(radius)})"


def _figure(value: float) -> str:
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def _text(body: str, x: float, y: float, size: float) -> None:
    text: Any = bpy.data.curves.new("Preview", "FONT")
    text.body, text.size = body.encode(errors="replace").decode(), size
    text.materials.append(emission_material("Preview", WHITE))
    _place(text).location = (x, y, 0)


def _place(data: Any) -> Any:
    made = bpy.data.objects.new("Preview", data)
    bpy.context.scene.collection.objects.link(made)
    return made


def _shoot(path: Path) -> None:
    scene: Any = bpy.context.scene
    lens = bpy.data.cameras.new("Preview")
    lens.type, lens.ortho_scale, lens.clip_end = "ORTHO", WIDTH, 1000
    scene.camera = _place(lens)
    scene.camera.location = (WIDTH / 2, HEIGHT / 2, 500)
    scene.world = bpy.data.worlds.new("Preview")
    compat.enable_nodes(scene.world)
    next(n for n in scene.world.node_tree.nodes if n.type == "BACKGROUND").inputs[0].default_value = BACKGROUND
    scene.render.engine, scene.render.filepath, scene.render.dither_intensity = "CYCLES", str(path), 0
    scene.render.resolution_x, scene.render.resolution_y = WIDTH, HEIGHT
    # An ACES colour configuration has another name for the Standard view, and a custom one may have neither.
    for view in ("Un-tone-mapped", "Standard"):
        with suppress(TypeError):
            scene.view_settings.view_transform = view
    cycles = scene.cycles
    cycles.device, cycles.samples, cycles.max_bounces, cycles.use_denoising = "CPU", 12, 0, False
    bpy.ops.render.render()
    try:
        # Rendering straight to a file would replace each # in its name with a digit of the frame.
        bpy.data.images["Render Result"].save_render(str(path))
    except RuntimeError as error:
        raise DirmollError(f"Blender cannot save the picture: {str(error).strip()}") from None
