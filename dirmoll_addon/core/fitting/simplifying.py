"""Dropping the vertices that lie close to the chain of the others.

It is the method of Douglas and Peucker, for all stretches at once, with three changes. A dropped vertex is measured to
a place on its edge that never moves backward, so a path that doubles back is not flattened. A stretch that is slow to
resolve is also cut in its middle, which keeps the time near n log n. A last pass drops any kept vertex not needed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, dot, norm, ratio, run_starts, running_total, starts_of, unroll
from ..model.chains import Chains

PLAIN_ROUNDS = 8
"""After this many rounds, every unresolved stretch is also cut in its middle half."""
PRUNING_ROUNDS = 16

Forbidden = Callable[[Floats, Floats], Flags]
"""Takes the starts and the ends (d, k) of some shortcuts, and flags those that must not be taken."""


class Simplified(NamedTuple):
    """The fields after `chains` have a value for each vertex of the original chains."""

    chains: Chains
    kept: Flags
    segment: Ints
    """The new segment that each vertex lies on, or starts."""
    share: Floats
    """How far along that segment the vertex lies, from 0 to 1."""
    distance: Floats


def simplified(chains: Chains, tolerance: Floats, stays: Flags, forbidden: Forbidden | None = None) -> Simplified:
    """`tolerance` has a value for each chain. A ring keeps at least three vertices, and need not keep its first."""
    order, starts = _opened(chains, stays)
    chain = unroll(np.diff(starts))[0]
    travelled = running_total(chains.edge_length[order], starts)
    path = _Path(chains.points.take(order, axis=1), travelled, tolerance[chain], forbidden)
    fixed = stays[order]
    fixed[starts[:-1]] = fixed[starts[1:] - 1] = True
    keep = path.refined(fixed)
    for _ in range(2):
        flat = chains.cyclic & (np.add.reduceat(keep.astype(np.intp), starts[:-1]) < 4)
        if flat.any():
            rows = np.flatnonzero(flat[chain] & ~keep)
            fixed[rows[_first_largest(path.errors(keep, rows).distance, chain[rows])]] = True
            fixed |= keep & flat[chain]
            keep = path.refined(keep | fixed)
    spare = np.add.reduceat(keep.astype(np.intp), starts[:-1]) - 4 * chains.cyclic
    keep = path.pruned(keep, fixed, chain, spare)

    rows = np.flatnonzero(~keep)
    errors = path._replace(forbidden=None).errors(keep, rows)
    kept, (share, distance) = np.zeros(chains.size, dtype=bool), np.zeros((2, chains.size))
    kept[order[keep]], share[order[rows]], distance[order[rows]] = True, errors.share, errors.distance
    segment = np.cumsum(kept) - 1
    segment[order[rows]] = segment[order[errors.left]]
    new_starts = starts_of(np.add.reduceat(kept.astype(np.intp), chains.starts[:-1]))
    fewer = Chains(chains.points.compress(kept, axis=1), new_starts, chains.cyclic, chains.uniform)
    return Simplified(fewer, kept, segment, share, distance)


def _opened(chains: Chains, stays: Flags) -> tuple[Ints, Ints]:
    """Each chain's vertices in order. A ring is opened at a vertex that stays, or else at its outermost vertex.

    That vertex comes both first and last.
    """
    first, sizes = chains.starts[:-1], np.diff(chains.starts)
    centres = np.add.reduceat(chains.points, first, axis=1) / sizes
    outermost = _first_largest(np.where(stays, np.inf, norm(chains.points - centres[:, chains.chain])), chains.chain)
    chain, rank = unroll(sizes + chains.cyclic)
    turned = np.where(chains.cyclic, outermost - first, 0)
    return first[chain] + (rank + turned[chain]) % sizes[chain], starts_of(sizes + chains.cyclic)


class _Errors(NamedTuple):
    left: Ints
    """The kept point before each dropped point."""
    right: Ints
    share: Floats
    distance: Floats
    too_far: Flags


class _Path(NamedTuple):
    points: Floats
    travelled: Floats
    tolerance: Floats
    forbidden: Forbidden | None

    def errors(self, keep: Flags, rows: Ints) -> _Errors:
        """The errors of dropping the points `rows`, which must be all the points between some pairs of kept ones."""
        kept = np.flatnonzero(keep)
        after = np.searchsorted(kept, rows)
        left, right = kept[after - 1], kept[after]
        start = self.points.take(left, axis=1)
        edge, point = self.points.take(right, axis=1) - start, self.points.take(rows, axis=1) - start
        squared = dot(edge, edge)
        share = in_order(np.clip(ratio(dot(point, edge), squared), 0.0, 1.0), left)
        distance = norm(point - share * edge)
        # A stretch that ends where it began would leave an edge with no direction.
        closed = np.sqrt(squared) <= 1e-9 * (self.travelled[right] - self.travelled[left])
        too_far = closed | (distance > self.tolerance[rows])
        if self.forbidden and len(rows):
            first = run_starts(left)[:-1]
            if len(first := first[~np.logical_or.reduceat(too_far, first)]):
                too_far[first] = self.forbidden(start[:, first], self.points[:, right[first]])
        return _Errors(left, right, share, distance, too_far)

    def refined(self, keep: Flags) -> Flags:
        """Keep the farthest point of each stretch, until none is too far."""
        keep, rows, rounds = keep.copy(), np.flatnonzero(~keep), 0
        while len(rows):
            left, right, share, distance, too_far = self.errors(keep, rows)
            unresolved = np.bincount(left[too_far], minlength=len(keep))[left] > 0
            # On a side that is parallel to the edge all points are equally far, and only its ends are corners.
            score = distance * (1 + 1e-6 * np.abs(share - 0.5))
            rows, left, right, score = rows[unresolved], left[unresolved], right[unresolved], score[unresolved]
            keep[rows[_first_largest(score, left)]] = True
            if rounds >= PLAIN_ROUNDS:
                middle = np.abs(4 * rows - 2 * (left + right)) <= right - left
                keep[rows[middle][_first_largest(score[middle], left[middle])]] = True
            rows, rounds = rows[~keep[rows]], rounds + 1
        return keep

    def pruned(self, keep: Flags, fixed: Flags, chain: Ints, spare: Ints) -> Flags:
        """Drop the kept points that are not needed, trying alternate ones in turn. A chain loses at most `spare`."""
        keep, untried = keep.copy(), keep & ~fixed
        for rounds in range(PRUNING_ROUNDS):
            kept = np.flatnonzero(keep)
            rank = np.arange(len(kept)) - np.searchsorted(chain[kept], chain[kept])
            chosen = np.flatnonzero(untried[kept] & (rank % 2 == rounds % 2))
            trial = keep.copy()
            trial[kept[chosen]] = untried[kept[chosen]] = False
            pair, step = unroll(kept[chosen + 1] - kept[chosen - 1] - 1)
            too_far = self.errors(trial, kept[chosen - 1][pair] + 1 + step).too_far
            chosen = chosen[np.bincount(pair[too_far], minlength=len(chosen)) == 0]
            owner = chain[kept[chosen]]
            chosen = chosen[np.arange(len(chosen)) - np.searchsorted(owner, owner) < spare[owner]]
            keep[kept[chosen]] = False
            spare = spare - np.bincount(chain[kept[chosen]], minlength=len(spare))
            untried[kept[chosen - 1]] = untried[kept[chosen + 1]] = True
            untried &= ~fixed
            if not untried.any():
                break
        return keep


def in_order(shares: Floats, group: Ints) -> Floats:
    """The nearest values to `shares`, from 0 to 1, that never decrease within a run of equal `group`."""
    lifted = shares + 2 * np.cumsum(np.diff(group, prepend=group[:1]) != 0)
    level = (np.maximum.accumulate(lifted) + np.minimum.accumulate(lifted[::-1])[::-1]) / 2
    return np.clip(shares + (level - lifted), 0.0, 1.0)


def _first_largest(values: Floats, group: Ints) -> Ints:
    """The index of the first largest value in each run of equal `group`."""
    if not len(values):
        return group
    runs = run_starts(group)
    largest = np.repeat(np.maximum.reduceat(values, runs[:-1]), np.diff(runs))
    found = np.flatnonzero(values == largest)
    return found[np.searchsorted(found, runs[:-1])]
