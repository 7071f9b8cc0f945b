"""GeoJSON: lines and polygons, their multi forms, and collections of them."""

import math
from collections.abc import Iterator
from typing import Any

from ...core.errors import DirmollError, errors_at, listed
from .findings import Findings, number
from .objects import listing, member

DEPTHS = {"linestring": 0, "multilinestring": 1, "polygon": 1, "multipolygon": 2}
"""How many lists lie around each line."""
NAMES = ("name", "title", "label", "ref", "id")
MOST_NAMED = 6


def read(document: Any, found: Findings) -> None:
    if isinstance(document, list) and document and _kind(document[0]) == "feature":
        document = {"type": "FeatureCollection", "features": document}
    if _kind(document) not in (*DEPTHS, "featurecollection", "feature", "geometrycollection", "point", "multipoint"):
        raise DirmollError(f"it is JSON, but neither GeoJSON nor a mission plan. It holds {_described(document)}")
    try:
        _read(document, found, "", iter(()))
    except DirmollError as error:
        system = member(document, "crs", "properties", "name")
        if system and " is not from " in str(error):
            raise DirmollError(f"{error}. Its coordinates are in {system}: export it in WGS 84 (EPSG:4326)") from None
        raise


def _read(thing: Any, found: Findings, name: str, times: Iterator[Any]) -> None:
    kind = _kind(thing)
    if kind in ("featurecollection", "geometrycollection"):
        key, noun = ("features", "feature") if kind == "featurecollection" else ("geometries", "geometry")
        for index, part in enumerate(listing(thing.get(key), f"'{key}'")):
            with errors_at(f"{noun} {index + 1}"):
                _read(part, found, name, times)
    elif kind == "feature":
        _read(thing.get("geometry"), found, _name(thing), _times(thing.get("properties")))
    elif kind in DEPTHS:
        for line in _lines(thing.get("coordinates"), DEPTHS[kind]):
            _read_line(line, found, next(times, None))
            found.end_path(name, ring=kind.endswith("polygon"))
    elif kind in ("point", "multipoint"):
        found.others["point{}"] += 1 if kind == "point" else len(listing(thing.get("coordinates"), "'coordinates'"))
    elif thing is None:
        found.others["feature{} without a geometry"] += 1
    else:
        raise DirmollError(f"{str(member(thing, 'type') or thing)[:40]!r} is not a type of GeoJSON")


def _lines(coordinates: Any, depth: int) -> list[list[Any]]:
    parts = listing(coordinates, "'coordinates'")
    return [line for part in parts for line in _lines(part, depth - 1)] if depth else [parts]


def _read_line(line: list[Any], found: Findings, times: Any) -> None:
    if not isinstance(times, list) or len(times) != len(line):
        times = [None] * len(line)
    for index, (position, time) in enumerate(zip(line, times, strict=True)):
        try:
            if not isinstance(position, list) or len(position) < 2:
                raise DirmollError(f"{repr(position)[:40]} is not [longitude, latitude]")
            height = number(position[2], "height", optional=True) if len(position) > 2 else math.nan
            seconds = math.nan if time is None else _seconds(time, found)
            found.add(number(position[0], "longitude"), number(position[1], "latitude"), height, seconds)
        except DirmollError as error:
            raise DirmollError(f"position {index + 1}: {error}") from None


def _seconds(time: Any, found: Findings) -> float:
    if isinstance(time, float) and math.isfinite(time):
        # JavaScript counts milliseconds. As seconds, this would be after the year 5000.
        return time / 1000 if time > 1e11 else time
    return found.seconds(str(time), "its properties")


def _times(properties: Any) -> Iterator[Any]:
    """A list for each line. The standard has no times, and these are the places where converters put them."""
    places = (("coordTimes",), ("coordinateProperties", "times"), ("times",))
    times = next((found for keys in places if isinstance(found := member(properties, *keys), list) and found), None)
    return iter(() if times is None else times if isinstance(times[0], list) else [times])


def _name(feature: dict[str, Any]) -> str:
    properties = feature.get("properties")
    given = {key.lower(): value for key, value in properties.items()} if isinstance(properties, dict) else {}
    names = (*map(given.get, NAMES), feature.get("id"))
    name = next((name for name in names if isinstance(name, str | float) and name != ""), "")
    return name if isinstance(name, str) else f"{name:.15g}"


def _kind(thing: Any) -> str:
    kind = member(thing, "type")
    return kind.strip().lower() if isinstance(kind, str) else ""


def _described(document: Any) -> str:
    if isinstance(document, dict) and document:
        return "the keys " + listed([repr(key[:40]) for key in list(document)[:MOST_NAMED]], len(document))
    return f"a list of {len(document):,}" if isinstance(document, list) else repr(document)[:40]
