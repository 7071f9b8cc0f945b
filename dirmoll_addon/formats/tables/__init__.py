"""Waypoint tables, as people really save them. What is ambiguous is asked about, never guessed."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.arrays import Floats, Ints
from ...job.polylines import Polylines
from ..files import check_readable
from .cells import read_cells
from .columns import choose_columns
from .doubts import check_rows
from .layout import find_layout
from .text import decoded

SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class TableOptions:
    columns: str | None = None
    """Names or numbers from 1 of the x, y, z and path columns, or a name for every column of a table without any."""
    decimal: str | None = None
    cyclic: bool | None = None
    """None closes the paths that end on their first point."""
    split: bool = True


def read_table(path: Path, options: TableOptions) -> Polylines:
    check_readable(path)
    lines = decoded(path.read_bytes()).split("\n")
    layout = find_layout(lines)
    columns = choose_columns(layout, options.columns)
    check_rows(lines, layout, columns)
    coordinates, ids = read_cells(
        lines, layout, columns if options.split else columns._replace(path=None), options.decimal
    )
    points, counts = _grouped(np.pad(coordinates, ((0, 0), (0, 3 - coordinates.shape[1]))), ids)
    paths = Polylines(points, counts, np.full(len(counts), bool(options.cyclic)))
    return paths.closed_where_ends_meet() if options.cyclic is None else paths


def _grouped(points: Floats, ids: Floats | None) -> tuple[Floats, Ints]:
    """Paths in the order in which they first appear. An id that mostly differs from row to row only names points."""
    if ids is not None:
        _, first, group = np.unique(ids, return_index=True, return_inverse=True)
        if 2 * np.count_nonzero(np.bincount(group) == 1) <= len(first):
            group = np.argsort(np.argsort(first))[group]
            return points[np.argsort(group, kind="stable")], np.bincount(group)
    return points, np.array([len(points)])
