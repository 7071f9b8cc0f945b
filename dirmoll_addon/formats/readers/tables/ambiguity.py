"""Errors and warnings for tables that could be read in two ways, where a wrong guess would go unnoticed."""

import re
from itertools import islice

import numpy as np

from ....core.arrays import Floats
from ....core.errors import DirmollError
from .columns import Columns
from .layout import Layout, rows_of, split

TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "average", "mean"}


def check_rows(lines: list[str], layout: Layout, columns: Columns) -> None:
    for index, line in rows_of(lines, max(len(lines) - 8, layout.first_row)):
        if label := next((cell for cell in split(line, layout.separator) if cell.lower().rstrip(":") in TOTALS), None):
            raise DirmollError(f"line {index + 1} is labelled {label!r}, so it may not be a point. Delete or rename it")

    first, *rest = (split(line, layout.separator) for _, line in islice(rows_of(lines, layout.first_row), 20))
    counts_up = [cell for cell in first if cell] == [str(n) for n in range(len(first) - (not first[0]))]
    if not layout.names and counts_up and len(rest) > 2 and all("." in "".join(cells[-1:]) for cells in rest):
        raise DirmollError(
            f"line {layout.first_row + 1} may be a point or the columns' numbers. Make it a header, or write 0.0 for 0"
        )

    if layout.names and 0 not in columns.coordinates:
        for index in (index for index, line in enumerate(lines) if line[:1] == "#"):
            cells = split(lines[index], layout.separator)
            if (
                len(cells) == layout.width
                and re.match(r"#\w", cells[0])
                and cells[columns.coordinates[0]][-1:].isdigit()
            ):
                raise DirmollError(
                    f"line {index + 1} may be a comment or a point named {cells[0]!r}. "
                    "Rename it, or put a space after the #"
                )


def of_a_counter(points: Floats, layout: Layout, lines: list[str]) -> list[str]:
    """A warning if the first of three unnamed columns counts the rows, while the others hold measured values."""
    first, *others = split(lines[layout.first_row], layout.separator)
    if layout.names or len(others) != 2 or first not in ("0", "1") or len(points) < 4:
        return []
    if (np.diff(points[:, 0]) != 1).any() or not (points[:, 1:] % 1).any(axis=0).all():
        return []
    return ["Column 1 counts the rows, and is read as x. If it numbers the points, give --columns 2,3"]


def of_degrees(points: Floats, columns: Columns) -> list[str]:
    """A warning if x and y look like degrees: in range, and with a tiny spread for their distance from zero."""
    low, high = (np.array([pick(points[:, axis]) for axis in (0, 1)]) for pick in (np.min, np.max))
    far, size = np.maximum(-low, high), (high - low).max()
    if far.max() > 180 or far.min() > 90 or not 0 < size < min(far.max() / 20, 2.0):
        return []
    # Fixes and waypoints are at most a few kilometres apart. A small part in metres mostly has longer steps.
    if np.median(np.abs(np.diff(points[:, :2], axis=0)).max(axis=1)) >= 0.05:
        return []
    x, y, *height = (str(column + 1) for column in columns.coordinates)
    as_given, swapped = (",".join([*pair, *height]) for pair in ((x, y), (y, x)))
    return [
        f"Its x and y look like degrees, and are read as lengths. If column {x} is the latitude, give --degrees "
        f"--columns {swapped}. If it is the longitude, give --degrees --columns {as_given}. "
        "For lengths, give --no-degrees"
    ]
