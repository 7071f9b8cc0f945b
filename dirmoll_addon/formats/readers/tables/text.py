"""From bytes to plain lines, one for each row."""

import re
from typing import NamedTuple

from ....core.errors import DirmollError
from ..decoding import decoded

_NO_BREAK = "\u00a0\u2007\u2009\u202f"
_PLAIN = {
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-"),
    **dict.fromkeys(_NO_BREAK + "\u3000", " "),
    **dict.fromkeys("\ufeff\u200b\u200e\u200f", ""),
    "\u2019": "'",
    **{chr(ord(letter) + 0xFEE0): letter for letter in "0123456789.+"},  # full-width forms
}
_CURLY_QUOTES = dict.fromkeys("\u201c\u201d\u201e", '"')
_WIDE_SEPARATORS = {"\uff0c": ",", "\uff1b": ";"}
_THOUSANDS = re.compile(rf"(?<=\d)[{_NO_BREAK}](?=\d{{3}}(?!\d))")
_OTHER_GAP = re.compile(rf"(?<=\d)[{_NO_BREAK}]+(?!\d{{3}}(?!\d))[-+\u2212\d]")
_QUOTED_CELL = re.compile(r'(?:^|(?<=[,;\t|])) *+"(?:[^"]++|"")*+"(?= *+(?:[,;\t|]|$))', re.MULTILINE)
_BINARY = re.compile("[\x01-\x08\x0e-\x19]")
_BRACKETED = re.compile(r"^[ \t]*[(\[]+([^][()\n]*)[)\]]+[ \t]*,?[ \t]*$", re.MULTILINE)
HEAD = 4096
CONTINUED = "#"
"""Replaces the continuation lines of a multi-line cell, so that every row keeps its line number."""


class Text(NamedTuple):
    lines: list[str]
    written: list[str]
    """The lines with their original typographic characters, for the cells that are kept as text."""
    guess: str | None
    """The encoding if it was guessed, or else None."""


def text_of(data: bytes, encoding: str | None = None) -> Text:
    written, guess = decoded(data, encoding)
    if "\0" in written and not _BINARY.search(written):
        # Loggers pad their cells to a fixed width with NUL characters.
        written = written.replace("\0", "")
    if "\0" in written or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise DirmollError("it is not a text table. From a spreadsheet, save it as CSV or .xlsx")
    if not written.isascii():
        written = re.sub("[\u0085\u2028\u2029]", "\n", written)
    written = _without_brackets(written)
    plain = written if written.isascii() else _plain(written)
    lines = plain.split("\n")
    found = Text(lines, lines.copy() if plain is written else written.split("\n"), guess)
    if '"' in plain and any(line.count('"') % 2 for line in lines):
        for first, last in _rows_of_several_lines(plain, lines):
            for each in (found.lines, found.written):
                each[first : last + 1] = ["\n".join(each[first : last + 1]), *[CONTINUED] * (last - first)]
    return found


def _without_brackets(text: str) -> str:
    """Strip the brackets from points that were printed as tuples or lists, one on each line."""
    head = [line for line in text[:HEAD].split("\n")[:-1] or [text] if re.search(r"\d", line)]
    is_bracketed = 2 * sum(bool(_BRACKETED.fullmatch(line)) for line in head) > len(head)
    return (
        re.sub(r"^[ \t]*[][()][ \t]*$", "", _BRACKETED.sub(r"\1", text), flags=re.MULTILINE) if is_bracketed else text
    )


def _plain(text: str) -> str:
    """Replace typographic characters by ASCII ones.

    A typographic quote, comma or space counts as syntax only if the table uses no plain one for that purpose.
    """
    rows = len(re.findall(r"^.*\d", text, re.MULTILINE))
    has_separators = 2 * sum(map(text.count, ",;\t|")) > rows
    has_no_break = any(space in text for space in _NO_BREAK)
    if has_no_break and (has_separators or 2 * text.count(" ") > rows) and not _OTHER_GAP.search(text):
        text = _THOUSANDS.sub("", text)
    changes = _PLAIN | ({} if '"' in text else _CURLY_QUOTES) | ({} if has_separators else _WIDE_SEPARATORS)
    for typographic, plain in changes.items():
        text = text.replace(typographic, plain)
    return text


def _rows_of_several_lines(text: str, lines: list[str]) -> list[tuple[int, int]]:
    """The first and the last line of each row that has a line break in a quoted cell."""
    rows: list[tuple[int, int]] = []
    line = position = 0
    for cell in _QUOTED_CELL.finditer(text):
        if "\n" in cell[0]:
            line, position = line + text.count("\n", position, cell.start()), cell.start()
            last = line + cell[0].count("\n")
            if not lines[line].startswith("#") and not _are_whole_rows(lines[max(line - 1, 0) : last + 1]):
                rows.append((rows.pop()[0] if rows and rows[-1][1] == line else line, last))
    return rows


def _are_whole_rows(lines: list[str]) -> bool:
    """Whether each line is a complete row. Ditto marks in two rows can look like the quotes of a multi-line cell."""
    counts = {tuple(map(line.count, ",;\t|")) for line in lines}
    return len(counts) == 1 and any(counts.pop())
