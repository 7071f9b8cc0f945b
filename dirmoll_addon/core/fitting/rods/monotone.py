"""The heights of rods under `keep_heights`. They are set before each step, so the rods bend only in plan.

The height is a monotone cubic from station to station. The stations are a rod's ends and its vertices, each at its
own height. Lengths are in minimum radii.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Flags, Floats, Ints, ratio, running_total, starts_of
from ...model.chains import Chains
from .rod import SPACING, Rods

BEND = 0.7
"""The most curvature that the change of height may use."""
LEAST_GAP = 4 * SPACING
"""The least distance between two turning vertices, each of which needs three nodes of its own."""
OFF_THE_NODE = 1e-7
"""Keeps other marks this share of a rod away from a turning vertex's node, or they would set its height."""


@dataclass(frozen=True, eq=False)
class Monotone:
    is_vertex: Flags
    """Whether each mark is a vertex."""
    is_turning: Flags
    """The marks at a peak, at a dip or beside a level leg."""

    def applied(self, rods: Rods) -> Rods:
        nodes, rod = rods.nodes, rods.marks.rod
        index = np.arange(len(rod))
        is_end = ((index == rods.marks.first) | (np.diff(rod, append=len(nodes)) > 0)) & ~nodes.cyclic[rod]
        fixed, edges = self.is_turning | is_end, np.diff(nodes.starts) - ~nodes.cyclic
        along = np.where(is_end, index > rods.marks.first, rods.along)
        # Turning vertices lie on nodes.
        spread = np.rint(_spread(rods, along, np.flatnonzero(fixed)) * edges[rod[fixed]]) / edges[rod[fixed]]
        along[fixed], rank = spread, np.cumsum(fixed)
        # The other marks stay between the turning vertices and the ends.
        low, high = np.append(-np.inf, spread)[rank], np.append(spread, np.inf)[rank]
        has_low, has_high = np.append(-1, rod[fixed])[rank] == rod, np.append(rod[fixed], -1)[rank] == rod
        first, last = np.searchsorted(rod[fixed], rod), np.searchsorted(rod[fixed], rod, side="right") - 1
        low, high = np.where(has_low, low, spread[last] - 1), np.where(has_high, high, spread[first] + 1)
        along = np.where(fixed, along, np.clip(along, low + OFF_THE_NODE, high - OFF_THE_NODE))

        # A vertex on a slope is given up as a station if passing it would take too tight a bend.
        used = fixed | self.is_vertex
        while True:
            cubics = _Cubics.through(rods, along, np.flatnonzero(used))
            tight = cubics.too_tight
            needless = np.flatnonzero(used)[tight | tight[cubics.stations.previous]]
            if not len(needless := needless[~fixed[needless]]):
                break
            used[needless] = False
        points, share = nodes.points.copy(), (np.arange(nodes.size) - nodes.starts[nodes.chain]) / edges[nodes.chain]
        points[2] = np.where(rods.fixed, points[2], cubics.at(nodes.chain, share * nodes.period[nodes.chain]))
        return replace(rods, nodes=replace(nodes, points=points), along=np.where(is_end, rods.along, along))


def _stations(rods: Rods, along: Floats, rows: Ints) -> Chains:
    """The marks `rows` as chains, whose two coordinates are the distance along the rod and the height."""
    nodes, rod = rods.nodes, rods.marks.rod[rows]
    starts, distance = starts_of(np.bincount(rod)), along[rows] * nodes.period[rod]
    ends = np.roll(distance, -1)
    ends[starts[1:] - 1] = np.where(nodes.cyclic, distance[starts[:-1]] + nodes.period, distance[starts[1:] - 1])
    points = np.stack([distance, rods.marks.points[2, rows]])
    return Chains(points, starts, nodes.cyclic, True, np.maximum(ends - distance, 0.0))


def _spread(rods: Rods, along: Floats, rows: Ints) -> Floats:
    """`along` for the marks `rows`, moved apart until each change of height has the length that it needs.

    On a rod that is too short for that, all those lengths are scaled down to fit.
    """
    stations = _stations(rods, along, rows)
    rod, rise, period = stations.chain, np.abs(stations.edge[1]), rods.nodes.period
    need = np.where(rise > 0, np.maximum(np.sqrt(6 * rise / BEND) + SPACING, LEAST_GAP), 0.0)
    need *= np.minimum(ratio(period, np.add.reduceat(need, stations.starts[:-1]), 1.0), 1.0)[rod]
    slack = period - np.add.reduceat(need, stations.starts[:-1])
    before, origin = running_total(need, stations.starts), stations.points[0, stations.starts[:-1]][rod]
    # `left` must not decrease along a rod. The mean of the nearest such sequences above and below it does not.
    left, apart = stations.points[0] - origin - before, 4 * period.max() * rod
    rising = np.maximum.accumulate(left + apart) + np.minimum.accumulate((left + apart)[::-1])[::-1]
    left = np.clip(rising / 2 - apart, 0.0, np.maximum(slack, 0.0)[rod])
    return np.where(stations.is_end & ~stations.cyclic[rod], along[rows], (origin + before + left) / period[rod])


@dataclass(frozen=True, eq=False)
class _Cubics:
    stations: Chains
    slope: Floats
    """The slope at each station."""

    @classmethod
    def through(cls, rods: Rods, along: Floats, rows: Ints) -> "_Cubics":
        stations = _stations(rods, along, rows)
        before, after = stations.slope_before[1], stations.slope[1]
        slope = np.sign(after) * ratio(2 * np.maximum(before * after, 0.0), np.abs(before + after))
        ends, joined = np.stack([stations.starts[:-1], stations.starts[1:] - 1]), rods.headings.any(axis=0)
        slope[ends[joined]] = rods.headings[2, joined]
        return cls(stations, slope)

    @property
    def too_tight(self) -> Flags:
        """Whether the cubic after each station bends more than BEND."""
        span, (_, square, cube) = self.stations.span, self._coefficients(self.stations.span)
        return np.maximum(np.abs(2 * square), np.abs(2 * square + 6 * cube)) > BEND * span**2

    def at(self, rod: Ints, distance: Floats) -> Floats:
        stations = self.stations
        station, along = stations.places(rod, distance - stations.points[0, stations.starts[rod]])
        # The curve is level beside a level leg only if the next node is level too.
        is_level = (stations.edge[1] == 0) & (stations.span > 0)
        late, early = (
            np.minimum(SPACING, stations.span / 4) * is_level[way] for way in (stations.previous, stations.next)
        )
        span = stations.span - late - early
        x = np.clip(ratio(along - late[station], span[station]), 0.0, 1.0)
        linear, square, cube = (values[station] for values in self._coefficients(span))
        return stations.points[1, station] + x * (linear + x * (square + x * cube))

    def _coefficients(self, span: Floats) -> tuple[Floats, Floats, Floats]:
        rise, start, end = self.stations.edge[1], self.slope * span, self.slope[self.stations.next] * span
        return start, 3 * rise - 2 * start - end, start + end - 2 * rise
