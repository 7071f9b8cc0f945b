import errno
from pathlib import Path

import bpy
import pytest
from geometry import noisy_line
from samples import walk
from stage import L, curve, mollified, points

pytestmark = pytest.mark.usefixtures("addon")


def preset(name):
    return next(file for folder in bpy.utils.preset_paths("dirmoll") for file in Path(folder).glob(f"{name}.py"))


def choose(name):
    bpy.ops.script.execute_preset(filepath=str(preset(name)), menu_idname="DIRMOLL_PT_presets")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Through_Vertices", (0.4, 1, "CHORD")),
        ("Flowing", (0.95, 1, "CHORD")),
        ("Rounded_Inside", (0.5, 0, "CHORD")),
        ("Paper", (0.4, 1, "UNIFORM")),
    ],
)
def test_a_preset_sets_the_whole_shape(name, expected):
    stored = mollified(curve(L), reach=1, gamma=2, per_corner=7, max_deviation=5).dirmoll
    before = stored.bound
    choose(name)
    assert (round(stored.epsilon, 6), stored.gamma, stored.spacing, stored.reach, stored.per_corner) == (
        *expected,
        0,
        7,
    )
    assert stored.bound < before
    assert stored.max_deviation == 5


@pytest.mark.parametrize(("name", "epsilon"), [("Taut_Rounded", 0.4), ("Taut_Fully_Round", 0.99)])
def test_a_taut_preset_replaces_any_shape_and_another_preset_replaces_it(name, epsilon):
    stored = mollified(curve(L), spacing="UNIFORM", kernel="ROUND", gamma=2).dirmoll
    choose(name)
    assert (stored.mode, round(stored.epsilon, 6), stored.gamma, stored.error) == ("TAUT", epsilon, 1, "")
    choose("Flowing")
    assert stored.mode == "DIRECTIONAL"


@pytest.mark.parametrize("scale", [0.01, 100])
def test_denoise_takes_its_reach_from_the_curve(scale):
    result = mollified(curve(noisy_line(300) * scale))
    choose("Denoise")
    assert (result.dirmoll.gamma, result.dirmoll.clamp) == (0.5, False)
    assert points(result)[:, 1:].std() < 0.25 * scale


def test_without_a_result_a_preset_is_for_the_next_one():
    choose("Flowing")
    assert bpy.context.scene.dirmoll.epsilon == pytest.approx(0.95)


def test_a_users_own_preset_comes_back_whole():
    mollified(curve(L), kernel="ROUND", min_radius=2.5, step=0.5)
    bpy.ops.dirmoll.add_preset(name="My Road")
    stored = mollified(curve(L), per_corner=5).dirmoll
    choose("[Mm]y_[Rr]oad")
    assert (stored.kernel, stored.min_radius, stored.step, stored.per_corner) == ("ROUND", 2.5, 0.5, 0)


def test_a_preset_that_cannot_be_written_has_one_message(monkeypatch):
    def fill_the_disk(_file):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fill_the_disk)
    with pytest.raises(RuntimeError, match=r"^Error: \S+ cannot be written: No space"):
        bpy.ops.dirmoll.add_preset(name="Blocked")


def test_a_newer_preset_is_refused():
    with pytest.raises(RuntimeError, match="newer Dirmoll"):
        bpy.ops.dirmoll.apply_preset(version=99, epsilon=0.1)


def test_gps_track_calms_a_recording_and_the_next_preset_takes_its_limits_back():
    stored = mollified(curve(walk(noise=1.5)[0])).dirmoll
    assert 1 / stored.bound < 0.5
    choose("GPS_Track")
    assert (stored.mode, stored.error, stored.violation_count) == ("TAUT", "", 0)
    assert 1 / stored.bound > stored.simplify > 5
    choose("Flowing")
    assert (stored.simplify, stored.min_radius, stored.max_deviation, stored.relax) == (0, 0, 0, False)


def test_gps_track_leaves_the_users_limits_and_goes_by_the_scenes_unit():
    bpy.context.scene.unit_settings.scale_length = 0.01
    stored = mollified(curve(100 * walk(noise=0)[0]), max_deviation=2000).dirmoll
    choose("GPS_Track")
    assert (stored.simplify, stored.min_radius, stored.max_deviation) == (500, 500, 2000)
    choose("Flowing")
    assert (stored.simplify, stored.min_radius, stored.max_deviation) == (0, 0, 2000)
    stored.min_radius, stored.max_deviation = 1000, 0
    choose("GPS_Track")
    assert (stored.min_radius, stored.max_deviation) == (1000, 3000)
    choose("Flowing")
    assert (stored.min_radius, stored.max_deviation) == (1000, 0)
