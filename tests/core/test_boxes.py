"""Wide smoothing, where boxes stand in for the sum of terms."""

import numpy as np
import oracle
import pytest
from geometry import dense, distance_to_chain, noisy_line, polygon, walk

from dirmoll_addon import mollify, mollify_many
from dirmoll_addon.core.bounds.deviation import DEVIATION
from dirmoll_addon.core.model.boxes import COARSE, FINE, Boxes
from dirmoll_addon.core.model.images import Images
from dirmoll_addon.core.model.kernels import BUMP, Basis

WIDE = {"reach": 70, "clamp": False, "gamma": 0.5}


def in_boxes(curve):
    return curve._corners.terms.in_boxes.all()


@pytest.mark.parametrize(("cyclic", "gamma"), [(False, 0.5), (True, -1)])
def test_the_curve_matches_quadrature(cyclic, gamma):
    points = noisy_line(150)
    curve = mollify(points, cyclic=cyclic, **WIDE | {"gamma": gamma})
    chain = oracle.extended(points, cyclic=cyclic, chord=True, laps=1)
    assert in_boxes(curve)
    for t in (0.0, 2 * 70 / 32, curve.knots[80], curve.domain[1] - 0.01):
        assert curve(t) == pytest.approx(oracle.mollified(*chain, t, 70, gamma), abs=1e-10)


@pytest.mark.parametrize("grain", [FINE, COARSE])
@pytest.mark.parametrize("gamma", [0, 1])
def test_the_stated_errors_hold_wherever_a_kink_lies_in_its_box(grain, gamma):
    legs = 1 + np.linspace(0, 1, 23) / grain.boxes_a_reach
    points = np.concatenate([[(-leg, 0), (0, 0), (0, 1.1)] for leg in legs])
    corners = mollify_many(points, [3] * len(legs), reach=1, clamp=False, gamma=gamma).corners
    chains, ones = corners.chains, np.ones(len(legs))
    boxes = Boxes(grain, chains, Images.of(chains, corners.width), ones > 0, ones, {Basis(BUMP, gamma): 1.0})
    segment = np.repeat(np.flatnonzero(chains.span), 1500)
    offset = chains.span[segment] * np.random.default_rng(0).uniform(1e-4, 1 - 1e-4, len(segment))

    exact = corners.terms.derivatives(segment, offset, range(4))
    missed = np.linalg.norm(boxes.derivatives(segment, offset, range(4)) - exact, axis=1)
    assert (missed <= boxes.errors(segment, offset, range(4)) + 1e-15).all()
    before, after = (corners.terms.derivatives(segment, offset + step, range(3, 4))[0] for step in (-1e-5, 1e-5))
    for order, vectors in ((1, exact[1]), (2, exact[2]), (4, (after - before) / 2e-5)):
        least, most = boxes.lengths(segment, offset - 1e-5, offset + 1e-5, order)
        assert (abs(np.linalg.norm(vectors, axis=0) - (least + most) / 2) <= (most - least) / 2 + 1e-12).all()


@pytest.mark.parametrize("reach", [12, 70])
@pytest.mark.parametrize(("points", "cyclic"), [(noisy_line(200), False), (30 * polygon(200), True), (walk(200), True)])
def test_the_bounds_hold_against_the_direct_sum_and_are_tight(points, cyclic, reach):
    settings = WIDE | {"reach": reach, "cyclic": cyclic}
    curve = mollify(points, **settings)
    direct = mollify(points, **settings | {"gamma": 0.5 + 1e-15 * np.arange(len(points))})
    assert curve._corners.terms.any_boxes
    assert not direct._corners.terms.any_boxes
    t = dense(curve, 50)
    curvature = direct.curvature(t)
    assert (curvature <= curve.corner_bounds[curve.stretch(t)]).all()
    assert curvature.max() <= curve.bound <= 1.02 * curvature.max()
    distance = distance_to_chain(direct(t), points, cyclic)
    assert (distance <= DEVIATION.screen.on_segments(curve._corners)[curve._chains.locate(0, t)]).all()
    assert distance.max() <= curve.deviation <= direct.deviation * (1 + 1e-9)


def test_straights_stay_exact_and_an_edit_stays_local():
    points = np.vstack([noisy_line(600), [(700, 0, 0), (1000, 0, 0)]])
    edited = points.copy()
    edited[-1, 0] += 5
    curve, other = mollify(points, **WIDE), mollify(edited, **WIDE)
    assert in_boxes(curve)
    assert not curve(curve.knots[-2] + np.linspace(75, 300, 50))[:, 1:].any()
    assert np.array_equal(curve(curve.knots[:500]), other(curve.knots[:500]))


def test_chains_with_and_without_boxes_go_together():
    parts = [noisy_line(200), walk(1), 100 * walk(5), noisy_line(250, 1) / 2, noisy_line(200, 2)]
    reach = [np.full(len(part), 70.0) for part in parts]
    reach[4][100] = 0
    curves = mollify_many(np.vstack(parts), [len(part) for part in parts], **WIDE | {"reach": np.concatenate(reach)})
    assert curves.corners.terms.in_boxes[curves.starts[:-1]].tolist() == [True, False, False, True, False]
    samples = curves.sample()
    pieces = np.split(samples.points, samples.starts[1:-1])
    for index in (0, 2, 3, 4):
        alone = mollify(parts[index], **WIDE | {"reach": reach[index]})
        assert pieces[index] == pytest.approx(alone.sample().points, abs=1e-8)
        assert curves.bounds[index] == pytest.approx(alone.bound, rel=0.01)
