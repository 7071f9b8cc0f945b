"""Keeping the heights: from each vertex to the next, z only rises, only falls or stays level.

On a guide, the velocity is a convex mix of the directions of three neighbouring segments. So it is enough to give the
nodes heights that are monotone from one *anchor*, a node at a vertex, to the next. That stretch is a *leg*. See
"Keeping the heights" in `docs/method.md`.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Flags, Floats, Ints, norm, ratio, running_total, unit, unroll
from ..model.chains import Chains
from ..model.corners import GUIDED_SHARE, Corners
from ..model.guide import Guide
from ..model.kernels import PLATEAU

OWN_SHARE, OTHER_SHARE = 0.42, 0.45
"""A segment at an anchor takes at most these shares of the rise of its own leg, and of the leg across the anchor.

OTHER_SHARE bounds how far mollifying moves the anchor. Together the two always leave some rise for the rest of a leg.
"""
ARC_SHARE = 0.55
"""The largest share of a leg's rise that half an arc may take, if it ran straight along its tangent."""
LEAST_RISE = 0.01
"""A leg can start along a heading only if its own slope is at least this share of the heading's."""
LEVEL = 1e-9
"""A slope below this is rounding noise, and counts as level."""
BISECTIONS = 50


def levelled_tangents(chains: Chains, tangent: Floats, halves: Floats) -> Floats:
    """The tangents, made level at a peak, at a dip and beside a level leg, and elsewhere limited by both legs' rise."""
    rise = np.stack([chains.edge[2, chains.previous], chains.edge[2]])
    afforded = ratio(ARC_SHARE * rise, halves)
    slope = np.clip(tangent[2], np.minimum(afforded.max(axis=0), 0.0), np.maximum(afforded.min(axis=0), 0.0))
    # A steep tangent has no reliable direction in plan, so the z that it loses is added along the chain's bisector.
    found = tangent + np.abs(tangent[2] - slope) * chains.bisector
    found[2] = slope
    return unit(found)


def is_turning(chains: Chains) -> Flags:
    """The peaks, the dips, the vertices beside a level leg, and the open ends."""
    return (chains.edge[2] * chains.edge[2, chains.previous] <= 0) | chains.is_end


def can_follow(heading: Floats, rise: Floats, length: Floats) -> Flags:
    """Whether each leg can be monotone. `heading` is the z of the direction at one of its ends."""
    return (np.abs(heading) < LEVEL) | (rise * heading >= LEAST_RISE * heading**2 * length)


def with_heights_kept(guide: Guide, directed: Flags) -> tuple[Guide, Flags]:
    """The guide with monotone legs, and the vertices at which a rod has too few nodes for that."""
    chains, nodes = guide.chains, guide.corners.chains
    height = chains.points[2]
    # A vertex between two nodes of a rod needs an anchor only if the height turns or levels out there.
    anchored = ~_left(guide) | is_turning(chains)
    node = np.where(anchored & (2 * guide.offset > nodes.span[guide.node]), nodes.next[guide.node], guide.node)
    wanted, is_directed = np.full(nodes.size, np.nan), np.zeros(nodes.size, dtype=bool)
    wanted[node[anchored]], is_directed[node[directed]] = height[anchored], True
    corners, crowded = _monotone(guide.corners, wanted, is_directed)
    offset = np.where(anchored, 0.0, guide.offset * ratio(corners.chains.span[node], nodes.span[node]))
    return replace(guide, corners=corners, node=node, offset=offset), anchored & (
        crowded[node] | (wanted[node] != height)
    )


def with_knots_at_heights(guide: Guide) -> Guide:
    """Each vertex that has no anchor gets its knot where the curve passes its height."""
    chains, nodes, rise = guide.chains, guide.corners.chains, guide.chains.edge[2]
    loose = _left(guide) & ~is_turning(chains)
    if not loose.any():
        return guide
    vertex, starts, _ = chains.runs(loose, loose & loose[chains.next])
    run, chain = unroll(np.diff(starts))[0], chains.chain[vertex]
    low = guide.knots[chains.previous[vertex[starts[:-1]]]][run]
    high = guide.knots[chains.next[vertex[starts[1:] - 1]]][run]
    high = np.where(high > low, high, high + nodes.period[chain])
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        short = (chains.points[2, vertex] - guide.positions(*nodes.places(chain, middle))[2]) * rise[vertex] > 0
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    node, offset = guide.node.copy(), guide.offset.copy()
    node[vertex], offset[vertex] = nodes.places(chain, high)
    return replace(guide, node=node, offset=offset)


def _left(guide: Guide) -> Flags:
    """The vertices whose knot lies between two nodes of a rod."""
    return (guide.offset > 0) & ~guide.chains.is_end


def _monotone(corners: Corners, wanted: Floats, directed: Flags) -> tuple[Corners, Flags]:
    """The corners with monotone heights on each leg, and the nodes on legs that have too few nodes for that.

    `wanted` is the curve's height at each anchor, and NaN at other nodes.
    """
    nodes = corners.chains
    is_anchor = ~np.isnan(wanted)
    # The last leg of an open chain is its end alone. An excerpt's first and last leg lack an anchor.
    order, starts, _ = nodes.runs(np.ones_like(is_anchor), ~is_anchor[nodes.next])
    first, last, counts = order[starts[:-1]], order[starts[1:] - 1], np.diff(starts)
    leg = np.empty_like(order)
    leg[order] = np.repeat(np.arange(len(first)), counts)
    rise = wanted[nodes.next[last]] - wanted[first]
    free = np.isnan(rise)
    if directed.any():
        length = norm(nodes.points[:, nodes.next[last]] - nodes.points[:, first])
        for end in (first, nodes.next[last]):
            free |= directed[end] & ~can_follow(nodes.slope[2, end], rise, length)

    # (2, k) the segments that arrive at and leave each rounded anchor.
    anchor = np.flatnonzero(is_anchor & (corners.reach > 0) & ~nodes.is_end)
    inner, points = np.stack([nodes.previous[anchor], anchor]), nodes.points.copy()
    step, is_set, reach = nodes.edge[2].copy(), np.zeros(nodes.size, dtype=bool), corners.reach.copy()
    flat = norm(np.delete(nodes.edge, 2, axis=0)[:, inner])
    steps = _inner_steps(step[inner], flat, np.where(free[leg[inner]], step[inner] / OWN_SHARE, rise[leg[inner]]))
    spans = np.hypot(flat, steps)
    step[inner], is_set[inner], reach[anchor] = steps, True, np.minimum(reach[anchor], GUIDED_SHARE * spans.min(axis=0))
    # The curve misses a node by kink · reach · h(0), so the node is moved outward by as much.
    lifted = np.where(is_anchor, wanted, points[2])
    lifted[anchor] -= PLATEAU.cut * reach[anchor] * np.diff(ratio(steps, spans), axis=0)[0]

    # The segment at a directed end must keep its direction, so it is shortened if it would take too much of the rise.
    for end, segment, inward in ((first, first, 1), (nodes.next[last], last, -1)):
        rows = np.flatnonzero(directed[end] & ~free & (nodes.span[segment] > 0))
        end, segment = end[rows], segment[rows]
        step[segment] *= np.abs(nodes.slope[2, segment]) >= LEVEL
        share = np.minimum(ratio(OWN_SHARE * np.abs(rise[rows]), np.abs(step[segment]), 1.0), 1.0)
        beside = nodes.next[end] if inward > 0 else segment
        points[:, beside] = points[:, end] + inward * share * nodes.edge[:, segment]
        step[segment], is_set[segment] = share * step[segment], True

    # The other segments of a leg share what is left of its rise, as nearly as they did before.
    rest = lifted[nodes.next[last]] - lifted[first] - np.bincount(leg, step * is_set)
    weight = np.where(is_set, 0.0, np.maximum(step * np.sign(rest)[leg], 1e-9 * nodes.span))
    total = np.add.reduceat(weight[order], starts[:-1])
    step = np.where(is_set, step, weight * ratio(rest, total)[leg])
    points[2, order] = np.repeat(lifted[first], counts) + running_total(step[order], starts)
    points[2] = np.where(free[leg] & ~is_anchor, nodes.points[2], points[2])
    points[2, is_anchor] = lifted[is_anchor]
    points[2, inner[0]], points[2, nodes.next[anchor]] = lifted[anchor] - steps[0], lifted[anchor] + steps[1]

    moved = replace(nodes, points=_with_vertices_met(nodes, points, corners.reach, reach, anchor))
    crowded = (total == 0) & (rise != 0) & ~free
    return replace(corners, chains=moved, reach=np.minimum(reach, GUIDED_SHARE * moved.shorter)), crowded[leg]


def _inner_steps(step: Floats, flat: Floats, rise: Floats) -> Floats:
    """(2, k) the change of height on the two segments at each anchor, whose lengths in plan are `flat`."""
    sign, turning = np.sign(rise), rise[0] * rise[1] < 0
    size = np.clip(step * sign, 0.0, OWN_SHARE * np.abs(rise))
    # At a peak both segments are equally steep, so that the curve is highest exactly at its vertex.
    gradient = np.minimum(ratio(size, flat).mean(axis=0), ratio(OWN_SHARE * np.abs(rise), flat).min(axis=0))
    return sign * np.where(turning, gradient * flat, np.minimum(size, OTHER_SHARE * np.abs(rise[::-1])))


def _with_vertices_met(old: Chains, points: Floats, old_reach: Floats, reach: Floats, anchor: Ints) -> Floats:
    """The points, with each anchor and its two neighbours shifted in plan so that the curve still meets the vertex.

    New heights change the kink at an anchor, and so how far the curve misses it in plan.
    """
    three = np.stack([old.previous[anchor], anchor, old.next[anchor]])
    kink = np.diff(unit(np.diff(points[:, three], axis=1)), axis=1)[:, 0]
    shift = PLATEAU.cut * (old_reach[anchor] * old.kink[:, anchor] - reach[anchor] * kink)
    shift[2] = 0.0
    points[:, three] += shift[:, None]
    return points
