"""Heights, end directions and the ground, in the library."""

import importlib
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dirmoll_addon import mollify_many
from dirmoll_addon.core.arrays import Floats

from .timing import Row, Rows, timed, wander

COURSES: dict[str, dict[str, Any]] = {
    "Keeping the heights": {"keep_heights": True},
    "End directions": {"start_direction": (0, 1, 0), "end_direction": (0, 0, -1)},
}

ROADS: dict[str, dict[str, Any]] = {"": {}, ", relaxed": {"min_radius": 20, "relax": True}}


def job(points: Floats, counts: list[int] | None = None, **settings: Any) -> object:
    curves = mollify_many(points, counts, fit="taut", epsilon=0.99, **settings)
    return curves.sample(), curves.bounds, curves.cuts


def heights_and_ends() -> Rows:
    sizes = {"10 vertices": [10], "5,000 vertices": [5000], "500 splines of 10": [10] * 500}
    for name, course in COURSES.items():
        for size, counts in sizes.items():
            plain = partial(job, wander(sum(counts)), counts)
            yield Row(f"{name}: {size}", "the plain taut fit", timed(partial(plain, **course), plain), at_most=1.5)


def longer_roads() -> Rows:
    # The terrain is the tests' own.
    sys.path.append(str(Path(__file__).parents[2] / "tests"))
    terrain = importlib.import_module("terrains").hills(0, size=(20_100, 200))

    def road(length: int) -> Floats:
        x = np.arange(0, length + 1, 100.0)
        return np.column_stack([x + 50, 100 + 40 * np.sin(x / 70), np.zeros(len(x))])

    def queries(length: int) -> float:
        asked = []

        def counted(places: Floats) -> Any:
            asked.append(len(places))
            return terrain(places)

        job(road(length), ground=counted)
        return sum(asked)

    for name, limits in ROADS.items():
        works = (partial(job, road(length), ground=terrain, **limits) for length in (20_000, 2000))
        yield Row(f"20 km of road on the ground{name}", "2 km", timed(*works, rounds=3), at_most=12)
    yield Row("20 km of road on the ground", "2 km", [queries(20_000), queries(2000)], at_most=12, unit="queries")
