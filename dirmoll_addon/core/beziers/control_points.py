"""Béziers, as users of the library see them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..model.chains import Places
from ..model.guide import Guide
from ..sampling.samples import Samples, at_places
from .grid import Grid
from .splitting import pieces_of


@dataclass(frozen=True, eq=False)
class Beziers:
    """The control points of one or more curves, in order. A cyclic curve does not repeat its first point.

    The cubic from row i to the next row j has the control polygon `points[i]`, `right[i]`, `left[j]`, `points[j]`.
    """

    points: Floats
    """(m, d) the control points, which lie on the curve."""
    left: Floats
    """(m, d) the position of the handle before each point. At an open end, the unused handle mirrors the other."""
    right: Floats
    """(m, d) the position of the handle after each point."""
    sharp: Flags
    """(m,) where the two handles are not aligned: at a sharp vertex or a reversal."""
    _samples: Samples

    @classmethod
    def of(cls, guide: Guide, input_places: Places, distances: Floats, curvatures: Floats) -> "Beziers":
        """`distances` has the tolerance of each curve, and `curvatures` the limit on the stretch of each node."""
        grid = Grid.of(guide)
        pieces, handles = pieces_of(guide, grid, distances, curvatures)
        samples = Samples.of(at_places(guide.corners, grid.places(pieces.start)), guide, input_places)
        right, arriving = (handles[0] * pieces.leaving).T, (handles[1] * pieces.arriving).T
        first, last, cyclic = samples.starts[:-1], samples.starts[1:] - 1, guide.chains.cyclic
        left = -np.roll(arriving, 1, axis=0)
        left[first] = -np.where(cyclic[:, None], arriving[last], right[first])
        right[last[~cyclic]] = -left[last[~cyclic]]
        points = samples.points
        return cls(points, points + left, points + right, pieces.sharp, samples)

    @property
    def t(self) -> Floats:
        """(m,) the parameter of each control point on its own curve."""
        return self._samples.t

    @property
    def vertex_index(self) -> Ints:
        """(n,) the row of each input point, or the nearest row if it was dropped or a rod replaced its corner."""
        return self._samples.vertex_index

    @property
    def starts(self) -> Ints:
        """The first row of each curve, followed by the number of rows."""
        return self._samples.starts

    @property
    def places(self) -> Places:
        """Where each control point lies on the guide. See `Samples.places`."""
        return self._samples.places
