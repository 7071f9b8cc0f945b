"""Every kind of file that is read without Blender: tables, workbooks and routes."""

from pathlib import Path

from .. import files
from . import routes, tables
from .loaded import Loaded, ReadOptions
from .tables import workbooks

SUFFIXES = (*tables.SUFFIXES, workbooks.SUFFIX, *routes.SUFFIXES)


def read(path: Path, options: ReadOptions) -> Loaded:
    data, suffix = files.contents(path), path.suffix.lower()
    if suffix == workbooks.SUFFIX:
        return workbooks.read_workbook(data, options)
    if routes.is_route(data, suffix):
        return routes.read_route(data, suffix, options)
    return tables.read_table(data, options)
