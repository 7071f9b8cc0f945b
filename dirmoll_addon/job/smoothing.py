"""Smoothing and sampling polylines, with the figures, warnings and colour ratios that describe the result."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core import checks, progress
from ..core.arrays import Flags, Floats, largest_finite, ratio
from ..core.bounds.curvature import CUSP
from ..core.curves import SmoothCurves
from ..core.errors import DirmollError, listed
from ..core.model.channels import Channel
from ..core.sampling.samples import Samples
from .control_points import ControlPoints
from .polylines import HANDLES, SHARP, Polylines
from .rounding import UP, rounded
from .settings import OUTPUTS, REFERENCES, Settings
from .shaping import curves_of
from .surroundings import OPEN_SPACE, Surroundings

LEFT = "To keep the minimum radius, the curve misses vertices: farthest at {place}, by {distance}"
TWIST_A_STEP = np.radians(5.0)
STEPS_ON_A_CHANGING_STRAIGHT = 12
LEAST_SPARE, USUAL_SPARE = 0.001, 0.01
"""Shares of the clearance. A curve that had to avoid an obstacle has a margin of more than `USUAL_SPARE`."""
RESOLVED_STEP = 16 * float(np.finfo(np.float32).eps)
"""The least distance between samples, as a share of their coordinates. Closer samples would give a noisy direction."""


@dataclass(frozen=True, eq=False)
class Smoothed:
    polylines: Polylines
    settings: Settings
    curves: SmoothCurves
    samples: Samples
    channels: dict[str, Channel]

    @cached_property
    def bound(self) -> float:
        return float(self.curves.bounds.max())

    @cached_property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.curves.inputs, axis=1)))

    @cached_property
    def beziers(self) -> ControlPoints:
        found = ControlPoints.of(self.curves, self.settings.tolerance)
        return found.following(self.samples, self.channels) if self.channels else found

    @cached_property
    def resolution(self) -> int:
        """The number of steps in which Blender should draw each Bézier segment."""
        clearance = self.settings.clearance
        return self.beziers.resolution(spare_room(self.curves, clearance) / 2 if clearance else np.inf)

    def dense(self, matrix: Floats) -> Polylines:
        """The samples as polylines in the source's space. `matrix` is the one that `smooth` was given."""
        return self._taken_back(self.samples, matrix)

    def control_points(self, matrix: Floats) -> Polylines:
        """The Bézier control points and handles in the source's space. `matrix` is the one that `smooth` was given."""
        beziers, found = self.beziers, self._taken_back(self.beziers, matrix)
        arms = np.stack([beziers.left, beziers.right]) - beziers.points
        handles = dict(zip(HANDLES, found.points + arms @ np.linalg.pinv(matrix).T, strict=True))
        return replace(found, per_point=found.per_point | handles | {SHARP: beziers.sharp})

    def _taken_back(self, rows: Samples | ControlPoints, matrix: Floats) -> Polylines:
        source = self.polylines
        if np.array_equal(matrix, np.eye(3)):
            points = rows.points.astype(source.points.dtype)
        else:
            points = (rows.points @ np.linalg.pinv(matrix).T).astype(source.points.dtype)
            # Transforming there and back adds rounding errors, so restore the vertices that the curve hits exactly.
            hit = (rows.points[rows.vertex_index] == self.curves.inputs.T).all(axis=1)
            points[rows.vertex_index[hit]] = source.points[hit]
        per_point = {name: channel(*rows.places) for name, channel in self.channels.items()}
        if "radius" in per_point:
            np.maximum(per_point["radius"], 0.0, out=per_point["radius"])
        return Polylines(points, np.diff(rows.starts), source.cyclic, per_point, source.per_spline)

    @cached_property
    def reference(self) -> tuple[str, float]:
        """The kind of reference for the colours, and its largest value. An unavailable kind falls back to "bound"."""
        kind = self.settings.reference
        if kind == "limit" and self.curves.limits.curvature:
            return kind, self.curves.limits.curvature
        if kind == "published" and not np.isnan(self.curves.published_bounds).any():
            return kind, largest_finite(self.curves.published_bounds)
        value = self.bound if np.isfinite(self.bound) else largest_finite(self.curves.vertex_bounds)
        return "corner" if kind == "corner" else "bound", value

    @cached_property
    def sample_references(self) -> Floats:
        kind, value = self.reference
        if kind == "corner":
            return np.minimum(self.curves.vertex_bounds, value)[self.curves.vertex_at(*self.samples.places)]
        return np.full(len(self.samples.t), value)

    @cached_property
    def ratios(self) -> Floats:
        """Each sample's curvature divided by its reference.

        It is infinite where the curvature is. Elsewhere it exceeds 1 only if the reference is a limit that is not met.
        """
        curvature = self.samples.curvature
        found = ratio(curvature, self.sample_references)
        if self.reference[0] != "limit":
            np.minimum(found, 1.0, out=found)
        found[np.isinf(curvature)] = np.inf
        return found

    @property
    def tightest_place(self) -> str:
        curves, samples = self.curves, self.samples
        if len(curves.violations) or not np.isfinite(self.bound):
            return self.polylines.place(int(curves.corner_bounds.argmax()))
        # Use the samples, because bounding every corner is too slow just to name a vertex.
        vertex = curves.vertex_at(*samples.places_of(np.array([samples.curvature.argmax()])))
        return self.polylines.place(int(((curves.vertex_of_input == vertex) & ~curves.given.dropped).argmax()))

    def farthest_miss(self, spline: int | None = None) -> tuple[float, int] | None:
        """The largest miss that the minimum radius caused, and the index of the missed point. For one spline or all."""
        start, stop = self._range_of(spline)
        left = start + np.flatnonzero(self.curves.given.left[start:stop])
        if not len(left):
            return None
        index = int(left[self.curves.misses[left].argmax()])
        return (float(self.curves.misses[index]), index) if self.curves.misses[index] else None

    def miss_warnings(self, spline: int | None = None) -> list[str]:
        """The farthest miss in words, without a unit."""
        if (miss := self.farthest_miss(spline)) is None:
            return []
        return [LEFT.format(place=self.polylines.place(miss[1]), distance=f"{rounded(miss[0], UP, 4):g}")]

    def radius_warnings(self, spline: int | None = None) -> list[str]:
        """A warning that names the corners with too little room for `corner_radius`, if there are any."""
        (start, stop), radius = self._range_of(spline), self.settings.corner_radius
        if not radius or not (is_cramped := self.curves.corner_bounds[start:stop] * radius > 1).any():
            return []
        return [f"There is too little room for the radius {radius:g} at {self.named(is_cramped, start)}"]

    def collision_warnings(self, spline: int | None = None, most: int = 3) -> list[str]:
        """Warnings that name where the curve is too close to an obstacle, and where its way is blocked."""
        (start, stop), curves = self._range_of(spline), self.curves
        close, blocked = (np.isin(np.arange(start, stop), each) for each in (curves.collisions, curves.blocked))
        found = [f"The curve is too close to an obstacle near {self.named(close, start, most)}"] if close.any() else []
        if blocked.any():
            cause = ", and a detour would break the maximum deviation" if self.settings.detour else ""
            found.append(f"The segment after {self.named(blocked, start, most)} is blocked{cause}")
        return found

    def warnings(self, spline: int | None = None) -> list[str]:
        """Warnings about unbounded curvature, lost precision and missing ground, for one spline or for all."""
        start, stop = self._range_of(spline)
        return [
            text.format(self.named(where[start:stop], start))
            for text, where in self._faults.items()
            if where[start:stop].any()
        ]

    def _range_of(self, spline: int | None) -> tuple[int, int]:
        """The start and stop index of the points of one spline, or of all splines."""
        starts = self.curves.starts
        return (0, starts[-1]) if spline is None else (starts[spline], starts[spline + 1])

    @cached_property
    def _faults(self) -> dict[str, Flags]:
        curves, corners, faults = self.curves, self.curves.guide.own, {}
        if not np.isfinite(self.bound):
            unbounded = "at {}, so its curvature has no bound there"
            # The taut fit itself gives a reversal a size of 0, so report that as doubling back and not as left sharp.
            sharp = corners.sharp & ((corners.chains.turn < np.pi - 2 * CUSP) | (self.settings.fit != "taut"))
            faults[f"The curve doubles back {unbounded}"] = np.isinf(curves.vertex_bounds) & ~sharp
            faults[f"The curve is left sharp {unbounded}"] = np.isinf(curves.vertex_bounds) & sharp
        if self.polylines.points.dtype == np.float32:
            chains = corners.chains
            reach = corners.reach * ratio(chains.edge_length, chains.span)
            coarse = corners.active & (RESOLVED_STEP * np.abs(chains.points).max(axis=0) > reach / 2)
            too_small = "it is too small for its distance from the origin"
            faults["Single precision cannot hold the corner at {}: " + too_small] = coarse
        found = {text: where[curves.vertex_of_input] & ~curves.given.dropped for text, where in faults.items()}
        if len(curves.bridged):
            found["There is no ground under some of the curve near {}, so it bridges the gap"] = np.isin(
                np.arange(len(curves.knots)), curves.bridged
            )
        return found

    def named(self, where: Flags, start: int = 0, most: int = 3) -> str:
        found = start + np.flatnonzero(where)
        return listed([self.polylines.place(index) for index in found[:most]], len(found))


@dataclass(frozen=True, eq=False)
class Placed:
    """A named job, and where it stands in the world."""

    name: str
    smoothed: Smoothed
    rotation: Floats | None = None
    offset: Floats | None = None

    @cached_property
    def path_names(self) -> list[str]:
        """Each spline's name, or the job's name if the spline has none."""
        names = self.smoothed.polylines.names
        return [self.name] * len(self.smoothed.curves) if names is None else [name or self.name for name in names]

    def world(self, points: Floats) -> Floats:
        return points if self.rotation is None or self.offset is None else points @ self.rotation.T + self.offset


def smooth(
    polylines: Polylines,
    settings: Settings,
    matrix: Floats | None = None,
    surroundings: Surroundings = OPEN_SPACE,
    *,
    thin: bool = False,
) -> Smoothed:
    """Smooth and sample the polylines, after transforming their points by `matrix`.

    `thin` drops samples that are too close together for a single-precision result.
    """
    checks.choice("reference", settings.reference, REFERENCES)
    checks.choice("output", settings.output, OUTPUTS)
    if settings.output == "bezier" and (settings.step or settings.per_corner):
        raise DirmollError("step and per_corner are for dense output. Béziers take a tolerance")
    checks.distance("thickness", settings.thickness)
    progress.stage("smoothing")
    curves = curves_of(polylines, settings, matrix, surroundings)
    _check_has_length(curves)
    channels = channels_of(polylines, curves)
    progress.stage("sampling")
    # With Bézier output the tolerance applies to the Béziers. The samples then only carry the colours.
    tolerance = settings.tolerance if settings.output == "poly" else None
    samples = curves.sample(tolerance=tolerance, step=settings.step, per_corner=settings.per_corner)
    if settings.step is None and settings.per_corner is None:
        if settings.clearance and _sagitta(samples) > (room := spare_room(curves, settings.clearance)):
            samples = curves.sample(tolerance=room)
        if (steps := _straight_steps(curves, channels, settings)).any():
            samples = samples.subdivided(steps)
        if thin:
            samples = samples.thinned(RESOLVED_STEP)
    progress.stage("bounding the curvature")
    return Smoothed(polylines, settings, curves, samples, channels)


def spare_room(curves: SmoothCurves, clearance: float) -> float:
    """How far samples or keys may stray from the curves, and still keep the clearance wherever the curves keep it."""
    spare = float(curves.clearances.min()) - clearance
    return max(spare, LEAST_SPARE * clearance) if spare >= 0 else USUAL_SPARE * clearance


def _sagitta(samples: Samples) -> float:
    """An estimate of how far the polyline through the samples cuts inside the curve."""
    lengths, curvature = np.linalg.norm(np.diff(samples.points, axis=0), axis=1), samples.curvature
    lengths[samples.starts[1:-1] - 1] = 0
    bent = np.minimum(curvature[:-1], curvature[1:])
    return float((np.where(np.isfinite(bent), bent, 0.0) * lengths**2).max(initial=0.0) / 4)


def channels_of(polylines: Polylines, curves: SmoothCurves) -> dict[str, Channel]:
    return {
        name: Channel.of(curves.stations, polylines.per_point[name], angle=name == "tilt")
        for name, usual in (("radius", 1.0), ("tilt", 0.0))
        if name in polylines.per_point and (polylines.per_point[name] != usual).any()
    }


def _check_has_length(curves: SmoothCurves) -> None:
    if not curves.corners.chains.period.any():
        raise DirmollError("a curve needs at least 2 different points")


def _straight_steps(curves: SmoothCurves, channels: dict[str, Channel], settings: Settings) -> Floats:
    """The number of steps that each segment's straight part needs.

    It needs steps where its tilt or radius changes, and where it ends at a point with no direction.
    """
    chains = curves.corners.chains
    steps = np.zeros(chains.size)
    if not np.isfinite(curves.bounds).all():
        unbounded = np.isinf(curves.node_bounds)
        steps[unbounded | unbounded[chains.next]] = STEPS_ON_A_CHANGING_STRAIGHT
    for name, channel in channels.items():
        twist = np.abs(channel.rise) / TWIST_A_STEP if name == "tilt" else 0.0
        change = (channel.rise != 0).astype(float)
        if settings.simplify is not None or settings.keep_curves or settings.has_fillets:
            # The points are dense, so each needs steps only for its share of the whole change.
            change = np.minimum(2 * np.abs(channel.rise) / (np.ptp(channel.values) or 1.0), 1.0)
        wanted = np.maximum(STEPS_ON_A_CHANGING_STRAIGHT * change, twist)
        steps = np.maximum(steps, curves.stations.shared_out(wanted))
    return steps


def denoising_reach(polylines: Polylines, matrix: Floats) -> float:
    """A reach that smooths out noise: ten median segments, but at most 1/8 of the longest curve, to keep its shape."""
    curves = curves_of(polylines, Settings(), matrix)
    _check_has_length(curves)
    chains = curves.corners.chains
    return float(f"{min(10 * np.median(chains.span[chains.span > 0]), chains.period.max() / 8):.3g}")
