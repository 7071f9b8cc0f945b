"""Which way is up: a level horizon, no flip where the view is vertical, and banking. Vectors have the shape (3, n)."""

import numpy as np

from ..arrays import Floats, dot, norm, unit
from .signals import blurred, smoothstep

UP = np.array([[0.0], [0.0], [1.0]])
STEEP, VERTICAL = np.cos(np.radians([18.0, 12.0]))
"""A stretch that gets VERTICAL has no horizon for as long as it is STEEP."""
ROLL_A_SECOND = np.radians(120.0)
BANK_SECONDS = 0.6


def cross(a: Floats, b: Floats) -> Floats:
    return np.cross(a, b, axis=0)


def directions(vectors: Floats) -> Floats:
    """Unit vectors. A zero one takes the direction before it, or failing that the first there is."""
    known = norm(vectors) > 0
    if not known.any():
        return np.tile([[0.0], [1.0], [0.0]], len(known))
    return unit(vectors[:, np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))])


def calmed(forward: Floats, half_width: float, cyclic: bool) -> Floats:
    """Blurred on the sphere, in many small steps, so that even a hairpin becomes an even pan."""
    for _ in range(min(round(half_width**2 / 4), 400)):
        before, after = np.roll(forward, 1, axis=1), np.roll(forward, -1, axis=1)
        before[:, 0], after[:, -1] = (forward[:, -2], forward[:, 1]) if cyclic else (forward[:, 0], forward[:, -1])
        forward = directions(directions(before + forward) + directions(forward + after))
    return forward


def level_right(forward: Floats) -> Floats:
    right = cross(forward, UP)
    right[0, norm(right) < 1e-9] = 1.0
    return unit(right - dot(right, forward) * forward)


def upright_roll(forward: Floats, fps: float, cyclic: bool) -> Floats:
    """The roll away from level that carries the view through vertical stretches without a flip."""
    steepness = np.abs(forward[2])
    if not cyclic:
        return _open_roll(forward, fps)
    # Cut the loop open where it is level, so that both ends agree.
    count = len(steepness) - 1
    cut = 0 if steepness[0] < 0.5 else int(steepness.argmin())
    roll = _open_roll(forward[:, (np.arange(count + 1) + cut) % count], fps)
    return roll[(np.arange(count + 1) - cut) % count]


def _open_roll(forward: Floats, fps: float) -> Floats:
    right, count = level_right(forward), forward.shape[1]
    mean = directions(forward[:, 1:] + forward[:, :-1])
    carried = right[:, :-1] - 2 * dot(right[:, :-1], mean) * mean
    # The roll that each step would add to a view that never twists about its own axis.
    slip = np.arctan2(dot(cross(right[:, 1:], carried), forward[:, 1:]), dot(right[:, 1:], carried))
    untwisted = np.concatenate([[0.0], np.cumsum(slip)])

    height = np.abs(forward[2])
    leapt = np.append(np.abs(slip) > np.pi / 2, False) & (height > 0.5)
    vertical = (height > VERTICAL) | leapt
    borders = np.flatnonzero(np.diff((height > STEEP) | leapt, prepend=False, append=False)).reshape(-1, 2)
    stretches = [(start - 1, stop) for start, stop in borders.tolist() if vertical[start:stop].any()]

    def overturns(start: int, stop: int) -> bool:
        return start >= 0 and stop < count and np.cos(untwisted[stop] - untwisted[start]) < 0

    roll, frames, entry = np.zeros(count), np.arange(count), 0.0
    for number, (start, stop) in enumerate(stretches):
        if start < 0 or stop == count:
            anchor = start if start >= 0 else stop % count
            roll[start + 1 : stop] += untwisted[start + 1 : stop] - untwisted[anchor]
            continue
        # Between a climb and a dive that both turn the view over lies the top of a loop, which is flown upside down.
        loop = (
            not entry
            and overturns(start, stop)
            and any(
                overturns(*other) and forward[2, other[0] + 1] * forward[2, start + 1] < 0
                for other in stretches[number + 1 : number + 2]
            )
        )
        leaving = np.pi * loop
        owed = (leaving - entry - untwisted[stop] + untwisted[start] + np.pi) % (2 * np.pi) - np.pi
        roll[start + 1 : stop] += untwisted[start + 1 : stop] - untwisted[start]
        roll[stop:] += leaving - entry - owed
        spare = max(1.5 * abs(owed) / ROLL_A_SECOND * fps - (stop - start), 0.0) / 2
        begin, end = max(start - spare, 0), min(stop + spare, count - 1)
        roll += owed * smoothstep((frames - begin) / (end - begin))
        entry = leaving
    return roll


def banking(heading: Floats, right: Floats, speed: Floats, fps: float, cyclic: bool, gravity: float) -> Floats:
    """The lean at which a rider feels no sideways push."""
    turn = np.gradient(heading, axis=1) * fps
    if cyclic:
        turn[:, 0] = turn[:, -1] = (turn[:, 0] + turn[:, -1]) / 2
    return blurred(np.arctan(speed * dot(turn, right) / gravity), round(BANK_SECONDS * fps), cyclic)


def rolled(vector: Floats, axis: Floats, angle: Floats) -> Floats:
    return np.cos(angle) * vector + np.sin(angle) * cross(axis, vector)


def quaternions(matrices: Floats) -> Floats:
    """(n, 4) as w, x, y, z from (n, 3, 3), each on the same side as the one before, so that they interpolate."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = matrices.transpose(1, 2, 0)
    outer = np.array(
        [
            [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
            [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
            [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
            [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
        ]
    )
    found = unit(outer[:, np.einsum("iin->in", outer).argmax(axis=0), np.arange(len(matrices))])
    found[:, 1:] *= np.cumprod(np.where(dot(found[:, 1:], found[:, :-1]) < 0, -1.0, 1.0))
    return found.T
