"""Where samples go when the user says how many: at even steps, or a number for each corner."""

from typing import NamedTuple

import numpy as np

from .. import checks
from ..arrays import Flags, Floats, Ints, ratio, running_total, unroll
from ..model.arclength import ArcLength
from ..model.chains import Places
from ..model.corners import Corners
from ..model.guide import Guide


def evenly(arc: ArcLength, anchors: Flags, step: float) -> Places:
    """Places that are evenly spaced from each anchor to the next, at most `step` apart in arc length."""
    first = np.flatnonzero(anchors)
    lengths = np.add.reduceat(arc.segment_lengths, first)
    counts = np.maximum(np.ceil(lengths / step - 1e-9), 1)
    checks.sample_count(counts.sum())
    run, rank = unroll(counts.astype(np.intp))
    segment, distance = _along(first, arc.segment_lengths, run, rank * (lengths / counts)[run])
    return segment, arc.offset(segment, distance)


def _along(first: Ints, sizes: Floats, run: Ints, distance: Floats) -> Places:
    """Convert distances along runs of segments to a segment and a distance along it. The runs begin at `first`."""
    if len(first) == len(sizes):
        return run, distance
    starts = np.append(first, len(sizes))
    before, scale = running_total(sizes, starts), ratio(0.5, np.add.reduceat(sizes, first))
    # One search serves all runs: run r has the keys from r to r + ½.
    in_run = unroll(np.diff(starts))[0]
    found = np.searchsorted(in_run + before * scale[in_run], run + distance * scale[run], side="right") - 1
    segment = np.where(distance > 0, found, first[run])
    return segment, np.clip(distance - before[segment], 0.0, sizes[segment])


class Extents(NamedTuple):
    """For intervals from one corner to the next: the span, and how far the corner at each end bends the interval."""

    span: Floats
    ahead: Floats
    behind: Floats

    @classmethod
    def of(cls, corners: Corners, segments: Ints) -> "Extents":
        return cls(corners.chains.span[segments], corners.ahead[segments], corners.behind[segments])

    def apart(self) -> "Extents":
        """A copy in which overlapping corners are cut back to the border between them."""
        meet = self.span - self.ahead - self.behind < 0
        border = self.span * np.clip(ratio(self.ahead, self.ahead + self.behind, 0.5), 0.01, 0.99)
        return Extents(self.span, np.where(meet, border, self.ahead), np.where(meet, self.span - border, self.behind))


def fixed(extents: Extents, before: int, after: int) -> Places:
    """A fixed number of samples before and after each corner's vertex, as rows of `extents` and offsets."""
    span, ahead, behind = extents.apart()
    leading, trailing = 1 + np.where(ahead > 0, after, 0), np.where(behind > 0, before, 0)
    index, rank = unroll(leading + trailing)
    # Each side stops half a step short of the border, so that no two samples coincide.
    from_start = rank * (ahead / (after + 0.5))[index]
    from_end = span[index] - ((leading + trailing)[index] - rank) * (behind / (before + 0.5))[index]
    return index, np.where(rank < leading[index], from_start, from_end)


def fixed_on_guide(guide: Guide, before: int, after: int) -> Places:
    """Like `fixed`, but on a guide, where all the nodes that a vertex owns count as one corner."""
    corners, chains = guide.corners, guide.corners.chains
    first = np.flatnonzero(guide.anchors)
    starts = np.append(first, chains.size)
    run, start = unroll(np.diff(starts))[0], running_total(chains.span, starts)
    span = np.add.reduceat(chains.span, first)
    # (nodes,) the segments that start in the corner of their run's first vertex, and those that end in the next one.
    early = guide.owner == guide.owner[first][run]
    late = guide.owner[chains.next] != guide.owner[first][run]
    late[starts[1:] - 1] = True
    ahead = np.maximum.reduceat(np.where(early & (corners.ahead > 0), start + corners.ahead, 0.0), first)
    behind = span[run] - start - chains.span + corners.behind
    behind = np.maximum.reduceat(np.where(late & (corners.behind > 0), behind, 0.0), first)
    return _along(first, chains.span, *fixed(Extents(span, ahead, behind), before, after))
