"""What was saved with one release opens whole in every later one."""

from pathlib import Path

import bpy
import numpy as np
import pytest
import stage
from geometry import distance_to_chain
from stage import PATH, L, census, curve, mollified, points, select

from dirmoll_addon import mollify

pytestmark = pytest.mark.usefixtures("addon")
FORMAT_1 = Path(__file__).with_name("format-1.blend")
ROAD = {"kernel": "round", "min_radius": 0.1, "gamma": [1, 1, 0.5, 1, 1]}


def test_format_1_from_blender_4_2_opens_whole_and_is_still_live():
    bpy.ops.wm.open_mainfile(filepath=str(FORMAT_1))
    road, wire, camera = (bpy.data.objects[name] for name in ("Road Smooth", "Mesh Smooth", "Road Smooth Camera"))
    stored, rig = road.dirmoll, camera.dirmoll_rig
    assert (stored.version, stored.source.name, stored.reference, stored.show_comb) == (2, "Road", "CORNER", True)
    assert (rig.version, rig.path, rig.gaze, rig.bank, rig.frame_end) == (2, road, "TANGENT", 0.5, 24)
    assert (wire.dirmoll.live, wire.dirmoll.stale, bpy.context.scene.dirmoll.epsilon) == (False, False, 0.25)

    before = census()
    stored.epsilon = 0.2
    assert points(road) == pytest.approx(mollify(PATH, epsilon=0.2, **ROAD).sample(per_corner=9).points, abs=1e-5)
    select(wire)
    bpy.ops.dirmoll.update()
    expected = mollify(np.add(L, (0, 9, 0)), epsilon=0.1, spacing="uniform").sample(step=1).points
    assert points(wire) == pytest.approx(expected, abs=1e-5)
    select(camera)
    bpy.ops.dirmoll.rebake()
    assert (census(), len(bpy.context.scene.timeline_markers)) == (before, 5)


def test_format_1_shows_its_curves_colours_and_motion_without_the_add_on():
    code = """
        objects = bpy.data.objects
        answer = (
            stage.points(objects["Road Smooth"]),
            stage.track(objects["Road Smooth Camera"], [24])[0, :3, 3],
            stage.attribute(stage.evaluated(objects["Modified"]).data, "position"),
            stage.render(os.path.abspath("picture.png"), (2, 0), 1, size=16),
        )
    """
    road, camera, modified, picture = stage.without_dirmoll(FORMAT_1, code)
    assert road == pytest.approx(mollify(PATH, epsilon=0.3, **ROAD).sample(per_corner=9).points, abs=1e-5)
    assert camera == pytest.approx(PATH[-1], abs=1e-5)
    exact = mollify(np.add(L, (0, -20, 0)), epsilon=0.6).sample(tolerance=1e-5).points
    assert (len(modified), distance_to_chain(modified, exact).max() < 1e-4) == (35, True)
    assert picture[8, 8, 2] > 0.8 > 0.1 > picture[2, 8, 2]


def test_data_from_a_newer_dirmoll_is_left_alone():
    source = curve(L)
    result = mollified(source)
    result.dirmoll.version = 99
    before = points(result)
    source.data.splines[0].points[2].co.y = 4
    result.dirmoll.epsilon = 0.1
    bpy.ops.dirmoll.update()
    for operator in ("mollify", "detach", "fly_through"):
        with pytest.raises(RuntimeError, match="made by a newer Dirmoll"):
            getattr(bpy.ops.dirmoll, operator)()
    assert np.array_equal(points(result), before)
    assert result.dirmoll.version == 99
