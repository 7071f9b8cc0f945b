"""The paper's theorems, as properties."""

import numpy as np
import pytest
from geometry import dense, distance_to_chain, step_lengths
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from strategies import any_settings, chains, epsilons

from dirmoll_addon import mollify

variants = st.fixed_dictionaries(
    {
        "cyclic": st.booleans(),
        "spacing": st.sampled_from(["chord", "uniform"]),
        "kernel": st.sampled_from(["bump", "round"]),
    }
)


@given(chains, epsilons, variants)
def test_the_vertices_are_kept_bit_for_bit(points, epsilon, variant):
    curve = mollify(points, epsilon=epsilon, **variant)
    assert np.array_equal(curve(curve.knots), points)
    assert curve.vertex_error == 0


@given(chains, st.floats(0.02, 0.49), st.floats(-1, 2), variants)
def test_the_straights_are_exact(points, epsilon, gamma, variant):
    curve = mollify(points, epsilon=epsilon, gamma=gamma, **variant)
    for share in (epsilon + 1e-9, 0.5, 1 - epsilon - 1e-9):
        t = curve.knots[:-1] + share * np.diff(curve.knots)
        assert curve(t) == pytest.approx(points[:-1] + share * np.diff(points, axis=0), abs=1e-13)
        assert not curve.curvature(t).any()


@given(chains, epsilons)
def test_moving_an_end_is_felt_no_farther_than_two_segments(points, epsilon):
    moved = points.copy()
    moved[-1] += 0.3
    before, after = mollify(points, epsilon=epsilon), mollify(moved, epsilon=epsilon)
    t = np.linspace(0, before.knots[-3], 200)
    assert np.array_equal(before(t), after(t))
    assert not np.allclose(before(before.knots[-2] - 1e-3), after(before.knots[-2] - 1e-3), atol=1e-9, rtol=0)


@given(chains, any_settings)
def test_an_affine_chain_is_unchanged(points, settings):
    line = points[0] + np.arange(7)[:, None] * (points[1] - points[0])
    curve = mollify(line, **settings | {"cyclic": False})
    t = np.linspace(*curve.domain, 50)
    assert curve(t) == pytest.approx(np.linspace(line[0], line[-1], 50), abs=1e-12)
    assert curve.bound == 0


@given(chains, st.floats(-1, 2))
def test_the_curve_converges_to_the_chain_in_proportion_to_epsilon(points, gamma):
    for epsilon in (1e-1, 1e-2, 1e-4):
        curve = mollify(points, epsilon=epsilon, gamma=gamma)
        assert 0 < distance_to_chain(curve(dense(curve, 200)), points).max() < epsilon * step_lengths(points).max()


@given(chains, epsilons, variants)
def test_conventional_is_shorter_than_the_chain_and_directional_longer(points, epsilon, variant):
    chain = step_lengths(np.vstack([points, points[:1]]) if variant["cyclic"] else points).sum()
    conventional, directional = (mollify(points, epsilon=epsilon, gamma=gamma, **variant) for gamma in (0, 1))
    assert conventional.length < chain < directional.length


@given(chains, epsilons, variants)
def test_the_conventional_curve_stays_in_the_convex_hull(points, epsilon, variant):
    curve = mollify(points[:, :2], epsilon=epsilon, gamma=0, **variant)
    sides = ConvexHull(points[:, :2]).equations
    assert (curve(dense(curve, 100)) @ sides[:, :2].T + sides[:, 2]).max() < 1e-12


@given(st.lists(st.floats(-5, 5), min_size=2, max_size=8), st.floats(0.05, 4))
def test_the_directional_curve_lies_below_a_convex_graph_and_the_conventional_above(slopes, epsilon):
    heights = np.cumsum([0, *sorted(slopes)])
    graph = np.column_stack([np.arange(len(heights)), heights])
    t = np.linspace(0, len(slopes), 300)
    below, above = (mollify(graph, epsilon=epsilon, gamma=gamma, spacing="uniform")(t) for gamma in (1, 0))
    assert below[:, 0] == pytest.approx(t)
    assert (below[:, 1] <= np.interp(t, *graph.T) + 1e-12).all()
    assert (above[:, 1] >= np.interp(t, *graph.T) - 1e-12).all()
