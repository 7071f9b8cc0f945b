"""The library alone."""

from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from dirmoll_addon import Samples, mollify, mollify_many
from dirmoll_addon.core.arrays import Floats

from .timing import Row, Rows, Work, noisy_line, peak_megabytes, timed, wander


def whole_job(points: Floats, per_corner: int | None = None, **settings: Any) -> tuple[float, Samples]:
    curve = mollify(points, **settings)
    return curve.bound, curve.sample(per_corner=per_corner)


def cubic_spline(points: Floats, count: int) -> tuple[Floats, Floats]:
    knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    spline, t = CubicSpline(knots, points), np.linspace(0, knots[-1], count)
    velocity = spline(t, 1)
    return spline(t), np.linalg.norm(np.cross(velocity, spline(t, 2)), axis=1) / np.linalg.norm(velocity, axis=1) ** 3


def fill(count: int) -> list[Floats]:
    return [np.full(size, 1.0) for size in (3 * count, count, count)]


def against_a_spline() -> Rows:
    points = wander(100_000)
    for name, per_corner, target in (("`per_corner=33`", 33, 8), ("adaptive", None, 4)):
        job = partial(whole_job, points, per_corner)
        count = len(job()[1].t)
        ours, spline, floor = timed(job, partial(cubic_spline, points, count), partial(fill, count))
        yield Row(f"100,000 vertices, {name}, with curvature and bound", "`CubicSpline`", [ours, spline], faster=target)
        yield Row("the same", "filling the output arrays once", [ours, floor])


def denoise(points: Floats, segments: int) -> dict[str, Any]:
    """The preset's settings, with a reach of so many mean segments."""
    return {"reach": segments * np.linalg.norm(np.diff(points, axis=0), axis=1).mean(), "clamp": False, "gamma": 0.5}


def deviation(points: Floats, **settings: Any) -> float:
    return mollify(points, **settings).deviation


def every_mode() -> Rows:
    walk, line = wander(10_000), noisy_line(10_000)
    modes: dict[str, tuple[Floats, dict[str, Any], float]] = {
        "Default": (walk, {}, 0.2),
        "Round": (walk, {"kernel": "round"}, 0.5),
        "Flowing, ε = 0.95": (walk, {"epsilon": 0.95}, 2),
        "Denoise, a reach of 10 segments": (line, denoise(line, 10), 8),
        "Taut, ε = 0.9": (walk, {"fit": "taut", "epsilon": 0.9}, 3),
    }
    for name, (points, settings, target) in modes.items():
        job = partial(whole_job, points, **settings)
        times = timed(job, partial(cubic_spline, points, len(job()[1].t)))
        yield Row(f"{name}: 10,000 vertices, with curvature and bound", "`CubicSpline`", times, at_most=target)


def ten_times_the_reach() -> Rows:
    line, reaches = noisy_line(10_000), (10, 100, 1000)
    narrow, wide, widest = timed(*(partial(whole_job, line, **denoise(line, reach)) for reach in reaches))
    yield Row("Denoise on 10,000 vertices, a reach of 100 segments", "10 segments", [wide, narrow], at_most=3)
    yield Row("a reach of 1,000 segments", "100 segments", [widest, wide], at_most=3)
    narrow, wide, widest = timed(*(partial(deviation, line, **denoise(line, reach)) for reach in reaches), rounds=3)
    yield Row("`deviation` at a reach of 100 segments", "10 segments", [wide, narrow])
    yield Row("`deviation` at a reach of 1,000 segments", "100 segments", [widest, wide])


def scaling() -> Rows:
    # At 33 a corner, a million vertices would pass the limit on samples.
    jobs = {count: partial(whole_job, wander(count), 17) for count in (10_000, 100_000, 1_000_000)}
    small, medium, large = timed(*jobs.values(), rounds=5)
    yield Row("100,000 vertices, `per_corner=17`", "10,000", [medium, small], at_most=15)
    yield Row("1,000,000 vertices", "100,000", [large, medium], at_most=15)
    memory = [peak_megabytes(jobs[1_000_000]), 17 * 5 * 8.0]
    yield Row("peak memory at 1,000,000", "the output arrays", memory, at_most=2, unit="MB")


def many_splines() -> Rows:
    points = wander(50_000)

    def hair() -> object:
        curves = mollify_many(points, [10] * 5000)
        return curves.bounds, curves.sample()

    yield Row("5,000 splines of 10 vertices", "one of 50,000", timed(hair, partial(whole_job, points)), at_most=3)


def limits_and_enclosure() -> Rows:
    points = wander(10_000)
    radius = 1 / mollify(points).bound

    def limited(**settings: Any) -> object:
        curve = mollify(points, **settings)
        return curve.bound, curve.violations

    plain, least, most = timed(
        limited, partial(limited, epsilon=0.1, min_radius=radius), partial(limited, max_deviation=0.01), rounds=50
    )
    yield Row("10,000 vertices, `min_radius` with no overlap", "the plain call and bound", [least, plain], at_most=2)
    yield Row("10,000 vertices, `max_deviation`", "the same", [most, plain], at_most=2)
    sampled, bound, corners = timed(
        partial(whole_job, points),
        lambda: mollify(points, epsilon=0.95).bound,
        lambda: mollify(points, epsilon=0.95).corner_bounds,
    )
    yield Row("the enclosure at ε = 0.95: `bound`", "the plain call, sampled", [bound, sampled], at_most=10)
    yield Row("the enclosure at ε = 0.95: every `corner_bounds`", "the same", [corners, sampled], at_most=10)


def wide_smoothing() -> Rows:
    def job(count: int) -> Work:
        return partial(whole_job, noisy_line(count, 0.25), reach=113, clamp=False, gamma=0.5)

    large, small = job(100_000), job(10_000)
    work = "wide smoothing of 100,000 vertices, 200 under the kernel"
    yield Row(work, "10,000", timed(large, small, rounds=3), at_most=12)
    yield Row("its peak memory", "10,000", [peak_megabytes(large), peak_megabytes(small)], unit="MB")
