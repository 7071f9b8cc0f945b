"""Drone missions: `QGC WPL` lists and QGroundControl plans. Both hold MAVLink items, some of which are positions."""

import re
from collections.abc import Iterator
from typing import Any

from ....core.errors import DirmollError, errors_at
from . import mission_items
from .findings import Findings, number
from .json_parsing import listing, member
from .mission_items import LAND, LANDING_SEQUENCE, NO_HOME, WAYPOINT, Item

HEADER = re.compile(r'(?:\s*#.*\n)*\s*"?qgc\s+wpl\s+(\d+)', re.IGNORECASE)
ARDUPILOT = 3
"""The `firmwareType` of a plan for ArduPilot."""
COPTERS = (2, 3, 4, 13, 14, 15, 29, 35, 43)
"""MAVLink's types of vehicle that have only rotors."""
FIELDS = ("index", "current", "frame", "command", *["parameter"] * 4, "latitude", "longitude", "height")


def read_list(text: str, found: Findings) -> None:
    header = HEADER.match(text)
    if header is None:
        raise DirmollError("line 1: a mission begins with 'QGC WPL'")
    above = header[0].count("\n") + 1
    rows = enumerate((line.partition("#")[0].strip(' \t,;"') for line in text.split("\n")[above:]), above + 1)
    items = [_listed_item(line, f"line {index}") for index, line in rows if line]
    home = NO_HOME
    # In version 110 the first row is the home position, which is no waypoint.
    if items and header[1] == "110" and (items[0].frame, items[0].command) in ((0, WAYPOINT), (0, 0)):
        home = items.pop(0)
    # A list does not name its vehicle, but only a plane needs a landing sequence.
    is_copter = all(item.command != LANDING_SEQUENCE for item in items)
    mission_items.add(items, home, found, is_ardupilot=True, is_copter=is_copter)


def is_plan(document: Any) -> bool:
    return member(document, "fileType") == "Plan" or member(document, "mission", "items") is not None


def read_plan(document: Any, found: Findings) -> None:
    items: list[Item] = []
    for index, item in enumerate(listing(member(document, "mission", "items"), "the mission's 'items'")):
        with errors_at(place := f"item {index + 1}"):
            items += _planned_items(item, place, found)
    position = member(document, "mission", "plannedHomePosition")
    with errors_at(NO_HOME.place):
        home = Item(NO_HOME.place, 0, WAYPOINT, *_position(position)) if position else NO_HOME
    firmware, vehicle = (member(document, "mission", key) for key in ("firmwareType", "vehicleType"))
    mission_items.add(items, home, found, is_ardupilot=firmware == ARDUPILOT, is_copter=vehicle in COPTERS)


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
        # Older plans store the position separately from the parameters.
        position = _position(member(item, "coordinate") or listing(member(item, "params"), "'params'")[4:])
        frame, command = (number(member(item, key), key) for key in ("frame", "command"))
        yield Item(place, frame, command, *position)
    elif generated := member(item, "TransectStyleComplexItem", "Items"):
        for each in listing(generated, "'Items'"):
            yield from _planned_items(each, place, found)
    elif "landCoordinate" in item:
        frame = 3 if item.get("altitudesAreRelative", True) else 0
        approach = item.get("landingApproachCoordinate") or item.get("loiterCoordinate")
        yield Item(place, frame, WAYPOINT, *_position(approach))
        yield Item(place, frame, LAND, *_position(item["landCoordinate"]))
    else:
        found.others["pattern{} whose waypoints are not in the file"] += 1


def _position(values: Any) -> tuple[float, float, float]:
    if len(listing(values, "a position")) != 3:
        raise DirmollError(f"it has {len(values)} values for latitude, longitude and height")
    latitude, longitude, height = (number(*pair, optional=True) for pair in zip(values, FIELDS[8:], strict=True))
    return latitude, longitude, height
