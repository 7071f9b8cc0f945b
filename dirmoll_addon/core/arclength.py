"""Distance along the curve, and the place at a given distance."""

import numpy as np

from .arrays import Floats, Ints, norm, ratio, running_total
from .cells import Cells
from .corners import Corners

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
CELLS_AT_ONCE = 32_768


class ArcLength:
    """A table of pieces so short that Gauss quadrature is exact on each, and on any part of one."""

    def __init__(self, corners: Corners) -> None:
        self._corners = corners
        chains = corners.chains
        straight = np.flatnonzero((corners.gap > 0) | (chains.span == 0))
        gap = np.maximum(corners.gap[straight], 0.0)
        start = np.minimum(corners.ahead, chains.span)[straight]
        pieces = [(straight, start, gap, gap * norm(chains.slope[:, straight]))]

        cells = Cells.covering(corners, np.arange(chains.size), per_reach=4)
        whole = self._integral(cells.segment, cells.middle - cells.radius, 2 * cells.radius)
        cells = cells.halved(np.ones(len(whole), dtype=bool))
        for halvings_left in range(30, -1, -1):
            start = cells.middle - cells.radius
            halves = self._integral(cells.segment, start, 2 * cells.radius)
            error = np.abs(halves[0::2] + halves[1::2] - whole)
            rough = np.repeat(error > 1e-10 * chains.edge_length[cells.segment[0::2]], 2) & (halvings_left > 0)
            pieces.append((cells.segment[~rough], start[~rough], 2 * cells.radius[~rough], halves[~rough]))
            cells, whole = cells.halved(rough), halves[rough]
            if not len(whole):
                break

        segment, start, width, length = (np.concatenate(field) for field in zip(*pieces, strict=True))
        key = self._key(segment, start)
        order = np.argsort(key, kind="stable")
        self._keys, self._segment, self._start = key[order], segment[order], start[order]
        self._width, self._length = width[order], length[order]
        self._first = np.searchsorted(self._segment, np.arange(chains.size + 1))
        self._before = running_total(self._length, self._first)
        self.segment_lengths = np.add.reduceat(self._length, self._first[:-1])
        self.at_vertices = running_total(self.segment_lengths, chains.starts)
        self.totals = np.add.reduceat(self.segment_lengths, chains.starts[:-1])

    def distance(self, segment: Ints, offset: Floats) -> Floats:
        """From the start of the chain to each place."""
        piece = self._piece(self._keys, self._key(segment, offset), segment)
        partial = self._integral(segment, self._start[piece], offset - self._start[piece])
        return self.at_vertices[segment] + self._before[piece] + partial

    def offset(self, segment: Ints, distance: Floats) -> Floats:
        """The place at a distance from the first vertex of each segment."""
        keys = self._segment + ratio(self._before, self.segment_lengths[self._segment])
        piece = self._piece(keys, segment + ratio(distance, self.segment_lengths[segment]), segment)
        start, width, wanted = self._start[piece], self._width[piece], distance - self._before[piece]
        found = np.clip(width * ratio(wanted, self._length[piece]), 0.0, width)
        rows = np.arange(len(segment))
        for _ in range(12):
            error = self._integral(segment[rows], start[rows], found[rows]) - wanted[rows]
            off = np.abs(error) > 1e-9 * self._length[piece[rows]]
            rows = rows[off]
            if not len(rows):
                break
            step = ratio(error[off], self._speed(segment[rows], start[rows] + found[rows]))
            found[rows] = np.clip(found[rows] - step, found[rows] / 2, (found[rows] + width[rows]) / 2)
        return start + found

    def _key(self, segment: Ints, offset: Floats) -> Floats:
        return segment + ratio(offset, self._corners.chains.span[segment]) / 2

    def _piece(self, keys: Floats, wanted: Floats, segment: Ints) -> Ints:
        return np.clip(
            np.searchsorted(keys, wanted, side="right") - 1, self._first[segment], self._first[segment + 1] - 1
        )

    def _speed(self, segment: Ints, offset: Floats) -> Floats:
        return norm(self._corners.terms.derivatives(segment, offset, range(1, 2))[0])

    def _integral(self, segment: Ints, start: Floats, width: Floats) -> Floats:
        found = np.empty(len(segment))
        for first in range(0, len(segment), CELLS_AT_ONCE):
            rows = slice(first, first + CELLS_AT_ONCE)
            offsets = start[rows, None] + width[rows, None] * (_NODES + 1) / 2
            speeds = self._speed(np.repeat(segment[rows], len(_NODES)), offsets.ravel()).reshape(offsets.shape)
            found[rows] = speeds @ _WEIGHTS * width[rows] / 2
        return found
