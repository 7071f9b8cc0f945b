"""Finding a table's separator, its header, and where its rows begin."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ....core.errors import DirmollError
from .angles import is_marked_angle
from .names import DEGREES, METRES, role_of, unit_of

SEPARATORS = ("\t", ";", "|", ",", " ")
SPREADSHEET_ERROR = re.compile(r"#(N/A|#{3,}[,;\t]|[A-Z/0]+[!?])")
COMMENT = re.compile(rf"""\s*"?(?!{SPREADSHEET_ERROR.pattern})(#+|//|%|```)\s*""")
LINES_TO_LOOK_AT = 500
Rows = list[tuple[int, list[str]]]
"""The index of each line, and its cells."""
WITH_UNIT = re.compile(r"(.*\d[.,]?) ?([^\W\d]+)")
_NUMBER = re.compile(r"[-+]?(?:(?:\d{1,3}(?:[ ',.]\d{3})+|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?(?<!,)")


@dataclass(frozen=True)
class Layout:
    separator: str
    names: list[str] | None
    first_row: int
    width: int
    """The number of cells in the header, or else in the first row."""
    units: list[str] | None = None
    """The cells of a units row that stands above the header, or in a comment."""

    def with_unit(self, column: int) -> str:
        unit = self.units[column] if self.units and column < len(self.units) else ""
        return (self.names[column] if self.names else "") + (f" ({unit})" if unit else "")

    def place(self, line: int, column: int) -> str:
        return f"line {line + 1}, column {column + 1}" + (f" ({self.names[column]})" if self.names else "")


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without the empty ones at its end."""
    if "#" in line and '"' not in line and not SPREADSHEET_ERROR.search(line):
        line = re.sub(r"(?<=[\d\s])\s#.*", "", line)
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        quoted = '"' in line or separator == " "
        cells = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if quoted else line.split(separator)
        )
    except csv.Error:
        cells = [line]
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def rows_of(lines: list[str], start: int = 0) -> Iterator[tuple[int, str]]:
    """The lines that are neither empty nor comments, with their indices."""
    numbered = enumerate(islice(lines, start, None), start)
    return ((index, line) for index, line in numbered if line.strip(' \t;,|"') and not COMMENT.match(line))


def find_layout(lines: list[str], wanted: str | None = None, separators: Sequence[str] = SEPARATORS) -> Layout:
    """Find the separator, the header and the first row. A line with all the `wanted` names counts as a header."""
    asked = (
        {name.strip().casefold() for name in wanted.split(",")} if wanted and re.search(r"[^\d, ]", wanted) else None
    )
    head = list(islice(rows_of(lines), LINES_TO_LOOK_AT))
    # With spaces as the separator, a tab counts as a space.
    present = [each for each in separators if any(each in line or (each == " " and "\t" in line) for _, line in head)]
    splits = {separator: [(index, split(line, separator)) for index, line in head] for separator in present}
    found = {
        separator: _layout(lines, rows, separator, asked)
        for separator, rows in splits.items()
        if any(numbers_in(cells) >= 2 for _, cells in rows)
    }
    if not found:
        raise DirmollError(f"it has no rows with at least two numbers, x and y{_example(head)}")
    return max(
        found.values(), key=lambda each: (_agreement(each, splits[each.separator]), _fit(splits[each.separator]))
    )


def _example(head: list[tuple[int, str]]) -> str:
    with_digits = ((index, line) for index, line in head if re.search(r"\d", line))
    return next((f". Line {index + 1} is {line.strip()[:60]!r}" for index, line in with_digits), "")


def _layout(lines: list[str], rows: Rows, separator: str, asked: set[str] | None) -> Layout:
    numeric = [(index, cells) for index, cells in rows if numbers_in(cells) >= 2]
    # A commented line before the first row of numbers may be the header too.
    texts = [index for index, cells in rows if not numbers_in(cells)] + list(range(numeric[0][0]))[-LINES_TO_LOOK_AT:]
    for index in sorted(set(texts), key=lambda index: (index > numeric[0][0], abs(index - numeric[0][0]))):
        below = next((cells for row, cells in numeric if row > index), None)
        if below and (names := _coordinate_names(lines[index], separator, len(below), asked)):
            after = [(row, cells) for row, cells in rows if row > index]
            if len(after) > 1 and _is_units_row(after[0][1]):
                names = [f"{name} ({unit})" for name, unit in zip(names, after[0][1] + [""] * len(names), strict=False)]
                names, after = [name.removesuffix(" ()") for name in names], after[1:]
            layout = Layout(separator, names, after[0][0], len(names))
            return replace(layout, units=_units_beside(lines, index, layout))

    width = len(numeric[0][1])
    first = next(index for index, cells in rows if len(cells) == width and numbers_in(cells) > (separator == " "))
    above = next((line for line in reversed(lines[:first]) if line.strip(' \t;,|"')), "")
    names = split(COMMENT.sub("", above, count=1) if COMMENT.match(above) else above, separator)
    is_prose = separator == " " or any(" " in name for name in names)
    is_header = len(names) == width and (any(map(role_of, names)) or not (is_prose and COMMENT.match(above)))
    return Layout(separator, names if is_header else None, first, width)


def numbers_in(cells: list[str]) -> int:
    return sum(_NUMBER.fullmatch(without_unit(cell)[0]) is not None or is_marked_angle(cell) for cell in cells)


def without_unit(cell: str) -> tuple[str, str | None]:
    """The number and the unit of a length such as 20.0 m. Any other cell comes back as it is."""
    found = WITH_UNIT.fullmatch(cell) if cell[-1:].isalpha() else None
    unit = found and unit_of(f"x ({found[2]})")
    return (found[1], unit) if found and unit in METRES else (cell, None)


def _agreement(layout: Layout, rows: Rows) -> float:
    """The share of the rows that have the header's width, and numbers under its coordinates. 0 unless most do."""
    wanted = [column for column, name in enumerate(layout.names or ()) if role_of(name) in ("x", "y", *DEGREES)]
    below = [cells for index, cells in rows if index >= layout.first_row]
    if len(wanted) < 2:
        return 0.0
    # A row may be short by its trailing empty cells. With spaces as the separator any cell could be the missing one, so
    # the row must be complete.
    least = layout.width if layout.separator == " " else wanted[-1] + 1
    fitting = (cells for cells in below if least <= len(cells) <= layout.width)
    share = sum(numbers_in([cells[column] for column in wanted]) >= 2 for cells in fitting) / len(below)
    # Rank spaces last: a cell with a space in it may by chance line up with a heading that has one.
    return share + (layout.separator != " ") if share > 0.5 else 0.0


def _fit(head: Rows) -> tuple[int, float]:
    """Score a separator by how many lines it splits into rows of numbers, and the share of numbers in those rows."""
    rows = [cells for _, cells in head if numbers_in(cells) >= 2]
    filled = sum(bool(cell) for cells in rows for cell in cells)
    share = sum(map(numbers_in, rows)) / max(filled, 1)
    # A few bad rows must not let a separator win that merely finds digits in every line.
    return (1, share) if 2 * len(rows) >= len(head) > 0 else (0, len(rows) + share)


def _coordinate_names(line: str, separator: str, width: int, asked: set[str] | None) -> list[str] | None:
    """The names in a line, if it is a header that has x and y, latitude and longitude, or those asked for."""
    commented = COMMENT.match(line)
    if commented:
        line = re.sub(r"^(columns?|fields?|format)\s*[:=]\s*", "", line[commented.end() :], flags=re.IGNORECASE)
        line = '"' * ('"' in commented[0]) + line
    for candidate in (separator, ",", " ") if commented else (separator,):
        # With spaces as the separator, the unit in "X (m)" must not become a column.
        names = split(re.sub(r"\s+(?=[(\[])", "", line) if candidate == " " else line, candidate)
        roles = [role_of(name) for name in names]
        is_prose = candidate == " " and len(names) != width and not all(roles)
        has_asked = asked and len(names) == width and asked <= {name.casefold() for name in names}
        if has_asked or (({"x", "y"} <= set(roles) or set(DEGREES) <= set(roles)) and not is_prose):
            return names
    return None


def _units_beside(lines: list[str], header: int, layout: Layout) -> list[str] | None:
    for index in (header - 1, header + 1):
        if 0 <= index < layout.first_row:
            commented = COMMENT.match(lines[index])
            cells = split(lines[index][commented.end() if commented else 0 :], layout.separator)
            is_used = index > header and not commented
            if not is_used and len(cells) <= layout.width and _is_units_row(cells):
                return cells
    return None


def _is_units_row(cells: list[str]) -> bool:
    return not numbers_in(cells) and sum(cell == "-" or unit_of(f"x {cell}") is not None for cell in cells) >= 2
