"""One direction of a grid: the mollified chain as weights on the four vertices round each cell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, ratio
from ..model.chains import Chains, Places
from ..model.kernels import BUMP, Basis, Mollifier, basis_profiles

MOLLIFIERS = {"bump": BUMP, "round": Mollifier(steepness=0.2, dip=-2)}
"""The round mollifier is a C∞ approximation of a triangular kernel, which at γ = 1 reproduces a sampled parabola."""
STRAIGHT_DENSITY = 0.25
"""The density of samples on the straight part of a cell, relative to even spacing."""
NARROWEST_BEND = 0.02
"""A bend's samples spread over at least this share of a cell, so that single precision can tell them apart."""


@dataclass(frozen=True, eq=False)
class Axis:
    chain: Chains
    """Holds only the knots and spans that all rows share. Its points are all zero."""
    epsilon: float
    gamma: float
    mollifier: Mollifier

    @classmethod
    def of(cls, spans: Floats, cyclic: bool, epsilon: float, gamma: float, kernel: str) -> "Axis":
        """`spans` is how much of the parameter each cell takes."""
        spans = spans if cyclic else np.append(spans, 0.0)
        chain = Chains(np.zeros((1, len(spans))), np.array([0, len(spans)]), np.array([cyclic]), True, spans)
        return cls(chain, epsilon, gamma, MOLLIFIERS[kernel])

    @property
    def cyclic(self) -> bool:
        return bool(self.chain.cyclic[0])

    @property
    def cells(self) -> int:
        return self.chain.size if self.cyclic else self.chain.size - 1

    @cached_property
    def reach(self) -> Floats:
        """Zero at an open end, which has no corner."""
        return np.where(self.chain.is_end, 0.0, self.epsilon * self.chain.shorter)

    def sample_count(self, per_cell: int) -> int:
        return self.cells * per_cell + (0 if self.cyclic else 1)

    def places(self, t: Floats) -> Places:
        """The cell of each parameter, and the offset in it. A parameter past an open end belongs to the cell there."""
        t = t % self.chain.period[0] if self.cyclic else t
        cell = np.minimum(self.chain.locate(0, t), self.cells - 1)
        return cell, t - self.chain.knots[cell]

    def vertices(self, cell: Ints) -> Ints:
        """(..., 4) the vertex before each cell, its own two, and the one after."""
        following = self.chain.next
        return np.stack([self.chain.previous[cell], cell, following[cell], following[following[cell]]], axis=-1)

    def weights(self, cell: Ints, offset: Floats) -> Floats:
        """(3, ..., 4) the weights of the cell's `vertices` in the position and its first and second derivatives."""
        before, start, end, _ = np.moveaxis(self.vertices(cell), -1, 0)
        span, zero = self.chain.span, np.zeros(offset.shape)
        rate_before, rate, rate_after = (ratio(1.0, span[vertex]) + zero for vertex in (before, start, end))
        share = offset / span[cell]
        straight = np.array([[zero, 1 - share, share, zero], [zero, -rate, rate, zero], [zero] * 4])
        kink_at_start = np.array([rate_before, -rate_before - rate, rate, zero])
        kink_at_end = np.array([zero, rate, -rate - rate_after, rate_after])
        bent = (
            self._corner(start, offset, 1)[:, None] * kink_at_start
            + self._corner(end, span[cell] - offset, -1)[:, None] * kink_at_end
        )
        return np.moveaxis(straight + bent, 1, -1)

    def shares(self, per_cell: int) -> Floats:
        """(cells, per_cell + 1) where the samples lie in each cell, from 0 to 1. Most go where it bends."""
        cell = np.arange(self.cells)[:, None]
        reach, span = self.epsilon * self.chain.shorter, self.chain.span[cell]
        ahead, behind = (np.clip(reach[end] / span, NARROWEST_BEND, 0.5) for end in (cell, self.chain.next[cell]))
        straight = 1 - ahead - behind
        # Map even steps piecewise linearly onto the first bend, the straight and the second bend.
        on_straight = STRAIGHT_DENSITY * straight
        on_first, on_second = ((1 - on_straight) * bend / (ahead + behind) for bend in (ahead, behind))
        even = np.linspace(0.0, 1.0, per_cell + 1)
        shares = (
            ahead * np.minimum(even / on_first, 1.0)
            + np.clip((even - on_first) / STRAIGHT_DENSITY, 0.0, straight)
            + behind * np.maximum(1 - (1 - even) / on_second, 0.0)
        )
        shares[:, 0], shares[:, -1] = 0.0, 1.0
        return shares

    def _corner(self, vertex: Ints, distance: Floats, direction: int) -> Floats:
        """The term that a unit kink adds to the chain, reach · h(distance / reach), and its first two derivatives."""
        reach = self.reach[vertex] + np.zeros(distance.shape)
        x = np.clip(ratio(distance, reach, 1.0), 0.0, 1.0)
        bases = Basis(self.mollifier, 0), Basis(self.mollifier, 1)
        conventional, directional = basis_profiles(bases, x.ravel()).swapaxes(0, 1).reshape(2, 3, *x.shape)
        h, slope, bend = (1 - self.gamma) * conventional + self.gamma * directional
        return np.array([reach * h, direction * slope, ratio(bend, reach)])
