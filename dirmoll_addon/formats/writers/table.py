"""Results as a CSV table, in world coordinates at full precision."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from ...job.smoothing import Placed
from .. import times
from ..geodesy import Origin
from ..readers.tables.names import words
from .rows import Rows, write_rows

COLUMNS = ("spline", "x", "y", "z", "distance", "curvature", "vertex")
HANDLE_COLUMNS = tuple(f"handle_{side}_{axis}" for side in ("left", "right") for axis in "xyz")
DIRECTIONS = {"heading", "yaw", "course", "bearing", "azimuth"}
NO_DIRECTIONS = {"rate", "speed", "vel", "velocity", "acc", "accuracy", "error", "err", "s", "id", "length", "distance"}
_FORMULA = re.compile(r"(?![-+]?\d+\.?\d*\Z)(?:\s*[-+=@\uff0b\uff0d\uff1d\uff20]|[\t\r])")
"""Matches text that a spreadsheet would run as a formula, also with full-width signs. A plain number is harmless."""


def write_csv(
    path: Path,
    jobs: Sequence[Placed],
    keep_columns: bool = False,
    origin: Origin | None = None,
    *,
    beziers: bool = False,
) -> None:
    """A closed path ends on a repeat of its first point, which is all that marks it as closed."""
    kept = [_columns_of(job) if keep_columns else {} for job in jobs]
    others = list(dict.fromkeys(heading for own in kept for heading in own))
    headings = [*COLUMNS, *(HANDLE_COLUMNS if beziers else ())]
    for heading in ["path", *(["latitude", "longitude"] if origin else []), *others] if keep_columns else []:
        while heading.casefold() in map(str.casefold, headings):
            heading = f"input {heading}"
        headings.append(heading)
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(",".join(map(as_text, headings)) + "\n")
        splines_before = 0
        for job, own in zip(jobs, kept, strict=True):
            rows = Rows(job, beziers=beziers)
            columns = [splines_before + rows.spline, *rows.points.T, rows.distance]
            columns += [rows.curvature, rows.vertex]
            for handles in (job.smoothed.beziers.left, job.smoothed.beziers.right) if beziers else ():
                columns += list(job.world(handles)[rows.sample].T)
            if keep_columns:
                columns.append(np.array([as_text(name) for name in job.path_names], dtype=object)[rows.spline])
                columns += list(origin.to_degrees(rows.points)[:, 1::-1].round(10).T) if origin else []
                columns += [_along(rows, heading, own.get(heading)) for heading in others]
            write_rows(file, ",".join(["%s"] * len(columns)) + "\n", columns)
            splines_before += len(rows.curves)


def _columns_of(job: Placed) -> dict[str, NDArray[Any]]:
    """The input's other columns. A curve in a .blend has only the times left from the file that it came from."""
    polylines = job.smoothed.polylines
    if polylines.columns or (seconds := polylines.per_point.get("time")) is None:
        return polylines.columns
    return {"time": times.as_dates(seconds) if (seconds > times.EARLIEST_DATE).any() else seconds}


def _along(rows: Rows, heading: str, values: NDArray[Any] | None) -> NDArray[Any]:
    if values is None:
        return np.full(len(rows.sample), "", dtype=object)
    if values.dtype == object:
        texts = rows.texts(values)
        texts[texts != ""] = [as_text(text) for text in texts[texts != ""]]
        return texts
    if values.dtype.kind == "M":
        return times.as_text(rows.numbers(times.as_seconds(values), repeats=False))
    # A time does not run backward on the way from a ring's last point to its first.
    is_time = np.array_equal(values, rows.job.smoothed.polylines.per_point.get("time", ()), equal_nan=True)
    numbers = rows.numbers(values, repeats=not is_time, turn=_full_turn(heading, values))
    return np.where(np.isnan(numbers), np.array("", dtype=object), numbers)


def _full_turn(heading: str, values: Floats) -> float:
    """360 or 2π for a column of directions, or else 0. Directions that count past a full turn need no wrapping."""
    said, known = set(words(heading)), np.abs(values[~np.isnan(values)])
    if not said & DIRECTIONS or said & NO_DIRECTIONS or known.max(initial=0) > 360:
        return 0.0
    may_be_radians = known.max(initial=0) < 6.3 and (known % 1).any() and not said & {"deg", "degrees", "°"}
    return 2 * np.pi if may_be_radians else 0.0 if said & {"rad", "radians"} else 360.0


def as_text(text: str) -> str:
    """The text as a CSV cell, quoted if needed. A leading apostrophe stops a spreadsheet from running a formula."""
    text = f"'{text}" if _FORMULA.match(text) else text
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[,;"#\t\r\n]', text) else text
