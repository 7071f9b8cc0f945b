"""Solving the rods' equations, in which each node meets its two neighbours on either side. numpy has no such solver.

Many small matrices have the shape (rows, columns, count), so that each entry is one contiguous array.
"""

import numpy as np

from ...arrays import Floats, Ints, starts_of, unroll


def solved(bands: list[Floats], right: Floats, counts: Ints) -> Floats:
    """The solution (m, n) of a symmetric, positive definite system that falls into rings of even `counts` of nodes.

    `bands[k]` has the shape (m, m, n), and ties each node to the one k further on in its ring. Taking the nodes in
    pairs leaves blocks that meet only the next block.
    """
    (own, own_odd), (one, one_odd), (two, two_odd) = ((band[..., 0::2], band[..., 1::2]) for band in bands)
    diagonal = np.vstack([np.hstack([own, one]), np.hstack([one.swapaxes(0, 1), own_odd])])
    upper = np.vstack([np.hstack([two, np.zeros_like(two)]), np.hstack([one_odd, two_odd])])
    found = _reduced(diagonal, upper, np.vstack([right[:, 0::2], right[:, 1::2]])[:, None], counts // 2)
    return found.reshape(2, len(right), -1).transpose(1, 2, 0).reshape(right.shape)


def _reduced(diagonal: Floats, upper: Floats, right: Floats, counts: Ints) -> Floats:
    """Cyclic reduction: eliminate every other block of each ring, solve for the rest, and substitute back."""
    if counts.max() == 1:
        return _divided(diagonal + upper + upper.swapaxes(0, 1), right)
    ring, rank = unroll(counts)
    stays, goes = np.flatnonzero(rank % 2 == 0), np.flatnonzero(rank % 2)
    fewer, ring, rank = (counts + 1) // 2, ring[goes], rank[goes]
    first, size = starts_of(fewer)[ring], len(right)
    before, after = first + rank // 2, first + (rank // 2 + 1) % fewer[ring]

    # Each block that goes is `alone`, less what the block before it and the block after it add.
    arriving, leaving = upper.take(goes - 1, axis=2), upper.take(goes, axis=2)
    parts = _divided(
        diagonal.take(goes, axis=2), np.hstack([arriving.swapaxes(0, 1), leaving, right.take(goes, axis=2)])
    )
    back, onward = _product(arriving, parts), _product(leaving.swapaxes(0, 1), parts[:, size:])
    diagonal, upper, rest = (each.take(stays, axis=2) for each in (diagonal, upper, right))
    diagonal -= _scattered(back[:, :size], before, len(stays)) + _scattered(onward[:, :-1], after, len(stays))
    rest -= _scattered(back[:, -1:], before, len(stays)) + _scattered(onward[:, -1:], after, len(stays))
    upper[..., before] = -back[:, size:-1]

    found = np.empty_like(right)
    found[..., stays] = rest = _reduced(diagonal, upper, rest, fewer)
    found[..., goes] = parts[:, -1:] - _product(parts[:, :-1], np.vstack([rest[..., before], rest[..., after]]))
    return found


def _divided(matrix: Floats, right: Floats) -> Floats:
    """Gauss-Jordan elimination. A positive definite matrix needs no pivoting."""
    size, rows = len(matrix), np.hstack([matrix, right])
    for pivot in range(size):
        row = rows[pivot, pivot + 1 :] / rows[pivot, pivot]
        rows[:, pivot + 1 :] -= rows[:, pivot, None] * row
        rows[pivot, pivot + 1 :] = row
    return rows[:, size:]


def _product(left: Floats, right: Floats) -> Floats:
    return np.einsum("ijn,jkn->ikn", left, right)


def _scattered(blocks: Floats, index: Ints, count: int) -> Floats:
    """The blocks at the given places among `count`, and zero at the others."""
    source = np.full(count, len(index))
    source[index] = np.arange(len(index))
    return np.dstack([blocks, np.zeros(blocks.shape[:2])]).take(source, axis=2)
