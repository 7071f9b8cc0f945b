"""The rows that every writer writes, and a file's own values along them."""

from functools import cached_property
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, running_total, starts_of, unroll
from ...job.smoothing import Placed
from ..interpolation import between_known

ROWS_AT_ONCE = 50_000


class Rows:
    """A job's samples. A closed path ends on a repeat of its first."""

    def __init__(self, job: Placed) -> None:
        self.job, self.curves, self.samples = job, job.smoothed.curves, job.smoothed.samples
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
    def vertex(self) -> NDArray[Any]:
        """The input point's number within its spline, or an empty string."""
        first, found = self.curves.first_input, np.full(len(self.sample), "", dtype=object)
        found[self._row_of_input[first]] = first - self.curves.starts[self._spline_of_input[first]]
        return found

    def texts(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each on its vertex's row. Merged points share one, and a point that was dropped has none."""
        given, found = (
            np.flatnonzero((values != "") & ~self.curves.given.dropped),
            np.full(len(self.sample), "", object),
        )
        rows, first = np.unique(self._row_of_input[given], return_index=True)
        found[rows] = values[given[first]]
        return found

    def numbers(self, values: Floats, *, repeats: bool = True) -> Floats:
        """In proportion to the distance between the input points. What `repeats` leads round a ring to its start."""
        spline, distance, known = self._spline_of_input, self._distance_of_input, values
        if repeats:
            ring = np.flatnonzero(self.closed[spline])
            spline, known = np.append(spline, spline[ring]), np.append(values, values[ring])
            distance = np.append(distance, distance[ring] + self.curves.lengths[spline[ring]])
        found = between_known((spline, distance), known, (self.spline, self.distance))
        first = self.curves.first_input[~np.isnan(values[self.curves.first_input])]
        found[self._row_of_input[first]] = values[first]
        return found

    @cached_property
    def _distance_of_input(self) -> Floats:
        """Rising within each spline. A ring's last points may be at its end, and its first ones before its start."""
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
