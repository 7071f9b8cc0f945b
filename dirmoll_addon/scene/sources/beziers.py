"""Points along Bézier splines, as Blender draws them."""

import numpy as np

from ...core.arrays import Floats, Ints, unroll


def along(
    points: Floats, left: Floats, right: Floats, following: Ints, resolution: Ints
) -> tuple[Floats, Ints, Floats]:
    """Sample each Bézier segment in `resolution` steps, or in one step if it is straight.

    Return the positions, the control point before each, and each one's parameter in its segment, from 0 to below 1.
    """
    start = points.astype(float)
    leaving, arriving, chord = right - start, left[following] - start, start[following] - start
    bulge = np.linalg.norm(np.cross([leaving, arriving, leaving], [chord, chord, arriving]), axis=2).max(axis=0)
    straight = bulge <= 1e-5 * (np.array([chord, leaving, arriving]) ** 2).sum(axis=(0, 2))
    return in_steps(points, left, right, following, np.where(straight, 1, resolution))


def in_steps(points: Floats, left: Floats, right: Floats, following: Ints, steps: Ints) -> tuple[Floats, Ints, Floats]:
    """Like `along`, but straight segments get all their steps too."""
    start = points.astype(float)
    leaving, arriving, chord = right - start, left[following] - start, start[following] - start
    segment, rank = unroll(steps)
    t = (rank / steps[segment])[:, None]
    bend = 3 * (1 - t) * ((1 - t) * leaving[segment] + t * arriving[segment]) + t * t * chord[segment]
    return start[segment] + t * bend, segment, t[:, 0]
