"""DJI's missions: KML whose placemarks are numbered waypoints, with their heights beside the coordinates."""

import math

from ....core.errors import DirmollError
from .findings import Findings, number

WAYLINES = "waylines.wpml"
HEIGHTS = ("executeheight", "height")
"""The height's tag in the file that the drone flies, and its tag in that file's template."""


class Mission:
    """Collects waypoints. The KML reader calls `closed` at the end of every element. Each folder is one path."""

    def __init__(self, found: Findings) -> None:
        self.found = found
        self.values: dict[str, str] = {}
        self.waypoints: list[tuple[float, float, float, float]] = []

    def closed(self, name: str, parent: str, text: str) -> None:
        if (name, parent) == ("coordinates", "point") or (name in ("index", *HEIGHTS) and parent == "placemark"):
            self.values[name] = text.strip()
        elif name == "executeheightmode":
            self.found.read_as = f"a DJI mission in the height mode {text.strip()[:30]}"
        elif name == "placemark":
            if {"index", "coordinates"} <= self.values.keys():
                self._add_waypoint()
            self.values = {}
        elif name == "folder":
            self.end_path()

    def end_path(self) -> None:
        for _, longitude, latitude, height in sorted(self.waypoints):
            self.found.add(longitude, latitude, height)
        if self.waypoints:
            self.found.end_path()
        self.waypoints = []

    def _add_waypoint(self) -> None:
        cells = self.values["coordinates"].split(",")
        if len(cells) < 2:
            raise DirmollError(f"{cells[0][:60]!r} is not longitude,latitude")
        height = next((number(self.values[name], "height") for name in HEIGHTS if name in self.values), math.nan)
        place = number(cells[0], "longitude"), number(cells[1], "latitude")
        self.waypoints.append((number(self.values["index"], "index"), *place, height))
        self.found.others.subtract(["point{}"])
        self.found.others = +self.found.others
