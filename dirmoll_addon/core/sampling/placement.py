"""Where adaptive samples go on any segment. Places come in order, with the vertices among them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, ratio, run_starts, starts_of, unroll
from ..model.cells import Cells
from ..model.chains import Places
from ..model.corners import Corners
from ..model.terms import curvature_of
from .counting import Extents
from .steps import BY_TURN, TURN_A_STEP, Demand, Rule, Steps, closely, exactly, roughly

GUARD = 0.94
"""A guard sample lies this many reaches from the vertex, so that the last step before a straight is nearly parallel.

Blender's Follow Path averages the directions on both sides of a point, so this keeps its heading true on the straight.
"""
PROBES_A_REACH = 7
NARROW_SHARE = 0.35
"""A corner counts as narrow if its reach is below this share of the reach of a corner that overlaps it."""
PROBE_DEMAND = 8.0
"""The most steps that may lie between two probes."""


class Trace(NamedTuple):
    """Places, with the position and the curvature at each."""

    segment: Ints
    offset: Floats
    position: Floats
    """(d, places) the position relative to the first vertex of the segment."""
    curvature: Floats

    @classmethod
    def at(cls, corners: Corners, segment: Ints, offset: Floats) -> "Trace":
        position, velocity, acceleration = corners.terms.derivatives(segment, offset, range(3))
        return cls(segment, offset, position, curvature_of(velocity, acceleration))


class Traced(NamedTuple):
    """The samples of some segments. They stay in the order of evaluation, so that each is copied only once."""

    segments: Ints
    counts: Ints
    """The number of samples on each of `segments`."""
    traces: list[tuple[Ints, Trace]]
    """Pairs of indices and a trace. The indices say where the trace's samples belong among all these samples."""


def between_nodes(corners: Corners, segments: Ints) -> Places:
    """The adaptive places on the arcs of a guide. A node spreads its turn evenly, so they need no search."""
    chains, (span, ahead, behind) = corners.chains, Extents.of(corners, segments).apart()
    # (n,) steps per unit of the parameter about each node.
    rate = ratio(chains.turn / TURN_A_STEP, corners.width)
    leading = np.maximum(np.ceil(ahead * rate[segments] - 1e-3), 1)
    trailing = np.where(behind > 0, np.maximum(np.ceil(behind * rate[chains.next[segments]] - 1e-3), 1), 0)
    # If a straight lies between a segment's two corners, the end of the first corner gets a sample too.
    straight = (span - ahead - behind > 1e-9 * span) & (ahead > 0)
    counts = leading + straight + trailing
    index, rank = unroll(counts.astype(np.intp))
    from_start = rank * (ahead / leading)[index]
    from_end = span[index] - (counts[index] - rank) * ratio(behind, trailing)[index]
    places = segments[index], np.where(rank < (leading + straight)[index], from_start, from_end)
    return _merged(corners, places, _guards(corners, segments[ahead + behind < span / 2]))


def for_patterns(corners: Corners, segments: Ints) -> Places:
    """The sample places on the outgoing half of lone corners, from which the cached patterns are made.

    Saved results are recognised by their points, so these must stay where they are from release to release.
    """
    landmarks, cells = _merged(corners, _landmarks(corners, segments)), Cells.covering(corners, segments, per_reach=6)
    probes = _merged(corners, landmarks, (cells.segment, cells.middle - cells.radius))
    probes, (wanted,) = Rule(exactly, BY_TURN, most=2.0, aim=np.inf).refined(corners, probes)
    places = _shared_out(landmarks, Steps.between(corners, probes), wanted, np.ones(len(wanted)), fewest=3)
    places = _merged(corners, places, _guards(corners, segments))
    return Rule(exactly, BY_TURN, BY_TURN.most, aim=np.inf).refined(corners, places)[0]


def adaptively(corners: Corners, segments: Ints, demand: Demand) -> Traced:
    """Sample the segments so that all steps within a curved part have the same demand.

    A few probes show how the demand is spread. The samples are then evaluated once, and a step that came out too long
    is split.
    """
    narrow_ends = _in_narrow_corners(corners, segments, 1)
    landmarks = _merged(corners, _landmarks(corners, segments), _guards(corners, segments), *narrow_ends)
    # A mix of mollifiers has more humps than one alone.
    per_reach = PROBES_A_REACH * len(corners.kernel.mollifiers)
    # A segment that is far shorter than the reach needs no probes but its ends.
    reach = np.maximum(corners.ahead[segments], corners.behind[segments])
    cells = Cells.covering(corners, segments[per_reach * corners.chains.span[segments] > 2 * reach], per_reach)
    in_cells = cells.segment, cells.middle - cells.radius
    probes = _merged(corners, landmarks, in_cells, *_in_narrow_corners(corners, segments, per_reach))
    probes, (wanted, gain) = Rule(roughly, demand, PROBE_DEMAND, PROBE_DEMAND / 2).refined(corners, probes)
    steps = Steps.between(corners, _shared_out(landmarks, Steps.between(corners, probes), wanted, gain))
    batches, counts = Rule(closely, demand, demand.most, 1.0).batches(corners, steps)
    traces = [
        (rows, Trace(segment, offset, position, curvature))
        for rows, segment, (offset, _, position, curvature) in batches
    ]
    return Traced(segments, np.add.reduceat(counts, run_starts(steps.segment)[:-1]), traces)


def _in_narrow_corners(corners: Corners, segments: Ints, count: int) -> Iterator[Places]:
    """`count` evenly spaced places in each corner that a far wider one overlaps. Cells are sized for the wider one."""
    segments = segments[corners.gap[segments] < 0]
    span, widest = corners.chains.span[segments], np.maximum(corners.ahead[segments], corners.behind[segments])
    for vertex, backward in ((segments, False), (corners.chains.next[segments], True)):
        width = corners.width[vertex]
        narrow = (width > 0) & (width < NARROW_SHARE * widest)
        distance = np.minimum(width, span)[narrow, None] * np.linspace(0, 1, count + 1)[1:]
        yield np.repeat(segments[narrow], count), (span[narrow, None] - distance if backward else distance).ravel()


def _landmarks(corners: Corners, segments: Ints) -> Places:
    """The start of each segment, and the ends of its straight."""
    span = corners.chains.span[segments]
    ends = np.where(corners.gap[segments] > 0, [corners.ahead[segments], span - corners.behind[segments]], 0.0)
    return np.repeat(segments, 3), np.stack([np.zeros_like(span), *ends], axis=1).ravel()


def _guards(corners: Corners, segments: Ints) -> Places:
    segments = segments[corners.gap[segments] > 0]
    guards = [GUARD * corners.ahead[segments], corners.chains.span[segments] - GUARD * corners.behind[segments]]
    return np.repeat(segments, 2), np.stack(guards, axis=1).ravel()


def _merged(corners: Corners, *places: Places) -> Places:
    """All places in order, without those that repeat another or are the start of the next segment."""
    segment, offset = (np.concatenate(field) for field in zip(*places, strict=True))
    share = ratio(offset, corners.chains.span[segment])
    order = np.argsort(segment + share / 2, kind="stable")
    segment, offset, share = segment[order], offset[order], share[order]
    new = (np.diff(segment, prepend=-1) > 0) | (np.diff(share, prepend=0.0) > 1e-12)
    kept = new & (share <= 1 - 1e-12)
    return segment[kept], offset[kept]


def _shared_out(landmarks: Places, probes: Steps, wanted: Floats, gain: Floats, fewest: int = 1) -> Places:
    """The landmarks, and places between them that split the demand from each landmark to the next evenly.

    `wanted` is the demand of each probe, and `gain` the speed at its end over that at its start. Any turn after a
    landmark gets at least `fewest` steps.
    """
    segment, start, end = probes
    # Only a cusp still has a demand above PROBE_DEMAND, and more samples would not help it. A straight gets a small
    # demand, which must be large enough to survive rounding in a sum of millions.
    wanted = np.clip(wanted, 1e-6, PROBE_DEMAND)
    # (landmarks,) the probe that starts at each. Complex numbers are sorted as pairs.
    firsts = np.searchsorted(segment + 1j * start, landmarks[0] + 1j * landmarks[1], side="right") - 1
    # Two landmarks that differ by rounding alone may have been merged into one probe.
    firsts = firsts[np.diff(firsts, prepend=-1) > 0]
    landmark = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(wanted)))
    demand = np.add.reduceat(wanted, firsts)
    least = np.where(demand > 0.01, fewest, 1)
    steps = np.maximum(np.ceil(demand - 1e-3), least).astype(np.intp)

    # (probes,) in steps: how many each probe holds, and how many lie before it. A sample lies at each whole number.
    held = wanted * (steps / demand)[landmark]
    before, whole = np.cumsum(held) - held, starts_of(steps)
    before += (whole[:-1] - before[firsts])[landmark]
    before[firsts] = whole[:-1]
    before = np.minimum(before, whole[1:][landmark])
    probe = np.repeat(np.arange(len(held)), np.diff(np.ceil(before), append=whole[-1]).astype(np.intp))
    turned = (np.arange(len(probe)) - before[probe]) / held[probe]
    # Convert the share of the probe's turn to a share of its width, assuming that the velocity changes evenly.
    along = turned / (turned + (1 - turned) * np.clip(gain, 0.1, 10.0)[probe])
    return segment[probe], start[probe] + along * (end - start)[probe]
