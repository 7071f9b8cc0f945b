"""Blender's own tools work on a result, and take its source along."""

import bpy
import numpy as np
import pytest
import stage
from stage import PATH, L, R, curve, in_world, is_smooth, mollified, points, select

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")


def placed(rows=R):
    source = curve(rows)
    source.location, source.rotation_euler = (1, 2, 3), (0, 0, 0.5)
    # As on the curves of the Add menu. It makes a child ride along the path.
    source.data.use_path = True
    return source, mollified(source)


def are_together(result):
    expected = mollify(in_world(result.dirmoll.source)).sample().points
    stored, found = result.dirmoll, in_world(result)
    is_live = not (stored.edited or stored.stale) and result.parent == stored.source.parent
    return is_live and found.shape == expected.shape and np.allclose(found, expected, atol=1e-3)


@pytest.mark.parametrize("both", [False, True])
def test_moving_turning_and_scaling_the_result_take_the_source_along(both):
    source, result = placed()
    select(*[source] * both, result)
    before = in_world(source)
    bpy.ops.transform.translate(value=(5, 0, 0))
    assert in_world(source) == pytest.approx(np.add(before, (5, 0, 0)), abs=1e-5)
    bpy.ops.transform.rotate(value=0.25, orient_axis="Z")
    bpy.context.view_layer.update()
    bpy.ops.transform.resize(value=(3, 1, 1), orient_type="LOCAL")
    assert are_together(result)
    assert (*source.location, abs(source.rotation_euler.z - 0.5), *source.scale) == pytest.approx(
        (6, 2, 3, 0.25, 3, 1, 1)
    )
    result.dirmoll.epsilon = 0.2
    assert result.matrix_world == source.matrix_world


def test_several_results_turn_and_scale_about_their_common_centre():
    (first, one), (second, other) = placed(), placed(np.add(PATH, 7))
    second.location.x = 11
    select(one, other)
    bpy.ops.transform.resize(value=(2, 2, 2))
    bpy.context.view_layer.update()
    bpy.ops.transform.rotate(value=np.pi, orient_axis="Z")
    assert (are_together(one), are_together(other)) == (True, True)
    assert (*first.location, *second.location) == pytest.approx((16, 2, 3, -4, 2, 3), abs=1e-4)


def test_the_result_shows_the_sources_transform_and_clearing_it_clears_both():
    source, result = placed()
    source.location.x, source.rotation_mode = 7, "QUATERNION"
    assert are_together(result)
    assert (result.location.x, result.rotation_mode) == (7, "QUATERNION")
    bpy.ops.object.location_clear()
    assert are_together(result)
    assert source.location[:] == (0, 0, 0)


def test_a_scale_of_zero_can_be_taken_back():
    source, result = placed()
    for result.scale.x in (0, 2):
        bpy.context.view_layer.update()
    assert (source.scale[:], are_together(result)) == ((2, 1, 1), True)


def test_a_result_is_moved_from_where_its_animated_source_is_now():
    source, result = placed()
    for frame, source.location.y in ((1, 2), (9, 50)):
        source.keyframe_insert("location", index=1, frame=frame)
    stage.track(source, [1, 9])
    bpy.ops.transform.translate(value=(5, 0, 0))
    assert are_together(result)
    assert source.location[:] == pytest.approx((6, 50, 3), abs=1e-4)


def test_parenting_the_result_parents_the_source_and_so_does_clearing_it():
    source, result = placed()
    before, empty = in_world(result), stage.link("Empty", None)
    empty.location = (9, 9, 0)
    select(result, empty)
    bpy.ops.object.parent_set()
    assert in_world(result) == pytest.approx(before, abs=1e-4)
    result.dirmoll.epsilon = 0.2
    result.dirmoll.epsilon, empty.location.z = 0.4, 4
    assert (source.parent, are_together(result)) == (empty, True)
    select(result)
    bpy.ops.object.parent_clear(type="CLEAR_KEEP_TRANSFORM")
    assert in_world(result) == pytest.approx(np.add(before, (0, 0, 4)), abs=1e-4)
    assert (source.parent, are_together(result)) == (None, True)


def test_a_parent_that_moves_with_the_source_is_refused():
    source, result = placed()
    empty = stage.link("Empty", None)
    empty.parent = source
    select(result, empty)
    bpy.ops.object.parent_set()
    assert (are_together(result), source.parent, "cannot be parented" in result.dirmoll.notice) == (True, None, True)


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_has_a_source_of_its_own_and_can_be_placed_and_edited(linked):
    source, result = placed()
    before = in_world(result)
    bpy.ops.object.duplicate(linked=linked)
    bpy.ops.transform.translate(value=(0, 30, 0))
    copy = bpy.context.object
    assert in_world(copy) == pytest.approx(np.add(before, (0, 30, 0)), abs=1e-4)
    assert np.array_equal(in_world(result), before)
    own = copy.dirmoll.source
    assert (own != source, own.hide_render, bpy.context.selected_objects, len(bpy.data.objects)) == (
        True,
        True,
        [copy],
        6,
    )
    own.data.splines[0].points[1].co.y = -5
    assert (are_together(copy), are_together(result), is_smooth(result, R)) == (True, True, not linked)


def test_duplicating_a_loops_result_does_not_double_the_model_in_renders():
    bpy.ops.mesh.primitive_cube_add()
    stage.edit(bpy.context.object, 1, 3, 5, 7)
    bpy.ops.dirmoll.mollify()
    bpy.ops.object.duplicate()
    bpy.context.view_layer.update()
    assert [bpy.data.objects[name].hide_render for name in ("Cube", "Cube.001")] == [False, True]


@pytest.mark.parametrize("chosen", ["result", "source", "both"])
@pytest.mark.parametrize("tool", ["ORIGIN_GEOMETRY", "ORIGIN_CURSOR", "apply"])
def test_setting_the_origin_or_applying_the_transform_moves_nothing(chosen, tool):
    source, result = placed()
    child = stage.link("Child", None)
    child.parent, source.data.use_path, bpy.context.scene.cursor.location = source, False, (4, 4, 4)
    select(*{"result": [result], "source": [source], "both": [source, result]}[chosen])
    before = in_world(source)
    bpy.ops.object.transform_apply() if tool == "apply" else bpy.ops.object.origin_set(type=tool)
    assert in_world(source) == pytest.approx(before, abs=1e-4)
    assert (are_together(result), source.location[:] != (1, 2, 3), result.location) == (True, True, source.location)
    assert child.matrix_world.translation[:] == pytest.approx((1, 2, 3), abs=1e-4)


def test_setting_both_origins_of_an_unturned_curve_moves_nothing():
    source = curve(L)
    source.location = (1, 1, 0)
    result = mollified(source)
    before = in_world(source)
    select(source, result)
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    assert (in_world(source), are_together(result)) == (pytest.approx(before, abs=1e-4), True)


def test_deleting_a_duplicate_leaves_nothing_of_it():
    placed()
    before = set(bpy.data.objects.keys())
    bpy.ops.object.duplicate()
    bpy.context.view_layer.update()
    assert len(bpy.data.objects) == 2 * len(before)
    bpy.ops.object.delete()
    bpy.context.view_layer.update()
    assert set(bpy.data.objects.keys()) == before


def test_geometry_to_origin_moves_both():
    source, result = placed()
    bpy.ops.object.origin_set(type="GEOMETRY_ORIGIN", center="BOUNDS")
    assert are_together(result)
    assert points(source)[0, 0] == pytest.approx(-22.5, abs=0.1)


def test_moving_all_the_points_in_edit_mode_is_handwork():
    source, result = placed()
    stage.edit(result, *range(len(points(result))))
    bpy.ops.transform.translate(value=(1, 0, 0))
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()
    assert (result.dirmoll.edited, np.array_equal(points(source), R)) == (True, True)


def test_setting_the_origin_keeps_handwork_in_place():
    source, result = placed()
    result.data.splines[0].points[5].co.z = 9
    before = in_world(result), in_world(source)
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    assert np.vstack([in_world(result), in_world(source)]) == pytest.approx(np.vstack(before), abs=1e-4)
    assert result.dirmoll.edited


def test_the_origin_of_shared_data_is_left_alone_and_the_panel_says_why():
    source, result = placed()
    stage.link("Twin", source.data)
    select(result)
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    assert (are_together(result), source.location[:], np.array_equal(points(source), R)) == (True, (1, 2, 3), True)
    assert "whose data is shared" in result.dirmoll.notice


def test_a_linked_source_keeps_its_result_in_place_and_the_panel_says_why(tmp_path):
    curve(L)
    stage.gathered("Set")
    library = stage.saved(tmp_path / "library.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    result = mollified(stage.loaded(library, "Set", link=True).objects[0])
    result.location.x = 5
    assert (are_together(result), result.location.x, "linked" in result.dirmoll.notice) == (True, 0, True)


def test_keys_on_a_result_move_it_and_its_source():
    source, result = placed()
    for frame, x in ((1, 1), (9, 21)):
        bpy.context.scene.frame_set(frame)
        result.location.x = x
        result.keyframe_insert("location")
        bpy.context.view_layer.update()
    for obj in (result, source):
        assert stage.track(obj, [1, 5, 9])[:, 0, 3] == pytest.approx([1, 11, 21], abs=1e-4)
    bpy.ops.dirmoll.detach()
    assert stage.track(result, [1, 9])[:, 0, 3] == pytest.approx([1, 21])


def test_a_driver_that_cannot_move_a_result_is_told():
    result = placed()[1]
    result.driver_add("location", 0).driver.expression = "1"
    result.update_tag()
    bpy.context.view_layer.update()
    assert "Put them on its source" in result.dirmoll.notice


def test_undoing_and_redoing_a_duplicate_gives_a_whole_pair():
    placed(PATH)
    bpy.ops.ed.undo_push()
    bpy.ops.object.duplicate()
    bpy.ops.transform.translate(value=(0, 30, 0))
    bpy.ops.ed.undo_push()
    for step, count in ((bpy.ops.ed.undo, 3), (bpy.ops.ed.redo, 6)):
        bpy.context.view_layer.update()
        step()
        assert (are_together(bpy.context.object), len(bpy.data.objects)) == (True, count)
    assert [bpy.data.objects[name].location.y for name in ("Curve", "Curve.001")] == pytest.approx([2, 32])


def test_a_result_from_format_1_can_be_moved():
    bpy.ops.wm.open_mainfile(filepath=str(stage.FORMAT_1))
    select(bpy.data.objects["Road Smooth"])
    bpy.ops.transform.translate(value=(5, 0, 0))
    assert in_world(bpy.data.objects["Road"]) == pytest.approx(np.add(PATH, (5, 0, 0)))


def test_geometry_to_origin_moves_a_selected_pair_only_once():
    source = curve(np.add(stage.SQUARE, (10, 0, 0)), cyclic=True)
    result = mollified(source)
    select(source, result)
    bpy.ops.object.origin_set(type="GEOMETRY_ORIGIN")
    assert in_world(source).mean(axis=0) == pytest.approx(0, abs=1e-4)
    assert np.allclose(in_world(result), mollify(in_world(source), cyclic=True).sample().points, atol=1e-4)


def test_what_a_script_changes_just_before_a_new_frame_is_followed():
    source, result = placed()
    source.data.splines[0].points[1].co.z += 3
    result.location.y = 7
    bpy.context.scene.frame_set(2)
    assert (source.location.y, are_together(result)) == (7, True)
    result.keyframe_insert("location", frame=1)
    result.location.x = 5
    result.keyframe_insert("location", frame=20)
    assert stage.track(result, [1, 20])[:, 0, 3] == pytest.approx((1, 5))


def test_setting_the_origin_leaves_hooked_vertices_in_place():
    source = curve(R)
    stage.hooked(source, 2).location = (1, 2, 3)
    result = mollified(source, deformed=True)
    before = in_world(result)
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    assert source.location.length > 1
    assert np.allclose(in_world(result), before, atol=1e-4)


def through_empties():
    holders = [stage.link("Empty", None) for _ in R]
    for holder, place in zip(holders, R, strict=True):
        holder.location = place
    select(*holders)
    bpy.ops.dirmoll.path_from_objects()
    return holders, bpy.context.object


def test_a_duplicate_hangs_on_the_objects_that_were_duplicated_with_it():
    holders, path = through_empties()
    before = in_world(path)
    select(*holders, path)
    bpy.ops.object.duplicate_move(TRANSFORM_OT_translate={"value": (50, 0, 0)})
    copy = bpy.context.object
    assert np.allclose(in_world(copy), np.add(before, (50, 0, 0)), atol=1e-3)
    holders[0].location.z += 1
    assert (in_world(path)[0, 2], in_world(copy)[0, 2]) == (3, 2)


def test_a_path_that_hangs_on_objects_moves_only_with_them_and_says_so():
    holders, path = through_empties()
    before = in_world(path)
    bpy.ops.transform.translate(value=(5, 0, 0))
    assert (np.array_equal(in_world(path), before), path.location.x) == (True, 0)
    assert "hooked to 'Empty'" in path.dirmoll.notice
    for moves, chosen in enumerate((holders, (*holders, path)), 1):
        select(*chosen)
        bpy.ops.transform.translate(value=(5, 0, 0))
        assert np.allclose(in_world(path), np.add(before, (5 * moves, 0, 0)), atol=1e-3)
        assert not path.dirmoll.notice


def test_setting_the_origin_of_a_hooked_path_is_not_taken_for_an_edit_of_its_vertices():
    _, path = through_empties()
    select(path.dirmoll.source)
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    select(path)
    bpy.ops.dirmoll.fly_through()
    assert path.dirmoll.source.location.length > 1
    assert "stays on" not in bpy.context.object.dirmoll_rig.warning


@pytest.mark.parametrize("state", ["edited", "not live"])
def test_a_new_origin_for_the_source_leaves_a_paused_result_and_its_children_in_place(state):
    source, result = placed()
    child = stage.link("Child", None)
    child.parent, result.data.use_path, result.dirmoll.live = result, False, state == "edited"
    if state == "edited":
        result.data.splines[0].points[5].co.z = 9
    before = in_world(result)
    select(source)
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    assert (in_world(result), result.dirmoll.edited) == (pytest.approx(before, abs=1e-4), state == "edited")
    assert (result.location, child.matrix_world.translation[:]) == (source.location, pytest.approx((1, 2, 3), abs=1e-4))
