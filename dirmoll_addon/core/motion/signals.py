"""Easing and blurring of values that are known frame by frame."""

import numpy as np

from ..arrays import Floats


def smoothstep(x: Floats) -> Floats:
    x = np.clip(x, 0.0, 1.0)
    return x * x * (3 - 2 * x)


def smoothstep_area(x: Floats) -> Floats:
    """Its integral from 0 to x, which is at most 1."""
    return x**3 * (1 - x / 2)


def closed(rows: Floats, cyclic: bool) -> Floats:
    """A cyclic signal with the repeat of its first row."""
    return np.concatenate([rows, rows[:1]]) if cyclic else rows


def blurred(values: Floats, half_width: int, cyclic: bool, *, rising: bool = False) -> Floats:
    """A moving average with soft edges. A cyclic signal ends on the repeat of its first sample.

    A `rising` signal, such as the distance travelled, goes on rising past its ends.
    """
    if half_width < 1:
        return values
    index = np.arange(-half_width, len(values) + half_width)
    if cyclic:
        lap, rank = np.divmod(index, len(values) - 1)
        gain_a_lap = values[-1] - values[0] if rising else 0.0
        padded = values[rank] + lap * gain_a_lap
    else:
        padded = np.pad(values, half_width, "reflect", reflect_type="odd" if rising else "even")
    window = np.hanning(2 * half_width + 1) if half_width > 1 else np.array([1.0, 2.0, 1.0])
    return np.convolve(padded, window / window.sum(), "valid")
