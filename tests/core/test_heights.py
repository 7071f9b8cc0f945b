"""Keeping the heights, checked by dense evaluation between the knots."""

import numpy as np
import pytest
from flats import Balls, Boxes, flat
from geometry import dense, walk
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import averaged
from strategies import taut_settings

from dirmoll_addon import DirmollError, mollify, mollify_many
from dirmoll_addon.core.model.kernels import PLATEAU

TAUT = {"fit": "taut", "epsilon": 0.99}
KEPT = TAUT | {"keep_heights": True}
LOW_PASS = np.array([(0, 0, 30), (100, 0, 30), (200, 0, 1), (400, 0, 1)], dtype=float)


@st.composite
def flights(draw):
    """Some have level legs, some lie in one vertical plane, and some have both."""
    points = walk(draw(st.integers(3, 9)), draw(st.integers(0, 10_000)), 3)
    points[:, 2] = np.round(points[:, 2]) if draw(st.booleans()) else points[:, 2] * draw(st.sampled_from([0.1, 1]))
    points[:, 1] *= draw(st.sampled_from([0, 1, 1]))
    return points


def faults(curve, points, rows=slice(None)):
    """For each leg: the largest step against its direction, or miss of the heights at its ends."""
    knots, heights = curve.knots[rows], np.asarray(points, dtype=float)[rows, 2]
    if curve.cyclic:
        knots, heights = np.append(knots, knots[0] + curve.domain[1]), np.append(heights, heights[0])
    z = curve(np.linspace(knots[:-1], knots[1:], 400))[..., 2]
    steps, sign = np.diff(z, axis=0), np.sign(np.diff(heights))
    against = np.where(sign == 0, np.abs(steps), -sign * steps).max(axis=0)
    return np.maximum.reduce([against, np.abs(z[0] - heights[:-1]), np.abs(z[-1] - heights[1:])])


@pytest.mark.parametrize("lift", [0, 100])
def test_a_low_pass_does_not_dip(lift):
    points = LOW_PASS + np.array([0, 0, lift])
    assert mollify(points, **TAUT).sample().points[:, 2].min() < lift - 3
    curve = mollify(points, **KEPT)
    z = curve(dense(curve, 2000))[:, 2] - lift
    assert (z.min(), z.max()) == pytest.approx((1, 30), abs=1e-12)
    assert 1 / curve.bound > 30


@given(flights(), taut_settings)
@settings(max_examples=60)
def test_each_leg_is_monotone_and_the_bound_holds(points, options):
    curve = mollify(points, fit="taut", keep_heights=True, **options)
    assert faults(curve, points).max() < 1e-12
    assert curve.curvature(dense(curve, 200)).max() <= curve.bound
    if options["gamma"] == 1:
        # Just off the knots, where nothing sets the curve to its vertices.
        assert curve(curve.knots + 1e-11) == pytest.approx(points, abs=1e-9)


def test_the_mollified_guide_peaks_exactly_at_its_vertex():
    points = np.array([(0, 0, 0), (5, 1, 3), (6, 4, 2.5), (9, 4, 6)])
    corners = (curves := mollify_many(points, None, **KEPT)).corners
    t, width = curves.knots[1], corners.reach[curves.guide.node[1]]
    before, at, after = (
        averaged(corners.chains.knots, corners.chains.points.T, t + step, width, PLATEAU.steepness)
        for step in (-1e-4, 0, 1e-4)
    )
    assert at == pytest.approx(points[1], abs=1e-9)
    assert max(before[2], after[2]) < at[2] - 1e-11


@given(flights(), st.booleans(), st.sampled_from([0.1, 0.4]), st.booleans(), st.sampled_from([None, None, 0.1]))
@settings(max_examples=12)
def test_the_heights_outrank_the_other_limits(points, cyclic, radius, relax, deviation):
    curve = mollify(points, **KEPT, cyclic=cyclic, min_radius=radius, relax=relax, max_deviation=deviation)
    assert faults(curve, points).max() < 1e-9
    assert curve.deviation <= (deviation or np.inf)
    assert len(curve.violations) or curve.curvature(dense(curve, 200)).max() <= 1 / radius


@pytest.mark.parametrize("seed", range(3))
def test_a_relaxed_flight_meets_its_radius_too(seed):
    points = walk(6, seed, 3) * [1, 1, 0.3]
    assert len(mollify(points, **KEPT, min_radius=0.6).violations)
    curve = mollify(points, **KEPT, min_radius=0.6, relax=True)
    assert len(curve.violations) == 0
    assert faults(curve, points).max() < 1e-9


def test_simplifying_keeps_the_heights_of_the_vertices_that_stay():
    points = np.linspace(LOW_PASS[:-1], LOW_PASS[1:], 10, endpoint=False, axis=1).reshape(-1, 3)
    points = np.vstack([points, LOW_PASS[-1]])
    curve = mollify(points, **KEPT, simplify=0.1)
    assert np.count_nonzero(curve.reach) == 2
    assert faults(curve, points, slice(None, None, 10)).max() < 1e-12


def test_vertical_legs_are_rounded():
    points = [(0, 0, 0), (0, 0, 2), (0, 0, 5), (8, 0, 5), (8, 0, 2), (12, 0, 2)]
    curve = mollify(points, **KEPT)
    assert faults(curve, points).max() < 1e-12
    assert 1 / curve.bound > 0.1


@pytest.mark.parametrize("points", [walk(7, 0, 2), walk(7, 0, 3) * [1, 1, 0]], ids=["2D", "level"])
def test_without_heights_nothing_changes(points):
    assert np.array_equal(mollify(points, **KEPT).sample().points, mollify(points, **TAUT).sample().points)


def test_detours_keep_the_heights_unless_they_must_climb():
    scene = flat(3)
    among = {"obstacles": scene.walls, "clearance": 0.3, "detour": True}
    curve = mollify(scene.cameras, **KEPT, **among)
    assert len(curve.detours)
    assert not len(curve.collisions)
    assert faults(curve, scene.cameras).max() < 1e-12

    fence = Boxes(np.array([((4, -50, -50), (4.2, 50, 1.2))]))
    points = [(0, 0, 1), (8, 0, 1), (10, 4, 3), (14, 4, 1)]
    curve = mollify(points, **KEPT, **among | {"obstacles": fence})
    assert not len(curve.collisions)
    assert (faults(curve, points) > 1e-12).tolist() == [True, False, False]


def test_narrowing_for_a_clearance_keeps_the_heights():
    points = [(0, 0, 3), (10, 0, 3), (10, 10, 1), (20, 10, 1)]
    pillar = Balls(np.array([(6, -1.2)]), np.array([0.5]))
    assert pillar(mollify(points, **KEPT).sample(step=0.1).points).min() < 0.3
    curve = mollify(points, **KEPT, obstacles=pillar, clearance=0.3)
    assert pillar(curve.sample(step=0.02).points).min() >= curve.clearance >= 0.3
    assert faults(curve, points).max() < 1e-12


def test_an_end_direction_outranks_the_heights_only_on_its_own_leg():
    downhill = [(0, 0, 5), (10, 0, 4), (14, 5, 1), (20, 5, 1)]
    for direction, kept in (((0, 1, -1), True), ((-1, 0.2, 0), True), ((1, 0, 1), False)):
        curve = mollify(downhill, **KEPT, start_direction=direction)
        assert curve(0, 1) == pytest.approx(direction / np.linalg.norm(direction), abs=1e-12)
        assert (faults(curve, downhill) < 1e-12).tolist() == [kept, True, True]


def test_a_level_direction_keeps_the_heights_on_rods_too():
    points = walk(7, 17, 3) * [1, 0, 1]
    ends = {"start_direction": (-1, 0, 0), "end_direction": (1, 0, 0)}
    curve = mollify(points, **KEPT | {"epsilon": 0, "gamma": 0}, **ends, min_radius=0.1, relax=True)
    assert faults(curve, points).max() < 1e-9


def test_many_curves_get_what_each_would_alone():
    chains = [walk(5, 1, 3), walk(3, 2, 3)[:1], walk(6, 3, 3), walk(3, 4, 3)[:2]]
    curves = mollify_many(np.vstack(chains), [5, 1, 6, 2], cyclic=[False, False, True, False], **KEPT)
    for index in (0, 2, 3):
        alone = mollify(chains[index], cyclic=index == 2, **KEPT)
        assert curves.part(index).sample().points == pytest.approx(alone.sample().points, abs=1e-9)


def test_it_needs_the_taut_fit():
    with pytest.raises(DirmollError, match="keep_heights needs the taut fit"):
        mollify(LOW_PASS, keep_heights=True)
