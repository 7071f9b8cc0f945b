"""The command without Blender."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from command import TABLE

from dirmoll_addon import mollify
from dirmoll_addon.cli import main

FAR = np.add([(0, 0, 0), (10, 0, 0), (10, 10, 0)], (512345.678, 5412345.678, 0))


def smooth(line):
    return main(["smooth", *line.split()])


def rows(name="out.csv"):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


def column(name):
    return np.array([float(row[name]) for row in rows()])


def report():
    return json.loads(Path("report.json").read_text(), parse_constant=pytest.fail)


def test_the_table_is_the_librarys_curve_in_double_precision():
    np.savetxt("in.csv", FAR, delimiter=",")
    assert smooth("in.csv -o out.csv --epsilon 0.3 --per-corner 9") == 0
    curve = mollify(FAR, epsilon=0.3)
    samples = curve.sample(per_corner=9)
    assert list(rows()[0]) == ["spline", "x", "y", "z", "distance", "curvature", "vertex"]
    assert np.array_equal(np.column_stack([column(axis) for axis in "xyz"]), samples.points)
    assert np.array_equal(column("curvature"), samples.curvature)
    assert column("distance")[[0, 5, -1]] == pytest.approx([0, curve.length / 2, curve.length])
    assert [row["vertex"] for row in rows()] == ["0", "", "", "", "", "1", "", "", "", "", "2"]


def test_a_closed_path_ends_where_it_began_and_obj_has_a_line_for_each_path():
    Path("in.csv").write_text("id,x,y\n1,0,0\n1,1,0\n1,1,1\n1,0,0\n2,5,5\n2,6,5\n")
    assert smooth("in.csv -o out.csv --per-corner 1") == smooth("in.csv -o out.obj --per-corner 1") == 0
    assert [row["spline"] + row["vertex"] for row in rows()] == ["00", "01", "02", "0", "10", "11"]
    assert column("x").tolist() == [0, 1, 1, 0, 5, 6]
    assert Path("out.obj").read_text().splitlines()[-3:] == ["v 6.0 5.0 0.0", "l 1 2 3 1", "l 4 5"]


def test_a_limit_that_is_not_met_exits_with_3_and_is_named_and_reported(capsys):
    Path("in.csv").write_text("id,x,y\n1,0,0\n1,9,0\n2,0,0\n2,5,0\n2,2,0\n2,2,1\n")
    assert smooth("in.csv -o out.csv --min-radius 5 --report report.json") == 3
    assert "not met at vertex 1 of spline 1, vertex 2 of spline 1" in capsys.readouterr().err
    (entry,) = report()["inputs"]
    straight, bent = entry["splines"]
    assert (report()["version"], entry["status"], straight["settings"]["min_radius"]) == (1, "limit not met", 5)
    assert (straight["length"], straight["bound"], straight["tightest_radius"], straight["violations"]) == (
        9,
        0,
        None,
        [],
    )
    assert (bent["bound"], bent["tightest_radius"], bent["violations"]) == (None, 0, [1, 2])
    assert "doubles back" in bent["warnings"][0]


def test_a_bad_file_does_not_stop_the_batch_and_a_rerun_can_skip_what_is_done(capsys):
    Path("bad.csv").write_text(TABLE + "1,?\n")
    Path("notes.md").write_text("Not an input.")
    assert smooth(". missing.csv -o out --report report.json") == 1
    assert [entry["status"] for entry in report()["inputs"]] == ["failed", "done", "failed"]
    said = capsys.readouterr()
    assert "bad.csv: error: line 5, column 2 (y): '?' is not a number" in said.err
    assert "failed: missing.csv" in said.out
    Path("out/in.csv").write_text("kept")
    Path("bad.csv").write_text(TABLE)
    assert smooth("*.csv -o out --skip-existing") == 0
    assert (Path("out/in.csv").read_text(), len(rows("out/bad.csv")) > 3) == ("kept", True)


def test_a_recursive_pattern_does_not_pick_up_its_own_outputs():
    assert [smooth("**/*.csv -o out/ --skip-existing") for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("in.csv", "say where the result goes"),
        ("in.csv -o in.csv", "add --in-place"),
        ("in.csv -o .", "add --in-place"),
        ("in.csv -o link.csv", "would be overwritten"),
        ("in.csv -o out.csv --report in.csv", "would be overwritten"),
        ("in.csv -o out.csv --report in.csv.original", "never overwritten"),
        ("caf\u00e9.csv cafe\u0301.csv -o out", "would both be written to"),
        ("in.csv in.txt -o out", "would both be written to"),
        ("in.csv in.txt -o out.csv", "-o must be a folder"),
        (f"in.csv -o {'x' * 300}.csv", "a file name cannot be used"),
        ("in.csv -o out.fbx", "must be a .blend, .csv, .obj, .svg, .gpx or .geojson"),
        ("in.txt --in-place", "--in-place cannot write"),
        ("in.csv -o out.csv --preview out.jpg", "must be a .png"),
        ("in.csv -o out.csv --min-radius -1", "min_radius must be"),
        ("in.csv -o out.csv --max-deviation nan", "max_deviation must be"),
        ("in.csv -o out.csv --epsilon 1.5", "epsilon must be below 1"),
        ("in.csv -o out.csv --step 1 --per-corner 3", "only one of"),
        ("in.csv -o out.csv --fly-through", "needs .blend output"),
        ("in.csv -o out.blend --bank 1", "needs --fly-through"),
        (
            "in.csv -o out.blend --fly-through --frame-end 1000002",
            "--frame-end must be from 0 to 1,000,000, not 1,000,002",
        ),
        ("in.csv -o out.obj --keep-columns", "needs .csv output"),
        ("in.csv -o out.gpx --origin 91,0", "--origin: the latitude 91 is not"),
        ("in.csv -o out.gpx --origin Munich", "--origin: give a latitude and a longitude"),
        ("in.csv -o out.csv --encoding morse", "not a known encoding"),
        ("in.csv -o out.csv --split-by id --no-split", "only one of"),
        ("in.csv -o out.csv --preset gps-track --kernel round", "taut"),
        ("in.csv -o - --format blend", "cannot be written to standard output"),
        ("in.csv in.txt -o -", "must be a folder, not the file -\n"),
        ("in.csv -o out.csv --report -", "only the result can go to standard output"),
        ("- --in-place", "does not go with -"),
        ("in.csv -o out.csv --radius 2", "unrecognized"),
    ],
)
def test_wrong_usage_exits_with_2_and_writes_nothing(line, message, capsys):
    Path("in.txt").write_text(TABLE)
    Path("link.csv").symlink_to("in.csv")
    assert smooth(line) == 2
    assert message in capsys.readouterr().err
    assert sorted(file.name for file in Path().iterdir()) == ["in.csv", "in.txt", "link.csv"]
    assert Path("in.csv").read_text() == TABLE


def test_blender_is_not_even_imported(request):
    code = "import sys; from dirmoll_addon.cli import main; sys.exit(main(sys.argv[1:]) or 'bpy' in sys.modules)"
    arguments = ["smooth", str(Path("in.csv").resolve()), "-o", str(Path("out.csv").resolve())]
    subprocess.run([sys.executable, "-c", code, *arguments], cwd=request.config.rootpath, check=True)
    assert len(rows()) > 3
