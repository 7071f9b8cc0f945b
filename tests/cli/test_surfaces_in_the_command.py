"""The command's --surface."""

import json
from pathlib import Path

import bpy
import grids
import numpy as np
import pytest
import stage
from command import load, names, smooth

from dirmoll_addon import mollify_surface
from dirmoll_addon.cli import main

pytestmark = pytest.mark.usefixtures("addon")
GRID = grids.terrain()
ROUND = {"epsilon": 0.99, "kernel": "round", "spacing": "uniform"}
FACES = "".join(f"f {' '.join(str(index + 1) for index in face)}\n" for face in grids.faces_of(4, 5))
OBJ = "o Land\n" + "".join(f"v {x!r} {y!r} {z!r}\n" for x, y, z in GRID.reshape(-1, 3).tolist()) + FACES


def vertices_in(path):
    return np.array([line.split()[1:] for line in Path(path).read_text().splitlines() if line[:2] == "v "], float)


def test_grids_and_sections_become_faces_and_any_other_mesh_is_told_why_not():
    Path("land.obj").write_text(OBJ)
    Path("roof.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    rows = [f"{section},{x},{y},{z}\n" for section, points in enumerate(GRID.tolist()) for x, y, z in points]
    Path("loft.csv").write_text("spline,x,y,z\n" + "".join(rows))
    done = smooth("land.obj loft.csv roof.obj -o out --format obj --surface --per-cell 2 --report report.json")
    assert (done.returncode, names("out")) == (1, ["land.obj", "loft.obj"])
    assert "face 0" in done.stderr
    for name in ("land", "loft"):
        expected = mollify_surface(GRID, **ROUND).sample(per_cell=2).points
        assert grids.are_the_same_points(vertices_in(f"out/{name}.obj"), expected)
        assert Path(f"out/{name}.obj").read_text().count("\nf ") == 6 * 8
    entry = json.loads(Path("report.json").read_text())["inputs"][0]
    assert (entry["splines"], sorted(entry["surfaces"][0]["grid"]), entry["surfaces"][0]["points"]) == ([], [4, 5], 63)


def test_in_place_a_blend_gets_one_surface_for_each_grid_and_an_obj_keeps_its_original():
    grids.mesh().name = "Land"
    bpy.ops.mesh.primitive_plane_add()
    bpy.ops.mesh.primitive_cube_add()
    stage.saved(Path("new.blend").absolute())
    grids.surfaced(bpy.data.objects["Land"], epsilon=0.5)
    bpy.ops.mesh.primitive_torus_add()
    stage.saved(Path("known.blend").absolute())
    Path("land.obj").write_text(OBJ)
    assert smooth("new.blend known.blend land.obj --in-place --surface --per-cell 2").returncode == 0
    assert Path("land.obj.original").read_text() == OBJ
    for name, settings in (("new.blend", ROUND), ("known.blend", {"epsilon": 0.5})):
        objects = load(name)
        assert [obj.name for obj in objects if "Smooth" in obj.name] == ["Land Smooth"]
        assert grids.is_smooth(objects["Land Smooth"], GRID, **settings)
        assert np.array_equal(grids.vertices(objects["Land"]), GRID.reshape(-1, 3))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o out.obj --surface --min-radius 1", "--min-radius is for curves"),
        ("-o out.obj --surface --preview out.png", "--preview is for curves"),
        ("-o out.obj --surface --epsilon 2", "epsilon"),
        ("-o out.obj --surface --per-cell 0", "--per-cell"),
        ("-o out.csv --surface", ".blend or .obj"),
        ("-o out.obj --per-cell 2", "needs --surface"),
    ],
)
def test_an_option_that_cannot_apply_is_wrong_usage(capfd, options, cause):
    assert main(["smooth", "in.csv", *options.split()]) == 2
    assert cause in capfd.readouterr().err
