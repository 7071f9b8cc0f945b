"""The curvature comb of a sampled curve."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints, dot, norm, ratio, unit
from .colors import INFINITE

MOST_TEETH = 100_000


class Comb(NamedTuple):
    """Pairs of points to join by lines, each with the shape (pairs, 2, 3)."""

    teeth: Floats
    outline: Floats
    envelope: Floats
    ratios: Floats
    """The curvature divided by its bound, at each tooth."""


def comb(points: Floats, edges: Ints, curvature: Floats, bound: Floats, height: float, density: float) -> Comb:
    """Build the comb, with teeth that point away from the centre of the turn.

    A tooth is `height` long where the curvature equals the largest bound. At density 1 there is a tooth at about every
    sample, so the teeth crowd where the curve turns.
    """
    start, end = edges.T
    along = unit((points[end] - points[start]).T)
    arriving, leaving = np.zeros((2, 3, len(points)))
    arriving[:, end], leaving[:, start] = along, along
    outward = np.where(arriving.any(axis=0) & leaving.any(axis=0), unit(arriving - leaving), 0.0)

    place = np.arange(0.0, len(edges), max(1 / density, len(edges) / MOST_TEETH))
    edge, share = place.astype(np.intp), place % 1

    def between(values: Floats) -> Floats:
        return values[..., start[edge]] * (1 - share) + values[..., end[edge]] * share

    # A sharp corner gets no tooth, because the tooth would be infinitely long.
    curvature = np.where(curvature < INFINITE / 2, curvature, 0.0)
    scale = height / (bound.max() or 1.0)
    root, tooth, limit = between(points.T), between(outward * curvature), between(bound)
    side = unit(tooth)
    tip, rim = root + tooth * scale, root + side * limit * scale
    breaks = np.cumsum(np.append(False, start[1:] != end[:-1]))[edge]
    connected = np.diff(breaks) == 0
    visible = norm(tooth) > 1e-3 * limit
    same_side = connected & (dot(side[:, 1:], side[:, :-1]) > 0.5) & visible[1:] & visible[:-1]

    # Draw no envelope over the small lobes where the curve bends the other way: it would show as stray pieces.
    lobes = np.flatnonzero(np.append(True, ~same_side) & visible)
    ratios = ratio(norm(tooth), limit)
    if len(lobes):
        peaks = np.pad(np.maximum.reduceat(ratios, lobes), 1)
        main = peaks[1:-1] >= 0.6 * np.minimum(np.maximum(peaks[:-2], peaks[2:]), 1.0)
        same_side &= main[np.searchsorted(lobes, np.arange(len(same_side)), side="right") - 1]

    def pairs(first: Floats, second: Floats) -> Floats:
        return np.stack([first.T, second.T], axis=1)

    return Comb(
        pairs(root, tip)[visible],
        pairs(tip[:, :-1], tip[:, 1:])[connected & (visible[1:] | visible[:-1])],
        pairs(rim[:, :-1], rim[:, 1:])[same_side],
        ratios[visible],
    )
