"""Taut, Simplify, and the ways to a minimum radius, as an artist meets them."""

import dataclasses
import inspect
import json

import bpy
import numpy as np
import pytest
import stage
from stage import PATH, L, curve, mollified, points, rows_of, values

from dirmoll_addon import mollify, mollify_many

pytestmark = pytest.mark.usefixtures("addon")
CROWDED = [(0, 0, 0), (9, 0, 0), (10, 0, 0), (10, 10, 0)]
U = [(0, 0, 0), (50, 0, 0), (50, 10, 0), (0, 10, 0)]
IN_THE_SCENE = ("obstacles", "clearance", "detour", "ground", "ground_offset")


def test_every_list_of_settings_has_every_setting(addon):
    settings = addon("job.settings")
    names = {field.name for field in dataclasses.fields(settings.Settings)}
    assert names <= set(bpy.ops.dirmoll.mollify.get_rna_type().properties.keys())
    # The command's --output is a file, so it calls that setting --beziers.
    assert names - {"output"} | {"beziers"} == set(addon("cli.options").SETTINGS)
    assert set(inspect.signature(mollify).parameters) == {"points", "cyclic", *settings.KEYWORDS, *IN_THE_SCENE}
    assert set(inspect.signature(mollify).parameters) < set(inspect.signature(mollify_many).parameters)


def test_a_taut_result_holds_its_vertices_radius_and_tilt_and_follows_its_source():
    source = curve(PATH, radius=[1, 2, 1, 3, 1], tilt=[0, 0, 1, 1, 0])
    source.scale = (1, 2, 1)
    result = mollified(source, fit="TAUT", epsilon=0.9)
    rows, spline = rows_of(points(result), PATH), result.data.splines[0]
    assert values(spline.points, "radius")[rows] == pytest.approx([1, 2, 1, 3, 1])
    assert values(spline.points, "tilt")[rows] == pytest.approx([0, 0, 1, 1, 0])
    assert result.dirmoll.bound == pytest.approx(mollify(np.multiply(PATH, (1, 2, 1)), fit="taut", epsilon=0.9).bound)
    source.data.splines[0].points[2].co.z = 4
    bpy.context.view_layer.update()
    assert len(rows_of(points(result), [(5, 3, 4)])) == 1
    bpy.ops.dirmoll.fly_through(frame_end=30)
    assert stage.track(bpy.context.object, [30])[0, :3, 3] == pytest.approx((10, -2, 0), abs=1e-5)


def test_the_switch_turns_off_what_has_no_meaning_with_taut():
    stored = mollified(curve(PATH), kernel="ROUND", gamma=2, reach=9, clamp=False).dirmoll
    stored.mode = "TAUT"
    assert (stored.fit, stored.kernel, stored.gamma, stored.reach, stored.error) == ("TAUT", "BUMP", 1, 0, "")
    stored.pull = -3
    assert (stored.mode, stored.gamma, stored.vertex_error > 0) == ("TAUT", 0, True)
    stored.mode = "DIRECTIONAL"
    assert (stored.fit, stored.vertex_error) == ("EDGES", 0)
    with pytest.raises(RuntimeError, match="needs chord spacing"):
        bpy.ops.dirmoll.mollify(fit="TAUT", spacing="UNIFORM")


def test_a_reversal_is_named_under_taut():
    result = mollified(curve([(0, 0, 0), (5, 0, 0), (2, 0, 0)]), fit="TAUT")
    assert result.dirmoll.warning.startswith("The curve doubles back at vertex 1")


@pytest.mark.parametrize("fit", ["EDGES", "TAUT"])
def test_simplify_says_how_many_it_kept_and_keeps_a_vertex_with_its_own_value(fit):
    source = curve(CROWDED)
    result = mollified(source, simplify=0.01, fit=fit)
    assert np.array_equal(points(result), points(mollified(curve(L), fit=fit)))
    assert (result.dirmoll.kept_count, result.dirmoll.vertex_count) == (3, 4)
    stage.edit(source, 1)
    bpy.ops.dirmoll.set_corner_size(epsilon=0.4)
    assert result.dirmoll.kept_count == 4


@pytest.mark.parametrize(("chain", "radius", "setting"), [(U, 4, "FIT"), (CROWDED, 1, "SIMPLIFY"), (U, 40, "RELAX")])
def test_one_click_meets_a_radius_that_was_not_met(chain, radius, setting):
    stored = mollified(curve(chain), min_radius=radius).dirmoll
    assert stored.violation_count
    bpy.ops.dirmoll.apply_remedy(setting=setting)
    assert (stored.violation_count, stored.remedies, stored.tightest_radius >= radius) == (0, "{}", True)
    assert bool(stored.farthest_place) == (setting == "RELAX")


def test_only_what_would_help_is_offered():
    stored = mollified(curve(U), min_radius=40, fit="TAUT").dirmoll
    assert json.loads(stored.remedies) == {"relax": True}
    with pytest.raises(RuntimeError, match="changing simplify would not help"):
        bpy.ops.dirmoll.apply_remedy(setting="SIMPLIFY")


@pytest.mark.parametrize("fit", ["EDGES", "TAUT"])
def test_the_largest_radius_is_met_and_a_little_more_is_not(fit):
    stored = mollified(curve(PATH), fit=fit, min_radius=99, relax=True).dirmoll
    bpy.ops.dirmoll.find_radius()
    assert (stored.violation_count, stored.vertex_error, stored.relax) == (0, 0, False)
    stored.min_radius *= 1.04
    assert stored.violation_count


def test_a_straight_line_has_no_largest_radius():
    mollified(curve(L[:2]))
    with pytest.raises(RuntimeError, match="because it has no corner"):
        bpy.ops.dirmoll.find_radius()
