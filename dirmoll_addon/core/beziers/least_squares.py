"""The two handle lengths that bring a cubic closest to some points of the curve."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, dot, norm, ratio

STEPS = 2
DAMPING = 1e-3
"""Lengthening one handle and shortening the other hardly changes an even arc, so the points cannot decide it."""
SHORTEST, LONGEST = 0.08, 0.8
"""A handle, in lengths of its piece."""


class Fit(NamedTuple):
    handles: Floats
    """(2, k) their lengths."""
    error: Floats
    """(k,) never below the distance from any of the points to the cubic."""
    halfway: Floats
    """(k,) the share of the points that lie before half of the turn is spent."""


def fitted(points: Floats, chord: Floats, leaving: Floats, arriving: Floats) -> Fit:
    """`points` are (d, probes, k) in order. They and the chord are measured from the start of each piece.

    It is Gauss–Newton on the distances across the cubic, which leaves each point free to slide along it.
    """
    chord, leaving, arriving = chord[:, None], leaving[:, None], arriving[:, None]
    steps = np.concatenate([points[:, :1], np.diff(points, axis=1), chord - points[:, -1:]], axis=1)
    sizes = norm(steps)
    along = _running(sizes)
    length = along[-1]
    u, handles = ratio(along[:-1], length), np.stack([length, length]) / 3
    for step in range(STEPS + 1):
        # The cubic is u (linear + u (square + u cube)).
        linear, last = 3 * handles[0] * leaving, 3 * handles[1] * arriving
        cube = linear + last - 2 * chord
        square = chord - linear - cube
        miss = points - u * (linear + u * (square + u * cube))
        velocity = linear + u * (2 * square + u * (3 * cube))
        slowness = ratio(1.0, dot(velocity, velocity))
        slide = dot(miss, velocity) * slowness
        if step < STEPS:
            # What a longer first and second handle do: move the cubic along their tangents, by these weights.
            weight = 3 * u * (1 - u)
            first, second = weight * (1 - u), -weight * u
            on_first, on_second = dot(velocity, leaving), dot(velocity, arriving)
            first_slides, second_slides = on_first * slowness, on_second * slowness
            a = dot(first * first, 1 - on_first * first_slides)
            b = dot(first * second, dot(leaving, arriving) - on_first * second_slides)
            c = dot(second * second, 1 - on_second * second_slides)
            p = dot(first, dot(miss, leaving) - slide * on_first)
            q = dot(second, dot(miss, arriving) - slide * on_second)
            damping = DAMPING * (a + c) + 1e-14
            a, c = a + damping, c + damping
            change = ratio(np.stack([c * p - b * q, a * q - b * p]), a * c - b * b)
            change = (
                np.clip(handles + change.clip(-length / 5, length / 5), SHORTEST * length, LONGEST * length) - handles
            )
            handles += change
            slide -= change[0] * first * first_slides + change[1] * second * second_slides
        u = np.clip(u + slide, 0.0, 1.0)
    error = norm(points - u * (linear + u * (square + u * cube))).max(axis=0)
    return Fit(handles, error, _halfway(ratio(steps, sizes), leaving, arriving))


def _halfway(headings: Floats, leaving: Floats, arriving: Floats) -> Floats:
    turns = norm(np.diff(np.concatenate([leaving, headings, arriving], axis=1), axis=1))
    spent = _running(turns)
    # Each step counts by how much of it lies in the first half of the turn.
    early = np.clip(ratio(spent[-1] / 2 - (spent - turns), turns, 0.5), 0.0, 1.0)
    return (early[1:-1].sum(axis=0) + (early[0] + early[-1]) / 2) / (len(turns) - 1)


def _running(values: Floats) -> Floats:
    """np.cumsum along the first axis, which is slow where that axis is short."""
    count = len(values)
    return np.tri(count) @ values if count <= 32 else np.cumsum(values, axis=0)
