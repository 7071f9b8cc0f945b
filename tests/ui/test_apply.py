"""Apply: the smooth curve goes into the source, which keeps all else."""

import bpy
import numpy as np
import pytest
import stage
from stage import PATH, SQUARE, L, as_curves, attribute, curve, mollified, points, rows_of, values

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")
CHAIN = [(0, 1), (2, 1), (2, 3), (3, 4)]
FIELDS = {"FLOAT_VECTOR": "vector", "FLOAT2": "vector", "FLOAT_COLOR": "color", "BYTE_COLOR": "color"}


def applied(source, **settings):
    """The points that the result had."""
    result = mollified(source, **settings)
    dense = [points(result, spline) for spline in range(len(result.data.splines))]
    assert bpy.ops.dirmoll.apply() == {"FINISHED"}
    return np.concatenate(dense)


def give(geometry, name, kind, rows, domain="POINT"):
    made = geometry.attributes.get(name) or geometry.attributes.new(name, kind, domain)
    for item, row in zip(made.data, rows, strict=True):
        setattr(item, FIELDS.get(kind, "value"), row)


def hooked(obj, numbers):
    hook = obj.modifiers.new("Hook", "HOOK")
    hook.object = stage.link("Handle", None)
    hook.vertex_indices_set(numbers)
    return hook


def pinned(obj, number):
    child = stage.link("Pinned", None)
    child.parent, child.parent_type, child.parent_vertices = obj, "VERTEX", [number] * 3
    return child


def place(obj):
    bpy.context.view_layer.update()
    return np.array(obj.matrix_world.translation)


def test_a_curve_becomes_the_result_and_keeps_all_that_is_its_own():
    source = curve(PATH, L, radius=[1, 2, 3, 2, 1], tilt=[0, 1, 2, 1, 0], weight_softbody=[0.2, 0.4, 0.6, 0.8, 1])
    source.scale, source.data.bevel_depth, data = (2, 1, 1), 0.1, source.data
    for name in "AB":
        data.materials.append(bpy.data.materials.new(name))
    data.splines[1].material_index, data.splines[1].use_cyclic_u, data.splines[1].resolution_u = 1, True, 5
    source.modifiers.new("Array", "ARRAY")
    source.constraints.new("LIMIT_SCALE")
    source.keyframe_insert("location")
    before = stage.census()
    dense = applied(source)
    assert np.array_equal(np.concatenate([points(source, 0), points(source, 1)]), dense)
    assert (stage.census(), source.data, bpy.context.selected_objects) == (before, data, [source])
    assert (len(source.modifiers), len(source.constraints), source.hide_render) == (1, 1, False)
    assert (source.display_type, [key for key, _ in source.items() if key.startswith("dirmoll_")]) == ("TEXTURED", [])
    first, second = data.splines
    rows = rows_of(points(source), PATH)
    assert values(first.points, "radius")[rows].tolist() == [1, 2, 3, 2, 1]
    assert values(first.points, "tilt")[rows].tolist() == [0, 1, 2, 1, 0]
    assert values(first.points, "weight_softbody")[rows] == pytest.approx([0.2, 0.4, 0.6, 0.8, 1])
    assert (np.diff(values(first.points, "weight_softbody")) > 0).all()
    assert (second.material_index, second.use_cyclic_u, second.resolution_u) == (1, True, 5)


def test_it_is_one_undo_step_also_from_edit_mode():
    source = curve(PATH, kind="BEZIER")
    result = mollified(source)
    stage.edit(source, 2)
    bpy.ops.dirmoll.make_sharp()
    bpy.ops.object.mode_set(mode="OBJECT")
    before, dense = stage.census(), points(result)
    bpy.ops.ed.undo_push()
    stage.edit(source, 2)
    bpy.ops.dirmoll.apply("EXEC_DEFAULT", True)
    assert np.array_equal(points(source), dense)
    assert values(source.data.splines[0].points, "weight_softbody").max() <= 1
    bpy.ops.ed.undo()
    assert (stage.census(), len(bpy.data.objects["Curve"].data.splines[0].bezier_points)) == (before, 5)


def test_hair_is_smoothed_in_place_with_every_attribute():
    hair = as_curves(curve(PATH, L))
    data, heat = hair.data, np.arange(8.0)
    data.surface = stage.mesh(SQUARE, [], [(0, 1, 2, 3)])
    data.materials.append(bpy.data.materials.new("Hair"))
    turns = [(np.cos(angle / 2), 0, 0, np.sin(angle / 2)) for angle in heat / 4]
    give(data, "turn", "QUATERNION", turns * (-1) ** heat[:, None])
    give(data, "radius", "FLOAT", 0.1 - heat / 100)
    give(data, "heat", "FLOAT", heat)
    give(data, "tint", "FLOAT_COLOR", np.outer(heat / 8, [1, 0.5, 0, 1]))
    give(data, "part", "INT8", range(8))
    give(data, "dirmoll_gamma", "FLOAT", [1] * 8)
    give(data, "surface_uv_coordinate", "FLOAT2", [(0.25, 0.5), (0.75, 1)], "CURVE")
    before = stage.census()
    dense = applied(hair)
    assert np.array_equal(attribute(data, "position"), dense)
    second = data.curve_offset_data[1].value
    rows = rows_of(dense, PATH) + [second + row for row in rows_of(dense[second:], L)]
    for name, given in (("heat", heat), ("radius", 0.1 - heat / 100), ("part", heat)):
        assert attribute(data, name)[rows] == pytest.approx(given)
    assert (np.diff(attribute(data, "heat")) > 0).all()
    assert attribute(data, "tint")[:, 1] == pytest.approx(attribute(data, "heat") / 16, abs=1e-6)
    turn = attribute(data, "turn")
    assert 2 * np.arctan(turn[:, 3] / turn[:, 0]) == pytest.approx(attribute(data, "heat") / 4, abs=0.03)
    assert values(data.attributes["surface_uv_coordinate"].data, "vector").tolist() == [[0.25, 0.5], [0.75, 1]]
    assert "dirmoll_gamma" not in data.attributes
    assert (stage.census(), hair.hide_render, len(hair.modifiers)) == (before, False, 0)
    assert (data.surface.name, data.materials[0].name, attribute(data, "curve_type").tolist()) == (
        "Mesh",
        "Hair",
        [1, 1],
    )


@pytest.mark.parametrize("settings", [{"fit": "TAUT"}, {"simplify": 0.1}, {"keep_curves": True}])
def test_values_stay_with_their_places_when_points_are_merged_or_dropped(settings):
    rows = [PATH[0], (2, 0, 0), (2, 0, 0), *PATH[1:]]
    source = as_curves(curve(rows))
    give(source.data, "heat", "FLOAT", [0, 1, 1, 2, 3, 4, 5])
    dense = applied(source, **settings)
    heat = attribute(source.data, "heat")
    assert heat[rows_of(dense, PATH)] == pytest.approx([0, 2, 3, 4, 5])
    assert (np.diff(heat) > 0).all()


def test_pieces_that_are_joined_become_one_closed_curve():
    source = as_curves(curve(SQUARE[:3], [SQUARE[0], SQUARE[3], SQUARE[2]]))
    dense = applied(source, join=True)
    assert np.array_equal(attribute(source.data, "position"), dense)
    assert attribute(source.data, "cyclic").tolist() == [True]


@pytest.mark.skipif(bpy.app.version < (4, 3), reason="Grease Pencil has drawings from 4.3")
def test_grease_pencil_changes_only_the_strokes_that_it_shows():
    bpy.ops.object.grease_pencil_add(type="EMPTY")
    source = bpy.context.object
    lower, upper = source.data.layers[0], source.data.layers.new("Upper")
    upper.translation = (0, 0, 2)
    drawings = [lower.current_frame().drawing, upper.frames.new(1).drawing, upper.frames.new(9).drawing]
    for drawing, rows in zip(drawings, (PATH, L, L), strict=True):
        drawing.add_strokes([len(rows)])
        give(drawing, "position", "FLOAT_VECTOR", rows)
    give(drawings[1], "opacity", "FLOAT", [0, 0.5, 1])
    give(drawings[1], "softness", "FLOAT", [0.25], "CURVE")
    applied(source, per_corner=9)
    first, second, later = (frame.drawing for layer in source.data.layers for frame in layer.frames)
    for drawing, rows in ((first, PATH), (second, L)):
        assert attribute(drawing, "position") == pytest.approx(mollify(rows).sample(per_corner=9).points, abs=1e-5)
    assert attribute(second, "opacity") == pytest.approx(mollify(L).sample(per_corner=9).t / 20, abs=1e-6)
    assert (attribute(second, "softness").tolist(), len(attribute(later, "position"))) == ([0.25], 3)
    source.vertex_groups.new(name="Arm")
    with pytest.raises(RuntimeError, match="vertex group 'Arm'"):
        applied(source)


def test_loose_edges_keep_their_weights_skin_and_edge_attributes():
    source = stage.mesh(PATH, CHAIN)
    mesh = source.data
    give(mesh, "lane", "INT", [5, 6, 7, 8], "EDGE")
    give(mesh, "label", "STRING", [b"a", b"b", b"c", b"d", b"e"])
    source.vertex_groups.new(name="Pin").add([2], 1, "REPLACE")
    source.modifiers.new("Skin", "SKIN").show_viewport = False
    with bpy.context.temp_override(object=source):
        if not mesh.skin_vertices:
            bpy.ops.mesh.customdata_skin_add()
    mesh.skin_vertices[0].data[4].radius = (1, 2)
    child = pinned(source, 3)
    dense = applied(source)
    rows = rows_of(dense, PATH)
    assert np.array_equal(values(mesh.vertices, "co"), dense)
    assert [sorted(edge.vertices) for edge in mesh.edges] == [[row, row + 1] for row in range(len(dense) - 1)]
    assert attribute(mesh, "lane").tolist() == np.repeat([5, 6, 7, 8], np.diff(rows)).tolist()
    assert len(set(attribute(mesh, "label")[rows])) == 5
    weights = np.array([sum(member.weight for member in vertex.groups) for vertex in mesh.vertices])
    assert weights[rows].tolist() == [0, 0, 1, 0, 0]
    assert (np.diff(weights[rows[1] : rows[2] + 1]) > 0).all()
    skin = mesh.skin_vertices[0].data
    assert (tuple(skin[-1].radius), values(skin, "use_root").sum()) == ((1, 2), 1)
    assert place(child) == pytest.approx(PATH[3])
    assert not mesh.validate()


def test_a_mesh_keeps_its_faces_and_junctions_through_several_results():
    tails = [(-4, 0, 0), (-4, -4, 0), (8, 4, 0), (8, 8, 0)]
    source = stage.mesh(SQUARE + tails, [(0, 4), (4, 5), (2, 6), (6, 7)], [(0, 1, 2, 3)])
    for chain in ((0, 4, 5), (2, 6, 7)):
        stage.edit(source, *chain)
        bpy.ops.dirmoll.mollify(per_corner=5)
    hook = hooked(source, [1, 2, 6, 7])
    stage.select(source)
    bpy.ops.dirmoll.apply()
    mesh = source.data
    corners = values(mesh.vertices, "co")
    assert np.array_equal(corners[list(mesh.polygons[0].vertices)], SQUARE)
    assert np.bincount(values(mesh.edges, "vertices").ravel()).tolist() == [3, 2, 3, 2] + [2, 2, 2, 2, 2, 1] * 2
    assert list(hook.vertex_indices) == np.flatnonzero(corners[:, 0] > 1).tolist()
    assert not [name for name in (*mesh.attributes.keys(), *bpy.data.objects.keys()) if "moll" in name or "Smo" in name]


def test_a_junction_that_simplify_drops_is_refused():
    source = stage.mesh([L[0], (5, 0, 0), *L[1:], (5, -5, 0)], [*CHAIN[:3], (1, 4)])
    stage.edit(source, 0, 1, 2, 3)
    bpy.ops.dirmoll.mollify(simplify=0.1)
    with pytest.raises(RuntimeError, match="vertex 1 joins other edges"):
        bpy.ops.dirmoll.apply()


def test_hooks_on_whole_splines_and_vertex_children_keep_hold_and_a_twin_stays():
    source = curve(L, PATH, kind="BEZIER")
    hook, child, twin = hooked(source, list(range(9, 24))), pinned(source, 5), stage.link("Twin", source.data)
    applied(source)
    first, second = (len(spline.points) for spline in source.data.splines)
    assert list(hook.vertex_indices) == list(range(first, first + second))
    assert place(child) == pytest.approx(PATH[2])
    assert len(twin.data.splines[1].bezier_points) == 5


def test_the_source_takes_over_the_look_and_the_users_of_the_result():
    source = curve(PATH)
    source.data.use_path = False
    result = mollified(source)
    bpy.ops.dirmoll.fly_through()
    camera, rider, child = bpy.context.scene.camera, stage.link("Rider", None), stage.link("Child", None)
    rider.constraints.new("FOLLOW_PATH").target = child.parent = result
    for frame, result.data.eval_time in ((1, 20), (9, 100)):
        result.data.keyframe_insert("eval_time", frame=frame)
    result.data.bevel_depth, result["price"] = 0.25, 3
    result.data.materials.append(bpy.data.materials.new("Neon"))
    before = [stage.track(obj, (5, 9, 1)) for obj in (camera, rider, child)]
    stage.select(result)
    bpy.ops.dirmoll.apply()
    assert (source.data.bevel_depth, source.data.materials[0].name, source["price"]) == (0.25, "Neon", 3)
    assert (rider.constraints[0].target, child.parent, camera.dirmoll_rig.version) == (source, source, 0)
    assert np.allclose([stage.track(obj, (5, 9, 1)) for obj in (camera, rider, child)], before, atol=1e-4)


def test_a_child_of_the_result_stays_where_it_is():
    source = stage.mesh(np.add(PATH, 3), CHAIN)
    result, child = mollified(source), stage.link("Child", None)
    child.parent, child.location = result, (1, 2, 3)
    before = place(child)
    stage.select(source)
    bpy.ops.dirmoll.apply()
    assert (child.parent, place(child)) == (source, pytest.approx(before, abs=1e-5))


def edit_result(source, result):
    result.data.splines[0].points[3].co.z = 5


def flatten(source, result):
    source.scale.z = 0


def follow_result(source, result):
    stage.link("Rider", None).constraints.new("FOLLOW_PATH").target = result


def add_face(source, result):
    source.data.clear_geometry()
    source.data.from_pydata(SQUARE, [], [(0, 1, 2, 3)])


def add_result(source, result):
    mollified(curve(SQUARE)).dirmoll.source = source


REFUSALS = {
    "shape keys": lambda source, _: source.shape_key_add(),
    "hook 'Hook' holds only some": lambda source, _: hooked(source, [2]),
    r"animated \(vertices": lambda source, _: source.data.vertices[1].keyframe_insert("co"),
    "'Cache' is bound": lambda source, _: source.modifiers.new("Cache", "MESH_CACHE"),
    "modifier 'Wave'": lambda _, result: result.modifiers.new("Wave", "WAVE"),
    "keys on color": lambda _, result: result.keyframe_insert("color"),
    "own points are edited": edit_result,
    "scale is zero": flatten,
    "'Rider' needs it as a Curve": follow_result,
    "belongs to a face": add_face,
    "follows the same points": add_result,
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_its_cause_and_changes_nothing(cause):
    good, source = curve(L), stage.mesh(PATH, CHAIN)
    mollified(good)
    REFUSALS[cause](source, mollified(source))
    stage.select(good, source)
    before = stage.census(), values(source.data.vertices, "co").tolist()
    with pytest.raises(RuntimeError, match=cause):
        bpy.ops.dirmoll.apply()
    assert (stage.census(), values(source.data.vertices, "co").tolist()) == before
    assert (len(points(good)), good.hide_render) == (3, True)


def test_linked_data_is_refused_and_edit_mode_stays(tmp_path):
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {curve(L, name="Lent").data})
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, taken):
        taken.curves = ["Lent"]
    with pytest.raises(RuntimeError, match="'Borrower': it is linked"):
        applied(stage.link("Borrower", taken.curves[0]))
    source = curve(PATH)
    mollified(source)
    source.shape_key_add()
    stage.edit(source, 1)
    with pytest.raises(RuntimeError, match="shape keys"):
        bpy.ops.dirmoll.apply()
    assert source.mode == "EDIT"


def test_exports_hold_nothing_of_ours(tmp_path):
    source = curve(PATH)
    source.data.bevel_depth = 0.1
    applied(source)
    bpy.ops.wm.obj_export(filepath=str(tmp_path / "out.obj"))
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "out.fbx"))
    if bpy.app.build_options.alembic:
        bpy.ops.wm.alembic_export(filepath=str(tmp_path / "out.abc"), end=1, as_background_job=False)
    for file in (each for each in tmp_path.iterdir() if each.suffix != ".mtl"):
        written = file.read_bytes().replace(bytes(tmp_path), b"")
        assert b"Curve" in written
        assert not [word for word in (b"irmoll", b"Curve Smooth", b"Curve_Smooth", b"curvature") if word in written]
    vertices = {line for line in (tmp_path / "out.obj").read_text().splitlines() if line.startswith("v ")}
    assert len(vertices) == 12 * len(points(source))


def test_the_source_takes_the_results_collection_and_what_was_set_of_its_visibility():
    source, scene = curve(PATH), bpy.context.scene
    result, home = mollified(source), bpy.data.collections.new("Set")
    result.is_shadow_catcher, result.color, result.hide_render, source.pass_index = True, (1, 0, 0, 1), True, 3
    scene.collection.children.link(home)
    home.objects.link(result)
    scene.collection.objects.unlink(result)
    stage.select(result)
    bpy.ops.dirmoll.apply()
    assert (source.is_shadow_catcher, source.color[:], source.hide_render) == (True, (1, 0, 0, 1), True)
    assert (source.pass_index, source.users_collection) == (3, (home,))


def test_a_source_that_was_picked_later_keeps_its_own_colour():
    result, other = mollified(curve(PATH)), curve(L)
    other.pass_index, other.color = 3, (0, 1, 0, 1)
    result.dirmoll.source = other
    stage.select(result)
    bpy.ops.dirmoll.apply()
    assert (other.pass_index, other.color[:], len(points(other)) > len(L)) == (3, (0, 1, 0, 1), True)
