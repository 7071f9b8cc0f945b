"""A result made of Béziers. Its shape is what Blender itself evaluates, checked against the library's dense curve."""

import ast
import re

import bpy
import numpy as np
import pytest
import stage
from flats import Boxes
from geometry import distance_to_chain
from stage import PATH, SQUARE, L, census, curve, evaluated, finely, is_smooth, mollified, select, values

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")
ALIGNED, BEZIER = 3, 2


def as_beziers(source, **settings):
    return mollified(source, output="BEZIER", **settings)


def drawn(obj):
    return values(evaluated(obj).to_mesh().vertices, "co")


def controls(obj, name="co"):
    return values(obj.data.splines[0].bezier_points, name)


def is_the_curve(found, vertices, slack=0.01, **settings):
    exact = mollify(vertices, **settings).sample(tolerance=1e-4).points
    return distance_to_chain(found, np.vstack([exact, exact[:1]]) if settings.get("cyclic") else exact).max() < slack


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("fit", ["edges", "taut"])
def test_blender_draws_the_same_curve_from_few_aligned_points(fit, cyclic):
    result = as_beziers(curve(PATH, cyclic=cyclic), fit=fit.upper())
    spline, line = result.data.splines[0], drawn(result)
    assert (spline.type, spline.use_cyclic_u) == ("BEZIER", cyclic)
    assert {point.handle_left_type for point in spline.bezier_points} == {"ALIGNED"}
    assert len(stage.rows_of(controls(result), PATH)) < result.dirmoll.point_count == len(controls(result)) < 40
    assert is_the_curve(line, PATH, fit=fit, cyclic=cyclic)
    exact = mollify(PATH, fit=fit, cyclic=cyclic).sample().points
    assert distance_to_chain(exact, np.vstack([line, line[:1]])).max() < 0.005
    assert spline.resolution_u > 12


def test_output_is_live_both_ways_and_the_colours_stay_those_of_the_dense_curve():
    result = mollified(source := curve(L), step=0.5)
    stored, before = result.dirmoll, census()
    stored.output = "BEZIER"
    assert (stored.step, stored.error, is_the_curve(drawn(result), L)) == (0, "", True)
    assert stage.colors(result, "curvature") == pytest.approx(mollify(L).sample().curvature, rel=1e-4, abs=1e-6)
    source.data.splines[0].points[2].co.y = 7
    moved = stage.points(source)
    assert (is_the_curve(drawn(result), moved), stored.edited) == (True, False)
    stored.output = "POLY"
    assert (is_smooth(result, moved), census()) == (True, before)
    stored.output, stored.per_corner = "BEZIER", 9
    assert (stored.output, result.data.splines[0].type) == ("POLY", "POLY")


def test_beziers_take_no_step():
    with pytest.raises(RuntimeError, match="Béziers take a tolerance"):
        as_beziers(curve(L), step=1)


def test_a_sharp_vertex_has_free_handles_and_a_scaled_source_keeps_its_vertices():
    source = curve(PATH)
    source.scale = (2, 1, 0.5)
    result = as_beziers(source)
    stage.edit(source, 1)
    bpy.ops.dirmoll.make_sharp()
    bpy.ops.object.mode_set(mode="OBJECT")
    kinds = [point.handle_right_type for point in result.data.splines[0].bezier_points]
    assert (kinds.count("FREE"), kinds.index("FREE")) == (1, stage.rows_of(controls(result), PATH)[1])
    assert is_the_curve(drawn(result) * (2, 1, 0.5), np.multiply(PATH, (2, 1, 0.5)), epsilon=[0.4, 0, 0.4, 0.4, 0.4])


@pytest.mark.parametrize("cyclic", [False, True])
def test_a_bevel_swells_and_twists_as_that_of_the_dense_curve(cyclic):
    source = curve(SQUARE, cyclic=cyclic, radius=[1, 3, 0.5, 2], tilt=[0, 2, 2, -1])
    source.data.extrude = 0.1
    result = mollified(source, step=0.02)
    ribbon = drawn(result).reshape(-1, 2, 3)
    result.dirmoll.output = "BEZIER"
    found = drawn(result).reshape(-1, 2, 3)
    for side in (0, 1):
        assert distance_to_chain(found[:, side], np.vstack([ribbon[:, side], ribbon[:1, side]])).max() < 0.02
    assert len(controls(result)) < 45


def test_a_fill_a_fold_and_follow_path_work():
    source = curve(SQUARE, cyclic=True)
    source.data.dimensions, source.data.fill_mode = "2D", "BOTH"
    result = mollified(source)
    area = values(evaluated(result).to_mesh().polygons, "area").sum()
    result.dirmoll.output = "BEZIER"
    assert values(evaluated(result).to_mesh().polygons, "area").sum() == pytest.approx(area, rel=2e-3)
    rider, source.data.splines[0].use_cyclic_u = stage.link("Rider", None), False
    follow = rider.constraints.new("FOLLOW_PATH")
    follow.target, follow.use_fixed_location, follow.offset_factor = result, True, 0.5
    assert stage.track(rider, [1])[0, :3, 3] == pytest.approx(np.mean(SQUARE[1:3], axis=0), abs=0.05)
    result.data.bevel_depth = 3
    bpy.context.view_layer.update()
    assert "folds through itself" in result.dirmoll.warning


def test_a_moved_handle_is_a_manual_edit_and_apply_transform_is_none():
    source = curve(np.add(PATH, 30))
    source.rotation_euler.z = 0.3
    result = as_beziers(source)
    for _ in range(2):
        bpy.ops.object.transform_apply()
        bpy.context.view_layer.update()
        assert not result.dirmoll.edited
    assert is_the_curve(drawn(result), stage.points(source))
    result.data.splines[0].bezier_points[2].handle_left.z += 0.1
    bpy.context.view_layer.update()
    assert result.dirmoll.edited


def test_a_resolution_that_the_user_has_set_stays():
    result = as_beziers(curve(L))
    result.data.resolution_u, result.dirmoll.epsilon = 5, 0.2
    assert (result.data.splines[0].resolution_u, is_the_curve(drawn(result), L, epsilon=0.2)) == (5, True)


def test_what_blender_draws_keeps_the_clearance():
    pillar = np.array([[(1, 0.6, -9), (3.4, 3, 9)]])
    stage.boxes(pillar)
    result = as_beziers(curve([(0, 0, 0), (4, 0, 0), (4, 4, 0)]), gamma=0, epsilon=0.99, kernel="ROUND", tolerance=0.3)
    assert Boxes(pillar)(finely(drawn(result))).min() < 0.4
    result.dirmoll.clearance = 0.55
    assert (Boxes(pillar)(finely(drawn(result))).min() >= 0.55, result.dirmoll.collision_count) == (True, 0)


@pytest.mark.parametrize("is_wrapped", [False, True])
def test_fly_through_follows_them(is_wrapped):
    result = as_beziers(curve(L))
    if is_wrapped:
        result.modifiers.new("Shrinkwrap", "SHRINKWRAP").target = stage.boxes([[(-20, -20, -9), (20, 20, -2)]])
    select(result)
    bpy.ops.dirmoll.fly_through(frame_end=30)
    assert is_the_curve(stage.track(bpy.context.object, range(1, 31))[:, :3, 3] + (0, 0, 2 * is_wrapped), L)


@pytest.mark.parametrize("operator", ["apply", "detach"])
def test_apply_and_detach_leave_real_beziers(operator):
    result = as_beziers(curve(PATH, radius=[1, 1, 2, 1, 1]))
    line, radii = drawn(result), controls(result, "radius")
    getattr(bpy.ops.dirmoll, operator)()
    assert (drawn(bpy.context.object), controls(bpy.context.object, "radius")) == (
        pytest.approx(line),
        pytest.approx(radii),
    )


def test_apply_keeps_a_hook_on_all_the_points_and_handles():
    source = curve(L)
    handle = stage.hooked(source, 0)
    source.modifiers[0].vertex_indices_set([0, 1, 2])
    as_beziers(source)
    bpy.ops.dirmoll.apply()
    handle.location.z = 2
    assert drawn(source)[:, 2] == pytest.approx(2)


@pytest.mark.parametrize("kind", ["CURVES", "GREASEPENCIL"])
def test_apply_gives_hair_and_strokes_their_handles(kind):
    if kind == "GREASEPENCIL" and bpy.app.version < (4, 4):
        pytest.skip("a script cannot make Bézier strokes here")
    select(curve(PATH))
    bpy.ops.object.convert(target=kind)
    source = bpy.context.object
    result = as_beziers(source)
    expected = {name: controls(result, name) for name in ("co", "handle_left", "handle_right")}
    bpy.ops.dirmoll.apply()
    geometry = source.data if kind == "CURVES" else source.data.layers[0].current_frame().drawing
    for name, rows in expected.items():
        assert stage.attribute(geometry, name.replace("co", "position")) == pytest.approx(rows, abs=1e-5)
    assert [set(stage.attribute(geometry, name)) for name in ("curve_type", "handle_type_left")] == [
        {BEZIER},
        {ALIGNED},
    ]
    assert is_the_curve(stage.points(mollified(source, evaluated=True, epsilon=0)), PATH)


def test_a_mesh_gets_dense_points():
    source = stage.mesh(L, [(0, 1), (1, 2)])
    as_beziers(source)
    bpy.ops.dirmoll.apply()
    assert len(source.data.vertices) == len(mollify(L).sample().points)


def test_usd_gets_the_control_points_and_their_handles(tmp_path):
    if not bpy.app.build_options.usd:
        pytest.skip("this Blender was built without it")
    result = as_beziers(curve(PATH))
    bpy.ops.wm.usd_export(filepath=str(tmp_path / "out.usda"), selected_objects_only=True)
    text = (tmp_path / "out.usda").read_text()
    found = ast.literal_eval(re.search(r"point3f\[\] points = (\[.*\])", text)[1])
    rows = np.stack([controls(result, name) for name in ("handle_left", "co", "handle_right")], axis=1)
    assert ('basis = "bezier"' in text, np.array(found)) == (True, pytest.approx(rows.reshape(-1, 3)[1:-1], abs=1e-5))


def test_alembic_gets_the_control_points(tmp_path):
    if not bpy.app.build_options.alembic:
        pytest.skip("this Blender was built without it")
    expected, path = controls(as_beziers(curve(PATH))), str(tmp_path / "out.abc")
    bpy.ops.wm.alembic_export(filepath=path, selected=True, end=1, as_background_job=False)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.alembic_import(filepath=path, as_background_job=False)
    found = stage.attribute(bpy.context.scene.objects[0].data, "position")
    assert found == pytest.approx(expected, abs=1e-5)
