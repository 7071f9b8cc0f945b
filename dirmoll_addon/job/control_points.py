"""Bézier control points, adapted to how Blender draws them.

Blender interpolates radius and tilt linearly, and draws every segment with the same number of steps.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Flags, Floats, Ints, norm, ratio, starts_of, unit, unroll
from ..core.curves import SmoothCurves
from ..core.model.chains import Chains, Places
from ..core.model.channels import Channel
from ..core.sampling.samples import Samples

TURN_A_STEP, PROBES = np.radians(5.0), 12
LEAST_RESOLUTION, FINE_RESOLUTION, MOST_RESOLUTION = 12, 64, 256
"""Only a clearance raises the resolution above `FINE_RESOLUTION`, so that one tight turn cannot make a curve heavy."""
TILT_ERROR, RADIUS_ERROR = np.radians(2.0), 0.02
"""How far tilt and radius may differ from the dense curve's. `RADIUS_ERROR` is a share of the largest radius."""
MOST_PARTS = 16


@dataclass(frozen=True, eq=False)
class ControlPoints:
    """The fields of `Beziers`, and the chains that their parameter `t` refers to."""

    points: Floats
    left: Floats
    right: Floats
    sharp: Flags
    t: Floats
    vertex_index: Ints
    starts: Ints
    chains: Chains

    @classmethod
    def of(cls, curves: SmoothCurves, tolerance: float | None) -> "ControlPoints":
        found = curves.beziers(tolerance)
        fields = found.points, found.left, found.right, found.sharp, found.t, found.vertex_index, found.starts
        return cls(*fields, curves.corners.chains)

    @cached_property
    def places(self) -> Places:
        return self.chains.places(self._spline, self.t)

    def following(self, samples: Samples, channels: dict[str, Channel]) -> "ControlPoints":
        """The same shape, with more points where radius or tilt would stray from their values on the samples."""
        keys = self.chains.key(unroll(np.diff(samples.starts))[0], samples.t)
        segment = np.searchsorted(self.chains.key(self._spline, self.t), keys, side="right") - 1
        share, errors = ratio(samples.t - self.t[segment], self._span[segment]), np.zeros(len(self.t))
        for name, channel in channels.items():
            own, allowed = channel(*self.places), TILT_ERROR if name == "tilt" else RADIUS_ERROR * channel.values.max()
            rise = own[self._next] - own
            if name == "tilt":
                rise[self.starts[1:] - 1] = (rise[self.starts[1:] - 1] + np.pi) % (2 * np.pi) - np.pi
            error = np.abs(channel(*samples.places) - own[segment] - share * rise[segment])
            np.maximum.at(errors, segment, ratio(error, np.full(len(error), allowed)))
        # The error of linear interpolation is proportional to the square of the segment's length.
        parts = np.clip(np.ceil(np.sqrt(errors)), 1, MOST_PARTS).astype(np.intp)
        return self._split(np.where(self._span > 0, parts, 1)) if parts.max() > 1 else self

    def resolution(self, sagitta: float) -> int:
        """The number of steps per segment that looks smooth, and stays within `sagitta` of the exact curve."""
        legs = np.diff(self._cubics, axis=0).transpose(2, 0, 1)
        s = np.linspace(0.0, 1.0, PROBES + 1)[:, None]
        headings = unit(np.hstack([(1 - s) ** 2, 2 * s * (1 - s), s * s]) @ legs)
        turns = norm(np.diff(headings, axis=1)).max(axis=0)
        for_the_eye = min(PROBES * turns.max() / TURN_A_STEP, FINE_RESOLUTION)
        # Ignore straight segments: they are drawn exactly, however their handles are spaced.
        bend = norm(np.diff(legs[..., turns > 1e-6], axis=1)).max(initial=0.0)
        return int(
            np.clip(np.ceil(max(for_the_eye, np.sqrt(0.75 * bend / sagitta))), LEAST_RESOLUTION, MOST_RESOLUTION)
        )

    @cached_property
    def _spline(self) -> Ints:
        return unroll(np.diff(self.starts))[0]

    @cached_property
    def _next(self) -> Ints:
        """The index of each point's successor. The last point of an open spline is its own successor."""
        following, last = np.arange(1, len(self.t) + 1), self.starts[1:] - 1
        following[last] = np.where(self.chains.cyclic, self.starts[:-1], last)
        return following

    @cached_property
    def _span(self) -> Floats:
        span, last = self.t[self._next] - self.t, self.starts[1:] - 1
        span[last] += self.chains.period * self.chains.cyclic
        return span

    @cached_property
    def _cubics(self) -> Floats:
        """(4, m, d) the four control points of the segment that leaves each point."""
        cubics = np.stack([self.points, self.right, self.left[self._next], self.points[self._next]])
        return np.where((self._next == np.arange(len(self.t)))[:, None], self.points, cubics)

    def _split(self, parts: Ints) -> "ControlPoints":
        segment, rank = unroll(parts)
        s, (a, b, c, d), step = (rank / parts[segment])[:, None], self._cubics[:, segment], 1 / parts[segment, None]
        points = a + s * (3 * (1 - s) * ((1 - s) * (b - a) + s * (c - a)) + s * s * (d - a))
        handles = step * ((1 - s) ** 2 * (b - a) + 2 * s * (1 - s) * (c - b) + s * s * (d - c))
        left, right, old = points - handles, points + handles, starts_of(parts)
        parts_before = np.ones(len(parts))
        np.maximum.at(parts_before, self._next, parts)
        left[old[:-1]] = self.points + (self.left - self.points) / parts_before[:, None]
        right[old[:-1]] = self.points + (self.right - self.points) / parts[:, None]
        sharp, t = self.sharp[segment] & (rank == 0), self.t[segment] + s[:, 0] * self._span[segment]
        return ControlPoints(points, left, right, sharp, t, old[self.vertex_index], old[self.starts], self.chains)
