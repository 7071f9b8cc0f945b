"""Waypoint tables, as people really save them. What is ambiguous is asked about, never guessed."""

from dataclasses import replace

import numpy as np

from ....core.arrays import Floats
from ....core.errors import DirmollError
from ....job.polylines import Polylines
from ...geodesy import check_degrees
from ..decoding import doubts_of
from ..loaded import Loaded, ReadOptions, closed, on_the_map
from . import ambiguity, description, headings, hemispheres, paths, tidying, values
from .cells import read_cells
from .columns import Columns, choose_columns, renamed
from .layout import Layout, find_layout
from .names import METRES, has_degrees
from .table import Table
from .text import Text, text_of

SUFFIXES = (".csv", ".tsv", ".txt")
OTHER_UNITS = (
    ". If it is in another unit, say so in the headings, as in lat_e7 or 'lat (semicircles)'. "
    "Degrees and minutes need a space between them, as in 48 12.5"
)
SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


def read_table(data: bytes, options: ReadOptions) -> Loaded:
    text, remarks = tidying.with_pairs_apart(text_of(data, options.encoding))
    layout = find_layout(text.lines, options.columns)
    loaded = read_rows(text, layout, options)
    how = f"{SEPARATOR_NAMES[layout.separator]} between cells, {loaded.read_as}"
    return replace(loaded, remarks=remarks + loaded.remarks, read_as=how)


def read_rows(text: Text, layout: Layout, options: ReadOptions) -> Loaded:
    if options.wants_degrees and options.degrees is None and not options.columns and has_degrees(layout.names):
        options = replace(options, degrees=True)
    columns = choose_columns(layout, options.columns, options.degrees, text.lines[layout.first_row])
    text, remarks = tidying.without_notes(text, layout)
    ambiguity.check_rows(text.lines, layout, columns)
    layout = renamed(layout, options.columns)
    coordinates = read_cells(text.lines, layout, columns, options.decimal)
    points = np.pad(coordinates, ((0, 0), (0, 3 - coordinates.shape[1])))
    table, taken = Table(text, layout, len(points)), set(columns.coordinates)
    if columns.degrees:
        signs = hemispheres.apply_signs(points, table, columns)
        taken.update(signs.values())
        remarks += headings.apply_to(points, table, columns, set(signs))
        _make_places(points, table, columns)
    groups, doubts = paths.grouped(table, columns, options)
    taken.update(groups.columns)
    times = values.times_in(table, taken, options, is_a_route=columns.degrees)
    polylines, faults = _paths_in(table, points, groups, times.seconds, taken, options)
    remarks += [*doubts, *times.remarks, *faults]
    how = description.of(table, columns, groups, times)
    if columns.degrees:
        return replace(on_the_map(polylines, options, remarks, table.line_of_row[groups.order]), read_as=how)
    if options.degrees is None:
        remarks += ambiguity.of_degrees(points, columns)
    if not options.columns:
        remarks += ambiguity.of_a_counter(points, layout, text.lines)
    return Loaded(closed(polylines, options.cyclic), remarks, read_as=how)


def _make_places(points: Floats, table: Table, columns: Columns) -> None:
    """Check the range of the degrees, and convert the heights to metres in place. Without heights, z is NaN."""
    for row in np.flatnonzero((np.abs(points[:, :2]) > (360, 90)).any(axis=1))[:1]:
        try:
            check_degrees(*points[row, :2])
        except DirmollError as error:
            advice = OTHER_UNITS if np.abs(points[row, :2]).max() > 360 else ""
            raise DirmollError(f"line {table.line_of_row[row] + 1}: {error}{advice}") from None
    if len(columns.coordinates) < 3:
        points[:, 2] = np.nan
    else:
        points[:, 2] *= METRES[headings.height_unit(table.layout, columns.coordinates[2])]


def _paths_in(
    table: Table, points: Floats, groups: paths.Groups, times: Floats | None, taken: set[int], options: ReadOptions
) -> tuple[Polylines, list[str]]:
    others = values.others_in(table, taken, options) if options.keep_columns else {}
    rows = Polylines(points, np.array([len(points)]), np.array([False]), columns=others)
    rows = rows if times is None else replace(rows, per_point={"time": times})
    if len(groups.names) > 1:
        counts = np.bincount(groups.of_row)
        rows = rows.rearranged(groups.order, counts, np.zeros(len(counts), dtype=bool))
    polylines = replace(rows, names=np.array(groups.names, dtype=object))

    kept = [*groups.names, *others, *(cell for cells in others.values() if cells.dtype == object for cell in cells)]
    remarks = doubts_of(table.text.guess, kept)
    if lone := polylines.lone_points():
        row = np.argmax(np.bincount(groups.of_row)[groups.of_row] == 1)
        remarks += [f"{remark}. See line {table.line_of_row[row] + 1}" for remark in lone]
    return polylines, remarks
