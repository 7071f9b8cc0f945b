"""Béziers as the data of SVG paths."""

import math
import re

import numpy as np

from ...core.arrays import Flags, Floats, unroll
from ...job.smoothing import Smoothed

DIGITS = 8
"""Significant digits, relative to a shape's size. Fewer would change the curvature of its smallest corners."""
_MOVE, _LINE, _CURVE, _NOTHING = range(4)
_FORMATS = np.array(["M%f %f", "L%f %f", "C%f %f %f %f %f %f", ""], dtype=object)
_USED = np.array([[0, 0, 1], [0, 0, 1], [1, 1, 1], [0, 0, 0]], dtype=bool)
"""For each kind of command, which of the segment's two handles and its end point are written."""
_LAST_ZEROS = re.compile(r"\.0+(?!\d)|(\.\d*[1-9])0+(?!\d)")


def path_data(smoothed: Smoothed, matrix: Floats) -> list[str]:
    """The SVG path data of each spline. The matrix is 2 by 4, and maps (x, y, z, 1) onto the page."""
    beziers, closed = smoothed.beziers, smoothed.curves.guide.chains.cyclic
    points, left, right = (
        each @ matrix[:, :3].T + matrix[:, 3] for each in (beziers.points, beziers.left, beziers.right)
    )
    decimals = max(DIGITS - math.ceil(math.log10(np.ptp(points, axis=0).max() or 1.0)), 0)
    counts = np.diff(beziers.starts)
    # Each row is a move to a spline's first point, or a segment to its next. A lone point shows only if closed.
    closed = closed | (counts == 1)
    spline, rank = unroll(counts + closed)
    start, end = (beziers.starts[spline] + step % counts[spline] for step in (rank - 1, rank))
    rows = np.stack([right[start], left[end], points[end]], axis=1)
    kind = np.where(_is_straight(points[start], rows, 10.0**-decimals), _LINE, _CURVE)
    closes = rank == counts[spline]
    kind[closes & (kind == _LINE)] = _NOTHING
    kind[rank == 0] = _MOVE
    formats = _FORMATS[kind]
    formats[closes] += "Z"
    formats[rank == 0] = "\n" + _FORMATS[_MOVE]
    # Some cutters read no exponents.
    text = "".join(formats).replace("%f", f"%.{decimals}f") % tuple(rows[_USED[kind]].round(decimals).ravel() + 0.0)
    return _LAST_ZEROS.sub(r"\1", text).split("\n")[1:]


def _is_straight(start: Floats, rows: Floats, within: float) -> Flags:
    """For each segment, whether both handles lie on the chord from its start to its end."""
    handles, chord = rows[:, :2] - start[:, None], (rows[:, 2] - start)[:, None]
    share = (handles * chord).sum(axis=2) / np.maximum((chord**2).sum(axis=2), within**2)
    return (np.abs(handles - np.clip(share, 0, 1)[..., None] * chord) <= within).all(axis=(1, 2))
