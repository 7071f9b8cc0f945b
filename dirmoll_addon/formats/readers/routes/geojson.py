"""GeoJSON: lines and polygons, their multi forms, and collections of them."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ....core.errors import DirmollError, errors_at, listed
from ...times import ticks_a_second
from .findings import MOST_NAMED, Details, Findings, number
from .json_parsing import listing, member

DEPTHS = {"linestring": 0, "multilinestring": 1, "polygon": 1, "multipolygon": 2}
"""For each type of geometry, how many levels of lists enclose each line in its coordinates."""
NAMES = ("name", "title", "label", "ref", "id")
PROJECTED = (range(2000, 3800), range(3825, 3888), range(20_100, 33_000), range(102_000, 104_000), (900_913,))
NOT_FROM_GREENWICH = (range(4801, 4822), range(4901, 4905))
"""EPSG codes that measure longitude from Paris or another meridian, some of them in grads."""
WGS_84 = (4326, 4979)
ADVICE = "Its coordinates are in {}: export it in WGS 84 (EPSG:4326)"
TIMES = ("coordTimes", "times")
"""GeoJSON has no per-point values, so converters put times under these keys, in the properties or in `SERIES`."""
SERIES = "coordinateProperties"


class About(NamedTuple):
    """A feature's name and properties. Each iterator yields one list of per-point values for each line."""

    name: str
    times: Iterator[Any]
    details: Details
    series: dict[str, Iterator[Any]]


def read(document: Any, found: Findings) -> None:
    if isinstance(document, list) and document and kind_of(document[0]) == "feature":
        document = {"type": "FeatureCollection", "features": document}
    if kind_of(document) not in (*DEPTHS, "featurecollection", "feature", "geometrycollection", "point", "multipoint"):
        raise DirmollError(f"it is JSON, but neither GeoJSON nor a mission plan. It holds {_described(document)}")
    system, found.read_as = _system_of(document), "GeoJSON"
    try:
        _read(document, found, _about({}))
    except DirmollError as error:
        if system and " is not from " in str(error):
            raise DirmollError(f"{error}. {ADVICE.format(system)}") from None
        raise
    found.remarks += _doubts_of(system)
    if found.options.keeps_document:
        # Features that are not paths are copied to the output, so do not report them as left out.
        found.others.clear()
    else:
        found.leave_out(_other_properties(document))


def lines_in(geometry: Any) -> list[list[Any]]:
    """The geometry's lines, in the order in which `read` visits them."""
    kind = kind_of(geometry)
    return _lines(geometry.get("coordinates"), DEPTHS[kind]) if kind in DEPTHS else []


def _system_of(document: Any) -> str:
    code, name = (member(document, "crs", "properties", key) for key in ("code", "name"))
    return f"EPSG:{_as_text(code)}"[:80] if code else str(name or "")[:80]


def _doubts_of(system: str) -> list[str]:
    """Warn if the coordinate system is not WGS 84. Raise if it is known not to be in degrees from Greenwich."""
    advice = ADVICE.format(system)
    # The other ranges of EPSG codes mix degrees and metres. There we rely on the coordinates having passed the range
    # check for degrees.
    code = int(match[1]) if (match := re.search(r"(?:EPSG|ESRI)\b.*\b(\d{4,6})$", system, re.IGNORECASE)) else 0
    if any(code in codes for codes in PROJECTED):
        raise DirmollError(f"it is not in degrees. {advice}")
    if any(code in codes for codes in NOT_FROM_GREENWICH):
        raise DirmollError(f"it is not in degrees from Greenwich. {advice}")
    if not system or code in WGS_84 or re.search(r"CRS:?84|WGS ?84", system, re.IGNORECASE):
        return []
    return [f"It is read as WGS 84, so its places may be off by up to some hundred metres. {advice}"]


def _other_properties(document: Any) -> list[str]:
    features = document["features"] if kind_of(document) == "featurecollection" else [document]
    lines = (each for each in features if kind_of(member(each, "geometry")) not in ("", "point", "multipoint"))
    keys = dict.fromkeys(key for each in lines for key in _mapping(each.get("properties")))
    name = min((key for key in keys if key.lower() in NAMES), key=lambda key: NAMES.index(key.lower()), default="")
    return [key for key in keys if key not in (name, "id", *TIMES, SERIES)]


def _read(thing: Any, found: Findings, about: About) -> None:
    kind = kind_of(thing)
    if kind in ("featurecollection", "geometrycollection"):
        key, noun = ("features", "feature") if kind == "featurecollection" else ("geometries", "geometry")
        for index, part in enumerate(listing(thing.get(key), f"'{key}'")):
            with errors_at(f"{noun} {index + 1}"):
                _read(part, found, about)
    elif kind == "feature":
        _read(thing.get("geometry"), found, _about(thing, found.options.keep_columns))
    elif kind in DEPTHS:
        for line in _lines(thing.get("coordinates"), DEPTHS[kind]):
            _read_line(line, found, about)
            found.end_path(about.name, ring=kind.endswith("polygon"))
    elif kind in ("point", "multipoint"):
        found.others["point{}"] += 1 if kind == "point" else len(listing(thing.get("coordinates"), "'coordinates'"))
    elif thing is None:
        found.others["feature{} without a geometry"] += 1
    else:
        raise DirmollError(f"{str(member(thing, 'type') or thing)[:40]!r} is not a type of GeoJSON")


def _lines(coordinates: Any, depth: int) -> list[list[Any]]:
    parts = listing(coordinates, "'coordinates'")
    return [line for part in parts for line in _lines(part, depth - 1)] if depth else [parts]


def _read_line(line: list[Any], found: Findings, about: About) -> None:
    given = next(about.times, None)
    if isinstance(given, list) and len(given) != len(line):
        found.doubt_times(f"A line has {len(given):,} times for {len(line):,} points, so they are left out")
    times = _for_line(given, len(line))
    series = {heading: _for_line(next(lists, None), len(line)) for heading, lists in about.series.items()}
    for index, (position, time) in enumerate(zip(line, times, strict=True)):
        details = about.details
        if series:
            details = details | {heading: _as_text(values[index]) for heading, values in series.items()}
        try:
            if not isinstance(position, list) or len(position) < 2:
                raise DirmollError(f"{repr(position)[:40]} is not [longitude, latitude]")
            height = number(position[2], "height", optional=True) if len(position) > 2 else math.nan
            seconds = math.nan if time is None else _seconds(time, found)
            found.add(number(position[0], "longitude"), number(position[1], "latitude"), height, seconds, details)
        except DirmollError as error:
            raise DirmollError(f"position {index + 1}: {error}") from None


def _seconds(time: Any, found: Findings) -> float:
    if isinstance(time, float) and math.isfinite(time):
        return time / ticks_a_second(time)
    return found.seconds(str(time), "its properties")


def _about(feature: dict[str, Any], keep_columns: bool = False) -> About:
    properties = _mapping(feature.get("properties"))
    by_point = _mapping(properties.get(SERIES))
    lists = {key: value for key, value in (properties | by_point).items() if _is_list(value)}
    times = next((_by_line(lists[key]) for key in TIMES if key in lists), iter(()))
    if not keep_columns:
        return About(_name(feature), times, {}, {})
    series = {key: _by_line(value) for key, value in by_point.items() if _is_list(value) and key not in TIMES}
    details = {key: _as_text(value) for key, value in properties.items() if key not in (*TIMES, SERIES, "name")}
    return About(_name(feature), times, details, series)


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _is_list(value: Any) -> bool:
    return isinstance(value, list) and bool(value)


def _by_line(values: list[Any]) -> Iterator[Any]:
    return iter(values if isinstance(values[0], list) else [values])


def _for_line(values: Any, count: int) -> list[Any]:
    return values if isinstance(values, list) and len(values) == count else [None] * count


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _name(feature: dict[str, Any]) -> str:
    given = {key.lower(): value for key, value in _mapping(feature.get("properties")).items()}
    names = (*map(given.get, NAMES), feature.get("id"))
    name = next((name for name in names if isinstance(name, str | float) and name != ""), "")
    return name if isinstance(name, str) else f"{name:.15g}"


def kind_of(thing: Any) -> str:
    kind = member(thing, "type")
    return kind.strip().lower() if isinstance(kind, str) else ""


def _described(document: Any) -> str:
    if isinstance(document, dict) and document:
        return "the keys " + listed([repr(key[:40]) for key in list(document)[:MOST_NAMED]], len(document))
    return f"a list of {len(document):,}" if isinstance(document, list) else repr(document)[:40]
