"""A surface result under Blender's own tools, and under Detach and Apply."""

import bpy
import grids
import numpy as np
import pytest
import stage
from grids import in_world, is_smooth, surfaced, terrain, vertices

pytestmark = pytest.mark.usefixtures("addon")


@pytest.fixture
def pair(addon):
    source = grids.mesh()
    result = surfaced(source, per_cell=2)
    bpy.context.view_layer.update()
    return source, result


def raised(source, height=3):
    """Move one vertex, and give the grid as it is then."""
    source.data.vertices[7].co.z = height
    bpy.context.view_layer.update()
    return vertices(source).reshape(4, 5, 3)


def test_it_follows_its_source_and_its_settings(pair):
    source, result = pair
    assert (source.hide_render, source.display_type, result.hide_render) == (True, "WIRE", False)
    grid = raised(source)
    assert is_smooth(result, grid)
    result.dirmoll.epsilon, result.dirmoll.per_cell = 0.5, 3
    assert is_smooth(result, grid, 3, epsilon=0.5)
    stage.edit(source, 7)
    bpy.ops.transform.translate(value=(0, 0, -1))
    bpy.context.view_layer.update()
    grid[1, 2, 2] -= 1
    assert is_smooth(result, grid, 3, epsilon=0.5)
    bpy.ops.mesh.delete()
    bpy.context.view_layer.update()
    assert ("not a grid of quads" in result.dirmoll.error, is_smooth(result, grid, 3, epsilon=0.5)) == (True, True)


def test_it_moves_scales_and_takes_a_new_origin_with_its_source(pair):
    source, result = pair
    result.location.x, result.scale.z = 5, 3
    grid = terrain() * (1, 1, 3) + (5, 0, 0)
    assert (is_smooth(result, grid), source.location.x) == (True, 5)
    for tool in (lambda: bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY"), bpy.ops.object.transform_apply):
        tool()
        assert (is_smooth(result, grid), result.dirmoll.edited, result.dirmoll.stale) == (True, False, False)
        assert in_world(source) == pytest.approx(grid.reshape(-1, 3), abs=1e-5)
    assert source.scale[:] == (1, 1, 1)


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_has_a_source_of_its_own_and_deleting_gives_the_source_back(pair, linked):
    source, result = pair
    bpy.ops.object.duplicate(linked=linked)
    bpy.context.view_layer.update()
    copy = bpy.context.object
    copy.location.x, copy.dirmoll.gamma = 9, 0
    assert (is_smooth(copy, terrain() + np.array([9, 0, 0]), gamma=0), is_smooth(result, terrain())) == (True, True)
    assert (result.dirmoll.source, copy.dirmoll.source.data == source.data) == (source, linked)
    stage.select(result, copy)
    bpy.ops.object.delete()
    bpy.context.view_layer.update()
    assert (bpy.data.objects[:], source.hide_render, source.display_type) == ([source], False, "TEXTURED")


def test_it_stays_when_its_source_is_deleted_and_is_detached_by_a_join(pair):
    source, result = pair
    stage.select(source)
    bpy.ops.object.delete()
    assert is_smooth(result, terrain())
    with pytest.raises(RuntimeError, match="its source is gone"):
        surfaced(result)
    other = surfaced(grids.mesh(), per_cell=2)
    stage.select(grids.mesh(), other)
    bpy.ops.object.join()
    bpy.context.view_layer.update()
    assert (other.dirmoll.version, len(other.data.vertices)) == (0, 83)


def test_it_is_live_after_undo_and_after_reopening(pair, tmp_path):
    bpy.ops.ed.undo_push()
    raised(pair[0])
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    assert is_smooth(bpy.data.objects["Mesh Smooth"], terrain())
    for height in (2, 4):
        grid, result = raised(bpy.data.objects["Mesh"], height), bpy.data.objects["Mesh Smooth"]
        assert (is_smooth(result, grid), result.dirmoll.edited, len(bpy.data.objects)) == (True, False, 2)
        stage.reopened(tmp_path / "surface.blend")


def test_the_users_data_stays_and_pauses_an_update_that_has_no_place_for_it():
    source = grids.mesh()
    source.data.uv_layers.new()
    result = surfaced(source, per_cell=2)
    # A visit to Edit Mode is no handwork, and only puts an update off.
    result.data.shade_flat()
    bpy.ops.object.editmode_toggle()
    result.dirmoll.per_cell = 3
    bpy.ops.object.editmode_toggle()
    assert (is_smooth(result, terrain(), 3), result.data.polygons[0].use_smooth) == (True, False)

    result.modifiers.new("Solidify", "SOLIDIFY")
    result.vertex_groups.new(name="Trees").add([4], 0.5, "REPLACE")
    result.data.attributes.new("wet", "FLOAT", "POINT").data[4].value = 7
    result.data.uv_layers[0].data[0].uv = (9, 9)

    def own(obj):
        return (
            obj.vertex_groups[0].weight(4),
            obj.data.attributes["wet"].data[4].value,
            obj.data.uv_layers[0].data[0].uv.x,
        )

    grid = raised(source)
    assert (is_smooth(result, grid, 3), own(result)) == (True, (0.5, 7, 9))
    for steps, paused in ((2, True), (3, False), (2, True)):
        result.dirmoll.per_cell = steps
        bpy.context.view_layer.update()
        assert (result.dirmoll.edited, is_smooth(result, grid, 3)) == (paused, True)
    bpy.ops.dirmoll.update()
    assert (is_smooth(result, grid), own(bpy.data.objects["Mesh Smooth Edited"])) == (True, (0.5, 7, 9))
    assert (result.modifiers.keys(), result.dirmoll.edited) == (["Solidify"], False)


def test_moved_points_pause_it_and_a_hook_keeps_its_place(pair):
    source, result = pair
    stage.hooked(result, 20)
    held = vertices(result)[20]
    result.dirmoll.per_cell = 4
    now = vertices(result)[list(result.modifiers[0].vertex_indices)]
    assert (abs(now - held).max(axis=1).min(), abs(now - held).max() < 0.8) == (0, True)
    result.data.vertices[3].co.z = 9
    raised(source)
    assert (result.dirmoll.edited, vertices(result)[3, 2]) == (True, 9)


def test_detach_leaves_a_plain_mesh(pair):
    source, result = pair
    result.dirmoll.render_colors = True
    bpy.ops.dirmoll.detach()
    raised(source)
    assert (is_smooth(result, terrain()), result.parent, result.modifiers[:]) == (True, None, [])
    assert "curvature" not in result.data.attributes


def test_apply_puts_the_surface_into_the_mesh_with_its_groups_and_all_that_was_added(pair):
    source, result = pair
    twin = stage.link("Twin", source.data)
    source.vertex_groups.new(name="Trees").add([7], 1, "REPLACE")
    source.data.attributes.new("curvature", "INT", "FACE").data[0].value = 5
    source.modifiers.new("Solidify", "SOLIDIFY")
    result.data.attributes.new("wet", "FLOAT", "POINT").data[4].value = 7
    result.vertex_groups.new(name="Rocks").add([4], 0.5, "REPLACE")
    result.data.materials.append(bpy.data.materials.new("Rock"))
    result.dirmoll.render_colors = True
    stage.select(result)
    bpy.ops.dirmoll.apply()
    assert (is_smooth(source, terrain()), len(twin.data.vertices), source.hide_render) == (True, 20, False)
    assert (set(bpy.data.objects), len(bpy.data.meshes), bpy.data.node_groups[:]) == ({source, twin}, 2, [])
    trees = source.vertex_groups["Trees"].index
    weights = {each.weight: v.co[:] for v in source.data.vertices for each in v.groups if each.group == trees}
    assert weights[1] == tuple(terrain()[1, 2])
    assert (source.vertex_groups["Rocks"].weight(4), source.data.attributes["wet"].data[4].value) == (0.5, 7)
    assert (source.modifiers.keys(), source.active_material.name) == (["Solidify"], "Rock")
    assert ("curvature_color" in source.data.attributes, stage.attribute(source.data, "curvature").max()) == (False, 5)


def test_apply_turns_a_loft_into_a_mesh():
    source = stage.curve(*terrain())
    source.location.x, source["note"] = 2, "mine"
    twin = stage.link("Twin", source.data)
    surfaced(source, per_cell=2)
    bpy.ops.dirmoll.apply()
    assert (source.type, twin.type, source["note"], source.hide_render) == ("MESH", "CURVE", "mine", False)
    assert is_smooth(source, terrain() + np.array([2, 0, 0]))
    assert (len(bpy.data.objects), len(bpy.data.curves), len(bpy.data.meshes)) == (2, 1, 1)


def test_apply_refuses_what_it_would_break(pair):
    source, result = pair
    source.shape_key_add()
    with pytest.raises(RuntimeError, match="it has shape keys"):
        bpy.ops.dirmoll.apply()
    source.shape_key_clear()
    result.data.vertices[3].co.z = 9
    with pytest.raises(RuntimeError, match="its own points are edited"):
        bpy.ops.dirmoll.apply()
    assert len(source.data.vertices) == 20


def test_the_surface_of_a_rigid_body_stays_on_it():
    source = grids.mesh()
    bpy.ops.rigidbody.object_add(type="PASSIVE")
    result = surfaced(source, per_cell=2)
    assert stage.track(result, range(1, 20))[-1] == pytest.approx(np.eye(4))
    assert result.users_collection == (bpy.context.scene.collection,)


@pytest.mark.parametrize("lost", ["rigid body", "vertex group 'Grass'"])
def test_apply_refuses_what_it_would_lose_or_mix_up(pair, lost):
    if lost == "rigid body":
        bpy.ops.rigidbody.object_add(type="PASSIVE")
    else:
        for obj in pair:
            obj.vertex_groups.new(name="Grass")
    before = stage.census()
    with pytest.raises(RuntimeError, match=lost):
        bpy.ops.dirmoll.apply()
    assert stage.census() == before
