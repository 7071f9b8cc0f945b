"""From the names on the command line to files. Other files in a folder are counted and left alone."""

import glob
import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..core.errors import DirmollError
from ..formats import files
from ..formats.readers import reading, tables
from ..formats.readers.tables import workbooks
from .request import Request

PLAIN_SUFFIXES = (".blend", ".obj", ".svg", *tables.SUFFIXES)
SUFFIXES = tuple(dict.fromkeys((*PLAIN_SUFFIXES, *reading.SUFFIXES)))
DOUBTFUL = (".json", workbooks.SUFFIX)
"""Most files with these suffixes are not routes, so in a folder or a pattern their content is checked first."""


@dataclass
class Listing:
    files: list[Path] = field(default_factory=list)
    left_out: dict[Path, str] = field(default_factory=dict)
    """The reason for leaving out each file, or "" if it is only that its suffix is not supported."""


def listed_for(request: Request, *, to_a_folder: bool) -> Listing:
    """Expand folders and patterns. A name that matches nothing is kept, so that it fails alone as an input."""
    listing = Listing()
    for name in request.inputs:
        found = [file for file in _matches(name) if not file.name.startswith((".", "~$")) and not file.is_dir()]
        usable = [file for file in found if file.suffix.lower() in SUFFIXES]
        # A pattern that goes through subfolders must not pick up the outputs of its last run.
        output = request.output and Path(request.output).resolve()
        fresh = [file for file in usable if output not in file.resolve().parents] or usable
        reasons = _reasons_against(fresh, request, to_a_folder)
        listing.files += [file for file in fresh if file not in reasons] or fresh or [Path(name)]
        if fresh:
            listing.left_out |= dict.fromkeys(sorted(set(found) - set(usable)), "") | reasons
    listing.files = list({files.identity(path): path for path in listing.files}.values())
    for path in listing.files:
        listing.left_out.pop(path, None)
    return listing


def _matches(name: str) -> list[Path]:
    if os.path.isdir(name):  # noqa: PTH112 - Path.is_dir raises on a name that is too long
        return sorted(Path(name).iterdir())
    if os.path.lexists(name):
        return []
    return sorted(map(Path, glob.glob(name, recursive=True)))  # noqa: PTH207 - Path.glob takes no absolute pattern


def _reasons_against(found: list[Path], request: Request, to_a_folder: bool) -> dict[Path, str]:
    """The routes and workbooks to leave out, with reasons. They must not disrupt a run on the tables beside them."""
    plain = {file.stem.casefold(): file for file in found if file.suffix.lower() in PLAIN_SUFFIXES}
    taken, reasons = plain.copy(), {}
    for file in (file for file in found if file.suffix.lower() not in PLAIN_SUFFIXES):
        if plain and not to_a_folder:
            reasons[file] = "it lies among other kinds of file. Give its name, or give -o a folder"
        elif plain and file.stem.casefold() in taken:
            reasons[file] = f"its output would have the name of {taken[file.stem.casefold()].name}'s"
        elif file.suffix.lower() in DOUBTFUL and (cause := _why_no_route(file, request)):
            reasons[file] = cause
        else:
            taken[file.stem.casefold()] = file
    return reasons


def _why_no_route(file: Path, request: Request) -> str | None:
    try:
        if file.suffix.lower() == workbooks.SUFFIX:
            paths = workbooks.read_workbook(files.contents(file), request.reading, needs_names=True).polylines
        else:
            paths = reading.read(file, request.reading).polylines
    except DirmollError as error:
        return str(error)
    return None if np.ptp(paths.points, axis=0).any() else "it has only one point"
