"""Wide smoothing at a cost that does not grow with the reach: the sum of terms as one polynomial on each box.

A chain whose corners all have one reach is cut into equal boxes, so short that from any box to any other the profile is
a polynomial in the two positions. The kinks of a box then act only through their moments, and one small matrix for each
distance between boxes turns moments into coefficients. A Fourier transform would be as fast, but its rounding would
bend the straights and carry an edit along the whole chain.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import chebyshev, polynomial

from ..arrays import Flags, Floats, Ints, dot, norm, ratio, starts_of, unroll
from .chains import Chains
from .images import Images
from .kernels import BUMP, Basis, profile

MOMENTS_AT_ONCE = 65_536
PLACES_AT_ONCE = 1_024
BOXES_A_ROW = 4
"""Neighbours have nearly the same boxes within reach, so they share a row of the matrix product."""


class Grain(NamedTuple):
    boxes_a_reach: int
    moments: int
    errors: tuple[float, ...]
    """Bounds on the polynomials' errors in h and its first four derivatives at γ = 1. At γ = 0, a tenth of these."""
    cost_of_a_box: float
    """Both costs are in units of one term of the direct sum."""
    cost_of_a_place: float


FINE = Grain(32, 16, (5e-14, 1e-12, 3e-10, 3e-6, 2e-2), cost_of_a_box=25, cost_of_a_place=8)
"""Accurate enough to replace the direct sum."""
COARSE = Grain(8, 8, (1e-6, 5e-5, 5e-3, 3, 1000), cost_of_a_box=6, cost_of_a_place=4)
"""Good enough to tell where the curvature is far below its peak."""


class Boxes:
    """Within a box, the parameter is measured by u, which runs from −1 to 1."""

    @classmethod
    def where_faster(
        cls, grain: Grain, chains: Chains, images: Images, terms: Ints, shares: dict[Basis, float]
    ) -> "Boxes | None":
        """Boxes for the chains that allow them and are faster with them, or None if there is no such chain.

        `terms` is the number of terms that act on each segment. `shares` is the weight of each basis in the profile,
        which must be the same for all terms.
        """
        if chains.uniform or terms.max() <= grain.cost_of_a_place or {basis.mollifier for basis in shares} != {BUMP}:
            return None
        width = np.zeros(chains.size)
        width[images.vertex] = images.reach
        reach = chains.largest(width)
        one_reach = (reach > 0) & ~chains.largest(chains.bends & (width != reach[chains.chain]))
        reach = np.where(one_reach, reach, 1.0)
        cost = grain.cost_of_a_box * grain.boxes_a_reach * (chains.period / reach + 2)
        chosen = one_reach & (np.add.reduceat(terms - grain.cost_of_a_place, chains.starts[:-1]) > cost)
        return cls(grain, chains, images, chosen, reach, shares) if chosen.any() else None

    def __init__(
        self, grain: Grain, chains: Chains, images: Images, chosen: Flags, reach: Floats, shares: dict[Basis, float]
    ) -> None:
        """`chosen` and `reach` have a value for each chain."""
        self._grain, self._chains, self._width = grain, chains, reach / grain.boxes_a_reach
        self.covered = chosen[chains.chain]
        """(n,) the segments that have boxes."""
        # Extra boxes beyond either end of a chain hold its images. The margin also allows for rounding and a whole row.
        margin = grain.boxes_a_reach + 1 + BOXES_A_ROW
        counts = np.where(chosen, chains.period // self._width + 1 + 2 * margin, 0).astype(np.intp)
        self._origin = starts_of(counts)[:-1] + margin
        chain, rank = unroll(counts)
        self._reach, self._radius = reach[chain], self._width[chain] / 2

        used = self.covered[images.vertex]
        box, u = self._locate(chains.chain[images.vertex[used]], images.position[used])
        kink = images.kink[:, used]
        matrices = np.sum([share * _matrices(grain, basis) for basis, share in shares.items()], axis=0)
        # (d, boxes, powers of u) the curve, measured from the box's anchor.
        self._coefficients = _convolved(_moments(box, u, kink, len(chain), grain.moments), matrices)
        self._coefficients *= self._reach[:, None]

        # (boxes,) the anchor: the last vertex before each box. The terms are added to the line of the anchor's segment.
        vertices = np.flatnonzero(self.covered)
        vertex_boxes, _ = self._locate(chains.chain[vertices], chains.knots[vertices])
        self._anchor = vertices[np.searchsorted(vertex_boxes, np.arange(len(chain))) - 1]
        slope, middle = chains.slope.take(self._anchor, axis=1), (2 * (rank - margin) + 1) * self._radius
        self._coefficients[..., 0] += slope * (middle - chains.knots[self._anchor])
        self._coefficients[..., 1] += slope * self._radius

        # (boxes,) the load: the sum of |kink| within reach, weighted for γ. The errors are proportional to it.
        weight = sum(abs(share) * (1.0 if basis.gamma else 0.1) for basis, share in shares.items())
        sizes = weight * np.bincount(box, norm(kink), len(chain))
        self._load = np.convolve(sizes, np.ones(len(matrices)), mode="same")
        self._ranges: dict[int, tuple[Floats, Floats]] = {}

    def derivatives(self, segment: Ints, offset: Floats, orders: range) -> Floats:
        """As `Terms.derivatives`."""
        chains, (box, u) = self._chains, self._holding(segment, offset)
        found, count = np.empty((len(orders), len(chains.points), len(segment))), self._coefficients.shape[2]
        for start in range(0, len(segment), PLACES_AT_ONCE):
            rows = slice(start, start + PLACES_AT_ONCE)
            coefficients = self._coefficients.take(box[rows], axis=1)
            powers = polynomial.polyvander(u[rows], count - 1)
            for row, order in enumerate(orders):
                found[row, :, rows] = np.einsum("dpk,pk->dp", coefficients, powers @ _derivative(count, order))
        for row, order in enumerate(orders):
            found[row] /= self._radius[box] ** order
        if 0 in orders:
            found[0] += chains.points.take(self._anchor[box], axis=1) - chains.points.take(segment, axis=1)
        return found

    def errors(self, segment: Ints, offset: Floats, orders: range) -> Floats:
        """(orders, places) bounds on how far the result of `derivatives` is from the direct sum."""
        box, _ = self._holding(segment, offset)
        return np.stack([self._error(box, order) for order in orders])

    def lengths(self, segment: Ints, start: Floats, end: Floats, order: int) -> tuple[Floats, Floats]:
        """Lower and upper bounds on the length of a derivative, between two offsets on each segment."""
        if order not in self._ranges:
            self._ranges[order] = self._range(order)
        (first, _), (last, _) = self._holding(segment, start), self._holding(segment, end)
        index, rank = unroll(last - first + 1)
        box, runs, (least, most) = first[index] + rank, np.flatnonzero(rank == 0), self._ranges[order]
        return np.minimum.reduceat(least[box], runs), np.maximum.reduceat(most[box], runs)

    def _range(self, order: int) -> tuple[Floats, Floats]:
        """(boxes,) lower and upper bounds on the length of a derivative in each box, from its Chebyshev series."""
        count = self._coefficients.shape[2]
        series = (_chebyshev(count) @ _derivative(count, order))[: count - order] @ self._coefficients.swapaxes(1, 2)
        sizes = norm(series)
        # The first two terms are a line. It is longest at an end, and no shorter than its part along the first term.
        # The angle between the two terms is used only up to order 2, because only the screens gain from it.
        along = np.abs(dot(series[:, 0], series[:, 1])) if order <= 2 else sizes[0] * sizes[1]
        least, most = sizes[0] - ratio(along, sizes[0]), np.sqrt(sizes[0] ** 2 + 2 * along + sizes[1] ** 2)
        # No Chebyshev polynomial is above 1 in size, so the others add at most their lengths.
        rest, error, scale = sizes[2:].sum(axis=0), self._error(slice(None), order), self._radius**order
        return (least - rest) / scale - error, (most + rest) / scale + error

    def _error(self, box: Ints | slice, order: int) -> Floats:
        return self._grain.errors[order] * self._load[box] * self._reach[box] ** (1 - order)

    def _holding(self, segment: Ints, offset: Floats) -> tuple[Ints, Floats]:
        """The box and the u of each place. The start of a chain belongs to its first box."""
        chain = self._chains.chain[segment]
        box, u = self._locate(chain, self._chains.knots[segment] + offset)
        early = box < self._origin[chain]
        return box + early, np.where(early, u - 2, u)

    def _locate(self, chain: Ints, t: Floats) -> tuple[Ints, Floats]:
        """The box and the u of each parameter. A box holds its end, and not its start."""
        widths = t / self._width[chain]
        rank = np.ceil(widths) - 1
        return self._origin[chain] + rank.astype(np.intp), 2 * (widths - rank) - 1


def _moments(box: Ints, u: Floats, kink: Floats, boxes: int, count: int) -> Floats:
    """(d, boxes, count) the sums of kink · uᵏ in each box."""
    moments, term = np.empty((len(kink), boxes, count)), kink
    for power in range(count):
        moments[..., power] = [np.bincount(box, coordinate, boxes) for coordinate in term]
        term = term * u
    return moments


def _convolved(moments: Floats, matrices: Floats) -> Floats:
    """(d, boxes, powers) what the boxes within reach add to each box. The two outer margins are left at 0."""
    (dimension, boxes, count), reach = moments.shape, len(matrices) // 2
    shifted = np.zeros((len(matrices) + BOXES_A_ROW - 1, count, BOXES_A_ROW, matrices.shape[2]))
    for rank in range(BOXES_A_ROW):
        shifted[rank : rank + len(matrices), :, rank] = matrices[::-1]
    stacked = shifted.reshape(len(shifted) * count, -1)
    # (d, rows, rows of `stacked`) for each row of boxes, the moments of all within its reach.
    windows = sliding_window_view(moments.reshape(dimension, -1), len(stacked), axis=1)[:, :: BOXES_A_ROW * count]
    found, size = np.zeros((dimension, boxes, matrices.shape[2])), max(MOMENTS_AT_ONCE // windows[:, 0].size, 1)
    in_rows = found[:, reach : reach + BOXES_A_ROW * windows.shape[1]].reshape(dimension, -1, stacked.shape[1])
    for start in range(0, windows.shape[1], size):
        rows = slice(start, start + size)
        np.matmul(windows[:, rows].copy(), stacked, out=in_rows[:, rows])
    return found


@cache
def _derivative(count: int, order: int) -> Floats:
    """The matrix that takes the coefficients of a polynomial to those of a derivative."""
    return np.linalg.matrix_power(np.diag(np.arange(1.0, count), 1), order)


@cache
def _chebyshev(count: int) -> Floats:
    """The matrix that takes the coefficients of a polynomial to those of its Chebyshev series."""
    return np.stack([np.pad(chebyshev.poly2cheb([0] * k + [1]), (0, count - 1 - k)) for k in range(count)], axis=1)


@cache
def _matrices(grain: Grain, basis: Basis) -> Floats:
    """(distances, moments, powers) the map from a box's moments to the coefficients of the box at each distance.

    h'' is interpolated at Chebyshev nodes in both boxes, and integrated twice. A kink in the same box also adds its
    ramp, which the anchor's line lacks and which makes its term smooth across the vertex.
    """
    nodes, radius = chebyshev.chebpts1(grain.moments), 0.5 / grain.boxes_a_reach
    behind = np.arange(-grain.boxes_a_reach, grain.boxes_a_reach + 1)[:, None]
    # (distances, nodes) in reaches, from each node of a box to the middle of the other.
    x = (2 * behind - nodes) * radius
    value, slope = profile((basis,), np.ones(1), np.abs(x), range(2))
    (bend,) = profile((basis,), np.ones(1), np.abs(x[..., None] + nodes * radius), range(2, 3))
    ramp = (behind == 0) & (x > 0)
    vandermonde = polynomial.polyvander(nodes, grain.moments - 1)[None]
    bend = np.linalg.solve(vandermonde, bend.swapaxes(1, 2)).swapaxes(1, 2)
    coefficients = polynomial.polyint(bend * radius**2, 2, axis=2)
    coefficients[..., 0] = value + np.where(ramp, x, 0.0)
    coefficients[..., 1] = (np.sign(x) * slope + ramp) * radius
    return np.linalg.solve(vandermonde, coefficients)
