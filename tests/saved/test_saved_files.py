"""What was saved with one release opens whole in every later one."""

import bpy
import grids
import numpy as np
import pytest
import stage
from geometry import distance_to_chain
from stage import FORMAT_1, PATH, L, census, curve, mollified, points, select

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")
ROAD = {"kernel": "round", "min_radius": 0.1, "gamma": [1, 1, 0.5, 1, 1]}


def test_format_1_from_blender_4_2_opens_whole_and_is_still_live():
    bpy.ops.wm.open_mainfile(filepath=str(FORMAT_1))
    road, wire, camera = (bpy.data.objects[name] for name in ("Road Smooth", "Mesh Smooth", "Road Smooth Camera"))
    stored, rig = road.dirmoll, camera.dirmoll_rig
    assert (stored.version, stored.source.name, stored.reference, stored.show_comb) == (3, "Road", "CORNER", True)
    assert (rig.version, rig.path, rig.gaze, rig.bank, rig.frame_end) == (3, road, "TANGENT", 0.5, 24)
    assert (wire.dirmoll.live, wire.dirmoll.stale, bpy.context.scene.dirmoll.epsilon) == (False, False, 0.25)

    before = census()
    stored.epsilon = 0.2
    assert points(road) == pytest.approx(mollify(PATH, epsilon=0.2, **ROAD).sample(per_corner=9).points, abs=1e-5)
    select(wire)
    bpy.ops.dirmoll.update()
    expected = mollify(np.add(L, (0, 9, 0)), epsilon=0.1, spacing="uniform").sample(step=1).points
    assert points(wire) == pytest.approx(expected, abs=1e-5)
    select(camera)
    bpy.ops.dirmoll.rebake()
    assert (census(), len(bpy.context.scene.timeline_markers)) == (before, 5)


@pytest.mark.parametrize("version", [2, 3])
def test_a_later_format_opens_whole_and_is_still_live(version):
    bpy.ops.wm.open_mainfile(filepath=str(FORMAT_1.with_name(f"format-{version}.blend")))
    result = bpy.data.objects["Crowded Smooth"]
    stored = result.dirmoll
    assert (stored.mode, stored.keep_curves, stored.deformed, stored.kept_count) == ("TAUT", True, True, 3)
    select(result)
    saved, before = points(result), census()
    bpy.ops.dirmoll.update()
    assert points(result) == pytest.approx(saved, abs=1e-5)
    assert (census(), stored.simplify, stored.epsilon) == (before, pytest.approx(0.05), pytest.approx(0.7))


@pytest.mark.parametrize("version", [2, 3])
def test_a_later_format_keeps_a_directed_move_a_surface_and_a_route(version):
    bpy.ops.wm.open_mainfile(filepath=str(FORMAT_1.with_name(f"format-{version}-directed.blend")))
    objects, camera, before = bpy.data.objects, bpy.context.scene.camera, census()
    select(camera)
    bpy.ops.dirmoll.rebake()
    assert stage.track(camera, [40, 52])[:, :3, 3] == pytest.approx(np.array([PATH[2]] * 2), abs=1e-4)
    assert (camera.data.lens, camera.dirmoll_rig.keys) == (pytest.approx(40), "EDITABLE")
    select(objects["Mesh Smooth"], objects["Morning Run Smooth"])
    bpy.ops.dirmoll.update()
    assert grids.is_smooth(objects["Mesh Smooth"], grids.terrain(), epsilon=0.8, kernel="round")
    assert bpy.context.scene["dirmoll_origin"][:] == pytest.approx((47.5, 11.5), abs=1e-3)
    assert census() == before


def test_format_3_still_follows_its_obstacles_its_ground_and_its_plug():
    bpy.ops.wm.open_mainfile(filepath=str(FORMAT_1.with_name("format-3-surroundings.blend")))
    objects, before = bpy.data.objects, census()
    walk, road, cable = (objects[f"{name} Smooth"] for name in ("Walk", "Road", "Cable"))
    assert (walk.dirmoll.obstacles.name, walk.dirmoll.keep_heights, road.dirmoll.ground_offset) == (
        "Pillars",
        True,
        0.5,
    )
    bpy.context.view_layer.update()
    height = stage.in_world(road)[:, 2].mean()
    objects["Cube"].scale.y, objects["Ground"].location.z, objects["Plug"].rotation_euler.z = 2, 3, -np.pi / 2
    bpy.context.view_layer.update()
    assert np.maximum(abs(stage.in_world(walk)[:, :2] - (5, -20)) - (1, 2), 0).sum(axis=1).min() >= 0.3
    assert stage.in_world(road)[:, 2].mean() == pytest.approx(height + 3, abs=0.01)
    ends = np.diff(stage.in_world(cable), axis=0)[[0, -1]]
    assert ends / np.linalg.norm(ends, axis=1, keepdims=True) == pytest.approx(np.eye(3)[[0, 2]], abs=0.02)
    handles = objects["Handles Smooth"]
    handles.dirmoll.gamma = 0
    assert (handles.data.splines[0].type, handles.dirmoll.vertex_error > 0.01) == ("BEZIER", True)
    assert census() == before


def test_format_3_keeps_its_jobs_and_its_taut_modifier():
    bpy.ops.wm.open_mainfile(filepath=str(FORMAT_1.with_name("format-3-jobs.blend")))
    objects = bpy.data.objects
    text, stroke = objects["Text Smooth"], objects["Stroke Smooth"].dirmoll
    assert (text.dirmoll.job, stroke.job, stroke.wobble) == ("PIPE", "STROKE", pytest.approx(0.1))
    objects["Text"].data.body = "O"
    bpy.context.view_layer.update()
    assert (len(text.data.splines), text.dirmoll.corner_radius) == (2, pytest.approx(0.02))
    cable = stage.attribute(stage.evaluated(objects["Cable"]).data, "position")
    exact = mollify(stage.PATH, fit="taut", epsilon=0.9).sample(tolerance=1e-6).points
    assert distance_to_chain(cable, exact).max() < 1e-4


def test_format_1_shows_its_curves_colours_and_motion_without_the_add_on():
    code = """
        objects = bpy.data.objects
        answer = (
            stage.points(objects["Road Smooth"]),
            stage.track(objects["Road Smooth Camera"], [24])[0, :3, 3],
            stage.attribute(stage.evaluated(objects["Modified"]).data, "position"),
            stage.render(os.path.abspath("picture.png"), (2, 0), 1, size=16),
        )
    """
    road, camera, modified, picture = stage.without_dirmoll(FORMAT_1, code)
    assert road == pytest.approx(mollify(PATH, epsilon=0.3, **ROAD).sample(per_corner=9).points, abs=1e-5)
    assert camera == pytest.approx(PATH[-1], abs=1e-5)
    exact = mollify(np.add(L, (0, -20, 0)), epsilon=0.6).sample(tolerance=1e-5).points
    assert (len(modified), distance_to_chain(modified, exact).max() < 1e-4) == (35, True)
    assert picture[8, 8, 2] > 0.8 > 0.1 > picture[2, 8, 2]


def test_format_1_gets_its_hair_back_follows_keys_and_has_no_tube_that_does_not_render(package):
    package.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(FORMAT_1))
    road, wire, hair = (bpy.data.objects[name] for name in ("Road", "Mesh", "Modified"))
    road.data.driver_add("bevel_depth").driver.expression = "frame / 100"
    # Hair as format 1 left it: the wire's cage and result, given to the Curves object.
    hair["dirmoll_before_cage"], hair.hide_render = wire["dirmoll_before_cage"], True
    result = wire.children[0]
    result.parent = result.constraints[0].target = hair
    package.register()
    with package.scene.properties.quietly():
        result.dirmoll.source = hair
    package.scene.migration.migrate()
    bpy.context.scene.frame_set(20)
    assert (hair.hide_render, stage.result_of(road).data.bevel_depth) == (False, pytest.approx(0.2))
    assert [len(each.modifiers) for each in (stage.result_of(road), result)] == [1, 0]


def test_data_from_a_newer_dirmoll_is_left_alone():
    source = curve(L)
    result = mollified(source)
    result.dirmoll.version = 99
    before = points(result)
    source.data.splines[0].points[2].co.y = 4
    result.dirmoll.epsilon = 0.1
    bpy.ops.dirmoll.update()
    for operator in ("mollify", "detach", "fly_through"):
        with pytest.raises(RuntimeError, match="made by a newer Dirmoll"):
            getattr(bpy.ops.dirmoll, operator)()
    assert np.array_equal(points(result), before)
    assert result.dirmoll.version == 99


def changed_without_the_add_on(package, name, change, path):
    package.unregister()
    try:
        bpy.ops.wm.open_mainfile(filepath=str(FORMAT_1.with_name(name)))
        change(bpy.data.objects)
        bpy.context.view_layer.update()
        stage.saved(path)
        return stage.in_world(bpy.data.objects["Road Smooth"])
    finally:
        package.register()


@pytest.mark.parametrize("name", ["format-1.blend", "format-2.blend"])
def test_an_earlier_result_becomes_one_object_and_stays_where_it_was_shown(package, name, tmp_path):
    def place(objects):
        objects["Road"].parent = stage.link("Parent", None)
        objects["Parent"].location.z, objects["Road"].rotation_euler.z = 3, 1
        # In those formats this moved nothing.
        objects["Road Smooth"].location.x = 50
        objects["Road Smooth Colours"].modifiers.new("Own", "TRIANGULATE")

    road = changed_without_the_add_on(package, name, place, tmp_path / "old.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "old.blend"))
    result = bpy.data.objects["Road Smooth"]
    assert (stage.in_world(result), result.parent.name) == (pytest.approx(road, abs=1e-5), "Parent")
    assert [obj.name for obj in bpy.context.scene.objects if "Colours" in obj.name] == []
    assert (result.dirmoll.carrier.modifiers[1].name, result.dirmoll.edited) == ("Own", False)
    assert stage.faces_shown() == 0
    result.dirmoll.show_tube = True
    assert stage.faces_shown() == 2 * 8 * (result.dirmoll.point_count - 1)
    code = "stage.select(bpy.data.objects['Road Smooth']).location.z += 2; answer = stage.in_world(bpy.context.object)"
    moved = stage.without_dirmoll(stage.saved(tmp_path / "new.blend"), code)
    assert moved == pytest.approx(np.add(road, (0, 0, 2)), abs=1e-5)


def test_a_tube_that_the_user_had_made_a_mesh_stays_theirs(package, tmp_path):
    def apply_the_tube(objects):
        tube = bpy.context.view_layer.objects.active = objects["Road Smooth Colours"]
        tube.hide_viewport = False
        bpy.ops.object.modifier_apply(modifier=tube.modifiers[0].name)

    changed_without_the_add_on(package, "format-2.blend", apply_the_tube, tmp_path / "old.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "old.blend"))
    tube, result = bpy.data.objects["Road Smooth Colours"], select(bpy.data.objects["Road Smooth"])
    result.dirmoll.gamma = 0
    assert result.dirmoll.carrier not in (None, tube)
    bpy.ops.object.delete()
    assert len(bpy.context.scene.objects[tube.name].data.polygons) > 100


def test_the_warning_of_a_folded_bevel_from_format_2_still_has_its_offer(addon):
    source = curve(L)
    source.data.bevel_depth = 3
    stored = mollified(source).dirmoll
    stored.version, stored.warning = (
        2,
        "The bevel is thicker than the tightest turn is wide, so it folds through itself",
    )
    addon("scene.migration").migrate()
    assert stored.warning == addon("scene.results.bevels").FOLDS
