"""Keeping clear of obstacles, in the library. The distance functions are capped, as Blender's is."""

import importlib
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dirmoll_addon import mollify_many
from dirmoll_addon.core.arrays import Floats
from dirmoll_addon.core.model.obstacles import REACH

from .timing import Row, Rows, timed, wander

CLEARANCE = 0.3
TAUT: dict[str, Any] = {"fit": "taut", "epsilon": 0.99}


def job(points: Floats, **settings: Any) -> object:
    curves = mollify_many(points, None, **settings)
    return curves.sample(), curves.bounds, curves.clearances, curves.collisions


def among(distance: Any) -> dict[str, Any]:
    def capped(points: Floats) -> Floats:
        return np.minimum(distance(points), REACH * CLEARANCE)

    return {"obstacles": capped, "clearance": CLEARANCE, "detour": True}


def not_in_the_way() -> Rows:
    floor = among(lambda points: np.abs(points[:, 2]))
    for name, fit in (("edges", {}), ("taut", TAUT)):
        for count in (10, 5000):
            points = wander(count)
            points[:, 2] = 1.5 + 0.1 * np.sin(np.arange(count))
            works = partial(job, points, **fit, **floor), partial(job, points, **fit)
            yield Row(f"{name}: {count:,} vertices above a floor", "without obstacles", timed(*works), at_most=2)


def longer_among_obstacles() -> Rows:
    def pillars(points: Floats) -> Floats:
        """One every 8 m along the x axis."""
        return np.maximum(np.hypot(points[:, 0] % 8 - 4, points[:, 1]) - 0.8, 0.0)

    def slalom(count: int) -> Floats:
        return np.column_stack([8.0 * np.arange(count), 0.3 * np.sin(np.arange(count)), np.ones(count)])

    def corridor(points: Floats) -> Floats:
        return np.maximum(1.4 - np.abs(points[:, 1]), 0.0)

    def zigzag(count: int) -> Floats:
        return np.column_stack([np.cumsum(2 + np.sin(np.arange(count))), (-1.0) ** np.arange(count) * 1.09])

    works = (partial(job, zigzag(count), **TAUT, **among(corridor)) for count in (5000, 500))
    yield Row("Narrowing 5,000 corners in a corridor", "500", timed(*works, rounds=3), at_most=12)
    works = (partial(job, slalom(count + 1), **TAUT, **among(pillars)) for count in (50, 5))
    yield Row("Detours round 50 pillars", "5", timed(*works, rounds=3), at_most=12)


def touring_flats() -> Rows:
    # The flats are the tests' own.
    sys.path.append(str(Path(__file__).parents[2] / "tests"))
    flats, queries = importlib.import_module("flats"), []
    for seed in range(12):
        walls = flats.Counted(flats.flat(seed).walls)
        job(flats.flat(seed).cameras, **TAUT, **among(walls))
        queries.append(walls.queries)
    yield Row("Five cameras, in the worst of 12 flats", "the budget", [max(queries), 20_000], at_most=1, unit="queries")
