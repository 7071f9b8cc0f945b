"""The columns beside the coordinates: each point's time, and what is kept for the result."""

import math
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Floats
from ....core.checks import LARGEST_NUMBER
from ....core.errors import DirmollError
from ...times import EARLIEST_DATE, as_dates, by_hour, doubts_of_times, seconds_of, ticks_a_second, year_first
from ..loaded import ReadOptions
from . import clocks
from .cells import MISSING, marks_in, number_if_any
from .clocks import SPREADSHEET_1970
from .columns import column_called
from .layout import LINES_TO_LOOK_AT
from .names import DATE_NAMES, TIME_NAMES, TIME_UNITS, TIME_WORDS, columns_named, is_a_code, words
from .table import Table

_CODE = re.compile(r"0\d|\+\d|\d{16,}$")
"""Matches an id or a telephone number, which would lose characters if it were read as a number."""
UNCALCULATED = "=formula in "
"""This text, followed by the cell's address, stands in for a workbook's formula that has no stored result."""
DAY = 86_400


class Times(NamedTuple):
    seconds: Floats | None
    remarks: list[str]
    columns: tuple[int, ...] = ()


def times_in(table: Table, taken: set[int], options: ReadOptions, *, is_a_route: bool) -> Times:
    """Read the rows' times. An unreadable column raises if --time-column chose it, or else warns only in a route."""
    if options.time_column:
        columns = [column_called(table.layout, options.time_column, "--time-column")]
    else:
        columns = [n for n in columns_named(table.layout.names, TIME_NAMES, ignoring=TIME_WORDS) if n not in taken]
    found, faults = [], []
    remarks: list[str] = []
    used: list[int] = []
    for column in columns if is_a_route else columns[:1]:
        try:
            times, doubts, sources = _times(table, column, options)
        except DirmollError as error:
            if options.time_column:
                raise
            faults.append(f"Its times are left out: {error}")
            continue
        if times is not None and len(known := times[~np.isnan(times)]):
            found.append((times - SPREADSHEET_1970) * DAY if is_a_route and _are_days(known) else times)
            remarks, used = [*remarks, *doubts], [*used, *sources]
            if known.max() > EARLIEST_DATE:
                break
    # If the times of day could not be read, do not use the date alone as every point's time.
    if not found or (faults and np.nanmin(found[0]) == np.nanmax(found[0])):
        return Times(None, faults[:1] if is_a_route else [])
    times = _dated(found[0], found[-1])
    remarks = [*dict.fromkeys(remarks), *doubts_of_times(times)] if is_a_route or options.origin else []
    return Times(times, remarks, tuple(dict.fromkeys(used)))


def _dated(counter: Floats, dates: Floats) -> Floats:
    """Combine a log's seconds counter with its dates, which are often precise only to the second or to the day."""
    if np.nanmax(dates) <= EARLIEST_DATE:
        return counter
    start = (dates - counter)[~np.isnan(dates - counter)]
    if len(start) and np.ptp(start) <= 1:
        return counter + start.max()
    return dates if np.nanmin(dates) < np.nanmax(dates) and (dates % DAY > 0).any() else counter


def _are_days(times: Floats) -> bool:
    """Whether the times are a spreadsheet's days since 1900. As seconds, they would be too dense for a receiver."""
    return SPREADSHEET_1970 < times.min() < times.max() < min(3 * SPREADSHEET_1970, times.min() + len(times) / 200)


def others_in(table: Table, taken: set[int], options: ReadOptions) -> dict[str, NDArray[Any]]:
    found: dict[str, NDArray[Any]] = {}
    for column in sorted(set(range(table.layout.width)) - taken):
        heading = table.heading(column)
        cells = ["" if cell.startswith(UNCALCULATED) else cell for cell in table.cells(column)]
        found[f"{heading} {column + 1}" if heading in found else heading] = typed(heading, cells, options)
    return found


def typed(heading: str, cells: list[str], options: ReadOptions) -> NDArray[Any]:
    """The cells as numbers or dates, if all filled cells are such, or else as text. Only text is not interpolated."""
    given = [cell for cell in cells if cell.lower() not in MISSING]
    if options.text_columns is None:
        is_text = is_a_code(heading) and all(cell.lstrip("-").isdigit() for cell in given)
    else:
        is_text = heading.casefold() in options.text_names
    if is_text:
        return np.array(cells, dtype=object)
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


def _times(table: Table, column: int, options: ReadOptions) -> Times:
    cells, heading = table.cells(column), table.layout.with_unit(column)
    # Prefer the date column that is named like this time column: a table may have both a UTC date and a local one.
    own = " ".join(words(table.heading(column))).replace("time", "date")
    days = next((n for n in columns_named(table.layout.names, (own, *DATE_NAMES), TIME_WORDS) if n != column), None)
    unit = next((TIME_UNITS[word] for word in words(heading) if word in TIME_UNITS and word != "utc"), None)
    if unit is None:
        cells = clocks.spelled_out(
            cells, heading, has_dates=days is not None and not {"date", "datum"}.isdisjoint(words(table.heading(days)))
        )
    if (numbers := _numbers(cells, options)) is not None:
        known = numbers[~np.isnan(numbers)]
        ticks = ticks_a_second(float(np.median(known))) if unit in (None, 1) and len(known) else 1.0
        return Times(numbers * (unit or 1.0) / ticks, [], (column,))
    hours, hour, since = by_hour(cells)
    times = np.array([seconds_of(text) for text in hours])
    if not np.isnan(times).any():
        return Times(times[hour] + since, [], (column,))
    times = np.array([clocks.seconds_in(text) for text in year_first(hours)])
    if wrong := [n for n in np.flatnonzero(np.isnan(times)).tolist() if hours[n].lower() not in MISSING]:
        # In a column of numbers, report the cell that is not a number.
        row = int(np.argmax(hour == next((n for n in wrong if _numbers([hours[n]], options) is None), wrong[0])))
        raise DirmollError(
            f"{table.place(row, column)}: {cells[row][:40]!r} is not a time, or could be two. "
            "Write all as seconds, as 14:30:05 or as 2024-05-17T14:30:05"
        )
    times = times[hour] + since
    if not any(map(clocks.CLOCK.fullmatch, hours)):
        return Times(times, [], (column,))
    midnights, remarks = (None, []) if days is None else _midnights(table, days)
    if midnights is not None and days is not None:
        return Times(times + midnights, remarks, (days, column))
    # Without dates, a clock that jumps back by most of a day has passed midnight.
    if times[known := ~np.isnan(times)].max() <= DAY + 1:
        times[known] += DAY * np.cumsum(np.diff(times[known], prepend=0.0) < -DAY / 2)
    return Times(times, remarks, (column,))


def _midnights(table: Table, column: int) -> tuple[Floats | None, list[str]]:
    cells = table.cells(column)
    dates = list(dict.fromkeys(cells))
    spelled, remarks = clocks.bare_dates(dates, table.layout.with_unit(column))
    midnight_of = dict(zip(dates, map(seconds_of, year_first(spelled)), strict=True))
    midnights = np.array([midnight_of[cell] for cell in cells])
    for row in np.flatnonzero(np.isnan(midnights))[:1]:
        cause = f"{table.place(row, column)}: {cells[row][:40]!r} is not a date, or could be two"
        return None, [f"Its dates are left out: {cause}. Write them as 2024-05-17"]
    return midnights, remarks
