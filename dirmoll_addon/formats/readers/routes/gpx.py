"""GPX 1.0 and 1.1. Each track segment and each route is a path. If there are none, the waypoints form one path."""

import math

from ...geodesy import check_degrees
from ..xml_parsing import Elements
from .findings import Details, Findings, number

POINTS = {"trkpt", "rtept", "wpt"}


class Reader(Elements):
    def __init__(self, found: Findings) -> None:
        super().__init__()
        self.found = found
        self.point = [math.nan] * 4
        self.details: Details = {}
        self.properties: Details = {}
        """The details of all points on paths, merged. Only the keys are used."""
        self.road: list[tuple[float, float]] = []
        """The extra points that Garmin stores between one route point and the next."""
        found.read_as = "GPX"
        self.waypoints: list[tuple[list[float], Details]] = []
        self.name, self.first_path, self.has_points = "", 0, False

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        if name in POINTS or (name == "rpt" and "rtept" in self.within):
            place = number(attributes.get("lon"), "longitude"), number(attributes.get("lat"), "latitude")
            # Check now, so that an error names the line on which the point begins.
            check_degrees(*place)
            if name == "rpt":
                self.road.append(place)
            else:
                self.point, self.details, self.road = [*place, math.nan, math.nan], {}, []
        elif name in ("trk", "rte"):
            self.name, self.first_path = "", len(self.found.names)

    def closed(self, name: str, text: str) -> None:
        parent = self.within[-1]
        if name == "ele" and parent in POINTS:
            self.point[2] = number(text, "height", optional=True)
        elif name == "time" and parent in POINTS:
            self.point[3] = self.found.seconds(text, f"line {self.line}")
        elif not POINTS.isdisjoint(self.within):
            if text.strip():
                self.details.setdefault(name, text.strip())
        elif name == "wpt":
            self.waypoints.append((self.point, self.details))
        elif name in POINTS:
            self._add(self.point, self.details)
            for place in self.road:
                self.found.add(*place)
            self.has_points = True
        elif name == "name" and parent in ("trk", "rte"):
            self.name = text
        elif name in ("trkseg", "trk", "rte"):
            self._end_path(name)
        elif not parent:
            self._end_file()

    def _add(self, point: list[float], details: Details) -> None:
        longitude, latitude, height, time = point
        self.found.add(longitude, latitude, height, time, details)
        self.properties |= details

    def _end_path(self, name: str) -> None:
        # Some programs put points directly into <trk>, without a <trkseg>.
        if name != "trk" or self.has_points:
            self.found.end_path()
        self.found.name_since(self.first_path, self.name)
        self.has_points = False

    def _end_file(self) -> None:
        if len(self.waypoints) > 1 and not self.found.names:
            for point, details in self.waypoints:
                self._add(point, details)
            self.found.end_path()
            self.found.remarks.append("It has no track or route, so its waypoints are joined in their order")
        elif self.waypoints:
            self.found.others["waypoint{}"] = len(self.waypoints)
        self.found.leave_out(self.properties)
