"""The command with Blender, by every way in that this Blender offers."""

import json
import signal
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import bpy
import numpy as np
import pytest
import stage
from command import BLENDER, TABLE, WAYS, load, names, smooth
from stage import PATH, L, curve, points

from dirmoll_addon import mollify
from dirmoll_addon.cli.options import FLIGHT
from dirmoll_addon.scene.fly_through.stored import RigSettings

pytestmark = pytest.mark.usefixtures("addon")


@pytest.mark.parametrize("way", WAYS)
def test_every_way_in_does_the_job_and_has_the_same_exit_statuses(way):
    Path("bad.blend").write_text("not a blend file")
    assert smooth("in.csv -o out.blend --min-radius 50", way).returncode == 3
    assert load("out.blend")["in Smooth"].dirmoll.violation_count == 1
    assert smooth("in.csv", way).returncode == 2
    failed = smooth("bad.blend in.csv -o done --format blend --jobs 2", way)
    assert (failed.returncode, names("done")) == (1, ["in.blend"])
    assert "bad.blend: error: Blender cannot open it" in failed.stderr
    assert smooth("out.blend -o out.csv --min-radius 0", way).returncode == 0


def test_the_main_job_leaves_a_blend_with_a_camera_and_a_picture():
    Path("in.csv").write_text("x,y\n512345.678,5412345.678\n512355.678,5412345.678\n512355.678,5412355.678\n")
    assert (
        smooth("in.csv -o out.blend --preview 'out #1.png' --fly-through --frame-end 40 --render-colors").returncode
        == 0
    )
    objects = load("out.blend")
    result, source = objects["in Smooth"], objects["in"]
    expected = mollify(np.add(L, (512345.678, 5412345.678, 0))).sample().points
    assert points(result) + np.array(source.location, dtype=float) == pytest.approx(expected, abs=1e-5, rel=0)
    assert (bpy.context.scene.camera.dirmoll_rig.frame_end, result.modifiers["Dirmoll Colours"].show_render) == (
        40,
        True,
    )
    picture = np.array(bpy.data.images.load(str(Path("out #1.png").resolve())).pixels).reshape(800, 1280, 4)[:, :1020]
    rows, columns = np.nonzero((picture[..., 2] > 0.7) & (picture[..., 0] < 0.4))
    assert 20 < rows.min() < 80 < 680 < rows.max() < 750
    assert 100 < columns.min() < columns.max() < 950
    assert ((picture[..., 0] > 0.9) & (picture[..., 2] < 0.4)).any()


def test_every_setting_of_a_fly_through_is_an_option():
    assert {field.name for field in fields(RigSettings)} <= FLIGHT.keys()
    Path("in.csv").write_text("x,y\n0,0\n0,9\n")
    assert smooth("in.csv -o out.blend --fly-through --forward-axis=-x").returncode == 0
    load("out.blend")
    assert -np.array(bpy.context.scene.camera.matrix_world)[:3, 0] == pytest.approx((0, 1, 0), abs=1e-6)


def test_a_blend_is_updated_in_place_keeps_all_else_and_runs_no_script():
    roads = bpy.data.collections.new("Roads")
    bpy.context.scene.collection.children.link(roads)
    roads.objects.link(curve(PATH, name="Road"))
    curve(L, name="Path [1]"), curve(L, name="Path 2"), curve(name="Empty"), stage.mesh(L, [], [(0, 1, 2)])
    script = bpy.data.texts.new("payload.py")
    script.write(f"open({str(Path('ran').resolve())!r}, 'w')")
    script.use_module = script.use_fake_user = True
    stage.saved(Path("scene.blend").resolve())

    def results():
        return {
            obj.dirmoll.source.name: round(obj.dirmoll.epsilon, 3) for obj in load("scene.blend") if obj.dirmoll.version
        }

    assert smooth("scene.blend --in-place --collection Roads --epsilon 0.2 --fly-through").returncode == 0
    assert results() == {"Road": 0.2}
    assert smooth("scene.blend --in-place --objects 'Path [1]' --objects 'R*' --fly-through").returncode == 0
    assert results() == {"Road": 0.2, "Path [1]": 0.4}
    assert "Skipped 'Empty'" in smooth("scene.blend --in-place --epsilon 0.3").stderr
    assert results() == {"Road": 0.3, "Path [1]": 0.3, "Path 2": 0.3}
    assert (len(bpy.data.objects), len(bpy.data.cameras), bpy.data.texts.keys()) == (13, 2, ["payload.py"])
    assert names(".") == ["in.csv", "scene.blend"]


def test_obj_svg_and_blend_come_out_in_world_coordinates():
    Path("lines.obj").write_text("v 0 0 1\nv 4 0 1\nv 4 4 1\nl 3 2\nl 1 2\n")
    Path("ring.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"><polyline points="0,0 9,0 9,9 0,0"/></svg>')
    Path("torn.svg").write_text("<svg")
    source = curve(PATH)
    source.location, source.rotation_euler, source.scale = (1, 2, 3), (0, 0, 1), (2, 1, 1)
    expected = stage.in_world(source)
    stage.saved(Path("moved.blend").resolve())
    done = smooth("lines.obj ring.svg torn.svg moved.blend -o out --format csv --per-corner 1 --report report.json")
    assert "torn.svg: error: line 1: it is not valid XML" in done.stderr
    tables = {
        name: np.loadtxt(f"out/{name}.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3)) for name in ("lines", "moved")
    }
    assert tables["lines"].tolist() == [[0, 0, 1], [4, 0, 1], [4, 4, 1]]
    assert tables["moved"] == pytest.approx(expected, abs=1e-5)
    assert json.loads(Path("report.json").read_text())["inputs"][1]["splines"][0]["cyclic"]


@pytest.mark.skipif(bool(BLENDER), reason="it needs a Python to wrap the worker in")
def test_a_crash_while_saving_costs_one_file_and_leaves_its_old_output_whole(capfd):
    from dirmoll_addon.cli import main

    crashing_worker = (
        "import bpy, os, sys; from dirmoll_addon.cli import run;"
        "bpy.app.handlers.save_post.append(bpy.app.handlers.persistent("
        "lambda *_: 'crash' in bpy.data.objects and os.kill(os.getpid(), 9))); run()"
    )
    Path("crash.csv").write_text(TABLE)
    Path("out").mkdir()
    Path("out/crash.blend").write_text("old")
    arguments = ["smooth", "crash.csv", "in.csv", "-o", "out", "--format", "blend"]
    assert main(arguments, [sys.executable, "-c", crashing_worker]) == 1
    assert "crash.csv: error: Blender crashed on it" in capfd.readouterr().err
    assert (names("out"), Path("out/crash.blend").read_text()) == (["crash.blend", "in.blend"], "old")


@pytest.mark.parametrize("how", ["disabled", "excluded"])
def test_a_hidden_curve_keeps_its_transform_and_stays_hidden(how):
    source, collection = curve(L), bpy.data.collections.new("Hidden")
    bpy.context.scene.collection.children.link(collection)
    collection.objects.link(source)
    bpy.context.scene.collection.objects.unlink(source)
    source.scale, source.hide_viewport = (0.1, 0.1, 0.1), how == "disabled"
    bpy.context.view_layer.layer_collection.children[0].exclude = how == "excluded"
    stage.saved(Path("scene.blend").resolve())
    assert smooth("scene.blend --in-place --min-radius 1").returncode == 3
    assert (load("scene.blend")["Curve"].visible_get(), bpy.data.collections.keys()) == (False, ["Hidden"])


@pytest.mark.parametrize("kind", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("way", WAYS)
def test_an_interruption_stops_the_batch_and_leaves_no_draft(way, kind):
    for number in range(300):
        Path(f"{number}.csv").write_text(TABLE)
    command = [*WAYS[way], "smooth", ".", "-o", "out", "--format", "blend", "--report", "out/report.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if " -> " in line)
        process.send_signal(kind)
        process.communicate()
    assert process.returncode == 130
    assert 0 < len(names("out")) < 300
    assert all(name.endswith(".blend") and not name.startswith(".") for name in names("out"))


def test_import_and_export_in_the_file_menu():
    Path("bad.csv").write_text("1,2,3,4\n5,6,7,8\n")
    with pytest.raises(RuntimeError, match=r"bad\.csv: it has 4 columns .* Give Columns"):
        bpy.ops.dirmoll.import_table(directory=str(Path.cwd()), files=[{"name": "in.csv"}, {"name": "bad.csv"}])
    bpy.context.scene.dirmoll.step = 1e-9
    with pytest.raises(RuntimeError, match=r"in\.csv: .* samples"):
        bpy.ops.dirmoll.import_table(filepath=str(Path("in.csv").resolve()))
    assert (len(bpy.data.objects), len(bpy.data.curves)) == (0, 0)
    bpy.context.scene.dirmoll.step = 0
    bpy.ops.dirmoll.import_table(filepath=str(Path("in.csv").resolve()))
    bpy.ops.dirmoll.export_table(filepath=str(Path("out.csv").resolve()))
    assert np.loadtxt("out.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3)) == pytest.approx(
        mollify(L).sample().points
    )
