"""A banded solver, which numpy lacks, for the rods' equations: each node is coupled to two neighbours on either side.

A batch of small matrices has the shape (rows, columns, count), so that each entry is one contiguous array.
"""

import numpy as np

from ...arrays import Floats, Ints, starts_of, unroll


def solved(bands: list[Floats], right: Floats, counts: Ints) -> Floats:
    """The solution (m, n) of a symmetric, positive definite system made of separate rings of nodes.

    `counts` are the sizes of the rings, and must be even. `bands[k]` has the shape (m, m, n), and couples each node to
    the one k further on in its ring. Taking the nodes in pairs makes the system block tridiagonal.
    """
    (own, own_odd), (one, one_odd), (two, two_odd) = ((band[..., 0::2], band[..., 1::2]) for band in bands)
    size, first, second = len(right), slice(len(right)), slice(len(right), None)
    diagonal, upper = np.zeros((2, 2 * size, 2 * size, counts.sum() // 2))
    diagonal[first, first], diagonal[first, second] = own, one
    diagonal[second, first], diagonal[second, second] = one.swapaxes(0, 1), own_odd
    upper[first, first], upper[second, first], upper[second, second] = two, one_odd, two_odd
    found = _reduced(diagonal, upper, np.vstack([right[:, 0::2], right[:, 1::2]]), counts // 2)
    return np.stack([found[first], found[second]], axis=2).reshape(right.shape)


def _reduced(diagonal: Floats, upper: Floats, right: Floats, counts: Ints) -> Floats:
    """Cyclic reduction: eliminate the second block of each pair in a ring, solve for the rest, and substitute back."""
    if counts.max() == 1:
        return _product(_inverse(diagonal + upper + upper.swapaxes(0, 1)), right)
    fewer = (counts + 1) // 2
    (ring, rank), starts = unroll(fewer), starts_of(fewer)
    before, after = np.arange(-1, len(ring) - 1), np.arange(1, len(ring) + 1)
    before[starts[:-1]], after[starts[1:] - 1] = starts[1:] - 1, starts[:-1]
    stays, unpaired = starts_of(counts)[ring] + 2 * rank, starts[1:][counts % 2 == 1] - 1
    goes = stays + 1
    goes[unpaired] -= 1

    # Each eliminated block equals `alone` − `back` · the block before it − `onward` · the block after it.
    inverse, arriving, leaving = _inverse(_at(diagonal, goes)), _at(upper, stays), _at(upper, goes)
    # The last block of an odd ring has none to eliminate, and stays as it is.
    inverse[..., unpaired] = 0.0
    alone, back, onward = (_product(inverse, each) for each in (_at(right, goes), arriving.swapaxes(0, 1), leaving))
    diagonal, rest, upper = _at(diagonal, stays), _at(right, stays), -_product(arriving, onward)
    upper[..., unpaired] = arriving[..., unpaired]
    for reduced, from_before, from_after in ((diagonal, onward, back), (rest, alone, alone)):
        reduced -= _product(arriving, from_after)
        reduced -= _at(_product(leaving.swapaxes(0, 1), from_before), before)

    rest = _reduced(diagonal, upper, rest, fewer)
    gone = alone - _product(back, rest) - _product(onward, _at(rest, after))
    source = np.empty(counts.sum(), dtype=np.intp)
    source[goes], source[stays] = np.arange(2 * len(ring)).reshape(2, -1)
    return _at(np.hstack([gone, rest]), source)


def _inverse(matrix: Floats) -> Floats:
    """Invert in place, by Gauss-Jordan elimination. A positive definite matrix needs no pivoting."""
    for pivot in range(len(matrix)):
        column = matrix[:, pivot].copy()
        matrix[:, pivot], matrix[pivot, pivot] = 0.0, 1.0
        row = matrix[pivot] / column[pivot]
        matrix -= column[:, None] * row
        matrix[pivot] = row
    return matrix


def _product(matrix: Floats, right: Floats) -> Floats:
    """Multiply each matrix by a matrix or by a vector."""
    return np.einsum("ijn,j...n->i...n", matrix, right)


def _at(blocks: Floats, index: Ints) -> Floats:
    return blocks.take(index, axis=-1)
