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
    stage.hooked(source, 0).location.z, source.modifiers[0].show_in_editmode = 3, True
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
