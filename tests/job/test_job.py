"""Tracing, colours and the comb."""

from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest
from geometry import L_SHAPE, SQUARE
from hypothesis import given
from hypothesis import strategies as st
from strategies import chains

from dirmoll_addon import mollify
from dirmoll_addon.job import colors, comb, tracing
from dirmoll_addon.job.polylines import Polylines


@given(st.lists(st.tuples(st.integers(0, 14), st.integers(0, 14)), min_size=1, max_size=16))
def test_chains_use_every_edge_once_and_stop_only_at_ends_and_junctions(pairs):
    edges = {frozenset(pair) for pair in pairs if pair[0] != pair[1]}
    degree = Counter(vertex for edge in edges for vertex in edge)
    order, counts, cyclic = tracing.chains_of_edges(np.array(pairs))
    walked = []
    for chain, closed in zip(np.split(order, np.cumsum(counts))[:-1], cyclic, strict=True):
        walked += map(frozenset, pairwise([*chain, *chain[: int(closed)]]))
        assert all(degree[vertex] == 2 for vertex in chain[1:-1])
        assert (degree[chain[0]] == 2) == (degree[chain[-1]] == 2) == closed
    assert Counter(walked) == Counter(edges)


def test_joining_closes_a_ring_of_pieces_and_leaves_a_fork_and_a_loop_alone():
    square = np.pad(SQUARE, ((0, 0), (0, 1)))
    ring = [square[[0, 1]], square[[2, 1]], square[[2, 3, 0]]]
    fork = [np.array([(5.0, 5, 0), end]) for end in ((6, 5, 0), (5, 6, 0), (4, 4, 0))]
    joined = tracing.joined(Polylines.of([*ring, *fork, square], [False] * 6 + [True]), None)
    assert (joined.counts.tolist(), joined.cyclic.tolist()) == ([4, 2, 2, 2, 4], [True, False, False, False, True])
    assert np.array_equal(joined.points[:4], square)
    assert np.array_equal(joined.points[-4:], square)


@given(chains, st.integers(0, 99))
def test_interpolated_values_are_exact_at_the_vertices_and_stay_between_them(points, seed):
    curve, values = mollify(points), np.random.default_rng(seed).uniform(0, 3, len(points))
    assert np.array_equal(curve.interpolate(values, curve.knots), values)
    between = curve.interpolate(values, np.linspace(curve.knots[:-1], curve.knots[1:], 30))
    assert (np.diff(between, axis=0) * np.diff(values) >= -1e-12).all()


@pytest.mark.parametrize(
    "seen", [np.eye(3), [(0.17, 0.83, 0), (0.17, 0.83, 0), (0, 0, 1)], [(0.33, 0.67, 0), (0.33, 0.67, 0), (0, 0, 1)]]
)
def test_the_ramp_brightens_evenly_above_the_viewports_grey_with_or_without_red_green_vision(seen):
    luminance = colors.colors_of(colors.evenly_shaded(9))[:, :3] @ np.transpose(seen) @ [0.2126, 0.7152, 0.0722]
    rises = np.diff(np.cbrt(luminance))
    assert 0 < rises.max() < 2.5 * rises.min()
    assert (luminance[0] + 0.05) / (0.047 + 0.05) > 2.4


def test_the_comb_points_outward_and_touches_its_envelope_at_the_vertex():
    curve = mollify(np.pad(L_SHAPE, ((0, 0), (0, 1))))
    samples = curve.sample()
    edges, bound = Polylines.of([samples.points], [False]).edges(), np.full(len(samples.t), curve.bound)
    sparse, dense = (comb.comb(samples.points, edges, samples.curvature, bound, 0.5, density) for density in (1, 4))
    root, tip = sparse.teeth[sparse.ratios.argmax()]
    assert (root, tip) == (pytest.approx([1, 0, 0]), pytest.approx([1 + 0.125**0.5, -(0.125**0.5), 0]))
    assert np.linalg.norm(sparse.envelope - tip, axis=2).min() < 1e-9
    assert len(dense.teeth) == pytest.approx(4 * len(sparse.teeth), rel=0.1)


@pytest.mark.parametrize("cyclic", list(product([False, True], repeat=2)))
@pytest.mark.parametrize("counts", [(3, 4), (4, 2), (1, 3), (3, 1)])
def test_edges_join_neighbours_and_close_only_the_rings(counts, cyclic):
    expected, first = [], 0
    for count, is_ring in zip(counts, cyclic, strict=True):
        numbers = [*range(first, first + count)] + [first] * (is_ring and count > 2)
        expected += map(list, pairwise(numbers))
        first += count
    assert Polylines.of([np.zeros((count, 3)) for count in counts], cyclic).edges().tolist() == expected
