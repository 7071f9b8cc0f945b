"""Fly Through as an animator uses it: what they have keyed, pinned, marked and aimed at outlasts the button."""

import math

import bpy
import numpy as np
import pytest
import stage
from geometry import step_lengths
from mathutils import Vector
from stage import R, census, curve, mollified, select, track

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.dirmoll
CORNER = {1: (0, 0, 0), 20: (5, 0, 0), 40: (5, 5, 0)}
AROUND = [(0, -20, 2), (3, -2, 2), (0, 12, 2)]


@pytest.fixture
def button(addon):
    def press(name=None):
        scene, path = bpy.context.scene, addon("ui.operators.waypoints").path_of(bpy.context.object)
        chosen = addon("scene.fly_through.button_defaults").for_path(
            scene, path, addon("scene.fly_through.stored").RigSettings(), name
        )
        ops.fly_through(**chosen | ({"object": name} if name else {}), overwrite=True)
        return bpy.context.object

    return press


def keyed(obj, name, values):
    for frame, value in values.items():
        setattr(obj, name, value)
        obj.keyframe_insert(name, frame=frame)
    return obj


def cameras(places, subject=None):
    made = [stage.link(f"Shot {number}", bpy.data.cameras.new("Shot")) for number in range(len(places))]
    for camera, camera.location in zip(made, places, strict=True):
        camera.rotation_euler.x = math.pi / 2
        if subject:
            camera.constraints.new("TRACK_TO").target = subject
    select(*made)
    return made


def pins(mover):
    return {each.vertex: each.frame for each in mover.dirmoll_rig.waypoints if each.pinned}


def marks():
    return {marker.name: marker.frame for marker in bpy.context.scene.timeline_markers}


def jittery():
    """A key on every frame: slowly, a pause, and then fast. With it comes the move without its jitter."""
    time = np.arange(90.0)
    way = np.interp(time, [0, 40, 55, 89], [0, 3, 3, 12])
    clean = np.column_stack([way, 3 * np.sin(way / 2.5), 0 * way])
    noise = np.random.default_rng(1).normal(0, 0.03, clean.shape) * ((time < 40) | (time > 55))[:, None]
    drone = keyed(stage.link("Drone", None), "location", dict(enumerate(clean + noise, 1)))
    return keyed(drone, "rotation_euler", {frame: (0, 0, 0.02 * frame) for frame in range(1, 91)}), clean


def test_flying_a_camera_again_keeps_its_pins_holds_and_settings(button):
    mollified(curve(R))
    camera = button()
    rig = camera.dirmoll_rig
    rig.waypoints[3].frame, rig.waypoints[2].hold, rig.bank = 205, 30, 0.5
    select(camera, rig.path)
    button(camera.name)
    assert (pins(camera), rig.waypoints[2].hold, rig.bank) == ({3: 205}, 30, 0.5)


def test_a_smoothed_object_keeps_its_rotation_and_its_old_keys_stay_in_the_file(button, addon, tmp_path):
    spins = {1: (0, 0, 0), 10: (1, 0, 0), 40: (0, 0, 4 * math.pi), 60: (0, 0, 5 * math.pi)}
    drone = keyed(keyed(stage.link("Drone", None), "location", CORNER), "rotation_euler", spins)
    before = track(drone, range(1, 61))
    ops.path_from_objects()
    button()
    drone.keyframe_insert("rotation_euler", frame=70)
    ops.rebake()
    after, rig = track(drone, range(1, 61)), drone.dirmoll_rig
    assert np.array_equal(after[:, :3, :3], before[:, :3, :3])
    assert np.abs(after - before).max() > 0.1
    move = addon("scene.fly_through").plan(
        bpy.context.scene, rig.path, addon("scene.fly_through.stored").RigSettings.of(rig), None
    )
    assert move.table(drone).quaternion[9] == pytest.approx((math.cos(0.5), math.sin(0.5), 0, 0), abs=1e-6)
    with pytest.raises(RuntimeError, match="a new camera has no rotation of its own"):
        ops.fly_through(gaze="OWN")
    rig.gaze = "TANGENT"
    with pytest.raises(RuntimeError, match="keys that Dirmoll did not make"):
        ops.rebake()
    stage.reopened(tmp_path / "shot.blend")
    assert [name for name in census()["actions"] if "Before" in name] == ["Drone Before Dirmoll"]
    bpy.data.objects["Drone"].animation_data.action = bpy.data.actions["Drone Before Dirmoll"]
    assert np.array_equal(track(bpy.data.objects["Drone"], range(1, 61)), before)


def test_a_key_on_every_frame_is_smoothed_by_the_button_with_its_timing_and_its_pause(button):
    drone, clean = jittery()
    before = track(drone, range(1, 91))[:, :3, 3]
    ops.path_from_objects()
    after = track(button(), range(1, 91))[:, :3, 3]
    old, new = (step_lengths(np.diff(each, axis=0)) for each in (before, after))
    assert (new.mean() < old.mean() / 3, new.max() < old.max(), len(marks()) < 15) == (True, True, True)
    assert np.ptp(after[40:56], axis=0).max() == 0
    assert np.linalg.norm(after - clean, axis=1).max() < 2 * step_lengths(clean).max()


def test_recorded_pins_and_views_come_and_go_with_simplify_and_the_users_pins_stay():
    drone, _ = jittery()
    ops.path_from_objects(thin=False)
    ops.fly_through(object="Drone", overwrite=True, gaze="KEYS", markers=True)
    rig = drone.dirmoll_rig
    rig.waypoints[88].frame, rig.waypoints[89].frame, rig.path.dirmoll.simplify = 90, 91, 0.3
    ops.rebake()
    turns = track(drone, range(1, 80))
    rates = np.diff(np.arctan2(turns[:, 1, 0], turns[:, 0, 0]))
    assert rates == pytest.approx(0.02, rel=0.1)
    assert (len(marks()) == len(pins(drone)) < 10, pins(drone)[88]) == (True, 90)
    rig.path.dirmoll.simplify = 0
    ops.rebake()
    assert {vertex: vertex + 1 for vertex in range(40)}.items() < pins(drone).items()


@pytest.mark.parametrize("gaze", ["OWN", "KEYS"])
def test_a_keyed_object_under_an_animated_parent_makes_the_same_move(gaze, addon):
    car = keyed(stage.link("Car", None), "location", {1: (0, 0, 0), 40: (0, 30, 0)})
    keyed(car, "rotation_euler", {1: (0, 0, 0), 40: (0.3, 0, 2)}).scale = (2, 2, 2)
    drone = keyed(stage.link("Drone", None), "location", CORNER)
    drone.parent, drone.rotation_euler, drone.matrix_parent_inverse.translation = car, (0.2, 0.1, 1), (1, 2, 3)
    before = track(drone, CORNER)
    ops.path_from_objects()
    bpy.context.scene.frame_set(13)
    ops.fly_through(object="Drone", overwrite=True, gaze=gaze)
    assert track(drone, CORNER) == pytest.approx(before, abs=1e-4)
    rig = drone.dirmoll_rig
    assert (rig.warning, rig.path_fingerprint) == ("", addon("scene.fly_through").path_fingerprint(rig.path))


@pytest.mark.parametrize("gap", [0, 0.02, 0.6])
def test_the_button_gives_close_cameras_the_time_to_turn(gap, button):
    cameras([(0, 0, 2), (20, 0, 2), (20 + gap, 0, 2), (40, 5, 2)])[2].rotation_euler.z = 2
    ops.path_from_objects()
    rig = button().dirmoll_rig
    assert (rig.top_turn_rate <= math.radians(90), rig.warning, rig.frame_end) == (True, "", 250)
    rig.max_turn_rate = 0
    ops.rebake()
    assert "aypoints 1 and 2" in rig.warning


def test_a_hooked_vertex_stays_on_its_camera_however_either_is_edited(button):
    camera = cameras(AROUND)[1]
    ops.path_from_objects()
    bpy.context.object.dirmoll.source.data.splines[0].points[1].co.z += 3
    camera.rotation_euler = (1, 0, 1)
    flyer = button()
    rig = flyer.dirmoll_rig
    assert track(flyer, [rig.waypoints[1].frame])[0, :3, 3] == pytest.approx(AROUND[1], abs=1e-5)
    assert rig.warning == "Waypoint 1 stays on 'Shot 1': move that object, not its vertex"
    ops.rebake()
    assert rig.warning == ""


def test_markers_follow_a_new_name_go_with_their_camera_and_tell_of_a_rival(button):
    path, markers = mollified(curve(R)), bpy.context.scene.timeline_markers
    markers.new("Cut", frame=3).camera = cameras([(0, 0, 0)])[0]
    select(path)
    camera = button()
    assert "'Cut' switches playback and renders to 'Shot 0'" in camera.dirmoll_rig.warning
    markers["W2"].frame, markers["W2"].name, markers["Cut"].camera = 100, "Hero", camera
    ops.rebake()
    assert (pins(camera), list(marks()), camera.dirmoll_rig.warning) == (
        {2: 100},
        ["Cut", "W0", "W1", "Hero", "W3", "W4"],
        "",
    )
    bpy.context.view_layer.update()
    bpy.ops.object.delete()
    select(path)
    assert marks() == {"Cut": 3, "Hero": 100}
    button()
    assert list(marks())[2:] == ["W0", "W1", "W2", "W3", "W4"]


def test_a_tracked_subject_is_no_waypoint_and_stays_in_view_with_each_cameras_field_of_view(button):
    subject = stage.link("Focus", None)
    stands = cameras(AROUND, subject)
    stands[1].data.sensor_width, stands[2].data.sensor_fit = 18, "VERTICAL"
    select(subject, *stands)
    ops.path_from_objects()
    flyer, scene = button(), bpy.context.scene
    played = track(flyer, range(1, 251, 5))
    assert max(Vector(each[:3, 2]).angle(Vector(each[:3, 3])) for each in played) < math.radians(0.3)

    def corner(camera):
        point = camera.data.view_frame(scene=scene)[0]
        return (point.xy / point.z)[:]

    for camera, waypoint in zip(stands, flyer.dirmoll_rig.waypoints, strict=True):
        assert track(flyer, [waypoint.frame])[0, :3, 3] == pytest.approx(camera.location[:], abs=1e-5)
        assert corner(flyer) == pytest.approx(corner(camera))
