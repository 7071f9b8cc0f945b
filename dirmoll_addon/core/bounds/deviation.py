"""Upper bounds on how far the curve strays from its chain."""

from functools import partial

import numpy as np

from ..arrays import Flags, Floats, Ints, dot, norm, ratio
from ..model.cells import Cells
from ..model.chains import Chains
from ..model.corners import Corners
from ..model.guide import Guide
from ..model.kernels import bump_swing
from ..model.terms import passes
from .enclosure import Quantity, Screen

SCREENED_NEIGHBOURS = 3


def _closed_form(corners: Corners) -> tuple[Floats, Flags]:
    """Each lone corner's peak deviation, h · reach · sin(turn) from the nearer leg, and where that formula holds."""
    chains, gamma = corners.chains, corners.gamma
    known = (~corners.active & ~corners.is_guided) | (corners.by_the_paper & (gamma >= 0) & (gamma <= 1))
    return bump_swing(gamma) * corners.width * chains.kink_size * chains.slowest, known


def _on_cells(
    corners: Corners, cells: Cells, own: Corners | None = None, owner: Ints | None = None
) -> tuple[Floats, Floats]:
    """The deviation at the middle of each cell, and an upper bound over the whole cell.

    The distance to a segment is convex, so along the cell's tangent it is largest at an end.
    """
    own, home = own or corners, cells.segment if owner is None else owner[cells.segment]
    (position, velocity), bend, _, _ = corners.terms.expand(cells.segment, cells.middle, cells.radius, range(2))
    start, step = corners.chains.points.take(cells.segment, axis=1), velocity * cells.radius
    taken, ceiling = _distances(own.chains, home, _segments_in_reach(own, home), start, position, step)
    # (cells,) the least deviation to report. On the chain the true one is 0, and no bound gets within 1% of 0.
    negligible = 1e-7 * corners.chains.edge_length[cells.segment]
    return np.maximum(taken, negligible), ceiling + bend * cells.radius**2 / 2


def _on_segments(corners: Corners) -> Floats:
    """(n,) under wide smoothing, a rough bound on each segment from its boxes and a few segments of the chain."""
    chains, rough = corners.chains, np.full(corners.chains.size, np.inf)
    boxes = corners.terms.any_boxes if corners.wide.any() else None
    if boxes is None:
        return rough
    segment = np.flatnonzero(boxes.covered)
    radius = chains.span[segment] / 2
    position, velocity = boxes.derivatives(segment, radius, range(2))
    errors = boxes.errors(segment, radius, range(2))
    _, bend = boxes.lengths(segment, np.zeros(len(segment)), chains.span[segment], order=2)
    # The curve runs ahead of the chain or behind it by about this much of the parameter. Any guess gives a true bound.
    lead = ratio(dot(position - chains.edge[:, segment] / 2, velocity), dot(velocity, velocity))
    home, _ = chains.places(chains.chain[segment], chains.knots[segment] + radius + lead)
    start = chains.points.take(segment, axis=1)
    count = np.full(len(segment), SCREENED_NEIGHBOURS)
    _, ceiling = _distances(chains, home, count, start, position, velocity * radius)
    rough[segment] = ceiling + bend * radius**2 / 2 + errors[0] + radius * errors[1]
    return rough


def _at_vertices(corners: Corners, vertex: Ints) -> Floats:
    nothing = np.zeros(len(vertex))
    return _on_cells(corners, Cells(vertex, vertex, nothing, nothing))[0]


def _distances(
    chains: Chains, home: Ints, count: Ints, start: Floats, position: Floats, step: Floats
) -> tuple[Floats, Floats]:
    """The distance from each point `start + position` to the chain, and a bound on it within ± `step` of the point.

    Only the `home` segment and `count` more on either side are considered.
    """
    taken, ceiling = np.empty((2, len(home)))
    for rows in passes(2 * count + 1):
        near = _neighbours(chains, home[rows], count[rows])
        # (d, neighbours, points) each nearby segment, and the point as seen from its start.
        edge, squared = chains.edge.take(near, axis=1), chains.edge_length[near] ** 2
        middle = (start[:, None, rows] - chains.points.take(near, axis=1)) + position[:, None, rows]
        distances = [
            norm(point - edge * np.clip(ratio(dot(point, edge), squared), 0.0, 1.0))
            for point in (middle, middle - step[:, None, rows], middle + step[:, None, rows])
        ]
        taken[rows], ceiling[rows] = distances[0].min(axis=0), np.maximum(*distances[1:]).min(axis=0)
    return taken, ceiling


def _segments_in_reach(corners: Corners, segment: Ints) -> Ints:
    """How many segments to either side may be the nearest. Leaving one out can only raise the bound."""
    chains = corners.chains
    if not corners.wide.any():
        return np.ones_like(segment)
    chain, knot = chains.chain[segment], chains.knots[segment]
    reach = np.maximum(corners.ahead[segment], corners.behind[segment])
    first, last = chains.locate(chain, knot - reach), chains.locate(chain, knot + chains.span[segment] + reach)
    return np.maximum(np.maximum(segment - first, last - segment), 1)


def _neighbours(chains: Chains, segment: Ints, count: Ints) -> Ints:
    chain = chains.chain[segment]
    first, size = chains.starts[chain], chains.starts[chain + 1] - chains.starts[chain]
    rank = segment - first + np.clip(np.arange(-count.max(), count.max() + 1)[:, None], -count, count)
    return first + np.where(chains.cyclic[chain], rank % size, np.clip(rank, 0, size - 1))


DEVIATION = Quantity(_closed_form, _on_cells, screen=Screen(_on_segments, _at_vertices))
"""The deviation from the chain that is mollified."""


def deviation_of(guide: Guide) -> Quantity:
    """The deviation from the user's chain. The straights of a guide may lie beside that chain's edges."""
    if guide.is_chain:
        return DEVIATION
    return deviation_from(guide.own, guide.owner, detoured=guide.detoured is not None)


def deviation_from(own: Corners, owner: Ints, *, detoured: bool) -> Quantity:
    """The deviation from the chains of `own`. `owner` is the vertex in whose stretch each node of the guide lies."""
    closed_form = _no_closed_form if detoured else _closed_form
    return Quantity(closed_form, partial(_on_cells, own=own, owner=owner), on_straights=True)


def _no_closed_form(corners: Corners) -> tuple[Floats, Flags]:
    """No formula holds, because the legs of a corner on a detour are not segments of the user's chain."""
    return np.zeros(corners.chains.size), np.zeros(corners.chains.size, dtype=bool)


def nearest_on_chain(own: Corners, home: Ints, points: Floats) -> tuple[Ints, Floats]:
    """For points of the curve in the stretches of the `home` vertices, the nearest segment and the share along it."""
    chains, count = own.chains, _segments_in_reach(own, home)
    segment, share = np.empty(len(home), dtype=np.intp), np.empty(len(home))
    for rows in passes(2 * count + 1):
        near = _neighbours(chains, home[rows], count[rows])
        edge, point = chains.edge.take(near, axis=1), points[:, None, rows] - chains.points.take(near, axis=1)
        shares = np.clip(ratio(dot(point, edge), chains.edge_length[near] ** 2), 0.0, 1.0)
        best = norm(point - shares * edge).argmin(axis=0), np.arange(near.shape[1])
        segment[rows], share[rows] = near[best], shares[best]
    return segment, share
