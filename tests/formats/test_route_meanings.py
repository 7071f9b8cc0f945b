"""Routes mean what their formats say."""

import json

import numpy as np
import pytest
from samples import DATES, PLACES, collection, feature, gpx, kml, mission, plan, plan_item, track, zipped

from dirmoll_addon import DirmollError
from dirmoll_addon.cli import main

HOME = (0, 16, 11, 48, 500)


def places_of(loaded):
    return loaded.origin.to_degrees(loaded.polylines.points).round(6).tolist()


@pytest.fixture
def to_geojson(tmp_path):
    def smoothed(name, text):
        (tmp_path / name).write_text(text)
        assert main(["smooth", str(tmp_path / name), "-o", str(tmp_path / "out.geojson")]) == 0
        return json.loads((tmp_path / "out.geojson").read_text())

    return smoothed


def test_a_garmin_route_follows_its_road(load):
    road = '<extensions><x:RoutePointExtension><x:rpt lat="48.001" lon="11"/></x:RoutePointExtension></extensions>'
    route = f'<rte xmlns:x="x"><rtept lat="48" lon="11">{road}</rtept><rtept lat="48.001" lon="11.002"/></rte>'
    assert places_of(load("a.gpx", gpx(route))) == [[11, 48, 0], [11, 48.001, 0], [11.002, 48.001, 0]]


def test_geojson_keeps_its_features_types_holes_and_properties(to_geojson):
    outer, hole = (
        np.add((11, 48), np.multiply([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)], size)) for size in (2e-3, 1e-3)
    )
    features = [
        feature("Point", [11, 48]),
        feature("LineString", []),
        feature("Polygon", [outer.tolist(), hole[::-1].tolist()], area=7, tags={"use": ["park"]}) | {"id": 3},
        feature("MultiLineString", [PLACES], name="Other"),
    ]
    found = to_geojson("a.geojson", collection(*features))["features"]
    assert found[:2] == features[:2]
    for new, old in zip(found, features, strict=True):
        assert (new | {"geometry": new["geometry"]["type"]}) == (old | {"geometry": old["geometry"]["type"]})
    assert isinstance(found[2]["properties"]["area"], int)
    for ring, corners in zip(found[2]["geometry"]["coordinates"], (outer, hole), strict=True):
        assert (ring[0], len(ring) > 50) == (ring[-1], True)
        assert np.abs(np.array(ring)[:, None] - corners).sum(axis=2).min(axis=0).max() < 1e-8


CUT = [[[179.99, 10], [179.995, 10.01], [180, 10.01]], [[-180, 10.01], [-179.995, 10.01], [-179.99, 10]]]
ACROSS = "".join(f'<trkpt lat="{lat}" lon="{lon}"/>' for lon, lat in (*CUT[0][:2], *CUT[1][1:]))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.geojson", collection(feature("MultiLineString", CUT))),
        ("a.gpx", gpx(f"<trk><trkseg>{ACROSS}</trkseg></trk>")),
    ],
)
def test_a_line_is_cut_at_the_date_line(to_geojson, name, text):
    (geometry,) = (each["geometry"] for each in to_geojson(name, text)["features"])
    west, east = map(np.array, geometry["coordinates"])
    assert (geometry["type"], west[-1, 0], east[0, 0]) == ("MultiLineString", 180, -180)
    assert (west[:, 0].min() > 179, east[:, 0].max() < -179, west[-1, 1]) == (True, True, pytest.approx(east[0, 1]))


def test_another_datum_has_a_remark_and_another_meridian_is_refused(load):
    def in_system(name):
        return json.dumps(feature("LineString", PLACES) | {"crs": {"type": "name", "properties": {"name": name}}})

    assert load("a.geojson", in_system("urn:ogc:def:crs:OGC:1.3:CRS84")).remarks == []
    assert "may be off" in load("a.geojson", in_system("urn:ogc:def:crs:EPSG::4301")).remarks[0]
    with pytest.raises(DirmollError, match="not in degrees from Greenwich"):
        load("a.geojson", in_system("EPSG:4807"))


def test_properties_that_are_left_out_are_counted(load):
    loaded = load("a.geojson", collection(feature("LineString", PLACES, lanes=2, surface="gravel")))
    assert loaded.remarks == ["Left out: the 2 properties 'lanes', 'surface'"]


def test_what_else_a_gpx_says_of_its_points_is_counted_unless_it_is_kept(load):
    more = "<sat>7</sat><extensions><x:TrackPointExtension><x:hr>120</x:hr></x:TrackPointExtension></extensions>"
    text = gpx(track().replace("</trkpt>", f"{more}</trkpt>"))
    assert load("a.gpx", text).remarks == ["Left out: the 2 properties 'sat', 'hr'"]
    assert load("a.gpx", text, keep_columns=True).remarks == []


def test_times_that_do_not_fit_their_line_are_left_out_with_a_remark(load, to_geojson):
    text = collection(feature("LineString", PLACES, coordTimes=DATES[:2], times=["weekdays"]))
    assert load("a.geojson", text).remarks == [f"A line has 2 times for {len(PLACES)} points, so they are left out"]
    assert to_geojson("a.geojson", text)["features"][0]["properties"] == {"name": "Süd", "times": ["weekdays"]}


def test_a_kml_on_the_ground_has_no_heights(load):
    line = "<LineString><coordinates>11,48,0 11,48.001,512 11.001,48.001,0</coordinates>{}</LineString>"
    clamped, absolute = line.format(""), line.format("<altitudeMode>absolute</altitudeMode>")
    loaded = load("a.kml", kml(f"<MultiGeometry>{clamped}{absolute}</MultiGeometry>"))
    assert loaded.polylines.points[:, 2].tolist() == [0, 0, 0, 0, 512, 0]
    assert ("clampToGround" in loaded.remarks[0], "modes are mixed" in loaded.remarks[1]) == (True, True)


def test_a_downhill_mission_climbs_and_ends_at_home(load):
    loaded = load(
        "a.waypoints", mission(HOME, (0, 16, 11, 48.001, 530), (0, 16, 11.001, 48.001, 490), (0, 20, 0, 0, 0))
    )
    assert places_of(loaded)[1:] == [[11.001, 48.001, 490], [11.001, 48.001, 515], [11, 48, 515], [11, 48, 500]]


def test_a_copter_lands_straight_down_and_a_plane_glides(load):
    items = [(3, 16, 11, 48.001, 30), (3, 36, 11.001, 48.001, 30), (3, 21, 11.002, 48, 0)]
    upright = [[11, 48.001, 30], [11.001, 48.001, 30], [11.002, 48, 30], [11.002, 48, 0]]
    assert places_of(load("a.waypoints", mission(HOME, *items))) == upright
    for vehicle, landing, count in ((2, 21, 4), (1, 21, 3), (20, 85, 4)):
        document = json.loads(plan(*(plan_item(*item) for item in (*items[:2], (3, landing, 11.002, 48, 0)))))
        document["mission"]["vehicleType"] = vehicle
        assert len(load("a.plan", json.dumps(document)).polylines.points) == count


def test_a_dji_mission_gives_its_waypoints_in_their_order(load):
    marks = [
        f"<Placemark><Point><coordinates>\n{lon},{lat}\n</coordinates></Point><w:index>{index}</w:index>"
        f"<w:executeHeight>{height}</w:executeHeight></Placemark>"
        for index, (lon, lat, height) in enumerate(PLACES)
    ]
    waylines = f'<kml xmlns:w="w"><Document><Folder>{"".join(marks[::-1])}</Folder></Document></kml>'
    loaded = load("a.kmz", zipped({"wpmz/template.kml": "<kml/>", "wpmz/waylines.wpml": waylines}))
    assert (places_of(loaded), loaded.remarks) == (PLACES, [])
