"""Distance along the curve, and the place at a given distance."""

import numpy as np
from numpy.polynomial import legendre

from ..arrays import Floats, Ints, norm, ratio, running_total
from .cells import Cells
from .corners import Corners

TERMS = 10
CELLS_AT_ONCE = 16_384
MOST_HALVINGS = 30
_NODES, _WEIGHTS = legendre.leggauss(TERMS)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, TERMS - 1))
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
_POWERS = np.arange(1.0, TERMS + 1)[:, None]


class ArcLength:
    """The curve cut into pieces so short that on each the speed is a polynomial in x, which runs from −1 to 1."""

    def __init__(self, corners: Corners) -> None:
        self._chains = chains = corners.chains
        straight = np.flatnonzero((corners.gap > 0) | (chains.span == 0))
        radius = np.maximum(corners.gap[straight], 0.0) / 2
        middle = np.minimum(corners.ahead, chains.span)[straight] + radius
        pieces = [(straight, middle, radius, np.tile(norm(chains.slope[:, straight]), (TERMS, 1)))]

        cells = Cells.covering(corners, np.arange(chains.size), per_reach=4)
        for halvings in range(MOST_HALVINGS + 1):
            if not len(cells.segment):
                break
            speeds = _speeds(corners, cells)
            # (cells,) the error of the length, estimated from the last two terms of the speed's Legendre series.
            error = np.abs(_TO_LEGENDRE[-2:] @ speeds).sum(axis=0) * cells.radius
            fine = (error <= 1e-8 * chains.edge_length[cells.segment]) | (halvings == MOST_HALVINGS)
            pieces.append((cells.segment[fine], cells.middle[fine], cells.radius[fine], speeds[:, fine]))
            cells = cells.halved(~fine)

        segment, middle, radius, speeds = (np.concatenate(field, axis=-1) for field in zip(*pieces, strict=True))
        order = np.argsort(self._key(segment, middle), kind="stable")
        self._segment, self._middle, self._radius = segment[order], middle[order], radius[order]
        speeds = speeds[:, order] * self._radius
        # (TERMS, pieces) the coefficients of d(distance)/dx, and (pieces,) the length. Taking the first speed out of
        # the quadrature keeps the length of a straight exact.
        self._rate, self._length = _TO_POWERS @ speeds, 2 * speeds[0] + _WEIGHTS @ (speeds - speeds[0])
        self._first = np.searchsorted(self._segment, np.arange(chains.size + 1))
        # (pieces,) the distance from the segment's start to each piece, and from the piece's start to its middle.
        self._before = running_total(self._length, self._first)
        self._to_middle = -(np.where(_POWERS % 2, -1.0, 1.0) * self._rate / _POWERS).sum(axis=0)
        self.segment_lengths = np.add.reduceat(self._length, self._first[:-1])
        self.at_vertices = running_total(self.segment_lengths, chains.starts)
        self.totals = np.add.reduceat(self.segment_lengths, chains.starts[:-1])
        self._offset_keys = self._key(self._segment, self._middle - self._radius)
        self._distance_keys = self._segment + ratio(self._before, self.segment_lengths[self._segment])

    def distance(self, segment: Ints, offset: Floats) -> Floats:
        """The arc length from the start of its curve to each place."""
        piece = self._piece(self._offset_keys, self._key(segment, offset), segment)
        x = ratio(offset - self._middle[piece], self._radius[piece])
        partial = self._to_middle[piece] + x * _horner(self._rate / _POWERS, piece, x)
        return self.at_vertices[segment] + np.where(offset > 0, self._before[piece] + partial, 0.0)

    def offset(self, segment: Ints, distance: Floats) -> Floats:
        """The offset that lies at an arc length `distance` from the start of each segment, by Newton's method."""
        piece = self._piece(self._distance_keys, segment + ratio(distance, self.segment_lengths[segment]), segment)
        wanted, integral = distance - self._before[piece], self._rate / _POWERS
        x = np.clip(2 * ratio(wanted, self._length[piece]) - 1, -1.0, 1.0)
        wanted -= self._to_middle[piece]
        rows = np.arange(len(x))
        for _ in range(16):
            error = x[rows] * _horner(integral, piece[rows], x[rows]) - wanted[rows]
            off = np.abs(error) > 1e-9 * self._length[piece[rows]]
            rows = rows[off]
            if not len(rows):
                break
            # A step goes at most half the way to an end of the piece, since the speed may be near 0.
            now = x[rows]
            x[rows] = np.clip(
                now - ratio(error[off], _horner(self._rate, piece[rows], now)), (now - 1) / 2, (now + 1) / 2
            )
        return np.where(distance > 0, np.maximum(self._middle[piece] + x * self._radius[piece], 0.0), 0.0)

    def _key(self, segment: Ints, offset: Floats) -> Floats:
        return segment + ratio(offset, self._chains.span[segment]) / 2

    def _piece(self, keys: Floats, wanted: Floats, segment: Ints) -> Ints:
        found = np.searchsorted(keys, wanted, side="right") - 1
        return np.clip(found, self._first[segment], self._first[segment + 1] - 1)


def _speeds(corners: Corners, cells: Cells) -> Floats:
    """(TERMS, cells) the speed at the Gauss nodes of each cell."""
    speeds = np.empty((len(cells.segment), TERMS))
    for start in range(0, len(speeds), CELLS_AT_ONCE):
        rows = slice(start, start + CELLS_AT_ONCE)
        offsets = cells.middle[rows, None] + cells.radius[rows, None] * _NODES
        (velocity,) = corners.terms.derivatives(np.repeat(cells.segment[rows], TERMS), offsets.ravel(), range(1, 2))
        speeds[rows] = norm(velocity).reshape(offsets.shape)
    return speeds.T


def _horner(coefficients: Floats, piece: Ints, x: Floats) -> Floats:
    value = coefficients[-1].take(piece)
    for row in coefficients[-2::-1]:
        value *= x
        value += row.take(piece)
    return value
