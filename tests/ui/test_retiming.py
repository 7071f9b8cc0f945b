"""Changing the timing of a camera move after it is baked."""

import bpy
import pytest
import stage

pytestmark = pytest.mark.usefixtures("addon")


@pytest.fixture
def rig():
    stage.cameras([(0, 0, 0), (9, 0, 0), (9, 9, 0), (18, 9, 0)])
    bpy.ops.dirmoll.path_from_objects()
    bpy.ops.dirmoll.fly_through(frame_end=101, markers=True)
    return bpy.context.object.dirmoll_rig


@pytest.mark.parametrize("change", ["hold", "frame", "frame_end", "ease"])
def test_a_changed_setting_asks_for_a_rebake_until_it_has_had_one(addon, rig, change):
    has_changed = addon("scene.fly_through.retiming").has_changed
    assert not has_changed(rig)
    setattr(rig.waypoints[1] if change in ("hold", "frame") else rig, change, 0.5 if change == "ease" else 20)
    assert has_changed(rig)
    bpy.ops.dirmoll.rebake()
    assert not has_changed(rig)


def test_one_click_scales_pins_holds_and_lens_keys_with_the_range(rig):
    camera = bpy.context.object
    rig.waypoints[1].frame, rig.waypoints[2].frame, rig.waypoints[2].hold = 21, 51, 10
    bpy.ops.dirmoll.rebake()
    for frame, camera.data.lens in ((1, 20), (41, 80), (101, 30)):
        camera.data.keyframe_insert("lens", frame=frame)
    before = stage.track(camera, range(1, 102, 5))
    rig.frame_end = 201
    bpy.ops.dirmoll.rebake(stretch=True)
    assert [(row.frame, row.hold) for row in rig.waypoints] == [(1, 0), (41, 0), (101, 20), (201, 0)]
    # Starting again after the hold takes as long as before, so the places differ a little.
    assert stage.track(camera, range(1, 202, 10))[:, :3, 3] == pytest.approx(before[:, :3, 3], abs=0.25)
    bpy.context.scene.frame_set(81)
    assert (camera.data.lens, bpy.context.scene.timeline_markers["W1"].frame) == (80, 41)


@pytest.mark.parametrize("shared", ["data", "action"])
def test_a_stretch_leaves_the_keys_of_another_camera_alone(addon, shared):
    stage.mollified(stage.curve(stage.L))
    bpy.ops.dirmoll.fly_through(frame_end=101)
    camera = bpy.context.object
    camera.data.keyframe_insert("lens", frame=51)
    other = stage.link("Other", camera.data if shared == "data" else camera.data.copy())
    other.data.animation_data.action = camera.data.animation_data.action
    stage.select(camera).dirmoll_rig.frame_end = 201
    bpy.ops.dirmoll.rebake(stretch=True)
    curves = addon("scene.compat").existing_fcurves
    assert [curves(each.data)[0].keyframe_points[0].co.x for each in (camera, other)] == [101, 51]


def test_a_stretch_that_fails_moves_no_keys(addon, rig):
    camera = bpy.context.object.data
    camera.keyframe_insert("lens", frame=51)
    rig.waypoints[1].frame, rig.waypoints[2].frame, rig.frame_end = 80, 30, 201
    with pytest.raises(RuntimeError, match="out of order"):
        bpy.ops.dirmoll.rebake(stretch=True)
    (lens,) = addon("scene.compat").existing_fcurves(camera)
    assert (rig.waypoints[1].frame, lens.keyframe_points[0].co.x) == (80, 51)


def test_waypoints_are_listed_by_their_cameras(addon, rig):
    name_of = addon("ui.panels.fly_through").waypoint_name
    assert [name_of(rig, row.vertex) for row in rig.waypoints] == ["Shot 0", "Shot 1", "Shot 2", "Shot 3"]
