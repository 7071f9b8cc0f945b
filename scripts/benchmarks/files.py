"""Reading tables and routes."""

import tempfile
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from dirmoll_addon.formats import times
from dirmoll_addon.formats.readers.loaded import ReadOptions
from dirmoll_addon.formats.readers.reading import read

from .timing import Row, Rows, peak_megabytes, timed, wander


def table_reading() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        np.savetxt(path, wander(1_000_000), fmt="%.6f", delimiter=",", header="x,y,z", comments="")
        took = timed(lambda: read(path, ReadOptions()), lambda: np.loadtxt(path, delimiter=",", skiprows=1), rounds=5)
    yield Row("reading a table of a million rows", "`numpy.loadtxt`", took, at_most=3)


def route_reading() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        paths = [_track(Path(folder, f"{count}.gpx"), count) for count in (500_000, 50_000)]
        large, small = (partial(read, path, ReadOptions()) for path in paths)
        ours, fewer, tree = timed(large, small, lambda: ElementTree.parse(paths[0]), rounds=3)
        memory = [peak_megabytes(large), peak_megabytes(small)]
    yield Row("reading a GPX of 500,000 timed points", "50,000", [ours, fewer], at_most=12)
    yield Row("the same", "only parsing it with `ElementTree`", [ours, tree])
    yield Row("its peak memory", "50,000", memory, at_most=12, unit="MB")


def _track(path: Path, count: int) -> Path:
    places, dates = wander(count) * (1e-5, 1e-5, 1) + (48, 11, 500), times.as_text(1.7e9 + np.arange(count))
    point = '<trkpt lat="{:.7f}" lon="{:.7f}"><ele>{:.1f}</ele><time>{}</time></trkpt>\n'
    points = "".join(point.format(*place, date) for place, date in zip(places.tolist(), dates, strict=True))
    path.write_text(f"<gpx><trk><trkseg>\n{points}</trkseg></trk></gpx>\n")
    return path
