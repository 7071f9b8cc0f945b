"""`simplify` drops the vertices that the shape does not need, and still answers for them."""

import numpy as np
import pytest
from geometry import dense, distance_to_chain, polygon, walk
from hypothesis import given
from hypothesis import strategies as st

from dirmoll_addon import DirmollError, fly_through, mollify, mollify_many
from dirmoll_addon.core.fitting import simplifying

PLAIN_L = np.array([(0.0, 0.0), (10, 0), (10, 10)])
RECTANGLE = np.array([(0.0, 0.0), (4, 0), (4, 2), (0, 2)])
FITS = pytest.mark.parametrize("fit", ["edges", "taut"])
settings = st.fixed_dictionaries({"cyclic": st.booleans(), "simplify": st.sampled_from([0.02, 0.1, 0.5, 30])}).flatmap(
    lambda common: st.sampled_from(
        [common | rest for rest in ({}, {"fit": "taut"}, {"kernel": "round", "epsilon": 0.9}, {"spacing": "uniform"})]
    )
)


def tessellated(points, parts, cyclic=False):
    ends = np.vstack([points, points[:1]]) if cyclic else np.asarray(points, float)
    found = ends[:-1, None] + np.diff(ends, axis=0)[:, None] * np.arange(parts)[:, None] / parts
    return np.vstack([*found, *([] if cyclic else [ends[-1:]])])


def shaky(seed, dimension):
    points = tessellated(walk(6, seed, dimension), 7)
    return points + np.random.default_rng(seed).normal(0, 0.04, points.shape)


tracks = st.builds(shaky, st.integers(0, 10_000), st.integers(2, 3))


@FITS
@pytest.mark.parametrize(
    "points", [[(0, 0), (9, 0), (10, 0), (10, 10)], tessellated(PLAIN_L, 200)], ids=["one", "many"]
)
def test_collinear_points_no_longer_pinch_a_corner(points, fit):
    curve, plain = mollify(points, fit=fit, simplify=0.01, min_radius=1), mollify(PLAIN_L, fit=fit, min_radius=1)
    assert len(mollify(points, min_radius=1).violations)
    assert not len(curve.violations)
    assert np.array_equal(curve.sample().points, plain.sample().points)


def test_a_tiny_step_beside_a_corner_goes():
    points = [(0, 0), (10, 0), (10.1, 0), (10.1, 5)]
    assert 1 / mollify(points, simplify=0.05).bound == pytest.approx(0.43, abs=0.005)


@FITS
def test_a_pause_in_a_track_becomes_a_straight_run(fit):
    line = [(x, 0) for x in range(0, 101, 2)]
    points = [*line[:26], *[(50, 1.5), (49, 0), (50, -1.5), (51, 0)] * 15, *line[26:]]
    curve = mollify(points, simplify=3, fit=fit)
    assert curve.bound == 0
    assert 1.5 <= curve.vertex_error <= 3
    assert fly_through(curve, frames=50).forward == pytest.approx(np.tile([1, 0, 0], (50, 1)))


def test_a_path_that_doubles_back_along_itself_is_not_flattened():
    assert mollify([(0, 0), (5, 0), (10, 0), (2, 0), (12, 0)], simplify=0.1, epsilon=0).length == 28


@given(tracks, settings)
def test_dropped_points_have_knots_in_order_and_are_counted(points, options):
    curve = mollify(points, **options)
    assert curve.knots[0] == 0
    assert (np.diff([*curve.knots, curve.domain[1]]) >= 0).all()
    misses = np.linalg.norm(curve(curve.knots) - points, axis=1)
    assert curve.vertex_error == pytest.approx(misses.max(), abs=1e-9)
    assert (misses[curve.reach > 0] == 0).all()
    assert distance_to_chain(curve(dense(curve, 50)), points, curve.cyclic).max() <= curve.deviation
    assert (curve.curvature(curve.knots) <= curve.corner_bounds * (1 + 1e-6) + 1e-9).all()
    samples = curve.sample()
    assert abs(samples.t[samples.vertex_index] - curve.knots) == pytest.approx(
        abs(samples.t - curve.knots[:, None]).min(axis=1), abs=1e-9
    )


@given(tracks, settings)
def test_every_point_is_within_the_distance_of_the_simplified_chain(points, options):
    curve = mollify(points, **options | {"epsilon": 0})
    chain = curve.sample().points
    assert distance_to_chain(points, chain, curve.cyclic).max() <= curve.vertex_error + 1e-12
    assert curve.vertex_error <= options["simplify"]
    assert len(chain) >= 2 + curve.cyclic


@given(tracks, settings, st.sampled_from([0.02, 0.2]))
def test_the_deviation_holds_from_the_points_that_were_given(points, options, allowance):
    curve = mollify(points, max_deviation=allowance, **options)
    smooth = curve(dense(curve, 100))
    assert distance_to_chain(smooth, points, curve.cyclic).max() <= curve.deviation <= allowance * (1 + 1e-12)


@pytest.mark.parametrize("options", [{}, {"fit": "taut"}, {"kernel": "round"}, {"spacing": "uniform", "epsilon": 0.7}])
@pytest.mark.parametrize("first", [0, 1, 10, 19, 47])
def test_a_ring_has_one_shape_wherever_it_starts_and_starts_at_its_first_point(options, first):
    points = np.roll(tessellated(RECTANGLE, 20, cyclic=True), -first, axis=0)
    curve, plain = mollify(points, cyclic=True, simplify=0.01, **options), mollify(RECTANGLE, cyclic=True, **options)
    outline = plain.sample(tolerance=1e-6).points
    assert distance_to_chain(curve.sample().points, outline, True).max() < 2e-6
    assert (curve.length, curve.bound) == (pytest.approx(plain.length), pytest.approx(plain.bound, rel=0.02))
    nearest = distance_to_chain(points[:1], outline, True)[0]
    assert np.linalg.norm(curve.sample().points[0] - points[0]) == pytest.approx(nearest, abs=2e-3)


@FITS
def test_vertices_with_values_of_their_own_stay(fit):
    points, gamma = tessellated(PLAIN_L, 5) + np.random.default_rng(1).normal(0, 0.01, (11, 2)), np.ones(11)
    gamma[2] = 0.5
    curve = mollify(points, fit=fit, simplify=0.2, gamma=gamma, epsilon=np.where(np.arange(11) == 8, 0, 0.4))
    assert np.flatnonzero(curve.turns).tolist() == [2, 5, 8]
    kept = mollify_many(points, None, fit=fit, simplify=0.2, keep=np.arange(11) == 3).first_input
    assert kept.tolist() == [0, 3, 5, 10]


@FITS
def test_values_on_dropped_points_are_kept(fit):
    points = tessellated(PLAIN_L, 5)
    curve, values = mollify(points, fit=fit, simplify=0.1), np.arange(11) % 3
    assert curve.interpolate(values, curve.knots) == pytest.approx(values)


def test_a_loop_smaller_than_the_distance_does_not_collapse():
    loop = np.vstack([polygon(12), polygon(12)[:1]])
    assert mollify(loop, simplify=50, epsilon=0).length == pytest.approx(4)
    assert mollify(loop, simplify=50, epsilon=0, cyclic=True).length == pytest.approx(2 + 2 * 2**0.5)


def test_many_chains_give_what_each_gives_alone():
    parts, cyclic = [shaky(1, 3), walk(1), shaky(2, 3), walk(2)], [False, False, True, False]
    curves = mollify_many(np.vstack(parts), [len(part) for part in parts], cyclic=cyclic, simplify=0.2)
    for index in (0, 2, 3):
        alone = mollify(parts[index], cyclic=cyclic[index], simplify=0.2)
        assert curves.knots[slice(*curves.starts[index : index + 2])] == pytest.approx(alone.knots, abs=1e-9)


@pytest.mark.parametrize("shape", ["zigzag", "spiral"])
def test_the_work_stays_near_n_log_n(shape, monkeypatch):
    index, errors, measured = np.arange(20_000), simplifying._Path.errors, []
    zigzag, spiral = (index, index % 2 * (1 + index / 100)), (index + 9) * (np.cos(index / 3), np.sin(index / 3))

    def counted(path, keep, rows):
        measured.append(len(rows))
        return errors(path, keep, rows)

    monkeypatch.setattr(simplifying._Path, "errors", counted)
    mollify(np.column_stack(zigzag if shape == "zigzag" else spiral), simplify=0.1)
    assert len(index) < sum(measured) < 3 * len(index) * np.log2(len(index))


def test_a_negative_distance_is_an_error():
    with pytest.raises(DirmollError, match="simplify must be zero or more"):
        mollify(PLAIN_L, simplify=-1)
