"""Keep Curves: sampled curves stay as they are, and the real corners beside them get their full size."""

import numpy as np
import pytest
from geometry import distance_to_chain, polygon, walk

from dirmoll_addon.job.outlines import has_curves
from dirmoll_addon.job.polylines import Polylines
from dirmoll_addon.job.settings import Settings
from dirmoll_addon.job.smoothing import smooth

ARCH = polygon(96)[:49]
FITS = pytest.mark.parametrize("fit", ["edges", "taut"])


def polylines(points, cyclic=True, **per_point):
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    return Polylines(points, np.array([len(points)]), np.array([cyclic]), per_point)


def kept(points, cyclic=True, per_point=None, **settings):
    return smooth(polylines(points, cyclic, **per_point or {}), Settings(keep_curves=True, **settings))


@FITS
def test_a_sampled_circle_stays_a_circle_of_even_curvature(fit):
    samples = kept(polygon(48), fit=fit).samples
    assert np.linalg.norm(samples.points, axis=1) == pytest.approx(1, abs=2e-3)
    assert samples.curvature == pytest.approx(1, abs=0.1)


@FITS
@pytest.mark.parametrize("start", [0, 1, 24])
def test_the_corners_of_an_arch_get_room_and_its_curve_stays(fit, start):
    points = np.roll(ARCH, -start, axis=0)
    smoothed, pinched = kept(points, fit=fit), smooth(polylines(points), Settings(fit=fit))
    assert smoothed.bound < pinched.bound / 3
    dense = smoothed.samples.points
    assert np.linalg.norm(dense[dense[:, 1] > 0.6], axis=1) == pytest.approx(1, abs=2e-3)
    assert distance_to_chain(ARCH[[0, -1]], dense[:, :2], True).max() < 2e-3


@FITS
def test_a_polygon_is_not_changed_by_it(fit):
    points = polygon(5) * (2, 1)
    assert kept(points, fit=fit).samples.points == pytest.approx(
        smooth(polylines(points), Settings(fit=fit)).samples.points
    )


@FITS
def test_a_sharp_corner_a_reach_and_the_limits_still_apply(fit):
    sharp = np.where(np.arange(49) == 48, 0, np.nan)
    assert kept(ARCH, per_point={"epsilon": sharp}, fit=fit, min_radius=0.01).curves.violations.tolist() == [48]
    assert kept(ARCH, fit=fit, reach=0.4).bound < kept(ARCH, fit=fit, reach=0.1).bound / 2
    assert kept(ARCH, fit=fit, max_deviation=0.004, simplify=0.001).curves.deviations[0] <= 0.004
    assert kept(ARCH, fit=fit, min_radius=0.3, relax=True).bound <= 1 / 0.3


def test_a_radius_that_changes_at_every_point_does_not_multiply_the_points():
    swelling = {"radius": np.linspace(1, 2, 49)}
    assert len(kept(ARCH, False, swelling).samples.t) < 1.5 * len(kept(ARCH, False).samples.t)


def test_curves_are_told_from_waypoints_and_from_tessellated_straights():
    line = np.column_stack([np.arange(30.0), np.zeros(30)])
    found = [has_curves(polylines(points, False)) for points in (ARCH, polygon(32), walk(40), polygon(8), line)]
    assert found == [True, True, False, False, False]
