"""The fast path: corners that share a pattern of samples are one matrix product.

On a plain segment a corner is `vertex + reach · (x · leg + h(x) · kink)`. With the same x for many corners, h is
evaluated once for them all. Adaptive sampling keeps this by sorting corners into a few classes of turn and γ.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from . import placement
from .arrays import Flags, Floats, Ints, ratio
from .chains import Chains
from .corners import Corners
from .kernels import Basis, Kernel, basis_profiles

SAMPLES_AT_ONCE = 32_768
CLASS_RATIO = 1.3
"""From one class of turn to the next, tan(turn / 2) grows by this factor."""
CLASS_RANGE = (-30, 40)
GAMMA_CLASSES = 8


@dataclass(frozen=True, eq=False)
class Pattern:
    """Where a corner's samples lie, in reaches from its vertex: `before` negative values, 0, then positive ones."""

    u: Floats
    before: int

    @cached_property
    def after(self) -> int:
        return len(self.u) - self.before - 1


VERTEX_ONLY = Pattern(np.zeros(1), 0)


@lru_cache(maxsize=8)
def even_pattern(count: int) -> Pattern:
    before, after = count // 2, (count - 1) // 2
    return Pattern(np.concatenate([np.linspace(-1, 0, before + 1)[:-1], np.linspace(0, 1, after + 1)]), before)


def adaptive_patterns(corners: Corners, chosen: Flags) -> tuple[list[Pattern], Ints]:
    """The patterns that the chosen corners need, after VERTEX_ONLY, and which one each vertex has."""
    chains = corners.chains
    steepness = np.clip(ratio(chains.kink_size[chosen] / 2, chains.slowest[chosen], np.inf), 1e-30, 1e30)
    # The odd shift keeps round angles such as 90° off the borders, where rounding would pick the class.
    turn_class = np.clip(np.rint(np.log(steepness) / np.log(CLASS_RATIO) + 0.0123), *CLASS_RANGE) - CLASS_RANGE[0]
    turn_classes = CLASS_RANGE[1] - CLASS_RANGE[0] + 1
    key = (np.rint(corners.gamma[chosen] * GAMMA_CLASSES) * turn_classes + turn_class).astype(np.intp)
    present = np.bincount(key) > 0
    which = np.zeros(chains.size, dtype=np.intp)
    which[chosen] = np.cumsum(present)[key]
    classes = (divmod(int(key), turn_classes) for key in np.flatnonzero(present))
    return [VERTEX_ONLY, *(_class_patterns(corners.kernel, gamma)[turn] for gamma, turn in classes)], which


@cache
def _class_patterns(kernel: Kernel, gamma_class: int) -> list[Pattern]:
    """Sample a typical corner of every class of turn, by the same rule as any other segment."""
    turn = 2 * np.arctan(CLASS_RATIO ** np.arange(CLASS_RANGE[0], CLASS_RANGE[1] + 1))
    zero, count = np.zeros_like(turn), len(turn)
    points = 2 * np.array([[zero - 1, zero, np.cos(turn)], [zero, zero, np.sin(turn)]]).swapaxes(1, 2).reshape(2, -1)
    chains = Chains(points, 3 * np.arange(count + 1), np.zeros(count, dtype=bool))
    typical = Corners(chains, np.ones(3 * count), np.full(3 * count, gamma_class / GAMMA_CLASSES), kernel)
    segment, x = placement.adaptively(typical, 3 * np.arange(count) + 1, placement.by_turn, fewest=3)
    halves = np.split(x, np.flatnonzero(np.diff(segment)) + 1)
    return [Pattern(np.concatenate([-half[:0:-1], half]), len(half) - 1) for half in halves]


@lru_cache(maxsize=256)
def _matrices(pattern: Pattern, bases: tuple[Basis, ...], dimension: int) -> tuple[Floats, Floats, Floats, Floats]:
    """What turns a row of a corner's numbers into its points, its parameters, its w − ½, and its w'."""
    u = pattern.u
    h, slope, bend = basis_profiles(bases, np.abs(u))
    ones = np.ones_like(u)
    points = np.kron(np.vstack([ones, np.minimum(u, 0), np.maximum(u, 0), h]), np.eye(dimension))
    return points, np.stack([ones, u]), np.vstack([np.sign(u) * (slope + 0.5), -ones]), bend


class Output:
    """The arrays of samples, and the means to write many short runs of rows into them."""

    def __init__(self, count: int, dimension: int) -> None:
        self.points, self.t, self.curvature = np.empty((count, dimension)), np.empty(count), np.empty(count)

    def write(self, rows: Ints, blocks: tuple[Floats, ...]) -> None:
        """Each row of a block becomes the run of samples that starts at one of `rows`."""
        for array, block in zip((self.points, self.t, self.curvature), blocks, strict=True):
            shape = (len(array) - blocks[1].shape[1] + 1, block.shape[1])
            np.ndarray(shape, buffer=array, strides=(array.strides[0], array.itemsize))[rows] = block


def write_corners(corners: Corners, pattern: Pattern, vertices: Ints, rows: Ints, used: Flags, output: Output) -> None:
    """Write the halves of some corners that lie on the `used` segments, whose samples start at `rows`."""
    chains, before = corners.chains, pattern.before
    size = max(SAMPLES_AT_ONCE // len(pattern.u), 1)
    for start in range(0, len(vertices), size):
        vertex = vertices[start : start + size]
        blocks = _blocks(corners, pattern, vertex)
        previous = chains.previous[vertex]
        arriving = used[previous] & (previous != vertex)
        whole = used[vertex] & ((arriving & (previous < vertex)) | (before == 0))
        if whole.all():
            output.write(rows[vertex] - before, blocks)
            continue
        cuts = (before * len(chains.points), before, before)
        picked = used[vertex]
        output.write(rows[vertex[picked]], tuple(b[picked, cut:] for b, cut in zip(blocks, cuts, strict=True)))
        if before:
            # The first corner of a cyclic chain arrives at the end of the parameter range.
            blocks[1][previous > vertex] += chains.period[chains.chain[vertex[previous > vertex]], None]
            halves = tuple(block[arriving, :cut] for block, cut in zip(blocks, cuts, strict=True))
            output.write(rows[previous[arriving] + 1] - before, halves)


def _blocks(corners: Corners, pattern: Pattern, vertex: Ints) -> tuple[Floats, Floats, Floats]:
    chains = corners.chains
    bases, weights = corners.profiles
    dimension = len(chains.points)
    to_points, to_t, to_blend, to_bend = _matrices(pattern, bases, dimension)
    reach, weights = corners.width[vertex], weights.take(vertex, axis=1)
    numbers = np.empty((3 + len(bases), dimension, len(vertex)))
    for row, vectors in zip(numbers, (chains.points, chains.slope_before, chains.slope), strict=False):
        vectors.take(vertex, axis=1, out=row, mode="clip")
    numbers[1:3] *= reach
    np.multiply(weights[:, None], chains.kink.take(vertex, axis=1) * reach, out=numbers[3:])
    points = numbers.reshape(-1, len(vertex)).T @ to_points
    t = np.array([chains.knots[vertex], reach]).T @ to_t

    kink, slowest = chains.kink_size[vertex], chains.slowest[vertex]
    speed_squared = (np.concatenate([weights, chains.slowest_at[None, vertex]]) * kink).T @ to_blend
    speed_squared *= speed_squared
    speed_squared += (slowest * slowest)[:, None]
    curvature = (weights * ratio(kink * slowest, reach)).T @ to_bend
    np.abs(curvature, out=curvature)
    speed_squared *= np.sqrt(speed_squared)
    if slowest.min() > 0:
        curvature /= speed_squared
    else:
        curvature = np.where(reach[:, None] > 0, ratio(curvature, speed_squared, np.inf), 0.0)
    return points, t, curvature
