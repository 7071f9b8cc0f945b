"""Values of their own stay with their vertices."""

import bpy
import numpy as np
import pytest
import stage
from stage import PATH, curve, edit, mollified, points

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")
SOURCES = {
    "poly": lambda: curve(PATH),
    "bezier": lambda: curve(PATH, kind="BEZIER", handle_left_type=["VECTOR"] * 5, handle_right_type=["VECTOR"] * 5),
    "mesh": lambda: stage.mesh(PATH, [(0, 1), (1, 2), (2, 3), (3, 4)]),
    "curves": lambda: stage.as_curves(curve(PATH)),
}


@pytest.fixture(params=SOURCES)
def source(request, addon):
    made = SOURCES[request.param]()
    mollified(made)
    edit(made, 1)
    bpy.ops.dirmoll.set_corner_size(epsilon=0.15)
    edit(made, 3)
    bpy.ops.dirmoll.set_vertex_pull(gamma=0.25)
    return made


@pytest.fixture
def own(addon):
    """The vertices that have values, by place."""

    def read(source):
        paths = addon("scene.sources").read(source, addon("job.settings").Settings())
        return {
            (name, tuple(point.tolist())): round(float(value), 4)
            for name in ("epsilon", "gamma")
            for point, value in zip(paths.points, paths.per_point.get(name, ()), strict=False)
            if not np.isnan(value)
        }

    return read


SET = {("epsilon", PATH[1]): 0.15, ("gamma", PATH[3]): 0.25}


def operators(source):
    return {"CURVE": bpy.ops.curve, "MESH": bpy.ops.mesh, "CURVES": bpy.ops.curves}[source.type]


def test_the_result_uses_them_and_the_rest_follow_the_slider(source):
    result = stage.result_of(source)
    result.dirmoll.epsilon = 0.3
    expected = mollify(PATH, epsilon=[0.3, 0.15, 0.3, 0.3, 0.3], gamma=[1, 1, 1, 0.25, 1])
    assert points(result) == pytest.approx(expected.sample().points, abs=1e-5)
    result.dirmoll.reach = 0.2
    expected = mollify(PATH, reach=[0.2, 0.15 * 11**0.5, 0.2, 0.2, 0.2], gamma=[1, 1, 1, 0.25, 1])
    assert points(result) == pytest.approx(expected.sample().points, abs=1e-5)


def test_sharp_and_reset(source, own):
    edit(source, 2, 3)
    bpy.ops.dirmoll.make_sharp()
    assert "sharp at vertex 2, vertex 3" in stage.result_of(source).dirmoll.warning
    assert list(stage.result_of(source).dirmoll.carrier["dirmoll_marks"])[3::4] == [0, 1, 2, 2, 0]
    bpy.ops.dirmoll.reset_vertices()
    assert own(source) == {("epsilon", PATH[1]): 0.15}


def test_they_stay_through_subdividing(source, own):
    edit(source, 0, 1, 2, 3, 4)
    operators(source).subdivide(number_cuts=3)
    assert SET.items() <= own(source).items()
    assert set(own(source).values()) == set(SET.values())
    assert {place for _, place in own(source)} & set(PATH) == {PATH[1], PATH[3]}


def test_they_stay_through_extruding_and_deleting(source, own):
    edit(source, 4)
    (bpy.ops.mesh.extrude_verts_indiv if source.type == "MESH" else operators(source).extrude)()
    edit(source, 0)
    operators(source).delete()
    assert own(source) == SET


def test_they_stay_through_switching_direction_undo_and_saving(source, own, tmp_path):
    name = source.name
    edit(source, 0, 1, 2, 3, 4)
    if source.type != "MESH":
        operators(source).switch_direction()
    bpy.ops.ed.undo_push()
    bpy.ops.dirmoll.make_sharp()
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    assert own(bpy.data.objects[name]) == SET


def test_an_attribute_made_by_hand_applies_to_every_vertex():
    source = SOURCES["mesh"]()
    source.data.attributes.new("dirmoll_gamma", "FLOAT", "POINT").data.foreach_set("value", [0.5] * 5)
    assert points(mollified(source)) == pytest.approx(mollify(PATH, gamma=0.5).sample().points, abs=1e-5)


def test_packed_values_come_back_and_ordinary_weights_mean_nothing(addon):
    packing = addon("scene.sources.packing")
    epsilon, gamma = (grid.ravel() for grid in np.meshgrid([np.nan, *np.arange(200) / 200], np.arange(-100, 201) / 100))
    np.testing.assert_array_equal(packing.unpack(packing.pack(epsilon, gamma)), (epsilon, gamma))
    assert packing.pack(np.array([0.15]), np.array([0.25])).view(np.int32).tolist() == [1078600148]
    assert np.isnan(packing.unpack(np.float32(np.arange(0, 100, 0.25)))).all()


def test_with_nothing_selected_it_says_so():
    edit(curve(PATH))
    with pytest.raises(RuntimeError, match="No vertices are selected"):
        bpy.ops.dirmoll.make_sharp()
