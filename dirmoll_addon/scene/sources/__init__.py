"""Reading any supported object into polylines, and setting its selection and per-vertex values."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from bpy.types import Object

from ...core.arrays import Flags, Floats, Ints
from ...core.errors import DirmollError
from ...job.polylines import Polylines
from ...job.settings import Settings
from ...job.tracing import prepared
from ..bulk import points_of
from ..splines import CURVE_DATA
from . import deforming, legacy, meshes, strokes, texts


class Kind(Protocol):
    def read(self, source: Object, settings: Settings) -> Polylines: ...

    def has_curved_splines(self, source: Object) -> bool: ...

    def select(self, source: Object, elements: Ints) -> None:
        """Select these points and no others. Object Mode only."""

    def selected(self, source: Object) -> Flags:
        """Whether each point is selected."""

    def override(self, source: Object, values: dict[str, float | None]) -> int:
        """Set the selected points' own epsilon or gamma, or clear it with None. Return how many are selected."""


KINDS: dict[str, Kind] = {"CURVE": legacy, "FONT": texts, "MESH": meshes, "CURVES": strokes, "GREASEPENCIL": strokes}


def kind_of(source: Object) -> Kind:
    if source.type in KINDS:
        return KINDS[source.type]
    name = {"GPENCIL": "old-style Grease Pencil"}.get(source.type, source.type.lower())
    convert = ", or convert this one (Object > Convert)" if source.type in {"GPENCIL", "SURFACE"} else ""
    raise DirmollError(
        f"{name} objects have no vertices to follow. "
        f"Use a curve, text, a mesh with edge chains, a Curves object or Grease Pencil (4.3 or later){convert}"
    )


def read(
    source: Object, settings: Settings, edge_attribute: str = meshes.FOLLOWED, selection: Flags | None = None
) -> Polylines:
    """If `selection` is given, it replaces the selection of edges or strokes that is stored on the source."""
    kind = kind_of(source)
    if selection is not None:
        return prepared((meshes if source.type == "MESH" else strokes).read(source, settings, selection), settings)
    if settings.deformed and source.type in CURVE_DATA:
        as_drawn = replace(settings, evaluated=settings.evaluated or source.type == "FONT")
        return prepared(deforming.read_curve(source, as_drawn), settings)
    with deforming.shown(source) if settings.deformed else nullcontext(source) as shown:
        if source.type == "MESH":
            return prepared(meshes.read(shown, settings, attribute=edge_attribute), settings)
        return prepared(kind.read(shown, settings), settings)


def selection_of(source: Object) -> Flags | None:
    """In Edit Mode, the selected edges of a mesh or the selected points of Grease Pencil, if there are any."""
    if source.type == "GREASEPENCIL" and source.mode == "EDIT":
        points = strokes.selected(source)
        return points if points.any() else None
    return meshes.selected_edges(source)


def has_curved_splines(source: Object) -> bool:
    """Whether the `evaluated` setting would change the shape that is read from the source."""
    return source.type in KINDS and KINDS[source.type].has_curved_splines(source)


def has_a_path(source: Object) -> bool:
    try:
        return bool(np.diff(read(source, Settings()).points, axis=0).any())
    except DirmollError:
        return False


def landmarks(source: Object) -> Floats:
    """The first, the middle and the last point of a mesh, a Curves object, or a curve's first spline."""
    data: Any = source.data
    splines = data.splines[:1] if source.type == "CURVE" else ()
    points = points_of(splines[0]) if splines else getattr(data, "vertices", getattr(data, "points", ()))
    chosen = [points[index] for index in (0, len(points) // 2, -1)] if len(points) else []
    return np.array([(point.position if source.type == "CURVES" else point.co)[:3] for point in chosen])


def stretch_of(source: Object) -> Floats:
    """The source's world transform without its rotation and location, which change no length.

    For an unsheared object it is exactly diagonal, so flat stays flat and straight stays straight.
    """
    world = source.matrix_world.to_3x3()
    if world.is_identity:
        return np.eye(3)
    linear = np.array(world, dtype=float)
    gram = linear.T @ linear
    if not np.isfinite(gram).all():
        raise DirmollError("its transform is not finite")
    scale = np.sqrt(np.diag(gram))
    if (np.abs(gram - np.diag(scale**2)) <= 1e-5 * np.outer(scale, scale)).all():
        return np.diag(np.where(np.abs(scale - 1) < 1e-6, 1.0, scale))
    values, vectors = np.linalg.eigh(gram)
    return vectors * np.sqrt(np.maximum(values, 0.0)) @ vectors.T


def placement_of(source: Object, stretch: Floats) -> tuple[Floats, Floats]:
    """The part of the world transform that `stretch` leaves out: a rotation or mirroring, and an offset."""
    world = np.array(source.matrix_world, dtype=float)
    return world[:3, :3] @ np.linalg.pinv(stretch), world[:3, 3]


def is_only_a_cage(source: Object) -> bool:
    """Whether the result replaces all that the source would render. A curve cannot render as hair or strokes do."""
    return source.type in CURVE_DATA or (source.type == "MESH" and not meshes.has_faces(source))
