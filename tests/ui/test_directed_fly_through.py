"""Directing a fly-through in Blender: pins, markers, paths from cameras, and editable keys."""

import math
import sys

import bpy
import numpy as np
import pytest
import stage
from geometry import step_lengths
from mathutils import Euler, Quaternion
from stage import SQUARE, R, census, curve, mollified, select, track

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.dirmoll


def flown(source, shape=None, **keywords):
    mollified(source, **shape or {})
    assert ops.fly_through(**keywords) == {"FINISHED"}
    return bpy.context.object


def place(obj, *frames):
    return track(obj, frames)[:, :3, 3]


def degrees_apart(a, b):
    """Two rotations that are θ apart differ by 2√2 sin(θ/2)."""
    first, second = (each[..., :3, :3] / np.linalg.norm(each[..., :3, :3], axis=-2, keepdims=True) for each in (a, b))
    return np.degrees(2 * np.arcsin(np.minimum(np.linalg.norm(first - second, axis=(-2, -1)) / np.sqrt(8), 1)))


def listed(camera):
    return {each.vertex: (each.frame, each.hold) for each in camera.dirmoll_rig.waypoints if each.pinned}


@pytest.fixture
def fcurves(addon):
    return lambda owner: {(f.data_path, f.array_index): f for f in addon("scene.compat").existing_fcurves(owner)}


def stands(names=("Cam 1", "Cam 2", "cam 3", "Cam 10", "Cam 11")):
    made = [stage.link(name, bpy.data.cameras.new(name)) for name in names]
    for camera, at, yaw, lens in zip(made, R, (170, -160, -90, 0, 40), (24, 25, 135, 50, 50), strict=False):
        camera.location, camera.rotation_euler = at, (1.3, 0, math.radians(yaw))
        camera.data.lens, camera.data.dof.focus_distance, camera.data.dof.use_dof = lens, lens / 5, True
    select(*made[::-1])
    return made


@pytest.mark.parametrize("shape", [{}, {"fit": "TAUT"}, {"simplify": 0.5}, {"min_radius": 14, "relax": True}])
def test_a_dragged_marker_pins_its_waypoint_and_a_hold_waits_there(shape):
    camera = flown(curve([R[0], (9, 0, 2), R[1], *R[1:]]), shape, markers=True, keys="EDITABLE", frame_start=11)
    markers, rig = bpy.context.scene.timeline_markers, camera.dirmoll_rig
    assert not any(marker.select for marker in markers)
    row = [each.vertex for each in rig.waypoints].index(4)
    markers["W4"].frame, rig.waypoints[row].hold = 100, 20
    ops.rebake()
    ops.rebake()
    still = place(camera, 100, 107.5, 120)
    assert (listed(camera), markers["W4"].frame, rig.frame_end, np.ptp(still, axis=0).max()) == (
        {4: (100, 20)},
        100,
        250,
        0,
    )
    assert still[0] == pytest.approx(R[2], abs=9 if "relax" in shape else 1e-5)
    rig.waypoints[row].pinned = False
    ops.rebake()
    assert (listed(camera), markers["W4"].frame == rig.waypoints[row].frame != 100) == ({}, True)


def test_a_typed_frame_pins_and_pins_on_the_ends_set_the_range():
    source = curve(R)
    camera = flown(source, markers=True)
    rig, markers = camera.dirmoll_rig, bpy.context.scene.timeline_markers
    rig.waypoints[0].frame, markers["W4"].frame = 21, 300
    assert markers["W0"].frame == 21
    ops.rebake()
    assert (rig.frame_start, rig.frame_end, bpy.context.scene.frame_end) == (21, 300, 300)
    source.data.splines[0].points.add(1)
    source.data.splines[0].points[5].co = (60, 0, 2, 1)
    ops.rebake()
    assert place(camera, 300, rig.frame_end) == pytest.approx(np.array([R[4], (60, 0, 2)]))


def test_a_waypoint_that_is_pinned_where_it_stands_is_met_on_that_very_frame():
    camera = flown(curve(R))
    waypoint = camera.dirmoll_rig.waypoints[1]
    waypoint.pinned = True
    ops.rebake()
    assert place(camera, waypoint.frame)[0] == pytest.approx(R[1], abs=1e-5)


def test_markers_out_of_order_name_the_waypoint_and_change_nothing():
    camera = flown(curve(R), markers=True)
    before, markers = place(camera, 50), bpy.context.scene.timeline_markers
    markers["W1"].frame, markers["W3"].frame = 120, 100
    with pytest.raises(RuntimeError, match="waypoint 3 must follow waypoint 1, but comes 20 frames"):
        ops.rebake()
    assert (listed(camera), markers["W3"].frame, place(camera, 50).tolist()) == ({}, 100, before.tolist())


def test_a_duplicates_bake_is_not_taken_for_a_drag():
    camera = flown(curve(R), markers=True)
    bpy.ops.object.duplicate()
    bpy.context.object.dirmoll_rig.frame_end = 100
    ops.rebake()
    select(camera)
    ops.rebake()
    assert (listed(camera), camera.dirmoll_rig.frame_end) == ({}, 250)


def test_pins_stay_with_their_vertices_when_others_come_and_go():
    source = curve(R)
    camera = flown(source)
    camera.dirmoll_rig.waypoints[3].frame = 150

    def edit(operator, *selected):
        stage.edit(source, *selected)
        operator()
        bpy.ops.object.mode_set(mode="OBJECT")
        select(camera)
        ops.rebake()
        return listed(camera)

    assert edit(lambda: bpy.ops.curve.subdivide(number_cuts=2), 0, 1) == {5: (150, 0)}
    source.data.splines[0].points[5].co.z = 9
    assert edit(lambda: bpy.ops.curve.delete(type="VERT"), 4) == {4: (150, 0)}
    assert place(camera, 150)[0] == pytest.approx((40, 20, 9))
    assert edit(lambda: bpy.ops.curve.delete(type="VERT"), 4) == {}
    assert "Waypoint 4 has left the path" in camera.dirmoll_rig.warning


def test_pins_stay_with_their_vertices_through_set_origin_and_a_subdivision():
    source = curve(R)
    camera = flown(source)
    camera.dirmoll_rig.waypoints[2].frame = 150
    select(camera.dirmoll_rig.path)
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    stage.edit(source, 0, 1)
    bpy.ops.curve.subdivide()
    bpy.ops.object.mode_set(mode="OBJECT")
    select(camera)
    ops.rebake()
    assert listed(camera) == {3: (150, 0)}
    assert place(camera, 150)[0] == pytest.approx(R[2], abs=1e-4)


def test_pins_are_saved_and_an_override_can_have_its_own(tmp_path):
    flown(curve(R)).dirmoll_rig.waypoints[1].frame = 40
    ops.rebake()
    stage.gathered("Shot")
    library = stage.saved(tmp_path / "library.blend")
    bpy.ops.wm.read_homefile(use_empty=True)
    stage.overridden(library, "Shot")
    select(bpy.data.objects["Curve Smooth Camera", None]).dirmoll_rig.waypoints[3].frame = 150
    ops.rebake()
    stage.reopened(tmp_path / "shot.blend")
    assert listed(bpy.data.objects["Curve Smooth Camera", None]) == {1: (40, 0), 3: (150, 0)}


def test_a_move_is_planned_with_times_for_any_object_and_read_as_a_table(addon):
    rigs, settings = addon("scene.fly_through"), addon("scene.fly_through.stored").RigSettings
    scene, path, car = bpy.context.scene, mollified(curve(R)), stage.link("Car", None)
    pins = rigs.Pins.in_seconds(scene, 1, [0, 2, np.nan, 6.01, 9], [0, 0.5, 0, 0, np.nan])
    move = rigs.plan(scene, path, settings(), None, pins)
    table = move.table(rigs.apply(scene, path, settings(), None, move, car))
    played = track(car, table.frame[::12])
    assert (table.frame[-1], table.time[-1], table.position[60].tolist()) == (217, 9, list(R[1]))
    assert played[:, :3, 3] == pytest.approx(table.position[::12], abs=1e-5)
    assert degrees_apart(played, np.array([Quaternion(q).to_matrix() for q in table.quaternion[::12]])).max() < 1e-3
    again = rigs.plan(scene, path, settings.of(car.dirmoll_rig), None)
    assert again.table(car).position == pytest.approx(table.position, abs=1e-5)


@pytest.mark.parametrize("keys", ["EVERY_FRAME", "EDITABLE"])
def test_a_path_from_cameras_has_each_ones_view_and_lens_at_its_waypoint(keys, fcurves):
    cameras = stands()
    ops.path_from_objects()
    path = bpy.context.object
    cameras[1].location.z, cameras[1].rotation_euler.x = 7, 1.0
    assert np.linalg.norm(stage.in_world(path) - cameras[1].location, axis=1).min() < 1e-5
    ops.fly_through(gaze="KEYS", keys=keys, ease=0.2)
    flyer = bpy.context.object
    for camera, waypoint in zip(cameras, flyer.dirmoll_rig.waypoints, strict=True):
        assert track(flyer, [waypoint.frame])[0] == pytest.approx(np.array(camera.matrix_world), abs=1e-5)
        assert (flyer.data.lens, flyer.data.dof.focus_distance) == pytest.approx(
            (camera.data.lens, camera.data.lens / 5)
        )
    lens = fcurves(flyer.data)["lens", 0]
    values = [lens.evaluate(frame / 2) for frame in range(2, 501)]
    assert (min(values), max(values), flyer.data.dof.use_dof) == (pytest.approx(24), pytest.approx(135), True)
    assert len(lens.keyframe_points) == (5 if keys == "EDITABLE" else 250)
    flyer.dirmoll_rig.gaze = "STEADY"
    ops.rebake()
    assert fcurves(flyer.data) == {}


def test_the_users_own_lens_keys_stay(fcurves):
    stands()
    ops.path_from_objects()
    ops.fly_through(gaze="KEYS", keys="EDITABLE")
    flyer = bpy.context.object
    fcurves(flyer.data)["lens", 0].keyframe_points[1].co.y = 99
    ops.rebake()
    assert fcurves(flyer.data)["lens", 0].keyframe_points[1].co.y == 99
    assert "keeps its own focal length keys" in flyer.dirmoll_rig.warning


def test_views_are_added_and_deleted_cameras_leave_the_path_while_pins_stay(addon):
    view = addon("ui.operators.waypoints")._viewport(bpy.context).region_3d
    view.view_perspective, view.view_distance, view.view_rotation = (
        "PERSP",
        5,
        Euler((math.pi / 2, 0, 0)).to_quaternion(),
    )
    added = []
    for view.view_location in R[:4]:
        ops.add_waypoint()
        added.append(bpy.context.object)
    assert (added[3].location[:], added[3].data.lens) == (pytest.approx((40, 15, 6), abs=1e-5), 25)
    ops.fly_through(gaze="KEYS")
    flyer = bpy.context.object
    flyer.dirmoll_rig.waypoints[2].frame = 150
    select(added[0])
    view.view_location = (9, -9, 0)
    ops.add_waypoint()
    added[2].location.x += 30
    ops.rebake()
    assert listed(flyer) == {3: (150, 0)}
    assert place(flyer, flyer.dirmoll_rig.waypoints[1].frame)[0] == pytest.approx((9, -14, 0), abs=1e-5)
    select(added[1])
    bpy.ops.object.delete()
    select(flyer)
    ops.rebake()
    assert (listed(flyer), len(flyer.dirmoll_rig.waypoints)) == ({2: (150, 0)}, 4)
    assert place(flyer, 150)[0] == pytest.approx(added[2].location[:], abs=1e-5)


def test_a_jerky_move_is_smoothed_and_keeps_its_timing_and_its_pause(fcurves):
    drone, frames, places = stage.link("Drone", None), (10, 40, 60, 80, 130, 150), [*R[:3], *R[2:]]
    drone.rotation_euler = (0.2, 0.1, 1)
    for frame, drone.location in zip(frames, places, strict=True):
        drone.keyframe_insert("location", frame=frame)
    for key in (key for each in fcurves(drone).values() for key in each.keyframe_points):
        key.interpolation = "LINEAR"
    before = track(drone, range(10, 151))
    ops.path_from_objects()
    ops.fly_through(object="Drone", overwrite=True, gaze="KEYS", keys="EDITABLE")
    after = track(drone, range(10, 151))
    assert place(drone, *frames, 70) == pytest.approx(np.array([*places, R[2]]), abs=1e-5)
    jolts = [step_lengths(np.diff(each[:, :3, 3], axis=0)).max() for each in (before, after)]
    assert (jolts[1] < jolts[0] / 4, degrees_apart(before, after).max() < 1e-3) == (True, True)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: stage.link("Empty", None), "one object needs location keys"),
        (lambda: select(stage.link("A", None), stage.link("B", None)), "all in one place"),
    ],
)
def test_objects_that_make_no_path_leave_the_scene_as_it_was(make, message):
    make()
    before = census()
    with pytest.raises(RuntimeError, match=message):
        ops.path_from_objects()
    assert census() == before


def test_what_cannot_be_directed_says_why():
    stands()
    ops.path_from_objects()
    with pytest.raises(RuntimeError, match="it is a waypoint of the path"):
        ops.fly_through(object="Cam 2")
    mollified(stage.mesh(R, [(0, 1), (1, 2)]))
    with pytest.raises(RuntimeError, match="it has no cameras"):
        ops.fly_through(gaze="KEYS")
    with pytest.raises(RuntimeError, match="one poly spline"):
        ops.add_waypoint()


@pytest.mark.parametrize("cyclic", [False, True])
def test_editable_keys_are_few_and_keep_every_frame_within_the_tolerance(cyclic, fcurves):
    camera = flown(curve([*R[:4], (45, -9, 2)], cyclic=cyclic), bank=0.5, ease=0.2 * (not cyclic), max_turn_rate=1)
    rig = camera.dirmoll_rig
    rig.waypoints[2].hold = 24
    ops.rebake()
    exact, rig.keys = track(camera, range(1, 280)), "EDITABLE"
    ops.rebake()
    found = track(camera, range(1, 280))
    assert np.linalg.norm((found - exact)[:, :3, 3], axis=1).max() <= rig.key_tolerance < rig.length / 4000
    assert degrees_apart(found, exact).max() <= math.degrees(rig.key_angle) < 0.5
    assert {path for path, _ in fcurves(camera)} == {"location", "rotation_euler"}
    for each in fcurves(camera).values():
        keys = each.keyframe_points
        assert {waypoint.frame for waypoint in rig.waypoints} <= {key.co.x for key in keys}
        assert len(keys) <= 50
        assert {(key.interpolation, key.handle_left_type) for key in keys} == {("BEZIER", "ALIGNED")}
        assert abs(np.diff([each.evaluate(frame) for frame in range(-20, 520)])).max() < 1
        # As Blender does when the user moves some other key.
        each.update()
    ops.rebake()
    key = each.keyframe_points[2]
    for point in (key.handle_right, key.co):
        point.y += 0.02
        with pytest.raises(RuntimeError, match="keys that Dirmoll did not make"):
            ops.rebake()
        point.y -= 0.02


def test_a_wild_move_gets_a_looser_tolerance_and_not_more_keys(fcurves):
    wild = np.random.default_rng(3).uniform(0, 1, (5, 3)) * (30, 30, 6)
    camera = flown(curve(wild, cyclic=True), gaze="TANGENT", bank=1)
    exact, camera.dirmoll_rig.keys = track(camera, range(1, 251)), "EDITABLE"
    ops.rebake()
    assert max(len(each.keyframe_points) for each in fcurves(camera).values()) <= 50
    assert 0.3 < degrees_apart(track(camera, range(1, 251)), exact).max() <= math.degrees(camera.dirmoll_rig.key_angle)


def test_switching_the_kind_of_keys_leaves_nothing_of_ours_and_all_of_the_users(fcurves):
    camera = flown(curve(SQUARE, cyclic=True), frame_end=40)
    fcurves(camera)["location", 2].modifiers.new("NOISE")
    camera.keyframe_insert("scale", index=0, frame=3)
    camera.data.keyframe_insert("lens", frame=3)
    camera.constraints.new("LIMIT_SCALE")
    for camera.dirmoll_rig.keys, turning in (("EDITABLE", "euler"), ("EVERY_FRAME", "quaternion")) * 2:
        ops.rebake()
        assert {path for path, _ in fcurves(camera)} == {"location", f"rotation_{turning}", "scale"}
        assert [each.type for each in fcurves(camera)["location", 2].modifiers] == ["CYCLES", "NOISE"]
        assert (len(camera.constraints), len(fcurves(camera.data))) == (1, 1)
        assert "no effect" not in camera.dirmoll_rig.warning


def test_the_button_suits_the_path_and_scripts_keep_their_defaults(addon):
    def chosen(path):
        settings = addon("scene.fly_through.stored").RigSettings()
        return addon("scene.fly_through.button_defaults").for_path(bpy.context.scene, path, settings)

    rig = flown(curve(R)).dirmoll_rig
    assert (rig.keys, rig.ease, rig.max_turn_rate, rig.markers) == ("EVERY_FRAME", 0, 0, False)
    assert chosen(rig.path) == {"keys": "EDITABLE", "markers": True, "ease": 0.2, "max_turn_rate": math.radians(45)}
    hairpin = mollified(curve([(0, 0, 0), (20, 0, 0), (0, 4, 0)]))
    ops.fly_through(**chosen(hairpin))
    assert (chosen(hairpin)["max_turn_rate"] > math.radians(90), "away" in bpy.context.object.dirmoll_rig.warning) == (
        True,
        False,
    )
    stands()
    ops.path_from_objects(cyclic=True)
    assert (chosen(bpy.context.object)["gaze"], chosen(bpy.context.object)["ease"]) == ("KEYS", 0)


def test_a_move_with_a_target_is_planned_once():
    stage.link("Target", None)
    mollified(curve(R))
    calls = []
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(frame.f_code.co_name))
    try:
        ops.fly_through(target="Target", frame_end=20)
    finally:
        sys.setprofile(None)
    assert calls.count("travel") == 1


def test_editable_keys_and_lenses_play_without_the_add_on(tmp_path):
    stands()
    ops.path_from_objects()
    ops.fly_through(gaze="KEYS", keys="EDITABLE", frame_end=60)
    expected = track(bpy.context.object, range(1, 41)), bpy.context.object.data.lens
    code = "answer = stage.track(bpy.context.scene.camera, range(1, 41)), bpy.context.scene.camera.data.lens"
    played = stage.without_dirmoll(stage.saved(tmp_path / "move.blend"), code)
    assert (np.array_equal(played[0], expected[0]), played[1]) == (True, expected[1])
