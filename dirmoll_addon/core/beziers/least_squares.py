"""The two handle lengths that bring a cubic closest to some points of the curve."""

import numpy as np

from ..arrays import Floats, across, dot, norm, ratio

EXTRA = 1.001
"""A handle too short for the curvature limit gets this factor more than it needs, which leaves room for the proof."""
DAMPING = 5e-3
"""Damps the step. On an even arc, trading one handle's length for the other's hardly changes the fit."""
SHORTEST, LONGEST = 0.13, 0.55
"""The range of a handle's length, as shares of the length of its piece."""


def fitted(
    points: Floats, chord: Floats, leaving: Floats, arriving: Floats, tolerance: Floats, limit: Floats
) -> tuple[Floats, Floats]:
    """(2, k) the handle lengths, and (k,) an upper bound on the distance from each cubic to its `points`.

    `points` are (d, probes, k), in order. They and the chords are measured from the start of each piece. `limit` is
    each cubic's curvature limit. The fit is one Gauss–Newton step on the distances across the cubic, which leaves each
    point free to slide along it.
    """
    chord, leaving, arriving = chord[:, None], leaving[:, None], arriving[:, None]
    along = _running(norm(np.concatenate([points[:, :1], np.diff(points, axis=1), chord - points[:, -1:]], axis=1)))
    length = along[-1]
    u, third = ratio(along[:-1], length), length / 3
    cubic = _Cubic(third * leaving, chord, third * arriving)
    miss, velocity = points - cubic.at(u), cubic.velocity(u)
    slowness = ratio(1.0, dot(velocity, velocity))
    slide = dot(miss, velocity) * slowness

    # A longer handle moves the cubic along its tangent, by these weights. Only the part across the cubic counts.
    weight = 3 * u * (1 - u)
    first, second = weight * (1 - u), -weight * u
    on_first, on_second = dot(velocity, leaving), dot(velocity, arriving)
    first_slides, second_slides = on_first * slowness, on_second * slowness
    # The normal equations are [[a, b], [b, c]] change = [p, q].
    a = dot(first * first, 1 - on_first * first_slides)
    b = dot(first * second, dot(leaving, arriving) - on_first * second_slides)
    c = dot(second * second, 1 - on_second * second_slides)
    p = dot(first, dot(miss, leaving) - slide * on_first)
    q = dot(second, dot(miss, arriving) - slide * on_second)
    damping = DAMPING * (a + c) + 1e-14
    a, c = a + damping, c + damping
    change = ratio(np.stack([c * p - b * q, a * q - b * p]), a * c - b * b)
    # Handles at a third turn most evenly, so they stay there if that is close enough.
    change *= (dot(miss, miss) - slide * dot(miss, velocity)).max(axis=0) > tolerance * tolerance
    handles = np.clip(third + change, SHORTEST * length, LONGEST * length)
    handles = np.minimum(_eased(handles, chord[:, 0], leaving[:, 0], arriving[:, 0], limit), LONGEST * length)

    slide -= (handles[0] - third) * first * first_slides + (handles[1] - third) * second * second_slides
    u, cubic = np.clip(u + slide, 0.0, 1.0), _Cubic(handles[0] * leaving, chord, handles[1] * arriving)
    velocity = cubic.velocity(u)
    u = np.clip(u + ratio(dot(points - cubic.at(u), velocity), dot(velocity, velocity)), 0.0, 1.0)
    miss = points - cubic.at(u)
    return handles, np.sqrt(dot(miss, miss).max(axis=0))


def _eased(handles: Floats, chord: Floats, leaving: Floats, arriving: Floats, limit: Floats) -> Floats:
    """The handles, lengthened where an end of the cubic would exceed the curvature limit.

    The curvature at an end is ⅔ · offset / length², for the length of its handle and the offset of the other handle's
    tip from its tangent.
    """
    offsets = across(chord - handles[1] * arriving, leaving), across(chord - handles[0] * leaving, arriving)
    needed = np.sqrt(ratio(np.stack(offsets), 1.5 * limit))
    return np.where(handles < needed, EXTRA * needed, handles)


class _Cubic:
    """A cubic from the origin to the end of a chord, with the given first and last side of its control polygon."""

    def __init__(self, first: Floats, chord: Floats, last: Floats) -> None:
        self._linear, self._cube = 3 * first, 3 * (first + last) - 2 * chord
        self._square = chord - self._linear - self._cube

    def at(self, u: Floats) -> Floats:
        return _horner(u, self._cube, self._square, self._linear) * u

    def velocity(self, u: Floats) -> Floats:
        return _horner(u, 3 * self._cube, 2 * self._square, self._linear)


def _horner(u: Floats, square: Floats, linear: Floats, constant: Floats) -> Floats:
    """Evaluate a quadratic. The arithmetic is in place, because this is the innermost loop."""
    value = u * square
    value += linear
    value *= u
    value += constant
    return value


def _running(values: Floats) -> Floats:
    """A cumulative sum along the first axis. np.cumsum is slow where that axis is short."""
    count = len(values)
    return np.tri(count) @ values if count <= 32 else np.cumsum(values, axis=0)
