"""Timing side by side, and the chains to time on."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from dirmoll_addon.core.arrays import Floats

Work = Callable[[], object]
Rows = Iterator["Row"]


@dataclass(frozen=True)
class Row:
    work: str
    peer: str
    values: list[float]
    """Ours and theirs."""
    faster: float | None = None
    at_most: float | None = None
    unit: str = "ms"

    def __str__(self) -> str:
        ours, theirs = self.values
        ratio, target, met = f"{ours / theirs:.{1 if ours >= theirs else 2}f} times", "", True
        if self.faster:
            ratio, target, met = f"{theirs / ours:.1f} times faster", f"{self.faster:g}", theirs >= self.faster * ours
        elif self.at_most:
            target, met = f"at most {self.at_most:g}", ours <= self.at_most * theirs
        mine, other = (
            f"{value:,.{0 if value >= 100 else 1 if value >= 2 else 2}f} {self.unit}" for value in self.values
        )
        return f"| {self.work} | {mine} | {self.peer} | {other} | {ratio} | {target} | {'' if met else 'missed'} |"


def timed(*works: Work, rounds: int = 9) -> list[float]:
    """The best milliseconds of each, taking turns, so that a busy moment costs all alike."""
    best = [np.inf] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            start = time.perf_counter()
            kept = work()
            best[index] = min(best[index], 1000 * (time.perf_counter() - start))
            del kept
    return best


def peak_megabytes(work: Work) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def noisy_line(count: int, noise: float = 0.5) -> Floats:
    """Points one unit apart along a line, each moved at random."""
    return np.arange(count)[:, None] * [1.0, 0, 0] + np.random.default_rng(0).normal(0, noise, (count, 3))


def wander(count: int, seed: int = 0) -> Floats:
    """Segments from 0.5 to 1.5 long, with turns of every size: the median is about 65°."""
    random = np.random.default_rng(seed)
    steps = random.normal(size=(count, 3))
    steps = steps / np.linalg.norm(steps, axis=1)[:, None] + (0.7, 0, 0)
    # The drift turns slowly, which keeps the chain near the origin, as single precision needs.
    angle = np.arange(count) / 40
    steps[:, 0], steps[:, 1] = (
        steps[:, 0] * np.cos(angle) - steps[:, 1] * np.sin(angle),
        steps[:, 0] * np.sin(angle) + steps[:, 1] * np.cos(angle),
    )
    return np.cumsum(steps / np.linalg.norm(steps, axis=1)[:, None] * random.uniform(0.5, 1.5, (count, 1)), axis=0)
