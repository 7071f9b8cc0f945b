"""The job that the button picks for text, cables, pipes, strokes and hair, and how each comes out."""

import bpy
import numpy as np
import pytest
import stage
from geometry import distance_to_chain, shaky
from stage import PATH, L, curve, is_smooth, mollified, points, select

pytestmark = pytest.mark.usefixtures("addon")
needs_strokes = pytest.mark.skipif(bpy.app.version < (4, 3), reason="Grease Pencil 3 came with Blender 4.3")
HOUSE = [(0, 0, 0), (0, 1, 0), (0.6, 1.6, 0), (1.2, 1, 0), (1.2, 0, 0), (0.05, 0, 0)]
PIPE = [(0, 0, 0), (0, 0, 2), (3, 0, 2), (3, 1.5, 2), (3, 1.5, 0.5), (7, 1.5, 0.5)]


def bevelled(vertices, depth=0.1):
    source = curve(vertices)
    source.data.bevel_depth = depth
    return source


def lettering(body):
    bpy.ops.object.text_add()
    bpy.context.object.data.body = body
    return bpy.context.object


def radii(dense):
    """Of the circle through each three points in a row."""
    a, b = np.diff(dense, axis=0)[:-1], np.diff(dense, axis=0)[1:]
    sides = np.prod(np.linalg.norm([a, b, a + b], axis=2), axis=0)
    return sides / np.maximum(2 * np.linalg.norm(np.cross(a, b), axis=1), 1e-12)


def share_along_the_axes(dense):
    steps = np.abs(np.diff(dense, axis=0))
    lengths = np.linalg.norm(steps, axis=1)
    return lengths[steps.max(axis=1) > (1 - 1e-7) * lengths].sum() / lengths.sum()


def drawing_of(*strokes):
    bpy.ops.object.grease_pencil_add(type="EMPTY")
    drawing = bpy.context.object.data.layers[0].frames[0].drawing
    drawing.add_strokes([len(stroke) for stroke in strokes])
    drawing.attributes["position"].data.foreach_set("vector", np.concatenate(strokes).ravel())
    return drawing


def test_a_plain_poly_curve_gets_the_papers_curve(press):
    curve(PATH)
    result = press()
    assert (result.dirmoll.job, is_smooth(result, PATH)) == ("THROUGH", True)


@pytest.mark.parametrize("is_converted", [False, True])
def test_letters_get_straight_stems_and_even_fillets(press, is_converted):
    lettering("HE")
    if is_converted:
        bpy.ops.object.convert(target="CURVE")
    result = press()
    stored = result.dirmoll
    assert (stored.job, result.data.dimensions, len(result.to_mesh().polygons) > 0) == ("PIPE", "2D", True)
    for spline in range(2):
        dense = points(result, spline)
        assert share_along_the_axes(dense) > 0.7
        tight = radii(dense)
        peaks = tight[1:-1][(tight[1:-1] < np.minimum(tight[:-2], tight[2:])) & (tight[1:-1] < 2 * tight.min())]
        assert peaks == pytest.approx(stored.corner_radius, rel=0.05)


@pytest.mark.parametrize("letter", "BMQh4")
def test_a_corner_that_the_font_splits_is_rounded_too(letter):
    assert mollified(lettering(letter), corner_radius=0.02).dirmoll.tightest_radius > 0.019


def test_text_stays_editable_and_its_result_follows(press):
    source = lettering("I")
    result = press()
    source.data.body, source.data.extrude = "IIO", 0.2
    bpy.context.view_layer.update()
    assert (source.type, source.hide_render, len(result.data.splines)) == ("FONT", True, 4)
    assert result.data.extrude == pytest.approx(0.2)
    bpy.ops.dirmoll.edit_source()
    bpy.ops.font.text_insert(text="I")
    bpy.context.view_layer.update()
    assert len(result.data.splines) == 5
    bpy.ops.object.mode_set(mode="OBJECT")
    with pytest.raises(RuntimeError, match="text cannot hold a curve"):
        bpy.ops.dirmoll.apply()
    source.data.body = " "
    bpy.context.view_layer.update()
    assert "it has no letters" in result.dirmoll.error


def test_a_bevelled_cable_hangs_in_an_arc(press):
    bevelled([(0, 0, 3), (3, 0, 1), (6, 0, 3)])
    stored = press().dirmoll
    # The paper's curve has a radius of 0.54 there.
    assert (stored.job, stored.vertex_error, stored.tightest_radius > 2) == ("CABLE", 0, True)


def test_a_bevelled_pipe_keeps_level_runs_and_one_radius(press):
    bevelled(PIPE)
    result = press()
    assert result.dirmoll.job == "PIPE"
    result.dirmoll.corner_radius = 0.4
    dense = points(result)
    assert share_along_the_axes(dense) > 0.7
    assert result.dirmoll.tightest_radius == pytest.approx(0.403, abs=0.003)
    corner = np.linalg.norm(dense[1:-1, None] - np.array(PIPE[1:-1]), axis=2).argmin(axis=1)
    assert [radii(dense)[corner == each].min() for each in range(4)] == pytest.approx([0.4] * 4, rel=0.02)


def test_only_the_corners_without_room_get_a_smaller_radius():
    result = mollified(
        curve([(0, 0, 0), (9, 0, 0), (9, 9, 0), (18, 9, 0), (18, 9.5, 0), (30, 9.5, 0)]), corner_radius=1
    )
    dense = points(result)
    tight, is_roomy = radii(dense), dense[1:-1, 0] < 14
    assert (tight[is_roomy].min(), tight[~is_roomy].min() < 0.3) == (pytest.approx(1, rel=0.02), True)
    assert result.dirmoll.tightest_radius <= tight.min() * 1.001


@pytest.mark.parametrize("by_script", [False, True])
def test_a_groom_grows_at_most_four_times(press, by_script):
    random = np.random.default_rng(0)
    guides = [np.outer(np.linspace(0, length, 12), (0, 0, 1)) + random.normal(0, 0.01, (12, 3)) for length in (1, 2, 3)]
    hair = stage.as_curves(curve(*guides))
    bpy.ops.dirmoll.mollify(job="AUTO") if by_script else press()
    bpy.ops.dirmoll.apply()
    assert 2 * 36 < len(hair.data.points) <= 4 * 36


@pytest.mark.parametrize("kind", ["curve", pytest.param("Grease Pencil", marks=needs_strokes)])
def test_a_shaky_house_gets_straight_walls_and_clean_corners(press, kind):
    (curve if kind == "curve" else drawing_of)(shaky(HOUSE, seed=1))
    result = press()
    dense = points(result)
    assert result.dirmoll.job == "STROKE"
    assert distance_to_chain(dense, np.array(HOUSE), False).max() < 0.04
    assert distance_to_chain(np.array(HOUSE), dense, False).max() < 0.06
    assert np.sort(np.linalg.norm(np.diff(dense, axis=0), axis=1))[-5:].min() > 0.6


@needs_strokes
def test_a_shaky_circle_stays_a_circle(press):
    angles = np.linspace(0, 6.2, 400)
    drawing_of(shaky(np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), seed=2))
    result = press()
    assert np.linalg.norm(points(result), axis=1) == pytest.approx(1, abs=0.04)
    assert result.dirmoll.tightest_radius > 0.5


@needs_strokes
@pytest.mark.parametrize("output", ["poly", "bezier"])
def test_in_edit_mode_only_the_selected_stroke_changes(press, output):
    strokes = [shaky(np.add(HOUSE, (2 * rank, 0, 0)), seed=rank) for rank in range(3)]
    drawing_of(*strokes)
    source = bpy.context.object
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.grease_pencil.select_all(action="DESELECT")
    source.data.layers[0].frames[0].drawing.strokes[1].select = True
    result = press(output=output)
    bpy.ops.dirmoll.update()
    assert len(result.data.splines) == 1
    bpy.ops.dirmoll.apply()
    drawing = source.data.layers[0].frames[0].drawing
    first, second, third = (stage.values(stroke.points, "position") for stroke in drawing.strokes)
    assert (np.allclose(first, strokes[0], atol=1e-6), np.allclose(third, strokes[2], atol=1e-6)) == (True, True)
    assert (len(second) != len(strokes[1]), abs(second[:, 0].mean() - 2.6) < 0.4) == (True, True)
    assert "dirmoll_strokes" not in drawing.attributes


@needs_strokes
def test_a_selection_of_strokes_does_not_outlast_its_result(press):
    drawing_of(*(shaky(np.add(HOUSE, (2 * rank, 0, 0)), seed=rank) for rank in range(3)))
    source = bpy.context.object
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.grease_pencil.select_all(action="DESELECT")
    source.data.layers[0].frames[0].drawing.strokes[1].select = True
    result = press()
    bpy.ops.object.mode_set(mode="OBJECT")
    stage.select(source)
    assert (press(), len(result.data.splines)) == (result, 1)
    bpy.data.objects.remove(result)
    stage.select(source)
    result = press()
    bpy.ops.dirmoll.update()
    assert len(result.data.splines) == 3


@pytest.mark.parametrize("kind", ["text", pytest.param("stroke", marks=needs_strokes)])
def test_a_result_is_made_beside_another_add_on_and_opens_without_ours(press, kind, tmp_path):
    lettering("Dm") if kind == "text" else drawing_of(shaky(HOUSE, seed=0))
    source = bpy.context.object
    source["client"] = "Acme"
    with stage.another_add_on() as seen:
        result = press()
        bpy.context.view_layer.update()
    assert result.name in seen[-1]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    code = f"answer = stage.points(bpy.data.objects[{result.name!r}]), bpy.data.objects[{source.name!r}]['client']"
    opened, client = stage.without_dirmoll(tmp_path / "a.blend", code)
    assert (np.array_equal(opened, points(result)), client) == (True, "Acme")


def test_each_object_gets_its_own_job_and_a_second_press_keeps_it(press):
    sources = [curve(PATH), bevelled(PIPE), bevelled(PATH)]
    select(*sources)
    press()
    results = [stage.result_of(source) for source in sources]
    assert [result.dirmoll.job for result in results] == ["THROUGH", "PIPE", "CABLE"]
    results[1].dirmoll.job = "NEAR"
    select(results[1])
    assert (press().dirmoll.job, results[1].dirmoll.corner_radius) == ("NEAR", 0)


def test_a_choice_in_the_sidebar_outranks_the_button_and_scripts_keep_their_defaults(press):
    defaults = bpy.context.scene.dirmoll
    assert (defaults.job, is_smooth(mollified(bevelled(PIPE)), PIPE)) == ("AUTO", True)
    for job in ("THROUGH", "CABLE", "STROKE", "NEAR"):
        bevelled(PIPE)
        defaults.job = job
        assert press().dirmoll.job == job
    defaults.job = "AUTO"
    bevelled(PIPE)
    assert press().dirmoll.job == "PIPE"


def test_a_job_in_adjust_last_operation_replaces_the_sizes_of_the_last():
    stored = mollified(curve(L), job="CABLE", applied_job="PIPE", corner_radius=1, gamma=0, kernel="ROUND").dirmoll
    assert (stored.job, stored.gamma, stored.corner_radius, stored.error) == ("CABLE", 1, 0, "")
    assert mollified(curve(L), job="PIPE", corner_radius=1.5).dirmoll.tightest_radius == pytest.approx(1.51, abs=0.01)


def test_every_job_can_follow_every_other():
    stored = mollified(curve(PATH)).dirmoll
    jobs = ("THROUGH", "CABLE", "PIPE", "STROKE", "NEAR")
    for job in (each for first in jobs for second in jobs for each in (first, second)):
        stored.job = job
        assert (stored.job, stored.error, stored.stale) == (job, "", False)
