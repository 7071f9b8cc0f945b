"""Every kind of source."""

import bpy
import numpy as np
import pytest
import stage
from geometry import distance_to_chain
from stage import PATH, SQUARE, curve, is_smooth, mesh, mollified, points, rows_of

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")


def test_mesh_edges_may_come_in_any_order():
    assert is_smooth(mollified(mesh(PATH, [(3, 2), (0, 1), (4, 3), (2, 1)])), PATH)
    assert is_smooth(mollified(mesh(SQUARE, [(2, 3), (1, 0), (0, 3), (2, 1)])), SQUARE, cyclic=True)


def test_a_mesh_is_split_at_its_junctions():
    result = mollified(mesh([*PATH, (5, 9, 1)], [(0, 1), (1, 2), (2, 3), (3, 4), (2, 5)]))
    assert is_smooth(result, PATH[:3])
    assert len(result.data.splines) == 3


def test_the_edges_selected_in_edit_mode_are_followed_from_then_on():
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    with pytest.raises(RuntimeError, match="select the edges to follow"):
        bpy.ops.dirmoll.mollify()
    stage.edit(cube, 1, 3, 5, 7)
    bpy.ops.dirmoll.mollify()
    result = bpy.context.object
    assert (set(points(result)[:, 2]), result.data.splines[0].use_cyclic_u, cube.hide_render) == ({1}, True, False)
    stage.edit(cube, 7)
    bpy.ops.mesh.extrude_repeat(steps=1, offset=(0, 0, 0))
    stage.edit(cube, 7)
    bpy.ops.mesh.vertices_smooth(factor=0.5)
    assert points(result)[:, 2].min() < 0.9


def test_a_curves_object_keeps_its_radius_and_cyclic_flags():
    result = mollified(stage.as_curves(curve(SQUARE, cyclic=True, radius=[1, 2, 3, 2])))
    spline = result.data.splines[0]
    assert spline.use_cyclic_u
    assert stage.values(spline.points, "radius")[rows_of(points(result), SQUARE)].tolist() == [1, 2, 3, 2]


@pytest.mark.skipif(bpy.app.version < (4, 3), reason="Grease Pencil has drawings from 4.3")
def test_grease_pencil_strokes_follow_their_layer():
    bpy.ops.object.grease_pencil_add(type="EMPTY")
    source = bpy.context.object
    layer = source.data.layers[0]
    drawing = layer.current_frame().drawing
    drawing.add_strokes([5])
    drawing.attributes["position"].data.foreach_set("vector", np.ravel(PATH).astype(float))
    layer.translation = (0, 0, 2)
    dense = points(mollified(source, per_corner=9))
    assert dense == pytest.approx(mollify(np.add(PATH, (0, 0, 2))).sample(per_corner=9).points, abs=1e-5)


@pytest.mark.parametrize(
    "add", ["primitive_bezier_circle_add", "primitive_nurbs_circle_add", "primitive_bezier_curve_add"]
)
def test_curved_splines_can_be_taken_as_blender_draws_them(add):
    getattr(bpy.ops.curve, add)()
    source = bpy.context.object
    drawn, before = stage.values(source.to_mesh().vertices, "co"), len(bpy.data.curves)
    result = mollified(source, evaluated=True)
    assert distance_to_chain(drawn, points(result), result.data.splines[0].use_cyclic_u).max() < 1e-5
    assert len(bpy.data.curves) == before + 1


def test_loose_pieces_are_joined_where_their_ends_touch():
    nudged = np.add(PATH[2], 1e-6)
    source = curve([PATH[3], nudged], PATH[:3], [PATH[4], PATH[3]])
    assert len(mollified(source).data.splines) == 3
    result = mollified(source, join=True)
    assert is_smooth(result, PATH) or is_smooth(result, PATH[::-1])


def test_an_unsupported_object_is_told_what_would_work():
    bpy.ops.object.metaball_add()
    with pytest.raises(RuntimeError, match=r"'Mball': meta objects .* Use a curve, text, a mesh with edge chains"):
        bpy.ops.dirmoll.mollify()
