"""Trying changes in many places at once, and keeping each where it helps."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ... import progress
from ...arrays import Flags, Floats, Ints, raise_to
from ...bounds.curvature import CURVATURE
from ...bounds.enclosure import SLACK
from ...checks import LARGEST_NUMBER
from ...model.corners import Corners
from ...model.guide import Guide
from .regions import Region


class LocalSearch:
    """The best corners so far. No accepted change leaves the region or makes a curve's worst turn tighter."""

    def __init__(self, corners: Corners, limit: float, region: Region, pinned: Flags, rank: Ints) -> None:
        """`rank` is the number of each vertex within the chain that it was taken from."""
        self.corners, self.chains = corners, corners.chains
        self.limit, self.region, self.pinned, self._rank = limit, region, pinned, rank
        self._excess = self._excess_of(corners, None)

    @property
    def failing(self) -> Flags:
        return (self._excess > 1) & ~self.pinned

    def colours(self) -> Iterator[Flags]:
        """Three sets of vertices. Within a set, clamped corners are far enough apart to be judged independently."""
        return (self._rank % 3 == colour for colour in range(3))

    def attempt(self, where: Flags, reach: Floats, gamma: Floats | None = None, *, keep_level: bool = False) -> Flags:
        """Try new values at some vertices, and return where they were kept.

        Each zone (see `_zones`) keeps its new values if it gets better or, with `keep_level`, if it gets no worse.
        """
        progress.stage("sizing corners")
        best = self.corners
        gamma = best.gamma if gamma is None else gamma
        moved = where & ~self.pinned & ((reach != best.reach) | (gamma != best.gamma))
        if not (moved & self.chains.bends).any():
            return np.zeros_like(moved)
        trial = replace(best, reach=np.where(moved, reach, best.reach), gamma=np.where(moved, gamma, best.gamma))
        inside, zone = self._zones(trial, moved)
        old = self._excess
        new = np.where(inside, self._excess_of(trial, inside), old)

        ceiling = np.maximum(old, 1.0)
        if not keep_level:
            worst = np.zeros(len(zone))
            raise_to(worst, zone, np.where(np.isfinite(old), old, 0.0))
            ceiling = np.maximum(ceiling, worst[zone] / SLACK**2)
        spoilt = new > ceiling
        if self.region:
            spoilt |= inside & self.region.outside(Guide.of(trial), inside)
        better = keep_level | (np.bincount(zone, _cost(old) - _cost(new)) > SLACK - 1)
        kept = (better & (np.bincount(zone, spoilt) == 0))[zone]

        self.corners = replace(
            best, reach=np.where(kept, trial.reach, best.reach), gamma=np.where(kept, trial.gamma, best.gamma)
        )
        self._excess = np.where(kept, new, old)
        return kept & moved

    def regain(
        self, where: Flags, now: Floats, goal: Floats, attempt: Callable[[Flags, Floats], Flags], steps: int
    ) -> None:
        """Move values back towards the user's, by bisection, as far as the limits let them."""
        for step in range(steps):
            trial = (now + goal) / 2 if step else goal
            for colour in self.colours():
                chosen = where & colour & (now != goal)
                kept = attempt(chosen, trial)
                now, goal = np.where(kept, trial, now), np.where(chosen & ~kept, trial, goal)

    def _excess_of(self, corners: Corners, where: Flags | None) -> Floats:
        peaks = CURVATURE.peaks(corners, limit=self.limit, floor=self.limit, where=where)
        return np.where(peaks > self.limit, peaks / self.limit + 1e-12, 0.0)

    def _zones(self, trial: Corners, moved: Flags) -> tuple[Flags, Ints]:
        """The vertices whose stretch the move can change, and a label for each zone: a run of such vertices."""
        chains = self.chains
        width = np.where(moved, np.maximum(trial.width, self.corners.width), 0.0)
        touched = (chains.carried(width, 1.0) > 0) | (chains.carried(width, 1.0, backward=True) > 0)[chains.next]
        inside = touched | touched[chains.previous]
        # The paper's recipe gives a whole chain one ε, so a change of reach is kept or undone for the whole chain.
        if chains.uniform and (trial.reach != self.corners.reach).any():
            return inside, chains.chain
        first, last = chains.starts[:-1], chains.starts[1:] - 1
        begins = ~touched[chains.previous]
        begins[first] = True
        zone = np.cumsum(begins) - 1
        label = np.arange(len(zone))
        wraps = chains.cyclic & touched[last]
        label[zone[last[wraps]]] = zone[first[wraps]]
        return inside, label[zone]


def _cost(excess: Floats) -> Floats:
    """The cost of each vertex: 0 if it meets the limit, and otherwise 1 plus the logarithm of its excess."""
    return np.log(np.clip(excess, 1.0, LARGEST_NUMBER)) + (excess > 1)
