"""Drone missions: `QGC WPL` lists and QGroundControl plans. Both hold MAVLink's items, of which some are places."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...core.errors import DirmollError, errors_at
from .findings import Findings, number
from .objects import listing, member

HEADER = re.compile(r'(?:\s*#.*\n)*\s*"?qgc\s+wpl\s+(\d+)', re.IGNORECASE)
WAYPOINT, JUMP = 16, 177
PLACES = {WAYPOINT, 17, 18, 19, 21, 22, 31, 82, 84, 85, 94}
"""Waypoints, loiters, landing, take-off, spline waypoints, vertical take-off and landing, and placing a payload.
Other commands, such as where to point the camera, may have coordinates too, but the vehicle does not go there."""
SEA, HOME, GROUND = "sea level", "home", "the ground"
FRAMES = {0: SEA, 5: SEA, 3: HOME, 6: HOME, 10: GROUND, 11: GROUND}
"""What heights are measured from. The other frames are not in degrees."""
FIELDS = ("index", "current", "frame", "command", *["parameter"] * 4, "latitude", "longitude", "height")


class Item(NamedTuple):
    place: str
    frame: float
    command: float
    latitude: float
    longitude: float
    height: float


def read_list(text: str, found: Findings) -> None:
    header = HEADER.match(text)
    if header is None:
        raise DirmollError("line 1: a mission begins with 'QGC WPL'")
    above = header[0].count("\n") + 1
    rows = enumerate((line.partition("#")[0].strip(' \t,;"') for line in text.split("\n")[above:]), above + 1)
    items = [_listed_item(line, f"line {index}") for index, line in rows if line]
    home = math.nan
    # In version 110 the first row is the home position, which the vehicle does not fly to.
    if items and header[1] == "110" and (items[0].frame, items[0].command) in ((0, WAYPOINT), (0, 0)):
        home = items.pop(0).height
        found.others["home position{}"] += 1
    _add(items, home, found)


def is_plan(document: Any) -> bool:
    return member(document, "fileType") == "Plan" or member(document, "mission", "items") is not None


def read_plan(document: Any, found: Findings) -> None:
    items: list[Item] = []
    for index, item in enumerate(listing(member(document, "mission", "items"), "the mission's 'items'")):
        with errors_at(place := f"item {index + 1}"):
            items += _planned_items(item, place, found)
    home = member(document, "mission", "plannedHomePosition")
    with errors_at("the home position"):
        height = _position(home)[2] if home else math.nan
    _add(items, height, found)


def _listed_item(line: str, place: str) -> Item:
    separator = "\t" if line.count("\t") >= len(FIELDS) else ";" if ";" in line else None if " " in line else ","
    cells = [cell.strip(' ",') for cell in line.split(separator)]
    with errors_at(place):
        if len(cells) != len(FIELDS) + 1:
            raise DirmollError(f"it has {len(cells)} values, and an item of a mission has {len(FIELDS) + 1}")
        values = [number(cell, field) for cell, field in zip(cells, FIELDS, strict=False)]
    return Item(place, *values[2:4], *values[8:])


def _planned_items(item: Any, place: str, found: Findings) -> Iterator[Item]:
    if member(item, "type") != "ComplexItem":
        # Older plans have the position apart from the parameters.
        position = _position(member(item, "coordinate") or listing(member(item, "params"), "'params'")[4:])
        frame, command = (number(member(item, key), key) for key in ("frame", "command"))
        yield Item(place, frame, command, *position)
    elif generated := member(item, "TransectStyleComplexItem", "Items"):
        for each in listing(generated, "'Items'"):
            yield from _planned_items(each, place, found)
    elif "landCoordinate" in item:
        frame = 3 if item.get("altitudesAreRelative", True) else 0
        for position in (item.get("landingApproachCoordinate") or item.get("loiterCoordinate"), item["landCoordinate"]):
            yield Item(place, frame, WAYPOINT, *_position(position))
    else:
        found.others["pattern{} whose waypoints are not in the file"] += 1


def _position(values: Any) -> tuple[float, float, float]:
    if len(listing(values, "a position")) != 3:
        raise DirmollError(f"it has {len(values)} values for latitude, longitude and height")
    latitude, longitude, height = (number(*pair, optional=True) for pair in zip(values, FIELDS[8:], strict=True))
    return latitude, longitude, height


def _add(items: list[Item], home: float, found: Findings) -> None:
    places = [item for item in items if _is_a_place(item)]
    if len(places) < len(items):
        found.others["command{} without a place to go to"] += len(items) - len(places)
    if any(item.command == JUMP for item in items):
        found.remarks.append("Its jumps are not followed: the places are joined once, in their order")
    levels = {FRAMES[int(item.frame)] for item in places}
    lowered = {SEA, HOME} <= levels and not math.isnan(home)
    if lowered:
        found.remarks.append(f"Its heights above sea level are changed to heights above home, which is at {home:g} m")
    if len(levels := levels - {SEA} if lowered else levels) > 1:
        found.remarks.append(f"Its heights are measured from {' and from '.join(sorted(levels))}, and taken as given")
    for item in places:
        with errors_at(item.place):
            drop = home if lowered and FRAMES[int(item.frame)] == SEA else 0.0
            found.add(item.longitude, item.latitude, item.height - drop)
    if len(places) > 1:
        found.end_path()
    elif places:
        found.others["place{}"] += 1


def _is_a_place(item: Item) -> bool:
    """Zeros or NaN mean wherever the vehicle is."""
    has_position = bool(item.latitude or item.longitude) and not math.isnan(item.latitude + item.longitude)
    return item.command in PLACES and item.frame in FRAMES and has_position
