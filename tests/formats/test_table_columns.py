"""What a table holds beside its points, and the warnings on what it may have meant."""

import numpy as np
import pytest
from samples import COORDINATES, DATES, SECONDS, TABLE

from dirmoll_addon import DirmollError

DEGREES = COORDINATES.replace(" ", "\n")


def length(loaded):
    return np.linalg.norm(np.diff(loaded.polylines.points, axis=0), axis=1).sum()


@pytest.mark.parametrize("columns", [None, "longitude,latitude,altitude", "latitude,longitude,altitude", "1,2,3"])
def test_named_degrees_become_metres(load, columns):
    loaded = load("a.csv", TABLE, columns=columns)
    assert (length(loaded), loaded.polylines.points[1, 1]) == pytest.approx((197.6, 100.07), abs=0.05)
    assert length(load("a.csv", TABLE, columns=columns, degrees=False)) == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("header", ["", "X,Y,Z\n"])
def test_unnamed_degrees_are_read_as_lengths_with_a_warning(load, header):
    plain, told = load("a.csv", header + DEGREES), load("a.csv", header + DEGREES, degrees=False)
    assert length(plain) == length(told) == pytest.approx(10, abs=0.01)
    assert ("give --degrees --columns 1,2,3." in plain.remarks[0], told.remarks) == (True, [])
    for option in ({"degrees": True}, {"columns": "lon,lat,alt"}):
        assert length(load("a.csv", header + DEGREES, **option)) == pytest.approx(197.6, abs=0.05)


@pytest.mark.parametrize("rows", ["0,0\n0.01,0\n0.01,0.01\n", "40,40\n41,40\n41,41\n", "500,40\n500.01,40\n"])
def test_lengths_get_no_such_warning(load, rows):
    assert load("a.csv", rows).remarks == []


def test_a_commented_header_of_any_names_is_found_by_those_asked_for(load):
    text = "# ground truth\n# timestamp tx ty tz qx qy qz qw\n1305031098.5 1 2 3 0 0 0 1\n1305031099.5 4 5 6 0 0 0 1\n"
    paths = load("a.txt", text, columns="tx,ty,tz").polylines
    assert (paths.points.tolist(), paths.per_point["time"][1]) == ([[1, 2, 3], [4, 5, 6]], 1305031099.5)


def test_a_path_of_one_point_has_a_warning(load):
    loaded = load("a.csv", "id,x,y\ncircuit,0,0\nCIRCUIT,5,0\ncircuit,9,0\ncircuit,9,9\n")
    assert loaded.remarks == ["A path of one point cannot be smoothed: 'CIRCUIT'. See line 3"]


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("x,y\n0,0\n1,0\n\n5,5\n6,5\n7,7\n\n", "blank"),
        ("0 0\n1 0\n \n# second\n5 5\n# note\n6 5\n7 7\n", "blank"),
        ("x,y\n0,0\n1,0\n,\n5,5\n6,5\n7,7\n", "blank"),
        ("name,x,y\nroad,0,0\nroad,1,0\nrail,5,5\nrail,6,5\nrail,7,7\n", "name"),
    ],
)
def test_paths_that_may_be_apart_are_joined_with_a_warning_that_names_the_option(load, text, option):
    joined, apart = load("a.csv", text), load("a.csv", text, split_by=option)
    assert (joined.polylines.counts.tolist(), f"--split-by {option} " in joined.remarks[0]) == ([5], True)
    assert (apart.polylines.counts.tolist(), apart.remarks, load("a.csv", text, split=False).remarks) == (
        [2, 3],
        [],
        [],
    )


@pytest.mark.parametrize(
    "text", ["x,y\n\n0,0\n\n1,0\n\n1,1\n", "name,x,y\nA,0,0\n,1,0\nB,1,1\n,2,2\n", "name,x,y\nA,0,0\nB,1,0\n"]
)
def test_double_spacing_and_names_of_points_get_none(load, text):
    assert load("a.csv", text).remarks == []


@pytest.mark.parametrize(
    ("heading", "cells", "seconds"),
    [
        ("t", ["0", "1.5", "4"], [0, 1.5, 4]),
        ("Time (ms)", ["0", "", "4000"], [0, np.nan, 4]),
        ("time_s", ["0", "1,5", "n/a"], [0, 1.5, np.nan]),
        ("timestamp", DATES, SECONDS),
        ("time", ["2024/5/17 10:00:00", "2024-05-17 10:00:20 UTC", "2024-05-17T10:00:50.5"], SECONDS),
        ("time", ["17.05.2024 10:00:00", "17 May 2024 10:00:20", "May 17, 2024, 10:00:50.5"], SECONDS),
        (
            "time",
            ["5/17/2024 10:00 AM", "5/17/2024 12:00 PM", "5/18/2024 12:00 AM"],
            SECONDS[0] + 3600 * np.array([0, 2, 14]),
        ),
        ("time", ["0:00:00", "0:01:05", "1:00:00.5"], [0, 65, 3600.5]),
        ("date;time", [f"2024-05-17;10:00:{second}" for second in ("00", "20", "50.5")], SECONDS),
    ],
)
def test_a_time_column_is_read_in_seconds(load, heading, cells, seconds):
    text = f"x;y;{heading}\n" + "".join(f"{n};0;{cell}\n" for n, cell in enumerate(cells))
    assert load("a.csv", text).polylines.per_point["time"] == pytest.approx(seconds, rel=0, abs=1e-6, nan_ok=True)


def test_a_time_column_can_be_named_and_only_then_must_be_readable(load):
    text = "id,x,y,time,arrival\n1,0,0,noon,3\n2,5,5,01/02/2024,4\n1,1,0,,5\n2,6,5,,6\n"
    assert "time" not in load("a.csv", text).polylines.per_point
    assert load("a.csv", text, time_column="Arrival").polylines.per_point["time"].tolist() == [3, 5, 4, 6]
    assert load("a.csv", "9,0,0\n8,1,1\n", columns="t,x,y").polylines.per_point["time"].tolist() == [9, 8]
    with pytest.raises(DirmollError, match=r"line 2, column 4 \(time\): 'noon' is not a time"):
        load("a.csv", text, time_column="4")


def test_a_route_tells_of_dates_that_could_be_two_and_knows_a_spreadsheets_days(load):
    (remark,) = load("a.csv", "lat,lon,alt,time\n48,11,0,1/2/2024 9:00\n48.1,11,0,1/2/2024 9:01\n").remarks
    assert remark.startswith("Its times are left out: line 2, column 4 (time): '1/2/2024 9:00' is not a time, or")
    times = load("a.csv", "lat,lon,time\n48,11,45429.41666667\n49,11,45429.41689815\n").polylines.per_point["time"]
    assert times == pytest.approx(SECONDS[:2], rel=0, abs=0.01)


@pytest.mark.parametrize(
    ("name", "encoding", "given"),
    [
        ("Rock ’n’ roll – “live”", "utf-8", None),
        ("東京タワー", "cp932", None),
        ("Orléans", "cp1252", None),
        ("Москва", "cp1251", "cp1251"),
    ],
)
def test_names_keep_their_letters_and_a_guessed_encoding_is_told(load, name, encoding, given):
    loaded = load("a.csv", f'path,x,y\n"{name}",0,0\n"{name}",1,0\n'.encode(encoding), encoding=given)
    assert loaded.polylines.names.tolist() == [name]
    assert any(f"read as {encoding}" in remark for remark in loaded.remarks) == (encoding in ("cp932", "cp1252"))
