"""Matching the vertices of an edited path to those that it had before the edit."""

from collections import defaultdict, deque

import numpy as np

from ..arrays import Flags, Floats, Ints, dot, norm, ratio

MOST_PAIRS = 4_000_000
"""A run of changed vertices that would need more comparisons than this is paired up by index alone."""
MOST_GUESSES = 64
ON_AN_EDGE = 1e-4
"""A point lies on an edge if its distance from the edge is at most this share of the edge's length."""


def followed(before: Floats, now: Floats, numbers: Ints) -> Ints:
    """For each point in `before`, its row in `now`, or -1 if it is gone. `numbers` are the rows that they had.

    A point that has not moved is matched by its position. The others keep their order between those matches, and are
    paired so that they have moved least. If all have moved, as after Set Origin, the two paths are first aligned.
    """
    if numbers.max(initial=-1) < len(now) and np.array_equal(now[numbers], before):
        return numbers
    rows: dict[tuple[float, ...], deque[int]] = defaultdict(deque)
    for row, place in enumerate(now.tolist()):
        rows[tuple(place)].append(row)
    found = np.array([there.popleft() if (there := rows[tuple(place)]) else -1 for place in before.tolist()])
    unclaimed = np.setdiff1d(np.arange(len(now)), found)
    known = found[found >= 0]
    # If only one point has not moved, it may be the pivot about which the whole path was rotated or scaled.
    if len(known) <= 1 and min(len(before), len(now)) > 2:
        before = _laid_on(before, now, numbers)
    is_reversed = np.sign(np.diff(known)).sum() < 0
    padded = np.concatenate([[len(now) if is_reversed else -1], found, [-1 if is_reversed else len(now)]])
    for start, stop in np.flatnonzero(np.diff(found < 0, prepend=False, append=False)).reshape(-1, 2):
        low, high = sorted((padded[start], padded[stop + 1]))
        between = unclaimed[(unclaimed > low) & (unclaimed < high)][:: -1 if is_reversed else 1]
        # Subdividing puts its new points on the old edges.
        if stop - start < len(between) <= MOST_PAIRS / (stop - start):
            off_edges = between[~_on_edges(now[between], before[max(start - 1, 0) : stop + 1])]
            between = off_edges if stop - start <= len(off_edges) else between
        if stop - start <= len(between):
            found[start:stop] = between[_paired(before[start:stop], now[between])]
        else:
            found[start + _paired(now[between], before[start:stop])] = between
    return found


def _laid_on(before: Floats, now: Floats, numbers: Ints) -> Floats:
    """`before`, moved, rotated and scaled to fit `now` best.

    It assumes that points were added or removed either at one place on the path, or evenly all along it.
    """
    gained = len(now) - 1 - numbers[-1]
    guesses = [np.rint(numbers * (len(now) - 1) / numbers[-1]).astype(np.intp)]
    for edit in np.unique(np.linspace(0, numbers[-1] + 1, MOST_GUESSES).astype(np.intp))[::-1]:
        guesses.append(np.where(numbers < edit, numbers, np.where(numbers + gained >= edit, numbers + gained, -1)))
    fits = []
    for rows in guesses:
        if (kept := (rows >= 0) & (rows < len(now))).sum() > 2:
            fitted = _fitted(before, kept, now[rows[kept]])
            fits.append((norm((fitted[kept] - now[rows[kept]]).T).mean(), fitted))
    return min(fits, key=lambda fit: fit[0])[1]


def _fitted(points: Floats, kept: Flags, goals: Floats) -> Floats:
    """All the points under the similarity that takes the kept ones nearest to their goals (Procrustes)."""
    centred, centre = points - points[kept].mean(axis=0), goals.mean(axis=0)
    left, sizes, right = np.linalg.svd(centred[kept].T @ (goals - centre))
    return ratio(sizes.sum(), np.square(centred[kept]).sum()) * centred @ left @ right + centre


def _on_edges(points: Floats, chain: Floats) -> Flags:
    """Which points lie on an edge of the chain, other than at the ends of that edge."""
    edges, offsets = np.diff(chain, axis=0).T[..., None], points.T[:, None] - chain[:-1].T[..., None]
    share = ratio(dot(offsets, edges), dot(edges, edges))
    is_near = norm(offsets - share * edges) <= ON_AN_EDGE * norm(edges)
    return (is_near & (np.abs(share - 0.5) < 0.5 - ON_AN_EDGE)).any(axis=0)


def _paired(few: Floats, many: Floats) -> Ints:
    """For each point of `few`, an index into `many`. The indices increase, and minimise the sum of the distances."""
    spare = len(many) - len(few)
    if not len(few) or not spare or len(few) * spare > MOST_PAIRS:
        return np.rint(np.linspace(0, len(many) - 1, len(few))).astype(np.intp)
    # costs[rank][k] is the least sum up to few[rank], if k points of `many` have been skipped.
    costs, least = [], np.zeros(spare + 1)
    for rank, point in enumerate(few):
        costs.append(least + norm((many[rank : rank + spare + 1] - point).T))
        least = np.minimum.accumulate(costs[-1])
    skipped = [spare]
    for cost in reversed(costs):
        skipped.append(int(cost[: skipped[-1] + 1].argmin()))
    return np.arange(len(few)) + skipped[:0:-1]
