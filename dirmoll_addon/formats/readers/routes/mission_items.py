"""Turning a mission's items into a path. Many items have no position, and apply wherever the vehicle then is."""

import math
from typing import NamedTuple

from ....core.errors import errors_at
from .findings import Findings

WAYPOINT, RETURN, LAND, VTOL_LAND, JUMP, LANDING_SEQUENCE = 16, 20, 21, 85, 177, 189
TAKE_OFFS, LANDINGS = {22, 84}, {LAND, VTOL_LAND}
CRUISING = {WAYPOINT, 17, 18, 19, 31, 36, 82}
"""Waypoints, loiters, and arc and spline waypoints."""
PLACES = {*CRUISING, *TAKE_OFFS, *LANDINGS, 94}
"""The commands that move the vehicle; 94 places a payload. Other commands, such as where to point the camera, may
have coordinates too, but the vehicle does not go there."""
SEA, HOME, GROUND = "sea level", "home", "the ground"
FRAMES: dict[float, str] = {0: SEA, 5: SEA, 3: HOME, 6: HOME, 10: GROUND, 11: GROUND}
"""For each MAVLink frame, what its heights are measured from. The other frames are not in degrees."""
RETURN_HEIGHT = 15.0
"""Metres above home, to which ArduCopter climbs by default before it returns."""
AT_HOME = 2e-5
"""A position this close to home counts as home. In degrees: about two metres."""


class Item(NamedTuple):
    place: str
    frame: float
    command: float
    latitude: float
    longitude: float
    height: float

    @property
    def has_position(self) -> bool:
        return bool(self.latitude or self.longitude) and not math.isnan(self.latitude + self.longitude)

    def over(self, other: "Item") -> "Item":
        return self._replace(latitude=other.latitude, longitude=other.longitude)


NO_HOME = Item("the home position", 0, WAYPOINT, math.nan, math.nan, math.nan)


def add(items: list[Item], home: Item, found: Findings, *, is_ardupilot: bool, is_copter: bool) -> None:
    found.read_as = f"a mission for {'a copter' if is_copter else 'a plane'}"
    if _has_old_frames(items, home):
        items = [item._replace(frame=3) if FRAMES.get(item.frame) == SEA else item for item in items]
        found.remarks.append(f"Its heights are far below home, at {home.height:g} m, so they are taken as above home")
    places: list[Item] = []
    held = []
    for item in items:
        last = places[-1] if places else None
        if is_ardupilot and item.command in CRUISING and item.height == 0 and last and last.height:
            held += [item.place] * item.has_position
            item = item._replace(frame=last.frame, height=last.height)
        if not (reached := _reached(item, last, home)):
            found.others["command{} without a place to go to"] += 1
        lands_upright = item.command == VTOL_LAND or (item.command == LAND and is_copter)
        if reached and last and item.has_position and lands_upright and last.over(item) != last:
            reached = [last.over(item), *reached]
        places += reached
    if home is not NO_HOME and not any(place.over(home) == place for place in places):
        found.others["home position{}"] += 1
    if held:
        found.remarks.append(f"A height of 0 keeps the height before it, as in ArduCopter. See {held[0]}")
    if any(item.command == JUMP for item in items):
        found.remarks.append("Its jumps are not followed: the places are joined once, in their order")
    # A flight that lands where it took off must not become a closed loop.
    found.stays_open = bool(places) and places[-1].command in LANDINGS
    _add_places(places, home.height, found)


def _has_old_frames(items: list[Item], home: Item) -> bool:
    """Whether heights above home seem to be labelled as heights above sea level, as they are in old files."""
    heights = [item.height for item in items if item.command in PLACES and FRAMES.get(item.frame) == SEA]
    return home.height > 0 and bool(heights) and all(height < home.height / 2 for height in heights)


def _reached(item: Item, last: Item | None, home: Item) -> list[Item]:
    if item.command == RETURN and last and last.command not in LANDINGS and home.has_position:
        landed = _landed(last.over(home), home)
        if not last.height < landed.height:
            return [last.over(home), landed]
        climbed = last._replace(height=landed.height + RETURN_HEIGHT)
        return [climbed, climbed.over(home), landed]
    if item.command not in PLACES or item.frame not in FRAMES:
        return []
    if item.has_position:
        is_at_home = math.hypot(item.latitude - home.latitude, item.longitude - home.longitude) < AT_HOME
        return [_landed(item, home), item] if item.command in TAKE_OFFS and not last and is_at_home else [item]
    if last is None:
        return _reached(item.over(home), last, home) if item.command in TAKE_OFFS and home.has_position else []
    if item.command in LANDINGS:
        return [_landed(last, home)]
    return [item.over(last)] if abs(item.height) > 0 and item.height != last.height else []


def _landed(item: Item, home: Item) -> Item:
    """The item moved down to the ground, which is assumed to be level with home."""
    is_above_sea = FRAMES[int(item.frame)] == SEA and not math.isnan(home.height)
    return item._replace(command=LAND, height=home.height if is_above_sea else 0.0)


def _add_places(places: list[Item], home: float, found: Findings) -> None:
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
