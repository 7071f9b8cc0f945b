"""A result follows its source, and survives what users do to both."""

import bpy
import numpy as np
import pytest
import stage
from geometry import distance_to_chain
from stage import PATH, L, census, colors, curve, in_world, is_smooth, mollified, points, select

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")


def move(source, index, to):
    source.data.splines[0].points[index].co = (*to, 1)
    bpy.context.view_layer.update()


def test_a_setting_takes_effect_at_once():
    result = mollified(curve(L))
    result.dirmoll.epsilon = 0.2
    assert is_smooth(result, L, epsilon=0.2)
    assert colors(result, "curvature").max() == pytest.approx(mollify(L, epsilon=0.2).bound)


def test_the_method_is_a_view_of_gamma():
    stored = mollified(curve(L), gamma=0.3).dirmoll
    assert stored.mode == "BLEND"
    stored.mode = "CONVENTIONAL"
    assert is_smooth(stored.id_data, L, gamma=0)


def test_one_way_of_sampling_replaces_another():
    result = mollified(curve(L), step=1)
    result.dirmoll.per_corner = 5
    assert (result.dirmoll.sampling, result.dirmoll.point_count) == ("PER_CORNER", 7)
    result.dirmoll.sampling = "ADAPTIVE"
    assert is_smooth(result, L)


def test_moving_adding_and_deleting_vertices_in_edit_mode_updates_the_result():
    source = curve(L)
    result = mollified(source)
    stage.edit(source, 2)
    bpy.ops.curve.extrude()
    move(source, 3, (0, 10, 0))
    assert is_smooth(result, [*L, (0, 10, 0)])
    bpy.ops.curve.delete(type="VERT")
    assert is_smooth(result, L)


def test_updates_keep_the_object_and_all_that_is_on_it_and_leak_nothing():
    source = curve(L)
    result = mollified(source)
    data, before = result.data, None
    result.modifiers.new("Mirror", "MIRROR")
    data.materials.append(bpy.data.materials.new("Own"))
    data.bevel_depth = 0.1
    for y in range(5, 15):
        move(source, 2, (10, y, 0))
        before = before or census()
        assert mollified(source if y % 2 else result) == result
    assert census() == before
    assert (result.data, len(result.modifiers), data.materials[0].name) == (data, 1, "Own")
    assert data.bevel_depth == pytest.approx(0.1)
    source.data.extrude = 0.5
    bpy.context.view_layer.update()
    assert (data.extrude, data.bevel_depth) == (0.5, pytest.approx(0.1))


def test_pressing_mollify_again_keeps_the_settings_that_are_not_given():
    source = curve(L)
    mollified(source, gamma=0.5, reach=1)
    assert is_smooth(mollified(source, epsilon=0.2), L, gamma=0.5, epsilon=0.2)


def test_follow_path_the_curve_modifier_and_spline_ik_follow_an_update():
    source = curve(L)
    result = mollified(source)
    follower = stage.link("Follower", None)
    constraint = follower.constraints.new("FOLLOW_PATH")
    constraint.target, constraint.use_fixed_location, constraint.offset_factor = result, True, 0.4
    wire = stage.mesh([(x, 0, 0) for x in range(1, 15)], [])
    wire.modifiers.new("Curve", "CURVE").object = result
    bpy.ops.object.armature_add()
    rig = bpy.context.object
    rig.pose.bones[0].constraints.new("SPLINE_IK").target = result
    for end in ((10, 10, 0), (12, -9, 3)):
        move(source, 2, end)
        bent = stage.values(stage.evaluated(wire).data.vertices, "co")
        on_path = np.array([follower.matrix_world.translation, *bent])
        assert (
            distance_to_chain(on_path, points(result)).max() < 1e-3 < distance_to_chain(on_path, points(source)).max()
        )
        assert stage.evaluated(rig).pose.bones[0].tail[:] == pytest.approx(end, abs=1e-3)


def test_scaling_the_source_reshapes_the_result_and_turning_it_costs_nothing():
    source = curve(L)
    result = mollified(source)
    source.scale.x = 3
    assert in_world(result) == pytest.approx(mollify(in_world(source)).sample().points, abs=1e-4)
    result.data.splines[0].points[5].radius = 7
    source.rotation_euler, source.location = (0.3, 0.4, 0.5), (1, 2, 3)
    bpy.context.view_layer.update()
    assert result.data.splines[0].points[5].radius == 7


def test_applying_the_sources_transform_leaves_the_result_in_place():
    source = curve(L)
    source.location, source.scale = (5, 0, 0), (2, 1, 1)
    result = mollified(source)
    before = in_world(result)
    select(source)
    bpy.ops.object.transform_apply()
    assert in_world(result) == pytest.approx(before, abs=1e-4)


def test_without_live_a_result_says_that_it_is_out_of_date_until_updated():
    source = curve(L)
    result = mollified(source)
    result.dirmoll.live = False
    assert not result.dirmoll.stale
    move(source, 2, (10, 5, 0))
    result.dirmoll.gamma = 0
    assert result.dirmoll.stale
    assert is_smooth(result, L)
    bpy.ops.dirmoll.update()
    assert not result.dirmoll.stale
    assert is_smooth(result, points(source), gamma=0)


def test_a_bad_setting_keeps_the_shape_and_says_why():
    result = mollified(curve(L))
    result.dirmoll.epsilon = 2
    assert "epsilon must be below 1" in result.dirmoll.error
    assert is_smooth(result, L)
    result.dirmoll.epsilon = 0.4
    assert (result.dirmoll.error, result.dirmoll.stale) == ("", False)


def test_detach_leaves_a_plain_curve_where_it_was():
    source = curve(L)
    source.location.z = 4
    result = mollified(source)
    before = in_world(result)
    bpy.ops.dirmoll.detach()
    move(source, 2, (0, 3, 0))
    assert np.array_equal(in_world(result), before)
    assert (result.parent, result.children, result.dirmoll.source, result.dirmoll.version) == (None, (), None, 0)
    assert (len(bpy.data.meshes), any(result.lock_location)) == (0, False)


@pytest.mark.parametrize("delete", [lambda source: bpy.ops.object.delete(), lambda s: bpy.data.objects.remove(s)])
def test_a_result_without_a_source_keeps_its_shape_and_says_so(delete):
    source = curve(L)
    source.location.z = 4
    result = mollified(source)
    before = in_world(result)
    delete(select(source))
    result.dirmoll.epsilon = 0.1
    assert np.array_equal(in_world(result), before)
    select(result)
    with pytest.raises(RuntimeError, match="its source is gone"):
        bpy.ops.dirmoll.update()
    result.dirmoll.source = curve(PATH)
    assert is_smooth(result, PATH, epsilon=0.1)


def test_renaming_changes_nothing():
    source = curve(L)
    result = mollified(source)
    source.name, result.name = "Other", "Another"
    move(source, 2, (10, 5, 0))
    assert is_smooth(result, points(source))


def test_a_duplicated_source_is_on_its_own_and_a_duplicated_pair_is_a_new_pair():
    source = curve(L)
    result = mollified(source)
    select(source)
    bpy.ops.object.duplicate()
    move(bpy.context.object, 2, (10, 5, 0))
    select(result, source)
    bpy.ops.object.duplicate()
    copy = bpy.context.object
    move(copy, 2, (10, 7, 0))
    assert is_smooth(result, L)
    assert is_smooth(stage.result_of(copy), points(copy))
    assert [colors(each, "position")[:, 1].max() for each in (result, stage.result_of(copy))] == pytest.approx(
        [10, 7], abs=0.1
    )


def test_a_linked_duplicate_gets_a_curve_of_its_own():
    result = mollified(curve(L))
    select(result.dirmoll.source, result)
    bpy.ops.object.duplicate(linked=True)
    bpy.context.object.dirmoll.gamma = 0
    assert is_smooth(bpy.context.object, L, gamma=0)
    assert is_smooth(result, L)


@pytest.mark.parametrize("keep_original", [False, True])
def test_a_converted_result_is_a_free_mesh(keep_original):
    mollified(curve(L))
    bpy.ops.object.convert(target="MESH", keep_original=keep_original)
    converted = select(bpy.context.object)
    converted.location.x = 5
    bpy.context.view_layer.update()
    assert (converted.type, converted.matrix_world.translation.x, converted.children) == ("MESH", 5, ())


def test_a_result_follows_its_source_to_another_collection():
    result = mollified(curve(L))
    collection = bpy.data.collections.new("Other")
    bpy.context.scene.collection.children.link(collection)
    collection.objects.link(result.dirmoll.source)
    bpy.context.scene.collection.objects.unlink(result.dirmoll.source)
    bpy.context.view_layer.update()
    assert len(collection.objects) == 2
    assert not bpy.context.scene.collection.objects


@pytest.mark.parametrize("operator", ["mollify", "update", "detach", "add_path", "fly_through", "add_modifier"])
def test_undo_and_redo_leave_no_stale_reference(operator):
    mollified(curve(L, name="Kept"))
    select(mollified(curve(PATH)).dirmoll.source if operator != "mollify" else curve(PATH))
    bpy.ops.ed.undo_push()
    before = census()
    getattr(bpy.ops.dirmoll, operator)()
    bpy.ops.ed.undo_push()
    after = census()
    for step, expected, y in ((bpy.ops.ed.undo, before, 4), (bpy.ops.ed.redo, after, 6)):
        step()
        assert census() == expected
        move(bpy.data.objects["Kept"], 2, (10, y, 0))
        assert points(bpy.data.objects["Kept Smooth"])[-1, 1] == y


def test_linked_sources_and_results(tmp_path):
    library = str(tmp_path / "library.blend")
    bpy.data.libraries.write(library, {mollified(curve(L, name="Done")), curve(PATH, name="Raw")})
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(library, link=True) as (offered, taken):
        taken.objects = offered.objects
    for obj in taken.objects:
        bpy.context.scene.collection.objects.link(obj)
    assert is_smooth(mollified(bpy.data.objects["Raw"]), PATH)
    select(bpy.data.objects["Done Smooth"])
    with pytest.raises(RuntimeError, match="linked from a library"):
        bpy.ops.dirmoll.update()


def test_a_scripts_change_to_a_heavy_result_takes_effect_at_once(addon, monkeypatch):
    result = mollified(curve(L))
    monkeypatch.setattr(addon("scene.tracking.live"), "HEAVY_SECONDS", 0)
    before, result.dirmoll.epsilon = result.dirmoll.bound, 0.8
    assert result.dirmoll.bound == pytest.approx(before / 2)
