"""Reading the numbers: with numpy when the table is regular, and cell by cell when it is not."""

import math
import re
from collections.abc import Callable
from functools import partial
from itertools import cycle, islice

import numpy as np

from ....core.arrays import Floats
from ....core.checks import LARGEST_NUMBER
from ....core.errors import DirmollError
from . import headings
from .angles import degrees_in
from .columns import Columns
from .layout import LINES_TO_LOOK_AT, SPREADSHEET_ERROR, Layout, rows_of, split, without_unit
from .names import METRES, unit_of

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([ ',]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([ '.]\d{3})+(,\d*)?"),
}
"""For each decimal mark, a number with thousands separators."""
_OTHER_COMMENT = re.compile(r'^[ \t]*(?:"#|"?(?://|%|```))', re.MULTILINE)
"""Matches the kinds of comment line that `np.loadtxt` does not recognise."""
MISSING = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}


def read_cells(lines: list[str], layout: Layout, columns: Columns, decimal: str | None) -> Floats:
    """The coordinates of every row. In a table of degrees, a missing height is NaN."""
    found = _in_bulk(lines, layout, columns, decimal)
    return _one_by_one(lines, layout, columns, decimal) if found is None else found


def _in_bulk(lines: list[str], layout: Layout, columns: Columns, decimal: str | None) -> Floats | None:
    """Read with numpy. Return None unless the result is certain to equal that of `_one_by_one`."""
    rows, separator = lines[layout.first_row :], layout.separator
    head = [split(line, separator) for _, line in islice(rows_of(rows), LINES_TO_LOOK_AT)]
    texts = [cells[column] for cells in head for column in columns.coordinates if column < len(cells)]
    marks = marks_in(texts)
    if separator == ";" and not marks and any("." in text for text in texts):
        return None
    body = "\n".join(rows)
    if "#" in body and SPREADSHEET_ERROR.search(body):
        return None
    if any(mark in body for mark in "#/%`") and _OTHER_COMMENT.search(body):
        return None
    if "," in marks or decimal == ",":
        if separator == "," or "." in body or decimal == ".":
            return None
        rows = body.replace(",", ".").split("\n")
    used = columns.coordinates
    try:
        if separator == " ":
            table = np.loadtxt(rows, ndmin=2, quotechar='"')
            regular, table = table.shape[1] == layout.width, table[:, used]
        else:
            table = np.loadtxt(rows, delimiter=separator, usecols=used, ndmin=2, quotechar='"')
            regular = body.count(separator) == len(table) * (layout.width - 1)
    except (ValueError, IndexError):
        return None
    return table if regular and np.abs(table).max() <= LARGEST_NUMBER else None


def _one_by_one(lines: list[str], layout: Layout, columns: Columns, decimal: str | None) -> Floats:
    indices, texts = [], []
    for index, line in rows_of(lines, layout.first_row):
        cells = split(line, layout.separator)
        # With spaces as the separator an empty cell is invisible, so a short row would shift the columns.
        if len(cells) > layout.width or (len(cells) < layout.width and layout.separator == " " and layout.names):
            hint = ". Decimal commas need another separator, or quotes" if layout.separator == "," else ""
            raise DirmollError(
                f"line {index + 1} has {len(cells)} cells, and the table has {layout.width} columns"
                + (_open_quote(line) or hint)
            )
        cells += [""] * (layout.width - len(cells))
        indices.append(index)
        texts += [cells[column] for column in columns.coordinates]

    def place(cell: int) -> str:
        row, rank = divmod(cell, len(columns.coordinates))
        return layout.place(indices[row], columns.coordinates[rank])

    texts, scales = _in_one_unit(texts, layout, columns, place)
    marks = {decimal} if decimal else marks_in(texts)
    if not marks and layout.separator == ";" and _only_commas(texts) and not _may_be_thousands(texts):
        marks = {","}
    elif not marks and layout.separator == ";" and _may_be_thousands(texts):
        marks = {".", ","}
    if columns.degrees and not decimal:
        # Degrees have no thousands separator, so a point or a comma in them must be the decimal mark.
        marks = {mark for mark in ".," if any(mark in text for text in texts[:: len(columns.coordinates)])} or marks
    readers: list[Callable[[str], float]] = [partial(number_in, marks=marks)] * 3
    if columns.degrees:
        readers = [partial(degrees_in, hemispheres=sides) for sides in ("EW", "NS")]
        for axis in (0, 1):
            if headings.angle_unit(layout, columns.coordinates[axis])[1] != 1:
                readers[axis] = partial(number_in, marks=marks)
        readers.append(partial(number_if_any, marks=marks))
    numbers = []
    try:
        for text, read in zip(texts, cycle(readers[: len(columns.coordinates)])):
            numbers.append(read(text))
    except DirmollError as fault:
        line = lines[indices[len(numbers) // len(columns.coordinates)]]
        raise DirmollError(f"{place(len(numbers))}: {fault}{_open_quote(line)}") from None
    return np.reshape(numbers * scales, (len(indices), -1))


def _in_one_unit(
    texts: list[str], layout: Layout, columns: Columns, place: Callable[[int], str]
) -> tuple[list[str], Floats]:
    """Strip the units from the cells. Also return each cell's factor, which converts a height to its heading's unit.

    Plain x, y and z are not converted, so all of them must be in the same unit.
    """
    scales, count = np.ones(len(texts)), len(columns.coordinates)
    bare = [without_unit(text) for text in texts]
    with_units = {
        cell: unit for cell, (_, unit) in enumerate(bare) if unit and (not columns.degrees or cell % count == 2)
    }
    if columns.degrees and with_units:
        usual = headings.height_unit(layout, columns.coordinates[2])
        scales[list(with_units)] = [METRES[unit] / METRES[usual] for unit in with_units.values()]
        if unit_of(layout.with_unit(columns.coordinates[2])) is None and set(with_units.values()) != {"m"}:
            given = (cell for cell in range(2, len(texts), 3) if texts[cell].lower() not in {*MISSING, "0"})
            if (cell := next((cell for cell in given if cell not in with_units), None)) is not None:
                raise DirmollError(f"{place(cell)}: {texts[cell][:40]!r} has no unit, and other heights have one")
    elif with_units:
        said = [unit_of(layout.with_unit(column)) for column in columns.coordinates]
        usual = next(filter(None, [*said, *with_units.values()]))
        if (cell := next((cell for cell, unit in with_units.items() if unit != usual), None)) is not None:
            raise DirmollError(f"{place(cell)}: {texts[cell][:40]!r} is not in {usual}, as the other lengths are")
    return [bare[cell][0] if cell in with_units else text for cell, text in enumerate(texts)], scales


def _open_quote(line: str) -> str:
    return ". A quote in this line is never closed" if line.count('"') % 2 and "°" not in line else ""


def marks_in(texts: list[str]) -> set[str]:
    """The decimal marks that some cell is sure to use, because it cannot be read with the other."""
    return {
        mark
        for mark, other in (".,", ",.")
        if any(mark in text and not _GROUPED[other].fullmatch(text) for text in texts)
    }


def _may_be_thousands(texts: list[str]) -> bool:
    """Whether a cell has three bare digits, as 950. A cell such as 1.500 beside it may then mean 1500."""
    return any(re.fullmatch(r"-?\d{3}", text) for text in texts)


def _only_commas(texts: list[str]) -> bool:
    return any("," in text for text in texts) and not any("." in text for text in texts)


def number_in(text: str, marks: set[str]) -> float:
    plain = text
    if "," in text or "," in marks or " " in text or "'" in text:
        readings = {mark: _with_mark(text, mark) for mark in ".,"}
        possible = {mark: found for mark, found in readings.items() if _PLAIN.fullmatch(found)}
        if len(set(possible.values())) > 1 and len(marks) != 1:
            raise DirmollError(
                f"{text!r} could be {' or '.join(possible.values())}. Give the decimal mark with --decimal"
            )
        plain = next((possible[mark] for mark in [*marks, *possible] if mark in possible), text)
    if not _PLAIN.fullmatch(plain):
        raise DirmollError(f"{text[:40]!r} is not a number" if text else "the cell is empty")
    value = float(plain.lower().replace("d", "e"))
    if abs(value) > LARGEST_NUMBER:
        raise DirmollError(f"{text[:40]!r} is too large")
    return value


def number_if_any(text: str, marks: set[str]) -> float:
    return math.nan if text.lower() in MISSING else number_in(text, marks)


def _with_mark(text: str, mark: str) -> str:
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(f"[^-\\d{mark}]", "", text)
    return text.replace(mark, ".")
