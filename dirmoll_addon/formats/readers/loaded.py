"""The readers' options and result, and the steps that the readers share."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...core.arrays import Floats, Ints, running_total, unroll
from ...core.errors import listed
from ...job.polylines import Polylines
from ..geodesy import Origin
from ..interpolation import between_known

BLANK = "blank"
"""For `split_by`: an empty line begins a new path."""
MOST_PARTS = 100
"""A file that would split into more objects than this, such as a road network, becomes a single object."""
SEGMENT_GAP = 100.0
"""In metres. Consecutive segments of a track that are closer than this are always near enough to be joined."""
FAR_DEGREES, FAR_STEPS = 1.0, 20


@dataclass(frozen=True)
class ReadOptions:
    columns: str | None = None
    """Names or numbers from 1 of the x, y, z and path columns, or a name for every column of a table without any."""
    decimal: str | None = None
    cyclic: bool | None = None
    """If None, only the paths that end on their first point are closed."""
    split: bool = True
    split_by: str | None = None
    degrees: bool | None = None
    """Whether a table's x and y are longitude and latitude. If None, the column names decide."""
    wants_degrees: bool = False
    """Prefer latitude and longitude to x and y in a table that has both, because the output is in degrees."""
    time_column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    keep_columns: bool = False
    text_columns: str | None = None
    """The names of the kept columns that are not interpolated. If None, they are guessed."""
    join_segments: bool = False
    keeps_document: bool = False
    """Keep the text of a GeoJSON input, so that its other content can go into a GeoJSON output."""
    origin: Origin | None = None
    """If None, the origin is the first point."""
    unit: float = 1.0
    """Metres in one unit of the scene that degrees are read into."""

    @property
    def text_names(self) -> set[str]:
        return {name.strip().casefold() for name in (self.text_columns or "").split(",")} - {""}


@dataclass(frozen=True, eq=False)
class Loaded:
    polylines: Polylines
    remarks: list[str] = field(default_factory=list)
    origin: Origin | None = None
    """None unless the file is in degrees."""
    is_table: bool = True
    read_as: str = ""
    """A description, for the user, of how the file was read."""
    document: str | None = None
    """The text of a GeoJSON input. If set, `per_point["line"]` numbers the GeoJSON line that each point is from."""

    def parts(self, name: str, *, whole: bool = False) -> list[tuple[str, Polylines]]:
        """The name and the paths of each object to make.

        A table is one object. In a route, consecutive paths of the same name, such as a track's segments, are one.
        """
        names = self.polylines.names
        if whole or self.is_table or names is None:
            return [(name, self.polylines)]
        runs = np.split(np.arange(len(names)), 1 + np.flatnonzero(names[1:] != names[:-1]))
        if len(runs) > MOST_PARTS:
            return [(name, self.polylines)]
        return [(names[run[0]] or name, self.polylines.only(run)) for run in runs]


def with_segments_joined(loaded: Loaded, unit: float) -> Loaded:
    """Join the segments of a track: after each pause, a GPS receiver begins a new one where the last one ended."""
    paths = loaded.polylines
    if paths.names is None or len(paths.counts) < 2:
        return loaded
    steps, seams = np.linalg.norm(np.diff(paths.points[:, :2], axis=0), axis=1), paths.starts[1:-1] - 1
    goes_on = (steps[seams] < max(SEGMENT_GAP / unit, 5 * np.median(steps))) & (paths.names[1:] == paths.names[:-1])
    goes_on &= ~(paths.cyclic[1:] | paths.cyclic[:-1])
    if "time" in paths.per_point:
        goes_on &= ~(np.diff(paths.per_point["time"])[seams] < 0)
    if not goes_on.any():
        return loaded
    first = np.flatnonzero(np.append(True, ~goes_on))
    joined = paths.rearranged(np.arange(len(paths.points)), np.add.reduceat(paths.counts, first), paths.cyclic[first])
    how = f"{loaded.read_as}, {len(paths.counts):,} segments joined into {len(first):,}"
    return replace(loaded, polylines=joined, read_as=how)


def closed(polylines: Polylines, cyclic: bool | None) -> Polylines:
    if cyclic is None:
        return polylines.closed_where_ends_meet()
    return replace(polylines, cyclic=np.full(len(polylines.counts), cyclic))


def on_the_map(places: Polylines, options: ReadOptions, remarks: list[str], lines: Ints | None = None) -> Loaded:
    """Project longitude, latitude and height (NaN if missing) onto the map. `lines` has a table's line numbers."""
    places, lost = _with_a_fix(places, lines)
    longitude, latitude, _ = places.points[0].tolist()
    origin = replace(options.origin or Origin(latitude, longitude), unit=options.unit)
    points = origin.to_map(places.points)
    remarks = [*remarks, *lost, *_fill_heights(points, places), *origin.warnings(points)]
    return Loaded(closed(replace(places, points=points), options.cyclic), remarks, origin, lines is not None)


def _with_a_fix(places: Polylines, lines: Ints | None) -> tuple[Polylines, list[str]]:
    """Drop the points at 0,0, which a receiver gives when it has no fix, unless other points are near there."""
    lost = ~places.points[:, :2].any(axis=1)
    if not lost.any():
        return places, []
    rest, counts = places.points[~lost, :2], np.add.reduceat(~lost, places.starts[:-1], dtype=np.intp)
    if not len(rest) or ((counts == 1) & (places.counts > 1)).any():
        return places, []
    step = np.median(np.hypot(*np.diff(rest, axis=0).T)) if len(rest) > 1 else np.inf
    if np.hypot(*rest.T).min() < max(FAR_DEGREES, FAR_STEPS * step):
        return places, []
    found = np.flatnonzero(lost)
    named = listed([places.place(n) if lines is None else f"line {lines[n] + 1}" for n in found[:5]], len(found))
    places = places.rearranged(np.flatnonzero(~lost), counts[counts > 0], places.cyclic[counts > 0])
    return places, [f"Left out, because a receiver gives 0,0 when it has no fix: {named}"]


def _fill_heights(points: Floats, paths: Polylines) -> list[str]:
    missing = np.isnan(points[:, 2])
    if not missing.any():
        return []
    path, steps = unroll(paths.counts)[0], np.append(np.hypot(*np.diff(points[:, :2], axis=0).T), 0.0)
    along = running_total(steps, paths.starts)
    filled = between_known((path, along), points[:, 2], (path[missing], along[missing]), hold=True)
    points[missing, 2] = np.nan_to_num(filled)
    level, remarks = np.logical_and.reduceat(missing, paths.starts[:-1]), []
    if level.any():
        remarks.append(
            "It has no heights, so z is 0"
            if level.all()
            else f"There are no heights in {paths.named(level)}, so z is 0"
        )
    if count := np.count_nonzero(~np.isnan(filled)):
        remarks.append(f"Missing heights are filled in along the path, at {count:,} of {len(points):,} points")
    return remarks
