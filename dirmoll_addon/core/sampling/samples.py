"""Samples of the curves: the fast path where it applies, and the general sum elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import checks
from ..arrays import Flags, Floats, Ints, ratio, run_starts, running_total, starts_of, unroll
from ..model.chains import Places
from ..model.corners import Corners
from ..model.guide import Guide
from . import counting, patterns, placement
from .patterns import Pattern
from .placement import Trace, Traced
from .products import Output, write_corners
from .steps import BY_TURN, PLACES_AT_ONCE, Demand, by_tolerance

SEGMENTS_AT_ONCE = 4_096
WIDE_SEGMENTS_AT_ONCE = 16_384
"""Larger, because under wide smoothing each segment gets only a few samples."""
NO_PLACES: Places = np.zeros(0, dtype=np.intp), np.zeros(0)


@dataclass(frozen=True, eq=False)
class Samples:
    """Points along one or more curves, in order. A cyclic curve does not repeat its first point."""

    points: Floats
    """(m, d)"""
    t: Floats
    """(m,) the parameter of each point on its own curve."""
    curvature: Floats
    """(m,) the exact curvature, which is infinite at a sharp corner or a reversal."""
    _rows: Ints
    """The first row on each segment of the guide, followed by m."""
    _guide: Guide
    _input_places: Places

    @classmethod
    def of(cls, parts: "Parts", guide: Guide, input_places: Places) -> "Samples":
        points, _, _, rows = parts
        points[rows[guide.node[guide.exact]]] = guide.chains.points[:, guide.exact].T
        return cls(*parts, guide, input_places)

    @property
    def _corners(self) -> Corners:
        return self._guide.corners

    @cached_property
    def vertex_index(self) -> Ints:
        """(n,) the row of each input point, or the nearest row if `simplify` dropped it or a rod passes it by."""
        (segment, offset), chains = self._input_places, self._corners.chains
        rows = self._rows[segment]
        loose = np.flatnonzero((offset > 0) | ~self._guide.anchors[segment])
        if len(loose):
            chain = chains.chain[segment[loose]]
            keys = chains.key(unroll(np.diff(self.starts))[0], self.t)
            wanted = chains.key(chain, chains.knots[segment[loose]] + offset[loose])
            rows[loose] = np.minimum(np.searchsorted((keys[1:] + keys[:-1]) / 2, wanted), self.starts[chain + 1] - 1)
        return rows

    @cached_property
    def starts(self) -> Ints:
        """The first row of each curve, followed by the number of rows."""
        return self._rows[self._corners.chains.starts]

    @cached_property
    def places(self) -> Places:
        """The segment that each sample lies on, and its offset along that segment in the parameter."""
        return self._places_on(np.repeat(np.arange(self._corners.chains.size), np.diff(self._rows)), self.t)

    def places_of(self, rows: Ints) -> Places:
        """`places` for only the given rows."""
        return self._places_on(np.searchsorted(self._rows, rows, side="right") - 1, self.t[rows])

    def _places_on(self, segment: Ints, t: Floats) -> Places:
        chains = self._corners.chains
        return segment, np.clip(t - chains.knots[segment], 0.0, chains.span[segment])

    def subdivided(self, steps: Floats) -> "Samples":
        """A copy with samples added where needed, so that segment i has about `steps[i]` steps or more."""
        segment, offset = self.places
        span = self._corners.chains.span[segment]
        width = np.where(np.diff(segment, append=-1) == 0, np.diff(offset, append=0.0), span - offset)
        parts = np.maximum(np.ceil(steps[segment] * ratio(width, span) - 1e-6), 1)
        checks.sample_count(parts.sum())
        source, rank = unroll(parts.astype(np.intp))
        output = Output.empty(len(source), self.points.shape[1])
        output.points[:], output.t[:], output.curvature[:] = self.points[source], self.t[source], self.curvature[source]
        rows = np.flatnonzero(rank)
        source = source[rows]
        _write_places(
            self._corners, (segment[source], offset[source] + rank[rows] * (width / parts)[source]), rows, output
        )
        return self._with(output.points, output.t, output.curvature, starts_of(parts.astype(np.intp))[self._rows])

    def thinned(self, share: float) -> "Samples":
        """A copy without the samples that are closer together than about `share` times their largest coordinate.

        The vertices are always kept.
        """
        chains, steps = self._corners.chains, np.diff(self.points, axis=0)
        spacing = share * np.abs(chains.points).max(axis=0)
        squared = np.square(steps, out=steps) @ np.ones(steps.shape[1])
        rows = np.flatnonzero(squared < spacing.max() ** 2)
        segment = np.searchsorted(self._rows, rows, side="right") - 1
        # The length of each short step, in spacings.
        shares = ratio(np.sqrt(squared[rows]), spacing[segment], 1.0)
        crowded = (shares < 1) & (chains.span[segment] > 0)
        rows, segment, shares = rows[crowded], segment[crowded], shares[crowded]
        if not len(rows):
            return self
        # Along each run of short steps, keep a sample whenever a whole spacing has gone by, unless the end is near.
        anchors = self._guide.anchors
        begins = (np.diff(rows, prepend=-2) > 1) | ((rows == self._rows[segment]) & anchors[segment])
        runs = np.append(np.flatnonzero(begins), len(rows))
        before = running_total(shares, runs)
        left = np.repeat(np.add.reduceat(shares, runs[:-1]), np.diff(runs)) - before - shares
        keep = np.ones(len(self.t), dtype=bool)
        keep[rows + 1] = (np.floor(before + shares) > np.floor(before)) & (left >= 0.5)
        keep[self._rows[:-1][anchors]] = True
        kept = np.flatnonzero(keep)
        return self._with(
            self.points.take(kept, axis=0), self.t[kept], self.curvature[kept], np.searchsorted(kept, self._rows)
        )

    def _with(self, points: Floats, t: Floats, curvature: Floats, rows: Ints) -> "Samples":
        return replace(self, points=points, t=t, curvature=curvature, _rows=rows)


Parts = tuple[Floats, Floats, Floats, Ints]
"""The fields of `Samples` that the corners determine: the points, t, the curvature, and each segment's first row."""


def adaptive(corners: Corners) -> Parts:
    chains = corners.chains
    # The vertices for which a pattern exists.
    classed = ~corners.active | ((corners.gamma >= 0) & (corners.gamma <= 2) & (not chains.uniform))
    classed &= ~corners.is_guided
    fast = corners.apart & classed & classed[chains.next]
    found, which = patterns.adaptive_patterns(corners, corners.active & (fast | fast[chains.previous]))
    on_arcs = corners.is_guided & corners.is_guided[chains.next]
    places = placement.between_nodes(corners, np.flatnonzero(on_arcs)) if on_arcs.any() else NO_PLACES
    return _assemble(corners, fast, found, which, places, _traced(corners, ~fast & ~on_arcs, BY_TURN))


def within(corners: Corners, tolerance: float) -> Parts:
    everywhere = np.ones(corners.chains.size, dtype=bool)
    return at_places(corners, NO_PLACES, _traced(corners, everywhere, by_tolerance(tolerance)))


def counted(guide: Guide, per_corner: int) -> Parts:
    corners, fast = guide.own, guide.own.apart
    checks.sample_count(np.count_nonzero(corners.active | ~fast) * float(per_corner))
    # If there is no corner, the check above may pass a huge `per_corner`, so do not build its unneeded pattern.
    pattern = patterns.even_pattern(per_corner if corners.active.any() else 1)
    if not guide.is_chain:
        return at_places(guide.corners, counting.fixed_on_guide(guide, pattern.before, pattern.after))
    segments = np.flatnonzero(~fast)
    rows, offset = counting.fixed(counting.Extents.of(corners, segments), pattern.before, pattern.after)
    which = corners.active.astype(np.intp)
    return _assemble(corners, fast, [patterns.VERTEX_ONLY, pattern], which, (segments[rows], offset))


def at_places(corners: Corners, places: Places, traced: Sequence[Traced] = ()) -> Parts:
    nowhere = np.zeros(corners.chains.size, dtype=bool)
    return _assemble(corners, nowhere, [patterns.VERTEX_ONLY], nowhere.astype(np.intp), places, traced)


def _traced(corners: Corners, chosen: Flags, demand: Demand) -> list[Traced]:
    segments, traced, count = np.flatnonzero(chosen), [], 0
    size = WIDE_SEGMENTS_AT_ONCE if corners.wide.any() else SEGMENTS_AT_ONCE
    for start in range(0, len(segments), size):
        traced.append(placement.adaptively(corners, segments[start : start + size], demand))
        count += traced[-1].counts.sum()
        checks.sample_count(count)
    return traced


def _assemble(
    corners: Corners, fast: Flags, found: list[Pattern], which: Ints, places: Places, traced: Sequence[Traced] = ()
) -> Parts:
    """Write the samples of all segments into one set of arrays.

    The `fast` segments get the pattern `found[which]` at each of their corners. Every other segment has its samples in
    `places`, or has been evaluated already and is in `traced`.
    """
    chains = corners.chains
    before, after = np.array([(pattern.before, pattern.after) for pattern in found]).T
    placed = np.bincount(places[0], minlength=chains.size)
    for segments, counts, _ in traced:
        placed[segments] = counts
    rows = starts_of(np.where(fast, 1 + after[which] + before[which[chains.next]], placed))
    checks.sample_count(rows[-1])
    output = Output.empty(rows[-1], len(chains.points))

    write_corners(corners, found, which, rows, fast, output)
    if len(places[0]):
        _write_places(corners, places, _rows_of(places[0], rows), output)
    # (n,) for each segment, what to add to a sample's index within its `Traced` to get its row in the output.
    shift = np.zeros(chains.size, dtype=np.intp)
    for segments, counts, traces in traced:
        shift[segments] = rows[segments] - starts_of(counts)[:-1]
        for order, trace in traces:
            _write(corners, trace, order + shift[trace.segment], output)
    # A chain of one point has zero speed, but its curvature counts as 0 and not as infinite.
    if not chains.shorter.all():
        output.curvature[np.repeat(chains.shorter == 0, np.diff(rows))] = 0.0
    reversals = chains.bends & fast & (chains.slowest == 0) & (not chains.uniform)
    output.curvature[rows[:-1][corners.sharp | reversals]] = np.inf
    return output.points, output.t, output.curvature, rows


def _rows_of(segment: Ints, rows: Ints) -> Ints:
    """The output row of each sample. `segment` is each sample's segment, and `rows` each segment's first row."""
    runs = run_starts(segment)
    return np.arange(len(segment)) + np.repeat(rows[segment[runs[:-1]]] - runs[:-1], np.diff(runs))


def _write_places(corners: Corners, places: Places, rows: Ints, output: Output) -> None:
    for start in range(0, len(rows), PLACES_AT_ONCE):
        part = slice(start, start + PLACES_AT_ONCE)
        _write(corners, Trace.at(corners, places[0][part], places[1][part]), rows[part], output)


def _write(corners: Corners, trace: Trace, rows: Ints, output: Output) -> None:
    chains, segment = corners.chains, trace.segment
    for column, vertices, position in zip(output.points.T, chains.points, trace.position, strict=True):
        column[rows] = vertices[segment] + position
    output.t[rows] = chains.knots[segment] + trace.offset
    output.curvature[rows] = trace.curvature
