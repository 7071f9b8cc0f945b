"""The main job."""

import bpy
import numpy as np
import pytest
import stage
from geometry import degrees_between, distance_to_chain, step_lengths, turns, walk
from stage import PATH, SQUARE, L, census, colors, curve, in_world, mollified, points, rows_of, select, values

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")


@pytest.mark.parametrize("kind", ["POLY", "BEZIER", "NURBS"])
def test_the_result_is_the_librarys_curve_through_the_same_vertices(kind):
    vertices = np.float32(walk(8))
    source = curve(vertices, kind=kind)
    result = mollified(source, epsilon=0.3)
    expected = mollify(vertices, epsilon=0.3)
    assert (result.type, result.data.splines[0].type, result.dirmoll.source) == ("CURVE", "POLY", source)
    assert points(result) == pytest.approx(expected.sample().points, abs=1e-5)
    assert rows_of(points(result), vertices) == expected.sample().vertex_index.tolist()
    assert result.dirmoll.peak_curvature <= result.dirmoll.bound
    assert expected.bound <= result.dirmoll.bound == pytest.approx(expected.bound)
    assert result.dirmoll.vertex_error == 0


@pytest.mark.parametrize(
    ("keywords", "shape", "sampling"),
    [
        ({"gamma": 0, "per_corner": 9}, {"gamma": 0}, {"per_corner": 9}),
        ({"spacing": "UNIFORM", "epsilon": 1.5, "step": 0.5}, {"spacing": "uniform", "epsilon": 1.5}, {"step": 0.5}),
        ({"reach": 6, "clamp": False, "tolerance": 0.01}, {"reach": 6, "clamp": False}, {"tolerance": 0.01}),
        ({"kernel": "ROUND", "min_radius": 2, "relax": True}, {"kernel": "round", "min_radius": 2, "relax": True}, {}),
        ({"max_deviation": 0.02, "merge_distance": 0}, {"max_deviation": 0.02}, {}),
    ],
)
def test_keywords_mean_what_they_do_in_the_library(keywords, shape, sampling):
    expected = mollify(PATH, **shape).sample(**sampling).points
    assert points(mollified(curve(PATH), **keywords)) == pytest.approx(expected, abs=1e-5)


def test_every_spline_of_every_selected_curve_is_smoothed_and_a_lone_point_passes_through():
    first, second = curve(L, [(5, 5, 5)], PATH), curve(SQUARE, cyclic=True)
    result = mollified(stage.link("Lamp", bpy.data.lights.new("Lamp", "SUN")), first, second)
    assert {obj.dirmoll.source for obj in bpy.context.selected_objects} == {first, second}
    assert result.dirmoll.source == second
    assert result.data.splines[0].use_cyclic_u
    assert points(stage.result_of(first), 1).tolist() == [[5, 5, 5]]
    assert len(points(stage.result_of(first), 2)) > 50


def test_the_source_is_untouched_and_does_not_render_twice():
    collection = bpy.data.collections.new("Roads")
    bpy.context.scene.collection.children.link(collection)
    source = curve(L)
    bpy.context.scene.collection.objects.unlink(source)
    collection.objects.link(source)
    result = mollified(source)
    assert np.array_equal(points(source), L)
    assert (source.hide_render, source.visible_get(), result.hide_render) == (True, True, False)
    assert (result.users_collection, result.dirmoll.carrier.users_collection) == ((collection,), ())


def test_it_works_from_edit_mode_on_the_edits_in_progress():
    source = curve(L)
    stage.edit(source, 2)
    source.data.splines[0].points[2].co = (10, 7, 0, 1)
    bpy.ops.dirmoll.mollify()
    assert points(bpy.context.object)[-1].tolist() == [10, 7, 0]


def test_radius_tilt_bevel_and_material_carry_over():
    source = curve(L, radius=[1, 3, 0.5], tilt=np.radians([0, 45, 0]))
    source.data.bevel_depth = 0.25
    source.data.materials.append(None)
    source.data.materials.append(bpy.data.materials.new("Copper"))
    source.data.splines[0].material_index = 1
    result = mollified(source)
    spline, rows = result.data.splines[0], rows_of(points(result), L)
    radius, tilt = values(spline.points, "radius"), np.degrees(values(spline.points, "tilt"))
    assert (radius[rows].tolist(), tilt[rows]) == ([1, 3, 0.5], pytest.approx([0, 45, 0]))
    assert (radius.min(), radius.max()) == (0.5, 3)
    assert abs(np.diff(tilt)).max() < 8
    assert abs(np.diff(np.diff(radius) / step_lengths(points(result)))).max() < 0.06
    assert (result.data.bevel_depth, result.data.materials[spline.material_index].name) == (0.25, "Copper")


def test_a_twist_goes_on_through_the_seam():
    result = mollified(curve(SQUARE, cyclic=True, tilt=np.radians([0, 90, 180, 270])))
    tilt = np.degrees(values(result.data.splines[0].points, "tilt"))
    assert (np.diff(tilt) > 0).all()
    assert 355 < tilt[-1] < 360


@pytest.mark.parametrize("sheared", [False, True])
def test_shape_and_figures_are_in_world_units(sheared):
    parent, source = stage.link("Parent", None), curve(np.float32(walk(5)))
    parent.rotation_euler, parent.location, parent.scale = (0.3, 0, 1), (1, 2, 3), (1, 1 + sheared, 1)
    source.parent, source.rotation_euler, source.scale = parent, (0, 0.5, 0.2), (3, 1, -1)
    result, expected = mollified(source), mollify(in_world(source))
    assert in_world(result) == pytest.approx(expected.sample().points, abs=1e-4)
    assert result.dirmoll.tightest_radius == pytest.approx(1 / expected.bound, rel=1e-4)
    assert len(rows_of(points(result), points(source))) == 5


def test_path_animation_on_the_source_moves_neither_the_result_nor_its_colours():
    source = curve(np.add(L, 3))
    source.data.use_path = source.data.use_path_follow = True
    source.data.eval_time, source.location.z = 30, 2
    result = mollified(source)
    assert result.matrix_world == result.dirmoll.carrier.matrix_world == source.matrix_world


def test_a_filled_2d_curve_keeps_its_hole():
    source = curve(SQUARE, np.array(SQUARE) / 2 + (1, 1, 0), cyclic=True)
    source.data.dimensions, source.data.fill_mode = "2D", "BOTH"
    result = mollified(source, epsilon=0.1)
    assert result.data.dimensions == "2D"
    assert values(stage.evaluated(result).to_mesh().polygons, "area").sum() == pytest.approx(12, abs=0.2)


def test_an_imported_svg_polygon_gives_its_corners(addon, tmp_path):
    drawing = tmp_path / "triangle.svg"
    drawing.write_text('<svg xmlns="http://www.w3.org/2000/svg"><polygon points="0,0 100,0 50,80 0,0"/></svg>')
    (source,) = addon("scene.files").imported(drawing, None)
    corners = values(source.data.splines[0].bezier_points, "co")
    assert addon("scene.results.cages").remarks(source, evaluated=False) == []
    for evaluated in (False, True):
        assert len(set(rows_of(points(mollified(source, evaluated=evaluated)), corners))) == 3
        assert stage.result_of(source).dirmoll.point_count < 200


def test_far_from_the_origin_no_samples_are_closer_than_single_precision_resolves():
    vertices = np.float32(L) / 10 + np.float32(3000)
    dense = points(mollified(curve(vertices)))
    assert step_lengths(dense).min() > 8 * np.spacing(np.float32(3000))
    assert turns(dense).max() < 10


def test_a_corner_that_single_precision_cannot_hold_is_named():
    assert "cannot hold the corner at vertex 1" in mollified(curve(np.add(L, (0, 5e6, 0)))).dirmoll.warning


def test_what_the_result_does_not_take_over_is_told(addon):
    bpy.ops.curve.primitive_bezier_circle_add()
    bpy.context.object.modifiers.new("Mirror", "MIRROR")
    modifiers, handles = addon("scene.results.cages").remarks(bpy.context.object, evaluated=False)
    assert ("modifiers" in modifiers, "Follow Handles" in handles) == (True, True)
    assert addon("scene.results.cages").remarks(curve(L), evaluated=False) == []


def test_follow_path_heads_true_along_a_straight():
    result = mollified(curve([(0, 5, 0), (0, 0, 0), (50, 0, 0), (50, 5, 0)]))
    follower = stage.link("Follower", None)
    constraint = follower.constraints.new("FOLLOW_PATH")
    constraint.target, constraint.forward_axis = result, "FORWARD_X"
    constraint.use_fixed_location = constraint.use_curve_follow = True
    for constraint.offset_factor in np.linspace(0.123, 0.877, 30):
        bpy.context.view_layer.update()
        assert degrees_between(np.array(follower.matrix_world)[:3, 0], [1, 0, 0]) < 0.05
        assert follower.matrix_world.translation.y == 0


@pytest.mark.parametrize(("reference", "peaks"), [("BOUND", (1, 0.2)), ("CORNER", (1, 1)), ("PUBLISHED", (0.27, 0.05))])
def test_the_carrier_holds_the_curvature_against_the_reference(reference, peaks):
    result = mollified(curve([(0, 0, 0), (10, 0, 0), (10, 10, 0), (15, 18.66, 0)]), reference=reference)
    ratio, second = colors(result, "curvature_ratio"), colors(result, "position")[:, 1] > 5
    assert (ratio[~second].max(), ratio[second].max()) == pytest.approx(peaks, abs=0.01)
    assert colors(result, "curvature").max() == pytest.approx(result.dirmoll.peak_curvature)
    assert distance_to_chain(colors(result, "position"), points(result)).max() < 0.1


def test_a_reversal_is_named_and_leaves_the_other_colours_readable():
    result = mollified(curve([(0, 0, 0), (5, 0, 0), (2, 0, 0), (2, 3, 0)]))
    assert result.dirmoll.bound == np.inf
    assert "doubles back at vertex 1" in result.dirmoll.warning
    assert np.isfinite(colors(result, "curvature_color")).all()
    assert np.sort(np.unique(colors(result, "curvature_ratio")))[-3] > 0.9


def test_the_colours_render_only_when_asked_and_move_with_the_source(tmp_path):
    source = curve(L)
    for frame, source.location.x in ((1, 0), (10, 100)):
        source.keyframe_insert("location", frame=frame)
    result = mollified(source, thickness=0.3)
    bpy.context.scene.frame_set(10)
    assert stage.render(tmp_path / "off.png", (107, 3), 8).max() < 0.01
    result.dirmoll.render_colors = True
    picture = stage.render(tmp_path / "on.png", (107, 3), 8)
    straight, vertex = picture[8, 4], picture[8, 56]
    assert straight[2] > 0.8 > 0.4 > straight[0]
    assert vertex[0] > 0.8 > 0.5 > vertex[2]


def test_a_limit_that_is_not_met_is_told_coloured_and_selectable(addon):
    source = curve([(0, 0, 0), (20, 0, 0), (20, 20, 0), (20, 21, 0), (21, 21, 0)])
    result, verdict = mollified(source, min_radius=2, reference="LIMIT"), addon("ui.wording").verdict
    assert verdict(bpy.context.scene, result.dirmoll) == "1 corner is too tight: radius 21.1 cm at vertex 3"
    red = colors(result, "curvature_color")[:, 1] < 0.1
    assert np.array_equal(red, colors(result, "curvature") > 0.5)
    assert (colors(result, "position")[red, 1] > 19).all()
    bpy.ops.dirmoll.select_violations()
    assert source.mode == "EDIT"
    assert values(source.data.splines[0].points, "select").tolist() == [False, False, False, True, False]
    result.dirmoll.min_radius = 0.2
    assert addon("ui.wording").summary(bpy.context.scene, result.dirmoll) == "Through all 5 vertices. Radius ≥ 20 cm."


@pytest.mark.parametrize(
    ("make", "keywords", "message"),
    [
        (lambda: curve(L, [(0, 0, 0), (np.nan, 0, 0)], name="Bad"), {}, "'Bad': vertex 1 of spline 1 is not finite"),
        (lambda: curve(name="Bad"), {}, "'Bad': it has no splines"),
        (lambda: curve([(1, 1, 1)], name="Bad"), {}, "'Bad': a curve needs at least 2 different points"),
        (lambda: curve(L), {"epsilon": 1.5}, "epsilon must be below 1"),
        (lambda: curve(L), {"min_radius": -1}, "min_radius must be zero or more"),
        (lambda: curve(L), {"max_deviation": np.inf}, "max_deviation must be one finite number"),
        (lambda: curve(L), {"step": 1e-7}, "the limit is 20,000,000"),
        (lambda: curve(L), {"step": 1, "per_corner": 5}, "only one of"),
    ],
)
def test_a_failure_has_one_message_and_leaves_the_scene_as_it_was(make, keywords, message):
    good = curve(PATH)
    select(good, make())
    before = census()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.dirmoll.mollify(**keywords)
    assert census() == before
    assert not good.hide_render


def test_add_path_gives_a_live_curve_at_the_cursor():
    bpy.context.scene.cursor.location = (5, 0, 0)
    bpy.ops.dirmoll.add_path()
    source = bpy.context.object
    assert in_world(stage.result_of(source))[0] == pytest.approx(in_world(source)[0])
    assert (source.location.x, stage.result_of(source).dirmoll.live) == (5, True)


def test_the_tight_vertices_of_a_face_that_a_script_made_are_selected():
    source = stage.mesh([(0, 0, 0), (40, 0, 0), (40, 40, 0), (1, 1.2, 0)], [], [(0, 1, 2, 3)])
    result = stage.mollified(source, min_radius=0.5)
    bpy.ops.dirmoll.select_violations()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert 0 < sum(vertex.select for vertex in source.data.vertices) == result.dirmoll.violation_count < 4
