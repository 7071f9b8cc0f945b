"""A road on the ground, a flight that never dips, a cable that leaves its plug straight, and the truth about them."""

import bpy
import grids
import numpy as np
import pytest
import stage
from mathutils import Vector
from stage import L, census, curve, finely, in_world, is_smooth, mollified, select

pytestmark = pytest.mark.usefixtures("addon")
ROAD = [(10, 10, 0), (70, 20, 0), (90, 70, 0), (30, 90, 0)]
LOW_PASS = [(0, 0, 30), (100, 0, 30), (200, 0, 1), (400, 0, 1)]


def hills(x, y):
    return 5 * np.sin(x / 17) + 4 * np.cos(y / 13)


def terrain():
    x, y = np.meshgrid(np.arange(0, 104, 4.0), np.arange(0, 104, 4.0), indexing="ij")
    ground = grids.mesh(np.stack([x, y, hills(x, y)], axis=2))
    ground.name = "Ground"
    return ground


def over(ground, places):
    """Heights over the ground, by Blender's own rays at the object."""
    bpy.context.view_layer.update()
    back = ground.matrix_world.inverted()
    down = back.to_3x3() @ Vector((0, 0, -1))
    hits = [ground.ray_cast(back @ Vector((x, y, 99)), down) for x, y, _ in places]
    return np.array(
        [z - (ground.matrix_world @ hit[1]).z for (_, _, z), hit in zip(places, hits, strict=True) if hit[0]]
    )


def heading(result, end):
    first, second = in_world(result)[[0, 1] if end == 0 else [-2, -1]]
    return (second - first) / np.linalg.norm(second - first)


def test_a_road_lies_on_the_ground_and_follows_its_edits():
    ground = terrain()
    result = mollified(curve(ROAD), ground="Ground", ground_offset=0.5, epsilon=0.9)
    stored, heights = result.dirmoll, over(ground, finely(in_world(result), 3))
    assert (stored.fit, abs(heights - 0.5).max() < 0.25) == ("TAUT", True)
    assert (stored.cut, stored.fill) == pytest.approx((0.5 - heights.min(), heights.max() - 0.5), abs=0.05)
    assert np.linalg.norm(in_world(result)[:, None, :2] - np.array(ROAD)[:, :2], axis=2).min(axis=0).max() < 1e-4
    for vertex in ground.data.vertices:
        vertex.co.z *= 0.5
    ground.location.z, ground.rotation_euler.x, result.location, result.rotation_euler.z = 3, 0.05, (4, -3, 9), 0.05
    assert abs(over(ground, in_world(result)) - 0.5).max() < 0.25


def test_a_road_follows_a_smooth_terrain_whose_grid_is_edited():
    grid = terrain()
    surface = grids.surfaced(grid, per_cell=2)
    result = mollified(curve(ROAD), ground=surface.name)
    grid.scale.z = 0.3
    assert abs(over(surface, in_world(result))).max() < 0.25


def test_past_the_edge_it_bridges_and_says_so():
    terrain()
    stored = mollified(curve([*ROAD, (-40, 60, 0)]), ground="Ground").dirmoll
    assert "no ground under some of the curve near" in stored.warning
    assert "vertex 4" in stored.warning


def test_a_bevelled_road_does_not_twist():
    terrain()
    profile, source = curve([(-3, 0, 0), (3, 0, 0)], name="Profile"), curve(ROAD)
    source.data.bevel_mode, source.data.bevel_object, source.data.dimensions = "OBJECT", profile, "2D"
    result = mollified(source, ground="Ground", epsilon=0.9)
    edges = stage.values(stage.evaluated(result).to_mesh().vertices, "co").reshape(-1, 2, 3)
    assert (np.ptp(edges[..., 2]) > 5, abs(edges[:, 0, 2] - edges[:, 1, 2]).max() < 0.05) == (True, True)


def test_fly_through_follows_the_ground_and_the_ground_is_no_obstacle():
    ground = terrain()
    result = mollified(curve(ROAD), ground="Ground", ground_offset=1.7, clearance=2)
    bpy.ops.dirmoll.fly_through(frame_end=60)
    assert abs(over(ground, stage.track(bpy.context.object, range(1, 61))[:, :3, 3]) - 1.7).max() < 0.25
    assert (len(bpy.context.object.dirmoll_rig.waypoints), result.dirmoll.collision_count) == (4, 0)


@pytest.mark.parametrize("on_spline", [False, True])
@pytest.mark.parametrize("cyclic", [False, True])
def test_fly_through_follows_a_shrinkwrapped_result_as_it_is_seen(cyclic, on_spline):
    ground = terrain()
    result = mollified(curve(ROAD, cyclic=cyclic), fit="TAUT", step=1)
    wrap = result.modifiers.new("Shrinkwrap", "SHRINKWRAP")
    wrap.target, wrap.wrap_method, wrap.use_apply_on_spline = ground, "PROJECT", on_spline
    wrap.use_project_z = wrap.use_negative_direction = True
    bpy.ops.dirmoll.fly_through(frame_end=60, markers=True, bank=0.3, max_acceleration=9000)
    camera = bpy.context.object
    assert abs(over(ground, stage.track(camera, range(1, 61))[:, :3, 3])).max() < 0.15
    camera.dirmoll_rig.waypoints[2].frame = 30
    bpy.ops.dirmoll.rebake()
    assert stage.track(camera, [30])[0, :2, 3] == pytest.approx(ROAD[2][:2], abs=0.05)


@pytest.mark.parametrize("higher", [0, 100])
def test_a_path_from_cameras_keeps_their_heights(higher):
    stage.cameras(np.add(LOW_PASS, (0, 0, higher)))
    bpy.ops.dirmoll.path_from_objects()
    result = bpy.context.object
    assert (*np.percentile(in_world(result)[:, 2] - higher, [0, 100]), result.dirmoll.epsilon) == pytest.approx(
        (1, 30, 0.99), abs=1e-4
    )


def test_heights_are_those_of_the_world_however_the_object_is_turned():
    source = curve(np.array(LOW_PASS)[:, [0, 2, 1]])
    result = mollified(source, keep_heights=True, epsilon=0.99)
    source.rotation_euler.x = np.pi / 2
    assert np.percentile(in_world(result)[:, 2], [0, 100]) == pytest.approx((1, 30), abs=1e-3)


def test_turning_a_plug_turns_its_cable():
    plugs = [stage.link(name, None) for name in ("Left", "Right")]
    result = mollified(curve([(0, 0, 0), (4, 0, 0)]), start_object="Left", end_object="Right", end_axis="-Y")
    assert (*heading(result, 0), *heading(result, -1)) == pytest.approx((0, 0, 1, 0, 1, 0), abs=0.03)
    plugs[0].rotation_euler.x = np.pi / 2
    assert heading(result, 0) == pytest.approx((0, -1, 0), abs=0.03)
    bpy.data.objects.remove(plugs[0])
    result.dirmoll.start_direction = (0, 2, 0)
    assert heading(result, 0) == pytest.approx((0, 1, 0), abs=0.03)


@pytest.mark.parametrize("name", ["keep_heights", "start_direction", "ground"])
def test_the_panel_switches_to_taut_and_back_and_says_so(name):
    value = {"keep_heights": True, "start_direction": (0, 1, 0), "ground": terrain()}[name]
    result = mollified(curve(L))
    stored = result.dirmoll
    setattr(stored, name, value)
    assert (stored.mode, stored.error, "Cable or Path now" in stored.notice) == ("TAUT", "", True)
    stored.mode = "DIRECTIONAL"
    assert (is_smooth(result, L), "Turned off: " in stored.notice) == (True, True)


def test_the_settings_survive_reopening(tmp_path):
    terrain()
    stage.link("Plug", None).rotation_euler.y = 1.5
    mollified(curve(ROAD), ground="Ground", start_object="Plug", end_direction=(-1, 0.1, 0))
    stage.reopened(tmp_path / "scene.blend")
    stored = bpy.context.object.dirmoll
    stored.live = False
    assert (stored.stale, stored.ground.name, stored.start_object.name) == (False, "Ground", "Plug")


def test_bad_input_gets_one_message_and_changes_nothing():
    ground, _ = terrain(), stage.link("Empty", None)
    source = curve(np.add(ROAD, (500, 0, 0)))
    before = census()
    for settings, message in (
        ({"ground": "Nowhere"}, "no object named 'Nowhere'"),
        ({"ground": "Empty"}, "'Empty' has no faces"),
        ({"ground": "Curve"}, "from itself"),
        ({"ground": "Ground"}, "ground"),
        ({"keep_heights": True, "fit": "EDGES"}, "needs the taut fit"),
    ):
        with pytest.raises(RuntimeError, match=message):
            mollified(source, **settings)
    select(ground).hide_viewport = True
    with pytest.raises(RuntimeError, match="disabled"):
        mollified(source, ground="Ground")
    assert census() == before
