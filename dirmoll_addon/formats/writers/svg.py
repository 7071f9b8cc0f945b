"""Results as SVG: back in the drawing that they came from, or on a new page, seen from above."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from ...core.arrays import Floats
from ...core.errors import DirmollError
from ...job.smoothing import Placed
from ..readers.svg import Drawing
from ..readers.svg.document import remove_attributes, rename
from ..readers.svg.path_data import GEOMETRY
from .svg_paths import path_data

NAMESPACE = "http://www.w3.org/2000/svg"
TRUE_SIZES = (1.0, 3000.0)
"""The range of sizes, in millimetres, that are drawn at true size by default: what may fit on a cutter's bed."""
LONGEST_SCALED = 300.0
MARGIN, STROKE = 0.02, 0.002
"""The page's margin and the stroke width, as shares of the longer side."""
SCALES = (1e-9, 1e12)
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write_drawing(path: Path, drawing: Drawing, jobs: Sequence[Placed]) -> None:
    """Write the drawing with each shape as a smooth <path> in its own coordinates. The rest and all styles are kept."""
    for shape, job in zip(drawing.shapes, jobs, strict=True):
        element, style = shape.element, drawing.sheet.declared_for(shape.element)
        remove_attributes(element, *GEOMETRY[element.localName or ""])
        rename(element, "path")
        drawing.sheet.restore(element, style)
        from_above = np.insert(np.linalg.inv(shape.matrix)[:2], 2, 0.0, axis=1)
        element.setAttribute("d", "".join(path_data(job.smoothed, from_above)))
    path.write_bytes(drawing.document.toxml("utf-8") + b"\n")


@dataclass(frozen=True, eq=False)
class Page:
    """A view from above, in millimetres."""

    scale: float
    """The N of 1:N."""
    size: Floats
    matrix: Floats
    """The 2 by 4 matrix from world coordinates to the page."""

    @classmethod
    def around(cls, jobs: Sequence[Placed], scale: float | None = None, unit: float = 1.0) -> "Page":
        """A page that fits the curves. `unit` is the length of one scene unit in metres.

        Without a `scale`, a drawing within `TRUE_SIZES` is at true size, and any other is scaled to fit a sheet.
        """
        parts = [job.world(getattr(job.smoothed.beziers, name)) for job in jobs for name in ("points", "left", "right")]
        points = np.concatenate(parts)
        low, high = points.min(axis=0), points.max(axis=0)
        # Allow for single precision, in which a line that was rotated upright is not exactly vertical.
        if (high - low)[:2].max() <= 1e-6 * (high - low).max():
            raise DirmollError("seen from above it is a single point, and an SVG shows the view from above")
        longer = 1000 * unit * float((high - low)[:2].max())
        if scale is None:
            fits = TRUE_SIZES[0] <= longer <= TRUE_SIZES[1]
            scale = 1.0 if fits else 10.0 ** math.ceil(math.log10(longer / LONGEST_SCALED))
        zoom, margin = 1000 * unit / scale, MARGIN * longer / scale
        matrix = np.array([[zoom, 0, 0, margin - zoom * low[0]], [0, -zoom, 0, margin + zoom * high[1]]])
        return cls(scale, zoom * (high - low)[:2] + 2 * margin, matrix)

    def __str__(self) -> str:
        ratio = f"1:{self.scale:,.12g}" if self.scale >= 1 else f"{1 / self.scale:,.12g}:1"
        width, height = (_plain(length, 4) for length in self.size)
        return f"from above at {'true size' if self.scale == 1 else ratio} on {width} by {height} mm"


def write_page(path: Path, page: Page, jobs: Sequence[Placed]) -> None:
    """Write a new SVG. Consecutive splines of the same name share a <path>, so that a filled part keeps its holes."""
    width, height = map(_plain, page.size)
    lines = [
        '<?xml version="1.0" encoding="utf-8"?>',
        f'<svg xmlns="{NAMESPACE}" width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}">',
        f"<desc>Seen {page}</desc>",
        f'<g fill="none" fill-rule="evenodd" stroke="black" stroke-width="{_plain(STROKE * page.size.max(), 2)}">',
    ]
    ids: dict[str, int] = {}
    for job in jobs:
        world = job.world(np.eye(4, 3))
        matrix = page.matrix @ np.vstack([np.column_stack([*(world[:3] - world[3]), world[3]]), (0, 0, 0, 1)])
        splines = zip(job.path_names, path_data(job.smoothed, matrix), strict=True)
        for name, run in groupby(splines, key=lambda spline: spline[0]):
            data, title = "".join(text for _, text in run), escape(_NOT_XML.sub("", name))
            lines.append(f'<path id="{_new_id(name, ids)}" d="{data}"><title>{title}</title></path>')
    path.write_bytes("\n".join([*lines, "</g>", "</svg>", ""]).encode())


def _new_id(name: str, taken: dict[str, int]) -> str:
    """An XML id for `name` that no other path has. `taken` counts how often each id was asked for."""
    stem = found = re.sub(r"^(?![^\W\d])", "_", re.sub(r"[^\w.-]+", "_", name))
    while found in taken:
        taken[stem] += 1
        found = f"{stem}-{taken[stem]}"
    taken[found] = 1
    return found


def _plain(value: float, digits: int = 9) -> str:
    return np.format_float_positional(value, digits, fractional=False, trim="-")
