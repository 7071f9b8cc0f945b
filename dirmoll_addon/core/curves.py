"""Many smooth curves at once. They cost about as much as one curve with the same total number of vertices."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from . import checks
from .arrays import Flags, Floats, Ints, norm
from .beziers import allowances
from .beziers.control_points import Beziers
from .bounds.collisions import Collisions
from .bounds.curvature import CURVATURE, published_bounds
from .bounds.deviation import deviation_of
from .errors import DirmollError
from .fitting.limits import Limits
from .model.arclength import ArcLength
from .model.chains import Places
from .model.channels import Stations
from .model.corners import Corners
from .model.ground import Earthworks
from .model.guide import Guide
from .model.inputs import Inputs
from .sampling import counting, samples
from .sampling.samples import Samples


@dataclass(frozen=True, eq=False)
class SmoothCurves:
    """What `mollify_many` returns. Every figure is computed when it is first read.

    Arrays with a value per input point run through all curves; `starts` says where each curve's points begin.
    """

    guide: Guide
    limits: Limits
    given: Inputs
    input_places: Places
    """Where on the guide the knot of each input point lies."""
    collided: Collisions
    earthworks: Earthworks | None = None
    """The cut and fill, if there is a ground. Distances from the input points are then measured in plan."""

    def __len__(self) -> int:
        return len(self.guide.chains)

    @property
    def corners(self) -> Corners:
        """The guide's corners, which are what is mollified. The user's own vertices are in `guide.chains`."""
        return self.guide.corners

    @property
    def inputs(self) -> Floats:
        """(d, n) the input points."""
        return self.given.points

    @property
    def starts(self) -> Ints:
        return self.given.starts

    @property
    def vertex_of_input(self) -> Ints:
        return self.given.vertex

    @property
    def first_input(self) -> Ints:
        """For each vertex, the first input point that was merged into it."""
        return self.given.first

    def part(self, index: int) -> "SmoothCurves":
        """One of the curves on its own."""
        rows, (segment, offset) = slice(*self.starts[index : index + 2]), self.input_places
        return SmoothCurves(
            self.guide.part(index),
            self.limits,
            self.given.part(index, self.guide.chains.starts[index]),
            (segment[rows] - self.corners.chains.starts[index], offset[rows]),
            self.collided.part(self.guide, index),
            self.earthworks and self.earthworks.part(self.guide.chains, index),
        )

    def placed(self, rotation: Floats, offset: Floats) -> "SmoothCurves":
        """The same curves, rotated and then translated."""
        given = replace(self.given, points=rotation @ self.inputs + offset[:, None])
        earthworks = self.earthworks and self.earthworks.turned(rotation)
        return replace(self, guide=self.guide.placed(rotation, offset), given=given, earthworks=earthworks)

    @cached_property
    def knots(self) -> Floats:
        segment, offset = self.input_places
        return self.corners.chains.knots[segment] + offset

    @cached_property
    def stations(self) -> Stations:
        """Where values that are given for each input point lie along the curves."""
        if self.guide.is_chain and not self.given.dropped.any():
            return Stations(self.corners.chains, self.corners.chains, self.first_input)
        return Stations.at(self.corners.chains, self.input_places, self.given.dropped)

    def vertex_at(self, segment: Ints, offset: Floats) -> Ints:
        """The vertex whose stretch holds each place."""
        return self.guide.owner[self.corners.owner(segment, offset)]

    def at_inputs(self, values: Floats) -> Floats:
        """Map per-vertex values to the input points. A dropped point has no corner, and gets 0."""
        return np.where(self.given.dropped, 0.0, values[self.vertex_of_input])

    @cached_property
    def arc(self) -> ArcLength:
        return ArcLength(self.corners)

    @property
    def lengths(self) -> Floats:
        return self.arc.totals

    @cached_property
    def bounds(self) -> Floats:
        """Per curve: an upper bound on its curvature."""
        return self.corners.chains.largest(CURVATURE.peaks(self.corners, limit=self.limits.curvature, each=False))

    @cached_property
    def node_bounds(self) -> Floats:
        """An upper bound on the curvature in the stretch of each of the guide's nodes."""
        chains = self.corners.chains
        tight, bound = CURVATURE.peaks(self.corners, limit=self.limits.curvature), self.bounds[chains.chain]
        # The node with a curve's largest bound gets the value from `bounds`, so that the two agree.
        return np.where(tight == chains.largest(tight)[chains.chain], bound, np.minimum(tight, bound))

    @cached_property
    def vertex_bounds(self) -> Floats:
        """An upper bound on the curvature in the stretch of each vertex. Merged points are one vertex."""
        return self.guide.largest(self.node_bounds)

    @cached_property
    def corner_bounds(self) -> Floats:
        """An upper bound on the curvature in each input point's stretch. For a dropped point, only at its knot."""
        bounds, dropped = self.vertex_bounds[self.vertex_of_input], self.given.dropped
        if dropped.any():
            segment, offset = self.input_places
            at_knots = self.corners.terms.curvature(segment[dropped], offset[dropped])
            bounds[dropped] = np.minimum(at_knots * (1 + 1e-8), bounds[dropped])
        return bounds

    @cached_property
    def published_bounds(self) -> Floats:
        bounds = published_bounds(self.guide.own)
        bounds[self.corners.is_guided[self.guide.node] & self.corners.active[self.guide.node]] = np.nan
        if (detoured := self.guide.detoured) is not None:
            bounds[detoured | detoured[self.guide.chains.previous]] = np.nan
        return self.at_inputs(bounds)

    @cached_property
    def deviations(self) -> Floats:
        """Per curve: an upper bound on its distance from its chain."""
        guide = self.earthworks.plan_of(self.guide) if self.earthworks else self.guide
        peaks = deviation_of(guide).peaks(guide.corners, limit=self.limits.max_deviation, each=False)
        return self.corners.chains.largest(peaks) + np.maximum.reduceat(self.given.shift, self.starts[:-1])

    @cached_property
    def misses(self) -> Floats:
        """How far the curve is from each input point, at its knot."""
        corners, (segment, offset) = self.corners, self.input_places
        # The curve is evaluated only for the points whose node it may miss. It passes through the other nodes.
        moved = (corners.wide.any() | (corners.active & (corners.gamma != 1)))[segment]
        rows = np.flatnonzero(moved | (offset > 0))
        found = corners.chains.points.take(segment, axis=1)
        if len(rows):
            found[:, rows] = self.guide.positions(segment[rows], offset[rows])
        found -= self.inputs
        return norm(self.earthworks.in_plan(found) if self.earthworks else found)

    @cached_property
    def vertex_errors(self) -> Floats:
        """Per curve: the largest of `misses`."""
        return np.maximum.reduceat(self.misses, self.starts[:-1])

    @cached_property
    def violations(self) -> Ints:
        """The input points where the minimum radius is not proven. The maximum deviation always holds."""
        limit = self.limits.curvature
        if limit is None or self.bounds.max() <= limit:
            return np.zeros(0, dtype=np.intp)
        return np.flatnonzero(self.corner_bounds > limit)

    @property
    def clearances(self) -> Floats:
        """Per curve: a lower bound on its distance from the obstacles. Infinite if there are no obstacles."""
        return self.collided.least

    @cached_property
    def collisions(self) -> Ints:
        """The input points on whose stretch the clearance is not proven. For a dropped point, only its knot counts."""
        hit = self.collided.vertices[self.vertex_of_input]
        return np.flatnonzero(np.where(self.given.dropped, self.too_close(*self.input_places), hit))

    @cached_property
    def collision_lines(self) -> Floats:
        """(k, 2, d) the end points of short pieces that cover every part of the curves that is too close."""
        segment, offset = np.repeat(self.collided.segment, 2), self.collided.offset.T.ravel()
        ends = self.guide.positions(segment, offset).T if len(segment) else np.zeros(0)
        return ends.reshape(-1, 2, len(self.inputs))

    def too_close(self, segment: Ints, offset: Floats) -> Flags:
        """Whether the clearance is not proven at each place. `Samples.places` gives such places."""
        return self.collided.cover(segment, offset)

    @property
    def blocked(self) -> Ints:
        """The input points whose segment to the next is blocked, and has no detour."""
        return self.first_input[self.collided.blocked] if self.collided.blocked.any() else np.zeros(0, dtype=np.intp)

    @property
    def detours(self) -> Ints:
        """The input points whose segment to the next was replaced by a detour."""
        return np.zeros(0, dtype=np.intp) if self.guide.detoured is None else self.first_input[self.guide.detoured]

    @property
    def cuts(self) -> Floats:
        """Per curve: the farthest that it was measured to lie below the ground plus the offset. 0 without a ground."""
        return self.earthworks.cuts if self.earthworks else np.zeros(len(self))

    @property
    def fills(self) -> Floats:
        """Per curve: the farthest that it was measured to lie above the ground plus the offset. 0 without a ground."""
        return self.earthworks.fills if self.earthworks else np.zeros(len(self))

    @property
    def bridged(self) -> Ints:
        """The input points whose stretch is at least partly over a place with no ground. Dropped points never count."""
        if self.earthworks is None:
            return np.zeros(0, dtype=np.intp)
        return np.flatnonzero(self.earthworks.bridged[self.vertex_of_input] & ~self.given.dropped)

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
            parts = samples.at_places(self.corners, counting.evenly(self.arc, self.guide.anchors, step))
        elif per_corner is not None:
            parts = samples.counted(self.guide, checks.whole("per_corner", per_corner, 1))
        else:
            parts = samples.adaptive(self.corners)
        return Samples.of(parts, self.guide, self.input_places)

    def beziers(self, tolerance: float | None = None) -> Beziers:
        """See `SmoothCurve.beziers`."""
        distances = allowances.distances(self.guide.chains, checks.distance("tolerance", tolerance), self.collided)
        curvatures = allowances.curvatures(self.guide, self.bounds, lambda: self.node_bounds, self.limits.curvature)
        return Beziers.of(self.guide, self.input_places, distances, curvatures)
