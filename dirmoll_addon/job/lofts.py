"""A grid whose rows are the splines of a curve."""

import numpy as np

from ..core import checks
from ..core.arrays import Floats, Ints
from ..core.errors import DirmollError
from ..core.surface import mean_chords
from ..core.surfaces.samples import corners_of
from .grids import Grid, Layer
from .polylines import Polylines

IN_LINE = 0.3
"""Sections count as lined up if their centres' spread across the line is below this share of their spread along it."""
ROUNDING = 1e-6
UV_MAP = "UVMap"


def loft(sections: Polylines, *, arrange: bool) -> Grid:
    """Make a grid with a row for each section.

    With `arrange`, it does not matter in which order, in which direction or from which point the sections were drawn.
    """
    _check(sections)
    checks.coordinates(sections.points, sections.place)
    if (closed := sections.closed_where_ends_meet()).cyclic.all():
        sections = closed
    rows, is_ring = sections.points.reshape(len(sections.counts), -1, 3).astype(float), bool(sections.cyclic[0])
    order = _along_their_line(rows) if arrange else np.arange(len(rows))
    # Merge consecutive sections that coincide, and consecutive points that coincide in every section.
    order = order[_distinct(rows[order], False)]
    rows = rows[order][:, _distinct(rows.swapaxes(0, 1), is_ring)]
    if min(rows.shape[:2]) < 2:
        raise DirmollError("its splines are all in one place, or have no length, so there is nothing to loft")
    is_ring &= rows.shape[1] > 2
    if arrange:
        for index in range(1, len(rows)):
            rows[index] = _matched(rows[index], rows[index - 1], is_ring)
    if arrange and _faces_inward(rows, is_ring):
        rows = rows[:, ::-1]

    along, around = (np.cumsum([0, *mean_chords(*each)]) for each in ((rows, False), (rows.swapaxes(0, 1), is_ring)))
    uvs = corners_of(np.stack(np.meshgrid(along / along[-1], around / around[-1], indexing="ij"), axis=2))
    materials = np.broadcast_to(sections.per_spline["material_index"][order[:-1], None, None], uvs.shape[:3])
    layers = {UV_MAP: Layer("CORNER", "FLOAT2", uvs.astype(np.float32))}
    if materials.any():
        layers["material_index"] = Layer("FACE", "INT", materials.astype(np.int32))
    return Grid(rows, (False, is_ring), layers)


def _check(sections: Polylines) -> None:
    counts, cyclic = sections.counts, sections.cyclic
    if len(counts) < 2:
        raise DirmollError(
            "it has one spline, and a loft needs at least 2 with equal numbers of points. "
            "If the sections are separate objects, select them all and join them (Ctrl+J)"
        )
    if len(wrong := np.flatnonzero(counts != counts[0])):
        raise DirmollError(
            f"spline {wrong[0]} has {counts[wrong[0]]} points and spline 0 has {counts[0]}: a loft needs equal numbers"
        )
    if len(wrong := np.flatnonzero(cyclic != cyclic[0])):
        states = ("open", "cyclic") if cyclic[0] else ("cyclic", "open")
        raise DirmollError(f"spline {wrong[0]} is {states[0]} and spline 0 is {states[1]}: a loft needs them alike")


def _distinct(lines: Floats, cyclic: bool) -> Ints:
    chords = mean_chords(lines, cyclic)
    apart = chords > ROUNDING * chords.sum()
    return np.flatnonzero(apart if cyclic else np.append(apart, True))


def _along_their_line(rows: Floats) -> Ints:
    """The sections' order along their line. Sections that go round a bend, or are nested, keep the given order."""
    centres = rows.mean(axis=1) - rows.mean(axis=(0, 1))
    _, spreads, directions = np.linalg.svd(centres, full_matrices=False)
    along = centres @ directions[0]
    order = np.argsort(along if along[-1] >= along[0] else -along, kind="stable")
    is_shorter = mean_chords(rows[order], False).sum() < mean_chords(rows, False).sum()
    return order if is_shorter and spreads[1] < IN_LINE * spreads[0] else np.arange(len(rows))


def _matched(section: Floats, previous: Floats, is_ring: bool) -> Floats:
    """The section with the direction, and for a ring the first point, that bring its points nearest to `previous`."""
    ways = np.stack([section, section[::-1]])
    spectra = np.fft.rfft(ways - section.mean(axis=0), axis=1) * np.fft.rfft(previous, axis=0).conj()
    # The dot product of the two sections, for every shift at once.
    likeness = np.fft.irfft(spectra.sum(axis=2), len(section))[:, : None if is_ring else 1]
    is_best = likeness >= likeness.max() - ROUNDING * ((section - section.mean(axis=0)) ** 2).sum()
    way, shift = np.unravel_index(is_best.argmax(), is_best.shape)
    return np.roll(ways[way], -shift, axis=0)


def _faces_inward(rows: Floats, is_ring: bool) -> bool:
    a, b, c, d = np.moveaxis(corners_of(np.hstack([rows, rows[:, :1]]) if is_ring else rows), 2, 0)
    outward = (a + b + c + d) / 4 - rows.mean(axis=(0, 1))
    volume = (np.cross(c - a, d - b) * outward).sum()
    return bool(volume < -ROUNDING * np.ptp(rows, axis=(0, 1)).max() ** 3)
