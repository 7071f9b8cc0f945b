"""Values that ride on the vertices, such as radius and tilt: exact there, smooth between, and never overshooting."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, ratio
from .chains import Chains


@dataclass(frozen=True, eq=False)
class Channel:
    """A monotone cubic on each segment."""

    chains: Chains
    values: Floats
    rise: Floats

    @classmethod
    def of(cls, chains: Chains, values: Floats, *, angle: bool = False) -> "Channel":
        """An angle takes the short way round across the seam of a cyclic chain, so that a twist goes on."""
        values = values.astype(float)
        rise = values[chains.next] - values
        if angle:
            seam = chains.starts[1:] - 1
            # The factor settles a tie, at half a turn, in favour of going on.
            rise[seam] -= 2 * np.pi * np.rint(rise[seam] * (1 + 1e-6) / (2 * np.pi))
        return cls(chains, values, rise)

    def __call__(self, segment: Ints, offset: Floats) -> Floats:
        chains = self.chains
        after = ratio(self.rise, chains.span)
        after[chains.open_ends] = after[chains.previous[chains.open_ends]]
        before = after[chains.previous]
        slope = np.sign(after) * ratio(2 * np.maximum(before * after, 0.0), np.abs(before + after))
        start, end = slope * chains.span, slope[chains.next] * chains.span
        square, cube = 3 * self.rise - 2 * start - end, start + end - 2 * self.rise
        x = ratio(offset, chains.span[segment])
        return self.values[segment] + x * (start[segment] + x * (square[segment] + x * cube[segment]))
