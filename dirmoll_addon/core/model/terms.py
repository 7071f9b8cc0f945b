"""The curve at any place, as the chain plus one term for each corner within reach.

A place is a segment and an offset along it. That keeps a small corner accurate far along a long chain.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, across, norm, ratio, unit
from .boxes import COARSE, FINE, Boxes, Grain
from .chains import Chains
from .images import Images
from .kernels import Basis, profile, profile_peak

PAIRS_AT_ONCE = 16_384
"""The number of (place, term) pairs in one pass. Few enough to stay in the cache, which also bounds the memory."""


class Expansion(NamedTuple):
    """The Taylor expansion of the curve about the middle of each cell, with bounds on the remainder."""

    derivatives: Floats
    """(orders, d, cells) the derivatives at the middle of each cell."""
    rest: Floats
    """(cells,) a bound on the length of the next derivative, anywhere in the cell."""
    rest_across: Floats
    """(cells,) a bound on the next derivative's component at right angles to the velocity at the middle."""
    errors: Floats | None = None
    """(orders, cells) bounds on the errors of `derivatives`, or None if rounding is their only error."""


class _Window(NamedTuple):
    """The terms that act on some places. Arrays end in the shape (terms, places)."""

    rows: Ints | slice
    term: Ints
    swing: Floats
    """kink · reach"""
    weights: Floats
    rate: Floats
    """dx/dt: 1 / reach behind the term's vertex, and −1 / reach before it."""
    x: Floats


class Terms:
    def __init__(self, chains: Chains, width: Floats, bases: tuple[Basis, ...], weights: Floats) -> None:
        self._chains, self._bases, self._images = chains, bases, Images.of(chains, width)
        self._low, self._count = self._images.acting_on(chains)
        vertex, position, reach, kink = self._images
        # An extra term with no kink pads the windows of places that have fewer terms than others in their batch.
        self._position = np.append(position, 0.0)
        self._rate = np.append(1 / reach, 1.0)
        self._swing = np.concatenate([kink * reach, np.zeros((len(kink), 1))], axis=1)
        self._swing_size = np.append(chains.kink_size[vertex] * reach, 0.0)
        weights = weights.take(np.append(vertex, vertex[0] if len(vertex) else 0), axis=1)
        # (bases,) if all terms have one profile, which then takes one table. Otherwise (bases, terms).
        self._weights = weights[:, 0] if (weights == weights[:, :1]).all() else weights

    def derivatives(self, segment: Ints, offset: Floats, orders: range, *, rough: bool = False) -> Floats:
        """(orders, d, places) the curve's derivatives. Order 0 is the position relative to the segment's first vertex.

        If `rough`, the less accurate coarse boxes may be used.
        """
        boxes = self.any_boxes if rough else self._boxes
        if boxes is None:
            return self._summed(segment, offset, orders)
        boxed = boxes.covered[segment]
        if boxed.all():
            return boxes.derivatives(segment, offset, orders)
        found = np.empty((len(orders), len(self._swing), len(segment)))
        found[..., boxed] = boxes.derivatives(segment[boxed], offset[boxed], orders)
        found[..., ~boxed] = self._summed(segment[~boxed], offset[~boxed], orders)
        return found

    def curvature(self, segment: Ints, offset: Floats) -> Floats:
        return curvature_of(*self.derivatives(segment, offset, range(1, 3)))

    def expand(self, segment: Ints, middle: Floats, radius: Floats, orders: range) -> Expansion:
        """Expand the curve term by term. The bounds on the remainder therefore ignore that terms may cancel."""
        found = self._straight(segment, middle, orders)
        rest, rest_across = np.zeros((2, len(segment)))
        for window in self._windows(segment, middle):
            self._add(window, found, orders)
            rate = np.abs(window.rate)
            extent = radius[window.rows] * rate
            peak = profile_peak(self._bases, window.weights, window.x - extent, window.x + extent, orders.stop)
            for _ in range(orders.stop):
                peak *= rate
            rest[window.rows] = rest_across[window.rows] = (peak * self._swing_size[window.term]).sum(axis=0)
            # Under uniform spacing a kink may change only the speed, which does not bend the curve.
            if self._chains.uniform:
                heading = unit(found[orders.index(1)][:, window.rows])
                rest_across[window.rows] = (peak * across(window.swing, heading[:, None])).sum(axis=0)
        return Expansion(found, rest, rest_across)

    def expand_velocity(self, segment: Ints, middle: Floats, radius: Floats) -> Expansion:
        """Like `expand` for orders 1 to 3, but using the boxes where there are any."""
        boxes, orders = self._boxes, range(1, 4)
        if boxes is None:
            return self.expand(segment, middle, radius, orders)
        found = np.empty((len(orders), len(self._swing), len(segment)))
        rest, errors = np.empty(len(segment)), np.zeros((len(orders), len(segment)))
        rows = ~self.in_boxes[segment]
        found[..., rows], rest[rows], _, _ = self.expand(segment[rows], middle[rows], radius[rows], orders)
        rows = ~rows
        segment, middle, radius = segment[rows], middle[rows], radius[rows]
        found[..., rows] = boxes.derivatives(segment, middle, orders)
        errors[:, rows] = boxes.errors(segment, middle, orders)
        _, rest[rows] = boxes.lengths(segment, middle - radius, middle + radius, orders.stop)
        return Expansion(found, rest, rest, errors)

    @cached_property
    def in_boxes(self) -> Flags:
        """(n,) the segments that are evaluated from boxes instead of term by term."""
        return self._boxes.covered if self._boxes else np.zeros(self._chains.size, dtype=bool)

    @cached_property
    def any_boxes(self) -> Boxes | None:
        """The fine boxes if there are any, or else coarse ones, which are accurate enough only for rough work."""
        return self._boxes or self._boxed(COARSE)

    @cached_property
    def _boxes(self) -> Boxes | None:
        return self._boxed(FINE)

    def _boxed(self, grain: Grain) -> Boxes | None:
        if self._weights.ndim > 1:
            return None
        shares = {basis: weight for basis, weight in zip(self._bases, self._weights, strict=True) if weight}
        return Boxes.where_faster(grain, self._chains, self._images, self._count, shares)

    def _summed(self, segment: Ints, offset: Floats, orders: range) -> Floats:
        found = self._straight(segment, offset, orders)
        for window in self._windows(segment, offset):
            self._add(window, found, orders)
        return found

    def _straight(self, segment: Ints, offset: Floats, orders: range) -> Floats:
        """The derivatives of the chain itself."""
        slope = self._chains.slope.take(segment, axis=1)
        found = np.zeros((len(orders), *slope.shape))
        if 0 in orders:
            np.multiply(slope, offset, out=found[0])
        if 1 in orders:
            found[orders.index(1)] = slope
        return found

    def _add(self, window: _Window, found: Floats, orders: range) -> None:
        # By the chain rule, a term's derivative of order n is kink · reach · rateⁿ · h⁽ⁿ⁾(x).
        for row, values in enumerate(profile(self._bases, window.weights, window.x, orders)):
            for _ in range(orders[row]):
                values *= window.rate
            found[row][:, window.rows] += np.einsum("dtp,tp->dp", window.swing, values)

    def _windows(self, segment: Ints, offset: Floats) -> Iterator[_Window]:
        counts = self._count[segment]
        for rows in passes(counts):
            here, count = segment[rows], counts[rows]
            rank, fewest = np.arange(max(count.max(), 1))[:, None], count.min()
            term = self._low[here] + rank
            term[fewest:][rank[fewest:] >= count] = len(self._rate) - 1
            # From each term's vertex to the start of the segment, in the parameter.
            passed = self._chains.knots[here] - self._position[term]
            rate = np.copysign(self._rate[term], passed)
            x = (passed + offset[rows]) * rate
            weights = self._weights if self._weights.ndim == 1 else self._weights.take(term, axis=1)
            yield _Window(rows, term, self._swing.take(term, axis=1), weights, rate, x)


def curvature_of(velocity: Floats, acceleration: Floats) -> Floats:
    """The curvature, which is infinite where the velocity is zero."""
    speed = norm(velocity)
    return ratio(across(acceleration, ratio(velocity, speed)), speed * speed, np.inf)


def passes(count: Ints) -> Iterator[Ints | slice]:
    """Split places into batches of bounded work. `count` is each place's number of items, and is similar in a batch."""
    most = int(count.max(initial=0))
    if most and (most <= 4 or 2 * count.mean() > most):
        size = max(PAIRS_AT_ONCE // most, 1)
        yield from (slice(start, start + size) for start in range(0, len(count), size))
        return
    for level in range(most.bit_length()):
        rows = np.flatnonzero(count >> level == 1)
        size = max(PAIRS_AT_ONCE >> (level + 1), 1)
        yield from (rows[start : start + size] for start in range(0, len(rows), size))
