"""KML and KMZ: lines, rings and timed tracks, under the names of their placemarks."""

import math
import re

from ....core.errors import DirmollError, errors_at
from ...geodesy import check_degrees
from .. import archives
from ..xml_parsing import Elements
from . import dji
from .findings import Findings, number

ROOTS = {"kml", "document", "folder", "placemark"}
GEOMETRIES = {"linestring", "linearring", "polygon", "track", "multitrack"}
"""When these elements are nested, the altitude mode of the outermost applies to everything in it."""
CLAMPED = "clampToGround"
OTHERS = {
    "point": "point{}",
    "model": "model{}",
    "groundoverlay": "image overlay{}",
    "screenoverlay": "image overlay{}",
    "photooverlay": "image overlay{}",
    "tour": "tour{}",
    "networklink": "network link{} (links are never followed)",
}
NOT_KEPT = "Its extended data is not among the columns that are kept"
_TUPLE = re.compile(r"[^\s,]+(?:\s*+,\s*+[^\s,]+)*+")
"""One coordinate tuple. The standard allows no space beside a comma, but Google Earth does."""


class Reader(Elements):
    def __init__(self, found: Findings) -> None:
        super().__init__()
        self.found = found
        self.name, self.first_path = "", 0
        self.times: list[float] = []
        self.places: list[tuple[float, float, float] | None] = []
        self.first_point, self.mode, self.clamped = 0, CLAMPED, 0
        self.modes: set[str] = set()
        self.mission = dji.Mission(found)
        found.read_as = "KML"

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        if not self.within[-1] and name not in ROOTS:
            raise DirmollError(f"it is XML that begins with <{name}>, and neither GPX nor KML")
        if name == "placemark":
            self.name, self.first_path = "", len(self.found.names)
        elif name in GEOMETRIES and GEOMETRIES.isdisjoint(self.within):
            self.first_point, self.mode = self.found.count, CLAMPED
        if name == "track":
            self.times, self.places = [], []
        elif name == "extendeddata" and self.found.options.keep_columns and NOT_KEPT not in self.found.remarks:
            self.found.remarks.append(NOT_KEPT)
        elif name in OTHERS and "track" not in self.within:
            self.found.others[OTHERS[name]] += 1

    def closed(self, name: str, text: str) -> None:
        parent = self.within[-1]
        self.mission.closed(name, parent, text)
        if name == "altitudemode":
            self.mode = text.strip()
        elif name == "coordinates" and parent in ("linestring", "linearring"):
            self._read_line(text)
            self.found.end_path(ring=parent == "linearring")
        elif name == "when" and parent == "track":
            self.times.append(self.found.seconds(text, f"line {self.line}"))
        elif name == "coord" and parent == "track":
            # An empty <coord> marks a moment without a GPS fix.
            self.places.append(_place(re.split(r"[\s,]+", text.strip())) if text.strip() else None)
        elif name == "track":
            self._end_track()
        elif name == "name" and parent == "placemark":
            self.name = text
        elif name == "placemark":
            self.found.name_since(self.first_path, self.name)
        if name in GEOMETRIES and GEOMETRIES.isdisjoint(self.within):
            self._end_geometry()
        elif not parent:
            self._end_file()

    def _end_geometry(self) -> None:
        is_clamped = self.mode.lower().startswith("clamp")
        self.clamped += self.found.drop_heights_since(self.first_point) if is_clamped else 0
        self.modes.add(CLAMPED if is_clamped else self.mode[:30])

    def _end_file(self) -> None:
        self.mission.end_path()
        if self.clamped:
            self.found.remarks.append(
                f"The heights of {self.clamped:,} points are ignored, because their altitudeMode is {CLAMPED}, as it "
                "is where none is given. To keep them, set it to absolute"
            )
        if len(self.modes) > 1:
            self.found.remarks.append(
                f"Its altitude modes are mixed ({', '.join(sorted(self.modes))}), and z is as given"
            )

    def _read_line(self, text: str) -> None:
        for found in _TUPLE.finditer(text):
            try:
                self.found.add(*_place(found[0].split(",")))
            except DirmollError:
                self.lines_back = text.count("\n", found.start())
                raise

    def _end_track(self) -> None:
        if len(self.times) != len(self.places):
            if self.times:
                self.found.remarks.append(
                    f"The track that ends in line {self.line} has {len(self.times):,} times for "
                    f"{len(self.places):,} places, so its times are left out"
                )
            self.times = [math.nan] * len(self.places)
        for place, time in zip(self.places, self.times, strict=True):
            if place:
                self.found.add(*place, time)
        self.found.end_path()


def read_archive(data: bytes, found: Findings, encoding: str | None) -> str | None:
    """Read the main file of a KMZ, and return its encoding if that was guessed.

    The main file is DJI's waylines.wpml, or else doc.kml, or else the first .kml at the top level. The others could be
    reached only through links.
    """
    members = archives.unpacked(
        data, lambda name: name.lower().endswith((".kml", dji.WAYLINES)) and not name.startswith("__MACOSX")
    )
    if not members:
        raise DirmollError("it is a zip archive without a .kml file")
    main = min(
        members, key=lambda name: (not name.lower().endswith(dji.WAYLINES), name.count("/"), name.lower() != "doc.kml")
    )
    if len(members) > 1 and not main.lower().endswith(dji.WAYLINES):
        found.others["further .kml file{}"] = len(members) - 1
    with errors_at(main):
        return Reader(found).read(members[main], encoding)


def _place(cells: list[str]) -> tuple[float, float, float]:
    if not 2 <= len(cells) <= 3:
        raise DirmollError(f"{','.join(cells)[:60]!r} is not longitude,latitude or longitude,latitude,height")
    longitude, latitude = number(cells[0], "longitude"), number(cells[1], "latitude")
    check_degrees(longitude, latitude)
    return longitude, latitude, number(cells[2], "height") if len(cells) > 2 else math.nan
