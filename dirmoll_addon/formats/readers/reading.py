"""Choosing the reader for a table, a workbook or a route. These are read without Blender."""

from pathlib import Path

from ...core.errors import DirmollError
from .. import files
from . import routes, tables
from .loaded import Loaded, ReadOptions
from .tables import workbooks

SUFFIXES = (*tables.SUFFIXES, workbooks.SUFFIX, *routes.SUFFIXES)
EXPORT_INSTEAD = {
    **dict.fromkeys((".tcx", ".fit"), "Export the activity as GPX from the app or the site that recorded it"),
    **dict.fromkeys((".dxf", ".dwg"), "Export the drawing as SVG, or its points as CSV"),
}


def check_kind(path: Path) -> None:
    if advice := EXPORT_INSTEAD.get(path.suffix.lower()):
        raise DirmollError(f"Dirmoll does not read {path.suffix.lower()} files. {advice}")


def read(path: Path, options: ReadOptions) -> Loaded:
    check_kind(path)
    loaded = _read(path, options)
    if options.keep_columns and (
        unknown := options.text_names - {name.casefold() for name in loaded.polylines.columns}
    ):
        raise DirmollError(f"--text-columns: it has no column {min(unknown)!r} beside the coordinates")
    return loaded


def _read(path: Path, options: ReadOptions) -> Loaded:
    data, suffix = files.contents(path), path.suffix.lower()
    if suffix == workbooks.SUFFIX:
        return workbooks.read_workbook(data, options)
    if routes.is_route(data, suffix):
        return routes.read_route(data, suffix, options)
    return tables.read_table(data, options)
