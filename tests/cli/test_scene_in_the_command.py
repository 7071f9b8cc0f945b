"""The command's obstacles and ground, from a .blend or from a mesh file."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
import stage
from command import load, smooth
from flats import Boxes

pytestmark = pytest.mark.usefixtures("addon")
PILLAR = np.array([[(4.5, -0.4, -9), (5.5, 0.6, 9)]])


def spline_of(report):
    return json.loads(Path(report).read_text())["inputs"][0]["splines"][0]


def test_a_collision_with_a_mesh_file_is_exit_status_3_and_a_detour_mends_it():
    stage.boxes(PILLAR)
    bpy.ops.wm.obj_export(filepath=str(Path("set.obj").absolute()), forward_axis="Y", up_axis="Z")
    line = "in.csv -o out.csv --obstacles set.obj --clearance 0.3 --report report.json"
    done = smooth(line)
    assert (done.returncode, "vertex 0 is blocked. Try --detour" in done.stderr) == (3, True)
    spline = spline_of("report.json")
    assert (spline["blocked"], spline["remedies"], len(spline["collisions"]) > 0) == ([0], {"detour": True}, True)
    done = smooth(f"{line} --detour")
    rows, spline = np.genfromtxt("out.csv", delimiter=",", names=True), spline_of("report.json")
    found = Boxes(PILLAR)(stage.finely(np.column_stack([rows[axis] for axis in "xyz"]))).min()
    assert (done.returncode, spline["collisions"], spline["detours"], "clear by 0." in done.stdout) == (
        0,
        [],
        [0],
        True,
    )
    assert 0.3 <= spline["clearance"] <= found + 1e-3


def test_a_blend_keeps_clear_of_its_collection_or_takes_a_mesh_file_in_once():
    stage.boxes(PILLAR)
    bpy.ops.export_scene.gltf(filepath=str(Path("pillar.glb").absolute()))
    stage.gathered("Set")
    stage.curve(stage.L)
    stage.saved(Path("in.blend").absolute())
    for obstacles in ("Set", "pillar.glb", "pillar.glb"):
        assert smooth(f"in.blend --in-place --obstacles {obstacles} --clearance 0.3 --detour").returncode == 0
        result = load("in.blend")["Curve Smooth"]
        assert Boxes(PILLAR)(stage.finely(stage.in_world(result))).min() >= 0.3
    assert (result.dirmoll.obstacles.name, sorted(bpy.data.collections.keys())) == ("pillar", ["Set", "pillar"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--detour", "--detour needs --clearance"),
        ("--clearance 1", "give --obstacles a mesh file"),
        ("--clearance 1 --obstacles none.stl", "--obstacles none.stl: it cannot be read"),
        ("--ground Hills", "give --ground a mesh file"),
        ("--keep-heights --fit edges", "taut"),
        ("--end-direction 1", "two or three numbers"),
        ("--clearance=-1 --obstacles Set", "clearance must be"),
    ],
)
def test_wrong_usage_is_told(options, message):
    done = smooth(f"in.csv -o out.csv {options}")
    assert (done.returncode, message in done.stderr) == (2, True)


def test_a_table_is_laid_on_a_mesh_file_and_sets_out_as_it_is_told():
    stage.mesh([(-30, -30, -3), (40, -30, 4), (40, 40, 4), (-30, 40, -3)], [], [(0, 1, 2, 3)])
    bpy.ops.wm.stl_export(filepath=str(Path("slope.stl").absolute()))
    done = smooth("in.csv -o out.csv --ground slope.stl --ground-offset 2 --start-direction -1,1 --report report.json")
    rows, spline = np.genfromtxt("out.csv", delimiter=",", names=True), spline_of("report.json")
    assert (done.returncode, "cut up to" in done.stdout, spline["bridged"]) == (0, True, [])
    assert rows["z"] == pytest.approx(rows["x"] / 10 + 2, abs=max(spline["cut"], spline["fill"]) + 1e-3)
    assert (rows["x"][1] - rows["x"][0]) / (rows["y"][1] - rows["y"][0]) == pytest.approx(-1, abs=0.06)
