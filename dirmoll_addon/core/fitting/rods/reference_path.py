"""The path that each rod is to follow: points of the curve at even steps, and the vertices among them."""

from dataclasses import dataclass

import numpy as np

from ... import checks
from ...arrays import Flags, Floats, Ints, norm, ratio, starts_of, unroll
from ...model.chains import Chains
from ...model.guide import Guide
from .rod import FARTHEST_MISS, SPACING, Marks
from .stretches import Stretches

EDGE_WEIGHT = 0.08
"""The weight of a mark between the vertices. A vertex has a weight of up to 1."""


@dataclass(frozen=True, eq=False)
class ReferencePath:
    """`path` has a chain for each stretch, and `marks` a mark for each point of it. Lengths are in minimum radii."""

    path: Chains
    marks: Marks
    owner: Ints
    """The vertex in whose stretch each point lies."""
    is_vertex: Flags

    @classmethod
    def of(
        cls, guide: Guide, stretches: Stretches, aims: Floats, loose: Flags, radius: float, swing: float = np.inf
    ) -> "ReferencePath":
        """`guide` is the curve to follow, and its vertices pull the rod to `aims`. See `Attempt` for `swing`.

        A `loose` vertex pulls no harder than the path between the vertices.
        """
        chains, (low, high) = guide.corners.chains, stretches.range
        opened = np.flatnonzero(~stretches.cyclic)
        vertex, at_vertices = _vertices(guide, stretches)
        # The sort is stable, so points with the same parameter keep this order, and the two ends stay outermost.
        groups = [(opened, low[opened]), at_vertices, _even_steps(stretches, radius), (opened, high[opened])]
        rod, t = (np.concatenate(field) for field in zip(*groups, strict=True))
        vertex = np.pad(vertex, (len(opened), len(t) - len(opened) - len(vertex)), constant_values=-1)
        order = np.lexsort((_coarse(stretches, rod, t), rod))
        rod, vertex = rod[order], vertex[order]

        first, is_vertex = stretches.ends[0, rod], vertex >= 0
        places = chains.places(chains.chain[first], chains.knots[first] + np.clip(t[order], low[rod], high[rod]))
        points, owner = guide.positions(*places), np.where(is_vertex, vertex, guide.owner[guide.corners.owner(*places)])
        points = _near_the_chords(points, rod, t[order], is_vertex, swing * radius)
        # Closely spaced vertices weigh no more than the length of path that they cover.
        edges = guide.chains.edge_length
        share = np.minimum((edges + edges[guide.chains.previous]) / (2 * radius), 1.0)
        targets, weight = (
            np.where(is_vertex, aims[:, owner], points),
            np.where(is_vertex & ~loose[owner], share[owner], EDGE_WEIGHT),
        )

        # Where an earlier rod missed a vertex by too much, the path goes through that vertex.
        points = np.where(norm(targets - points) > FARTHEST_MISS * radius, targets, points)
        starts = starts_of(np.bincount(rod))
        points[:, np.stack([starts[:-1], starts[1:] - 1])[stretches.joined]] = stretches.joints[:, stretches.joined]
        return cls(
            Chains(points / radius, starts, stretches.cyclic), Marks(targets / radius, rod, weight), owner, is_vertex
        )


def _near_the_chords(points: Floats, rod: Ints, t: Floats, is_vertex: Flags, most: float) -> Floats:
    """The points, moved to within `most` of the straight lines between the vertices.

    A taut curve swings wide to pass through its vertices. A rod may miss them, so it need not follow those swings.
    """
    index = np.arange(len(rod))
    before = np.maximum.accumulate(np.where(is_vertex, index, 0))
    after = np.minimum.accumulate(np.where(is_vertex, index, index[-1])[::-1])[::-1]
    between = is_vertex[before] & is_vertex[after] & (rod[before] == rod[after])
    share = ratio(t - t[before], t[after] - t[before])
    swing = points - (1 - share) * points[:, before] - share * points[:, after]
    return points - swing * np.where(between, np.maximum(1 - ratio(most, norm(swing), 1.0), 0.0), 0.0)


def _even_steps(stretches: Stretches, radius: float) -> tuple[Ints, Floats]:
    """The stretch and the parameter of evenly spaced points. Each segment is divided alone, as speeds may differ."""
    starts, (low, high) = stretches.starts, stretches.range
    begin, end = np.insert(stretches.knots, starts[:-1], low), np.insert(stretches.knots, starts[1:], high)
    speed = stretches.corners.chains.speed[np.insert(stretches.nodes, starts[:-1], stretches.segment[0])]
    counts = np.ceil(np.maximum(end - begin, 0.0) * speed / (2 * SPACING * radius))
    checks.node_count(counts.sum())
    piece, rank = unroll(counts.astype(np.intp))
    return unroll(np.diff(starts) + 1)[0][piece], begin[piece] + rank * ratio(end - begin, counts)[piece]


def _vertices(guide: Guide, stretches: Stretches) -> tuple[Ints, tuple[Ints, Floats]]:
    """The vertices whose knots lie on the stretches, with the stretch and the parameter of each."""
    chains, before = guide.corners.chains, stretches.neighbour[0]
    stretch, knot, least = np.full(chains.size, -1), np.zeros(chains.size), np.full(chains.size, -1.0)
    # An earlier rod may have left a vertex on the segment that leads into the stretch.
    stretch[before], knot[before], least[before] = np.arange(len(before)), -chains.span[before], stretches.inset[0]
    nodes = stretches.nodes
    stretch[nodes], knot[nodes], least[nodes] = unroll(np.diff(stretches.starts))[0], stretches.knots, -1.0
    stretch, t = stretch[guide.node], knot[guide.node] + guide.offset
    inside, following = (stretch >= 0) & (guide.offset > least[guide.node]), guide.chains.next
    # An earlier rod may have given several vertices the same knot. They stay in order, across the seam of a ring too.
    level = _coarse(stretches, stretch, t)
    same = inside & inside[following] & (stretch == stretch[following]) & (level == level[following])
    vertex = guide.chains.runs(inside, same)[0]
    return vertex, (stretch[vertex], t[vertex])


def _coarse(stretches: Stretches, stretch: Ints, t: Floats) -> Floats:
    """Parameters on the stretches, quantised so that values which differ only by rounding compare equal."""
    low, high = (bound[stretch] for bound in stretches.range)
    return np.rint(1e7 * (np.clip(t, low, high) - low) / (high - low))
