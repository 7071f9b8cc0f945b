"""The command's --apply."""

from pathlib import Path

import bpy
import pytest
import stage
from command import load, smooth
from stage import PATH, L, curve, is_smooth

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")


def test_the_objects_themselves_become_smooth_or_the_file_fails_whole():
    curve(PATH, kind="BEZIER").data.splines[0].bezier_points[1].handle_left = (3, 3, 0)
    stage.mollified(curve(L, name="Known"), epsilon=0.7)
    stage.edit(stage.mesh(L, [(0, 1), (1, 2)]), 1)
    stage.saved(Path("good.blend").absolute())
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.object.shape_key_add()
    stage.saved(Path("keyed.blend").absolute())
    done = smooth("good.blend keyed.blend in.csv -o out --format blend --apply --objects '*'")
    assert done.returncode == 1
    assert "keyed.blend: error: 'Mesh': it has shape keys" in done.stderr
    assert "Follow Handles" in done.stdout + done.stderr
    assert not Path("out/keyed.blend").exists()
    objects = load("out/good.blend")
    assert objects.keys() == ["Curve", "Known", "Mesh"]
    assert (len(bpy.data.materials), objects["Known"].hide_render) == (0, False)
    assert stage.values(objects["Mesh"].data.vertices, "co") == pytest.approx(mollify(L).sample().points, abs=1e-5)
    assert is_smooth(objects["Curve"], PATH)
    assert is_smooth(objects["Known"], L, epsilon=0.7)
    assert load("out/in.blend").keys() == ["in"]
    assert is_smooth(bpy.context.object, L)


def test_applying_in_place_keeps_the_original():
    curve(L)
    before = stage.saved(Path("shot.blend").absolute()).read_bytes()
    assert "because --apply has replaced" in smooth("shot.blend --in-place --apply").stderr
    assert Path("shot.blend.original").read_bytes() == before


def test_an_option_for_the_result_is_wrong_usage(addon, capfd):
    assert addon("cli").main(["smooth", "in.csv", "-o", "out.blend", "--apply", "--show-comb"]) == 2
    assert "--show-comb is for a result" in capfd.readouterr().err
