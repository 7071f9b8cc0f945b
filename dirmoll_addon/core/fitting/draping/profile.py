"""The height along each curve: a smoothing spline through the probes. It minimises

    Σ weight · (height − wanted)²  +  Σ stiffness · (the second difference of the heights)²

First the weights rise where the spline misses the ground. Then the stiffness rises where it bends too tightly.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ... import progress
from ...arrays import Floats, Ints, ratio
from ...model.chains import Chains
from ..rods.banded import solved
from .survey import Survey

SMOOTHING, TOLERANCE = 1.5, 0.05
"""In facets: the length over which heights are averaged, and the largest miss before the averaging is reduced."""
SMOOTHING_IN_RADII, TOLERANCE_IN_RADII = 0.2, 0.02
"""Their least values under a minimum radius. Otherwise the curve would follow every bump as tightly as it may."""
FITTING_ROUNDS, BENDING_ROUNDS = 12, 80
AIM = 0.88
"""The share of the allowed curvature to aim at."""
STIFFEST = 1e11
HELD = 1e3
"""A given slope at an end is held with this many times the spline's stiffness."""


@dataclass(frozen=True, eq=False)
class Profile:
    probes: Chains
    wanted: Floats
    slopes: Floats
    """(2, curves) the slope at the start and at the end, or NaN where it is free."""
    weight: Floats
    stiffness: Floats

    @classmethod
    def over(cls, survey: Survey, wanted: Floats, slopes: Floats, radius: float) -> "Profile":
        """Fit the profile to the `wanted` heights at the survey's probes. `radius` is the minimum radius, or 0."""
        probes, step = survey.probes, survey.step
        length = np.maximum(SMOOTHING * survey.detail, SMOOTHING_IN_RADII * radius)
        stiffness = np.minimum(ratio(length, step, 1.0) ** 4, STIFFEST)[probes.chain]
        found = cls(probes, wanted, slopes, np.ones(probes.size), stiffness)
        tolerance = survey.detail * np.clip(survey.typical_turn, 1e-3, TOLERANCE)
        tolerance = np.maximum(tolerance, TOLERANCE_IN_RADII * radius)[probes.chain]
        for _ in range(FITTING_ROUNDS):
            excess = ratio(np.abs(found._at_probes - wanted), tolerance) * survey.has_ground
            # A curve that is close enough stays as it is, so that it does not depend on the others.
            excess *= (probes.largest(excess) > 1)[probes.chain]
            if not excess.any():
                break
            weight = found.weight * np.clip(excess / 0.8, 1.0, 3.0) ** 2
            # A larger weight would make the spline oscillate beside a cliff.
            found = replace(found, weight=np.minimum(weight, 4 * stiffness))
        return found

    def eased(self, allowed: Floats) -> "Profile":
        """This profile, stiffened until its curvature is within `allowed` at each probe, or the rounds run out."""
        found, probes = self, self.probes
        for _ in range(BENDING_ROUNDS):
            progress.stage("easing the heights")
            excess = found.curvature / allowed
            waiting = (probes.largest(excess) > 1)[probes.chain]
            if not waiting.any():
                break
            stiffness = np.minimum(found.stiffness * np.clip(excess / AIM, 1.0, 2.0) ** 2, STIFFEST)
            found = replace(found, stiffness=np.where(waiting, stiffness, found.stiffness))
        return found

    def at(self, chain: Ints, distance: Floats) -> Floats:
        """The height on the cubic B-spline, whose second derivative is nowhere larger than at the probes."""
        probe, along = self.probes.places(chain, distance)
        x, following, bend = ratio(along, self.probes.span[probe]), self.probes.next[probe], self._bend
        line = self._heights[probe] + x * (self._heights[following] - self._heights[probe])
        return line + (bend[probe] * (1 - x) ** 3 + bend[following] * x**3) / 6

    @cached_property
    def slope(self) -> Floats:
        probes, heights = self.probes, self._heights
        return ratio(heights[probes.next] - heights[probes.previous], self._step * (2 - probes.is_end))

    @cached_property
    def curvature(self) -> Floats:
        """The curvature at each probe, in the vertical plane."""
        return ratio(np.abs(self._bend), self._step**2 * (1 + self.slope**2) ** 1.5)

    @cached_property
    def _step(self) -> Floats:
        return self.probes.span[self.probes.starts[:-1]][self.probes.chain]

    @property
    def _at_probes(self) -> Floats:
        return self._heights + self._bend / 6

    @cached_property
    def _bend(self) -> Floats:
        return self._second_differences(self._heights)

    def _second_differences(self, values: Floats) -> Floats:
        probes = self.probes
        return (values[probes.next] - 2 * values + values[probes.previous]) * ~probes.is_end

    @cached_property
    def _heights(self) -> Floats:
        """The B-spline's coefficients, solved for as offsets from `wanted` to limit the rounding on high ground."""
        probes, following, wanted = self.probes, self.probes.next, self.wanted
        here = self.stiffness * ~probes.is_end
        before, after = here[probes.previous], here[following]
        own, one = self.weight + before + 4 * here + after, -2 * (here + after)
        force = here * self._second_differences(wanted)
        right = 2 * force - force[probes.previous] - force[following]
        for slopes, first in zip(self.slopes, (probes.starts[:-1], probes.starts[1:] - 2), strict=True):
            first, slope = first[~np.isnan(slopes)], slopes[~np.isnan(slopes)]
            tie = HELD * np.maximum(here[first], after[first])
            lacking = tie * (slope * probes.span[first] - wanted[first + 1] + wanted[first])
            one[first] -= tie
            for probe, sign in ((first, -1), (first + 1, 1)):
                own[probe] += tie
                right[probe] += sign * lacking
        # The solver takes rings of even sizes, so an open curve is closed by a node that is tied to nothing.
        spare = probes.open_ends + 1
        bands = [np.insert(band, spare, value)[None, None] for band, value in ((own, 1.0), (one, 0.0), (after, 0.0))]
        shift = solved(bands, np.insert(right, spare, 0.0)[None], np.diff(probes.starts) + ~probes.cyclic)[0]
        return wanted + np.delete(shift, spare + np.arange(len(spare)))
