"""An update replaces only what Dirmoll made."""

import bpy
import numpy as np
import pytest
import stage
from stage import PATH, L, census, curve, in_world, is_smooth, mollified, points, select

pytestmark = pytest.mark.usefixtures("addon")
TOP, BOTTOM = (1, 3, 5, 7), (0, 2, 4, 6)


def point(obj):
    return obj.data.splines[0].points[5]


def lift(result):
    stage.edit(result, 5)
    point(result).co.z = 3
    bpy.ops.object.mode_set(mode="OBJECT")


def add_a_spline(result):
    stage.edit(result, 4, 5)
    bpy.ops.curve.duplicate()
    bpy.ops.object.mode_set(mode="OBJECT")


def add_a_shape_key(result):
    result.shape_key_add()
    result.shape_key_add().data[5].co.z = 3


def drive(result):
    point(result).driver_add("radius").driver.expression = "1"


HANDWORK = {
    "position": (lift, lambda obj: point(obj).co.z == 3),
    "radius": (lambda obj: setattr(point(obj), "radius", 7), lambda obj: point(obj).radius == 7),
    "tilt": (lambda obj: setattr(point(obj), "tilt", 1), lambda obj: point(obj).tilt == 1),
    "closing": (
        lambda obj: setattr(obj.data.splines[0], "use_cyclic_u", True),
        lambda o: o.data.splines[0].use_cyclic_u,
    ),
    "kind": (lambda obj: setattr(obj.data.splines[0], "type", "NURBS"), lambda o: o.data.splines[0].type == "NURBS"),
    "spline": (add_a_spline, lambda obj: len(obj.data.splines) == 2),
    "shape key": (add_a_shape_key, lambda o: o.data.shape_keys and o.data.shape_keys.key_blocks[1].data[5].co.z == 3),
    "driver": (drive, lambda obj: len(obj.data.animation_data.drivers)),
    "key": (lambda obj: point(obj).keyframe_insert("tilt"), lambda obj: obj.data.animation_data.action.frame_range[0]),
}


@pytest.mark.parametrize("kind", HANDWORK)
def test_handwork_on_the_points_pauses_the_updates_and_update_keeps_it_in_a_copy(kind):
    (change, is_there), source = HANDWORK[kind], curve(L)
    source.location.z = 4
    result = mollified(source)
    change(result)
    result.data.update_tag()
    stage.link("Bystander", None)
    assert result.dirmoll.edited
    before = in_world(result)
    result.dirmoll.epsilon = 0.1
    assert (bool(is_there(result)), result.dirmoll.stale) == (True, True)

    select(result)
    bpy.ops.dirmoll.update()
    copy = bpy.data.objects["Curve Smooth Edited"]
    assert (bool(is_there(copy)), copy.dirmoll.version, copy.hide_render, copy.parent) == (True, 0, True, None)
    assert (np.array_equal(in_world(copy), before), bpy.context.selected_objects) == (True, [result])
    assert "kept in the plain curve 'Curve Smooth Edited'" in result.dirmoll.warning
    assert is_smooth(result, L, epsilon=0.1)
    result.dirmoll.epsilon = 0.2
    assert (is_smooth(result, L, epsilon=0.2), result.dirmoll.edited) == (True, False)


def test_taking_an_edit_back_resumes_the_updates():
    result = mollified(curve(L))
    point(result).radius = 7
    result.dirmoll.epsilon = 0.1
    point(result).radius = 1
    bpy.context.view_layer.update()
    assert (is_smooth(result, L, epsilon=0.1), result.dirmoll.edited) == (True, False)


@pytest.mark.parametrize("dimensions", ["2D", "3D"])
def test_a_look_in_edit_mode_and_a_reload_are_no_edits(dimensions, tmp_path):
    source = curve(L)
    source.data.dimensions = dimensions
    stage.edit(mollified(source), 1, 2)
    bpy.ops.object.mode_set(mode="OBJECT")
    stage.reopened(tmp_path / "scene.blend")
    bpy.context.object.dirmoll.epsilon = 0.1
    assert is_smooth(bpy.context.object, L, epsilon=0.1)


@pytest.mark.parametrize("smooth", [True, False], ids=["another result", "a plain curve"])
def test_joining_detaches_and_gives_the_sources_back(smooth):
    other = curve(PATH, name="Other")
    joined, result = mollified(other) if smooth else other, mollified(curve(L))
    before = [points(result), points(joined)]
    select(joined, result)
    bpy.ops.object.join()
    assert (result.dirmoll.version, result.parent, result.children, len(bpy.data.meshes)) == (0, None, (), 0)
    result.dirmoll.epsilon = 0.1
    assert [np.array_equal(points(result, index), before[index]) for index in (0, 1)] == [True, True]
    assert [obj.name for obj in bpy.data.objects if obj.hide_render or obj.display_type == "WIRE"] == []


def test_a_detached_linked_duplicate_no_longer_changes_with_its_original():
    result = mollified(curve(L))
    select(result.dirmoll.source, result)
    bpy.ops.object.duplicate(linked=True)
    copy = select(bpy.context.object)
    bpy.ops.dirmoll.detach()
    result.dirmoll.gamma = 0
    assert is_smooth(copy, L)


def along(obj, *vertices, **settings):
    stage.edit(obj, *vertices)
    bpy.ops.dirmoll.mollify(**settings)
    return bpy.context.object


def test_each_loop_of_a_mesh_has_a_result_of_its_own(tmp_path):
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    cube.vertex_groups.new(name="Rim").add(TOP, 0.5, "REPLACE")
    top, bottom = along(cube, *TOP), along(cube, *BOTTOM)
    assert (along(cube, *BOTTOM, gamma=0), along(cube, *TOP[:3])) == (bottom, top)
    stage.reopened(tmp_path / "scene.blend")
    cube, top, bottom = (bpy.data.objects[name] for name in ("Cube", "Cube Smooth", "Cube Smooth.001"))
    cube.data.transform(np.diag([1, 1, 2, 1]).tolist())
    cube.data.update()
    bpy.context.view_layer.update()
    assert [set(points(each)[:, 2]) for each in (top, bottom)] == [{2}, {-2}]
    assert [(each.dirmoll.gamma, each.data.splines[0].use_cyclic_u) for each in (top, bottom)] == [
        (1, False),
        (0, True),
    ]
    assert cube.vertex_groups["Rim"].weight(TOP[0]) == 0.5


def test_objects_that_share_a_mesh_keep_their_own_loops():
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    top = along(cube, *TOP)
    bottom = along(stage.link("Twin", cube.data), *BOTTOM)
    assert [set(points(each)[:, 2]) for each in (top, bottom)] == [{1}, {-1}]


def test_custom_properties_drivers_and_keys_stay_on_a_result():
    result = mollified(curve(L))
    result["lane"] = result.data["lane"] = 2
    result.data.driver_add("bevel_depth").driver.expression = "0.25"
    result.data.keyframe_insert("eval_time")
    result.driver_add("pass_index")
    before = census()
    result.dirmoll.epsilon = 0.1
    assert is_smooth(result, L, epsilon=0.1)
    for operator in (bpy.ops.dirmoll.update, bpy.ops.dirmoll.detach):
        assert census() == before
        operator()
        assert (result["lane"], result.data["lane"], stage.evaluated(result).data.bevel_depth) == pytest.approx(
            (2, 2, 0.25)
        )
        assert (len(result.animation_data.drivers), result.data.animation_data.action is None) == (1, False)


def test_a_results_own_materials_and_shading_stay_when_the_sources_change():
    source = curve(L, PATH)
    old, new, extra, own = map(bpy.data.materials.new, ("Old", "New", "Extra", "Own"))
    source.data.materials.append(old)
    result = mollified(source)
    result.data.materials.append(own)
    result.data.splines[0].material_index = 1
    bpy.ops.object.shade_flat()
    source.data.materials[0] = new
    bpy.context.view_layer.update()
    assert result.data.materials[:] == [new, own]
    for _ in range(2):
        source.data.materials.append(extra)
    source.data.splines[1].material_index = 2
    bpy.context.view_layer.update()
    assert result.data.materials[:] == [new, own, extra]
    assert [(spline.material_index, spline.use_smooth) for spline in result.data.splines] == [(1, False), (2, False)]


def test_a_hook_holds_the_same_stretch_when_the_points_are_renumbered():
    result = mollified(curve(L), step=1)
    hook = result.modifiers.new("Hook", "HOOK")
    hook.vertex_indices_set(np.flatnonzero(points(result)[:, 1] > 5).tolist())
    result.dirmoll.step = 0.1
    held = points(result)[list(hook.vertex_indices), 1]
    assert (held.min(), held.max(), len(held)) == (pytest.approx(5, abs=0.6), 10, pytest.approx(50, abs=6))


def test_a_source_that_is_given_back_keeps_how_the_user_has_set_it_to_show():
    source = curve(L)
    mollified(source)
    source.display_type = "BOUNDS"
    bpy.ops.object.delete()
    assert (source.display_type, source.hide_render) == ("BOUNDS", False)
