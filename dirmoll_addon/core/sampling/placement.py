"""Where adaptive samples go on any segment. Each function returns places in order, with the vertices among them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import checks
from ..arrays import Floats, Ints, angle_between, dot, norm, ratio, unit, unroll
from ..model.cells import Cells
from ..model.chains import Places
from ..model.corners import Corners
from .counting import Extents

TURN_A_STEP = np.radians(3.0)
GUARD = 0.94
"""A sample this far out in a corner makes the last step before a straight nearly parallel to it.
Follow Path averages the directions on both sides of a point, so this keeps its heading true along the straight."""
OVERSHOOT = 1.25

Demand = Callable[[Floats, Floats], Floats]
"""From the turn and the chord of a piece of curve, the number of steps that it should get."""


def by_turn(turn: Floats, _chord: Floats) -> Floats:
    return turn / TURN_A_STEP


def by_tolerance(tolerance: float) -> Demand:
    # An arc sags by chord · turn / 8, and a piece that turns at one end only by chord · turn / 6.75.
    # That holds for small turns only, so a sharp one gets its steps however short it is.
    return lambda turn, chord: np.maximum(OVERSHOOT * np.sqrt(chord * turn / (6 * tolerance)), turn / np.radians(25))


def between_nodes(corners: Corners, segments: Ints) -> Places:
    """The adaptive places on the arcs of a guide. A node spreads its turn evenly, so they need no search."""
    chains, (span, ahead, behind) = corners.chains, Extents.of(corners, segments).apart()
    rate = ratio(chains.turn / TURN_A_STEP, corners.width)
    leading = np.maximum(np.ceil(ahead * rate[segments] - 1e-3), 1)
    trailing = np.maximum(np.ceil(behind * rate[chains.next[segments]] - 1e-3), behind > 0)
    # Where a straight lies between the two, the first one ends on a sample too.
    straight = (span - ahead - behind > 1e-9 * span) & (ahead > 0)
    counts = leading + straight + trailing
    index, rank = unroll(counts.astype(np.intp))
    from_start = rank * (ahead / leading)[index]
    from_end = span[index] - (counts[index] - rank) * ratio(behind, trailing)[index]
    places = segments[index], np.where(rank < (leading + straight)[index], from_start, from_end)
    return _inside(corners, *merged(corners, places, _guards(corners, segments[ahead + behind < span / 2])))


def adaptively(corners: Corners, segments: Ints, demand: Demand, fewest: int = 1) -> Places:
    """Share out each curved stretch so that every step has the same demand, with at least `fewest` steps."""
    cells = Cells.covering(corners, segments, per_reach=6)
    curved = (cells.segment, cells.middle - cells.radius)
    landmarks = _landmarks(corners, segments)
    probes, wanted = _Probes.at(corners, *merged(corners, landmarks, curved)).refined(corners, demand, 2.0)
    inner = _shared_out(corners, probes, np.minimum(wanted, 2.0), fewest)
    places = merged(corners, landmarks, inner, _guards(corners, segments))
    (segment, offset, _, _), _ = _Probes.at(corners, *places).refined(corners, demand, OVERSHOOT)
    return _inside(corners, segment, offset)


def _inside(corners: Corners, segment: Ints, offset: Floats) -> Places:
    """Without the far end of each segment, which is the start of the next."""
    inside = (offset < corners.chains.span[segment]) | (offset == 0)
    return segment[inside], offset[inside]


class _Probes(NamedTuple):
    """Places in order, both ends of every segment among them, with the curve's position and direction."""

    segment: Ints
    offset: Floats
    position: Floats
    heading: Floats

    @classmethod
    def at(cls, corners: Corners, segment: Ints, offset: Floats) -> "_Probes":
        position, velocity = corners.terms.derivatives(segment, offset, range(2))
        return cls(segment, offset, position, unit(velocity))

    def refined(self, corners: Corners, demand: Demand, most: float) -> tuple["_Probes", Floats]:
        """Halve the steps whose demand is above `most`. Also return each step's demand."""
        probes, wanted = self, self._demand(demand, slice(None, -1), slice(1, None))
        while True:
            checks.sample_count(wanted.sum())
            rows = np.flatnonzero(wanted > most)
            segment, offset = probes.segment[rows], probes.offset[rows]
            width = probes.offset[rows + 1] - offset
            # No number of samples resolves a cusp.
            useful = width > 1e-8 * np.minimum(corners.chains.span, corners.ahead + corners.behind)[segment]
            useful &= width > 1e-14 * offset
            rows = rows[useful]
            if not len(rows):
                return probes, wanted
            middles = _Probes.at(corners, segment[useful], (offset + width / 2)[useful])
            probes = _Probes(
                *(np.insert(old, rows + 1, new, axis=-1) for old, new in zip(probes, middles, strict=True))
            )
            wanted = np.insert(wanted, rows + 1, 0.0)
            changed = ((rows + np.arange(len(rows)))[:, None] + [0, 1]).ravel()
            wanted[changed] = probes._demand(demand, changed, changed + 1)

    def _demand(self, demand: Demand, first: Ints | slice, second: Ints | slice) -> Floats:
        chord = self.position[:, second] - self.position[:, first]
        length = norm(chord)
        turn = np.zeros(len(length))
        for heading in (self.heading[:, first], self.heading[:, second]):
            turn += angle_between(heading, ratio(chord, length)) * heading.any(axis=0)
        # A chord that is lost in the rounding of its ends has no direction, but may still hold a cusp.
        resolved = length > 1e-12 * norm(self.position[:, second])
        turn = np.where(resolved, turn, np.pi * (dot(self.heading[:, first], self.heading[:, second]) < 0))
        return demand(turn, length) * (self.segment[first] == self.segment[second])


def _landmarks(corners: Corners, segments: Ints) -> Places:
    """The ends of each segment and of its straight."""
    span = corners.chains.span[segments]
    straight = corners.gap[segments] > 0
    ends = [corners.ahead[segments] * straight, span - corners.behind[segments] * straight]
    return np.repeat(segments, 4), np.stack([np.zeros_like(span), *ends, span], axis=1).ravel()


def _guards(corners: Corners, segments: Ints) -> Places:
    segments = segments[corners.gap[segments] > 0]
    guards = [GUARD * corners.ahead[segments], corners.chains.span[segments] - GUARD * corners.behind[segments]]
    return np.repeat(segments, 2), np.stack(guards, axis=1).ravel()


def merged(corners: Corners, *places: Places) -> Places:
    """All places in order, without those that repeat another. A segment's own ends always stay."""
    segment, offset = (np.concatenate(field) for field in zip(*places, strict=True))
    span = corners.chains.span[segment]
    order = np.argsort(segment + ratio(offset, span) / 2, kind="stable")
    segment, offset, span = segment[order], offset[order], span[order]
    offset = np.where(offset > span * (1 - 1e-12), span, offset)
    new = (np.diff(segment, prepend=-1) > 0) | (np.diff(offset, prepend=0.0) > 1e-12 * span)
    return segment[new], offset[new]


def _shared_out(corners: Corners, probes: _Probes, wanted: Floats, fewest: int) -> Places:
    """The places inside each curved stretch that split its demand evenly."""
    segment, start, end = probes.segment[:-1], probes.offset[:-1], probes.offset[1:]
    past_straight = (corners.gap[segment] > 0) & (start + end > 2 * corners.ahead[segment])
    stretch = np.flatnonzero(np.diff(2 * segment + past_straight, prepend=-1))
    total = np.concatenate([[0.0], np.cumsum(wanted)])
    demand = np.diff(total[np.append(stretch, len(wanted))])
    steps = np.where(demand > 0.01, np.maximum(np.ceil(demand - 1e-3), fewest), 1)
    index, rank = unroll(steps.astype(np.intp) - 1)
    goal = total[stretch[index]] + (rank + 1) * (demand / steps)[index]
    step = np.searchsorted(total, goal) - 1
    return segment[step], start[step] + (end - start)[step] * (goal - total[step]) / wanted[step]
