"""Waypoint tables, as people really save them. What is ambiguous is asked about, never guessed."""

from dataclasses import replace

import numpy as np

from ....core.arrays import Floats
from ....core.errors import errors_at
from ....job.polylines import Polylines
from ...geodesy import check_degrees
from ..decoding import doubts_of
from ..loaded import Loaded, ReadOptions, closed, on_the_map
from . import ambiguity, hemispheres, paths, values
from .cells import read_cells
from .columns import Columns, choose_columns, renamed
from .layout import Layout, find_layout
from .names import METRES, has_degrees, unit_of
from .table import Table
from .text import Text, text_of

SUFFIXES = (".csv", ".tsv", ".txt")


def read_table(data: bytes, options: ReadOptions) -> Loaded:
    text = text_of(data, options.encoding)
    return read_rows(text, find_layout(text.lines, options.columns), options)


def read_rows(text: Text, layout: Layout, options: ReadOptions) -> Loaded:
    if options.wants_degrees and options.degrees is None and not options.columns and has_degrees(layout.names):
        options = replace(options, degrees=True)
    columns = choose_columns(layout, options.columns, options.degrees)
    ambiguity.check_rows(text.lines, layout, columns)
    coordinates = read_cells(text.lines, layout, columns, options.decimal)
    points = np.pad(coordinates, ((0, 0), (0, 3 - coordinates.shape[1])))
    table = Table(text, renamed(layout, options.columns), len(points))
    taken = set(columns.coordinates)
    if columns.degrees:
        taken.update(hemispheres.apply_signs(points, table, columns))
        _make_places(points, table, columns)
    groups, remarks = paths.grouped(table, columns, options)
    polylines, faults = _paths_in(table, points, groups, taken, options, is_a_route=columns.degrees)
    remarks += faults
    if columns.degrees:
        return on_the_map(polylines, options, remarks, table.line_of_row[groups.order])
    if options.degrees is None:
        remarks += ambiguity.of_degrees(points)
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


def _paths_in(
    table: Table, points: Floats, groups: paths.Groups, taken: set[int], options: ReadOptions, *, is_a_route: bool
) -> tuple[Polylines, list[str]]:
    taken = {*taken, *groups.columns}
    times, remarks = values.times_in(table, taken, options, is_a_route=is_a_route)
    others = values.others_in(table, taken, options) if options.keep_columns else {}
    rows = Polylines(points, np.array([len(points)]), np.array([False]), columns=others)
    rows = rows if times is None else replace(rows, per_point={"time": times})
    if len(groups.names) > 1:
        counts = np.bincount(groups.of_row)
        rows = rows.rearranged(groups.order, counts, np.zeros(len(counts), dtype=bool))
    polylines = replace(rows, names=np.array(groups.names, dtype=object))

    kept = [*groups.names, *others, *(cell for cells in others.values() if cells.dtype == object for cell in cells)]
    remarks += doubts_of(table.text.guess, kept)
    if lone := polylines.lone_points():
        row = np.argmax(np.bincount(groups.of_row)[groups.of_row] == 1)
        remarks += [f"{remark}. See line {table.line_of_row[row] + 1}" for remark in lone]
    return polylines, remarks
