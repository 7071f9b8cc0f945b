"""Fitting on the ground: fit the curves in plan, give them heights, then check the limits on the curves in 3D."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .arrays import Floats, norm, ratio
from .bounds.clearance import proof_of
from .bounds.collisions import Collisions
from .bounds.curvature import CURVATURE
from .curves import SmoothCurves
from .errors import DirmollError
from .fitting.draping import Draped
from .fitting.draping.measuring import measured
from .fitting.draping.profile import Profile
from .fitting.draping.spacing import NODE_TURN
from .fitting.draping.survey import Survey
from .fitting.draping.way import Plan, between
from .fitting.limits import Limits
from .model.ground import Ground
from .model.obstacles import Obstacles

PLAN_RADII = (1.08, 1.25, 1.5)
"""The radii to try for the plan, in minimum radii. A wider turn leaves more curvature for crests and dips."""
DEEP = 0.07
"""In minimum radii: the cut or fill above which `relax` tries a wider plan."""
WORTH_IT = 0.85
LEAST_SHARE = 0.25
"""The share of the curvature limit that the height profile may always use, however tightly the plan turns."""
EASINGS = 4
TUBE_SHARES = (0.98, 0.9, 0.6, 0.2, 0.0)
"""The shares of `max_deviation` to try for the plan. Draping moves it a little, so the first that still holds wins."""
MARGINS = (1.0, 1.15, 1.4)
"""The clearances to try for the plan, as multiples of the one asked for."""
LANDMARKS = 64

InPlan = Callable[[Limits, Obstacles | None, bool], SmoothCurves]
"""Fits the curves in plan. The flag says whether the caller's cache of detours is valid for these obstacles."""


@dataclass(frozen=True, eq=False)
class OnGround:
    ground: Ground
    points: Floats
    """(3, n) the input points."""
    directions: Floats
    """(2 or 3, 2, curves) the start and end directions. A direction in 2D leaves the slope free."""
    limits: Limits
    in_plan: InPlan

    def curves(self, obstacles: Obstacles | None) -> SmoothCurves:
        if obstacles is None:
            return self._near_the_ground(None, True)
        best = self._judged(obstacles, MARGINS[0])
        for margin in MARGINS[1:]:
            # A larger margin helps only where the plan was clear and the curve came too close by leaving the ground.
            if not best[1]:
                break
            with suppress(DirmollError):
                best = min(best, self._judged(obstacles, margin), key=lambda found: len(found[0].collisions))
        return best[0]

    def _judged(self, obstacles: Obstacles, margin: float) -> tuple[SmoothCurves, bool]:
        """The curves with their collisions, and whether they are too close anywhere that their plan is not."""
        curves = self._near_the_ground(self._seen_in_plan(obstacles, margin), margin == 1)
        in_plan = curves.collided
        found = Collisions.of(curves.guide, proof_of(curves.corners, obstacles, tight=True), obstacles.clearance)
        found = replace(found, blocked=in_plan.blocked & (found.vertices | found.vertices[curves.guide.chains.next]))
        return replace(curves, collided=found), bool((found.vertices & (~in_plan.vertices | (margin > 1))).any())

    def _seen_in_plan(self, obstacles: Obstacles, margin: float) -> Obstacles:
        """The obstacles as a function in 2D, which measures from the ground plus the offset and divides by `margin`.

        Where there is no ground, it measures from a weighted mean of the heights at nearby vertices.
        """
        marks = self.points[:, :: -(-self.points.shape[1] // LANDMARKS)].copy()
        if (known := ~np.isnan(heights := self.ground.at(marks))).any():
            marks = np.vstack([marks[:2], heights])[:, known]

        def distance(rows: Floats) -> Floats:
            height = self.ground.at(rows.T)
            if (missing := np.isnan(height)).any():
                away = norm(rows[missing].T[:, None] - marks[:2, :, None])
                weight = ratio(away.min(axis=0), away, 1.0) ** 2
                height[missing] = marks[2] @ weight / weight.sum(axis=0)
            return obstacles.at(np.vstack([rows.T, height])) / margin

        return Obstacles(distance, obstacles.clearance)

    def _near_the_ground(self, obstacles: Obstacles | None, cached: bool) -> SmoothCurves:
        def depth(curves: SmoothCurves) -> float:
            return float(max(curves.cuts.max(), curves.fills.max()))

        best, radius = self._within_the_tube(obstacles, cached, PLAN_RADII[0]), self.limits.min_radius
        for scale in PLAN_RADII[1:]:
            if not (radius and self.limits.relax and depth(best) > DEEP * radius):
                break
            wider = self._within_the_tube(obstacles, cached, scale)
            if depth(wider) < WORTH_IT * depth(best) and len(wider.violations) <= len(best.violations):
                best = wider
        return best

    def _within_the_tube(self, obstacles: Obstacles | None, cached: bool, scale: float) -> SmoothCurves:
        radius, width = self.limits.min_radius, self.limits.max_deviation
        for share in TUBE_SHARES:
            limits = Limits(radius and scale * radius, width and share * width, self.limits.relax)
            curves = self._draped(self.in_plan(limits, obstacles, cached))
            if not width or curves.deviations.max() <= width:
                break
        return curves

    def _draped(self, flat: SmoothCurves) -> SmoothCurves:
        plan, radius = Plan(flat.guide), self.limits.min_radius
        survey = Survey.of(plan, self.ground, radius)
        if not survey.has_ground.any():
            raise DirmollError("there is no ground under any of the path: move it over the ground, as seen from above")
        has_ends = ~flat.guide.chains.cyclic & (plan.arc.totals > 0)
        headings, slopes = self.directions[:2] * has_ends, np.full((2, len(flat)), np.nan)
        if len(self.directions) > 2:
            slopes = ratio(self.directions[2], norm(headings), np.nan)
        profile = Profile.over(survey, self._wanted(flat, plan, survey), slopes, radius or 0.0)

        def draped(profile: Profile) -> Draped:
            step, chain = survey.step[profile.probes.chain], profile.probes.chain
            longest = np.maximum(survey.detail[chain], (radius or 0.0) / 8)
            longest = np.minimum(longest, np.maximum(ratio(NODE_TURN / 2, profile.curvature, np.inf), step / 2))
            return Draped(plan, profile, longest, headings)

        found = _eased(plan, profile, radius, draped) if radius else draped(profile)
        earthworks = measured(found.guide, self.ground, survey.step)
        width = self.limits.max_deviation
        limits = replace(self.limits, max_deviation=width and max(width - float(flat.given.shift.max()), 0.0))
        given, places = replace(flat.given, points=self.points), found.places(*flat.input_places)
        return SmoothCurves(found.guide, limits, given, places, flat.collided, earthworks)

    def _wanted(self, flat: SmoothCurves, plan: Plan, survey: Survey) -> Floats:
        """The target height at each probe. A curve with no ground under any of it follows its own vertices' heights."""
        probes, missing, wanted = survey.probes, np.isnan(survey.heights), survey.heights.copy()
        if missing.any():
            chain = plan.nodes.chain[flat.input_places[0]]
            distance = plan.arc.distance(*flat.input_places)
            order = np.lexsort((distance, chain))
            marks = plan.marks(chain[order], distance[order])
            wanted[missing] = between(marks, self.points[2, order], probes.chain[missing], probes.points[0, missing])
        return wanted


def _eased(plan: Plan, profile: Profile, radius: float, draped: Callable[[Profile], Draped]) -> Draped:
    """Drape the plan, with the height profile smoothed to meet the minimum radius.

    The profile may use the curvature that the plan's turns leave over. That share is lowered wherever the enclosure
    finds the curve in 3D still too tight.
    """
    probes = profile.probes
    turning = radius * plan.guide.corners.terms.curvature(*plan.places(probes.chain, probes.points[0]))
    turning = np.minimum(np.maximum.reduce([turning, turning[probes.next], turning[probes.previous]]), 1.0)
    share = np.maximum(np.sqrt(np.maximum(0.93 - turning**2, 0.0)), LEAST_SHARE)
    for _ in range(EASINGS):
        profile = profile.eased(share / radius)
        found = draped(profile)
        corners, tight = found.guide.corners, np.zeros(probes.size, dtype=bool)
        over = CURVATURE.exceeds(corners, 1 / radius)
        tight[probes.locate(corners.chains.chain[over], found.distances[over])] = True
        tight = probes.beside(tight, 3) & (turning < 1)
        if not tight.any():
            break
        share = np.where(tight, 0.7 * share, share)
    return found
