"""Routes in degrees: GPX, KML and KMZ, GeoJSON, and drone missions. No link in a file is ever followed."""

import re
from dataclasses import replace

from ....core.errors import DirmollError
from .. import archives
from ..decoding import decoded, doubts_of
from ..loaded import Loaded, ReadOptions
from . import geojson, gpx, json_parsing, kml, missions
from .findings import Findings

SUFFIXES = (".gpx", ".kml", ".kmz", ".geojson", ".json", ".plan", ".waypoints")
HEAD = 65_536
_SURE_START = re.compile(r'\s*(?:\{\s*"[^"]*"\s*:|(?=<).*?<(?:\w+:)?(?:gpx|kml)[\s>])', re.DOTALL | re.IGNORECASE)


def kind_of(data: bytes) -> str | None:
    """The suffix that suits the content, or None. Names are unreliable: files get renamed, and pipes have none."""
    if data.startswith(archives.SIGNATURE + b"\x03\x04"):
        return ".xlsx" if b"xl/workbook" in data else ".kmz"
    head = decoded(data[:HEAD])[0].lstrip().lower()
    if head.startswith("<"):
        return ".gpx" if re.search(r"<(\w+:)?gpx[\s>]", head) else ".kml"
    return ".waypoints" if missions.HEADER.match(head) else ".json" if head.startswith("{") else None


def is_route(data: bytes, suffix: str) -> bool:
    """Judge by suffix or content: Mission Planner saves missions as .txt, and browsers add .txt to any text file."""
    return suffix in SUFFIXES or kind_of(data) == ".waypoints" or bool(_SURE_START.match(decoded(data[:HEAD])[0]))


def read_route(data: bytes, suffix: str, options: ReadOptions) -> Loaded:
    found, kind, guess, kept = Findings(options), kind_of(data), None, None
    if kind == ".kmz":
        guess = kml.read_archive(data, found, options.encoding)
    elif kind in (".gpx", ".kml"):
        guess = (gpx.Reader if kind == ".gpx" else kml.Reader)(found).read(data, options.encoding)
    elif kind == ".waypoints":
        missions.read_list(decoded(data)[0], found)
    elif kind == ".json" or suffix in (".json", ".geojson", ".plan"):
        text, guess = decoded(data, options.encoding)
        document = json_parsing.parsed(text)
        if missions.is_plan(document):
            missions.read_plan(document, found)
        else:
            geojson.read(document, found)
            kept = text if options.keeps_document else None
    else:
        start = {".kmz": "a zip archive", ".waypoints": "'QGC WPL'"}.get(suffix, "XML")
        raise DirmollError(f"line 1: it does not begin as a {suffix} file does, with {start}")
    found.remarks += doubts_of(guess, found.names)
    return replace(found.loaded(), document=kept)
