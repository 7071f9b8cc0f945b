"""Routes as people have them."""

import json
from datetime import UTC, datetime

import gpxpy
import numpy as np
import pytest
from pyproj import Proj
from samples import (
    ABSOLUTE,
    COORDINATES,
    DATES,
    FILES,
    FLIGHT,
    LINE,
    PLACES,
    SECONDS,
    TIMED,
    collection,
    feature,
    gpx,
    gpx_points,
    kml,
    mission,
    plan,
    plan_item,
    track,
    workbook,
)

from dirmoll_addon import DirmollError
from dirmoll_addon.formats.geodesy import Origin

MAP = Proj(proj="aeqd", lat_0=48, lon_0=11, ellps="WGS84")
POINTS = np.array([[*MAP(lon, lat), height] for lon, lat, height in PLACES])
RING = [*PLACES, PLACES[0]]
GPX = FILES["a.gpx"]
SAME = {
    **FILES,
    "old.gpx": gpx(track(), "1.0"),
    "route.gpx": gpx(f"<rte><name>Süd</name>{gpx_points('rtept')}</rte>"),
    "waypoints.gpx": gpx(gpx_points("wpt")),
    "no segment.gpx": GPX.replace("<trkseg>", "").replace("</trkseg>", ""),
    "extended.gpx": GPX.replace("</trkpt>", "<extensions><x:ele>9</x:ele><time>9</time></extensions></trkpt>"),
    "decimal comma.gpx": GPX.replace("48.0", "48,0"),
    "space first.gpx": "\n \n" + GPX,
    **{f"{name}.gpx": GPX.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "stray byte.gpx": GPX.encode("cp1252") + "<!-- Größe -->".encode(),
    "declared.gpx": GPX.replace("UTF-8", "cp850").encode("cp850"),
    "a gpx named.kml": GPX,
    "a kmz named.kml": FILES["a.kmz"],
    "spaced.kml": kml(LINE.replace(",", " , ").replace(" 11", "\n\t11")),
    "no fix.kml": kml(TIMED.replace("</gx:Track>", f"<when>{DATES[2]}</when><gx:coord/></gx:Track>")),
    "bare.json": json.dumps({"type": "LineString", "coordinates": PLACES}),
    "utf-16.geojson": FILES["a.geojson"].encode("utf-16"),
    "measured.geojson": collection(feature("LineString", [[*place, 7] for place in PLACES])),
    "spaces.waypoints": FILES["a.txt"].replace("\t", "  ").replace("\n", "\r\n\r\n"),
    "no home.waypoints": mission(*FLIGHT),
    "sea level.waypoints": mission((0, 16, 11, 47.9, 500), *FLIGHT[:2], (0, 16, 11, 48.0009, 530), *FLIGHT[3:]),
    "survey.plan": plan(
        {"type": "ComplexItem", "TransectStyleComplexItem": {"Items": [plan_item(*item) for item in FLIGHT[:2]]}},
        {"type": "ComplexItem", "loiterCoordinate": [48.0009, 11, 30], "landCoordinate": [48.0009, 11.0013, 40]},
    ),
    "other order.csv": "Height (m);Lat;Lng\n30;48,000;11,000\n30;48,0009;11\n40;48,0009;11,0013\n",
    "feet.csv": "lat,lon,lat_error,alt_ft\n" + "".join(f"{y},{x},1,{z / 0.3048}\n" for x, y, z in PLACES),
    "sexagesimal.csv": "lat;lon;ele\n48°N;11.0 E;30\n48°00′03.24″N;E 11°;30\nN 48° 0.054';11°0'4.68\"E;40\n",
    "x in degrees.csv": "x (deg),y (deg),z\n" + COORDINATES.replace(" ", "\n"),
}


@pytest.mark.parametrize("name", SAME)
def test_every_kind_of_file_gives_the_same_metres(load, name):
    loaded = load(name, SAME[name])
    assert loaded.polylines.points == pytest.approx(POINTS, abs=1e-3)
    assert (loaded.origin, loaded.polylines.cyclic.tolist()) == (Origin(48, 11), [False])
    if name.endswith(("gpx", "kml", "kmz")) and name != "waypoints.gpx":
        assert loaded.polylines.names.tolist() == ["Süd"]


@pytest.mark.parametrize("name", ["a.gpx", "route.gpx", "a.kml", "a.kmz", "no fix.kml", "a.geojson"])
def test_times_are_seconds_from_1970(load, name):
    assert load(name, SAME[name]).polylines.per_point["time"].tolist() == SECONDS


def test_a_gpx_holds_what_gpxpy_finds(load):
    second = [[lon + 0.01, lat, height] for lon, lat, height in PLACES]
    body = gpx_points("wpt") + track("A &amp; B").replace(
        "</trk>", f"<trkseg/><trkseg>{gpx_points(places=second)}</trkseg></trk>"
    )
    text = gpx(body + f"<trk><trkseg>{gpx_points()}</trkseg></trk>".replace(f"<time>{DATES[1]}</time>", ""))
    loaded, theirs = load("a.gpx", text), gpxpy.parse(text)
    segments = [
        (each.name or "", segment.points) for each in theirs.tracks for segment in each.segments if segment.points
    ]
    points, paths = [point for _, points in segments for point in points], loaded.polylines
    assert list(zip(paths.names, paths.counts, strict=True)) == [(name, len(points)) for name, points in segments]
    assert paths.points == pytest.approx(
        np.array([[*MAP(p.longitude, p.latitude), p.elevation] for p in points]), abs=1e-3
    )
    assert paths.per_point["time"] == pytest.approx(
        [p.time.timestamp() if p.time else np.nan for p in points], rel=0, nan_ok=True
    )
    assert [(name, len(part.counts)) for name, part in loaded.parts("file")] == [("A & B", 2), ("file", 1)]
    assert loaded.remarks == ["Left out: 3 waypoints"]


def test_rings_are_closed_and_multi_forms_are_split(load):
    ring = f"<LinearRing><coordinates>{COORDINATES}</coordinates></LinearRing>"
    rings = f"<outerBoundaryIs>{ring}</outerBoundaryIs><innerBoundaryIs>{ring}</innerBoundaryIs>"
    polygon = f"<Polygon>{ABSOLUTE}{rings}</Polygon>"
    drawn = kml(f"<MultiGeometry>{polygon}<Point/>{LINE}<gx:MultiTrack>{TIMED}</gx:MultiTrack></MultiGeometry>")
    mixed = feature("MultiLineString", [PLACES, PLACES])
    mixed["geometry"] = {"type": "GeometryCollection", "geometries": [mixed["geometry"], {"type": "Point"}]}
    mapped = collection(feature("MultiPolygon", [[RING], [RING]], name=None, id=7), mixed)
    for loaded in (load("a.kml", drawn), load("a.geojson", mapped)):
        assert (loaded.polylines.cyclic.tolist(), loaded.remarks) == ([True, True, False, False], ["Left out: 1 point"])
    assert loaded.polylines.names.tolist() == ["7", "7", "Süd", "Süd"]
    assert not load("a.kml", drawn, cyclic=False).polylines.cyclic.any()


def test_missing_heights_are_filled_by_distance_or_are_zero(load):
    line = [[11, 48], [11, 48.001, 10], [11, 48.002], [11, 48.005, 50], [11, 48.006]]
    loaded = load("a.geojson", collection(feature("LineString", line), feature("LineString", line[::2], name="Flat")))
    assert loaded.polylines.points[:, 2] == pytest.approx([10, 10, 20, 50, 50, 0, 0, 0], abs=1e-3)
    assert loaded.remarks == [
        "There are no heights in 'Flat', so z is 0",
        "Missing heights are filled in along the path, at 3 of 8 points",
    ]
    assert load("a.csv", "lat,lon,alt\n48,11,4\n48.1,11,\n48.2,11,8\n").polylines.points[1, 2] == pytest.approx(
        6, abs=1e-3
    )
    assert load("a.csv", "lat,lon\n48,11\n48.1,11\n").remarks == ["It has no heights, so z is 0"]


def test_a_route_crosses_the_date_line_and_takes_a_given_origin(load):
    text = collection(feature("LineString", [[179.999, 0, 0], [-179.999, 0, 0]]))
    points = load("a.geojson", text, origin=Origin(0, 180)).polylines.points
    assert points == pytest.approx(np.array([[-111.3195, 0, 0], [111.3195, 0, 0]]), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "content", "remark"),
    [
        ("a.txt", FILES["a.txt"], "Left out: 3 commands without a place to go to, 1 home position"),
        ("a.txt", mission(*FLIGHT, (3, 177, 0, 0, 0)), "jumps are not followed"),
        ("a.txt", mission(*FLIGHT, (10, 16, 11, 48, 9)), "measured from home and from the ground"),
        ("a.txt", SAME["sea level.waypoints"], "changed to heights above home, which is at 500 m"),
        ("a.gpx", GPX.replace(DATES[1], "5/6/24"), "as '5/6/24' in line 5"),
        ("a.kml", kml(TIMED.replace(f"<when>{DATES[0]}</when>", "")), "2 times for 3 places"),
        ("a.gpx", gpx(track() + track(places=PLACES[:1])), "1 line whose points are all in one place"),
        ("a.gpx", GPX.encode("cp1252"), "read as cp1252"),
        ("a.gpx", GPX.replace("11.0013", "21"), "distorts lengths by up to 0.2"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_is_not_taken_as_it_is_has_a_remark(load, name, content, remark):
    assert remark in ". ".join(load(name, content).remarks)


def test_a_workbook_gives_the_sheet_with_coordinates(load):
    rows = [
        [datetime.fromtimestamp(t, UTC).replace(tzinfo=None), 'Pier #3 "N"', *p]
        for t, p in zip(SECONDS, PLACES, strict=True)
    ]
    route = [["Survey", None], [], ["Time", "Path", "Lon", "Lat", "Alt"], *rows]
    data = workbook(Costs=[[2023, 5], [2024, 7]], Route=route, Plain=[["x", "y"], ["1,5", 2], [3, 4]])
    loaded = load("a.xlsx", data)
    assert loaded.polylines.points == pytest.approx(POINTS, abs=1e-3)
    assert (loaded.polylines.per_point["time"].tolist(), loaded.polylines.names[0]) == (SECONDS, 'Pier #3 "N"')
    assert loaded.remarks == ["The sheet 'Route' is read. For 'Plain', give --sheet"]
    assert [load("a.xlsx", data, sheet=sheet).polylines.points[0, 0] for sheet in ("plain", "1")] == [1.5, 2023]
    with pytest.raises(DirmollError, match="no sheet 'Gone', only 'Costs', 'Route', 'Plain'"):
        load("a.xlsx", data, sheet="Gone")
