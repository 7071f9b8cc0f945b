"""Preparing a table for reading: splitting coordinate pairs into two columns, and removing notes at the end."""

import re
from itertools import islice

from .layout import SEPARATORS, Layout, numbers_in, rows_of, split
from .names import DEGREES, role_of, words
from .text import Text

_PAIR = re.compile(r"\(?(-?\d{1,3}\.\d+°? ?[NSEW]?), ?(-?\d{1,3}\.\d+°? ?[NSEW]?)\)?")
MOST_NOTES, ROWS_TO_LOOK_AT = 8, 30


def with_pairs_apart(text: Text, separators: tuple[str, ...] = SEPARATORS[:-1]) -> tuple[Text, list[str]]:
    """Split a column of map-style pairs such as "48.2083, 16.3725", unless other columns have the coordinates."""
    head = list(islice(rows_of(text.lines), ROWS_TO_LOOK_AT))
    for separator in separators if any(_PAIR.search(line) for _, line in head) else ():
        rows = [(index, split(line, separator)) for index, line in head]
        paired = [
            (rank, n) for rank, (_, cells) in enumerate(rows) for n, cell in enumerate(cells) if _PAIR.fullmatch(cell)
        ]
        if not paired or 2 * len(paired) < len(rows) - 2:
            continue
        rank, column = paired[0]
        header, names = rows[rank - 1] if rank else (-1, [])
        roles = {role_of(name) for n, name in enumerate(names) if n != column}
        # In a comma-separated table, a whole row can look like one such pair.
        is_whole_row = (
            len(rows[rank][1]) == 1 and '"' not in head[rank][1] and (len(names) != 1 or "," in names[0] or not rank)
        )
        if is_whole_row or roles & {"x", *DEGREES}:
            continue
        heading = names[column] if column < len(names) else ""
        order, remarks = _order(heading)
        lines = text.lines.copy()
        for index, line in rows_of(text.lines, max(header, 0)):
            cells = split(line, separator)
            if column < len(cells) and (index == header or (pair := _PAIR.fullmatch(cells[column]))):
                cells[column : column + 1] = order if index == header else pair.groups() if pair else ()
                lines[index] = separator.join(_quoted(cell, separator) for cell in cells)
        return Text(lines, lines.copy(), text.guess), remarks
    return text, []


def _order(heading: str) -> tuple[list[str], list[str]]:
    """The names for the two halves of a pair, and a remark if the heading does not give their order."""
    spelled = " ".join(words(heading))
    if re.search(r"\bx ?y\b", spelled):
        return ["x", "y"], []
    latitude, longitude = (re.search(pattern, spelled) for pattern in ("lat", "lon|lng"))
    if latitude and longitude:
        return list(DEGREES if longitude.start() < latitude.start() else DEGREES[::-1]), []
    remark = f"The column {heading!r} is read as latitude, longitude. If it is not, name it 'lon lat' or 'x y'"
    return list(DEGREES[::-1]), [remark] if heading else []


def _quoted(cell: str, separator: str) -> str:
    return '"{}"'.format(cell.replace('"', '""')) if separator in cell or '"' in cell else cell


def without_notes(text: Text, layout: Layout) -> tuple[Text, list[str]]:
    """Blank out any lines of prose at the end, such as who made the table, and return a remark about them."""
    notes: list[int] = []
    for index, line in reversed(list(rows_of(text.lines, max(len(text.lines) - 4 * MOST_NOTES, layout.first_row + 1)))):
        cells = split(line, layout.separator)
        is_prose = re.search(r"[^\W\d]{3}", cells[0] if cells else "") and not cells[0].startswith("=")
        is_wordy = layout.separator == " " and numbers_in(cells) < 2
        if not (is_prose and (is_wordy or (not numbers_in(cells) and len(cells) < max(layout.width, 2)))):
            break
        notes.append(index)
    if not notes:
        return text, []
    lines, written = text.lines.copy(), text.written.copy()
    for index in notes:
        lines[index] = written[index] = ""
    first, more = notes[-1], f", and so are {len(notes) - 1} more" * (len(notes) > 1)
    remark = f"The note {text.written[first].strip()[:40]!r} in line {first + 1} is left out{more}"
    return Text(lines, written, text.guess), [remark]
