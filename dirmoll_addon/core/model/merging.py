"""Merging consecutive points that coincide, or nearly so, into one vertex."""

import math

import numpy as np

from ..arrays import Flags, Floats, Ints, norm, starts_of


def rounding_noise(points: Floats, starts: Ints, steps: Floats, precision: float) -> Floats:
    """For each chain, the distance below which two points differ by rounding alone."""
    magnitude = np.maximum.reduceat(np.abs(points).max(axis=0), starts[:-1])
    return 2 * precision * magnitude + 1e-11 * np.add.reduceat(steps, starts[:-1])


def merge(points: Floats, starts: Ints, cyclic: Flags, steps: Floats, within: Floats) -> tuple[Ints, Ints, Ints]:
    """Return the points that stay, the vertex that each point becomes, and where each chain now starts.

    `steps` is the distance from each point to the next, and `within` each chain's merge distance.
    """
    first, last = starts[:-1], starts[1:] - 1
    chain = np.repeat(np.arange(len(first)), np.diff(starts))
    within = within[chain]
    keep = np.roll(steps, 1) > within
    keep[first] = True
    _split_drifting_runs(points, keep, within)

    index = np.arange(len(chain))
    anchor = _last_kept(keep)
    away = norm(points[:, anchor] - points[:, first[chain]]) > within
    # The points at the end of a ring that have come back to its first one.
    closing = cyclic[chain] & (index > np.maximum.reduceat(np.where(away, index, first[chain]), first)[chain])
    keep &= ~closing

    kept = np.flatnonzero(keep)
    vertex = np.cumsum(keep) - 1
    vertex[closing] = vertex[first[chain[closing]]]
    # If the last point of an open chain was merged into an earlier one, keep the last, so that the end does not move.
    ends = last[~cyclic & (vertex[last] != vertex[first])]
    kept[vertex[ends]] = ends
    return kept, vertex, starts_of(np.add.reduceat(keep.astype(np.intp), first))


def _last_kept(keep: Flags) -> Ints:
    return np.maximum.accumulate(np.where(keep, np.arange(len(keep)), 0))


def _split_drifting_runs(points: Floats, keep: Flags, within: Floats) -> None:
    """Many short steps can add up to a long one: keep each point that strays from the last one kept."""
    waiting = np.flatnonzero(~keep)
    anchor = _last_kept(keep)[waiting]
    strays = norm(points[:, waiting] - points[:, anchor]) > within[waiting]
    runs, first = np.unique(anchor[strays], return_index=True)
    end = waiting[np.searchsorted(anchor, runs, side="right") - 1] + 1
    # This needs a loop, as each kept point depends on the one before. It runs only if the merge distance is larger than
    # the spacing of the points.
    for start, stop in zip(waiting[strays][first].tolist(), end.tolist(), strict=True):
        rows, limit = points[:, start:stop].T.tolist(), within[start]
        held = None
        for index, row in enumerate(rows, start):
            if held is None or math.dist(row, held) > limit:
                keep[index], held = True, row
