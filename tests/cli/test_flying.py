"""Directing a move from the command."""

import csv
import re
from pathlib import Path

import bpy
import numpy as np
import pytest
import stage
from command import load, smooth
from stage import PATH, curve

from dirmoll_addon.cli import main

pytestmark = pytest.mark.usefixtures("addon")


def pose(obj, frame):
    bpy.context.scene.frame_set(frame)
    return obj.matrix_world.translation[:], np.array(obj.matrix_world.to_quaternion())


def test_a_time_column_pins_the_points_and_the_table_is_the_baked_move():
    Path("=timed.csv").write_text("t,x,y\n10,0,0\n12,10,0\n,10,10\n16,20,10\n18,20,10\n20,30,0\n20,30,-1\n22,30,-9\n")
    Path("back.csv").write_text("t,x,y\n0,0,0\n5,10,0\n3,10,10\n")
    options = "--fly-through --times --time-lapse 2 --fps 30 --keys editable --max-turn-rate 200 --move moves"
    done = smooth(f"=timed.csv back.csv in.csv -o out --format blend {options}")
    assert done.returncode == 1
    assert re.search(r"back.csv: error: .*out of order.*waypoint 2", done.stderr)
    assert "in.csv: error: it has no times" in done.stderr
    assert [path.name for path in Path("moves").iterdir()] == ["=timed.csv"]
    rows = {int(row["frame"]): row for row in csv.DictReader(Path("moves/=timed.csv").read_text().splitlines())}
    assert (min(rows), max(rows), rows[1]["object"]) == (1, 181, "'=timed Smooth Camera")
    camera = load("out/=timed.blend")["=timed Smooth Camera"]
    assert (camera.rotation_mode, camera.dirmoll_rig.max_turn_rate) == ("XYZ", pytest.approx(np.radians(200)))
    for frame, place in ((31, (10, 0, 0)), (91, (20, 10, 0)), (105, (20, 10, 0)), (151, (30, 0, 0))):
        position, rotation = pose(camera, frame)
        row = [float(rows[frame][name]) for name in ("time", "x", "y", "z", "qw", "qx", "qy", "qz")]
        assert row[:4] == pytest.approx([(frame - 1) / 30, *place], abs=1e-6)
        assert (position, abs(rotation @ row[4:])) == (pytest.approx(place, abs=1e-4), pytest.approx(1, abs=1e-4))


def test_an_object_of_the_users_flies_and_keeps_its_keys_unless_asked():
    curve(PATH)
    bpy.ops.object.empty_add(rotation=(0, 0, 1))
    bpy.context.object.keyframe_insert("location")
    stage.saved(Path("shot.blend").absolute())
    line = "shot.blend -o out.blend --fly-through --fly-object Empty --frame-end 40"
    assert "--replace-keys" in smooth(line).stderr
    assert not Path("out.blend").exists()
    assert smooth(f"{line} --replace-keys --gaze own --move move.csv").returncode == 0
    position, rotation = pose(load("out.blend")["Empty"], 40)
    assert (position, rotation) == (pytest.approx(PATH[-1]), pytest.approx((np.cos(0.5), 0, 0, np.sin(0.5))))
    last = np.loadtxt("move.csv", delimiter=",", skiprows=1, usecols=range(3, 10))[-1]
    assert last == pytest.approx([*position, *rotation], abs=1e-5)
    assert not bpy.data.cameras


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--move m.csv", "--move needs --fly-through"),
        ("--fly-through --move m.txt", "a .csv file"),
        ("--fly-through --move in.csv --in-place", "--move would overwrite"),
        ("--fly-through --time-lapse 2", "needs --times"),
        ("--fly-through --fps 0", "--fps"),
    ],
)
def test_wrong_usage(capfd, options, cause):
    assert main(["smooth", "in.csv", "-o", "out.blend", *options.split()]) == 2
    assert cause in capfd.readouterr().err
