"""Which rows make up which path."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ....core.arrays import Ints
from ..loaded import BLANK, ReadOptions
from .columns import Columns, column_called
from .layout import LINES_TO_LOOK_AT
from .names import GROUP_NAMES, columns_named
from .table import Table


class Groups(NamedTuple):
    of_row: Ints
    """The group of each row. Groups are numbered in the order in which they first appear."""
    names: list[str]
    columns: tuple[int, ...] = ()
    """The columns that define the groups and give their names."""

    @property
    def order(self) -> Ints:
        """The rows, one group after another."""
        return np.argsort(self.of_row, kind="stable")

    @property
    def are_paths(self) -> bool:
        return _are_paths(np.bincount(self.of_row))


def _are_paths(counts: Ints) -> bool:
    """Whether groups of these sizes are paths. If most have a single row, the ids only name points."""
    return 2 * int(np.count_nonzero(counts == 1)) <= len(counts)


def grouped(table: Table, columns: Columns, options: ReadOptions) -> tuple[Groups, list[str]]:
    """Group the rows into paths. Warn if the table is read as one path but looks like several."""
    whole = Groups(np.zeros(table.count, dtype=np.intp), [""])
    if options.split_by:
        if options.split_by.lower() == BLANK:
            return _by_blank_lines(table), []
        column = column_called(table.layout, options.split_by, "--split-by")
        return _by_column(table.cells(column), column), []
    if not options.split:
        return whole, []
    if columns.path is not None:
        cells = table.cells(columns.path)
        # Skip a long column of unique point numbers: grouping it would take longer than reading the table.
        is_counter = len(set(cells)) == len(cells) > LINES_TO_LOOK_AT
        if not is_counter and (groups := _by_column(cells, columns.path)).are_paths:
            return _named(table, groups), []
    return whole, _doubts(table)


def _named(table: Table, groups: Groups) -> Groups:
    """Name the groups from a 'path' column, if any. Dirmoll's CSV output numbers its splines and names them there."""
    for column in columns_named(table.layout.names, ("path",))[:1]:
        if column not in groups.columns:
            names = sorted(set(zip(groups.of_row.tolist(), table.cells(column), strict=True)))
            if len(names) == len(groups.names):
                return Groups(groups.of_row, [name for _, name in names], (*groups.columns, column))
    return groups


def _doubts(table: Table) -> list[str]:
    advice = "which are read as one path. Give --split-by {} to split them, or --no-split if they are one"
    for column in columns_named(table.layout.names, GROUP_NAMES):
        counts, heading = Counter(table.cells(column)), table.heading(column)
        # Labels on some rows only are the names of points.
        if len(counts) > 1 and "" not in counts and _are_paths(np.array([*counts.values()])):
            option = heading if heading.isidentifier() else column + 1
            return [f"The column {heading!r} names {len(counts):,} groups of rows, {advice.format(option)}"]
    groups = _by_blank_lines(table)
    if len(groups.names) > 1 and groups.are_paths:
        return [f"Empty lines set apart {len(groups.names):,} groups of rows, {advice.format(BLANK)}"]
    return []


def _by_blank_lines(table: Table) -> Groups:
    lines, rows = table.text.lines, table.line_of_row
    begins = np.zeros(table.count, dtype=bool)
    for row in np.flatnonzero(np.diff(rows) > 1):
        begins[row + 1] = not all(line.strip(' \t;,|"') for line in lines[rows[row] + 1 : rows[row + 1]])
    return Groups(np.cumsum(begins), [""] * (1 + np.count_nonzero(begins)))


def _by_column(cells: list[str], column: int) -> Groups:
    numbers: dict[object, int] = {}
    names: dict[int, str] = {}
    number_of = {"": -1}
    for cell, key in _keys([cell for cell in dict.fromkeys(cells) if cell]).items():
        number_of[cell] = numbers.setdefault(key, len(numbers) + (not cells[0]))
        names.setdefault(number_of[cell], cell)
    found = np.array([number_of[cell] for cell in cells])
    # A spreadsheet often names a path on its first row only.
    named_row = np.maximum.accumulate(np.where(found >= 0, np.arange(len(found)), 0))
    return Groups(np.maximum(found[named_row], 0), [""] * (not cells[0]) + list(names.values()), (column,))


def _keys(names: list[str]) -> dict[str, object]:
    """A grouping key for each name, such that 1, 01 and 1.0 are the same group."""
    if all(re.fullmatch(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?", name) for name in names):
        return {name: float(name) for name in names}
    return {name: re.sub(r"[.,]0*$", "", name) for name in names}
