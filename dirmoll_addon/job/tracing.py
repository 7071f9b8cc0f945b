"""Paths from pieces that come in any order: mesh edges, or loose splines whose ends touch."""

import numpy as np

from ..core.arrays import Flags, Floats, Ints, starts_of, unroll
from .polylines import Polylines
from .settings import Settings

JOIN_SHARE = 1e-5
"""Unless a distance is given, ends touch if they are closer than this share of the drawing's size."""


def chains_of_edges(edges: Ints) -> tuple[Ints, Ints, Flags]:
    """Split a graph at its junctions. Return the chains' vertices in order, their counts, and which are loops."""
    edges = np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1).astype(np.int64)
    edges = np.column_stack(np.divmod(np.unique(edges[:, 0] << 32 | edges[:, 1]), 1 << 32))
    ends = edges.ravel()
    steps, counts, cyclic = _trace(ends, np.argsort(np.argsort(ends << 32 | edges[:, ::-1].ravel())))
    stops = starts_of(counts)[1:][~cyclic]
    return np.insert(ends[steps], stops, ends[steps[stops - 1] ^ 1]), counts + ~cyclic, cyclic


def prepared(polylines: Polylines, settings: Settings) -> Polylines:
    if settings.join and np.isfinite(polylines.points).all():
        return joined(polylines, settings.merge_distance)
    return polylines


def joined(polylines: Polylines, within: float | None) -> Polylines:
    """Open splines joined wherever exactly two ends touch."""
    first, last = polylines.starts[:-1], polylines.starts[1:] - 1
    ends = np.column_stack([first, last]).ravel()
    within = within or JOIN_SHARE * float(np.ptp(polylines.points, axis=0).max())
    loose = np.repeat(~polylines.cyclic & (polylines.counts > 1), 2)
    node = np.arange(len(ends))
    node[loose] = node[loose][_clusters(polylines.points[ends[loose]].astype(float), within)]
    steps, counts, cyclic = _trace(node, np.arange(len(ends)))

    piece, backward = np.divmod(steps, 2)
    path_starts = starts_of(counts)[:-1]
    # Each piece leaves out its last point, which is the next one's first, except at the end of an open path.
    sizes = polylines.counts[piece] - 1
    sizes[(path_starts + counts - 1)[~cyclic]] += 1
    step, rank = unroll(sizes)
    order = ends[steps][step] + rank * (1 - 2 * backward[step])
    return polylines.rearranged(
        order, np.add.reduceat(sizes, path_starts), cyclic | polylines.cyclic[piece[path_starts]]
    )


def _trace(node: Ints, priority: Ints) -> tuple[Ints, Ints, Flags]:
    """Link pieces into paths. Return the steps of all paths in order, the paths' lengths, and which are loops.

    Step 2k walks piece k from node[2k] to node[2k + 1], and step 2k + 1 walks it back. Of the steps that a path could
    start with, it takes the one with the lowest `priority`. Pointer doubling needs log n rounds.
    """
    steps = np.arange(len(node))
    by_node = np.argsort(node, kind="stable")
    one, other = by_node[np.bincount(node)[node[by_node]] == 2].reshape(-1, 2).T
    before = steps.copy()
    before[one], before[other] = other ^ 1, one ^ 1
    follows = np.zeros(len(node), dtype=bool)
    follows[one] = follows[other] = True

    hop, lowest = before, priority
    for _ in range(len(node).bit_length()):
        hop, lowest = hop[hop], np.minimum(lowest, lowest[hop])
    loop = follows[hop]
    follows &= ~(loop & (lowest == priority))

    head, depth = np.where(follows, before, steps), follows.astype(np.intp)
    for _ in range(len(node).bit_length()):
        head, depth = head[head], depth + depth[head]
    kept = np.flatnonzero(priority[head] < priority[head[steps ^ 1]])
    kept = kept[np.lexsort((depth[kept], priority[head[kept]]))]
    starts = np.flatnonzero(depth[kept] == 0)
    return kept, np.diff(starts, append=len(kept)), loop[kept[starts]]


def _clusters(points: Floats, within: float) -> Ints:
    """For each point, the index of the point that represents its cluster of touching points."""
    # No drawing lines up with this direction, so few points have nearly the same height along it.
    height = points @ [0.6234898, 0.5212766, 0.5826932]
    order = np.argsort(height)
    height, points = height[order], points[order]
    label = np.arange(len(points))
    waiting = label.copy()
    for lag in range(1, len(points)):
        waiting = waiting[waiting >= lag]
        waiting = waiting[height[waiting] - height[waiting - lag] <= within]
        if not len(waiting):
            break
        touch = np.linalg.norm(points[waiting] - points[waiting - lag], axis=1) <= within
        label[waiting[touch]] -= lag
        waiting = waiting[~touch]
    for _ in range(len(points).bit_length()):
        label = label[label]
    return order[label][np.argsort(order)]
