"""The ground under the curves, probed evenly and as finely as its own details need. No scale is assumed."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ... import progress
from ...arrays import Flags, Floats, ratio, unroll
from ...model.chains import Chains
from ...model.ground import Ground
from ...model.obstacles import SINGLE_PRECISION
from .way import Plan

FEWEST_STEPS, FIRST_STEPS, MOST_STEPS = 8, 128, 2**18
STEPS_A_VERTEX, STEPS_A_RADIUS = 2, 12
"""A survey starts with at least STEPS_A_VERTEX, and stops at STEPS_A_RADIUS: finer details cannot be followed."""
NOISE, SMOOTH, SHARP = 5e-4, 0.01, 0.3
"""Turns of the profile at a probe, in radians: what is ignored, what counts as smooth, and what counts as sharp."""
SHARP_STEPS = 2048
"""The steps for a curve with SHARP creases. A lone crease looks the same at any scale, so its angle sets the count."""
SETTLED_GROWTH, STALLED = 1.25, 0.7
"""Halving goes on while it scales the total turn by more than SETTLED_GROWTH, or the typical turn by under STALLED."""
CREASE = 0.1
"""A probe is on a crease if its turn is above this share of the typical turn."""
TRUST = 2000
"""With few facets seen, their length is uncertain, so it is capped at the curve's length · facets² / TRUST."""


@dataclass(frozen=True, eq=False)
class Survey:
    probes: Chains
    """An even number of equal steps along each curve."""
    found: Floats
    """The wanted height at each probe, or NaN where there is no ground."""

    @classmethod
    def of(cls, plan: Plan, ground: Ground, radius: float | None) -> "Survey":
        """Probe the ground, halving the steps until it looks smooth or its creases stand apart."""
        chains, lengths = plan.guide.chains, plan.arc.totals
        most = np.clip(STEPS_A_RADIUS * lengths / radius if radius else np.inf, FEWEST_STEPS, MOST_STEPS)
        first = np.minimum(np.maximum(STEPS_A_VERTEX * np.diff(chains.starts), FIRST_STEPS), most)
        steps = 2 * np.ceil(first / 2).astype(np.intp) * (lengths > 0)
        chain, rank = unroll(steps + ~chains.cyclic)
        distance = rank * ratio(lengths, steps.astype(float))[chain]
        survey = cls(plan.marks(chain, distance), ground.at(plan.points(chain, distance)))
        waiting = lengths > 0
        while (waiting := waiting & (steps < most)).any():
            progress.stage("probing the ground")
            coarse, survey, steps = survey, survey._halved(plan, ground, waiting), steps * (1 + waiting)
            turn, is_growing = survey.typical_turn, survey._total_turn > SETTLED_GROWTH * coarse._total_turn
            is_coarse = steps < SHARP_STEPS * np.minimum(turn / SHARP, 1.0)
            waiting &= is_growing | is_coarse | ((turn > SMOOTH) & (turn < STALLED * coarse.typical_turn))
        return survey

    def _halved(self, plan: Plan, ground: Ground, chosen: Flags) -> "Survey":
        probes = self.probes
        rows = np.flatnonzero(chosen[probes.chain] & (probes.span > 0))
        chain, distance = probes.chain[rows], probes.points[0, rows] + probes.span[rows] / 2
        marks = plan.marks(np.insert(probes.chain, rows + 1, chain), np.insert(probes.points[0], rows + 1, distance))
        return replace(
            self, probes=marks, found=np.insert(self.found, rows + 1, ground.at(plan.points(chain, distance)))
        )

    @cached_property
    def step(self) -> Floats:
        """The distance between probes, for each curve."""
        return self.probes.span[self.probes.starts[:-1]]

    @cached_property
    def has_ground(self) -> Flags:
        return ~np.isnan(self.found)

    @cached_property
    def heights(self) -> Floats:
        """The heights, straight across holes and level past the ground's edge. NaN for a curve that has no ground."""
        if self.has_ground.all():
            return self.found
        probes, missing = self.probes, ~self.has_ground
        order, starts, _ = probes.runs(missing, missing & missing[probes.next])
        run, rank = unroll(np.diff(starts))
        before, after = self.found[probes.previous[order[starts[:-1]]]], self.found[probes.next[order[starts[1:] - 1]]]
        before, after = np.where(np.isnan(before), after, before), np.where(np.isnan(after), before, after)
        heights = self.found.copy()
        heights[order] = before[run] + (rank + 1) * ((after - before) / (np.diff(starts) + 1))[run]
        return heights

    @cached_property
    def typical_turn(self) -> Floats:
        """For each curve, the mean turn of the profile at a probe, with each turn weighted by its size."""
        return ratio(self._summed(self._turns**2), self._total_turn)

    @cached_property
    def detail(self) -> Floats:
        """For each curve, about the length of a facet. On smooth ground it is the step."""
        probes = self.probes
        crease = np.flatnonzero(self._turns > CREASE * self.typical_turn[probes.chain])
        within = np.diff(probes.chain[crease]) == 0
        chain, gap = probes.chain[crease[1:][within]], np.diff(crease)[within]
        # A crease shows at two probes in a row, so the upper quartile of the gaps is the median facet.
        counts, gaps = np.bincount(chain, minlength=len(probes)), np.append(gap[np.lexsort((gap, chain))], 1)
        quartile = np.where(counts > 0, gaps[np.cumsum(counts) - counts + 3 * counts // 4], 1)
        trusted = probes.period * np.bincount(chain[gap > 1], minlength=len(probes)) ** 2 / TRUST
        return np.maximum(np.minimum(quartile * self.step, trusted), self.step)

    @cached_property
    def _turns(self) -> Floats:
        """The angle by which the profile turns at each probe, less what noise and single precision can explain."""
        probes, heights = self.probes, np.nan_to_num(self.heights)
        step = self.step[probes.chain]
        angle = np.arctan(ratio(heights[probes.next] - heights, step))
        noise = NOISE + ratio(SINGLE_PRECISION * np.abs(heights), step)
        return np.maximum(np.abs(angle - angle[probes.previous]) - noise, 0.0) * ~probes.is_end

    @cached_property
    def _total_turn(self) -> Floats:
        return self._summed(self._turns)

    def _summed(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.probes.starts[:-1])
