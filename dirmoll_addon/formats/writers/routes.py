"""Converting results back to degrees, and writing GPX 1.1. Ten decimals of a degree are a hundredth of a millimetre."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import __version__
from ...core.arrays import Floats
from ...job.smoothing import Placed
from .. import times
from ..geodesy import Origin
from .rows import Rows, write_rows

GPX = "http://www.topografix.com/GPX/1/1"
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Line(NamedTuple):
    name: str
    places: Floats
    """Longitude, latitude and height. The height column is left out if all heights are 0."""
    times: NDArray[Any] | None
    number: int | None
    """The index of the source line in the GeoJSON input, if that document is kept."""


def write_gpx(path: Path, jobs: Sequence[Placed], origin: Origin) -> None:
    """Write GPX. Consecutive paths with the same name become the segments of one track."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write(f'<gpx version="1.1" creator="Dirmoll {__version__}" xmlns="{GPX}">\n')
        for name, lines in groupby(lines_of(jobs, origin), key=lambda line: line.name):
            file.write(f"<trk>\n<name>{html.escape(_NOT_IN_XML.sub(' ', name), quote=False)}</name>\n")
            for line in lines:
                longitude, latitude, *height = line.places.T
                columns, inside = [latitude, longitude, *height], "<ele>%.4f</ele>" * len(height)
                if line.times is not None:
                    columns.append(np.where(line.times == "", "", "<time>" + line.times + "</time>"))
                    inside += "%s"
                file.write("<trkseg>\n")
                write_rows(file, f'<trkpt lat="%.10f" lon="%.10f">{inside}</trkpt>\n', columns)
                file.write("</trkseg>\n")
            file.write("</trk>\n")
        file.write("</gpx>\n")


def lines_of(jobs: Sequence[Placed], origin: Origin) -> Iterator[Line]:
    for job in jobs:
        rows, given = Rows(job), job.smoothed.polylines.per_point.get("time")
        points, seconds, starts = (rows.points, None, rows.starts) if given is None else rows.timed(given)
        places = origin.to_degrees(points).round(10)
        # GPX has no longitude of 180.
        places[places[:, 0] == 180, 0] = -180
        places[:, 2] = places[:, 2].round(4)
        dates = None if seconds is None else times.as_text(seconds)
        given_lines = job.smoothed.polylines.per_point.get("line")
        for rank, (name, (start, stop)) in enumerate(zip(job.path_names, pairwise(starts), strict=True)):
            number = None if given_lines is None else int(given_lines[job.smoothed.polylines.starts[rank]])
            own_dates = dates[start:stop] if dates is not None and any(dates[start:stop]) else None
            yield Line(name, places[start:stop, : 2 + places[start:stop, 2].any()], own_dates, number)
