"""The curve at any place, as the chain plus one term for each corner within reach.

A place is a segment and an offset along it. That keeps a small corner accurate far along a long chain.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, across, norm, ratio, unit, unroll
from .chains import Chains
from .kernels import Basis, profile, profile_peak

PAIRS_AT_ONCE = 16_384
"""Places times terms in one pass: few enough to stay in the cache, which also bounds the memory."""


class _Window(NamedTuple):
    """The terms that act on some places. Arrays have the shape (terms, places)."""

    rows: Ints | slice
    term: Ints
    kink: Floats
    weights: Floats
    rate: Floats
    x: Floats


class Terms:
    def __init__(self, chains: Chains, width: Floats, bases: tuple[Basis, ...], weights: Floats) -> None:
        vertex, position, sign = _images(chains, width)
        chain, reach = chains.chain[vertex], width[vertex]
        # The nudge keeps both segments of a corner covered when its reach is lost in the rounding of its knot.
        first = chains.locate(chain, position - reach - 1e-12 * chains.period[chain])
        last = chains.locate(chain, position + reach)
        segments = np.arange(chains.size)
        self._low = np.searchsorted(np.maximum.accumulate(last), segments)
        self._count = np.searchsorted(np.minimum.accumulate(first[::-1])[::-1], segments, side="right") - self._low
        self._chains, self._bases = chains, bases
        # A last term that adds nothing fills up the windows that are narrower than their neighbours.
        self._position = np.append(position, 0.0)
        self._rate = np.append(1 / reach, 1.0)
        self._kink = np.concatenate([chains.kink.take(vertex, axis=1) * sign, np.zeros((len(chains.kink), 1))], axis=1)
        self._kink_size = np.append(chains.kink_size[vertex], 0.0)
        self._weights = weights.take(np.append(vertex, 0), axis=1)

    def derivatives(self, segment: Ints, offset: Floats, orders: range) -> Floats:
        """The shape is (orders, d, places). Order 0 is measured from the segment's first vertex."""
        found = self._straight(segment, offset, orders)
        for window in self._windows(segment, offset):
            self._add(window, found, orders)
        return found

    def curvature(self, segment: Ints, offset: Floats) -> Floats:
        return curvature_of(*self.derivatives(segment, offset, range(1, 3)))

    def expand(self, segment: Ints, middle: Floats, radius: Floats, orders: range) -> tuple[Floats, Floats, Floats]:
        """The derivatives at the middle of some cells, and two bounds on the next derivative anywhere in them.

        The first is on its length, and the second on its part at right angles to the velocity at the middle.
        """
        found = self._straight(segment, middle, orders)
        whole, sideways = np.zeros((2, len(segment)))
        for window in self._windows(segment, middle):
            self._add(window, found, orders)
            rate = np.abs(window.rate)
            extent = radius[window.rows] * rate
            peak = profile_peak(self._bases, window.weights, window.x - extent, window.x + extent, orders.stop)
            for _ in range(orders.stop - 1):
                peak *= rate
            whole[window.rows] = sideways[window.rows] = (peak * self._kink_size[window.term]).sum(axis=0)
            # Under uniform spacing a kink may be all change of speed, which bends nothing.
            if self._chains.uniform:
                heading = unit(found[orders.index(1)][:, window.rows])
                sideways[window.rows] = (peak * across(window.kink, heading[:, None])).sum(axis=0)
        return found, whole, sideways

    def _straight(self, segment: Ints, offset: Floats, orders: range) -> Floats:
        slope = self._chains.slope.take(segment, axis=1)
        found = np.zeros((len(orders), *slope.shape))
        for row, order in enumerate(orders):
            if order < 2:
                found[row] = slope if order else slope * offset
        return found

    def _add(self, window: _Window, found: Floats, orders: range) -> None:
        # The factor of order n is reach · rateⁿ, where the rate of x is ±1 / reach.
        factor = np.sign(window.rate) * window.rate ** (orders.start - 1)
        for row, values in enumerate(profile(self._bases, window.weights, window.x, orders)):
            found[row][:, window.rows] += np.einsum("dtp,tp->dp", window.kink, values * factor)
            factor = factor * window.rate

    def _windows(self, segment: Ints, offset: Floats) -> Iterator[_Window]:
        count = self._count[segment]
        for rows in passes(count):
            here = segment[rows]
            rank = np.arange(max(count[rows].max(), 1))[:, None]
            term = np.where(rank < count[rows], self._low[here] + rank, len(self._rate) - 1)
            ahead = self._position[term] - self._chains.knots[here]
            rate = np.copysign(self._rate[term], 0.0 - ahead)
            kink, weights = self._kink.take(term, axis=1), self._weights.take(term, axis=1)
            yield _Window(rows, term, kink, weights, rate, np.maximum((offset[rows] - ahead) * rate, 0.0))


def curvature_of(velocity: Floats, acceleration: Floats) -> Floats:
    """Infinite where the curve stands still."""
    speed = norm(velocity)
    return ratio(across(acceleration, ratio(velocity, speed)), speed * speed, np.inf)


def passes(count: Ints) -> Iterator[Ints | slice]:
    """Split places into batches of bounded work, in which all have about the same count of something to sum."""
    most = int(count.max(initial=0))
    if most and (most <= 4 or 2 * count.mean() > most):
        size = max(PAIRS_AT_ONCE // most, 1)
        yield from (slice(start, start + size) for start in range(0, len(count), size))
        return
    for level in range(most.bit_length()):
        rows = np.flatnonzero(count >> level == 1)
        size = max(PAIRS_AT_ONCE >> (level + 1), 1)
        yield from (rows[start : start + size] for start in range(0, len(rows), size))


def _images(chains: Chains, width: Floats) -> tuple[Ints, Floats, Floats]:
    """Every copy of a corner that reaches into its chain, in order: its vertex, its position and its kink's sign.

    A cyclic chain repeats. An open one is reflected through its ends, which keeps them in place,
    except under uniform spacing, where it runs on in a straight line as in the paper.
    """
    vertex = np.flatnonzero(width)
    chain, knot, reach = chains.chain[vertex], chains.knots[vertex], width[vertex]
    period, cyclic = chains.period[chain], chains.cyclic[chain]
    repeats = cyclic | (not chains.uniform)
    laps = (np.ceil((reach - np.minimum(knot, period - knot)) / period) * repeats).astype(np.intp)
    source, rank = unroll(2 * laps + 1)
    lap = rank - laps[source]
    mirrored = ~cyclic[source] & (lap % 2 == 1)
    period, knot, reach = period[source], knot[source], reach[source]
    position = lap * period + np.where(mirrored, period - knot, knot)
    useful = np.flatnonzero((position + reach >= 0) & (position - reach <= period))
    order = useful[np.lexsort((position[useful], chain[source[useful]]))]
    return vertex[source[order]], position[order], np.where(mirrored[order], -1.0, 1.0)
