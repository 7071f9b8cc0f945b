"""The output rows that the writers share, and the input's own values carried over to those rows."""

from collections import defaultdict
from functools import cached_property
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints, running_total, starts_of, unroll
from ...core.sampling.placement import Trace
from ...core.sampling.samples import Samples
from ...job.smoothing import Placed
from ..interpolation import between_known

ROWS_AT_ONCE = 50_000
TIME_TOLERANCE = 1.0
"""In seconds. `timed` adds input points where the samples alone would get their times wrong by more than this."""


class Rows:
    """One row for each of a job's samples or Bézier control points. A closed path ends by repeating its first row."""

    def __init__(self, job: Placed, *, beziers: bool = False) -> None:
        self.job, self.curves = job, job.smoothed.curves
        self.samples = job.smoothed.beziers if beziers else job.smoothed.samples
        self.closed = self.curves.guide.chains.cyclic
        counts = np.diff(self.samples.starts)
        self.starts = starts_of(counts + self.closed)
        self.spline, rank = unroll(counts + self.closed)
        self.sample = self.samples.starts[self.spline] + rank % counts[self.spline]
        self.points = job.world(self.samples.points)[self.sample]
        self._spline_of_input = unroll(np.diff(self.curves.starts))[0]
        self._row_of_input = self.samples.vertex_index + (self.starts - self.samples.starts)[self._spline_of_input]

    @cached_property
    def distance(self) -> Floats:
        distance = self.curves.arc.distance(*self.samples.places)[self.sample]
        distance[self.starts[1:][self.closed] - 1] = self.curves.lengths[self.closed]
        return distance

    @cached_property
    def curvature(self) -> Floats:
        """The exact curve's curvature, even at a control point, where the two adjoining Béziers differ a little."""
        if isinstance(self.samples, Samples):
            return self.samples.curvature[self.sample]
        curvature = Trace.at(self.curves.corners, *self.samples.places).curvature
        is_lone = np.diff(self.samples.starts)[self.spline] == 1
        return np.where(is_lone, 0.0, np.where(self.samples.sharp, np.inf, curvature)[self.sample])

    @cached_property
    def vertex(self) -> NDArray[Any]:
        """For each row, the index within its spline of the input point there, or "" if there is none."""
        first, found = self._owners, np.full(len(self.sample), "", dtype=object)
        found[self._row_of_input[first]] = first - self.curves.starts[self._spline_of_input[first]]
        return found

    def texts(self, values: NDArray[Any]) -> NDArray[Any]:
        """Put each input point's text on its row. Texts that share a row are joined. Dropped points are left out."""
        given = np.flatnonzero((values != "") & ~self.curves.given.dropped)
        rows, found = self._row_of_input[given], np.full(len(self.sample), "", object)
        found[rows] = values[given]
        together: defaultdict[int, dict[str, None]] = defaultdict(dict)
        for index in given[np.bincount(rows)[rows] > 1]:
            together[self._row_of_input[index]][values[index]] = None
        for row, texts in together.items():
            found[row] = "; ".join(texts)
        return found

    def numbers(self, values: Floats, *, repeats: bool = True, turn: float = 0.0) -> Floats:
        """Interpolate the input points' values onto the rows, by distance along the curve.

        With `repeats`, the values on a ring lead from its last point back to its first. For angles, `turn` is one full
        turn.
        """
        spline, distance, known = self._spline_of_input, self._distance_of_input, values
        if repeats:
            ring = np.flatnonzero(self.closed[spline])
            spline, known = np.append(spline, spline[ring]), np.append(values, values[ring])
            distance = np.append(distance, distance[ring] + self.curves.lengths[spline[ring]])
        found = between_known((spline, distance), known, (self.spline, self.distance), turn=turn)
        if turn:
            lowest = -turn / 2 if (values < 0).any() else 0.0
            found = (found - lowest) % turn + lowest
        first = self._owners[~np.isnan(values[self._owners])]
        found[self._row_of_input[first]] = values[first]
        # If several input points lie at the end of a ring, the closing row gets the value of the last.
        last = self.curves.starts[1:] - 1
        closes = self.closed & np.isclose(self._distance_of_input[last], self.curves.lengths) & ~np.isnan(values[last])
        found[self.starts[1:][closes] - 1] = values[last[closes]]
        return found

    def timed(self, times: Floats) -> tuple[Floats, Floats, Ints]:
        """Points, their times, and each spline's start. Input points are added where the samples would hide a stop."""
        given, own = (self._spline_of_input, self._distance_of_input), (self.spline, self.distance)
        found = between_known(given, times, own)
        # Points in one place are told apart by their times, whatever rounding did to their distances.
        keys, wanted = (spline + 1j * distance.round(6) for spline, distance in (own, given))
        gap = np.searchsorted(keys, wanted)
        off = np.abs(between_known(own, found, given) - times) > TIME_TOLERANCE
        waits = np.append(False, np.diff(wanted) == 0) & np.append(np.diff(wanted) == 0, False)
        inside = (given[1] >= 0) & (given[1].round(6) <= self.curves.lengths[given[0]].round(6))
        added = np.flatnonzero(np.isin(gap, gap[off]) & ~waits & inside & ~np.isnan(times))
        segment, offset = self.curves.input_places[0][added], self.curves.input_places[1][added]
        (position,) = self.curves.corners.terms.derivatives(segment, offset, range(1))
        points = self.job.world((self.curves.corners.chains.points[:, segment] + position).T)
        keys, found = np.append(keys, wanted[added]), np.append(found, times[added])
        order = np.lexsort((found, keys.imag, keys.real))
        is_twin = (np.diff(keys[order]) == 0) & (np.diff(found[order]) < 1e-3)
        order = order[np.append(True, ~is_twin)]
        starts = np.searchsorted(keys.real[order], np.arange(len(self.starts)))
        return np.concatenate([self.points, points])[order], found[order], starts

    @cached_property
    def _owners(self) -> Ints:
        """One input point for each row that has any. If several missed vertices share a row, the nearest is chosen."""
        first = self.curves.first_input
        misses = np.linalg.norm(
            self.samples.points[self.samples.vertex_index[first]] - self.curves.inputs.T[first], axis=1
        )
        first = first[np.argsort(misses, kind="stable")]
        return first[np.unique(self._row_of_input[first], return_index=True)[1]]

    @cached_property
    def _distance_of_input(self) -> Floats:
        """Each input point's distance along its spline, in ascending order.

        On a ring, the last points may be at the full length, and the first ones may be negative.
        """
        curves, spline = self.curves, self._spline_of_input
        distance, length = curves.arc.distance(*curves.input_places), curves.lengths[spline]
        wraps_after = self.closed[spline] & (np.diff(distance, append=0.0) < -1e-6 * length)
        laps = running_total(wraps_after.astype(float), curves.starts)
        starts_early = self.closed & (distance[curves.starts[:-1]] > curves.lengths / 2)
        return distance + length * (laps - starts_early[spline])


def write_rows(file: TextIO, row_format: str, columns: list[Any]) -> None:
    for start in range(0, len(columns[0]), ROWS_AT_ONCE):
        table = np.stack([column[start : start + ROWS_AT_ONCE].astype(object) for column in columns], axis=1)
        file.write(row_format * len(table) % tuple(table.ravel()))
