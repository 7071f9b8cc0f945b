"""A result keeps clear of the scene's meshes. Distances are checked against those of boxes, known in closed form."""

import bpy
import flats
import grids
import numpy as np
import pytest
import stage
from flats import Boxes
from mathutils import Matrix
from stage import boxes, census, curve, finely, in_world, is_smooth, mollified, points, select

pytestmark = pytest.mark.usefixtures("addon")
ACROSS = [(-5, 0, 1), (5, 0, 1)]
PILLAR = np.array([[(-0.5, -0.4, -9), (0.5, 0.6, 9)]])


def least(result, corners):
    return Boxes(np.array(corners))(finely(in_world(result), 40)).min()


def round_the_pillar(**settings):
    return mollified(curve(ACROSS), **{"fit": "TAUT", "clearance": 0.3, "detour": True} | settings)


def is_straight(result):
    bpy.context.view_layer.update()
    return len(points(result)) == 2


def pressed():
    """Without a window Blender does not invoke an operator, so this gives it what its invoke would."""
    bpy.ops.dirmoll.path_from_objects(chooses_clearance=True, detour=True)
    return bpy.context.object


def test_cameras_in_a_corridor_give_a_path_that_stays_in_it():
    walls = flats.corridor().boxes
    boxes(walls)
    cameras = stage.cameras(flats.CORRIDOR_CAMERAS)
    bpy.ops.dirmoll.path_from_objects()
    assert (least(bpy.context.object, walls) < 0.05, bpy.context.object.dirmoll.clearance) == (True, 0)
    select(*cameras)
    stored = pressed().dirmoll
    assert (stored.clearance, stored.collision_count) == (pytest.approx(0.3), 0)
    assert 0.3 <= stored.proven_clearance <= least(stored.id_data, walls) + 1e-3 <= 1.06 * stored.proven_clearance


@pytest.mark.parametrize("keys", ["EVERY_FRAME", "EDITABLE"])
def test_a_fly_through_of_a_flat_finds_the_doors_and_is_clear_on_every_frame(keys):
    flat = flats.flat(3)
    boxes(flat.walls.boxes)
    stage.cameras(flat.cameras)
    path = pressed()
    assert len(path.dirmoll.source.data.splines[0].points) == 5
    bpy.ops.dirmoll.fly_through(frame_end=120, keys=keys, gaze="KEYS")
    places = stage.track(bpy.context.object, range(1, 121))[:, :3, 3]
    assert flat.walls(places).min() >= path.dirmoll.clearance == pytest.approx(0.3)
    assert np.linalg.norm(places[:, None] - flat.cameras, axis=2).min(axis=0).max() < 1e-3


def test_the_button_turns_nothing_on_far_from_meshes_and_suits_its_clearance_to_the_scene():
    ground, places = boxes([[(-900, -900, -1), (900, 900, 0)]]), np.array([(0, 0, 0), (90, 0, 0), (90, 80, 0)])
    chosen = []
    for scale, height in ((1, 500), (1, 40), (0.1, 1.6), (0.003, 0.1)):
        stage.cameras(places * scale + (0, 0, height))
        chosen.append(round(pressed().dirmoll.clearance, 3))
    assert (chosen, ground.dirmoll.version) == (pytest.approx([0, 6, 0.3, 0.05], rel=0.03), 0)


def test_the_button_makes_a_path_even_where_there_is_no_way():
    boxes([[(-1, -1, 0), (1, 1, 2)]])
    stage.cameras([(0, 0, 1), (5, 0, 1)])
    stored = pressed().dirmoll
    assert (stored.detour, "is blocked" in stored.collision_warning) == (False, True)


def test_a_blocked_curve_says_where_and_one_click_leads_it_round():
    boxes(PILLAR)
    result = round_the_pillar(detour=False)
    stored = result.dirmoll
    red = np.reshape(stored.carrier["dirmoll_collisions"], (-1, 3))
    assert (red[:, 0].min(), red[:, 0].max()) == pytest.approx((-0.8, 0.8), abs=0.1)
    assert (stored.collision_count > 0, "vertex 0 is blocked" in stored.collision_warning) == (True, True)
    bpy.ops.dirmoll.apply_remedy(setting="DETOUR")
    assert (least(result, PILLAR) >= 0.3, stored.collision_warning) == (True, "")
    assert (stored.carrier.get("dirmoll_collisions"), points(stored.source).tolist()) == (None, [*map(list, ACROSS)])


def test_moving_editing_hiding_and_deleting_an_obstacle_update_the_path():
    pillar = boxes(PILLAR)
    result = round_the_pillar()
    pillar.location.y = 9
    assert is_straight(result)
    pillar.data.transform(Matrix.Translation((0, -9, 0)))
    pillar.data.update()
    assert least(result, PILLAR) >= 0.3
    for hidden in (True, False):
        pillar.hide_set(hidden)
        assert is_straight(result) == hidden
    stage.edit(pillar, *range(8))
    bpy.ops.transform.translate(value=(2, 0, 0))
    assert least(result, np.add(PILLAR, (2, 0, 0))) >= 0.3
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.object.delete()
    assert is_straight(result)


def test_moving_and_turning_the_path_update_it():
    boxes(PILLAR)
    result = round_the_pillar()
    result.location.y = 4
    assert is_straight(result)
    result.location, result.rotation_euler, result.scale = (0.2, 0.1, 0), (1, 0, 0.1), (1, 2, 0.5)
    assert least(result, PILLAR) >= 0.3
    assert np.ptp(in_world(result)[:, 2]) < 1e-3


def by_a_modifier(pillar):
    pillar.location.y = -6
    array = pillar.modifiers.new("Array", "ARRAY")
    array.relative_offset_displace = (0, 6, 0)


def by_a_collection_instance(pillar):
    collection, holder = bpy.data.collections.new("Pillar"), stage.link("Instance", None)
    collection.objects.link(pillar)
    bpy.context.scene.collection.objects.unlink(pillar)
    holder.instance_type, holder.instance_collection, holder.location.x, pillar.location.x = (
        "COLLECTION", collection, 50, -50
    )  # fmt: skip


def by_nodes(pillar):
    holder, tree = stage.mesh([(0, 0, 0)], []), bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    info, instance, end = map(
        tree.nodes.new, ("GeometryNodeObjectInfo", "GeometryNodeGeometryToInstance", "NodeGroupOutput")
    )
    info.inputs[0].default_value, pillar.location.y = pillar, 50
    tree.links.new(info.outputs["Geometry"], instance.inputs[0])
    tree.links.new(instance.outputs[0], end.inputs[0])
    holder.modifiers.new("Scatter", "NODES").node_group = tree


def by_an_uneven_mirrored_scale(pillar):
    pillar.data.transform(np.diag([-4, 0.5, 1, 1]).tolist())
    pillar.scale = (-0.25, 2, 1)


@pytest.mark.parametrize("place", [by_a_modifier, by_a_collection_instance, by_nodes, by_an_uneven_mirrored_scale])
def test_obstacles_are_evaluated_in_the_world_with_their_instances(place):
    place(boxes(PILLAR))
    result = round_the_pillar()
    assert (
        0.3 <= result.dirmoll.proven_clearance <= least(result, PILLAR) + 1e-3 <= 1.06 * result.dirmoll.proven_clearance
    )


def test_a_bevelled_curve_and_a_smooth_surface_are_obstacles():
    post = curve([(0, 0.1, -9), (0, 0.1, 9)])
    post.data.bevel_depth = 0.5
    result = round_the_pillar()
    assert np.hypot(*(finely(in_world(result)) - (0, 0.1, 0))[:, :2].T).min() > 0.78
    bpy.data.objects.remove(post)
    grid = grids.mesh(grids.terrain(3, 3) * (1, 1, 0) - (1, 1.5, 0))
    grids.surfaced(grid)
    assert is_straight(result)
    grid.data.vertices[4].co.z = 1
    assert (is_straight(result), result.dirmoll.stale) == (False, False)


def test_a_collection_limits_the_obstacles_and_its_hidden_members_count():
    pillar = boxes(PILLAR)
    collection = stage.gathered("Set")
    boxes(np.add(PILLAR, (3, 0, 0)), "Ghost")
    pillar.hide_set(True)
    result = round_the_pillar(obstacles="Set")
    assert (least(result, PILLAR) >= 0.3, least(result, np.add(PILLAR, (3, 0, 0))) < 0.1) == (True, True)
    collection.name, result.dirmoll.epsilon = "Renamed", 0.5
    assert (result.dirmoll.obstacles, result.dirmoll.error) == (collection, "")
    pillar.hide_viewport = True
    assert (is_straight(result), "do not count: 'Walls'" in result.dirmoll.warning) == (True, True)


def test_what_goes_with_the_path_is_no_obstacle():
    boxes(np.add(PILLAR, (0, 2, 0)))
    holders = [boxes([[(-0.1,) * 3, (0.1,) * 3]], f"Stop {number}") for number in range(2)]
    holders[0].location, holders[1].location = ACROSS
    select(*holders)
    bpy.ops.dirmoll.path_from_objects(clearance=0.3)
    path = bpy.context.object
    path.data.bevel_depth, path.dirmoll.render_colors = 0.1, True
    drone, rotor, train = (boxes([[(-0.2,) * 3, (0.2,) * 3]], name) for name in ("Drone", "Rotor", "Train"))
    rotor.parent, train.constraints.new("FOLLOW_PATH").target, drone.location.z = drone, path, 9
    select(path)
    bpy.ops.dirmoll.fly_through(object="Drone", frame_end=9)
    bpy.context.scene.frame_set(5)
    bpy.ops.dirmoll.rebake()
    assert (path.dirmoll.collision_count, path.dirmoll.proven_clearance) == (0, pytest.approx(1.6, rel=0.5))


def test_a_flat_curve_goes_round_in_its_plane():
    low_wall = [[(-0.2, -3, -1), (0.2, 3, 0.1)]]
    boxes(low_wall)
    source = curve([(-5, 0, 0), (5, 0, 0)])
    source.data.dimensions = "2D"
    result = mollified(source, fit="TAUT", clearance=0.3, detour=True)
    assert (least(result, low_wall) >= 0.3, abs(in_world(result)[:, 2]).max() < 1e-6) == (True, True)


def test_trees_are_built_once_and_only_near_the_path(addon):
    counter = addon("scene.obstacles.distances").MeshDistances
    pillar, far = boxes(PILLAR), boxes(2 * PILLAR + (0, 99, 0))
    before, result = counter.trees_built, round_the_pillar()
    shape = result.dirmoll.points_digest
    far.location.x = 1
    bpy.context.view_layer.update()
    assert result.dirmoll.points_digest == shape
    pillar.location.y, pillar.rotation_euler.z, pillar.scale = 0.1, 1, (1.5,) * 3
    result.dirmoll.source.data.splines[0].points[0].co.y = 0.2
    bpy.context.view_layer.update()
    assert (counter.trees_built - before, result.dirmoll.points_digest != shape) == (1, True)
    pillar.data.vertices[0].co.x -= 0.1
    bpy.context.view_layer.update()
    assert counter.trees_built - before == 2


def test_dragging_a_camera_searches_only_its_two_segments(addon, monkeypatch):
    flat, planning, searches = flats.flat(3), addon("core.fitting.detours.planning"), []
    boxes(flat.walls.boxes)
    cameras = stage.cameras(flat.cameras)
    pressed()
    select(cameras[2])
    monkeypatch.setattr(
        planning, "_answer", lambda *given, search=planning._answer: searches.append(1) or search(*given)
    )
    bpy.ops.transform.translate(value=(0.05, 0, 0))
    assert len(searches) == 2


def test_it_is_current_after_reopening_and_follows_an_obstacle_then(tmp_path):
    boxes(PILLAR)
    stage.gathered("Set")
    shape = round_the_pillar(obstacles="Set").dirmoll.surroundings
    stage.reopened(tmp_path / "scene.blend")
    result = bpy.context.object
    result.dirmoll.live = False
    assert (result.dirmoll.stale, result.dirmoll.surroundings) == (False, shape)
    bpy.data.objects["Walls"].location.y = 0.1
    bpy.context.view_layer.update()
    assert result.dirmoll.stale


def test_bad_obstacles_get_one_message_and_change_nothing(addon, monkeypatch):
    boxes([[(4, -1, 0), (6, 1, 2)]])
    source = curve(ACROSS)
    before = census()
    for settings, message in (
        ({"obstacles": "Nowhere"}, "no collection named 'Nowhere'"),
        ({"detour": True}, "no way from vertex 0 to vertex 1"),
        ({"clearance": -1}, "clearance must be"),
    ):
        with pytest.raises(RuntimeError, match=message):
            mollified(source, **{"clearance": 0.3} | settings)
    addon("scene.obstacles").forget()
    monkeypatch.setattr(addon("scene.obstacles.distances"), "MOST_TRIANGLES", 11)
    with pytest.raises(RuntimeError, match="have 12 triangles, and the limit is 11"):
        mollified(source, clearance=0.3)
    assert census() == before


def test_obstacles_that_are_not_in_the_way_change_nothing_and_an_empty_scene_is_told():
    result = mollified(curve(stage.PATH), clearance=0.3)
    assert "no visible meshes" in result.dirmoll.warning
    boxes([[(-9, -9, -3), (19, 9, -2)]])
    assert (is_smooth(result, stage.PATH), result.dirmoll.warning) == (True, "")


def test_apply_keeps_the_detour():
    boxes(PILLAR)
    source = round_the_pillar().dirmoll.source
    bpy.ops.dirmoll.apply()
    assert least(source, PILLAR) >= 0.3


def test_a_hidden_collection_and_a_boolean_cutter_are_no_visible_meshes():
    pillar = boxes(PILLAR)
    stage.gathered("Set")
    result, layer = round_the_pillar(), bpy.context.view_layer.layer_collection.children["Set"]
    assert not is_straight(result)
    layer.hide_viewport = True
    assert is_straight(result)
    result.dirmoll.obstacles = layer.collection
    assert (is_straight(result), result.dirmoll.warning) == (False, "")
    layer.hide_viewport, result.dirmoll.obstacles = False, None
    assert not is_straight(result)
    pillar.hide_render, pillar.display_type = True, "WIRE"
    bpy.ops.dirmoll.update()
    assert is_straight(result)


def test_it_follows_a_child_that_a_member_of_its_collection_instances():
    instancer = stage.mesh([(0, 9, 0)], [])
    stage.gathered("Set")
    pillar = boxes(PILLAR)
    pillar.parent, instancer.instance_type = instancer, "VERTS"
    result = round_the_pillar(obstacles="Set")
    assert is_straight(result)
    pillar.location.y = -9
    assert (is_straight(result), least(result, PILLAR) >= 0.3) == (False, True)


def test_a_keyed_mesh_is_no_obstacle_for_the_path_of_its_own_keys():
    boxes(PILLAR)
    bpy.ops.mesh.primitive_cube_add(size=0.4)
    for frame, bpy.context.object.location in zip((1, 50), ACROSS, strict=True):
        bpy.context.object.keyframe_insert("location", frame=frame)
    result = pressed()
    assert (result.dirmoll.collision_count, least(result, PILLAR) >= result.dirmoll.clearance > 0.1) == (0, True)


def test_a_mesh_that_waits_at_the_start_can_be_flown():
    boxes(PILLAR)
    result = round_the_pillar()
    bpy.ops.mesh.primitive_cube_add(size=0.5, location=ACROSS[0])
    car = bpy.context.object
    select(result)
    with pytest.raises(RuntimeError, match="no spline 3"):
        bpy.ops.dirmoll.fly_through(object=car.name, spline=3)
    assert "inside an obstacle" in result.dirmoll.error
    bpy.ops.dirmoll.fly_through(object=car.name, frame_end=30)
    assert Boxes(PILLAR)(stage.track(car, range(1, 31))[:, :3, 3]).min() >= 0.3
    assert (result.dirmoll.error, result.dirmoll.collision_count) == ("", 0)


def test_fly_through_follows_a_constraint_on_the_result_and_says_what_that_costs():
    boxes(PILLAR)
    result = round_the_pillar()
    result.constraints.new("COPY_LOCATION").target = stage.link("Anchor", None)
    bpy.data.objects["Anchor"].location.z = 4
    select(result)
    bpy.ops.dirmoll.fly_through(frame_end=9)
    assert stage.track(bpy.context.object, [1])[0, :3, 3] == pytest.approx((-5, 0, 5), abs=1e-4)
    assert "The constraint 'Copy Location' moves it" in bpy.context.object.dirmoll_rig.warning


def test_an_overridden_path_is_flown_clear_of_the_scene_that_it_came_into(tmp_path):
    round_the_pillar()
    stage.gathered("Shot")
    library = stage.saved(tmp_path / "library.blend")
    bpy.ops.wm.read_homefile(use_empty=True)
    stage.overridden(library, "Shot")
    boxes(PILLAR)
    select(bpy.context.scene.objects["Curve Smooth"])
    bpy.ops.dirmoll.fly_through(frame_end=30)
    assert Boxes(PILLAR)(stage.track(bpy.context.object, range(1, 31))[:, :3, 3]).min() >= 0.3
    assert "its shape cannot follow this scene" in bpy.context.object.dirmoll_rig.warning


def test_a_path_or_an_obstacle_that_an_animated_parent_carries_is_clear_on_one_frame_only(addon):
    carrier, verdict = stage.link("Carrier", None), addon("ui.wording").clearance_verdict
    carrier.keyframe_insert("location")
    boxes(PILLAR).parent = carrier
    stored = round_the_pillar().dirmoll
    assert ("are animated" in stored.warning, verdict(bpy.context.scene, stored)) == (True, "Clear by 30 cm everywhere")
    stored.source.parent = carrier
    assert verdict(bpy.context.scene, stored) == "Clear by 30 cm on the frame of the last update"


def test_the_button_says_why_it_found_no_way():
    boxes([*PILLAR, [(4.9, -0.1, 0.9), (5.1, 0.1, 1.1)]])
    stage.cameras(ACROSS)
    assert "no way from vertex 0 to vertex 1" in pressed().dirmoll.notice


def test_an_obstacle_that_was_renamed_is_still_found():
    far = np.add(PILLAR, (0, 50, 0))
    pillar, result = boxes(far), round_the_pillar()
    pillar.name = "Renamed"
    result.location.y = 50
    assert (is_straight(result), least(result, far) >= 0.3) == (False, True)
