"""Routes, kept columns, pipes and mixed folders, without Blender."""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import gpxpy
import numpy as np
import pytest
import samples
from command import TABLE, names
from pyproj import Geod
from samples import FILES, PLACES, SECONDS, collection, feature, gpx, track, walk, workbook

from dirmoll_addon.cli import main

NAME = "=A1 <b> & \"c\" 'd' \\ Süd"


def smooth(line):
    return main(["smooth", *line.split()])


def rows(name="out.csv"):
    with Path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def column(name):
    return np.array([float(row[name] or "nan") for row in rows()])


def report():
    return json.loads(Path("report.json").read_text())["inputs"]


def nearest(written, places):
    """For each place, the row that is nearest, and how many metres away."""
    written, geod = np.array(written), Geod(ellps="WGS84")
    gaps = [
        np.hypot(geod.inv(*written.T[:2], *np.tile(p[:2], (len(written), 1)).T)[2], written[:, 2] - p[2])
        for p in places
    ]
    return np.argmin(gaps, axis=1), np.min(gaps, axis=1)


@pytest.mark.parametrize(
    "places", [PLACES, [[179.6, -17, 1], [180, -16.8, 2], [-179.7, -17, 3]], [[0, 89.9, 1], [0, 90, 2], [120, 89.8, 3]]]
)
def test_results_in_degrees_pass_through_the_vertices_with_their_names_and_times(places):
    Path("in.geojson").write_text(
        collection(feature("LineString", places, name=NAME + "\x01", coordTimes=samples.DATES))
    )
    assert smooth("in.geojson -o out.gpx") == smooth("in.geojson -o out.geojson --report report.json") == 0
    (written,) = gpxpy.parse(Path("out.gpx").read_text(encoding="utf-8")).tracks
    points = written.segments[0].points
    found, gaps = nearest([[point.longitude, point.latitude, point.elevation] for point in points], places)
    assert (written.name.strip(), len(points) > 20, gaps.max() < 1e-3) == (NAME, True, True)
    times = np.array([point.time.timestamp() for point in points])
    assert (times[found].tolist(), (np.diff(times) >= 0).all()) == (SECONDS, True)
    (mapped,) = json.loads(Path("out.geojson").read_text())["features"]
    # A line across the date line is cut there.
    parts = mapped["geometry"]["coordinates"] if places[0][0] > 179 else [mapped["geometry"]["coordinates"]]
    assert nearest(np.concatenate(parts), places)[1].max() < 1e-3
    assert mapped["properties"]["name"] == report()[0]["splines"][0]["name"] == NAME + "\x01"
    assert report()[0]["origin"] == {"latitude": places[0][1], "longitude": places[0][0]}
    assert smooth("out.geojson -o again.gpx --epsilon 0") == 0
    start, end = gpxpy.parse(Path("again.gpx").read_text(encoding="utf-8")).get_time_bounds()
    assert (end - start).total_seconds() == pytest.approx(50.5)


def test_lengths_go_to_degrees_only_with_an_origin_and_get_no_heights_that_they_lack(capsys):
    assert (smooth("in.csv -o out.geojson"), "give --origin" in capsys.readouterr().err) == (1, True)
    assert smooth("in.csv -o out.geojson --origin -35.5,149") == 0
    line = json.loads(Path("out.geojson").read_text())["features"][0]["geometry"]["coordinates"]
    assert line[0] == [149, -35.5]
    assert Geod(ellps="WGS84").inv(*line[0], *line[-1])[::2] == pytest.approx((45, 200**0.5), abs=1e-3)


def test_kept_numbers_run_along_the_curve_and_text_stays_on_its_row_as_text():
    Path("in.csv").write_text(
        "path,x,y,speed,=note,distance,code,time\n"
        '@road,0,0,-1,"=1+1",5,007,2024-05-17T10:00:00Z\n'
        '@road,10,0,,"a, ""b""\nc",5,008,2024-05-17T10:00:10Z\n'
        "@road,10,30,7,-2+3,5,009,2024-05-17T10:00:40Z\n"
    )
    assert smooth("in.csv -o out.csv --keep-columns") == 0
    table, distance = rows(), column("distance")
    assert list(table[0])[7:] == ["path", "speed", "'=note", "input distance", "code", "time"]
    assert column("speed") == pytest.approx(-1 + 8 * distance / distance[-1])
    assert [(row["vertex"], row["'=note"], row["code"], row["time"][11:19]) for row in table if row["'=note"]] == [
        ("0", "'=1+1", "007", "10:00:00"),
        ("1", 'a, "b"\nc', "008", "10:00:10"),
        ("2", "'-2+3", "009", "10:00:40"),
    ]
    assert ({row["path"] for row in table}, all(row["time"] for row in table)) == ({"'@road"}, True)
    assert smooth("out.csv -o again.csv") == 0


@pytest.mark.parametrize("options", ["", "--simplify 0.1", "--fit taut --step 0.5"])
def test_kept_numbers_follow_their_points_round_a_ring_and_along_other_paths(options):
    ring = [(5, 0), (10, 0), (10, 5), (10, 10), (0, 10), (0, 0), (5, 0)]
    lines = [f"1,{x},{y},{x},{n}" for n, (x, y) in enumerate(ring)] + ["2,20,0,20,0", "2,30,0,30,1"]
    Path("in.csv").write_text("\n".join(["id,x,y,copy,t", *lines]))
    assert smooth(f"in.csv -o out.csv --keep-columns --epsilon 0.02 {options}") == 0
    assert column("copy") == pytest.approx(column("x"), abs=0.1)
    times = column("t")[column("spline") == 0]
    assert (np.diff(times[~np.isnan(times)]) > 0).all()


def test_a_route_keeps_its_names_degrees_and_times_in_a_table():
    Path("in.gpx").write_text(gpx(track("Out") + track("Back", PLACES[::-1])))
    assert smooth("in.gpx -o out.csv --keep-columns --per-corner 1") == smooth("in.gpx -o out.obj") == 0
    assert [row["spline"] + row["path"] for row in rows()] == ["0Out"] * 3 + ["1Back"] * 3
    assert np.column_stack([column("longitude"), column("latitude"), column("z")]).tolist() == PLACES + PLACES[::-1]
    assert rows()[2]["time"] == "2024-05-17T10:00:50.500Z"
    assert [line for line in Path("out.obj").read_text().splitlines() if line[0] == "o"] == ["o Out", "o Back"]


@pytest.mark.parametrize("noise", [0.5, 3])
def test_the_gps_track_preset_gives_a_calm_path_near_the_true_one(noise):
    recorded, true = walk(noise)
    np.savetxt("in.csv", recorded, delimiter=",")
    assert smooth("in.csv -o out.csv --preset gps-track --report report.json") == 0
    points, (spline,) = np.column_stack([column(axis) for axis in "xyz"]), report()[0]["splines"]
    assert spline["length"] == pytest.approx(np.linalg.norm(np.diff(true, axis=0), axis=1).sum(), rel=0.08)
    assert np.linalg.norm(points[:, None] - true, axis=2).min(axis=1).max() < 5 + 4 * noise
    assert spline["tightest_radius"] >= 5
    assert smooth("in.csv -o out.csv --preset gps-track --epsilon 0.5 --simplify 20 --report report.json") == 0
    assert [report()[0]["splines"][0]["settings"][name] for name in ("fit", "epsilon", "simplify")] == ["taut", 0.5, 20]


@pytest.mark.parametrize("line", ["-", "- -o -", "in.csv -o -"])
def test_a_pipe_carries_the_table_and_nothing_else(line, monkeypatch, capsys):
    Path("in.csv").write_text(text := "0,0\n10,0\n\n10,10\n0,10\n")
    assert smooth("in.csv -o out.csv") == 0
    capsys.readouterr()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    assert smooth(line) == 0
    said = capsys.readouterr()
    assert (said.out, names(".")) == (Path("out.csv").read_text(), ["in.csv", "out.csv"])
    assert [each.split(": ")[:2] for each in said.err.splitlines()][2] == [line.split()[0], "warning"]
    assert said.err.startswith(f"{line.split()[0]} -> -: 1 spline")


def test_a_pipe_carries_a_route_or_fails_with_nothing_and_its_reader_may_leave():
    command = [sys.executable, "-m", "dirmoll_addon", "smooth", "-"]
    done = subprocess.run([*command, "--format", "geojson"], input=FILES["a.kmz"], capture_output=True, check=True)
    assert json.loads(done.stdout)["features"][0]["properties"]["name"] == "Süd"
    failed = subprocess.run(command, input=TABLE + "1,?\n", capture_output=True, text=True)
    assert (failed.returncode, failed.stdout, failed.stderr[:16]) == (1, "", "-: error: line 5")
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        process.stdout.close()
        assert (len(process.communicate(TABLE)[1].splitlines()), process.returncode) == (2, 0)


def test_a_tilde_is_the_home_folder(monkeypatch):
    Path("home").mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(Path("home").absolute()))
    assert smooth("in.csv -o ~/out.csv --report ~/report.json") == smooth("~/out.csv -o ~/more/") == 0
    assert (names("."), names("home")) == (["home", "in.csv"], ["more", "out.csv", "report.json"])


def test_a_folder_of_tables_still_works_beside_other_files_and_counts_them(capsys):
    for name, text in {"notes.md": "Hello", "package.json": '{"name": "x"}', "cut.json": "{", "fake.xlsx": "x"}.items():
        Path(name).write_text(text)
    workbook("budget.xlsx", Costs=[[2023, 5], [2024, 7]])
    workbook("in.xlsx", Sheet=[["x", "y"], [0, 0], [1, 1]])
    assert smooth(". -o out/") == 0
    said = capsys.readouterr().out
    assert "1 input: 1 done; 6 other files left out (.json, .md, .xlsx)" in said
    assert "left out: budget.xlsx: no sheet has columns named x and y" in said
    Path("in.xlsx").rename("book.xlsx")
    Path("map.json").write_text(FILES["a.geojson"])
    assert [smooth(f". {how}") for how in ("-o out/", "-o out/one.csv", "--in-place")] == [0, 0, 0]
    assert (names("out"), Path("map.json").read_text()) == (
        ["book.csv", "in.csv", "map.csv", "one.csv"],
        FILES["a.geojson"],
    )
    assert smooth("package.json -o out/") == 1


def test_a_route_that_is_overwritten_is_kept():
    Path("in.gpx").write_text(FILES["a.gpx"])
    assert smooth("in.gpx --in-place") == 0
    assert Path("in.gpx.original").read_text() == FILES["a.gpx"] != Path("in.gpx").read_text()


def test_without_arguments_there_is_help(capsys):
    assert (main([]), "dirmoll smooth waypoints.csv -o" in capsys.readouterr().err) == (2, True)


def run_round_a_block():
    """With a metre of noise, and a stop of five minutes on the first straight."""
    steps = np.repeat([[3, 0], [0, 0], [3, 0], [0, 3], [-3, 0]], [100, 300, 100, 60, 150], axis=0)
    true = np.cumsum(steps, axis=0)
    recorded = true + np.random.default_rng(0).normal(0, 1, true.shape)
    np.savetxt("in.csv", np.column_stack([recorded, range(len(true))]), delimiter=",", header="x,y,t")
    return true


@pytest.mark.parametrize(("option", "radius"), [("", 5), ("--min-radius 10", 10), ("--max-deviation 12", 4)])
def test_the_gps_track_preset_stays_in_the_street_and_keeps_both_limits(option, radius):
    true = run_round_a_block()
    assert smooth(f"in.csv -o out.csv --preset gps-track --step 5 --report report.json {option}") == 0
    off = np.hypot(column("x")[:, None] - true[:, 0], column("y")[:, None] - true[:, 1]).min(axis=1)
    assert (np.median(off) < 2.5, off.max() < 10) == (True, True)
    assert report()[0]["splines"][0]["tightest_radius"] >= radius


def test_a_stop_on_a_straight_keeps_its_time():
    true = run_round_a_block()
    assert smooth("in.csv -o out.gpx --preset gps-track --origin 0,0") == 0
    points = gpxpy.parse(Path("out.gpx").read_text()).tracks[0].segments[0].points
    times, east = np.array([(point.time.timestamp(), 111_319.5 * point.longitude) for point in points]).T
    assert np.interp(range(len(true)), times, east) == pytest.approx(true[:, 0], abs=10)
    assert (np.diff(times) >= 0).all()


@pytest.mark.parametrize(("name", "first", "last", "turn"), [("Heading", 350, 10, 360), ("yaw", 3.1, -3.1, 2 * np.pi)])
def test_a_direction_turns_the_short_way(name, first, last, turn):
    Path("in.csv").write_text(f"x,y,{name},other\n0,0,{first},{first}\n8,0,{last},{last}\n")
    assert smooth("in.csv -o out.csv --keep-columns --step 1") == 0
    assert np.unwrap(column(name), period=turn) == pytest.approx(np.linspace(first, last + turn, 9))
    assert (column(name)[-1], column(name).max() < turn) == (last, True)
    assert column("other") == pytest.approx(np.linspace(first, last, 9))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no /dev")
def test_a_shells_names_for_pipes_work(monkeypatch, capsys):
    assert smooth("in.csv -o out.csv") == 0
    capsys.readouterr()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode())))
    assert (smooth("/dev/stdin -o /dev/stdout"), capsys.readouterr().out) == (0, Path("out.csv").read_text())
    reader, writer = os.pipe()
    with os.fdopen(reader), os.fdopen(writer, "w") as file:
        file.write(TABLE)
        file.close()
        assert (smooth(f"/dev/fd/{reader}"), capsys.readouterr().out) == (0, Path("out.csv").read_text())


def test_a_table_with_both_metres_and_degrees_goes_to_a_route_by_its_degrees():
    Path("both.csv").write_text("x,y,lat,lon\n500,0,48,11\n500,100,48.0009,11\n600,100,48.0009,11.0013\n")
    assert smooth("both.csv -o out.gpx") == 0
    last = gpxpy.parse(Path("out.gpx").read_text()).tracks[0].segments[0].points[-1]
    assert (last.latitude, last.longitude) == pytest.approx((48.0009, 11.0013), abs=1e-8)


def test_texts_that_share_a_row_are_all_kept():
    Path("in.csv").write_text("x,y,note\n0,0,start\n10,0,arrive\n10,0,=leave\n10,0,arrive\n10,10,end\n")
    assert smooth("in.csv -o out.csv --keep-columns") == 0
    assert [row["note"] for row in rows() if row["note"]] == ["start", "arrive; =leave", "end"]


def test_a_row_that_left_vertices_share_has_the_number_of_the_nearest():
    points = np.array([(0, 0), (50, 0), (51, 1), (50, 2), (0, 30)])
    Path("in.csv").write_text("x,y,k,note\n" + "".join(f"{x},{y},{k},n{k}\n" for k, (x, y) in enumerate(points)))
    assert smooth("in.csv -o out.csv --keep-columns --min-radius 10 --relax --step 40") == 0
    noted = [row for row in rows() if row["note"]]
    assert "; ".join(row["note"] for row in noted) == "n0; n1; n2; n3; n4"
    assert len(noted) < len(points)
    for row in noted:
        sharing = [int(note[1:]) for note in row["note"].split("; ")]
        nearest = min(sharing, key=lambda k: np.hypot(*points[k] - (float(row["x"]), float(row["y"]))))
        assert int(row["vertex"]) == float(row["k"]) == nearest


def test_a_clock_without_dates_runs_on_past_midnight():
    Path("in.csv").write_text("time,lat,lon\n23:59:50,48,11\n00:00:00,48.001,11\n00:00:10,48.001,11.001\n")
    assert smooth("in.csv -o out.gpx") == 0
    assert gpxpy.parse(Path("out.gpx").read_text()).get_duration() == 20


def test_a_file_that_is_redirected_to_standard_input_is_not_overwritten():
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    with Path("in.csv").open() as file:
        command = [sys.executable, "-m", "dirmoll_addon", "smooth", "-", "-o", "in.csv"]
        done = subprocess.run(command, stdin=file, env=environment, capture_output=True, text=True)
    assert (done.returncode, "is the input too" in done.stderr, Path("in.csv").read_text()) == (2, True, TABLE)


def test_a_relaxed_ring_ends_on_the_time_of_its_last_point():
    corners = [(0, 0), (30, 5), (70, -4), (90, 25), (60, 18), (1, -2.4), (2.4, -1.4), (0, 0)]
    Path("in.csv").write_text("t,x,y\n" + "".join(f"{10 * k},{x},{y}\n" for k, (x, y) in enumerate(corners)))
    for radius in (8, 9, 10, 11, 12):
        assert smooth(f"in.csv -o out.csv --keep-columns --min-radius {radius} --relax") == 0
        assert column("t")[-1] == 70
