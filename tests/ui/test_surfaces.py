"""Mollify Surface: what it takes, and what it makes."""

import itertools
import json

import bpy
import grids
import numpy as np
import pytest
import stage
from grids import faces_of, is_smooth, ring_of_rings, surfaced, terrain, vertices

pytestmark = pytest.mark.usefixtures("addon")


def volume(obj):
    return sum(face.area * face.normal.dot(face.center) for face in obj.data.polygons) / 3


def test_a_sheet_a_tube_and_a_torus_are_found_in_any_order_and_keep_their_side():
    for seed, cyclic in enumerate(3 * list(itertools.product((False, True), repeat=2))):
        grid, random = ring_of_rings(), np.random.default_rng(seed)
        number, faces = random.permutation(20), random.permutation(faces_of(5, 4, cyclic))
        faces = [np.roll(number[face], random.integers(4))[:: -1 if rank < 2 else 1] for rank, face in enumerate(faces)]
        source = stage.mesh(grid.reshape(-1, 3)[np.argsort(number)].tolist(), [], np.array(faces).tolist())
        result = surfaced(source, per_cell=2)
        assert is_smooth(result, grid, cyclic=cyclic)
        assert (len(result.data.polygons), result.data.validate(), volume(result) > 0) == (4 * len(faces), False, True)
        assert all(face.use_smooth for face in result.data.polygons)


def test_any_other_mesh_is_told_where_the_grid_breaks():
    sheet, points = faces_of(4, 5), np.vstack([terrain().reshape(-1, 3), terrain()[0] + 9]).tolist()
    band = [[0, 1, 6, 5], [1, 2, 7, 6], [2, 3, 8, 7], [3, 4, 9, 8], [4, 5, 0, 9]]
    spiral = [[k, (k + 1) % 20, (k + 6) % 20, (k + 5) % 20] for k in range(20)]
    shifted = faces_of(4, 5, (False, True)) + [[15 + j, (j + 1) % 5, (j + 2) % 5, 15 + (j + 1) % 5] for j in range(5)]
    for count, faces, message in (
        (20, [], "it has no faces"),
        (20, [*sheet[:3], sheet[3][:3], *sheet[4:]], "face 3 has 3 corners"),
        (20, sheet[:5] + sheet[6:], "vertex 6 joins 4 edges and 3 faces"),
        (21, sheet, "vertex 20 is in no face"),
        (22, [*sheet, [6, 7, 20, 21]], "the edge from vertex 6 to vertex 7 has 3 faces"),
        (24, [*sheet, [20, 21, 22, 23]], "face 12 is not joined to face 0"),
        (10, band, "close with a twist at face"),
        (20, spiral, "close with a twist at face"),
        (20, shifted, "close with a twist at face"),
    ):
        source, before = stage.mesh(points[:count], [], faces), stage.census()
        with pytest.raises(RuntimeError, match=f"'{source.name}': .*{message}"):
            surfaced(source)
        assert (stage.census(), source.hide_render) == (before, False)
    with pytest.raises(RuntimeError, match=r"the loops through vertex \d and vertex 1\d coincide"):
        surfaced(grids.mesh(terrain()[[0, 1, 1, 2]]))
    with pytest.raises(RuntimeError, match="the limit is 5,000,000"):
        surfaced(grids.mesh(), per_cell=1000)


def test_it_has_the_sources_materials_uvs_and_attributes_and_the_ramp(addon):
    source = grids.mesh(terrain() * (1, 1, 0))
    data = source.data
    data.materials.append(bpy.data.materials.new("Grass"))
    data.materials.append(bpy.data.materials.new("Rock"))
    data.uv_layers.new(name="Other")
    uvs, height = data.uv_layers.new(name="Map"), data.attributes.new("height", "FLOAT", "POINT")
    height.data.foreach_set("value", vertices(source)[:, 1])
    uvs = data.uv_layers["Map"]
    uvs.active_render = True
    for face in data.polygons:
        for corner in face.loop_indices:
            uvs.data[corner].uv = np.add(data.vertices[data.loops[corner].vertex_index].co[:2], 7 * (face.center.x > 1))
    data.polygons.foreach_set("material_index", [face.center.x > 1 for face in data.polygons])
    data.edges.foreach_set("use_seam", [set(vertices(source)[list(edge.key), 0]) == {1} for edge in data.edges])

    result = surfaced(source, per_cell=3)
    mesh, points = result.data, vertices(result)
    beyond = stage.values(mesh.polygons, "center")[:, 0] > 1
    assert mesh.materials[:] == data.materials[:]
    assert np.array_equal(stage.values(mesh.polygons, "material_index"), beyond)
    expected = points[stage.values(mesh.loops, "vertex_index"), :2] + 7 * beyond.repeat(4)[:, None]
    assert stage.values(mesh.uv_layers["Map"].data, "uv") == pytest.approx(expected, abs=1e-5)
    assert (mesh.uv_layers["Map"].active_render, len(mesh.color_attributes)) == (True, 0)
    assert stage.attribute(mesh, "height") == pytest.approx(points[:, 1], abs=1e-5)
    seams = np.array([edge.key for edge in mesh.edges if edge.use_seam])
    assert (len(seams), set(points[seams, 0].ravel())) == (12, {1})
    assert result.dirmoll.peak_curvature == 0

    data.vertices[7].co.z = 1
    bpy.context.view_layer.update()
    curvature = stage.attribute(mesh, "curvature")
    assert result.dirmoll.peak_curvature == result.dirmoll.reference_value == pytest.approx(curvature.max())
    expected = addon("job.colors").colors_of(curvature / curvature.max())
    assert stage.attribute(mesh, "curvature_color") == pytest.approx(expected[:, :3], abs=0.02)
    assert np.isnan(result.dirmoll.bound)
    result.dirmoll.render_colors = True
    shown = stage.evaluated(result).data
    assert {shown.materials[face.material_index].name for face in shown.polygons} == {"Dirmoll Curvature"}
    assert stage.attribute(shown, "curvature_color") == pytest.approx(expected, abs=0.02)
    result.dirmoll.render_colors = False
    assert not result.modifiers


def test_a_tip_does_not_wash_out_the_colours():
    cone = ring_of_rings(6)[:, :1] * np.array([[0], [1], [2]]) + np.outer([0, 1, 2], (0, 0, 3))
    stored = surfaced(grids.mesh(cone, (True, False)), per_cell=12).dirmoll
    assert (stored.peak_curvature, 0 < stored.reference_value < 20) == (np.inf, True)


def test_a_loft_is_the_same_however_its_sections_were_drawn():
    rings = (ring_of_rings(6)[:, 0] * np.array([1, 1.5, 1.2, 0.6])[:, None, None]) + np.outer(range(4), (0, 0, 2))[
        :, None
    ]
    drawn = [rings[1], np.roll(rings[2], 2, axis=0), rings[3][::-1], rings[0], rings[0]]
    result = surfaced(stage.curve(*drawn, cyclic=True), per_cell=2)
    assert is_smooth(result, rings, cyclic=(False, True))
    assert all(face.normal.xy.dot(face.center.xy) > 0 for face in result.data.polygons)
    assert np.ptp(stage.values(result.data.uv_layers.active.data, "uv"), axis=0).tolist() == [1, 1]
    result.dirmoll.arrange = False
    assert is_smooth(result, drawn[:4], cyclic=(False, True))
    ending_on_their_start = stage.curve(*rings[:, [*range(6), 0]])
    assert is_smooth(surfaced(ending_on_their_start, per_cell=2), rings, cyclic=(False, True))
    assert is_smooth(surfaced(stage.curve(*terrain()), per_cell=2), terrain())


def test_a_curve_that_is_no_loft_is_told_why():
    mixed = stage.curve(*terrain())
    mixed.data.splines[2].use_cyclic_u = True
    for source, message in (
        (stage.curve(stage.L), "it has one spline"),
        (stage.curve(stage.L, stage.L, stage.PATH), "spline 2 has 5 points and spline 0 has 3"),
        (stage.curve(stage.L, stage.L), "all in one place"),
        (mixed, "spline 2 is cyclic and spline 0 is open"),
        (stage.link("Empty", None), "a surface needs a mesh"),
    ):
        with pytest.raises(RuntimeError, match=message):
            surfaced(source)


def test_the_button_follows_modifiers_and_mollify_offers_it(addon):
    source, operators = grids.mesh(), addon("ui.operators")
    assert operators.results.is_meant_as_a_surface(source)
    with pytest.raises(RuntimeError, match="use Mollify Surface"):
        bpy.ops.dirmoll.mollify()
    source.modifiers.new("Mirror", "MIRROR")
    chosen = operators.surfaces.button_settings(bpy.context, {"gamma": 0.5})
    assert (chosen.deformed, chosen.per_cell, chosen.gamma) == (True, 16, 0.5)
    assert (chosen.kernel, chosen.spacing) == ("round", "uniform")
    grids.mesh(terrain(9)[[0, 1, 8]])
    assert operators.surfaces.button_settings(bpy.context, {}).spacing == "chord"
    whole = np.vstack([terrain()[:0:-1] * (-1, 1, 1), terrain()])
    assert is_smooth(surfaced(source, deformed=True, per_cell=2), whole)
    with pytest.raises(RuntimeError, match="its modifier 'Mirror'"):
        bpy.ops.dirmoll.apply()


def test_what_works_on_curves_only_says_so(tmp_path):
    source = grids.mesh()
    result = surfaced(source, per_cell=2)
    before, ops = stage.census(), bpy.ops.dirmoll
    for name in ("mollify", "find_radius", "select_violations", "even_steps"):
        with pytest.raises(RuntimeError, match="'Mesh Smooth' is a surface"):
            getattr(ops, name)()
    for call in (
        lambda: ops.export_table(filepath=str(tmp_path / "table.csv")),
        lambda: ops.apply_preset(reach_from_curve=True),
        ops.fly_through,
        ops.fit_bevel,
        ops.retarget,
        ops.apply_remedy,
    ):
        with pytest.raises(RuntimeError, match=r"'Mesh Smooth'|poll") as raised:
            call()
        assert "Traceback" not in str(raised.value)
    stage.edit(source, 5, 6, 7)
    with pytest.raises(RuntimeError, match="is a surface"):
        ops.make_sharp()
    assert stage.census() == before
    # Selected edges still get a curve of their own.
    ops.mollify()
    assert (bpy.context.object.type, is_smooth(result, terrain())) == ("CURVE", True)


def test_copy_to_selected_works_between_surfaces():
    first, second = (surfaced(grids.mesh(), per_cell=steps, gamma=gamma) for steps, gamma in ((3, 1), (2, 0)))
    stage.select(first, second)
    bpy.ops.dirmoll.copy_to_selected()
    assert is_smooth(first, terrain(), gamma=0)
    stage.select(stage.mollified(stage.curve(stage.L)), second)
    with pytest.raises(RuntimeError, match="a curve and a surface"):
        bpy.ops.dirmoll.copy_to_selected()


def test_an_obj_file_holds_the_surfaces_as_they_stand_in_the_world(addon, tmp_path):
    surfaces, plain, mapped = addon("scene.results.surfaces"), grids.mesh(), grids.mesh(ring_of_rings(), (True, True))
    mapped.data.uv_layers.new()
    mapped.scale, mapped.rotation_euler.x, mapped.location.z = (-1, 2, 1), 0.5, 3
    bpy.context.view_layer.update()
    before, settings = stage.census(), surfaces.SurfaceSettings(per_cell=2)
    jobs = [surfaces.plan(source, settings).in_world() for source in (plain, mapped)]
    assert stage.census() == before
    assert json.loads(json.dumps(jobs[1].entry(), allow_nan=False))["faces"] == 80
    assert "63 points" in jobs[0].summary()
    addon("formats.writers").write_obj_faces(tmp_path / "out.obj", jobs)
    bpy.ops.wm.obj_import(filepath=str(tmp_path / "out.obj"), forward_axis="Y", up_axis="Z")
    sheet, torus = sorted(bpy.context.selected_objects, key=lambda obj: len(obj.data.vertices))
    result = surfaced(mapped, per_cell=2)
    assert (is_smooth(sheet, terrain()), volume(torus) > 0) == (True, True)
    assert grids.are_the_same_points(vertices(torus), grids.in_world(result))
    read, made = (stage.values(obj.data.uv_layers[0].data, "uv").reshape(-1, 4, 2) for obj in (torus, result))
    assert read[:, ::-1] == pytest.approx(made, abs=1e-6)


def test_the_button_takes_its_own_sliders_and_not_those_of_curves(addon):
    grids.mesh()
    defaults, button_settings = bpy.context.scene.dirmoll, addon("ui.operators.surfaces").button_settings
    defaults.epsilon, defaults.gamma = 0.2, 0.5
    first = button_settings(bpy.context, {})
    defaults.surface_epsilon, defaults.surface_gamma = 0.4, 0
    second = button_settings(bpy.context, {})
    assert (first.epsilon, first.gamma, second.epsilon, second.gamma) == (0.99, 1, 0.4, 0)


def test_the_button_follows_a_subdivision_only_with_what_shapes_it(addon):
    def is_followed(*sources):
        stage.select(*sources)
        return addon("ui.operators.surfaces").button_settings(bpy.context, {}).deformed

    source, plain = grids.mesh(), grids.mesh()
    subdivision = source.modifiers.new("Subdivision", "SUBSURF")
    source.modifiers.new("Normals", "WEIGHTED_NORMAL")
    displace = source.modifiers.new("Displace", "DISPLACE")
    for subdivision.subdivision_type, displace.show_viewport in itertools.product(("SIMPLE", "CATMULL_CLARK"), (0, 1)):
        assert is_followed(source) == is_followed(source, plain) == displace.show_viewport


def test_a_displaced_grid_stays_displaced_in_edit_mode():
    source, grid = grids.mesh(), terrain() + np.array([0, 0, 0.5])
    source.modifiers.new("Displace", "DISPLACE").direction = "Z"
    result = surfaced(source, deformed=True, per_cell=2)
    before = stage.census()
    stage.edit(source, 7)
    bpy.ops.transform.translate(value=(0, 0, 1))
    grid[1, 2, 2] += 1
    assert (is_smooth(result, grid), stage.census(), source.modifiers[0].show_in_editmode) == (True, before, False)


def test_circles_are_told_to_join_and_a_cylinder_to_lose_its_caps():
    with pytest.raises(RuntimeError, match=r"join them \(Ctrl\+J\)"):
        surfaced(stage.curve(stage.SQUARE, cyclic=True), stage.curve(stage.SQUARE, cyclic=True))
    for caps in ("NGON", "TRIFAN"):
        bpy.ops.mesh.primitive_cylinder_add(end_fill_type=caps)
        with pytest.raises(RuntimeError, match="Delete its caps"):
            surfaced(bpy.context.object)
    for add in (bpy.ops.mesh.primitive_monkey_add, bpy.ops.mesh.primitive_cone_add):
        add()
        with pytest.raises(RuntimeError, match=r"not a grid of quads\s*$"):
            surfaced(bpy.context.object)


def test_gltf_has_the_surface_without_its_grid_and_so_has_fbx_of_what_is_visible(package, tmp_path):
    def meshes_in_gltf(**options):
        bpy.ops.export_scene.gltf(filepath=str(tmp_path / "out.gltf"), export_format="GLTF_SEPARATE", **options)
        written = json.loads((tmp_path / "out.gltf").read_text())
        return [mesh["name"] for mesh in written["meshes"]], "animations" in written

    source = grids.mesh()
    for source.location.x in (1, 9):
        source.keyframe_insert("location", frame=source.location.x)
    surfaced(source, per_cell=2, hide_cage=True)
    bpy.context.view_layer.update()
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "out.fbx"), use_visible=True, bake_anim=False)
    assert (tmp_path / "out.fbx").read_bytes().count(b"PolygonVertexIndex") == 1
    with stage.listed_as_an_add_on(package):
        assert meshes_in_gltf() == (["Mesh Smooth"], True)
        source.hide_set(False)
        stage.select(source)
        assert meshes_in_gltf(use_selection=True)[0] == ["Mesh"]
