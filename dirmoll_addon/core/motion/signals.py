"""Easing and blurring of values that are known frame by frame."""

import numpy as np

from ..arrays import Floats


def smoothstep(x: Floats) -> Floats:
    x = np.clip(x, 0.0, 1.0)
    return x * x * (3 - 2 * x)


def smoothstep_area(x: Floats) -> Floats:
    """The integral of `smoothstep` from 0 to x, for x from 0 to 1."""
    return x**3 * (1 - x / 2)


def closed(rows: Floats, cyclic: bool) -> Floats:
    """The rows, with the first repeated at the end if `cyclic`."""
    return np.concatenate([rows, rows[:1]]) if cyclic else rows


def blurred(values: Floats, half_width: int, cyclic: bool, *, rising: bool = False) -> Floats:
    """A moving average with soft edges. The last sample of a cyclic signal must repeat its first.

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
