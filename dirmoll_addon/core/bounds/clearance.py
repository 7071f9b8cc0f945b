"""Lower bounds on the distance from the curve to the obstacles. See "The clearance" in `docs/method.md`.

The method is branch and bound, as for the other bounds. Here the cost is the number of distance queries, so pieces
share their ends, and most vertices of a dense chain are never queried.
"""

from typing import NamedTuple

import numpy as np

from .. import checks
from ..arrays import Flags, Floats, Ints, dot, norm, ratio, running_total, starts_of, unroll
from ..model.chains import Chains
from ..model.corners import Corners
from ..model.kernels import profile_peak
from ..model.obstacles import REACH, Obstacles, least_at, least_between

# The lengths among these constants are in clearances.
FOLLOWED, SLACK = 3.0, 1.04
"""Up to the distance FOLLOWED, a tight bound is refined to within the factor SLACK of the least distance seen."""
TOUCHING = 0.01
"""A point closer than this to a surface counts as on it."""
LONGEST_NEAR, LONGEST_ON_THE_BORDER, SHORTEST = 0.5, 1 / 16, 0.002
"""The longest piece near an obstacle, the longest that is too close at one end only, and the size where cuts stop."""
MOST_PARTS, MOST_ROUNDS = 8, 60


class Pieces(NamedTuple):
    """k pieces of the curve, each on one segment. An axis of length 2 holds the start of each piece, then its end."""

    segment: Ints
    offset: Floats
    """(2, k)"""
    points: Floats
    """(d, 2, k)"""
    distance: Floats
    """(2, k)"""
    least: Floats
    """A lower bound on the distance from the obstacles, over the whole piece."""

    def take(self, rows: Ints | Flags) -> "Pieces":
        return Pieces(self.segment[rows], *(field[..., rows] for field in self[1:]))


class Proof(NamedTuple):
    least: Floats
    """(n,) a lower bound on the distance from the obstacles, over each whole segment."""
    near: Pieces
    """The short pieces that are not proven to keep the distance `aim`, in order along the curve."""


def proof_of(corners: Corners, obstacles: Obstacles, aim: float = 1.0, *, tight: bool = False) -> Proof:
    """Bound the curve's distance from the obstacles, and find where it may be below `aim` clearances.

    If `tight`, the least bound of each chain is also close to its true least distance.
    """
    chains, clearance, sags = corners.chains, obstacles.clearance, _Sags.of(corners)
    # (chains,) the least distance that each curve is known to take.
    seen = np.full(len(chains), FOLLOWED * SLACK * clearance if tight else 0.0)
    least, pieces = _screened(corners, sags, obstacles, aim * clearance, seen)
    near = [pieces.take(np.zeros(0, dtype=np.intp))]
    for rounds in range(MOST_ROUNDS + 1):
        if not len(pieces.segment):
            break
        chain, sag = chains.chain[pieces.segment], sags.on(pieces.segment, *pieces.offset)
        chord, low = norm(pieces.points[:, 1] - pieces.points[:, 0]), pieces.distance.min(axis=0)
        pieces = pieces._replace(
            least=np.maximum(least_between(pieces.distance[0], pieces.distance[1], chord) - sag, 0.0)
        )
        if tight:
            _lower_to(seen, chain, low)
        goal = np.maximum(_local_goal(low, clearance, aim), seen[chain] / SLACK)
        parts = _parts(pieces, chord + 2 * sag, sag, goal, clearance, aim)
        done = (parts == 1) | (rounds == MOST_ROUNDS)
        _lower_to(least, pieces.segment[done], pieces.least[done])
        if (kept := done & (pieces.least < aim * clearance)).any():
            near.append(pieces.take(kept))
        if done.all():
            break
        pieces = _cut(corners, obstacles, pieces.take(~done), parts[~done])
    found = Pieces(*(np.concatenate(field, axis=-1) for field in zip(*near, strict=True)))
    return Proof(np.minimum(least, REACH * clearance), found.take(np.lexsort((found.offset[0], found.segment))))


def proof_of_straights(start: Floats, end: Floats, obstacles: Obstacles, aim: float = 1.0) -> Proof:
    """`proof_of` for separate straights, each of which counts as one segment."""
    count = start.shape[1]
    points = np.stack([start, end], axis=2).reshape(len(start), -1)
    chains = Chains(points, 2 * np.arange(count + 1), np.zeros(count, dtype=bool))
    least, near = proof_of(Corners.unrounded(chains), obstacles, aim)
    return Proof(least[0::2], near._replace(segment=near.segment // 2).take(near.segment % 2 == 0))


class _Sags(NamedTuple):
    """Bounds on the sag: how far a piece of the curve can be from the straight between its ends.

    Arrays of shape (2, n) hold the contribution of each segment's first corner, then that of its second.
    """

    bend: Floats
    """A bound on |G''|."""
    sway: Floats
    """A bound on the distance from the guide."""
    until: Floats
    """(n,) the offset at which the first corner ends."""
    since: Floats
    """(n,) the offset at which the second corner begins."""

    @classmethod
    def of(cls, corners: Corners) -> "_Sags":
        chains, width = corners.chains, corners.width
        both, (bend, sway) = np.stack([np.arange(chains.size), chains.next]), np.zeros((2, 2, chains.size))
        if corners.active.any():
            height, curving = (profile_peak(*corners.profiles, np.zeros(1), np.ones(1), order) for order in (0, 2))
            bend, sway = (ratio(chains.kink_size, width) * curving)[both], (chains.kink_size * width * height)[both]
        if not corners.mixed.any():
            return cls(bend, sway, width, chains.span - width[chains.next])
        # On a segment that other corners bend too, the first corner's row holds the bound for all of them.
        boxes = corners.terms.any_boxes
        summed = np.flatnonzero(corners.mixed & ~boxes.covered if boxes else corners.mixed)
        radius = chains.span[summed] / 2
        bend[0, summed] = corners.terms.expand(summed, radius, radius, range(2)).rest
        if boxes and len(boxed := np.flatnonzero(corners.mixed & boxes.covered)):
            _, bend[0, boxed] = boxes.lengths(boxed, np.zeros(len(boxed)), chains.span[boxed], order=2)
        sway[0, corners.mixed] = np.inf
        until, since = np.where(corners.mixed, np.inf, [width, chains.span - width[chains.next]])
        return cls(bend, sway, until, since)

    def on(self, segment: Ints | slice, start: Floats | float, end: Floats) -> Floats:
        """The farthest that each piece can be from the straight between its ends."""
        acts = np.stack([start < self.until[segment], end > self.since[segment]])
        bend, sway = (np.where(acts, each[:, segment], 0.0).sum(axis=0) for each in (self.bend, self.sway))
        return np.minimum(bend * (end - start) ** 2 / 8, 2 * sway)


def _screened(corners: Corners, sags: _Sags, obstacles: Obstacles, aim: float, seen: Floats) -> tuple[Floats, Pieces]:
    """Prove as many segments clear as possible from the distances at a few vertices, and lower `seen` in place.

    It queries one vertex in every stride, and halves the stride where that was not enough. Return a bound for each
    segment, which is infinite if the segment is still undecided, and the undecided segments as pieces.
    """
    chains, following, index = corners.chains, corners.chains.next, np.arange(corners.chains.size)
    points = chains.points.copy()
    if len(moved := np.flatnonzero(corners.mixed | (corners.active & (corners.gamma != 1)))):
        points[:, moved] = _positions(corners, moved, np.zeros(len(moved)))
    chord, sag = norm(points.take(following, axis=1) - points), sags.on(slice(None), 0.0, chains.span)
    travelled, stride = running_total(chord, chains.starts), 1.4 * REACH * obstacles.clearance
    distance, (asked, wanted) = np.zeros(chains.size), np.zeros((2, chains.size), dtype=bool)
    wanted[chains.starts[:-1]] = wanted[chains.starts[1:] - 1] = True
    unsure, typical = np.ones(chains.size, dtype=bool), chord.mean()
    while True:
        # With few vertices, or few to a stride, choosing among them would cost more than it saves.
        thrifty = stride > 1.5 * typical > 0 and np.count_nonzero(unsure) > 32
        wanted |= unsure & (np.diff(np.floor(travelled / stride), prepend=-1.0) != 0) if thrifty else unsure
        rows = np.flatnonzero(wanted & ~asked)
        distance[rows], asked[rows] = obstacles.at(points.take(rows, axis=1)), True
        _lower_to(seen, chains.chain[rows], distance[rows])
        if thrifty:
            rows = np.flatnonzero(unsure & ~asked)
            distance[rows] = np.maximum(distance[rows], _inferred(points, distance, np.flatnonzero(asked), rows))
        least = least_between(distance, distance[following], chord) - sag
        failing = least < np.maximum(seen / SLACK, aim)[chains.chain]
        unsure, stride = (failing | failing[chains.previous]) & ~asked, stride / 2
        if not unsure.any():
            break
    ends = np.stack([index[failing], following[failing]])
    offset = np.stack([np.zeros(ends.shape[1]), chains.span[failing]])
    return np.where(failing, np.inf, least), Pieces(ends[0], offset, points[:, ends], distance[ends], least[failing])


def _inferred(points: Floats, distance: Floats, asked: Ints, rows: Ints) -> Floats:
    """Lower bounds on the distance at the points `rows`, from the `asked` points before and after each."""
    following = np.searchsorted(asked, rows)
    before, after = asked[following - 1], asked[following]
    start = points.take(before, axis=1)
    edge, point = points.take(after, axis=1) - start, points.take(rows, axis=1) - start
    share = np.clip(ratio(dot(point, edge), dot(edge, edge)), 0.0, 1.0)
    return least_at(distance[before], distance[after], norm(edge), share) - norm(point - share * edge)


def _local_goal(low: Floats, clearance: float, aim: float) -> Floats:
    """The bound that is good enough on a piece whose nearer end has the distance `low`."""
    return np.where(low < clearance, 0.9 * low, np.minimum(clearance + 0.75 * (low - clearance), aim * clearance))


def _parts(pieces: Pieces, size: Floats, sag: Floats, goal: Floats, clearance: float, aim: float) -> Ints:
    """Into how many parts to cut each piece, so that few need another cut. 1 means no cut."""
    low, high = pieces.distance.min(axis=0), pieces.distance.max(axis=0)
    # The longest straight that these end distances would prove clear. A sag falls with the square of the length.
    cleared = np.sqrt(np.maximum(pieces.distance**2 - goal**2, 0.0)).sum(axis=0)
    needed = np.maximum(1.1 * ratio(size, cleared, np.inf), np.sqrt(ratio(2 * sag, (low + high) / 2 - goal, np.inf)))
    loose = (pieces.least < goal) & (high > TOUCHING * clearance)
    loose |= (low < TOUCHING * clearance) & (high > 2 * TOUCHING * clearance)
    longest = np.where((low < clearance) & (high >= clearance), LONGEST_ON_THE_BORDER, LONGEST_NEAR) * clearance
    long = (pieces.least < aim * clearance) & (size > longest)
    parts = np.maximum(np.where(loose, np.maximum(needed, 3), 1), np.where(long, np.minimum(size / longest, 4), 1))
    return np.where(size > SHORTEST * clearance, np.ceil(np.minimum(parts, MOST_PARTS)), 1).astype(np.intp)


def _cut(corners: Corners, obstacles: Obstacles, pieces: Pieces, parts: Ints) -> Pieces:
    checks.query_count((parts - 1).sum() - corners.chains.size)
    source, rank = unroll(parts + 1)
    starts, (start, end) = starts_of(parts + 1), pieces.offset[:, source]
    old = np.stack([starts[:-1], starts[1:] - 1])
    segment, offset = pieces.segment[source], start + (end - start) * (rank / parts[source])
    points, distance = np.empty((len(pieces.points), len(source))), np.empty(len(source))
    offset[old], points[:, old], distance[old] = pieces.offset, pieces.points, pieces.distance
    goes_on = rank < parts[source]
    new = np.flatnonzero(goes_on & (rank > 0))
    points[:, new] = _positions(corners, segment[new], offset[new])
    distance[new] = obstacles.at(points[:, new])
    ends = np.flatnonzero(goes_on) + np.arange(2)[:, None]
    return Pieces(segment[ends[0]], offset[ends], points[:, ends], distance[ends], np.zeros(ends.shape[1]))


def _positions(corners: Corners, segment: Ints, offset: Floats) -> Floats:
    start = corners.chains.points.take(segment, axis=1)
    if not corners.active.any():
        return start + offset * corners.chains.slope.take(segment, axis=1)
    return start + corners.terms.derivatives(segment, offset, range(1))[0]


def _lower_to(lows: Floats, index: Ints, values: Floats) -> None:
    """np.minimum.at, made fast on old numpy for an index that never falls."""
    if len(index):
        runs = np.flatnonzero(np.diff(index, prepend=-1))
        lows[index[runs]] = np.minimum(lows[index[runs]], np.minimum.reduceat(values, runs))
