"""The button suits what is selected. A script gets what it asks for, and is told what else there is."""

import bpy
import numpy as np
import pytest
import stage
from geometry import distance_to_chain
from stage import PATH, L, curve, is_smooth, mollified, points


def text():
    bpy.ops.object.text_add()
    bpy.context.object.data.body, bpy.context.object.data.fill_mode = "Sab", "NONE"
    bpy.ops.object.convert(target="CURVE")


DRAWN = {
    "Bézier circle": lambda: bpy.ops.curve.primitive_bezier_circle_add(),
    "NURBS path": lambda: curve(PATH, kind="NURBS"),
    "text": text,
}


@pytest.mark.parametrize("kind", DRAWN)
def test_the_button_follows_curves_as_they_are_drawn(press, addon, kind):
    DRAWN[kind]()
    source = bpy.context.object
    drawn = stage.values(source.to_mesh().vertices, "co")
    assert "evaluated=True in a script, or --evaluated" in addon("scene.results.cages").remarks(source, False)[0]
    result = press()
    assert (result.dirmoll.evaluated, result.dirmoll.keep_curves) == (True, True)
    chains = [(points(result, number), each.use_cyclic_u) for number, each in enumerate(result.data.splines)]
    misses = np.min([distance_to_chain(drawn, *chain) for chain in chains], axis=0)
    assert np.median(misses) < 0.003 * result.dirmoll.size


def test_the_button_keeps_the_lobes_of_an_svg_heart(press, addon, tmp_path):
    drawing = tmp_path / "heart.svg"
    heart = "M 0,80 C -100,0 -30,-50 0,0 C 30,-50 100,0 0,80 Z"
    drawing.write_text(f'<svg xmlns="http://www.w3.org/2000/svg"><path d="{heart}"/></svg>')
    source = stage.select(*addon("scene.files").imported(drawing, None))
    width = np.ptp(stage.values(source.to_mesh().vertices, "co")[:, 0])
    assert np.ptp(points(press())[:, 0]) == pytest.approx(width, rel=0.05)


def test_the_button_follows_the_beziers_of_a_curves_object(press):
    bpy.ops.curve.primitive_bezier_circle_add()
    stage.as_curves(bpy.context.object)
    assert np.linalg.norm(points(press()), axis=1) == pytest.approx(1, abs=0.01)


def test_the_button_keeps_the_curves_of_a_stroke_and_takes_a_polygon_by_its_points(press):
    angles = np.linspace(0, 3, 60)
    curve(np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]))
    stored = press().dirmoll
    assert (stored.evaluated, stored.keep_curves) == (False, True)
    curve(PATH)
    assert is_smooth(press(), PATH)


def test_a_script_a_given_keyword_and_a_second_press_keep_their_meaning(press):
    bpy.ops.curve.primitive_bezier_circle_add()
    stored = mollified(bpy.context.object).dirmoll
    assert (stored.evaluated, stored.keep_curves, press().dirmoll.evaluated) == (False, False, False)
    bpy.ops.curve.primitive_bezier_circle_add()
    assert not press(evaluated=False).dirmoll.evaluated


def test_the_button_follows_hooks(press):
    source = curve(L)
    source.data.bevel_depth, handle = 0.1, stage.hooked(source, 2)
    stage.select(source)
    result, handle.location.z = press(gamma=1), 3
    bpy.context.view_layer.update()
    assert is_smooth(result, [*L[:2], (10, 10, 3)])


def test_the_button_hides_a_bevelled_cage_except_while_it_is_worked_on(press):
    source = curve(L)
    source.data.bevel_depth = 0.1
    result = press()
    assert not source.visible_get()
    bpy.ops.dirmoll.edit_source()
    assert (source.visible_get(), source.mode) == (True, "EDIT")
    bpy.ops.object.mode_set(mode="OBJECT")
    stage.select(result)
    bpy.context.view_layer.update()
    assert not source.visible_get()
    bpy.ops.object.delete()
    assert source.visible_get()


def test_hair_still_renders(press, tmp_path):
    hair = stage.as_curves(curve(L, radius=[0.5] * 3))
    stage.link("Sun", bpy.data.lights.new("Sun", "SUN"))
    stage.select(hair)
    press()
    picture = stage.render(tmp_path / "hair.png", (5, 0), 4, size=8)
    assert (hair.hide_render, picture.max() > 0.2) == (False, True)


@pytest.mark.parametrize("add", ["primitive_grid_add", "primitive_monkey_add"])
def test_a_surface_is_told_what_would_work(press, add):
    getattr(bpy.ops.mesh, add)()
    with pytest.raises(RuntimeError, match=r"it is a surface.* In Edit Mode, select the edges to follow"):
        press()
    assert len(bpy.data.objects) == 1


def test_a_single_face_is_followed_round_its_edge(press):
    bpy.ops.mesh.primitive_plane_add()
    assert press().data.splines[0].use_cyclic_u
