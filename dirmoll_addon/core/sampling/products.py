"""The fast path: corners that share a pattern of samples are one matrix product.

On a plain segment a corner is `vertex + reach · (x · leg + h(x) · kink)`. With the same x for many corners, h is
evaluated once for them all.
"""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, ratio
from ..model.corners import Corners
from ..model.kernels import Basis, basis_profiles
from .patterns import Pattern

CORNERS_AT_ONCE, SAMPLES_AT_ONCE = 8_192, 24_576
LEAST_SQUARED_SPEED = 1e-200
"""Keeps 0 / 0 out of the curvature at the tip of a reversal, which is set to infinity afterwards."""


class Output(NamedTuple):
    """Samples, or a row of samples for each of some corners."""

    points: Floats
    t: Floats
    curvature: Floats

    @classmethod
    def empty(cls, count: int, dimension: int) -> "Output":
        return cls(np.empty((count, dimension)), np.empty(count), np.empty(count))

    def runs(self, length: int) -> "Output":
        """A sliding-window view: row i holds the `length` samples from sample i on."""
        count, dimension = len(self.t) - length + 1, self.points.shape[1]
        return Output(
            np.ndarray((count, length * dimension), buffer=self.points, strides=(8 * dimension, 8)),
            np.ndarray((count, length), buffer=self.t, strides=(8, 8)),
            np.ndarray((count, length), buffer=self.curvature, strides=(8, 8)),
        )


class _Factors(NamedTuple):
    """One side of the matrix products: the left factors, with a column for each corner, or the right factors."""

    points: Floats
    t: Floats
    velocity: Floats
    """The factor for the velocity's component along the kink. The component across the kink is constant."""
    wedge: Floats


def write_corners(
    corners: Corners, patterns: list[Pattern], which: Ints, rows: Ints, used: Flags, output: Output
) -> None:
    """Write the halves of corners that lie on the `used` segments, whose samples start at `rows`."""
    chains, index = corners.chains, np.arange(corners.chains.size)
    whole = used & ((which == 0) | (used[chains.previous] & (chains.previous < index)))
    # (n,) a sort key: the pattern, and whether the corner's samples are not one contiguous run. That happens at a seam,
    # and where only one side is used. numpy sorts 16-bit numbers in linear time.
    group = (2 * which + ~whole).astype(np.int16)
    order = np.argsort(group, kind="stable")
    order = order[(used | used[chains.previous])[order]]
    for start in range(0, len(order), CORNERS_AT_ONCE):
        vertices = order[start : start + CORNERS_AT_ONCE]
        left, across = _left_sides(corners, vertices)
        first_rows, groups = rows[vertices], group[vertices]
        borders = [0, *(np.flatnonzero(np.diff(groups)) + 1).tolist(), len(vertices)]
        for first, last in pairwise(borders):
            number, split = divmod(int(groups[first]), 2)
            pattern = patterns[number]
            right = _right_sides(pattern, corners.profiles[0], len(chains.points))
            size = max(SAMPLES_AT_ONCE // len(pattern.u), 1)
            for part in (slice(at, min(at + size, last)) for at in range(first, last, size)):
                if split:
                    _write_halves(
                        corners, pattern, vertices[part], rows, used, _product(left, across, part, right), output
                    )
                else:
                    _write_whole(pattern, first_rows[part], (left, across, part, right), output)


def _write_whole(pattern: Pattern, rows: Ints, operands: "_Operands", output: Output) -> None:
    count, runs = len(pattern.u), output.runs(len(pattern.u))
    first, last = rows[0] - pattern.before, rows[-1] - pattern.before
    if last - first == count * (len(rows) - 1):
        _product(*operands, Output(*(array[first : last + 1 : count] for array in runs)))
        return
    rows = rows - pattern.before
    for array, block in zip(runs, _product(*operands), strict=True):
        array[rows] = block


def _write_halves(
    corners: Corners, pattern: Pattern, vertex: Ints, rows: Ints, used: Flags, blocks: Output, output: Output
) -> None:
    chains, before = corners.chains, pattern.before
    previous, cuts = chains.previous[vertex], (before * len(chains.points), before, before)
    leaving, arriving = used[vertex], used[previous] & (previous != vertex) & (before > 0)
    if leaving.any():
        for array, block, cut in zip(output.runs(pattern.after + 1), blocks, cuts, strict=True):
            array[rows[vertex[leaving]]] = block[leaving, cut:]
    if arriving.any():
        # The arriving half of a cyclic chain's first corner lies at the end of the parameter range.
        blocks.t[previous > vertex] += chains.period[chains.chain[vertex[previous > vertex]], None]
        for array, block, cut in zip(output.runs(before), blocks, cuts, strict=True):
            array[rows[previous[arriving] + 1] - before] = block[arriving, :cut]


def _left_sides(corners: Corners, vertex: Ints) -> tuple[_Factors, Floats]:
    """The left factors, and (corners, 1) the square of the velocity's component across the kink."""
    chains = corners.chains
    reach, weights = corners.width[vertex], corners.profiles[1].take(vertex, axis=1)
    vectors = np.empty((3 + len(weights), len(chains.points), len(vertex)))
    for row, source in zip(vectors, (chains.points, chains.slope_before, chains.slope), strict=False):
        source.take(vertex, axis=1, out=row, mode="clip")
    vectors[1:3] *= reach
    np.multiply(weights[:, None], vectors[2] - vectors[1], out=vectors[3:])
    kink, slowest = chains.kink_size[vertex], chains.slowest[vertex]
    left = _Factors(
        vectors.reshape(-1, len(vertex)),
        np.array([chains.knots[vertex], reach]),
        np.concatenate([weights, chains.slowest_at[None, vertex]]) * kink,
        weights * ratio(kink * slowest, reach),
    )
    return left, np.maximum(slowest * slowest, LEAST_SQUARED_SPEED)[:, None]


@lru_cache(maxsize=256)
def _right_sides(pattern: Pattern, bases: tuple[Basis, ...], dimension: int) -> _Factors:
    u, ones = pattern.u, np.ones_like(pattern.u)
    h, slope, bend = basis_profiles(bases, np.abs(u))
    points = np.kron(np.vstack([ones, np.minimum(u, 0), np.maximum(u, 0), h]), np.eye(dimension))
    return _Factors(points, np.stack([ones, u]), np.vstack([np.sign(u) * (slope + 0.5), -ones]), bend)


_Operands = tuple[_Factors, Floats, slice, _Factors]


def _product(left: _Factors, across: Floats, part: slice, right: _Factors, out: Output | None = None) -> Output:
    # In place: the velocity's part along the kink, then the speed squared, then the speed cubed.
    speed = left.velocity[:, part].T @ right.velocity
    speed *= speed
    speed += across[part]
    speed *= np.sqrt(speed)
    wedge = left.wedge[:, part].T @ right.wedge
    points, t, curvature = (None, None, wedge) if out is None else out
    return Output(
        np.matmul(left.points[:, part].T, right.points, out=points),
        np.matmul(left.t[:, part].T, right.t, out=t),
        np.divide(np.abs(wedge, out=wedge), speed, out=curvature),
    )
