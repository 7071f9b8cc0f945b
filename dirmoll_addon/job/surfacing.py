"""From a grid and its settings to the mesh of its smooth surface. The operators and the command share it."""

import math
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ..core import checks, progress
from ..core.arrays import Floats, Ints, ratio
from ..core.surface import mean_chords, mollify_surface
from ..core.surfaces.samples import SurfaceSamples
from .grids import Grid, Layer, refined

MAX_POINTS = 5_000_000
"""A mesh with UVs takes about ten times the memory of its points, so its limit is below the library's."""
FAIREST_EPSILON = 0.99
LIVELY_POINTS, MOST_PER_CELL = 100_000, 16
MOST_UNEVEN = 2.5
"""The largest ratio between neighbouring cells' widths for which uniform spacing is chosen.

Uniform spacing bends whole cells, so it leaves no bands. But it overshoots where a cell is far wider than the next.
"""
UNBENT = 1e-2
"""A curvature that turns by less than this angle over the surface's whole size does not affect the colour scale."""
TIP = 4
"""The colour ramp ends at no more than this many times the 95th percentile of the bent points' curvature."""
CREASED = "A Corner Size of 0 leaves the edges as creases, which the curvature does not show"


@dataclass(frozen=True)
class SurfaceSettings:
    """The keywords of `mollify_surface` and `sample`, and how to read a source."""

    epsilon: float = 0.95
    gamma: float = 1.0
    spacing: str = "chord"
    kernel: str = "bump"
    per_cell: int = 8
    arrange: bool = True
    evaluated: bool = False
    deformed: bool = False


NAMES = tuple(field.name for field in fields(SurfaceSettings))
KEYWORDS = NAMES[: NAMES.index("per_cell")]
"""The settings that are keywords of `mollify_surface`."""


@dataclass(frozen=True, eq=False)
class Surfaced:
    grid: Grid
    settings: SurfaceSettings
    stretch: Floats
    samples: SurfaceSamples
    """The samples of the surface, in the space that `stretch` transforms the grid into."""

    @cached_property
    def points(self) -> Floats:
        """(points, 3) in the grid's own space."""
        return self.samples.points.reshape(-1, 3) @ np.linalg.pinv(self.stretch).T

    @cached_property
    def curvature(self) -> Floats:
        """(points,) the larger absolute principal curvature. A plane gets 0, because rounding errors would show."""
        points = self.grid.points.reshape(-1, 3).astype(float)
        centred = points - points.mean(axis=0)
        thickness = np.abs(centred @ np.linalg.eigh(centred.T @ centred)[1][:, 0]).max()
        is_plane = thickness <= 4 * np.finfo(np.float32).eps * np.abs(points).max()
        return np.zeros(len(self.points)) if is_plane else self.samples.curvature.ravel()

    @cached_property
    def reference(self) -> float:
        """The curvature that gets the brightest colour: the peak, capped so that a sharp tip cannot dim the rest."""
        bent = self.curvature[np.isfinite(self.curvature) & (self.curvature * self.size > UNBENT)]
        return float(min(bent.max(), TIP * np.quantile(bent, 0.95))) if len(bent) else 0.0

    @property
    def ratios(self) -> Floats:
        return np.where(np.isinf(self.curvature), np.inf, ratio(self.curvature, np.array(self.reference)))

    @property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.grid.points, axis=(0, 1)) @ self.stretch.T))

    @property
    def vertex_error(self) -> float:
        steps = self.settings.per_cell
        misses = self.samples.points[::steps, ::steps] - self.grid.points @ self.stretch.T
        return float(np.linalg.norm(misses, axis=2).max())

    def layer(self, name: str) -> Layer:
        layer = self.grid.layers[name]
        return layer._replace(values=refined(layer, self.samples))

    def warnings(self) -> list[str]:
        return [] if self.settings.epsilon else [CREASED]


@dataclass(frozen=True, eq=False)
class PlacedSurface:
    """A named surface as it stands in the world, for files and reports."""

    name: str
    surfaced: Surfaced
    rotation: Floats
    offset: Floats
    uv_name: str | None

    @property
    def points(self) -> Floats:
        return self.surfaced.samples.points.reshape(-1, 3) @ self.rotation.T + self.offset

    @property
    def quads(self) -> Ints:
        return self.surfaced.samples.quads[:, self._winding]

    @property
    def uvs(self) -> Floats | None:
        """(faces, 4, 2) at the corners of the quads."""
        if self.uv_name is None:
            return None
        return self.surfaced.layer(self.uv_name).values.reshape(-1, 4, 2)[:, self._winding]

    def summary(self) -> str:
        surfaced, (rows, columns, _) = self.surfaced, self.surfaced.grid.points.shape
        peak = surfaced.curvature.max()
        bend = f"measured peak curvature {peak:.4g}" if peak else "flat"
        if math.isinf(peak):
            bend = "with a sharp point"
        return f"a grid of {rows:,} by {columns:,}, {len(surfaced.points):,} points, {bend}"

    def entry(self) -> dict[str, Any]:
        """The surface's entry in the report. An infinite peak becomes None, because JSON has no infinity."""
        surfaced, peak = self.surfaced, float(self.surfaced.curvature.max())
        return {
            "object": self.name,
            "grid": list(surfaced.grid.points.shape[:2]),
            "cyclic": list(surfaced.grid.cyclic),
            "points": len(surfaced.points),
            "faces": len(surfaced.samples.quads),
            "settings": asdict(surfaced.settings),
            "peak_curvature": peak if math.isfinite(peak) else None,
            "vertex_error": surfaced.vertex_error,
            "warnings": surfaced.warnings(),
        }

    @property
    def _winding(self) -> slice:
        """The order of a quad's corners. It is reversed under mirroring, which would turn the faces inside out."""
        return slice(None, None, -1 if np.linalg.det(self.rotation) < 0 else 1)


def smooth_surface(grid: Grid, settings: SurfaceSettings, stretch: Floats) -> Surfaced:
    """Smooth and sample the grid, after transforming its points by `stretch`."""
    progress.stage("smoothing")
    keywords = {name: getattr(settings, name) for name in KEYWORDS}
    surface = mollify_surface(grid.points @ stretch.T, cyclic=grid.cyclic, **keywords)
    per_cell = checks.whole("per_cell", settings.per_cell, 1)
    checks.surface_sample_count(surface.sample_count(per_cell), limit=MAX_POINTS)
    progress.stage("sampling")
    return Surfaced(grid, settings, stretch, surface.sample(per_cell=per_cell))


def fairest_for(grid: Grid, stretch: Floats) -> dict[str, Any]:
    """The settings that shade most evenly, with as many steps as still allow live updates during a drag."""
    points, is_even = grid.points @ stretch.T, True
    for lines, cyclic in zip((points, points.swapaxes(0, 1)), grid.cyclic, strict=True):
        spans = mean_chords(lines, cyclic)
        pairs = np.stack([spans, np.roll(spans, 1)])[:, 0 if cyclic else 1 :]
        is_even &= bool((pairs.max(axis=0) <= MOST_UNEVEN * pairs.min(axis=0)).all())
    per_cell = int(np.clip(math.sqrt(LIVELY_POINTS / math.prod(points.shape[:2])), 2, MOST_PER_CELL))
    spacing = "uniform" if is_even else "chord"
    return {"epsilon": FAIREST_EPSILON, "kernel": "round", "spacing": spacing, "per_cell": per_cell}
