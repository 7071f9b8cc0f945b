"""Branch and bound: a proven upper bound on a quantity along the curve, close above its peak."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, raise_to
from ..model.cells import Cells
from ..model.corners import Corners

SLACK = 1.01
"""An enclosure is refined until it is within this factor of a value that the quantity really takes."""
MOST_HALVINGS = 40
MOST_CELLS_A_SEGMENT = 512
SEGMENTS_AT_ONCE = 32_768
SUSPECT_SHARE = 0.6
"""A segment whose rough bound is above this share of its chain's largest is evaluated by `Screen.taken`."""


class Screen(NamedTuple):
    """A cheap first pass, after which most segments need no cells."""

    on_segments: Callable[[Corners], Floats]
    """A rough upper bound on each segment, or infinity."""
    at_vertices: Callable[[Corners, Ints], Floats]
    """The quantity's value at the given vertices."""

    def taken(self, corners: Corners, rough: Floats) -> Floats:
        """For each chain, a large value that the quantity takes, looked for where the rough bound is largest."""
        chains, found = corners.chains, np.zeros(corners.chains.size)
        finite = np.where(rough < np.inf, rough, 0.0)
        suspects = finite > SUSPECT_SHARE * chains.largest(finite)[chains.chain]
        vertices = np.flatnonzero(suspects | suspects[chains.previous])
        found[vertices] = self.at_vertices(corners, vertices)
        return chains.largest(found)


@dataclass(frozen=True)
class Quantity:
    """Something that varies along the curve, such as its curvature."""

    closed_form: Callable[[Corners], tuple[Floats, Flags]]
    """The peak at each vertex if its corner stood alone, and the vertices for which that formula holds."""
    on_cells: Callable[[Corners, Cells], tuple[Floats, Floats]]
    """A value that the quantity takes in each cell, and an upper bound over the cell."""
    on_straights: bool = False
    """Whether the quantity can be above zero where the curve is straight."""
    screen: Screen | None = None
    slack_in_boxes: float = SLACK
    """Takes the place of SLACK where wide smoothing is summed in boxes."""

    def peaks(
        self,
        corners: Corners,
        *,
        limit: float | None = None,
        each: bool = True,
        floor: float = 0.0,
        where: Flags | None = None,
        screened: bool = False,
    ) -> Floats:
        """An upper bound on the quantity over the stretch of each vertex.

        With `each`, every vertex's bound is tight; without it, only the largest of each chain. A bound is refined until
        it shows on which side of `limit` the peak lies, but no further once it is below `floor`. `where` picks the
        vertices of interest. `screened` is faster, for a caller that does not need the size of a bound below `floor`.
        """
        chains, plain = corners.chains, corners.plain
        lone, known = self.closed_form(corners)
        if known.all() and plain.all():
            return lone
        # (n,) the bound so far on each stretch. Closed forms give it for the plain sides of their corners.
        upper = np.where(known & (plain | plain[chains.previous] | corners.sharp), lone, 0.0)
        # The largest value seen in each group, which is a vertex or a chain.
        group, reached = np.arange(chains.size) if each else chains.chain, np.zeros(chains.size)
        raise_to(reached, group, upper)
        wanted = ~(plain & known & known[chains.next])
        if where is not None:
            wanted &= where | where[chains.next]

        if self.screen and (screened or not each):
            rough, bar = self.screen.on_segments(corners), np.full(chains.size, floor)
            if not each:
                # These values only screen out segments. Added to `reached`, they would stop the halving sooner and
                # loosen the bounds.
                taken = np.maximum(self.screen.taken(corners, rough), reached[: len(chains)])
                bar = np.maximum(bar, taken[chains.chain])
            cleared = wanted & (rough < bar)
            rough = np.where(cleared, rough, 0.0)
            upper, wanted = np.maximum.reduce([upper, rough, rough[chains.previous]]), wanted & ~cleared

        segments = np.flatnonzero(wanted)
        for start in range(0, len(segments), SEGMENTS_AT_ONCE):
            batch = segments[start : start + SEGMENTS_AT_ONCE]
            cells = Cells.covering(corners, batch, per_reach=4, straights=self.on_straights)
            for halvings in range(MOST_HALVINGS + 1):
                if not len(cells.owner):
                    break
                taken, ceiling = self.on_cells(corners, cells)
                raise_to(reached, group[cells.owner], taken)
                slack = np.where(corners.terms.in_boxes[cells.segment], self.slack_in_boxes, SLACK)
                split = (ceiling > _goal(reached[group[cells.owner]], slack, limit, floor)) & (halvings < MOST_HALVINGS)
                split &= np.bincount(cells.segment[split], minlength=chains.size)[cells.segment] < MOST_CELLS_A_SEGMENT
                raise_to(upper, cells.owner[~split], ceiling[~split])
                cells = cells.halved(split)
        return upper

    def exceeds(self, corners: Corners, limit: float, where: Flags | None = None) -> Flags:
        """The vertices on whose stretch the quantity is not proven to stay within the limit."""
        return self.peaks(corners, limit=limit, floor=limit, where=where, screened=True) > limit

    def lone_peaks(self, corners: Corners, where: Flags) -> Floats:
        """An upper bound for each chosen corner if it stood alone with a reach of 1."""
        chains = corners.chains
        peaks, known = self.closed_form(Corners(chains, np.ones(chains.size), corners.gamma, corners.kernel))
        rest = np.flatnonzero(where & ~known)
        if len(rest):
            peaks[rest] = self.peaks(corners.isolated(rest)).reshape(-1, 3).max(axis=1)
        return peaks


def _goal(reached: Floats, slack: Floats, limit: float | None, floor: float) -> Floats:
    """The ceiling at which a cell needs no more halving."""
    goal = reached * slack
    if limit is not None:
        goal = np.where(reached <= limit, np.clip(limit, reached * (1 + 1e-6), goal), goal)
    return np.maximum(goal, floor)
