"""Loggers write degrees without a sign, and N or S and E or W in columns of their own."""

import numpy as np

from ....core.arrays import Floats
from ....core.errors import DirmollError
from .columns import Columns
from .layout import split
from .names import DEGREES, role_of, words
from .table import Table

SIDES = ({"e": 1, "east": 1, "w": -1, "west": -1}, {"n": 1, "north": 1, "s": -1, "south": -1})
HEADINGS = ({"ew", "we", "eastwest"}, {"ns", "sn", "northsouth"})


def apply_signs(points: Floats, table: Table, columns: Columns) -> dict[int, int]:
    """Make southern and western coordinates negative, in place. Return the hemisphere columns by axis."""
    found = _columns(table, columns)
    for axis, column in found.items():
        cells = table.cells(column)
        signs = np.array([SIDES[axis].get(cell.lower(), 0) for cell in cells])
        for row in np.flatnonzero((signs == 0) & (points[:, axis] > 0))[:1]:
            raise DirmollError(f"{table.place(row, column)}: {cells[row][:40]!r} is not {('E or W', 'N or S')[axis]}")
        points[signs < 0, axis] = -np.abs(points[signs < 0, axis])
    return found


def _columns(table: Table, columns: Columns) -> dict[int, int]:
    """The hemisphere column of each axis that has one.

    Unless both coordinates are followed by such a column, the heading must fit: E and W alone may be a direction of
    travel.
    """
    layout = table.layout
    rows = [split(table.text.lines[line], layout.separator) for line in table.line_of_row[[0, table.count // 2, -1]]]
    lettered = [{n for row in rows for n, cell in enumerate(row) if cell.lower() in sides} for sides in SIDES]
    following = {axis: column + 1 for axis, column in enumerate(columns.coordinates[:2])}
    if all(column in lettered[axis] for axis, column in following.items()):
        return following
    return {
        axis: column
        for axis, angle in enumerate(DEGREES)
        for column in lettered[axis]
        if "".join(words(table.heading(column))) in HEADINGS[axis] or role_of(table.heading(column)) == angle
    }
