"""Taut in the node group against the library, and a result that turns into the modifier."""

from itertools import pairwise

import bpy
import numpy as np
import pytest
import stage
from geometry import dense, distance_to_chain, nearest, step_lengths, walk
from stage import PATH, L, as_curves, attribute, curve, evaluated, mollified, rows_of

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")
CABLE = [(0, 0, 3), (3, 0, 1), (6, 0, 3), (7, 2, 3)]


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize(("epsilon", "gamma"), [(0.99, 1), (0.4, 1), (0.05, 1), (0.99, 0), (0.5, 0), (0.85, 0.4)])
@pytest.mark.parametrize("seed", range(3))
def test_it_is_the_librarys_curve_with_a_true_bound(modified, epsilon, gamma, cyclic, seed):
    vertices = np.float32(walk(9, seed=seed))
    source = as_curves(curve(vertices, cyclic=cyclic))
    data = evaluated(modified(source, epsilon=epsilon, gamma=gamma, fit="TAUT")).data
    positions, curvature = attribute(data, "position"), attribute(data, "curvature")
    smooth = mollify(vertices, epsilon=epsilon, gamma=gamma, cyclic=cyclic, fit="taut")
    t = nearest(smooth, positions)
    assert abs(smooth(t) - positions).max() < 1e-4 * step_lengths(vertices).min()
    assert (np.diff(t[1:]) > 0).all()
    assert curvature == pytest.approx(smooth.curvature(t), abs=2e-3 * smooth.bound)
    bound = curvature.max() / attribute(data, "curvature_ratio").max()
    assert 1 <= bound / smooth.curvature(dense(smooth)).max() < 1.3
    assert gamma != 1 or len(rows_of(positions, vertices)) == 9


def test_fields_and_selection_work_as_in_the_library(wired):
    data = wired(
        curve(PATH),
        Taut=lambda _: True,
        Selection=lambda tree: abs(tree.index - 2),
        Corner_Size=lambda tree: tree.index * 0.3,
        Vertex_Pull=lambda tree: 1.5 - tree.index / 2,
    )
    positions = attribute(data, "position")
    smooth = mollify(PATH, epsilon=[0, 0.3, 0, 0.9, 0], gamma=[1, 1, 0.5, 0, 0], fit="taut")
    assert distance_to_chain(positions, smooth.sample(tolerance=1e-6).points).max() < 1e-4
    assert attribute(data, "bound")[rows_of(positions, [PATH[2]])] > 1e29
    assert (attribute(data, "curvature") <= attribute(data, "bound")).all()


def test_awkward_splines_give_no_nan(modified):
    repeats = [L[0], L[0], L[1], L[1], L[2]]
    splines = [L, [(0, 0, 1), (1, 0, 1)], [(7, 7, 7)], [(0, 0, 2), (5, 0, 2), (2, 0, 2)], repeats]
    data = evaluated(modified(as_curves(curve(*splines)), fit="TAUT")).data
    pieces = np.split(attribute(data, "position"), stage.values(data.curve_offset_data, "value")[1:-1])
    assert [len(piece) for piece in pieces] == [35, 2, 1, 3, 35]
    assert np.array_equal(pieces[0], pieces[4])
    assert np.isfinite(attribute(data, "curvature_color")).all()


def test_radius_carries_over(modified):
    data = evaluated(modified(as_curves(curve(L, radius=[1, 2, 4])), fit="TAUT", epsilon=0.99)).data
    radii = attribute(data, "radius")
    assert (radii[rows_of(attribute(data, "position"), L)].tolist(), (np.diff(radii) > 0).all()) == ([1, 2, 4], True)


def test_it_does_not_jump_as_a_vertex_swings_through_a_straight_line(modified):
    source, shapes = modified(as_curves(curve(CABLE)), fit="TAUT", epsilon=0.99), []
    for height in np.linspace(1, 5, 201):
        source.data.points[1].position.z = height
        source.data.update_tag()
        shapes.append(attribute(evaluated(source).data, "position"))
    assert max(distance_to_chain(now, before).max() for before, now in pairwise(shapes)) < 0.04


def swinging_cable(kind):
    source = curve(CABLE) if kind == "curve" else stage.mesh(CABLE, [(0, 1), (1, 2), (2, 3)])
    hook = stage.link("Hook", None)
    modifier = source.modifiers.new("Hook", "HOOK")
    modifier.object = hook
    modifier.vertex_indices_set([1])
    for frame, hook.location.y in ((9, 2), (1, 0)):
        hook.keyframe_insert("location", frame=frame)
    result = mollified(source, fit="TAUT", epsilon=0.9, deformed=True, hide_cage=True)
    result.data.bevel_depth = 0.1
    result.data.materials.append(bpy.data.materials.new("Rubber"))
    return source, result


@pytest.mark.parametrize("kind", ["curve", "mesh"])
@pytest.mark.parametrize("operator", ["to_modifier", "add_modifier"])
def test_a_result_becomes_the_modifier_with_its_shape_and_look(kind, operator, tmp_path):
    source, _ = swinging_cable(kind)
    getattr(bpy.ops.dirmoll, operator)()
    assert (bpy.data.objects.keys(), bpy.context.object) == (sorted([source.name, "Hook"]), source)
    assert (source.hide_render, source.display_type, source.visible_get()) == (False, "TEXTURED", True)
    code = """
bpy.context.scene.frame_set(9)
graph = bpy.context.evaluated_depsgraph_get()
for each in graph.object_instances:
    if each.object.type == "MESH" and len(each.object.data.polygons):
        mesh = each.object.data
        answer = [v.co[:] for v in mesh.vertices], mesh.materials[mesh.polygons[0].material_index].name
"""
    skin, material = stage.without_dirmoll(stage.saved(tmp_path / "cable.blend"), code)
    moved = mollify(np.add(CABLE, [(0, 0, 0), (0, 2, 0), (0, 0, 0), (0, 0, 0)]), fit="taut", epsilon=0.9)
    distances = distance_to_chain(np.array(skin), moved.sample(tolerance=1e-5).points)
    assert (distances, material) == (pytest.approx(0.1, abs=2e-3), "Rubber")


def test_it_names_the_settings_that_the_modifier_cannot_take(addon):
    result = mollified(curve(L), min_radius=1, keep_heights=True)
    assert addon("scene.applying.modifier").settings_left_out(result) == ["Minimum Radius", "Keep Heights"]


def test_a_result_that_is_followed_as_a_path_stays():
    result = mollified(curve(L))
    stage.link("Car", None).constraints.new("FOLLOW_PATH").target = result
    stage.select(result)
    before = stage.census()
    with pytest.raises(RuntimeError, match="'Car' follows it as a path"):
        bpy.ops.dirmoll.to_modifier()
    assert (stage.census(), len(result.dirmoll.source.modifiers)) == (before, 0)
