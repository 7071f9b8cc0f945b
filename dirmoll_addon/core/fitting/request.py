"""Chains with the corners that were asked for, before any limit or detour."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Ints, ratio
from ..model.chains import Chains
from ..model.corners import CLAMPED_SHARE, WIDEST_LAPS, Corners
from ..model.guide import Guide
from ..model.kernels import Kernel
from ..model.obstacles import Obstacles
from .course import Course
from .detours import Detours
from .edges_fit import EdgesFit
from .leads import leads_for
from .limits import Limits
from .limits.free_space import FreeSpace
from .limits.regions import Constraint, Region
from .limits.tube import Tube
from .solve_limits import Fit, solve_limits
from .taut import Taut
from .taut_fit import TautFit

Router = Callable[[Chains, Ints], Detours | None]
"""Finds the detours for some chains. It is told which of the user's vertices each of theirs belongs to."""
LEAST_END = 0.1
"""The least ε of a directed end, which cannot be sharp."""


@dataclass(frozen=True, eq=False)
class Request:
    chains: Chains
    size: Floats
    """(n,) ε, or with `by_reach` a distance."""
    gamma: Floats
    pinned: Flags
    """The vertices that stay sharp."""
    kernel: Kernel
    taut: bool
    by_reach: bool
    clamp: bool
    course: Course

    def solved(self, limits: Limits, obstacles: Obstacles | None = None, router: Router | None = None) -> Guide:
        detours = self._bends(limits, obstacles, router)
        request = self._with(detours) if detours else self
        constraints: list[Constraint] = []
        if (width := limits.max_deviation) is not None:
            constraints.append(Tube(width, self._corners, detours.owner) if detours else Tube(width))
        if obstacles:
            constraints.append(FreeSpace(obstacles, request.chains))
        loose = detours.is_bend if detours else np.zeros(self.chains.size, dtype=bool)
        guide = solve_limits(request._fit(), limits, Region(tuple(constraints)), request.pinned, loose, request.course)
        return detours.handed_back(guide) if detours else guide

    def _bends(self, limits: Limits, obstacles: Obstacles | None, router: Router | None) -> Detours | None:
        """Those that go round obstacles, and those that lead from the directed ends."""

        def ways_for(chains: Chains, vertex: Ints) -> Detours | None:
            found = router(chains, vertex) if router else None
            return found.levelled(obstacles) if found and obstacles and self.course.keeps_heights else found

        vertices = np.arange(self.chains.size)
        if self.course.headings is None:
            return ways_for(self.chains, vertices)
        # From an end on a wall, it may take the lead to tell on which side the way begins.
        ends = self.chains.points[:, self.course.directed(self.chains)]
        on_a_wall = obstacles and (obstacles.at(ends) < obstacles.clearance).any()
        ways = None if on_a_wall else ways_for(self.chains, vertices)
        leads = leads_for(self.chains, self.course, self._end_sizes, limits, obstacles, ways, routed=bool(router))
        if not leads:
            return ways_for(self.chains, vertices)
        # The ways now begin where the leads end. Those of all other segments come from the cache.
        ways = ways_for(leads.chains, leads.owner)
        return leads.then(ways) if ways else leads

    @property
    def _end_sizes(self) -> Floats:
        """The size as a share of the shorter segment, and no less than an end needs to turn in."""
        return np.clip(ratio(self.size, self.chains.shorter) if self.by_reach else self.size, LEAST_END, CLAMPED_SHARE)

    def _fit(self) -> Fit:
        if self.taut:
            size = self.size
            if self.course.headings is not None:
                least = LEAST_END * (self.chains.shorter if self.by_reach else 1.0)
                size = np.where(self.course.directed(self.chains), np.maximum(size, least), size)
            return TautFit(Taut(self.chains, size, self.gamma, self.by_reach, self.course))
        return EdgesFit(self._corners)

    @cached_property
    def _corners(self) -> Corners:
        """On the edges."""
        chains = self.chains
        widest = CLAMPED_SHARE * chains.shorter if self.clamp else WIDEST_LAPS * chains.period[chains.chain]
        reach = np.minimum(self.size, widest) if self.by_reach else self.size * chains.shorter
        return Corners(chains, reach, self.gamma, self.kernel)

    def _with(self, detours: Detours) -> "Request":
        """A bend is no waypoint, so it is as round as can be, and on the edges does not swing out to be hit.

        Under wide smoothing it is smoothed like the vertex before it.
        """
        chains, segment = detours.chains, detours.segment
        is_round = detours.is_bend & (self.taut or ~self._corners.wide[segment])
        size = np.where(is_round, CLAMPED_SHARE * (chains.shorter if self.by_reach else 1.0), self.size[segment])
        gamma = np.where(is_round, float(self.taut), self.gamma[segment])
        pinned, course = self.pinned[segment] & ~detours.is_bend, self.course.spread(detours.vertex, chains.size)
        # An end's size has gone into its lead, which is to be one even turn.
        is_led = course.directed(chains) & chains.beside(detours.is_bend)
        size = np.where(is_led, CLAMPED_SHARE * (chains.shorter if self.by_reach else 1.0), size)
        return replace(self, chains=chains, size=size, gamma=gamma, pinned=pinned, course=course)
