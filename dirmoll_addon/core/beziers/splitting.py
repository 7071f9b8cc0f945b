"""Where the control points go: fit a cubic from each vertex to the next, and split those that are not good enough."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, norm, ratio, starts_of, unit, unroll
from ..bounds.curvature import CUSP
from ..errors import DirmollError
from ..model.guide import Guide
from . import cubic_curvature
from .grid import Grid
from .least_squares import fitted

MOST_POINTS = 2_000_000
FEWEST_STEPS, STEPS_A_CELL = 8, 8
"""The least number of steps between probes: on a whole piece, and for each cell that it covers."""
PROBES_AT_ONCE = 16_384
MARGIN = 0.7
"""The share of the tolerance that the error at the probes may use. The rest is for the curve between them."""
NOISE = 16 * np.finfo(float).eps
"""How far rounding may move a point, as a share of its coordinates."""
NARROWEST = 1e-7
"""A piece narrower than this share of a cell is accepted as it is, so the splitting always ends."""


class Joints(NamedTuple):
    """Control points. The vectors are (d, k)."""

    at: Floats
    """The coordinate on the grid."""
    point: Floats
    arriving: Floats
    leaving: Floats
    """Unit tangents."""
    sharp: Flags

    @classmethod
    def of(cls, guide: Guide, grid: Grid, at: Floats) -> "Joints":
        corners, chains = guide.corners, guide.corners.chains
        segment, offset = grid.places(at)
        position, velocity = corners.terms.derivatives(segment, offset, range(2))
        sharp = corners.sharp[segment] & (offset == 0)
        leaving = unit(velocity)
        arriving = leaving.copy()
        if sharp.any():
            arriving[:, sharp] = unit(velocity[:, sharp] - chains.kink[:, segment[sharp]])
        if (cusp := ~sharp & (norm(velocity) < CUSP * chains.speed[segment])).any():
            # The curve stands still there, and sets off along its acceleration.
            leaving[:, cusp] = unit(corners.terms.derivatives(segment[cusp], offset[cusp], range(2, 3))[0])
            arriving[:, cusp] = -leaving[:, cusp]
        return cls(at, position + chains.points.take(segment, axis=1), arriving, leaving, sharp | cusp)


class Pieces(NamedTuple):
    """Cubics, each from its own control point to the next. The one at an open curve's last point has no length."""

    start: Floats
    end: Floats
    """Coordinates on the grid."""
    point: Floats
    chord: Floats
    leaving: Floats
    arriving: Floats
    sharp: Flags
    """Whether the curve has a corner at the start."""

    def take(self, rows: Ints) -> "Pieces":
        return Pieces._make(field.take(rows, axis=-1) for field in self)


def pieces_of(guide: Guide, grid: Grid, distances: Floats, curvatures: Floats) -> tuple[Pieces, Floats]:
    """The pieces in order, and (2, k) the lengths of their handles.

    `distances` has the tolerance of each curve, and `curvatures` the limit on the stretch of each node.
    """
    corners, chains = guide.corners, guide.corners.chains
    # For each cell:
    tolerance = MARGIN * distances[chains.chain[grid.segment]]
    limit = curvatures[corners.owner(grid.segment, grid.start + grid.width / 2)]
    size = np.abs(chains.points).max(axis=0)
    noise = NOISE * np.maximum(size, size[chains.next])[grid.segment]
    bent_before = starts_of((~grid.straight).astype(np.intp))

    straights, visible = grid.straights(chains)
    pieces, finished, count = _first_pieces(guide, grid, straights[visible]), [], 0
    while True:
        first, stop = pieces.start.astype(np.intp), np.ceil(pieces.end).astype(np.intp)
        bent = bent_before[stop] > bent_before[first]
        strictest = _least(limit, first, stop)
        handles, error = np.tile(norm(pieces.chord) / 3, (2, 1)), np.zeros(len(first))
        for rows, steps in _batches(guide, pieces, np.flatnonzero(bent)):
            some = pieces.take(rows)
            ends, probes = (some.chord, some.leaving, some.arriving), _probes(guide, grid, some, steps)
            handles[:, rows], error[rows] = fitted(probes, *ends, tolerance[first[rows]], strictest[rows])
        good = error <= tolerance[first]
        rows = np.flatnonzero(good & bent)
        good[rows] = _gentle(pieces.take(rows), handles[:, rows], strictest[rows], noise[first[rows]])
        good |= pieces.end - pieces.start < NARROWEST

        kept, failed = np.flatnonzero(good), np.flatnonzero(~good)
        finished.append((*pieces.take(kept), handles.take(kept, axis=1)))
        if not len(failed):
            break
        count += len(kept)
        # The error falls at best with the sixth power of the length, so too small a tolerance is refused early.
        _check_count(count + np.maximum((error[failed] / tolerance[first[failed]]) ** (1 / 6), 2).sum(), grid)
        pieces = pieces.take(failed)
        pieces = _split(pieces, Joints.of(guide, grid, _cuts(pieces, straights)))
    *fields, handles = (np.concatenate(field, axis=-1) for field in zip(*finished, strict=True))
    order = np.argsort(fields[0], kind="stable")
    return Pieces(*fields).take(order), handles.take(order, axis=1)


def _check_count(count: float, grid: Grid) -> None:
    most = max(MOST_POINTS, 4 * len(grid))
    if count > most:
        raise DirmollError(f"this would take more than {most:,} control points: use a larger tolerance")


def _first_pieces(guide: Guide, grid: Grid, straights: Ints) -> Pieces:
    marked = np.append(grid.anchor, True)
    marked[straights] = True
    at = np.flatnonzero(marked)
    chains, joints = guide.corners.chains, Joints.of(guide, grid, at[:-1].astype(float))
    starts = np.searchsorted(grid.segment[at[:-1]], chains.starts)
    following = np.arange(1, len(at))
    following[starts[1:] - 1] = np.where(chains.cyclic, starts[:-1], starts[1:] - 1)
    chord, arriving = joints.point.take(following, axis=1) - joints.point, joints.arriving.take(following, axis=1)
    return Pieces(joints.at, at[1:].astype(float), joints.point, chord, joints.leaving, arriving, joints.sharp)


def _batches(guide: Guide, pieces: Pieces, rows: Ints) -> Iterator[tuple[Ints, int]]:
    """Batches of pieces that need the same number of steps between probes, small enough to stay in the CPU cache."""
    # A mix of mollifiers has more humps than one alone.
    cells = (pieces.end[rows] - pieces.start[rows]) * min(len(guide.corners.kernel.mollifiers), 2)
    level = np.ceil(np.log2(np.maximum(STEPS_A_CELL * cells, FEWEST_STEPS))).astype(np.intp)
    for each in np.flatnonzero(np.bincount(level)).tolist():
        chosen, size = rows[level == each], max(PROBES_AT_ONCE >> each, 1)
        yield from ((chosen[start : start + size], 1 << each) for start in range(0, len(chosen), size))


def _probes(guide: Guide, grid: Grid, pieces: Pieces, steps: int) -> Floats:
    """(d, steps − 1, k) points of the curve inside each piece, measured from its start."""
    at = pieces.start + np.arange(1, steps)[:, None] / steps * (pieces.end - pieces.start)
    segment, offset = grid.places(at.ravel())
    points = guide.corners.terms.derivatives(segment, offset, range(1))[0]
    points += guide.corners.chains.points.take(segment, axis=1)
    return points.reshape(-1, *at.shape) - pieces.point[:, None]


def _least(values: Floats, first: Ints, stop: Ints) -> Floats:
    """The least value in each of some ranges."""
    owner, rank = unroll(stop - first)
    return np.minimum.reduceat(values[first[owner] + rank], np.flatnonzero(rank == 0))


def _gentle(pieces: Pieces, handles: Floats, limit: Floats, noise: Floats) -> Flags:
    """Whether each cubic keeps its limit on the curvature, as far as the rounding of its points can tell."""
    first, last = handles[0] * pieces.leaving, handles[1] * pieces.arriving
    limit = limit + ratio(noise, handles.min(axis=0) ** 2, np.inf)
    return cubic_curvature.within(np.stack([first, pieces.chord - first - last, last]), limit)


def _cuts(pieces: Pieces, straights: Ints) -> Floats:
    """Where to split each piece: at an end of a straight if one lies inside it, and otherwise in the middle."""
    ends = np.append(straights, np.inf)[np.searchsorted(straights, pieces.start, side="right")]
    return np.where(ends < pieces.end, ends, (pieces.start + pieces.end) / 2)


def _split(pieces: Pieces, joints: Joints) -> Pieces:
    chord = joints.point - pieces.point
    early = pieces._replace(end=joints.at, chord=chord, arriving=joints.arriving)
    late = Pieces(
        joints.at, pieces.end, joints.point, pieces.chord - chord, joints.leaving, pieces.arriving, joints.sharp
    )
    return Pieces(*(np.concatenate(both, axis=-1) for both in zip(early, late, strict=True)))
