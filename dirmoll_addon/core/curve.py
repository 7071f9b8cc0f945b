"""One smooth curve, as users of the library see it."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Flags, Floats, Ints
from .beziers.control_points import Beziers
from .bounds.collisions import Collisions
from .bounds.curvature import CURVATURE
from .curves import SmoothCurves
from .errors import DirmollError
from .fitting.limits import Limits
from .model.cells import Cells
from .model.chains import Places
from .model.channels import Channel
from .model.kernels import KERNELS
from .sampling.samples import Samples


class SmoothCurve:
    """A mollified chain of n points in d dimensions. `mollify` makes one; figures are computed when first read."""

    def __init__(self, curves: SmoothCurves) -> None:
        self._curves = curves
        self._corners = curves.corners
        self._chains = curves.corners.chains

    def __repr__(self) -> str:
        return f"<SmoothCurve: {len(self.knots)} points in {self.dimension}D, {'cyclic' if self.cyclic else 'open'}>"

    def __call__(self, t: ArrayLike, nu: int = 0) -> Floats:
        """The position at t, or derivative `nu` from 1 to 3, with the shape t.shape + (d,).

        Outside its domain a cyclic curve wraps, and an open one runs on along its end tangents.
        """
        order = checks.whole("nu", nu, 0)
        if order > 3:
            raise DirmollError(f"nu must be 0, 1, 2 or 3, not {nu}")
        t = checks.finite("t", t)
        (segment, offset), beyond = self._places(t)
        if order == 0:
            found = self._curves.guide.positions(segment, offset)
            if beyond.any():
                found += beyond * self._corners.terms.derivatives(segment, offset, range(1, 2))[0]
        else:
            found = self._corners.terms.derivatives(segment, offset, range(order, order + 1))[0]
        if order > 1:
            found[:, beyond != 0] = 0.0
        return np.ascontiguousarray(found.T).reshape(*t.shape, len(found))

    def curvature(self, t: ArrayLike) -> Floats:
        """The exact curvature, with the shape of t. It is infinite at a sharp corner and at a reversal."""
        t = checks.finite("t", t)
        (segment, offset), beyond = self._places(t)
        found = self._corners.terms.curvature(segment, offset)
        found[self._corners.sharp[segment] & (offset == 0)] = np.inf
        return np.where(beyond == 0, found, 0.0).reshape(t.shape)[()]

    def distance(self, t: ArrayLike) -> Floats:
        """The length of the curve from its start to t, which is wrapped or clipped into the domain."""
        t = checks.finite("t", t)
        at_end = t == self.domain[1]
        return np.where(at_end, self.length, self._curves.arc.distance(*self._places(t)[0]).reshape(t.shape))[()]

    def parameter(self, distance: ArrayLike) -> Floats:
        """The t at a distance along the curve, which is clipped to its length. The inverse of `distance`."""
        distance = checks.finite("distance", distance)
        arc, flat = self._curves.arc, np.clip(distance.ravel(), 0.0, self.length)
        segment = np.searchsorted(arc.at_vertices, flat, side="right") - 1
        t = self._chains.knots[segment] + arc.offset(segment, flat - arc.at_vertices[segment])
        return t.reshape(distance.shape)[()]

    def stretch(self, t: ArrayLike) -> Ints:
        """The input point whose stretch (its part of the curve) contains t, as an index into `corner_bounds`."""
        t = checks.finite("t", t)
        return self._curves.first_input[self._curves.vertex_at(*self._places(t)[0])].reshape(t.shape)[()]

    def sample(
        self, *, tolerance: float | None = None, step: float | None = None, per_corner: int | None = None
    ) -> Samples:
        """Points along the curve, with every vertex among them.

        By default a step turns by about 3°. Give at most one of these instead:

        tolerance: the farthest that the curve may be from the polyline through the samples.
        step: the largest distance between samples, which are evenly spaced from each vertex to the next.
        per_corner: this many samples in every corner, and none on the straights.
        """
        return self._curves.sample(tolerance=tolerance, step=step, per_corner=per_corner)

    def beziers(self, tolerance: float | None = None) -> Beziers:
        """Cubic Béziers within `tolerance` of the curve, with every vertex among their control points.

        Their curvature is proven to be at most 5% above `bound`, and to keep a minimum radius that the curve keeps.
        Their distance from the curve is measured, not proven.

        The default tolerance is 0.02% of the chain's size, clamped to between 0.1% and 1% of its median segment. Among
        obstacles the tolerance is at most half of what the curve has to spare beyond the clearance.
        """
        return self._curves.beziers(tolerance)

    def interpolate(self, values: ArrayLike, t: ArrayLike, *, angle: bool = False) -> Floats:
        """Interpolate one value per input point at t: exact at the knots, smooth between, and never overshooting.

        If `angle`, the values are radians and take the short way round across the seam of a cyclic curve.
        """
        t = checks.finite("t", t)
        given = checks.per_point("values", values, self._curves.starts, low=-checks.LARGEST_NUMBER)
        channel = Channel.of(self._curves.stations, np.broadcast_to(given, self.knots.shape), angle=angle)
        return channel(*self._places(t)[0]).reshape(t.shape)[()]

    def curvature_ceilings(self, count: int) -> tuple[Floats, Floats]:
        """Parameters that cut the curve into at least `count` cells, and a bound on the curvature in each."""
        chains = self._chains
        samples = self.sample().subdivided(np.maximum(count * chains.span / chains.period[0], 8))
        t = np.append(samples.t, self.domain[1]) if self.cyclic else samples.t
        segment, offset = samples.places[0][: len(t) - 1], samples.places[1][: len(t) - 1]
        radius = np.diff(t) / 2
        # The nodes in whose stretches each cell starts and ends. The larger of their two bounds also holds on the cell.
        owners = [self._corners.owner(segment, end) for end in (offset, offset + 2 * radius)]
        _, ceilings = CURVATURE.on_cells(self._corners, Cells(segment, owners[0], offset + radius, radius))
        ceilings = np.minimum(ceilings, np.maximum(*self._curves.node_bounds[owners]))
        unbounded = np.isinf(np.append(samples.curvature, samples.curvature[0])[: len(t)])
        return t, np.where(unbounded[1:] | unbounded[:-1], np.inf, ceilings)

    def conventional(self) -> "SmoothCurve":
        """The curve with the same corner sizes and γ = 0. It has the same parameter, and only ever turns inward."""
        guide = self._curves.guide
        own, corners = (
            replace(each, gamma=np.zeros(each.chains.size), kernel=KERNELS["bump"])
            for each in (guide.own, guide.corners)
        )
        guide = replace(guide, own=own, corners=own if guide.is_chain else corners)
        return SmoothCurve(replace(self._curves, guide=guide, limits=Limits(), collided=Collisions.none(guide)))

    @property
    def cyclic(self) -> bool:
        return bool(self._chains.cyclic[0])

    @property
    def dimension(self) -> int:
        return len(self._chains.points)

    @property
    def knots(self) -> Floats:
        """(n,) the parameter of every input point. Merged points share one."""
        return self._curves.knots

    @property
    def domain(self) -> tuple[float, float]:
        return 0.0, float(self._chains.period[0])

    @property
    def reach(self) -> Floats:
        """(n,) each corner's half-width in the parameter, after clamping and limits. 0 where there is no corner."""
        return self._curves.at_inputs(self._curves.guide.own.width)

    @property
    def turns(self) -> Floats:
        """(n,) the angle by which the chain turns at each input point."""
        return self._curves.at_inputs(self._curves.guide.chains.turn)

    @property
    def gamma(self) -> Floats:
        """(n,) each corner's γ, after `relax`."""
        return self._curves.guide.own.gamma[self._curves.vertex_of_input]

    @property
    def length(self) -> float:
        return float(self._curves.lengths[0])

    @property
    def bound(self) -> float:
        """A proven upper bound on the curvature, within 2% of its peak."""
        return float(self._curves.bounds[0])

    @property
    def corner_bounds(self) -> Floats:
        """(n,) the curvature bound on each input point's stretch. Infinite at a sharp corner and at a reversal."""
        return self._curves.corner_bounds

    @property
    def published_bounds(self) -> Floats:
        """(n,) the paper's curvature bounds: 0 at a straight vertex, and NaN where they do not apply."""
        return self._curves.published_bounds

    @property
    def deviation(self) -> float:
        """A proven upper bound on the curve's distance from the chain."""
        return float(self._curves.deviations[0])

    @property
    def vertex_error(self) -> float:
        """The farthest that `curve(knots)` is from its input point."""
        return float(self._curves.vertex_errors[0])

    @property
    def violations(self) -> Ints:
        """The input points where a limit is not met. If there are none, the limits are proven to hold everywhere."""
        return self._curves.violations

    @property
    def clearance(self) -> float:
        """A proven lower bound on the distance from the obstacles, within 5% of it up to three clearances."""
        return float(self._curves.clearances[0])

    @property
    def collisions(self) -> Ints:
        """The input points whose stretch is too close to an obstacle. If there are none, the curve is proven clear."""
        return self._curves.collisions

    @property
    def blocked(self) -> Ints:
        """The input points whose segment to the next is blocked.

        With `detour`, these are the segments whose detour would have exceeded `max_deviation`.
        """
        return self._curves.blocked

    @property
    def detours(self) -> Ints:
        """The input points whose segment to the next was replaced by a detour."""
        return self._curves.detours

    @property
    def cut(self) -> float:
        """The farthest that the curve lies below the ground plus the offset. It is measured, not proven."""
        return float(self._curves.cuts[0])

    @property
    def fill(self) -> float:
        """The farthest that the curve lies above the ground plus the offset. Without a ground, this and `cut` are 0."""
        return float(self._curves.fills[0])

    @property
    def bridged(self) -> Ints:
        """The input points whose stretch is at least partly over a place with no ground."""
        return self._curves.bridged

    def too_close(self, t: ArrayLike) -> Flags:
        """Whether the clearance is not proven at t, which is wrapped or clipped into the domain."""
        t = checks.finite("t", t)
        return self._curves.too_close(*self._places(t)[0]).reshape(t.shape)[()]

    def _places(self, t: Floats) -> tuple[Places, Floats]:
        """The segment and offset of each t, and how far it lies outside the domain of an open curve."""
        flat, end = t.ravel(), self.domain[1]
        inside = flat % end if self.cyclic else np.clip(flat, 0.0, end)
        segment = self._chains.locate(0, inside)
        beyond = np.zeros_like(flat) if self.cyclic else flat - inside
        return (segment, inside - self._chains.knots[segment]), beyond
