"""Patterns: where the samples of a lone corner lie. Adaptive sampling sorts corners into classes that share one."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from ..arrays import Flags, Floats, Ints, ratio
from ..model.chains import Chains
from ..model.corners import Corners
from ..model.kernels import Kernel
from . import placement

CLASS_RATIO = 1.45
"""From one class of turn to the next, tan(turn / 2) grows by this factor."""
CLASS_RANGE = (-21, 28)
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
    """A list of `VERTEX_ONLY` and the patterns that the chosen corners need, and each vertex's index into it."""
    chains = corners.chains
    # tan(turn / 2), kept finite and above 0 for the logarithm.
    steepness = np.clip(ratio(chains.kink_size[chosen] / 2, chains.slowest[chosen], np.inf), 1e-30, 1e30)
    # The shift, in classes, keeps round angles such as 90° off the borders, where rounding would pick the class.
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
    """Sample a typical corner of every class of turn."""
    turn = 2 * np.arctan(CLASS_RATIO ** np.arange(CLASS_RANGE[0], CLASS_RANGE[1] + 1))
    zero, count = np.zeros_like(turn), len(turn)
    # A flat chain of three vertices for each class, with legs of 2 for a reach of 1.
    x, y = np.column_stack([zero - 1, zero, np.cos(turn)]), np.column_stack([zero, zero, np.sin(turn)])
    points = 2 * np.stack([x.ravel(), y.ravel()])
    chains = Chains(points, 3 * np.arange(count + 1), np.zeros(count, dtype=bool))
    typical = Corners(chains, np.ones(3 * count), np.full(3 * count, gamma_class / GAMMA_CLASSES), kernel)
    segment, offset = placement.for_patterns(typical, 3 * np.arange(count) + 1)
    halves = np.split(offset, np.flatnonzero(np.diff(segment)) + 1)
    return [Pattern(np.concatenate([-half[:0:-1], half]), len(half) - 1) for half in halves]
