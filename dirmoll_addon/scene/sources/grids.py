"""Reading a mesh of quads, or a curve's splines, as the grid of a surface."""

from contextlib import nullcontext, suppress
from typing import Any, cast

import numpy as np
from bpy.types import Curve, Mesh, Object

from ...core import checks
from ...core.errors import DirmollError
from ...core.surface import mean_chords
from ...job.grids import Grid
from ...job.lofts import loft
from ...job.quads import layout_of
from ...job.settings import Settings
from ...job.surfacing import SurfaceSettings, fairest_for
from .. import bulk, quads, sources
from ..bulk import points_of
from . import deforming, legacy, meshes

FACETS = {"sharp_edge", "custom_normal"}
"""Attributes that are not carried over, because they would make the source's facets show in the shading."""
SHAPELESS = {"SUBSURF", "WEIGHTED_NORMAL", "NORMAL_EDIT", "UV_PROJECT", "UV_WARP", "COLLISION", "PARTICLE_SYSTEM"}
"""The modifiers that do not count as deforming a grid. Subdivision is one, because the smooth surface replaces it."""


def read(source: Object, settings: SurfaceSettings) -> Grid:
    if source.type == "MESH":
        shown = deforming.shown(source) if settings.deformed else nullcontext(source)
        with shown as obj, meshes.current(obj) as mesh:
            return _of_mesh(mesh)
    if source.type != "CURVE":
        raise DirmollError("a surface needs a mesh that is a grid of quads, or a curve with a spline for each section")
    reader = deforming.read_curve if settings.deformed else legacy.read
    return loft(reader(source, Settings(evaluated=settings.evaluated)), arrange=settings.arrange)


def is_grid(source: Object, settings: SurfaceSettings | None = None) -> bool:
    with suppress(DirmollError):
        read(source, settings or SurfaceSettings())
        return True
    return False


def may_be_a_grid(obj: Object | None) -> bool:
    """A rough test, quick enough for drawing a panel."""
    if obj is None or obj.type not in {"MESH", "CURVE"}:
        return False
    if obj.type == "MESH":
        return meshes.has_faces(obj)
    counts = (len(points_of(spline)) for spline in cast(Curve, obj.data).splines)
    first = next(counts, 0)
    return first > 1 and next(counts, 0) == first and all(count == first for count in counts)


def button_defaults(source: Object) -> dict[str, Any]:
    """What the button chooses: the shape as it is shown, if that is a grid, and the settings that suit it.

    `evaluated` and `deformed` are left out if they make no difference to this source, so other sources can decide them.
    """
    kinds = {modifier.type for modifier in source.modifiers if modifier.show_viewport}
    has_keys = deforming.has_shape_keys(source)
    deformed = has_keys or bool(kinds - SHAPELESS)
    evaluated = source.type == "CURVE" and legacy.has_curved_splines(source)
    matters = {"evaluated": evaluated, "deformed": has_keys or bool(kinds)}
    for as_drawn, as_deformed in dict.fromkeys([(evaluated, deformed), (evaluated, False), (False, False)]):
        # The operator reports any error in the source.
        with suppress(DirmollError):
            grid = read(source, SurfaceSettings(evaluated=as_drawn, deformed=as_deformed))
            ways = {"evaluated": as_drawn, "deformed": as_deformed}
            return {name: ways[name] for name in ways if matters[name]} | fairest_for(grid, sources.stretch_of(source))
    return {}


def _of_mesh(mesh: Mesh) -> Grid:
    points, sizes = quads.positions(mesh), bulk.get(mesh.polygons, "loop_total", dtype=np.int32)
    corners = quads.corner_values(mesh, "vert"), quads.corner_values(mesh, "edge")
    layout = layout_of(sizes, *corners, bulk.get(mesh.edges, "vertices", 2, np.int32), len(points))
    checks.coordinates(points, lambda index: f"vertex {index}")
    for lines, cyclic in zip((layout.vertices, layout.vertices.T), layout.cyclic, strict=True):
        if len(same := np.flatnonzero(mean_chords(points[lines], cyclic) == 0)):
            first, second = sorted(np.roll(lines[:, 0], -same[0])[:2])
            raise DirmollError(f"the loops through vertex {first} and vertex {second} coincide: merge them by distance")
    layers = {
        name: layer._replace(values=layer.values[layout.elements[layer.domain]])
        for name, layer in quads.layers_of(mesh, FACETS).items()
        if not name.startswith("dirmoll_")
    }
    return Grid(points[layout.vertices], layout.cyclic, layers, layout.elements["POINT"])
