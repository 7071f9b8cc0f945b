"""Small route files of our own, all along the same three places."""

import io
import json
import zipfile

import numpy as np

PLACES = [[11, 48, 30], [11, 48.0009, 30], [11.0013, 48.0009, 40]]
DATES = ["2024-05-17T10:00:00Z", "2024-05-17T10:00:20Z", "2024-05-17T12:00:50.5+02:00"]
SECONDS = [1715940000, 1715940020, 1715940050.5]
COORDINATES = " ".join(",".join(map(str, place)) for place in PLACES)


def gpx_points(tag="trkpt", places=PLACES):
    return "".join(
        f'<{tag} lat="{lat}" lon="{lon}"><ele>{height}</ele><time>{date}</time></{tag}>\n'
        for (lon, lat, height), date in zip(places, DATES, strict=False)
    )


def gpx(body, version="1.1"):
    space = f"http://www.topografix.com/GPX/{version.replace('.', '/')}"
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="{version}" xmlns="{space}">\n{body}</gpx>\n'


def track(name="Süd", places=PLACES):
    return f"<trk><name>{name}</name><trkseg>\n{gpx_points(places=places)}</trkseg></trk>\n"


def kml(geometry, name="Süd"):
    return (
        '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">\n'
        f"<Document><name>All</name>\n<Placemark>\n{geometry}\n<name>{name}</name></Placemark></Document></kml>"
    )


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": {"name": "Süd"} | properties, "geometry": geometry}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)


def mission(*items):
    """From frame, command, longitude, latitude and height."""
    rows = (f"{n}\t0\t{f}\t{c}\t0\t0\t0\t0\t{lat}\t{lon}\t{z}\t1\n" for n, (f, c, lon, lat, z) in enumerate(items))
    return "QGC WPL 110\n" + "".join(rows)


def plan_item(frame, command, lon, lat, height):
    return {"type": "SimpleItem", "frame": frame, "command": command, "params": [0, 0, 0, None, lat, lon, height]}


def plan(*items):
    return json.dumps({"fileType": "Plan", "mission": {"plannedHomePosition": [47.9, 11, 500], "items": items}})


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def workbook(path=None, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path or (data := io.BytesIO()))
    return path or data.getvalue()


def walk(noise, count=600):
    """A recording at a metre and a half a second, with a stop in its middle, and the true path."""
    speed = np.where(np.abs(np.arange(count) - count / 2) < 30, 0.0, 1.5)
    heading = np.sin(np.cumsum(speed) / 120)
    true = np.cumsum(speed[:, None] * np.column_stack([np.cos(heading), np.sin(heading), 0 * heading]), axis=0)
    return true + np.random.default_rng(0).normal(0, noise, true.shape), true


ABSOLUTE = "<altitudeMode>absolute</altitudeMode>"
LINE = f"<LineString>{ABSOLUTE}<coordinates>{COORDINATES}</coordinates></LineString>"
TIMED = "<gx:Track>{}{}{}</gx:Track>".format(
    ABSOLUTE,
    "".join(f"<when>{date}</when>" for date in DATES),
    "".join(f"<gx:coord>{lon} {lat} {height}</gx:coord>" for lon, lat, height in PLACES),
)
FLIGHT = [
    (3, 22, *PLACES[0]),
    (2, 178, 0, 0, 0),
    (3, 16, *PLACES[1]),
    (3, 201, 12, 49, 0),
    (3, 16, *PLACES[2]),
    (2, 178, 0, 0, 0),
]
"""Take-off, a change of speed, a waypoint, a place to look at, landing, and return to launch."""
TABLE = "longitude,latitude,altitude\n" + COORDINATES.replace(" ", "\n") + "\n"
FILES = {
    "a.gpx": gpx(track()),
    "a.kml": kml(TIMED),
    "line.kml": kml(LINE),
    "a.kmz": zipped({"files/other.kml": "<kml/>", "doc.kml": kml(TIMED)}),
    "a.geojson": collection(feature("LineString", PLACES, coordTimes=DATES)),
    "a.txt": mission((0, 16, 11, 47.9, 500), *FLIGHT),
    "a.plan": plan(*(plan_item(*item) for item in FLIGHT)),
    "a.csv": TABLE,
}
