"""Excel workbooks. A sheet is turned into lines, and read as any other table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, time, timedelta
from typing import Any

from ....core.errors import DirmollError, errors_at, listed
from ... import libraries
from ...files import SIZE_LIMIT
from .. import archives
from ..loaded import Loaded, ReadOptions
from ..xml_parsing import Elements
from . import read_rows
from .columns import choose_columns
from .layout import Layout, find_layout
from .text import Text, text_of
from .tidying import with_pairs_apart
from .values import UNCALCULATED

SUFFIX = ".xlsx"
MOST_CELLS, MOST_ROWS = 20_000_000, 2**20
MOST_NAMED = 5
OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_UNCALCULATED = re.compile(
    rb"""<c (?![^>]*t="str")[^>]*?r="(\w+)"[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"""
)
_MARKED = rf'<c r="\1" t="inlineStr"><is><t>{UNCALCULATED}\1</t></is></c>'.encode()
"""Marks a formula without a stored result. As an empty cell, it would make a row or a height vanish unnoticed."""
RECALCULATE = "It has formulas without stored results: open it in a spreadsheet and save it"


def read_workbook(data: bytes, options: ReadOptions, *, needs_names: bool = False) -> Loaded:
    """Read `options.sheet`, or else the first sheet that names its coordinates, or else the first with numbers."""
    parts = _checked_parts(data)
    try:
        sheets, pairs = _sheets(parts, options.sheet), {}
        for name, text in sheets.items():
            sheets[name], pairs[name] = with_pairs_apart(text, ("\t",))
        name, (text, layout), others = _chosen(sheets, options, needs_names)
        with errors_at(f"sheet {name!r}"):
            loaded = read_rows(text, layout, options)
    except DirmollError as error:
        advice = f". {RECALCULATE}" if any(map(_UNCALCULATED.search, parts.values())) else ""
        raise DirmollError(_in_rows(str(error)) + advice) from None
    remarks = [f"The sheet {name!r} is read. For {_named(others)}, give --sheet"] if others else []
    remarks += [_in_rows(remark) for remark in (*pairs.get(name, ()), *loaded.remarks)]
    return replace(loaded, remarks=remarks, read_as=f"sheet {name!r}, {loaded.read_as}")


def _chosen(
    sheets: dict[str, Text], options: ReadOptions, needs_names: bool
) -> tuple[str, tuple[Text, Layout], list[str]]:
    """The chosen sheet's name, its table, and the names of the other sheets that would do as well."""
    tables, named = {}, []
    for name, text in sheets.items():
        try:
            tables[name] = text, (layout := find_layout(text.lines, options.columns, separators="\t"))
            choose_columns(layout, options.columns, options.degrees)
            named += [name] if layout.names else []
        except DirmollError:
            continue
    if needs_names and not named:
        raise DirmollError("no sheet has columns named x and y, or latitude and longitude")
    if not tables:
        raise DirmollError(f"it has no rows with at least two numbers, x and y, on {_named(list(sheets))}")
    first, *others = named or tables
    return first, tables[first], others


def _checked_parts(data: bytes) -> dict[str, bytes]:
    """The workbook's XML files, checked to have no entities or deep nesting. Nothing else is passed to openpyxl."""
    if data.startswith(OLD_OR_LOCKED):
        raise DirmollError("it is locked with a password, or in Excel's old format. Save it as a plain .xlsx")
    if not data.startswith(archives.SIGNATURE):
        raise DirmollError("it is not a workbook. If it is a text table, give it the ending .csv")
    parts = archives.unpacked(data, lambda name: name.lower().endswith((".xml", ".rels")))
    for name, part in parts.items():
        with errors_at(name):
            Elements().read(part)
    return parts


def _sheets(parts: dict[str, bytes], wanted: str | None) -> dict[str, Text]:
    openpyxl, packed = libraries.load("openpyxl"), io.BytesIO()
    try:
        # openpyxl warns of every style and extension that it does not know.
        with warnings.catch_warnings(action="ignore"):
            with zipfile.ZipFile(packed, "w") as archive:
                for name, part in parts.items():
                    archive.writestr(name, _UNCALCULATED.sub(_MARKED, part))
            book = openpyxl.load_workbook(packed, read_only=True, data_only=True, keep_links=False)
            return _texts(_wanted(book.worksheets, wanted))
    except (DirmollError, MemoryError):
        raise
    except Exception as error:
        # openpyxl has no exception type of its own for a damaged file.
        raise DirmollError(f"it is not a workbook, or a damaged one: {' '.join(str(error).split())[:200]}") from None


def _wanted(sheets: list[Any], name: str | None) -> list[Any]:
    if not name:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    found = [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]
    found = found or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == name]
    if not found:
        raise DirmollError(f"--sheet: it has no sheet {name!r}, only {_named([sheet.title for sheet in sheets])}")
    return found


def _texts(sheets: list[Any]) -> dict[str, Text]:
    """Each sheet as tab-separated text.

    The size is limited, because far-off cells, or one long text that many cells share, can make a small file huge.
    """
    found, cells, size = {}, 0, 0
    for sheet in sheets:
        lines = []
        for row in _rows(sheet):
            lines.append("\t".join(map(_cell, row)))
            cells, size = cells + max(len(row), 1), size + len(lines[-1])
            if cells > MOST_CELLS or size > SIZE_LIMIT or len(lines) > MOST_ROWS:
                raise DirmollError(
                    f"it passes the limit of {MOST_CELLS:,} cells, {MOST_ROWS:,} rows or {SIZE_LIMIT >> 20} MB of text"
                )
        found[sheet.title] = text_of("\n".join(lines).encode(errors="replace"))
    return found


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # The size that a sheet states is often wrong.
    sheet.reset_dimensions()
    return sheet.iter_rows(values_only=True)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = " ".join(value.splitlines()).replace("\t", " ")
        return '"{}"'.format(text.replace('"', '""')) if '"' in text or "#" in text[1:] else text
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else repr(value.total_seconds() if isinstance(value, timedelta) else value)


def _in_rows(message: str) -> str:
    return re.sub(r"\bline (?=\d)", "row ", message).replace("Empty lines", "Empty rows")


def _named(sheets: list[str]) -> str:
    return listed([repr(name) for name in sheets[:MOST_NAMED]], len(sheets)) or "any sheet"
