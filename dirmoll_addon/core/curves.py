"""Many smooth curves at once. Hair or a road network costs what one curve of as many vertices does."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from . import checks
from .arrays import Floats, Ints, norm
from .bounds.curvature import CURVATURE, published_bounds
from .bounds.deviation import DEVIATION
from .errors import DirmollError
from .fitting.limits import Limits
from .model.arclength import ArcLength
from .model.chains import Chains
from .model.corners import Corners
from .sampling import placement, samples
from .sampling.samples import Samples


@dataclass(frozen=True, eq=False)
class SmoothCurves:
    """What `mollify_many` returns. Every figure is computed when it is first read.

    Arrays with a value per input point run through all curves; `starts` says where each curve's points begin.
    """

    corners: Corners
    limits: Limits
    inputs: Floats
    """(d, n) the input points."""
    starts: Ints
    vertex_of_input: Ints

    def __len__(self) -> int:
        return len(self.corners.chains)

    def part(self, index: int) -> "SmoothCurves":
        """One of the curves on its own."""
        corners, chains = self.corners, self.corners.chains
        vertices, inputs = (slice(*starts[index : index + 2]) for starts in (chains.starts, self.starts))
        ends = np.array([0, vertices.stop - vertices.start])
        alone = Chains(chains.points[:, vertices], ends, chains.cyclic[[index]], chains.uniform)
        return SmoothCurves(
            Corners(alone, corners.reach[vertices], corners.gamma[vertices], corners.kernel),
            self.limits,
            self.inputs[:, inputs],
            np.array([0, inputs.stop - inputs.start]),
            self.vertex_of_input[inputs] - vertices.start,
        )

    def placed(self, rotation: Floats, offset: Floats) -> "SmoothCurves":
        """The same curves, turned and then moved."""
        chains = replace(self.corners.chains, points=rotation @ self.corners.chains.points + offset[:, None])
        return replace(
            self, corners=replace(self.corners, chains=chains), inputs=rotation @ self.inputs + offset[:, None]
        )

    @cached_property
    def knots(self) -> Floats:
        return self.corners.chains.knots[self.vertex_of_input]

    @cached_property
    def first_input(self) -> Ints:
        """For each vertex, the first input point that it stands for."""
        return np.unique(self.vertex_of_input, return_index=True)[1]

    @cached_property
    def arc(self) -> ArcLength:
        return ArcLength(self.corners)

    @property
    def lengths(self) -> Floats:
        return self.arc.totals

    @cached_property
    def bounds(self) -> Floats:
        """Per curve: never below its curvature."""
        return self.corners.chains.largest(CURVATURE.peaks(self.corners, limit=self.limits.curvature, each=False))

    @cached_property
    def vertex_bounds(self) -> Floats:
        """The same on the stretch of each vertex, with merged points counted once."""
        chains = self.corners.chains
        tight, bound = CURVATURE.peaks(self.corners, limit=self.limits.curvature), self.bounds[chains.chain]
        # The tightest vertex of a curve gets the curve's own figure, so that the two agree.
        return np.where(tight == chains.largest(tight)[chains.chain], bound, np.minimum(tight, bound))

    @cached_property
    def corner_bounds(self) -> Floats:
        return self.vertex_bounds[self.vertex_of_input]

    @cached_property
    def published_bounds(self) -> Floats:
        return published_bounds(self.corners)[self.vertex_of_input]

    @cached_property
    def deviations(self) -> Floats:
        """Per curve: never below its distance from its chain."""
        peaks = DEVIATION.peaks(self.corners, limit=self.limits.max_deviation, each=False)
        merging = np.maximum.reduceat(norm(self._merge_shifts), self.starts[:-1])
        return self.corners.chains.largest(peaks) + merging

    @cached_property
    def _merge_shifts(self) -> Floats:
        """From each input point to the vertex that it became."""
        return self.corners.chains.points.take(self.vertex_of_input, axis=1) - self.inputs

    @cached_property
    def vertex_errors(self) -> Floats:
        """Per curve: the farthest that it is, at a knot, from the input point."""
        corners, chains = self.corners, self.corners.chains
        moved = np.flatnonzero(corners.wide.any() | (corners.active & (corners.gamma != 1)))
        shift = np.zeros_like(chains.points)
        if len(moved):
            shift[:, moved] = corners.terms.derivatives(moved, np.zeros(len(moved)), range(1))[0]
        errors = norm(self._merge_shifts + shift.take(self.vertex_of_input, axis=1))
        return np.maximum.reduceat(errors, self.starts[:-1])

    @cached_property
    def violations(self) -> Ints:
        """The input points where the minimum radius is not proven. The maximum deviation always holds."""
        limit = self.limits.curvature
        if limit is None or self.bounds.max() <= limit:
            return np.zeros(0, dtype=np.intp)
        return np.flatnonzero(self.corner_bounds > limit)

    def sample(
        self, *, tolerance: float | None = None, step: float | None = None, per_corner: int | None = None
    ) -> Samples:
        """See `SmoothCurve.sample`."""
        tolerance, step = checks.distance("tolerance", tolerance), checks.distance("step", step)
        if sum(value is not None for value in (tolerance, step, per_corner)) > 1:
            raise DirmollError("give only one of tolerance, step and per_corner")
        if tolerance is not None:
            parts = samples.within(self.corners, tolerance)
        elif step is not None:
            parts = samples.at_places(self.corners, placement.evenly(self.arc, step))
        elif per_corner is not None:
            parts = samples.counted(self.corners, checks.whole("per_corner", per_corner, 1))
        else:
            parts = samples.adaptive(self.corners)
        return Samples(*parts, self.vertex_of_input)
