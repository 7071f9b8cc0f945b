"""With `deformed`, a result follows its source after shape keys and modifiers."""

import bpy
import numpy as np
import pytest
import stage
from geometry import distance_to_chain
from stage import PATH, L, census, curve, is_smooth, mollified, points

pytestmark = pytest.mark.usefixtures("addon")


def bevelled(rows=L, **keywords):
    source = curve(rows, **keywords)
    source.data.bevel_depth = 0.1
    return source


def wire():
    return stage.mesh(L, [(0, 1), (1, 2)])


@pytest.mark.parametrize("make", [bevelled, wire])
def test_it_follows_a_hook_as_that_moves(make):
    source = make()
    handle = stage.hooked(source, 2)
    result = mollified(source, deformed=True)
    for handle.location.z in (3, 5):
        bpy.context.view_layer.update()
        assert is_smooth(result, [*L[:2], (10, 10, handle.location.z)])
    result.location.z = 1
    bpy.context.view_layer.update()
    assert is_smooth(result, [*L[:2], (10, 10, 4)])
    result.dirmoll.deformed = False
    assert is_smooth(result, L)


@pytest.mark.parametrize("make", [bevelled, wire])
def test_shape_keys_are_followed_or_there_is_a_warning(make):
    source = make()
    source.shape_key_add()
    key = source.shape_key_add()
    key.data[2].co.z, key.value = 4, 1
    result = mollified(source)
    assert (is_smooth(result, L), "deformed=True" in result.dirmoll.warning) == (True, True)
    result.dirmoll.deformed, key.value = True, 0.5
    bpy.context.view_layer.update()
    assert (is_smooth(result, [*L[:2], (10, 10, 2)]), result.dirmoll.warning) == (True, "")
    key.keyframe_insert("value")
    bpy.ops.dirmoll.update()
    assert "does not follow in playback" in result.dirmoll.warning


def test_apply_does_not_deform_it_twice():
    source = curve(L)
    source.modifiers.new("Mirror", "MIRROR")
    mollified(source, deformed=True)
    bpy.ops.dirmoll.apply()
    assert (is_smooth(source, L), len(source.data.splines), len(source.modifiers)) == (True, 1, 1)


def test_a_mirrored_half_becomes_one_curve_that_keeps_its_radii_and_is_shrinkwrapped():
    bpy.ops.mesh.primitive_plane_add(size=99, location=(0, 0, -2))
    ground, source = bpy.context.object, bevelled([(0, 5, 0), (4, 4, 0), (5, 0, 0)], radius=[1, 2, 3])
    source.modifiers.new("Mirror", "MIRROR")
    source.modifiers.new("Shrinkwrap", "SHRINKWRAP").target = ground
    result = mollified(source, deformed=True)
    before, ground.location.z = census(), -3
    bpy.context.view_layer.update()
    whole = [(5, 0, -3), (4, 4, -3), (0, 5, -3), (-4, 4, -3), (-5, 0, -3)]
    assert distance_to_chain(np.array(whole), points(result)).max() < 1e-4
    assert (len(result.data.splines), result.dirmoll.vertex_count) == (1, 5)
    radii = stage.values(result.data.splines[0].points, "radius")
    assert (radii[0], radii.min(), radii[-1], census()) == (3, 1, 3, before)


@pytest.mark.parametrize("on_spline", [False, True])
def test_it_follows_a_posed_armature(on_spline):
    bpy.ops.object.armature_add()
    rig, source = bpy.context.object, bevelled(PATH)
    rig.data.bones[0].envelope_distance = 99
    modifier = source.modifiers.new("Armature", "ARMATURE")
    modifier.object, modifier.use_bone_envelopes, modifier.use_apply_on_spline = rig, True, on_spline
    result = mollified(source, deformed=True, per_corner=5)
    before, rig.pose.bones[0].location.y = points(result), 2
    bpy.context.view_layer.update()
    assert points(result) == pytest.approx(np.add(before, (0, 0, 2)), abs=1e-4)


@pytest.mark.parametrize("make", [bevelled, wire])
def test_it_follows_edits_in_progress(make):
    source = make()
    stage.hooked(source, 0).location.z = 3
    result = mollified(source, deformed=True)
    stage.edit(source, 2)
    bpy.ops.transform.translate(value=(0, 2, 0))
    bpy.context.view_layer.update()
    assert is_smooth(result, [(0, 0, 3), L[1], (10, 12, 0)])


def test_it_follows_the_selected_loop_of_a_deformed_mesh_also_in_edit_mode():
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    lift = cube.modifiers.new("Displace", "DISPLACE")
    lift.direction, lift.show_in_editmode = "Z", True
    stage.edit(cube, 1, 3, 5, 7)
    bpy.ops.dirmoll.mollify(deformed=True)
    result = bpy.context.object
    assert set(points(result)[:, 2]) == {1.5}
    stage.edit(cube, 1, 3, 5, 7)
    bpy.ops.transform.translate(value=(0, 0, 1))
    bpy.context.view_layer.update()
    assert set(points(result)[:, 2]) == {2.5}


@pytest.mark.skipif(bpy.app.version < (4, 3), reason="Grease Pencil has drawings from 4.3")
def test_it_follows_the_modifiers_of_grease_pencil():
    bpy.ops.object.grease_pencil_add(type="STROKE")
    source = bpy.context.object
    source.data.layers[-1].translation = (0, 2, 0)
    plain = points(mollified(source))
    source.modifiers.new("Offset", "GREASE_PENCIL_OFFSET").location = (0, 0, 3)
    moved = points(mollified(source, deformed=True))
    assert moved[[0, -1]] == pytest.approx(plain[[0, -1]] + (0, 0, 3), abs=1e-4)


def test_it_follows_the_nodes_on_a_curves_object():
    source = stage.as_curves(curve(L))
    bpy.ops.dirmoll.add_modifier(epsilon=0.3, gamma=0)
    assert mollified(source, deformed=True).dirmoll.vertex_count == len(stage.evaluated(source).data.points) > 3


def after(edit, **keywords):
    edit(**keywords)
    bpy.context.view_layer.update()


def is_as_after_leaving(result):
    """Whether the result is up to date, and stays as it is when Edit Mode is left."""
    edited, error = points(result), result.dirmoll.error
    after(bpy.ops.object.mode_set, mode="OBJECT")
    bpy.ops.dirmoll.update()
    return not error and points(result) == pytest.approx(edited, abs=1e-5)


@pytest.mark.parametrize("kind", ["POLY", "BEZIER", "NURBS", "MESH"])
def test_hooks_keep_their_points_in_edit_mode_as_others_come_and_go(kind):
    source = stage.mesh(PATH, [(0, 1), (1, 2), (2, 3), (3, 4)]) if kind == "MESH" else curve(PATH)
    if kind != "MESH":
        stage.edit(source, *range(5))
        bpy.ops.curve.spline_type_set(type=kind)
        bpy.ops.curve.handle_type_set(type="AUTOMATIC")
        bpy.ops.object.mode_set(mode="OBJECT")
    stage.hooked(source, 13 if kind == "BEZIER" else 4).location.z = 3
    result, ops = mollified(source, deformed=True, evaluated=True), bpy.ops.mesh if kind == "MESH" else bpy.ops.curve
    before = census()
    for edit in (ops.subdivide, ops.delete, *([] if kind == "MESH" else [ops.switch_direction])):
        stage.edit(source, 0, 1)
        after(edit)
        assert (is_as_after_leaving(result), census()) == (True, before)


@pytest.mark.parametrize("deformed", [False, True])
@pytest.mark.parametrize("kind", ["POLY", "NURBS", "MIRRORED", "MESH"])
def test_updates_between_undo_steps_do_not_cost_a_hook_its_point(kind, deformed):
    source = wire() if kind == "MESH" else curve(L)
    stage.hooked(source, 2)
    if kind == "NURBS":
        source.data.splines[0].type = kind
    if kind == "MIRRORED":
        source.modifiers.new("Mirror", "MIRROR")
    mollified(source, deformed=deformed, evaluated=True)
    bpy.ops.ed.undo_push()
    stage.edit(source, 0)
    bpy.ops.ed.undo_push()
    after(bpy.ops.mesh.delete if kind == "MESH" else bpy.ops.curve.extrude)
    for _ in range(2):
        bpy.ops.ed.undo_push()
        after(bpy.ops.transform.translate, value=(0, 1, 0))
    bpy.ops.object.mode_set(mode="OBJECT")
    assert source.modifiers[0].vertex_indices[:] == ((1,) if kind == "MESH" else (3,))


def test_a_hook_on_a_bone_is_followed_in_edit_mode_at_its_strength():
    bpy.ops.object.armature_add(location=(1, 2, 3), rotation=(0.3, 0, 0))
    rig, source = bpy.context.object, curve(PATH)
    stage.hooked(source, 2)
    hook, source.rotation_euler.z, source.scale.x, rig.pose.bones[0].location.x = source.modifiers[0], 1, 2, 4
    hook.object, hook.subtarget, hook.strength = rig, "Bone", 0.6
    result = mollified(source, deformed=True)
    stage.edit(source, 2)
    after(bpy.ops.transform.translate, value=(0, 1, 0))
    assert is_as_after_leaving(result)


def test_the_shape_keys_of_a_mesh_are_mixed_in_edit_mode():
    source = wire()
    source.shape_key_add()
    key = source.shape_key_add()
    key.data[2].co.z, key.value = 4, 0.5
    result, keys = mollified(source, deformed=True), len(bpy.data.shape_keys)
    stage.edit(source, 2)
    for _ in range(4):
        bpy.ops.ed.undo_push()
        after(bpy.ops.transform.translate, value=(0, 0.5, 0))
    assert (is_smooth(result, [*L[:2], (10, 12, 2)]), len(bpy.data.shape_keys)) == (True, keys)
    assert is_as_after_leaving(result)


def test_what_edit_mode_cannot_give_waits_for_its_end():
    source = curve(L)
    stage.hooked(source, 2).location.z = 3
    result = mollified(source, deformed=True)
    stage.edit(source, 1, 2)
    after(bpy.ops.curve.subdivide)
    held = points(result)
    after(bpy.ops.transform.translate, value=(1, 0, 0))
    assert ("when you leave Edit Mode" in result.dirmoll.error, np.array_equal(points(result), held)) == (True, True)
    after(bpy.ops.object.mode_set, mode="OBJECT")
    assert (result.dirmoll.error, points(result)[-1].tolist()) == ("", [11, 10, 3])

    source.shape_key_add()
    key = source.shape_key_add()
    key.data[0].co.z, key.value = 4, 0.5
    stage.edit(source, 1)
    after(bpy.ops.transform.translate, value=(1, 0, 0))
    assert ("shape keys" in result.dirmoll.error, points(result)[0, 2]) == (True, 2)
    bpy.ops.dirmoll.mollify()
    assert (result.dirmoll.error, points(result)[0, 2], source.mode) == ("", 2, "OBJECT")
