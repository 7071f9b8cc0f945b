"""A proof that cubics stay within a curvature limit, by branch and bound on Bernstein coefficients."""

import numpy as np

from ..arrays import Flags, Floats, dot, norm, ratio

MOST_HALVINGS = 8


def within(legs: Floats, limit: Floats) -> Flags:
    """Whether each cubic is proven to keep its limit. `legs` are (3, d, k): the sides of the control polygons."""
    proven = np.ones(len(limit), dtype=bool)
    cubic = np.flatnonzero(limit < np.inf)
    legs = legs.take(cubic, axis=2)
    for _ in range(MOST_HALVINGS):
        at_ends, everywhere = _holds(legs, limit[cubic])
        proven[cubic[~at_ends]] = False
        unsure = np.flatnonzero(~everywhere & proven[cubic])
        if not len(unsure):
            return proven
        cubic, legs = np.tile(cubic[unsure], 2), _halves(legs.take(unsure, axis=2))
    proven[cubic] = False
    return proven


def _holds(legs: Floats, limit: Floats) -> tuple[Flags, Flags]:
    """Whether the limit holds at both ends, and whether the coefficients prove it between them.

    The curvature is ⅔ |W| / S^1.5, where S = |B' / 3|² is a quartic, and W = B' ∧ B'' / 18 a quadratic. |W| is at most
    the quadratic whose coefficients are the lengths of W's, and S^1.5 is at least its tangent at the mean of S.
    """
    a, b, c = legs
    aa, ab, ac, bb, bc, cc = dot(a, a), dot(a, b), dot(a, c), dot(b, b), dot(b, c), dot(c, c)
    first, middle, last = _wedge(a, b, aa, ab), _wedge(a, c, aa, ac) / 2, _wedge(c, b, cc, bc)
    wedge = np.stack([first, (first + middle) / 2, (first + 4 * middle + last) / 6, (middle + last) / 2, last])
    square = np.stack([aa, ab, (ac + 2 * bb) / 3, bc, cc])
    mean, scale = np.abs(square.mean(axis=0)), 1.5 * limit
    at_ends = (first <= scale * aa * np.sqrt(aa)) & (last <= scale * cc * np.sqrt(cc))
    return at_ends, (wedge <= scale * np.sqrt(mean) * (1.5 * square - 0.5 * mean)).all(axis=0)


def _wedge(a: Floats, b: Floats, aa: Floats, ab: Floats) -> Floats:
    """|a ∧ b|, in a form that stays accurate at small angles."""
    return np.sqrt(aa) * norm(b - ratio(ab, aa) * a)


def _halves(legs: Floats) -> Floats:
    """The legs of all first halves, then those of all second halves."""
    a, b, c = legs / 2
    early, late = (a + b) / 2, (b + c) / 2
    middle = (early + late) / 2
    return np.concatenate([[a, early, middle], [middle, late, c]], axis=2)
