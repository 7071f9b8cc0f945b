"""Results as GeoJSON: as a new collection, or in the input document in place of the lines they were made from."""

import itertools
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...job.smoothing import Placed
from ..geodesy import Origin
from ..readers.routes.geojson import DEPTHS, SERIES, TIMES, kind_of, lines_in
from .routes import Line, lines_of

Part = tuple[list[Any], list[Any]]
"""A line's positions, and for each position its time or None."""
ON_THE_DATE_LINE = 1e-8
"""A longitude within this many degrees of 180 counts as on the date line."""


def write_geojson(path: Path, jobs: Sequence[Placed], origin: Origin) -> None:
    features = []
    for line in lines_of(jobs, origin):
        positions, times = zip(*_cut_at_the_date_line(line), strict=True)
        is_whole = len(positions) == 1
        geometry = {"type": "LineString" if is_whole else "MultiLineString", "coordinates": _unwrapped(positions)}
        properties = {"name": line.name} | ({} if line.times is None else {"coordTimes": _unwrapped(times)})
        features.append(json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}))
    listing = ",\n".join(features)
    path.write_text(f'{{"type": "FeatureCollection", "features": [\n{listing}\n]}}\n', encoding="ascii", newline="")


def write_into_geojson(path: Path, text: str, jobs: Sequence[Placed], origin: Origin) -> list[str]:
    """Write the input document with its lines replaced and the rest kept. Return a remark on what had to be dropped."""
    document, smooth = json.loads(text, strict=False), {line.number: line for line in lines_of(jobs, origin)}
    lost: set[str] = set()
    _replace_lines(document, (smooth.get(number) for number in itertools.count()), lost)
    path.write_text(json.dumps(document) + "\n", encoding="ascii", newline="")
    return [f"Left out, because they do not fit the new points: {', '.join(sorted(lost)[:6])}"] if lost else []


def _replace_lines(thing: Any, smooth: Iterator[Line | None], lost: set[str]) -> list[Part]:
    """Replace every line in `thing` by the next of `smooth`, in place, and return the new lines."""
    if isinstance(thing, list):
        return [part for each in thing for part in _replace_lines(each, smooth, lost)]
    if not isinstance(thing, dict):
        return []
    kind = kind_of(thing)
    if kind in DEPTHS:
        parts = _replace_geometry(thing, smooth, lost)
    else:
        inner = {"featurecollection": "features", "geometrycollection": "geometries", "feature": "geometry"}
        parts = _replace_lines(thing.get(inner.get(kind)), smooth, lost)
    if parts and kind == "feature" and isinstance(thing.get("properties"), dict):
        _replace_times(thing["properties"], parts, lost)
    if parts and isinstance(thing.get("bbox"), list) and len(thing["bbox"]) in (4, 6):
        _widen(thing["bbox"], parts)
    return parts


def _replace_geometry(geometry: dict[str, Any], smooth: Iterator[Line | None], lost: set[str]) -> list[Part]:
    kind, parts = kind_of(geometry), []
    for old in lines_in(geometry):
        if (line := next(smooth)) is None:
            parts.append((old, [None] * len(old)))
            continue
        if max(map(len, old)) > 3:
            lost.add("the fourth coordinates")
        if len(old[0]) > line.places.shape[1]:
            line = line._replace(places=np.pad(line.places, ((0, 0), (0, 1))))
        parts += [_ring(line, old)] if kind.endswith("polygon") else _cut_at_the_date_line(line)
        old[:] = parts[-1][0]
    if kind == "multilinestring" or (kind == "linestring" and len(parts) > 1):
        geometry.update(type="MultiLineString", coordinates=[positions for positions, _ in parts])
    return parts


def _replace_times(properties: dict[str, Any], parts: list[Part], lost: set[str]) -> None:
    series = properties[SERIES] if isinstance(properties.get(SERIES), dict) else {}
    lost.update(f"the values {key[:40]!r}" for key in series if key not in TIMES)
    for key in series.keys() - TIMES:
        del series[key]
    for owner in (properties, series):
        for key in owner.keys() & TIMES:
            if any(any(times) for _, times in parts):
                owner[key] = _unwrapped([times for _, times in parts])
            # A plain property "times" may mean anything, such as opening hours.
            elif owner is series or key != "times":
                del owner[key]


def _widen(box: list[Any], parts: list[Part]) -> None:
    """Widen a bbox, as a smooth line may bulge out of it. A bbox across the date line keeps its longitudes."""
    size = len(box) // 2
    for axis in range(size):
        values = [place[axis] for positions, _ in parts for place in positions if axis < len(place)]
        if all(isinstance(each, int | float) for each in (*values, *box)) and box[axis] <= box[size + axis]:
            box[axis], box[size + axis] = min([box[axis], *values]), max([box[size + axis], *values])


def _unwrapped(lists: Sequence[list[Any]]) -> list[Any]:
    return lists[0] if len(lists) == 1 else list(lists)


def _times_of(line: Line) -> list[Any]:
    return [None] * len(line.places) if line.times is None else [time or None for time in line.times]


def _running_on(line: Line) -> Floats:
    """The line's positions, with longitudes that continue past ±180 instead of jumping."""
    places = line.places.copy()
    places[:, 0] += 360 * np.append(0, np.cumsum(np.rint(-np.diff(places[:, 0]) / 360)))
    return places


def _ring(line: Line, old: list[Any]) -> Part:
    """A polygon's smooth ring. It stays on its side if the old ring was cut at the date line, or else runs past 180."""
    places, before = _running_on(line), np.array([float(place[0]) for place in old])
    places[:, 0] += 360 * np.rint((before[0] - places[0, 0]) / 360)
    if np.abs(before).max() <= 180 and np.abs(np.diff(before)).max() < 180:
        places[:, 0] = np.clip(places[:, 0], -180, 180)
    times = _times_of(line)
    if not np.array_equal(places[0], places[-1]):
        places, times = np.concatenate([places, places[:1]]), [*times, None]
    return places.round(10).tolist(), times


def _cut_at_the_date_line(line: Line) -> list[Part]:
    """Split a line at the date line (RFC 7946, 3.1.9). Otherwise a map draws a segment across the world."""
    places, times = _running_on(line), _times_of(line)
    laps = np.floor((places[:, 0] + 180) / 360)
    # A point on the date line belongs with its neighbours.
    is_off = np.abs((places[:, 0] + 360) % 360 - 180) > ON_THE_DATE_LINE
    if is_off.any():
        laps = laps[np.maximum.accumulate(np.where(is_off, np.arange(len(laps)), is_off.argmax()))]
    parts: list[Part] = []
    bounds = [0, *(np.flatnonzero(np.diff(laps)) + 1).tolist(), len(laps)]
    for start, stop in itertools.pairwise(bounds):
        rows, stamps = places[start:stop], times[start:stop]
        if start:
            rows, stamps = np.vstack([_crossing(places, laps, start), rows]), [times[start - 1], *stamps]
        if stop < len(laps) and is_off[stop - 1]:
            rows, stamps = np.vstack([rows, _crossing(places, laps, stop)]), [*stamps, stamps[-1]]
        rows = rows - np.eye(rows.shape[1])[0] * 360 * laps[start]
        rows[:, 0] = np.clip(rows[:, 0], -180, 180)
        parts.append((rows.round(10).tolist(), stamps))
    return parts


def _crossing(places: Floats, laps: Floats, after: int) -> Floats:
    before, longitude = places[after - 1], 360 * max(laps[after - 1], laps[after]) - 180
    return before + (places[after] - before) * (longitude - before[0]) / (places[after, 0] - before[0])
