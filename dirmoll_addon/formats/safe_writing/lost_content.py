"""What a table, an OBJ or an SVG file holds that our output of the same kind does not."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.errors import listed, plural
from ...job.smoothing import Placed
from .. import writers
from ..readers import routes, tables
from ..readers.loaded import BLANK, ReadOptions
from ..readers.tables.columns import Columns, choose_columns
from ..readers.tables.layout import find_layout
from ..readers.tables.text import text_of

MOST_NAMED = 12
OBJ_STATEMENTS = {
    b"f": "faces",
    b"vn": "normals",
    b"vt": "texture coordinates",
    b"usemtl": "materials",
    b"mtllib": "materials",
    b"g": "groups",
    b"s": "smoothing groups",
    b"p": "single points",
    b"#": "comments",
}
FINEST_DETAIL = 1e-5
"""As a share of a path's size. Blender reads OBJ in single precision, which far from the origin is coarser."""


def of(path: Path, options: ReadOptions, jobs: Sequence[Placed]) -> list[str]:
    """In words. Nothing for a file of any other kind."""
    if (suffix := path.suffix.lower()) == ".svg":
        return ["its shapes as they were drawn"]
    if suffix not in (*tables.SUFFIXES, *routes.SUFFIXES, ".obj"):
        return []
    data = path.read_bytes()
    if suffix == ".obj":
        return _of_obj(data, jobs)
    if routes.is_route(data, suffix):
        return ["all but the paths, their names and their times"]
    return _of_table(text_of(data, options.encoding).lines, options)


def _of_table(lines: list[str], options: ReadOptions) -> list[str]:
    layout = find_layout(lines, options.columns)
    columns, names, found = choose_columns(layout, options.columns, options.degrees), layout.names, []
    rows = "\n".join(lines[layout.first_row :]).strip()
    is_ours = names == list(writers.COLUMNS) and columns == Columns([1, 2, 3], 0) and options.split
    is_ours = is_ours and _is_numbered_from_0(rows)
    labels = [repr(name) for name in names] if names else [str(number + 1) for number in range(layout.width)]
    # A column of path names counts as well, because the output only numbers its paths.
    if not is_ours and (others := [label for n, label in enumerate(labels) if n not in columns.coordinates]):
        named = f"the {plural('column', len(others))} {listed(others[:MOST_NAMED], len(others))}"
        found.append(f"{named} as typed" if options.keep_columns else named)
    if columns.degrees:
        found.append("the degrees as typed")
    axes = zip(columns.coordinates, "xyz", strict=False)
    if names and (renamed := [labels[column] for column, axis in axes if names[column].lower() != axis]):
        found.append(f"the {plural('heading', len(renamed))} {', '.join(renamed)}")
    has_titles = sum(bool(line.strip()) for line in lines[: layout.first_row]) > bool(names)
    if has_titles or re.search(r'#|^[ \t"]*(//|%|```)', rows, re.MULTILINE):
        found.append("titles and comments")
    if (options.split_by or "").lower() != BLANK and re.search(r'\n[ \t;,|"]*\n', rows):
        found.append("the empty lines between its rows")
    return found


def _is_numbered_from_0(rows: str) -> bool:
    paths = list(dict.fromkeys(re.findall(r"^[^,;\t\n]+", rows, re.MULTILINE)))
    return paths == [str(number) for number in range(len(paths))]


def _of_obj(data: bytes, jobs: Sequence[Placed]) -> list[str]:
    words = set(re.findall(rb"^[ \t]*(?![ovl]\s)(#|\S+)", data, re.MULTILINE))
    found = sorted({OBJ_STATEMENTS.get(word, "statements of other kinds") for word in words})
    if re.search(rb"^[ \t]*v(?:[ \t]+\S+){4}", data, re.MULTILINE):
        found.append("vertex colours or weights")
    followed = sum(len(np.unique(job.smoothed.polylines.per_point["element"])) for job in jobs)
    if followed < len(re.findall(rb"^[ \t]*v\s", data, re.MULTILINE)):
        found.append("vertices that are on no line")
    grains = (np.spacing(np.abs(job.smoothed.polylines.points).max()) / job.smoothed.size for job in jobs)
    if max(grains) > FINEST_DETAIL:
        found.append("the last digits of far-off coordinates")
    return found
