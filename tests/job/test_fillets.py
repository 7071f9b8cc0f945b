"""Fillets and strokes on any input: the bound holds, and what was asked for is kept."""

import numpy as np
import pytest
from geometry import distance_to_chain, shaky, walk

from dirmoll_addon.job import jobs
from dirmoll_addon.job.polylines import Polylines
from dirmoll_addon.job.settings import Settings
from dirmoll_addon.job.smoothing import smooth


def some_paths(random):
    angles = np.linspace(0, random.uniform(1, 6.2), random.integers(9, 60))
    arc = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    kinds = [
        walk(random.integers(2, 12), seed=random.integers(99)),
        arc,
        np.vstack([arc, (3, 0, 0), (3, 3, 0)]),
        shaky(walk(4, seed=random.integers(99)), seed=0, count=random.integers(5, 200)),
        np.array([(0.0, 0, 0), (2, 0, 0), (1, 0, 0), (1, 0, 0)]),
        np.ones((random.integers(1, 3), 3)),
    ]
    chosen = [kinds[random.integers(4)], *(kinds[index] for index in random.integers(6, size=random.integers(3)))]
    return Polylines.of(chosen, random.random(len(chosen)) < 0.4)


@pytest.mark.parametrize("job", ["pipe", "stroke"])
@pytest.mark.parametrize("seed", range(40))
def test_any_paths_keep_their_bound_and_their_deviation(job, seed):
    random = np.random.default_rng(seed)
    paths = some_paths(random)
    settings = Settings().changed(**jobs.values_for(job, jobs.chains_of(paths)))
    limits = [{}, {"max_deviation": 0.05}, {"min_radius": 0.3}, {"min_radius": 0.3, "relax": True}][seed % 4]
    smoothed = smooth(paths, settings.changed(**limits))
    samples, curves = smoothed.samples, smoothed.curves
    for index, (given, dense, curvature) in enumerate(
        zip(
            np.split(paths.points, paths.starts[1:-1]),
            *(np.split(values, samples.starts[1:-1]) for values in (samples.points, samples.curvature)),
            strict=True,
        )
    ):
        assert curvature.max() <= curves.bounds[index] * (1 + 1e-9)
        if np.ptp(given, axis=0).any():
            farthest = distance_to_chain(dense, given, paths.cyclic[index]).max()
            assert farthest <= min(curves.deviations[index], limits.get("max_deviation", np.inf)) + 1e-9


@pytest.mark.parametrize("turn", np.radians(np.arange(25, 170, 7)))
def test_a_corner_with_room_has_its_radius_proven(turn):
    paths = Polylines.of([np.array([(-99, 0, 0), (0, 0, 0), (99 * np.cos(turn), 99 * np.sin(turn), 0)])], [False])
    smoothed = smooth(paths, Settings().changed(corner_radius=0.5))
    assert (0.5 <= 1 / smoothed.bound <= 0.51, smoothed.radius_warnings()) == (True, [])


@pytest.mark.parametrize("seed", range(20))
def test_a_shaky_circle_gets_no_corner(seed):
    angles = np.linspace(0, 6.2, 300)
    paths = Polylines.of([shaky(0.7 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), seed)], [False])
    assert 1 / smooth(paths, Settings().changed(**jobs.values_for("stroke", jobs.chains_of(paths)))).bound > 0.25
