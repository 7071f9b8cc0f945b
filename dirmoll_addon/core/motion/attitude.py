"""Directions and rotations, frame by frame. Vectors have the shape (3, n)."""

import numpy as np

from ..arrays import Floats, dot, norm, unit
from .signals import blurred

UP = np.array([[0.0], [0.0], [1.0]])
BANK_SECONDS = 0.6


def cross(a: Floats, b: Floats) -> Floats:
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def directions(vectors: Floats) -> Floats:
    """Unit vectors. A zero vector takes the last direction before it, or else the first one after it."""
    length = norm(vectors)
    known = length > 0
    if known.all():
        return vectors / length
    if not known.any():
        return np.tile([[0.0], [1.0], [0.0]], len(known))
    return unit(vectors[:, np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))])


def calmed(forward: Floats, half_width: float, cyclic: bool) -> Floats:
    """Blur directions on the sphere. Many small steps are used, so that even a hairpin becomes an even pan."""
    for _ in range(min(round(half_width**2 / 4), 400)):
        middles = directions(forward[:, 1:] + forward[:, :-1])
        first, last = (middles[:, -1:], middles[:, :1]) if cyclic else (forward[:, :1], forward[:, -1:])
        middles = np.hstack([first, middles, last])
        forward = directions(middles[:, 1:] + middles[:, :-1])
    return forward


def yaw_and_pitch(forward: Floats) -> tuple[Floats, Floats]:
    return np.arctan2(forward[1], forward[0]), np.arcsin(np.clip(forward[2], -1, 1))


def pointing(yaw: Floats, pitch: Floats) -> Floats:
    return np.array([np.cos(yaw) * np.cos(pitch), np.sin(yaw) * np.cos(pitch), np.sin(pitch)])


def level_right(forward: Floats) -> Floats:
    right = cross(forward, UP)
    right[0, norm(right) < 1e-9] = 1.0
    return unit(right - dot(right, forward) * forward)


def banking(heading: Floats, right: Floats, speed: Floats, fps: float, cyclic: bool, gravity: float) -> Floats:
    """The bank angle at which a rider feels no sideways force, blurred over time."""
    turn = np.gradient(heading, axis=1) * fps
    if cyclic:
        turn[:, 0] = turn[:, -1] = (turn[:, 0] + turn[:, -1]) / 2
    return blurred(np.arctan(speed * dot(turn, right) / gravity), round(BANK_SECONDS * fps), cyclic)


def rolled(vector: Floats, axis: Floats, angle: Floats) -> Floats:
    if not angle.any():
        return vector
    return np.cos(angle) * vector + np.sin(angle) * cross(axis, vector)


def quaternions(matrices: Floats) -> Floats:
    """(n, 4) quaternions as w, x, y, z from (n, 3, 3) matrices, with signs that interpolate the short way."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.ascontiguousarray(matrices.transpose(1, 2, 0))
    outer = np.array(
        [
            [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
            [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
            [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
            [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
        ]
    )
    # Every row is a multiple of the quaternion. The one with the largest diagonal is the most accurate.
    best = np.einsum("iin->in", outer).argmax(axis=0)
    return on_one_side(unit(outer.reshape(4, -1).take(best * len(best) + np.arange(len(best)), axis=1))).T


def on_one_side(found: Floats) -> Floats:
    """Flip the signs of quaternions (4, n), so that interpolating from each to the next takes the short way."""
    return found * np.cumprod(np.append(1.0, np.where(dot(found[:, 1:], found[:, :-1]) < 0, -1.0, 1.0)))
