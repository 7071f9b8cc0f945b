"""The node group against the library."""

import bpy
import numpy as np
import pytest
import stage
from geometry import dense, distance_to_chain, nearest, step_lengths, walk
from stage import PATH, SQUARE, L, as_curves, attribute, curve, evaluated, rows_of

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize(("epsilon", "gamma"), [(0.4, 1), (0.5, 0), (0.95, 1), (0.8, 0.3), (0.3, -1), (0.7, 2)])
def test_it_is_the_librarys_curve_with_a_true_bound(modified, epsilon, gamma, cyclic):
    vertices = np.float32(walk(7, seed=2))
    data = evaluated(modified(as_curves(curve(vertices, cyclic=cyclic)), epsilon=epsilon, gamma=gamma)).data
    positions, curvature = attribute(data, "position"), attribute(data, "curvature")
    smooth = mollify(vertices, epsilon=epsilon, gamma=gamma, cyclic=cyclic)
    t = nearest(smooth, positions)
    assert abs(smooth(t) - positions).max() < 1e-6 * np.ptp(vertices)
    assert (np.diff(t[1:]) > 0).all()
    assert curvature == pytest.approx(smooth.curvature(t), abs=2e-3 * smooth.bound)
    bound = curvature.max() / attribute(data, "curvature_ratio").max()
    assert 1 <= bound / smooth.curvature(dense(smooth)).max() < (1.3 if gamma >= 0 else 4)
    assert gamma != 1 or len(rows_of(positions, vertices)) == 7


def test_awkward_splines_give_no_nan_and_leave_the_others_alone(modified):
    repeats = [L[0], L[0], L[1], L[1], L[1], L[2], L[2]]
    splines = [L, [(0, 0, 1), (1, 0, 1)], [(7, 7, 7)], [(3, 3, 3)] * 3, [(0, 0, 2), (5, 0, 2), (2, 0, 2)], repeats]
    data = evaluated(modified(as_curves(curve(*splines)))).data
    pieces = np.split(attribute(data, "position"), stage.values(data.curve_offset_data, "value")[1:-1])
    assert [len(piece) for piece in pieces] == [35, 2, 1, 1, 35, 35]
    assert np.array_equal(pieces[0], pieces[5])
    assert pieces[4][:, 0].max() == 5
    assert np.isfinite(attribute(data, "curvature_color")).all()
    assert attribute(data, "curvature_ratio").max() == pytest.approx(1, abs=0.01)


def test_a_closing_repeat_changes_nothing(modified):
    plain, repeated = (modified(as_curves(curve(rows, cyclic=True))) for rows in (SQUARE, [*SQUARE, SQUARE[0]]))
    assert np.array_equal(attribute(evaluated(plain).data, "position"), attribute(evaluated(repeated).data, "position"))


def test_radius_tilt_and_other_attributes_carry_over(modified):
    source = as_curves(curve(SQUARE, cyclic=True, radius=[1, 3, 1, 0.5], tilt=np.radians([0, 90, 180, 270])))
    source.data.attributes.new("heat", "FLOAT", "POINT").data.foreach_set("value", [5, 6, 7, 8])
    data = evaluated(modified(source, {"Resolution": 4})).data
    rows = rows_of(attribute(data, "position"), SQUARE)
    assert rows == [0, 9, 18, 27]
    assert (attribute(data, "radius")[rows].tolist(), attribute(data, "heat")[rows].tolist()) == (
        [1, 3, 1, 0.5],
        [5, 6, 7, 8],
    )
    assert (np.diff(attribute(data, "tilt")) > 0).all()
    assert attribute(data, "radius")[4] == pytest.approx(1 + 2 * 0.4)


def test_the_colours_are_the_carriers(modified, addon):
    data = evaluated(modified(as_curves(curve(PATH)))).data
    expected = addon("job.colors").colors_of(attribute(data, "curvature_ratio"))
    assert attribute(data, "curvature_color") == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("make", [lambda: curve(PATH), lambda: stage.mesh(PATH, [(0, 1), (2, 1), (2, 3), (3, 4)])])
def test_fields_give_each_vertex_its_own_values_and_unselected_corners_stay_sharp(wired, make):
    data = wired(
        make(),
        Selection=lambda tree: abs(tree.index - 2),
        Corner_Size=lambda tree: tree.index * 0.3,
        Vertex_Pull=lambda tree: 1.5 - tree.index / 2,
    )
    positions = attribute(data, "position")
    smooth = mollify(PATH, epsilon=[0, 0.3, 0, 0.9, 0], gamma=[1, 1, 1, 0, 1])
    assert distance_to_chain(positions, smooth.sample(tolerance=1e-6).points).max() < 1e-5
    assert step_lengths(positions).min() > 0
    assert attribute(data, "bound")[rows_of(positions, [PATH[2]])] > 1e29
    assert (attribute(data, "curvature") <= attribute(data, "bound")).all()


def test_a_hooked_and_animated_source_plays_without_the_add_on(modified, tmp_path):
    hook, source = stage.link("Hook", None), stage.mesh(PATH, [(0, 1), (1, 2), (2, 3), (3, 4)])
    modifier = source.modifiers.new("Hook", "HOOK")
    modifier.object = hook
    modifier.vertex_indices_set([2])
    heights = {1: 0, 5: 2, 9: -3}
    for frame, hook.location.z in heights.items():
        hook.keyframe_insert("location", frame=frame)
    modified(source, epsilon=0.7)
    code = """
        tree = bpy.data.node_groups.new("To Mesh", "GeometryNodeTree")
        for side in ("INPUT", "OUTPUT"):
            tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
        nodes = [tree.nodes.new(kind) for kind in ("NodeGroupInput", "GeometryNodeCurveToMesh", "NodeGroupOutput")]
        for before, after in zip(nodes, nodes[1:]):
            tree.links.new(before.outputs[0], after.inputs[0])
        bpy.data.objects["Mesh"].modifiers.new("To Mesh", "NODES").node_group = tree
        answer = {}
        for frame in (1, 5, 9):
            bpy.context.scene.frame_set(frame)
            answer[frame] = stage.attribute(stage.evaluated(bpy.data.objects["Mesh"]).data, "position")
    """
    for frame, positions in stage.without_dirmoll(stage.saved(tmp_path / "hooked.blend"), code).items():
        smooth = mollify(np.add(PATH, np.outer([0, 0, 1, 0, 0], (0, 0, heights[frame]))), epsilon=0.7)
        assert len(positions) == 101
        assert abs(smooth(nearest(smooth, positions)) - positions).max() < 1e-5


def test_an_input_can_be_keyframed(modified, addon):
    source = modified(as_curves(curve(L)), gamma=0)
    modifier = source.modifiers[0]
    identifier = modifier.node_group.interface.items_tree["Vertex Pull"].identifier
    is_old = bpy.app.version < (5, 2)
    path = (
        f'modifiers["Mollify Curve"]["{identifier}"]'
        if is_old
        else getattr(modifier.properties.inputs, identifier).path_from_id("value")
    )
    source.keyframe_insert(path, frame=1)
    addon("scene.compat").set_modifier_input(modifier, "Vertex Pull", 1.0)
    source.keyframe_insert(path, frame=11)
    for frame, gamma in ((1, 0), (6, 0.5), (11, 1)):
        bpy.context.scene.frame_set(frame)
        assert attribute(evaluated(source).data, "position")[17] == pytest.approx(mollify(L, gamma=gamma)(10), abs=1e-5)


def test_faces_pass_through(modified):
    bpy.ops.mesh.primitive_cube_add()
    assert len(evaluated(modified(bpy.context.object)).data.polygons) == 6


def test_the_group_is_reused_and_an_edited_one_is_left_alone(modified):
    first = modified(curve(L)).modifiers[0].node_group
    count = len(bpy.data.node_groups)
    first.nodes[0].location.x += 100
    assert (first.name, modified(curve(L)).modifiers[0].node_group) == ("Mollify Curve", first)
    assert len(bpy.data.node_groups) == count
    edited = next(node for node in bpy.data.node_groups["Mollify: Profile"].nodes if node.type == "MATH")
    edited.operation = "SINE"
    assert modified(curve(L)).modifiers[0].node_group != first
    assert edited.operation == "SINE"


def test_the_trees_run_from_left_to_right_and_the_inputs_have_tooltips(modified):
    group = modified(curve(L)).modifiers[0].node_group
    assert all(item.description for item in group.interface.items_tree)
    for tree in bpy.data.node_groups:
        assert all(link.from_node.location.x + link.from_node.width < link.to_node.location.x for link in tree.links)


def test_another_kind_of_object_is_refused():
    stage.link("Empty", None)
    with pytest.raises(RuntimeError, match="needs a curve"):
        bpy.ops.dirmoll.add_modifier()
