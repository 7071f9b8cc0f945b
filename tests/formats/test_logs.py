"""What loggers, ground stations and map programs write beside the points."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest
from samples import FILES, PLACES, collection, feature, gpx, mission, plan, plan_item, track

from dirmoll_addon import DirmollError
from dirmoll_addon.formats.geodesy import Origin

MAY = datetime(2024, 5, 17, 10, tzinfo=UTC).timestamp()
HOME = (0, 16, 11, 48, 500)


def log(heading, *cells):
    return f"{heading},lat,lon,alt\n" + "".join(f"{cell},48.00{n},11,5\n" for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("heading", "row", "origin"),
    [
        ("LATITUDE,N/S,LONGITUDE,E/W", "34.{},S,58,W", (-34, -58)),
        ("lat,a,lon,b", "-34.{},south,58,east", (-34, 58)),
        ("lat,lon,lat_ref,lon_ref", "34.{},58,N,W", (34, -58)),
        ("lat,lon,direction", "34.{},58,W", (34, 58)),
    ],
)
def test_hemispheres_in_their_own_columns_give_the_signs(load, heading, row, origin):
    assert load("a.csv", "\n".join([heading, row.format(0), row.format(1)])).origin == Origin(*origin)


def test_a_missing_hemisphere_is_named(load):
    with pytest.raises(DirmollError, match=r"line 3, column 2 \(N/S\): '' is not N or S"):
        load("a.csv", "lat,N/S,lon,E/W\n34,S,58,W\n34.1,,58,W\n")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("LOCAL DATE,UTC DATE,UTC TIME", ["2024/05/18,2024/05/17,10:00:00.0", "2024/05/18,2024/05/17,10:00:01.5"]),
        *[("timestamp", [int(MAY) * 10**n, int(10 * MAY + 15) * 10 ** (n - 1)]) for n in (3, 6, 9)],
        ("time(millisecond),datetime(utc)", ["200,2024-05-17 10:00:00", "1700,2024-05-17 10:00:01"]),
        ("t,datetime", ["0,2024-05-17 10:00:00", "90,2024-05-17 10:00:01.5"]),
    ],
)
def test_a_logs_times_become_dates(load, heading, cells):
    times = load("a.csv", log(heading, *cells)).polylines.per_point["time"]
    assert times - MAY == pytest.approx([0, 1.5], abs=1e-5)


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%S.%fZ", "%d.%m.%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p"])
def test_dates_of_one_pattern_are_read_across_hours_and_days(load, form):
    seconds = MAY + np.cumsum(np.random.default_rng(0).uniform(0, 2000, 100)).round(3)
    text = log("time", *(datetime.fromtimestamp(each, UTC).strftime(form) for each in seconds))
    assert load("a.csv", text).polylines.per_point["time"] - seconds == pytest.approx(0, abs=1e-5)


def test_times_that_cannot_be_written_have_a_remark(load):
    assert "years 1 to 9999 cannot be written, at 2" in load("a.csv", log("time_h", 1e9, 2e9)).remarks[0]
    assert "line 4" in load("a.csv", log("time", "10:00:00", "10:00:01", "10:00:61")).remarks[0]


def test_points_without_a_fix_are_left_out_unless_the_path_goes_there(load):
    loaded = load("a.csv", "t,lat,lon,alt\n0,0,0,0\n1,48,11,5\n2,0,0,0\n3,48.001,11,5\n")
    assert (loaded.origin, loaded.polylines.per_point["time"].tolist()) == (Origin(48, 11), [1, 3])
    assert loaded.remarks[0].endswith("no fix: line 2, line 4")
    assert load("a.gpx", gpx(track(places=[[0, 0, 0], *PLACES[:2]]))).origin == Origin(48, 11)
    for step in (0.001, 10):
        assert len(load("a.csv", f"lat,lon\n0,0\n0,{step}\n{step},{step}\n").polylines.points) == 3


def test_degrees_outrank_lengths_for_a_map_and_our_own_path_column_gives_the_names(load):
    text = "spline,x,y,z,path,latitude,longitude\n0,0,0,1,Out,48,11\n0,5,0,1,Out,48.1,11\n"
    assert (load("a.csv", text).origin, load("a.csv", text, wants_degrees=True).origin) == (None, Origin(48, 11))
    paths = load("a.csv", text, keep_columns=True).polylines
    assert (paths.names.tolist(), list(paths.columns)) == (["Out"], ["latitude", "longitude"])


@pytest.mark.parametrize(
    ("frame", "ground", "last", "end"),
    [(3, 0, 21, [[111, 0]]), (3, 0, 20, [[0, 40], [0, 0]]), (0, 500, 20, [[0, 40], [0, 0]])],
)
def test_a_copter_takes_off_from_home_and_comes_down(load, frame, ground, last, end):
    items = [(22, 0, 0, ground + 30), (16, 11, 48.001, 0), (16, 0, 0, ground + 40), (last, 0, 0, 0)]
    loaded = load("a.waypoints", mission(HOME, *((frame, *item) for item in items)))
    points = loaded.polylines.points - (0, 0, ground)
    assert points[:, 1:].round().tolist() == [[0, 0], [0, 30], [111, 30], [111, 40], *end]
    assert loaded.remarks == ["A height of 0 keeps the height before it, as in ArduCopter. See line 4"]
    assert not loaded.polylines.cyclic.any()


def test_a_plan_for_another_autopilot_goes_to_a_height_of_zero(load):
    text = plan(plan_item(3, 22, None, None, 10), plan_item(3, 16, 11, 48, 0))
    assert load("a.plan", text).polylines.points[:, 2].tolist() == [0, 10, 0]


def test_a_projected_system_is_refused_even_with_small_numbers(load):
    def declared(code):
        return json.dumps(json.loads(FILES["a.geojson"]) | {"crs": {"properties": {"name": f"urn:EPSG::{code}"}}})

    assert load("a.geojson", declared(4258)).origin == Origin(48, 11)
    with pytest.raises(DirmollError, match="EPSG::3857: export it in WGS 84"):
        load("a.geojson", declared(3857))


@pytest.mark.parametrize("name", ["a.gpx", "a.kml", "a.geojson"])
def test_a_route_is_read_under_a_tables_name(load, name):
    assert load("a.txt", FILES[name]).polylines.names.tolist() == ["Süd"]


def test_a_routes_other_values_are_kept_or_remarked_on(load):
    text = FILES["a.gpx"].replace("</trkpt>", "<extensions><a:b><a:hr>120</a:hr></a:b></extensions></trkpt>", 2)
    columns = load("a.gpx", text, keep_columns=True).polylines.columns
    assert (list(columns), columns["hr"]) == (["hr", "time"], pytest.approx([120, 120, np.nan], nan_ok=True))
    still = feature("LineString", PLACES[:1], lanes=9)
    road = feature("LineString", PLACES, lanes=2, use="road", coordinateProperties={"heart": [1, 2, 3]})
    columns = load("a.geojson", collection(still, road), keep_columns=True).polylines.columns
    assert {key: values.tolist() for key, values in columns.items()} == {
        "lanes": [2] * 3,
        "use": ["road"] * 3,
        "heart": [1, 2, 3],
    }
    text = FILES["a.kml"].replace("</Placemark>", "<ExtendedData/></Placemark>")
    assert "extended data" in load("a.kml", text, keep_columns=True).remarks[0]
