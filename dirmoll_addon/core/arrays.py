"""Array helpers: vectors stored as (d, ...), and ragged lists stored flat."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]

PARALLEL = 1e-13
"""Directions that differ by less than this angle differ by rounding alone."""


def dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("i...,i...->...", a, b)


def norm(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def ratio(top: Floats | float, bottom: Floats, otherwise: float = 0.0) -> Floats:
    """top / bottom where bottom is positive, and `otherwise` elsewhere."""
    if bottom.size and bottom.min() > 0:
        return top / bottom
    return np.divide(top, bottom, out=np.full(np.broadcast(top, bottom).shape, otherwise), where=bottom > 0)


def unit(vectors: Floats) -> Floats:
    """The vectors scaled to length 1. A zero vector stays zero."""
    return ratio(vectors, norm(vectors))


def across(vectors: Floats, direction: Floats) -> Floats:
    """The length of each vector's component at right angles to a unit direction.

    A component that is no larger than rounding error counts as 0.
    """
    along = dot(vectors, direction)
    rest = norm(vectors - along * direction)
    return rest * (rest > PARALLEL * np.abs(along))


def angle_between(a: Floats, b: Floats) -> Floats:
    """The angle between unit vectors, accurate near 0 and near π."""
    return 2 * np.arctan2(norm(a - b), norm(a + b))


def normals_of(tangents: Floats) -> Floats:
    """(d, d − 1, n) axes at right angles to each tangent, by a Householder reflection of it onto the first axis."""
    mirror = tangents.copy()
    mirror[0] += np.copysign(1.0, tangents[0])
    mirror = unit(mirror)
    return np.eye(len(tangents))[:, 1:, None] - 2 * mirror[:, None] * mirror[1:]


def starts_of(counts: Ints) -> Ints:
    """Where each of several consecutive lists starts, followed by where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.intp, copy=False)


def unroll(counts: Ints) -> tuple[Ints, Ints]:
    """For every item of consecutive lists: which list it is in, and its rank there."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - starts_of(counts)[owner]


def run_starts(values: Ints) -> Ints:
    """Where each run of equal values starts, followed by where the last one ends."""
    changes = np.ones(len(values) + 1, dtype=bool)
    changes[1:-1] = values[1:] != values[:-1]
    return np.flatnonzero(changes)


def running_total(values: Floats, starts: Ints) -> Floats:
    """The sum of the earlier values within each list."""
    steps = np.concatenate([[0.0], values[:-1]])
    # Subtract each list's sum where the next list starts, so that a large total costs later values no precision.
    steps[starts[1:-1]] -= np.add.reduceat(values, starts[:-1])[:-1]
    totals = np.cumsum(steps)
    return totals if len(starts) == 2 else totals - np.repeat(totals[starts[:-1]], np.diff(starts))


def raise_to(peaks: Floats, index: Ints, values: Floats) -> None:
    """Like np.maximum.at, but fast on old numpy if the index has runs of equal values."""
    if len(index):
        runs = run_starts(index)[:-1]
        np.maximum.at(peaks, index[runs], np.maximum.reduceat(values, runs))


def largest_finite(values: Floats) -> float:
    return float(values[np.isfinite(values)].max(initial=0.0))
