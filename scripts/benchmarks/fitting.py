"""Simplifying, and the ways to a minimum radius."""

import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from dirmoll_addon import mollify
from dirmoll_addon.core.arrays import Floats

from . import releases
from .timing import Row, Rows, noisy_line, timed

FIRST_RELEASE = "49baed0"


def verdict(smooth: Callable[..., Any], points: Floats, **settings: Any) -> object:
    return smooth(points, **settings).violations


def leaving_vertices() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        released = releases.imported(FIRST_RELEASE, folder)
        for radius in (10, 3, 1) if released else ():
            works = (
                partial(verdict, f, noisy_line(5000), min_radius=radius, relax=True)
                for f in (mollify, released.mollify)
            )
            yield Row(
                f"`relax` to a radius of {radius} on 5,000 noisy vertices",
                "the first release",
                timed(*works, rounds=3),
                faster=4,
            )
    works = (partial(verdict, mollify, noisy_line(count), min_radius=3, relax=True) for count in (50_000, 5000))
    yield Row("`relax` to a radius of 3 on 50,000", "5,000", timed(*works, rounds=3), at_most=12)


def troubled_stretches() -> Rows:
    def road(count: int, spikes: int) -> Floats:
        points = np.column_stack([20.0 * np.arange(count), np.sin(np.arange(count))])
        at = np.linspace(0, count, spikes + 2).astype(int)[1:-1]
        return np.insert(points, at, points[at - 1] + (0.5, 1.0), axis=0)

    for fit in ("edges", "taut"):
        job = partial(verdict, mollify, min_radius=5, relax=True, fit=fit)
        plain = partial(verdict, mollify, min_radius=0.1, fit=fit)
        long, short, many, untroubled = timed(
            *(partial(job, road(*size)) for size in ((20_000, 50), (2000, 50), (20_000, 500))),
            partial(plain, road(20_000, 0)),
            rounds=3,
        )
        yield Row(f"{fit}: `relax` at 50 kinks in 20,000 vertices", "the same 50 in 2,000", [long, short])
        yield Row("the same", "20,000 with no kink", [long, untroubled])
        yield Row("500 kinks in 20,000", "50", [many, long], at_most=12)


def simplifying() -> Rows:
    def zigzag(count: int) -> Floats:
        return np.column_stack([np.arange(count), np.arange(count) % 2 * (1 + np.arange(count) / 100)])

    def spiral(count: int) -> Floats:
        angle = np.arange(count) / 10
        return (angle + 9)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])

    for shape in (zigzag, spiral):
        works = (partial(mollify, shape(count), simplify=0.5) for count in (100_000, 10_000))
        yield Row(f"`simplify` on a {shape.__name__} of 100,000", "10,000", timed(*works, rounds=3), at_most=15)
