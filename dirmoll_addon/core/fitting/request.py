"""Chains with the corners that were asked for, before any limit or detour."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats
from ..model.chains import Chains
from ..model.corners import CLAMPED_SHARE, WIDEST_LAPS, Corners
from ..model.guide import Guide
from ..model.kernels import Kernel
from ..model.obstacles import Obstacles
from .detours import Detours
from .edges_fit import EdgesFit
from .limits import Limits
from .limits.free_space import FreeSpace
from .limits.regions import Constraint, Region
from .limits.tube import Tube
from .solve_limits import Fit, solve_limits
from .taut import Taut
from .taut_fit import TautFit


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

    def solved(self, limits: Limits, obstacles: Obstacles | None = None, detours: Detours | None = None) -> Guide:
        request = self._with(detours) if detours else self
        constraints: list[Constraint] = []
        if (width := limits.max_deviation) is not None:
            constraints.append(Tube(width, self._corners, detours.owner) if detours else Tube(width))
        if obstacles:
            constraints.append(FreeSpace(obstacles, request.chains))
        loose = detours.is_bend if detours else np.zeros(self.chains.size, dtype=bool)
        guide = solve_limits(request._fit(), limits, Region(tuple(constraints)), request.pinned, loose)
        return detours.handed_back(guide) if detours else guide

    def _fit(self) -> Fit:
        if self.taut:
            return TautFit(Taut(self.chains, self.size, self.gamma, self.by_reach))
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
        return replace(self, chains=chains, size=size, gamma=gamma, pinned=self.pinned[segment] & ~detours.is_bend)
