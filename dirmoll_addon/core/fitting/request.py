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
"""Finds the detours for some chains. The second argument maps each of their vertices to one of the user's."""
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
        """The extra bends: the detours round obstacles, and the leads from directed ends."""

        def ways_for(chains: Chains, vertex: Ints) -> Detours | None:
            found = router(chains, vertex) if router else None
            return found.levelled(obstacles) if found and obstacles and self.course.keeps_heights else found

        vertices = np.arange(self.chains.size)
        if self.course.headings is None:
            return ways_for(self.chains, vertices)
        # For an end on a wall, only its lead may show on which side of the wall the detour begins.
        ends = self.chains.points[:, self.course.directed(self.chains)]
        on_a_wall = obstacles and (obstacles.at(ends) < obstacles.clearance).any()
        ways = None if on_a_wall else ways_for(self.chains, vertices)
        leads = leads_for(self.chains, self.course, self._end_sizes, limits, obstacles, ways, routed=bool(router))
        if not leads:
            return ways_for(self.chains, vertices)
        # Route again from where the leads end. The detours of all other segments come from the cache.
        ways = ways_for(leads.chains, leads.owner)
        return leads.then(ways) if ways else leads

    @property
    def _end_sizes(self) -> Floats:
        """The size as a share of the shorter segment, and at least what a directed end needs for its turn."""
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
        """The corners that were asked for, as the fit on the edges uses them."""
        chains = self.chains
        widest = CLAMPED_SHARE * chains.shorter if self.clamp else WIDEST_LAPS * chains.period[chains.chain]
        reach = np.minimum(self.size, widest) if self.by_reach else self.size * chains.shorter
        return Corners(chains, reach, self.gamma, self.kernel)

    def _with(self, detours: Detours) -> "Request":
        """This request with the bends of the detours added as vertices.

        The curve need not pass through a bend, so a bend gets the largest size, and on the edges γ = 0. Under wide
        smoothing it gets the values of the vertex before it.
        """
        chains, segment = detours.chains, detours.segment
        is_round = detours.is_bend & (self.taut or ~self._corners.wide[segment])
        size = np.where(is_round, CLAMPED_SHARE * (chains.shorter if self.by_reach else 1.0), self.size[segment])
        gamma = np.where(is_round, float(self.taut), self.gamma[segment])
        pinned, course = self.pinned[segment] & ~detours.is_bend, self.course.spread(detours.vertex, chains.size)
        # An end's size has already set its lead's radius. The end gets the largest size, so that the lead turns evenly.
        is_led = course.directed(chains) & chains.beside(detours.is_bend)
        size = np.where(is_led, CLAMPED_SHARE * (chains.shorter if self.by_reach else 1.0), size)
        return replace(self, chains=chains, size=size, gamma=gamma, pinned=pinned, course=course)
