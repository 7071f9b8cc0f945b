"""The columns beside the coordinates: each point's time, and what is kept for the result."""

import math
import re
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from ...core.checks import LARGEST_NUMBER
from ...core.errors import DirmollError
from ..loaded import ReadOptions
from ..times import as_dates, seconds_of, year_first
from .cells import MISSING, marks_in, number_if_any
from .columns import column_called
from .layout import LINES_TO_LOOK_AT
from .names import TIME_NAMES, TIME_UNITS, columns_named, words
from .table import Table

_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d*)?)")
_CODE = re.compile(r"0\d|\+\d|\d{16,}$")
"""An id or a telephone number, which would not survive as a number."""
SPREADSHEET_1970, DAY = 25_569, 86_400


def times_in(
    table: Table, taken: set[int], options: ReadOptions, *, is_a_route: bool
) -> tuple[Floats | None, list[str]]:
    """In seconds. A column that is only found by its name and cannot be read is no error, but in a route a warning."""
    if options.time_column:
        columns = [column_called(table.layout, options.time_column, "--time-column")]
    else:
        columns = [n for n in columns_named(table.layout.names, TIME_NAMES, ignoring=TIME_UNITS) if n not in taken]
    for column in columns[:1]:
        try:
            times = _times(table, column, options)
        except DirmollError as error:
            if options.time_column:
                raise
            return None, [f"Its times are left out: {error}"] if is_a_route else []
        if len(known := times[~np.isnan(times)]):
            return (times - SPREADSHEET_1970) * DAY if is_a_route and _are_days(known) else times, []
    return None, []


def _are_days(times: Floats) -> bool:
    """A spreadsheet counts days from 1900. As seconds, they would be more fixes than any receiver gives."""
    return SPREADSHEET_1970 < times.min() < times.max() < min(3 * SPREADSHEET_1970, times.min() + len(times) / 200)


def others_in(table: Table, taken: set[int], options: ReadOptions) -> dict[str, NDArray[Any]]:
    found: dict[str, NDArray[Any]] = {}
    for column in sorted(set(range(table.layout.width)) - taken):
        heading = table.heading(column)
        found[f"{heading} {column + 1}" if heading in found else heading] = _typed(table.cells(column), options)
    return found


def _typed(cells: list[str], options: ReadOptions) -> NDArray[Any]:
    """Numbers or dates if all that are there are, and otherwise text."""
    given = [cell for cell in cells if cell.lower() not in MISSING]
    if given and not any(map(_CODE.match, given)) and (numbers := _numbers(cells, options)) is not None:
        return numbers
    if given and all(":" in cell and not math.isnan(seconds_of(cell)) for cell in given):
        return as_dates(np.array([seconds_of(cell) for cell in cells]))
    return np.array(cells, dtype=object)


def _numbers(cells: list[str], options: ReadOptions) -> Floats | None:
    with suppress(ValueError):
        if options.decimal != "," and np.abs(numbers := np.array(cells, dtype=float)).max() <= LARGEST_NUMBER:
            return None if "_" in "".join(cells) else numbers
    marks = {options.decimal} if options.decimal else marks_in(cells[:LINES_TO_LOOK_AT])
    with suppress(DirmollError):
        return np.array([number_if_any(cell, marks) for cell in cells])
    return None


def _times(table: Table, column: int, options: ReadOptions) -> Floats:
    cells = table.cells(column)
    if (numbers := _numbers(cells, options)) is not None:
        return numbers * next((TIME_UNITS[word] for word in words(table.heading(column)) if word in TIME_UNITS), 1.0)
    times = np.array([seconds_of(cell) for cell in cells])
    if not np.isnan(times).any():
        return times
    times = np.array([_seconds(cell) for cell in year_first(cells)])
    if wrong := [row for row in np.flatnonzero(np.isnan(times)).tolist() if cells[row].lower() not in MISSING]:
        # Among numbers, the cell to blame is the one that is none.
        row = next((row for row in wrong if _numbers([cells[row]], options) is None), wrong[0])
        raise DirmollError(
            f"{table.place(row, column)}: {cells[row][:40]!r} is not a time, or could be two. "
            "Write all as seconds, as 14:30:05 or as 2024-05-17T14:30:05"
        )
    if any(map(_CLOCK.fullmatch, cells)):
        for days in columns_named(table.layout.names, ("date",)):
            midnights = np.array([seconds_of(cell) for cell in year_first(table.cells(days))])
            times += 0.0 if np.isnan(midnights).any() else midnights
    return times


def _seconds(cell: str) -> float:
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    return seconds_of(cell)
