"""From values on a source's points to values on the samples that replace them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints, ratio
from ...core.model.channels import Channel
from ...core.sampling.samples import Samples
from ...job.control_points import ControlPoints
from ...job.polylines import Polylines
from ...job.smoothing import Smoothed

AT_THE_END = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Resampling:
    """An *element* is a point's index in its source. An *input* is its index in the polylines that were smoothed."""

    smoothed: Smoothed
    dense: Polylines
    """The samples or the control points of Béziers, in the source's own space."""
    edge_attribute: str

    @property
    def rows(self) -> Samples | ControlPoints:
        return self.smoothed.beziers if self.dense.are_beziers else self.smoothed.samples

    @property
    def elements(self) -> Ints:
        """The element of each input."""
        return self.smoothed.polylines.per_point["element"]

    @property
    def first_elements(self) -> Ints:
        """The element that each curve starts on."""
        return self.elements[self.smoothed.polylines.starts[:-1]]

    @cached_property
    def between(self) -> tuple[Ints, Ints, Floats]:
        """For each sample: the input at or before it, the next input, and the share of the way between the two."""
        stations = self.smoothed.curves.stations
        station, offset = stations.places(*self.rows.places)
        share = ratio(offset, stations.chains.span[station])
        # Rounding can leave the sample of a vertex at the very end of the stretch before it.
        station = np.where(share > AT_THE_END, stations.chains.next[station], station)
        share[share > AT_THE_END] = 0.0
        return stations.inputs[station], stations.inputs[stations.chains.next[station]], share

    @cached_property
    def nearest(self) -> Ints:
        """The element that is nearest to each sample, along the curve."""
        before, after, share = self.between
        return self.elements[np.where(share > 0.5, after, before)]

    def values(self, values: NDArray[Any], name: str = "") -> NDArray[Any]:
        """Resample values given per element. Floats blend as the radius does. Others take the nearest value."""
        if name in self.dense.per_point:
            return self.dense.per_point[name]
        given = values[self.elements]
        if given.dtype.kind != "f" or not np.isfinite(given).all() or (given == given[0]).all():
            return values[self.nearest]
        stations, places = self.smoothed.curves.stations, self.rows.places
        columns = [Channel.of(stations, column)(*places) for column in given.reshape(len(given), -1).T]
        return np.column_stack(columns).reshape(-1, *given.shape[1:])

    def times(self, given: Floats) -> Floats:
        """Resample times given per input. After a stop they go on from its last point.

        They are NaN inside the segment that closes a cyclic curve, where they would run backwards.
        """
        before, after, share = self.between
        blend = given[after - 1] + share * (given[after] - given[after - 1])
        return np.where(share == 0, given[before], np.where(after > before, blend, np.nan))

    def rotations(self, quaternions: Floats) -> Floats:
        """Resample quaternions given per element, blending along the shorter arc."""
        before, after, share = self.between
        start, end = quaternions[self.elements[before]], quaternions[self.elements[after]]
        end = np.where((start * end).sum(axis=1, keepdims=True) < 0, -end, end)
        blend = start + share[:, None] * (end - start)
        return ratio(blend, np.linalg.norm(blend, axis=1, keepdims=True))
