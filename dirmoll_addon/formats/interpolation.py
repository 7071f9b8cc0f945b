"""Interpolating values between the points of many paths at once."""

import numpy as np

from ..core.arrays import Floats, Ints, ratio

Along = tuple[Ints, Floats]
"""For each point, the index of its path and its distance along that path."""


def between_known(given: Along, values: Floats, wanted: Along, *, hold: bool = False, turn: float = 0.0) -> Floats:
    """Interpolate linearly between the `values` that are not NaN, from the `given` points to the `wanted` ones.

    Outside a path's known values the result is NaN, or with `hold` the nearest known value.
    For angles, `turn` is one full turn, and the interpolation goes the short way round.
    """
    known = ~np.isnan(values)
    if not known.any():
        return np.full(len(wanted[0]), np.nan)
    path, distance, values = given[0][known], given[1][known], values[known]
    # Complex numbers sort by their real part first.
    keys = path + 1j * distance
    order = np.argsort(keys, kind="stable")
    path, distance, values = path[order], distance[order], values[order]
    found = np.searchsorted(keys[order], wanted[0] + 1j * wanted[1])
    before, after = np.maximum(found - 1, 0), np.minimum(found, len(path) - 1)
    has_before = (found > 0) & (path[before] == wanted[0])
    has_after = (found < len(path)) & (path[after] == wanted[0])
    before, after = np.where(has_before, before, after), np.where(has_after, after, before)
    share = ratio(wanted[1] - distance[before], distance[after] - distance[before])
    usable = has_before | has_after
    if not hold:
        usable &= (has_before & has_after) | np.isclose(distance[after], wanted[1], rtol=1e-9, atol=0)
    change = values[after] - values[before]
    if turn:
        change -= turn * np.round(change / turn)
    return np.where(usable, values[before] + share * change, np.nan)
