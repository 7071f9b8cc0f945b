"""Interpolating per-point values such as radius and tilt: exact at the knots, smooth between, with no overshoot."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Ints, ratio, starts_of
from .chains import Chains, Places


@dataclass(frozen=True, eq=False)
class Stations:
    """The distinct knots of the input points. They are stored as chains that carry only the guide's parameter."""

    chains: Chains
    guide: Chains
    inputs: Ints
    """The input point that gives each station its values."""

    @classmethod
    def at(cls, guide: Chains, places: Places, dropped: Flags) -> "Stations":
        segment, offset = places
        chain, knots = guide.chain[segment], guide.knots[segment] + offset
        order = np.lexsort((dropped, knots, chain))
        order = order[(np.diff(chain[order], prepend=-1) > 0) | (np.diff(knots[order], prepend=0.0) > 0)]
        # The end of a cyclic chain is its start.
        order = order[(knots < guide.period[chain])[order] | ~guide.cyclic[chain[order]]]
        starts, knots = starts_of(np.bincount(chain[order])), knots[order]
        ends = np.roll(knots, -1)
        ends[starts[1:] - 1] = guide.period
        return cls(Chains(knots[None], starts, guide.cyclic, uniform=True, spans=ends - knots), guide, order)

    def places(self, segment: Ints, offset: Floats) -> Places:
        """Convert places on the guide to a station and an offset from it."""
        if self.chains is self.guide:
            return segment, offset
        t, knots = self.guide.knots[segment] + offset, self.chains.points[0]
        chain = self.guide.chain[segment]
        keys = self.guide.key(self.chains.chain, knots)
        station = np.searchsorted(keys, self.guide.key(chain, t), side="right") - 1
        return station, np.clip(t - knots[station], 0.0, self.chains.span[station])

    def shared_out(self, amounts: Floats) -> Floats:
        """Spread each amount evenly from its station to the next, and return the total on each segment of the guide."""
        if self.chains is self.guide:
            return amounts
        station, offset = self.places(np.arange(self.guide.size), np.zeros(self.guide.size))
        before = (np.cumsum(amounts) - amounts)[station] + amounts[station] * ratio(offset, self.chains.span[station])
        return np.diff(before, append=amounts.sum())


@dataclass(frozen=True, eq=False)
class Channel:
    """A monotone cubic from each station to the next."""

    stations: Stations
    values: Floats
    rise: Floats
    """The change from each station to the next."""

    @classmethod
    def of(cls, stations: Stations, values: Floats, *, angle: bool = False) -> "Channel":
        """`values` has one value for each input point.

        If `angle`, they take the short way round across the seam of a cyclic chain, so that a twist does not unwind.
        """
        chains, values = stations.chains, values[stations.inputs].astype(float)
        rise = values[chains.next] - values
        if angle:
            seam = chains.starts[1:] - 1
            # A rise of exactly half a turn could go either way. The factor makes it wrap, so that the twist continues.
            rise[seam] -= 2 * np.pi * np.rint(rise[seam] * (1 + 1e-6) / (2 * np.pi))
        return cls(stations, values, rise)

    def __call__(self, segment: Ints, offset: Floats) -> Floats:
        """The interpolated value at places on the guide."""
        chains, (segment, offset) = self.stations.chains, self.stations.places(segment, offset)
        after = ratio(self.rise, chains.span)
        after[chains.open_ends] = after[chains.previous[chains.open_ends]]
        before = after[chains.previous]
        # (stations,) the harmonic mean of the slopes on both sides, and 0 at a peak, so that no cubic overshoots.
        slope = np.sign(after) * ratio(2 * np.maximum(before * after, 0.0), np.abs(before + after))
        start, end = slope * chains.span, slope[chains.next] * chains.span
        square, cube = 3 * self.rise - 2 * start - end, start + end - 2 * self.rise
        x = ratio(offset, chains.span[segment])
        return self.values[segment] + x * (start[segment] + x * (square[segment] + x * cube[segment]))
