"""The knots of the input points: dropped points get a knot on the curve, and a ring starts at its first point."""

from dataclasses import replace

import numpy as np

from ..arrays import Flags, Floats, Ints, dot, norm, ratio, running_total, starts_of, unroll
from ..model.chains import Chains, Places
from ..model.corners import GUIDED_SHARE, Corners
from ..model.guide import Guide
from .simplifying import in_order

NEWTON_STEPS = 4


def placed_on(
    guide: Guide, points: Floats, starts: Ints, segment: Ints, share: Floats, dropped: Flags
) -> tuple[Guide, Places]:
    """The guide with the first point of each ring at t = 0, and the place of every point on it.

    A kept point is the vertex that starts its `segment` of the user's chain. A dropped one is about `share` along it.
    """
    chains, nodes = guide.chains, guide.corners.chains
    chain = chains.chain[segment]
    if not dropped.any():
        guide = _started_at(guide, guide.knots[chains.starts[:-1]])
        return guide, _in_order(guide, guide.node[segment], guide.offset[segment])

    # (vertices,) the parameter from each knot to the next, across the seam of a ring too.
    gap = guide.knots[chains.next] - guide.knots
    period = nodes.period[chains.chain]
    gap = np.where(gap < -1e-9 * period, gap + period, np.maximum(gap, 0.0))
    rows, share = np.flatnonzero(dropped), share.copy()
    on = segment[rows]
    share[rows] = _nearest(guide, points[:, rows], chain[rows], guide.knots[on], gap[on], share[rows])
    # The points before a ring's first vertex lie on its last segment, following those after its last vertex.
    rank = np.cumsum(~dropped)
    leading: Flags = rank == (rank - ~dropped)[starts[:-1]][chain]
    rows = rows[np.lexsort((leading[rows], on))]
    share[rows] = in_order(share[rows], segment[rows])

    # (points,) the parameter from the chain's first vertex, which is negative for the leading ones.
    t = running_total(gap, chains.starts)[segment] + share * gap[segment]
    t[leading] -= nodes.period[chain[leading]]
    origin = t[starts[:-1]]
    guide = _started_at(guide, guide.knots[chains.starts[:-1]] + origin)
    nodes = guide.corners.chains
    t = np.clip(t - origin[chain], 0.0, nodes.period[chain])
    found = nodes.locate(chain, t)
    offset = np.clip(t - nodes.knots[found], 0.0, nodes.span[found])
    # A dropped point with the same knot as a vertex must not pass that vertex by rounding.
    at_vertex = np.where(share == 1, chains.next[segment], segment)
    level = ((share == 0) | (share == 1)) & (np.abs(guide.knots[at_vertex] - t) <= 1e-6 * gap[segment]) | ~dropped
    found, offset = np.where(level, guide.node[at_vertex], found), np.where(level, guide.offset[at_vertex], offset)
    return guide, _in_order(guide, found, offset)


def _in_order(guide: Guide, segment: Ints, offset: Floats) -> Places:
    """Give points whose places nearly coincide a single place, so that rounding cannot make their knots decrease."""
    if not offset.any():
        return segment, offset
    nodes, index = guide.corners.chains, np.arange(len(segment))
    level = (np.diff(segment, prepend=-1) == 0) & (np.abs(np.diff(offset, prepend=0.0)) <= 1e-7 * nodes.span[segment])
    first = np.flatnonzero(~level)
    return segment, np.minimum.reduceat(offset, first)[np.searchsorted(first, index, side="right") - 1]


def _nearest(guide: Guide, points: Floats, chain: Ints, start: Floats, gap: Floats, share: Floats) -> Floats:
    """For each point, the share of its `gap` at which the curve is nearest. `share` is the first guess."""
    nodes, best, trial = guide.corners.chains, np.full(len(share), np.inf), share
    for _ in range(NEWTON_STEPS + 1):
        segment, offset = nodes.places(chain, start + trial * gap)
        position, velocity = guide.corners.terms.derivatives(segment, offset, range(2))
        miss = points - nodes.points.take(segment, axis=1) - position
        share, best = np.where(norm(miss) < best, trial, share), np.minimum(norm(miss), best)
        trial = np.clip(trial + ratio(dot(miss, velocity), dot(velocity, velocity) * gap), 0.0, 1.0)
    return share


def _started_at(guide: Guide, origin: Floats) -> Guide:
    """The same curves, with each ring's parameter starting at what is now `origin`."""
    corners, nodes = guide.corners, guide.corners.chains
    if not origin[nodes.cyclic].any():
        return guide
    segment, offset, grain = _seams(nodes, origin)
    # (chains,) the rings that start inside a segment, which a new node cuts in two.
    cut = offset > 0

    sizes = np.diff(nodes.starts)
    chain, rank = unroll(sizes + cut)
    # (new nodes,) the old node that each copies. A cut segment's node comes first, as the new one, and again last.
    source = nodes.starts[chain] + (segment[chain] - nodes.starts[chain] + rank) % sizes[chain]
    starts = starts_of(sizes + cut)
    new, halved = starts[:-1][cut], starts[1:][cut] - 1
    points, spans = nodes.points.take(source, axis=1), nodes.span[source]
    points[:, new] += nodes.slope[:, segment[cut]] * offset[cut]
    spans[new], spans[halved] = spans[new] - offset[cut], offset[cut]
    turned = Chains(points, starts, nodes.cyclic, nodes.uniform, spans if nodes.uniform else None)
    reach, gamma, guided = corners.reach[source], corners.gamma[source], corners.is_guided[source]
    reach[new], gamma[new], guided[new] = GUIDED_SHARE * turned.shorter[new], 0.0, False
    owner = guide.owner[source]
    owner[new] = guide.owner[corners.owner(segment[cut], offset[cut])]

    # (old nodes,) the new index of each.
    moved = np.empty(nodes.size, dtype=np.intp)
    moved[np.delete(source, new)] = np.delete(np.arange(len(source)), new)
    # (vertices,) true if the knot lies on a cut segment, past the cut. Its offset now counts from the new node.
    chain = guide.chains.chain
    past = cut[chain] & (guide.node == segment[chain]) & (guide.offset >= offset[chain] - grain[chain])
    node, along = moved[guide.node], guide.offset.copy()
    node[past], along[past] = starts[chain[past]], np.maximum(along - offset[chain], 0.0)[past]
    at_origin = guide.knots == origin[chain]
    node[at_origin], along[at_origin] = starts[chain[at_origin]], 0.0
    # A ring's last vertex may have the same place as its first. It then belongs at the end of the parameter range.
    at_start = (node == starts[chain]) & (along == 0)
    passed = np.cumsum(~at_start)
    last = at_start & (passed > (passed - ~at_start)[guide.chains.starts[:-1]][chain])
    node[last] = starts[chain[last] + 1] - 1
    along[last] = turned.span[node[last]]
    corners = Corners(turned, reach, gamma, corners.kernel, guided, nodes.shorter[source])
    return replace(guide, corners=corners, node=node, offset=along, owner=owner)


def _seams(nodes: Chains, origin: Floats) -> tuple[Ints, Floats, Floats]:
    """The segment and offset at which each chain is to start, and the grain, within which a start snaps to a node.

    A new node closer than the grain to another node would leave an edge whose direction is rounding noise.
    """
    segment, offset = nodes.places(np.arange(len(nodes)), np.where(nodes.cyclic, origin, 0.0))
    span, speed = nodes.span[segment], nodes.speed[segment]
    rounding = np.spacing(np.abs(nodes.points[:, segment]).max(axis=0) + span * speed)
    grain = 100 * np.sqrt(rounding * ratio(span, speed))
    near_end = (offset > 0) & (span - offset < grain)
    return np.where(near_end, nodes.next[segment], segment), np.where(near_end | (offset < grain), 0.0, offset), grain
