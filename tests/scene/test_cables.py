"""The modifier on a bevelled curve, against Blender's own bevel."""

import bpy
import numpy as np
import pytest
import stage
from geometry import distance_to_chain
from stage import PATH, SQUARE, curve, evaluated, values

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")
LINE = [(0, 0, 0), (3, 4, 5)]


def bevelled(*splines, cyclic=False, radius=2, **settings):
    obj = curve(*splines, cyclic=cyclic, radius=[radius] * 5)
    for name, value in {"bevel_depth": 0.1, **settings}.items():
        setattr(obj.data, name, value)
    return obj


def look(obj):
    """The centre, the normal, the material and the shading of each face."""
    mesh = evaluated(obj).to_mesh()
    names = [material and material.name for material in mesh.materials] or [None]
    materials = np.array(names)[values(mesh.polygons, "material_index")]
    return (
        values(mesh.polygons, "center"),
        values(mesh.polygons, "normal"),
        materials,
        values(mesh.polygons, "use_smooth"),
    )


def assert_same_look(before, after):
    distances = np.linalg.norm(before[0][:, None] - after[0], axis=2)
    match = distances.argmin(axis=1)
    assert len(before[0]) == len(after[0])
    assert distances.min(axis=1).max() < 1e-4
    assert before[1] == pytest.approx(after[1][match], abs=1e-3)
    assert (before[2].tolist(), before[3].tolist()) == (after[2][match].tolist(), after[3][match].tolist())


def test_a_bevelled_cable_is_smooth_and_follows_its_hook_without_the_add_on(tmp_path):
    hook, cable = stage.link("Hook", None), bevelled(PATH, use_fill_caps=True, bevel_resolution=2)
    cable.data.materials.append(bpy.data.materials.new("Rubber"))
    modifier = cable.modifiers.new("Hook", "HOOK")
    modifier.object = hook
    modifier.vertex_indices_set([2])
    heights = {1: 0, 9: 3}
    for frame, hook.location.z in heights.items():
        hook.keyframe_insert("location", frame=frame)
    bpy.ops.dirmoll.add_modifier()
    code = """
        answer = {}
        for frame in (1, 9):
            bpy.context.scene.frame_set(frame)
            mesh = stage.evaluated(bpy.data.objects["Curve"]).to_mesh()
            faces = [(len(f.vertices), f.use_smooth, mesh.materials[f.material_index].name) for f in mesh.polygons]
            answer[frame] = stage.values(mesh.vertices, "co"), faces
    """
    for frame, (vertices, faces) in stage.without_dirmoll(stage.saved(tmp_path / "cable.blend"), code).items():
        smooth = mollify(np.add(PATH, np.outer([0, 0, 1, 0, 0], (0, 0, heights[frame]))))
        rings = vertices.reshape(101, 8, 3)
        assert distance_to_chain(rings.mean(axis=1), smooth.sample(tolerance=1e-5).points).max() < 1e-4
        assert np.linalg.norm(rings - rings.mean(axis=1, keepdims=True), axis=2) == pytest.approx(0.2, abs=1e-5)
        assert sorted(faces) == [(4, True, "Rubber")] * 800 + [(8, False, "Rubber")] * 2


def test_every_kind_of_cross_section_looks_as_it_did():
    shape = curve([(0, 0, 0), (1, 0, 0), (1, 2, 0), (0, 0.5, 0)], cyclic=True)
    shape.scale = (2, 3, 1)
    for settings in (
        {"bevel_resolution": 1, "bevel_factor_start": 0.2, "bevel_factor_end": 0.7},
        {"bevel_mode": "OBJECT", "bevel_object": shape},
        {"extrude": 1, "offset": 0.2},
        {"bevel_depth": 0, "extrude": 1},
        {"fill_mode": "HALF"},
        {"bevel_mode": "PROFILE"},
    ):
        cable = bevelled(LINE, **settings)
        before = look(cable)
        bpy.ops.dirmoll.add_modifier()
        assert (cable.data.bevel_depth, cable.data.extrude, cable.data.bevel_object) == (0, 0, None)
        assert_same_look(before, look(cable))


def test_splines_keep_their_materials_later_modifiers_their_mesh_and_a_twin_its_bevel():
    cable = bevelled(LINE, np.add(LINE, 9), np.add(LINE, 20))
    for name in "AB":
        cable.data.materials.append(bpy.data.materials.new(name))
    cable.data.splines[1].material_index, cable.data.splines[2].use_smooth = 1, False
    cable.modifiers.new("Solidify", "SOLIDIFY").thickness = 0.05
    cable.modifiers.new("Late Hook", "HOOK").use_pin_to_last = True
    twin, before = stage.link("Twin", cable.data), look(cable)
    stage.select(cable)
    bpy.ops.dirmoll.add_modifier()
    assert_same_look(before, look(cable))
    assert (cable.data.bevel_depth, twin.data.bevel_depth) == pytest.approx((0, 0.1))


def test_a_keyed_bevel_still_plays():
    cable = bevelled([(0, 0, 0), (1, 0, 0), (10, 0, 0)], radius=1, use_fill_caps=True)
    for frame, cable.data.bevel_depth, cable.data.bevel_factor_end in ((1, 0.1, 0), (11, 0.3, 1)):
        for name in ("bevel_depth", "bevel_factor_end"):
            cable.data.keyframe_insert(name, frame=frame)
    bpy.ops.dirmoll.add_modifier()
    for frame, extent in ((6, (5, 0.2)), (11, (10, 0.3))):
        bpy.context.scene.frame_set(frame)
        assert values(evaluated(cable).to_mesh().vertices, "co").max(axis=0)[:2] == pytest.approx(extent, abs=1e-4)
        assert cable.data.bevel_depth == 0
    bpy.context.scene.frame_set(1)
    shown = (each.object for each in bpy.context.evaluated_depsgraph_get().object_instances)
    assert not any(len(obj.data.polygons) for obj in shown if obj.type == "MESH")


def test_a_loop_has_even_uvs_without_a_seam_and_its_curvature(addon):
    cable = bevelled(SQUARE, cyclic=True, radius=0.1)
    bpy.ops.dirmoll.add_modifier()
    addon("scene.compat").set_modifier_input(cable.modifiers[0], "Store Curvature", True)
    mesh = evaluated(cable).to_mesh()
    uv = values(mesh.uv_layers["UVMap"].data, "uv").reshape(-1, 12, 4, 2)
    rings = values(mesh.vertices, "co").reshape(-1, 12, 3).mean(axis=1)
    lengths = np.linalg.norm(np.roll(rings, -1, axis=0) - rings, axis=1)
    assert np.ptp(uv[:, 0, :, 0], axis=1) == pytest.approx(lengths / lengths.sum(), abs=1e-5)
    assert np.ptp(uv[..., 1], axis=2) == pytest.approx(1 / 12, abs=1e-5)
    assert stage.attribute(mesh, "curvature").max() == pytest.approx(mollify(SQUARE, cyclic=True).bound, rel=0.01)


def test_a_look_that_the_modifier_cannot_give_stays_on_the_curve():
    cable = bevelled(PATH, taper_object=curve([(0, 1, 0), (1, 2, 0)]))
    before = look(cable)
    bpy.ops.dirmoll.add_modifier()
    assert cable.data.bevel_depth == pytest.approx(0.1)
    assert_same_look(before, look(cable))


def test_a_bevelled_bezier_circle_keeps_its_shape():
    bpy.ops.curve.primitive_bezier_circle_add()
    circle = bpy.context.object
    circle.data.bevel_depth = 0.05
    bpy.ops.dirmoll.add_modifier()
    surface = stage.values(stage.evaluated(circle).to_mesh().vertices, "co")
    assert np.linalg.norm(surface, axis=1) == pytest.approx(1, abs=0.051)


def test_a_result_of_a_cable_has_the_bevel_that_the_modifier_holds():
    cable = bevelled(PATH, bevel_resolution=2, use_fill_caps=True)
    bpy.ops.dirmoll.add_modifier()
    data = stage.mollified(cable, hide_cage=True).data
    bpy.context.view_layer.update()
    assert not cable.visible_get()
    assert (data.bevel_depth, data.bevel_resolution, data.use_fill_caps) == (pytest.approx(0.1), 2, True)
