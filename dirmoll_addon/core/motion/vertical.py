"""Passing straight up or down, where there is no horizon, without a flip. Directions have the shape (3, frames).

To leave a vertical stretch upright, the view may have to turn about the vertical. A long shaft gives time for that. In
a short one, a steady gaze pans round instead, and a gaze that must point exactly ahead rolls. A loop needs no such
turn, because its top is flown upside down.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, dot
from .attitude import cross, directions, level_right, pointing, yaw_and_pitch
from .signals import blurred, smoothstep

STEEP, VERTICAL = np.cos(np.radians([18.0, 12.0]))
"""Thresholds on |z|. A vertical stretch is a run of frames above STEEP, at least one of which is above VERTICAL."""
HAIRPIN = np.radians(110.0)
"""For a steady gaze, two corners that turn by more than this are a switchback and not a loop."""
TURN_A_SECOND = np.radians(120.0)


class _Passage(NamedTuple):
    """A vertical stretch. `start` is the last frame before it, and `stop` is the first frame after it."""

    start: int
    stop: int
    inverted_before: bool
    inverted_after: bool

    def ramp(self, angle: float, count: int, fps: float) -> Floats:
        """A smooth rise from 0 to 1 across the stretch, widened if turning by `angle` needs more time."""
        spare = max(1.5 * abs(angle) / TURN_A_SECOND * fps - (self.stop - self.start), 0.0) / 2
        begin, end = max(self.start - spare, 0), min(self.stop + spare, count - 1)
        return smoothstep((np.arange(count) - begin) / (end - begin))


def panned(forward: Floats, turn: Floats, fps: float, cyclic: bool) -> Floats:
    """The gaze, made to pan round the vertical where it would tip over it.

    `turn` is the turn angle of the corner that each frame lies in.
    """
    if _stays_clear(forward):
        return forward
    return _cut_open(_pan, np.vstack([forward, turn]), fps, cyclic)


def upright_roll(forward: Floats, fps: float, cyclic: bool) -> Floats:
    """The roll away from level on each frame."""
    return np.zeros(forward.shape[1]) if _stays_clear(forward) else _cut_open(_roll, forward, fps, cyclic)


def _stays_clear(forward: Floats) -> bool:
    """Whether no frame is vertical, and no step between frames is large enough to have jumped over the vertical."""
    return bool(np.abs(forward[2]).max() <= VERTICAL and dot(forward[:, 1:], forward[:, :-1]).min() > VERTICAL)


def _cut_open(work: Callable[[Floats, float], Floats], forward: Floats, fps: float, cyclic: bool) -> Floats:
    """Apply `work`. A closed path that starts steep is shifted to start where it is most level, so its ends agree."""
    steepness = np.abs(forward[2])
    if not cyclic or steepness[0] < 0.5:
        return work(forward, fps)
    frames, cut = np.arange(len(steepness)), int(steepness.argmin())
    return work(forward[:, (frames + cut) % frames[-1]], fps)[..., (frames - cut) % frames[-1]]


def _pan(forward_and_turn: Floats, fps: float) -> Floats:
    forward, turn = forward_and_turn[:3], forward_and_turn[3]
    count = len(turn)
    yaw, pitch = yaw_and_pitch(forward)
    pans, nearness, total = np.zeros(count), np.zeros(count), 0.0
    for passage in _passages(forward, _untwisted(forward), turn < HAIRPIN):
        start, stop = passage.start, passage.stop
        if start < 0 or stop == count or passage.inverted_before or passage.inverted_after:
            continue
        # A half turn could go either way. The small bias makes it unwind the earlier pans.
        jump = _wrapped(yaw[stop] - yaw[start] + 0.01 * np.sign(total)) - 0.01 * np.sign(total)
        ramp = passage.ramp(jump, count, fps)
        if ramp[start] > 0:
            yaw[start:stop] = yaw[start]
            pans += jump * (ramp - (np.arange(count) >= stop))
            nearness, total = np.maximum(nearness, smoothstep(8 * ramp * (1 - ramp))), total + jump
    if not nearness.any():
        return forward
    pitch += nearness * (blurred(pitch, round(fps / 2), cyclic=False) - pitch)
    return pointing(yaw + pans, pitch)


def _roll(forward: Floats, fps: float) -> Floats:
    count, untwisted = forward.shape[1], _untwisted(forward)
    roll = np.zeros(count)
    for passage in _passages(forward, untwisted, np.ones(count, dtype=bool)):
        start, stop = passage.start, passage.stop
        roll[start + 1 : stop] += untwisted[start + 1 : stop] - untwisted[start if start >= 0 else stop % count]
        if start >= 0 and stop < count:
            flip = np.pi * (passage.inverted_after - passage.inverted_before)
            owed = _wrapped(flip - untwisted[stop] + untwisted[start])
            roll[stop:] += flip - owed
            roll += owed * passage.ramp(owed, count, fps)
    return roll


def _untwisted(forward: Floats) -> Floats:
    """The roll away from level of a view that never twists about its own axis. All 0 if the view is never steep."""
    if np.abs(forward[2]).max() < 0.5:
        return np.zeros(forward.shape[1])
    right, mean = level_right(forward), directions(forward[:, 1:] + forward[:, :-1])
    carried = right[:, :-1] - 2 * dot(right[:, :-1], mean) * mean
    slip = np.arctan2(dot(cross(right[:, 1:], carried), forward[:, 1:]), dot(right[:, 1:], carried))
    return np.append(0.0, np.cumsum(slip))


def _passages(forward: Floats, untwisted: Floats, may_loop: Flags) -> Iterator[_Passage]:
    height = np.abs(forward[2])
    leapt = np.append(np.abs(np.diff(untwisted)) > np.pi / 2, False) & (height > 0.5)
    vertical = (height > VERTICAL) | leapt
    borders = np.flatnonzero(np.diff((height > STEEP) | leapt, prepend=False, append=False)).reshape(-1, 2)
    stretches = [(start - 1, stop) for start, stop in borders.tolist() if vertical[start:stop].any()]

    def tip_of(start: int, stop: int) -> float:
        """+1 for a climb that turns the view over, −1 for such a dive, or 0. One of each in a row is a loop."""
        turns_over = start >= 0 and stop < len(height) and np.cos(untwisted[stop] - untwisted[start]) < 0
        return np.sign(forward[2, start + 1]) if turns_over and may_loop[start + 1] else 0.0

    tips = [tip_of(start, stop) for start, stop in stretches]
    inverted = False
    for (start, stop), tip, next_tip in zip(stretches, tips, [*tips[1:], 0], strict=False):
        inverted_after = bool(not inverted and tip * next_tip < 0)
        yield _Passage(start, stop, inverted, inverted_after)
        inverted = inverted_after


def _wrapped(angle: float) -> float:
    return (angle + np.pi) % (2 * np.pi) - np.pi
