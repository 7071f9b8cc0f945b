"""Results as text: a CSV table, or OBJ lines. Both hold world coordinates to the last digit."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ..job.smoothing import Placed

COLUMNS = ("spline", "x", "y", "z", "distance", "curvature", "vertex")
ROWS_AT_ONCE = 50_000
EDGES_A_LINE = 10_000
"""Blender 4 stops reading an OBJ file at a line of more than 262,144 bytes."""


def write_csv(path: Path, jobs: Sequence[Placed]) -> None:
    """A closed path ends on a repeat of its first point, which is all that marks it as closed."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(COLUMNS) + "\n")
        splines_before = 0
        for job in jobs:
            curves, samples = job.smoothed.curves, job.smoothed.samples
            chains = curves.guide.chains
            spline = np.repeat(np.arange(len(curves)), np.diff(samples.starts))
            vertex = np.full(len(spline), "", dtype=object)
            vertex[samples.vertex_index[curves.first_input]] = curves.first_input - curves.starts[chains.chain]
            distance = curves.arc.distance(*samples.places)

            ends, closed = samples.starts[1:][chains.cyclic], chains.cyclic
            rows = np.insert(np.arange(len(spline)), ends, samples.starts[:-1][closed])
            distance, vertex = np.insert(distance, ends, curves.lengths[closed]), np.insert(vertex, ends, "")
            columns = [splines_before + spline[rows], *job.world(samples.points)[rows].T, distance]
            _write_rows(file, "%d,%r,%r,%r,%r,%r,%s\n", [*columns, samples.curvature[rows], vertex])
            splines_before += len(curves)


def write_obj(path: Path, jobs: Sequence[Placed]) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        points_before = 0
        for job in jobs:
            samples, cyclic = job.smoothed.samples, job.smoothed.curves.corners.chains.cyclic
            # A line break or a final backslash in a name would be read as OBJ syntax.
            file.write(f"o {' '.join(job.name.replace(chr(92), '/').split())}\n")
            _write_rows(file, "v %r %r %r\n", list(job.world(samples.points).T))
            starts = (points_before + 1 + samples.starts).tolist()
            for start, stop, closed in zip(starts, starts[1:], cyclic, strict=False):
                numbers = [*range(start, stop), *[start] * int(closed)]
                for first in range(0, max(len(numbers) - 1, 1), EDGES_A_LINE):
                    part = numbers[first : first + EDGES_A_LINE + 1]
                    file.write(f"{'l' if len(part) > 1 else 'p'} {' '.join(map(str, part))}\n")
            points_before += len(samples.t)


def _write_rows(file: TextIO, row_format: str, columns: list[Any]) -> None:
    for start in range(0, len(columns[0]), ROWS_AT_ONCE):
        table = np.stack([column[start : start + ROWS_AT_ONCE].astype(object) for column in columns], axis=1)
        file.write(row_format * len(table) % tuple(table.ravel()))
