"""Which vertex of an edited path is which of the path as it was."""

from collections import defaultdict, deque

import numpy as np

from ..arrays import Floats, Ints, norm

MOST_PAIRS = 4_000_000
"""A run of changed vertices that would need more comparisons is paired up by rank."""


def followed(before: Floats, now: Floats, numbers: Ints) -> Ints:
    """For some rows of points, which had these numbers, their rows among the points now, or -1 if they are gone.

    A point that has not moved is known by its place. The others keep their order between those, and are paired so
    that they have moved least.
    """
    if numbers.max(initial=-1) < len(now) and np.array_equal(now[numbers], before):
        return numbers
    rows: dict[tuple[float, ...], deque[int]] = defaultdict(deque)
    for row, place in enumerate(now.tolist()):
        rows[tuple(place)].append(row)
    found = np.array([there.popleft() if (there := rows[tuple(place)]) else -1 for place in before.tolist()])
    unclaimed = np.setdiff1d(np.arange(len(now)), found)
    known = found[found >= 0]
    is_reversed = np.sign(np.diff(known)).sum() < 0
    padded = np.concatenate([[len(now) if is_reversed else -1], found, [-1 if is_reversed else len(now)]])
    for start, stop in np.flatnonzero(np.diff(found < 0, prepend=False, append=False)).reshape(-1, 2):
        low, high = sorted((padded[start], padded[stop + 1]))
        between = unclaimed[(unclaimed > low) & (unclaimed < high)][:: -1 if is_reversed else 1]
        if stop - start <= len(between):
            found[start:stop] = between[_paired(before[start:stop], now[between])]
        else:
            found[start + _paired(now[between], before[start:stop])] = between
    return found


def _paired(few: Floats, many: Floats) -> Ints:
    """For each of the few, one of the many, in order, with the least sum of distances."""
    spare = len(many) - len(few)
    if not len(few) or not spare or len(few) * spare > MOST_PAIRS:
        return np.rint(np.linspace(0, len(many) - 1, len(few))).astype(np.intp)
    # costs[rank][k] is the least sum so far, if k of the many have been skipped.
    costs, least = [], np.zeros(spare + 1)
    for rank, point in enumerate(few):
        costs.append(least + norm((many[rank : rank + spare + 1] - point).T))
        least = np.minimum.accumulate(costs[-1])
    skipped = [spare]
    for cost in reversed(costs):
        skipped.append(int(cost[: skipped[-1] + 1].argmin()))
    return np.arange(len(few)) + skipped[:0:-1]
