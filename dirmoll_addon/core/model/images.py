"""Images: every copy of a corner that reaches into its chain. Each is one term of the curve.

A cyclic chain repeats. An open one is reflected through its ends, which keeps them in place, except under uniform
spacing, where it runs on in a straight line as in the paper.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, starts_of, unroll
from .chains import Chains


class Images(NamedTuple):
    """The images are sorted along the chains."""

    vertex: Ints
    position: Floats
    """The parameter, which for a copy lies outside the range of its chain."""
    reach: Floats
    kink: Floats
    """(d, images)"""

    @classmethod
    def of(cls, chains: Chains, width: Floats) -> "Images":
        vertex = np.flatnonzero(width)
        chain, knot, reach = chains.chain[vertex], chains.knots[vertex], width[vertex]
        period, cyclic = chains.period[chain], chains.cyclic[chain]
        # How many copies each corner needs on either side.
        laps = np.ceil((reach - np.minimum(knot, period - knot)) / period).astype(np.intp)
        if chains.uniform:
            laps[~cyclic] = 0
        if not laps.any():
            return cls(vertex, knot, reach, chains.kink.take(vertex, axis=1))
        source, rank = unroll(2 * laps + 1)
        lap = rank - laps[source]
        mirrored = ~cyclic[source] & (lap % 2 == 1)
        period, knot, reach = period[source], knot[source], reach[source]
        position = lap * period + np.where(mirrored, period - knot, knot)
        useful = np.flatnonzero((position + reach >= 0) & (position - reach <= period))
        order = useful[np.lexsort((position[useful], chain[source[useful]]))]
        vertex, sign = vertex[source[order]], np.where(mirrored[order], -1.0, 1.0)
        return cls(vertex, position[order], reach[order], chains.kink.take(vertex, axis=1) * sign)

    def acting_on(self, chains: Chains) -> tuple[Ints, Ints]:
        """For each segment, the start and the length of a run of images that includes every image reaching it."""
        chain = chains.chain[self.vertex]
        # Rounding loses a tiny reach that is subtracted from a large knot. The margin makes sure that the image still
        # acts on the segment before its vertex.
        margin = 1e-12 * chains.period[chain]
        first = chains.locate(chain, self.position - self.reach - margin)
        last = chains.locate(chain, self.position + self.reach)
        # How many images have ended before each segment, and how many have begun by its end.
        low = starts_of(np.bincount(np.maximum.accumulate(last), minlength=chains.size))[:-1]
        high = starts_of(np.bincount(np.minimum.accumulate(first[::-1]), minlength=chains.size))[1:]
        return low, high - low
