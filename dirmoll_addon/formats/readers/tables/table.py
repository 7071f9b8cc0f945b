"""A table whose rows have been found, and the text in its cells."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....core.arrays import Ints
from .layout import Layout, rows_of, split
from .text import Text


@dataclass(frozen=True, eq=False)
class Table:
    text: Text
    layout: Layout
    count: int
    """The number of rows."""

    def heading(self, column: int) -> str:
        return (self.layout.names and self.layout.names[column]) or f"column {column + 1}"

    def place(self, row: int, column: int) -> str:
        return self.layout.place(int(self.line_of_row[row]), column)

    @cached_property
    def line_of_row(self) -> Ints:
        lines, first = self.text.lines, self.layout.first_row
        if not any(lines[first + self.count :]):
            return first + np.arange(self.count)
        return np.array([index for index, _ in rows_of(lines, first)])

    def cells(self, column: int) -> list[str]:
        """The text of a column's cells, as written in the file."""
        return self._in_bulk(column) or [row[column] if column < len(row) else "" for row in self._rows]

    def _in_bulk(self, column: int) -> list[str] | None:
        if not self._is_plain:
            return None
        rows = self.text.written[self.layout.first_row :]
        delimiter = None if self.layout.separator == " " else self.layout.separator
        try:
            with warnings.catch_warnings(action="ignore"):
                cells = np.loadtxt(rows, object, delimiter=delimiter, usecols=column, ndmin=1, quotechar='"')
        except ValueError:
            return None
        return [cell.strip().strip("'") for cell in cells] if len(cells) == self.count else None

    @cached_property
    def _is_plain(self) -> bool:
        """Whether numpy would split the rows in the same way as `split`."""
        body = "\n".join(self.text.written[self.layout.first_row :])
        is_as_written = body.isascii() or (self.layout.separator != " " and self.text.written == self.text.lines)
        return is_as_written and "#" not in body and ' "' not in body

    @cached_property
    def _rows(self) -> list[list[str]]:
        rows, separator = [], self.layout.separator
        for index in self.line_of_row.tolist():
            plain, written = self.text.lines[index], self.text.written[index]
            cells = split(plain, separator)
            if written != plain and ('"' in plain) == ('"' in written):
                cells = kept if len(kept := split(written, separator)) == len(cells) else cells
            rows.append(cells)
        return rows
