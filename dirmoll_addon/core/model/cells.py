"""Cells: short pieces of segments that cover the curved parts, and optionally the straights too."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, ratio, unroll
from .corners import Corners


class Cells(NamedTuple):
    segment: Ints
    owner: Ints
    """The vertex in whose stretch each cell lies."""
    middle: Floats
    """The offset of the cell's middle along its segment."""
    radius: Floats
    """Half the cell's width, in the parameter."""

    @classmethod
    def covering(cls, corners: Corners, segments: Ints, per_reach: int, *, straights: bool = False) -> "Cells":
        """Cells that cover the segments in order, with at most `per_reach` on either side of each segment's border."""
        span, border = corners.chains.span[segments], corners.border[segments]
        # (segments, 2) before and after the border: how far corners bend the segment, and what is to be covered.
        scale = np.stack([corners.ahead[segments], corners.behind[segments]], axis=1)
        room = np.stack([border, span - border], axis=1)
        overlapping = corners.gap[segments, None] < 0
        extent = np.where(overlapping | straights, room, scale)
        counts = np.where(extent > 0, np.minimum(np.ceil(per_reach * ratio(extent, scale, 1.0)), per_reach), 0)
        half, rank = unroll(counts.astype(np.intp).ravel())
        radius = ratio(extent, 2 * counts).ravel()[half]
        start = np.stack([np.zeros_like(span), span - extent[:, 1]], axis=1).ravel()[half]
        segment = segments[half // 2]
        owner = np.where(half % 2, corners.chains.next[segment], segment)
        return cls(segment, owner, start + (2 * rank + 1) * radius, radius)

    def halved(self, chosen: Flags) -> "Cells":
        """The two halves of each chosen cell."""
        rows = np.repeat(np.flatnonzero(chosen), 2)
        middle, radius = self.middle[rows], self.radius[rows] / 2
        middle[0::2] -= radius[0::2]
        middle[1::2] += radius[1::2]
        return Cells(self.segment[rows], self.owner[rows], middle, radius)
