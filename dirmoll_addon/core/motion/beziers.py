"""Fitting a few keys to values that are given on every frame. Two keys' values and slopes define the cubic between.

Every interval that misses the tolerance is split at its worst frame. Then the keys are thinned out again.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, starts_of


class Keys(NamedTuple):
    frames: Ints
    """The frame of each key, counted from the move's first frame."""
    values: Floats
    slopes: Floats
    """The change of the value in one frame."""


def fitted(channels: Floats, required: Ints, tolerances: Floats, cyclic: bool) -> list[Keys]:
    """Keys for each row of (channels, frames): on the ends, on `required` frames, and where its tolerance needs one."""
    count = channels.shape[1]
    slopes = _slopes(channels, required, cyclic)
    # All channels lie end to end, in units of their tolerance.
    line = _Line((channels / tolerances[:, None]).ravel(), (slopes / tolerances[:, None]).ravel())
    fixed = np.zeros(channels.shape, dtype=bool)
    fixed[:, required] = fixed[:, [0, -1]] = True
    keyed = line.refined(fixed.ravel())
    for together in (1, 2, 3):
        line.thin(keyed, fixed.ravel(), together)
    keyed = keyed.reshape(channels.shape)
    frames = np.arange(count)
    return [Keys(frames[on], each[on], slope[on]) for on, each, slope in zip(keyed, channels, slopes, strict=True)]


class _Line(NamedTuple):
    values: Floats
    slopes: Floats

    def refined(self, fixed: Flags) -> Flags:
        keyed, keys = fixed.copy(), np.flatnonzero(fixed)
        first, last = keys[:-1], keys[1:]
        while len(first):
            errors, frames, starts = self._errors(first, last)
            largest = np.maximum.reduceat(errors, starts)
            worst = np.maximum.reduceat(frames * (errors == np.repeat(largest, last - first)), starts)
            first, worst, last = (each[largest > 1] for each in (first, worst, last))
            keyed[worst] = True
            first, last = np.append(first, worst), np.append(worst, last)
        return keyed

    def thin(self, keyed: Flags, fixed: Flags, together: int) -> None:
        """Replace `together` consecutive keys with one fewer, midway between them, wherever the tolerance allows."""
        doubtful = keyed & ~fixed
        while doubtful.any():
            keys = np.flatnonzero(keyed)
            ranks = np.flatnonzero(doubtful[keys])
            # The keys on either side of a replaced group must stay in this pass, so try only groups that lie apart.
            ranks = ranks[ranks % (together + 1) == ranks[0] % (together + 1)]
            doubtful[keys[ranks]] = False
            old = keys.take(ranks + np.arange(-1, together + 1)[:, None], mode="clip")
            old = old[:, ~fixed[old[1:-1]].any(axis=0)]
            new = np.vstack([old[0], (old[1:-2] + old[2:-1]) // 2, old[-1]])
            errors, _, starts = self._errors(new[:-1].ravel(), new[1:].ravel())
            spare = (np.maximum.reduceat(errors, starts) <= 1).reshape(together, -1).all(axis=0)
            keyed[old[1:-1, spare]] = doubtful[old[1:-1, spare]] = False
            keyed[new[:, spare]] = True

    def _errors(self, first: Ints, last: Ints) -> tuple[Floats, Ints, Ints]:
        """For the intervals from `first` to `last`: each frame's error, those frames, and each interval's start."""
        spans = last - first
        starts = starts_of(spans)[:-1]
        start, end, mean = self.slopes[first], self.slopes[last], (self.values[last] - self.values[first]) / spans
        square, cube = (3 * mean - 2 * start - end) / spans, (start + end - 2 * mean) / spans**2
        rank = np.arange(spans.sum()) - np.repeat(starts, spans)
        frames, x, found = np.repeat(first, spans) + rank, rank.astype(float), np.repeat(cube, spans)
        for coefficient in (square, start, self.values[first]):
            found *= x
            found += np.repeat(coefficient, spans)
        return np.abs(found - self.values.take(frames)), frames, starts


def _slopes(channels: Floats, required: Ints, cyclic: bool) -> Floats:
    """The slope on each frame, from finite differences that are exact for a cubic."""
    steps = np.diff(channels)
    if cyclic:
        padded = steps[:, np.arange(-3, steps.shape[1] + 3) % steps.shape[1]]
    elif steps.shape[1] < 3:
        padded = np.pad(steps, ((0, 0), (3, 3)), "edge")
    else:
        padded = steps
        for _ in range(3):
            before, after = (3 * each[:, :1] - 3 * each[:, 1:2] + each[:, 2:3] for each in (padded, padded[:, ::-1]))
            padded = np.hstack([before, padded, after])
    far_back, back, arriving, leaving, ahead, far_ahead = (padded[:, k : k + channels.shape[1]] for k in range(6))
    slopes = (7 * (arriving + leaving) - back - ahead) / 12

    # Two different cubics may meet on a required frame. If the one-sided slopes agree there, use them instead.
    left = (11 * arriving[:, required] - 7 * back[:, required] + 2 * far_back[:, required]) / 6
    right = (11 * leaving[:, required] - 7 * ahead[:, required] + 2 * far_ahead[:, required]) / 6
    agree = np.abs(left - right) <= 1e-6 * np.abs(steps).max(axis=1, keepdims=True)
    slopes[:, required] = np.where(agree, (left + right) / 2, slopes[:, required])

    # An end's slope must have the sign of its step, or a value that starts from rest would first go backwards.
    if not cyclic:
        ends = [0, -1]
        slopes[:, ends] = np.where(slopes[:, ends] * steps[:, ends] > 0, slopes[:, ends], 0.0)
    return np.where((arriving == 0) | (leaving == 0), 0.0, slopes)
