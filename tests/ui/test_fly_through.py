"""Fly-throughs as Blender plays them."""

import bpy
import numpy as np
import pytest
import stage
from geometry import degrees_between, distance_to_chain, step_lengths
from stage import PATH, SQUARE, L, census, curve, in_world, mollified, track

pytestmark = pytest.mark.usefixtures("addon")


def flown(source, **keywords):
    mollified(source)
    assert bpy.ops.dirmoll.fly_through(**keywords) == {"FINISHED"}
    return bpy.context.view_layer.objects.active


def test_the_camera_moves_along_the_result_at_one_speed_in_world_space():
    source = curve(PATH)
    source.scale, source.rotation_euler, source.location = (3, 1, 1), (0, 0, 1), (1, 2, 3)
    camera = flown(source, frame_start=11, frame_end=130)
    moves = track(camera, range(11, 131))
    positions, path = moves[:, :3, 3], in_world(stage.result_of(source))
    assert (camera.type, bpy.context.scene.camera, len(camera.constraints)) == ("CAMERA", camera, 0)
    assert positions[[0, -1]] == pytest.approx(path[[0, -1]], abs=1e-4)
    assert distance_to_chain(positions, path).max() < 0.01
    assert np.ptp(step_lengths(positions)) < 0.005 * step_lengths(positions).mean()
    assert degrees_between(-moves[0, :3, 2], path[1] - path[0]) < 0.01
    assert abs(moves[:, 2, 0]).max() < 1e-5
    rig = camera.dirmoll_rig
    assert (rig.duration, rig.top_speed) == pytest.approx((119 / 24, rig.length / rig.duration), rel=0.01)


def test_a_closed_path_loops_without_a_jump_even_between_frames():
    moves = track(flown(curve(SQUARE, cyclic=True), frame_end=100, bank=0.5), np.arange(90, 112, 0.25))
    assert np.ptp(step_lengths(moves[:, :3, 3])) < 0.006 * step_lengths(moves[:, :3, 3]).mean()
    assert degrees_between(moves[1:, :3, 2], moves[:-1, :3, 2]).max() < 4


def test_tilt_rolls_the_camera_the_way_it_rolls_follow_path():
    source = curve(L, tilt=[0.5] * 3)
    camera = flown(source)
    follower = stage.link("Follower", None)
    constraint = follower.constraints.new("FOLLOW_PATH")
    constraint.target, constraint.use_fixed_location, constraint.use_curve_follow = stage.result_of(source), True, True
    assert track(camera, [1])[0, :3, 1] == pytest.approx(track(follower, [1])[0, :3, 2], abs=1e-3)


def test_a_chosen_object_points_its_axis_ahead_whatever_its_parent():
    parent, car = stage.link("Parent", None), stage.link("Car", None)
    parent.location, parent.rotation_euler, parent.scale, car.parent = (1, 2, 3), (1, 0, 1), (2, 2, 2), parent
    assert flown(curve(L), object="Car", forward_axis="X", gaze="TANGENT") == car
    end = track(car, [250])[0]
    assert pytest.approx(np.array([(0, 2, 0), (0, 0, 2), L[2]]), abs=1e-4) == end[:3, [0, 2, 3]].T


def test_the_gaze_follows_a_moving_target():
    target = stage.link("Target", None)
    for frame, target.location in ((1, (5, 5, 0)), (30, (5, 5, 8))):
        target.keyframe_insert("location", frame=frame)
    moves = track(flown(curve(L), target="Target", frame_end=30), [1, 12, 30])
    assert degrees_between(-moves[:, :3, 2], track(target, [1, 12, 30])[:, :3, 3] - moves[:, :3, 3]).max() < 0.01


def test_rebaking_follows_an_edit_and_replaces_only_our_keys(addon):
    source = curve(L)
    camera = flown(source, markers=True, frame_end=101)
    bpy.context.scene.timeline_markers.new("Mine", frame=7)
    camera.keyframe_insert("scale", frame=1)
    before = census()
    source.data.splines[0].points[2].co.y = 30
    camera.dirmoll_rig.frame_end = 41
    bpy.ops.dirmoll.rebake()
    assert census() == before
    assert track(camera, [41])[0, :3, 3] == pytest.approx((10, 30, 0))
    keyed = {(each.data_path, len(each.keyframe_points)) for each in addon("scene.compat").existing_fcurves(camera)}
    assert keyed == {("location", 41), ("rotation_quaternion", 41), ("scale", 1)}
    markers = {marker.name: marker.frame for marker in bpy.context.scene.timeline_markers}
    assert markers == {"Mine": 7, "W0": 1, "W1": 11, "W2": 41}


def stack_of(fcurve):
    return [modifier.type for modifier in fcurve.modifiers]


def test_rebaking_keeps_the_users_modifiers_whether_the_path_closes_or_opens(addon):
    source = curve(SQUARE)
    camera = flown(source, frame_end=40)
    height = addon("scene.compat").fcurves(camera).find("location", index=2)
    noise, envelope, generator = map(height.modifiers.new, ("NOISE", "ENVELOPE", "GENERATOR"))
    noise.strength, noise.use_restricted_range, noise.frame_end, noise.frame_start = 3, True, 30, 10
    envelope.control_points.add(15)
    envelope.control_points.foreach_set("max", [2])
    generator.use_additive, generator.poly_order = True, 2
    generator.coefficients[2] = 0.01
    shake = track(camera, range(1, 41))[:, 2, 3]
    for cyclic in (False, True, True, False):
        source.data.splines[0].use_cyclic_u = cyclic
        bpy.ops.dirmoll.rebake()
        assert stack_of(height) == ["CYCLES"] * cyclic + ["NOISE", "ENVELOPE", "GENERATOR"]
        assert np.array_equal(track(camera, range(1, 41))[:, 2, 3], shake)
        assert (track(camera, [41])[0, :2, 3].tolist() == [0, 0]) == cyclic


def test_rebaking_keeps_all_else_that_the_user_has_put_on_the_rig(addon):
    source = curve(L)
    camera = flown(source, markers=True)
    fcurve = addon("scene.compat").fcurves(camera).find("location", index=0)
    fcurve.modifiers.new("CYCLES")
    camera["take"], camera.dirmoll_rig.markers, camera.dirmoll_rig.path.dirmoll.show_tube = 3, False, True
    camera.driver_add("scale", 0)
    bpy.context.scene.timeline_markers["W1"].camera = camera
    bpy.ops.dirmoll.rebake()
    assert (stack_of(fcurve), camera["take"], len(camera.animation_data.drivers)) == (["CYCLES"], 3, 1)
    assert (bpy.context.scene.timeline_markers.keys(), camera.dirmoll_rig.path.dirmoll.show_tube) == (["W1"], True)


def test_a_modifier_on_replaced_euler_keys_stays_and_is_said_to_be_idle(addon):
    drone = stage.link("Drone", None)
    drone.keyframe_insert("rotation_euler", frame=1)
    fcurve = addon("scene.compat").fcurves(drone).find("rotation_euler", index=0)
    fcurve.modifiers.new("NOISE")
    flown(curve(L), object="Drone", overwrite=True)
    bpy.ops.dirmoll.rebake()
    assert (stack_of(fcurve), "have no effect" in drone.dirmoll_rig.warning) == (["NOISE"], True)


def test_a_key_that_the_user_has_eased_is_not_rebaked_away_unasked(addon):
    addon("scene.compat").fcurves(flown(curve(L)))[0].keyframe_points[3].interpolation = "BOUNCE"
    with pytest.raises(RuntimeError, match="keys that Dirmoll did not make"):
        bpy.ops.dirmoll.rebake()


def test_an_objects_own_keys_are_not_replaced_unasked():
    drone = stage.link("Drone", None)
    drone.keyframe_insert("rotation_euler", frame=1)
    with pytest.raises(RuntimeError, match="keys that Dirmoll did not make"):
        flown(curve(L), object="Drone")
    assert drone.rotation_mode == "XYZ"
    bpy.ops.dirmoll.fly_through(object="Drone", overwrite=True)
    assert track(drone, [250])[0, :3, 3] == pytest.approx(L[2])


def test_a_key_added_by_hand_is_not_rebaked_away_unasked():
    flown(curve(L)).keyframe_insert("location", frame=400)
    with pytest.raises(RuntimeError, match="keys that Dirmoll did not make"):
        bpy.ops.dirmoll.rebake()


def test_the_camera_is_not_left_inside_the_tube_and_the_operator_can_be_adjusted():
    path = flown(curve(L)).dirmoll_rig.path
    path.dirmoll.render_colors = True
    assert (path.modifiers[0].show_viewport, path.modifiers[0].show_render) == (False, True)
    assert bpy.ops.dirmoll.fly_through.poll()


def test_a_path_that_is_out_of_date_is_not_flown():
    result = mollified(curve(L))
    result.dirmoll.live, result.dirmoll.gamma = False, 0
    with pytest.raises(RuntimeError, match="out of date"):
        bpy.ops.dirmoll.fly_through()


def test_far_from_the_origin_it_warns_of_stutter():
    source = curve(L)
    source.location.y = 5e6
    assert "stutters" in flown(source).dirmoll_rig.warning


def test_one_spline_of_several_is_picked_and_a_speed_sets_the_frames():
    camera = flown(curve(PATH, [(0, 0, 0), (0, 40, 0)]), spline=1, speed=2)
    assert (camera.dirmoll_rig.frame_end, bpy.context.scene.frame_end) == (481, 481)
    assert track(camera, [25])[0, :3, 3] == pytest.approx((0, 2, 0))


def test_a_reversal_gets_a_warning_and_finite_keys():
    camera = flown(curve([(0, 0, 0), (5, 0, 0), (2, 0, 0)]), frame_end=41, bank=1)
    assert "doubles back at vertex 1" in camera.dirmoll_rig.warning
    assert np.isfinite(track(camera, range(1, 42))).all()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"frame_start": 5, "frame_end": 5}, "the frame range 5 to 5 is empty"),
        ({"spline": 1}, "spline 1 has no length"),
        ({"spline": 2}, "there is no spline 2"),
        ({"frame_end": 20, "max_acceleration": 1}, r"needs \d+ frames, not 20"),
        ({"gaze": "TARGET"}, "choose a target"),
        ({"object": "Nobody"}, "no object named 'Nobody'"),
        ({"object": "Curve"}, "it belongs to the path"),
    ],
)
def test_a_failure_leaves_the_scene_as_it_was(keywords, message):
    mollified(curve(L, [(1, 1, 1)]))
    before = census()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.dirmoll.fly_through(**keywords)
    assert census() == before


def test_the_move_plays_without_the_add_on_and_survives_gltf(tmp_path):
    expected = track(flown(curve(PATH), frame_end=60, bank=1, ease=0.3), range(1, 61))
    code = """
        answer = [stage.track(bpy.context.scene.camera, range(1, 61))]
        bpy.ops.export_scene.gltf(filepath=os.path.abspath("move.glb"), use_selection=True, export_cameras=True)
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.import_scene.gltf(filepath=os.path.abspath("move.glb"))
        answer.append(stage.track(next(obj for obj in bpy.data.objects if obj.type == "CAMERA"), range(1, 61)))
    """
    played, imported = stage.without_dirmoll(stage.saved(tmp_path / "move.blend"), code)
    assert np.array_equal(played, expected)
    assert imported == pytest.approx(expected, abs=1e-3)
