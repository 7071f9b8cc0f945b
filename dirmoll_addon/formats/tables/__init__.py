"""Waypoint tables, as people really save them. What is ambiguous is asked about, never guessed."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import errors_at
from ...job.polylines import Polylines
from ..decoding import doubts_of
from ..earth import check_degrees
from ..loaded import Loaded, ReadOptions, closed, on_the_map
from . import doubts, paths, values
from .cells import read_cells
from .columns import Columns, choose_columns, renamed
from .layout import Layout, find_layout
from .names import METRES, unit_of
from .table import Table
from .text import Text, text_of

SUFFIXES = (".csv", ".tsv", ".txt")


def read_table(data: bytes, options: ReadOptions) -> Loaded:
    text = text_of(data, options.encoding)
    return read_rows(text, find_layout(text.lines, options.columns), options)


def read_rows(text: Text, layout: Layout, options: ReadOptions) -> Loaded:
    columns = choose_columns(layout, options.columns, options.degrees)
    doubts.check_rows(text.lines, layout, columns)
    coordinates = read_cells(text.lines, layout, columns, options.decimal)
    points = np.pad(coordinates, ((0, 0), (0, 3 - coordinates.shape[1])))
    table = Table(text, renamed(layout, options.columns), len(points))
    if columns.degrees:
        _make_places(points, table, columns)
    polylines, remarks = _paths_in(table, points, columns, options)
    if columns.degrees:
        return on_the_map(polylines, options, remarks, is_table=True)
    if options.degrees is None:
        remarks += doubts.of_degrees(points)
    return Loaded(closed(polylines, options.cyclic), remarks)


def _make_places(points: Floats, table: Table, columns: Columns) -> None:
    """Check the degrees, and have the heights in metres or missing."""
    for row in np.flatnonzero((np.abs(points[:, :2]) > (360, 90)).any(axis=1))[:1]:
        with errors_at(f"line {table.line_of_row[row] + 1}"):
            check_degrees(*points[row, :2])
    if len(columns.coordinates) < 3:
        points[:, 2] = np.nan
    else:
        points[:, 2] *= METRES.get(unit_of(table.heading(columns.coordinates[2])), 1.0)


def _paths_in(table: Table, points: Floats, columns: Columns, options: ReadOptions) -> tuple[Polylines, list[str]]:
    groups, remarks = paths.grouped(table, columns, options)
    taken = {*columns.coordinates, *([] if groups.column is None else [groups.column])}
    times, faults = values.times_in(table, taken, options, is_a_route=columns.degrees)
    remarks += faults
    others = values.others_in(table, taken, options) if options.keep_columns else {}
    rows = Polylines(points, np.array([len(points)]), np.array([False]), columns=others)
    rows = rows if times is None else replace(rows, per_point={"time": times})
    if len(groups.names) > 1:
        order, counts = np.argsort(groups.of_row, kind="stable"), np.bincount(groups.of_row)
        rows = rows.rearranged(order, counts, np.zeros(len(counts), dtype=bool))
    polylines = replace(rows, names=np.array(groups.names, dtype=object))

    kept = [*groups.names, *others, *(cell for cells in others.values() if cells.dtype == object for cell in cells)]
    remarks += doubts_of(table.text.guess, kept)
    if lone := polylines.lone_points():
        row = np.argmax(np.bincount(groups.of_row)[groups.of_row] == 1)
        remarks += [f"{remark}. See line {table.line_of_row[row] + 1}" for remark in lone]
    return polylines, remarks
