"""Mollifiers, and the profile h that each gives to a corner.

A corner adds `kink · reach · h(x)` to the chain, where x in [0, 1] is the distance from its vertex in reaches.
h is linear in γ and in a mix of mollifiers, so every profile is a weighted sum of a few tabulated bases:
for each mollifier, its conventional (γ = 0) and its directional (γ = 1) profile.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from math import comb, factorial

import numpy as np

from ..arrays import Floats

NODES = 4096
TAYLOR_DEGREE = 3
ORDERS = 4 + TAYLOR_DEGREE
PEAK_BINS = 64
_GRID = np.linspace(0.0, 1.0, NODES + 1)


@dataclass(frozen=True)
class Mollifier:
    """exp(−steepness / (1 − x²) + dip · x²) on (−1, 1), scaled to unit area."""

    steepness: float = 1.0
    dip: float = 0.0

    @cached_property
    def derivatives(self) -> Floats:
        """φ and its derivatives at the table's nodes."""
        return self._unscaled(_GRID, ORDERS - 1) / (2 * self._tails[0, 0])

    @cached_property
    def peaks(self) -> Floats:
        """The largest φ and the largest |φ'|."""
        return np.abs(self.derivatives[:2]).max(axis=1)

    @cached_property
    def cut(self) -> float:
        """h(0) at γ = 0: by how much a vertex is missed, in units of kink · reach."""
        return float(self._tails[1, 0] / (2 * self._tails[0, 0]))

    @cached_property
    def lag(self) -> float:
        """The integral of φ from x to 1 is at most this times 1 − x. It is just above ½ if φ has no dip."""
        tail = self._tails[0] / (2 * self._tails[0, 0])
        return float((tail[:-2] / (1 - _GRID[1:-1])).max())

    @cached_property
    def _tails(self) -> Floats:
        """The integrals of φ and of x·φ from each node to 1, unscaled."""
        nodes, weights = np.polynomial.legendre.leggauss(4)
        x = _GRID[:-1, None] + (nodes + 1) / (2 * NODES)
        density = self._unscaled(x, 1)[0]
        cells = np.stack([density, x * density]) @ weights / (2 * NODES)
        return np.pad(np.cumsum(cells[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))

    def _unscaled(self, x: Floats, count: int) -> Floats:
        inside = x < 1
        x = x * inside
        dips: list[Floats | float] = [x * x, 2 * x, 2.0, *[0.0] * count]
        exponent = [
            self.dip * dips[n] - self.steepness / 2 * factorial(n) * ((1 - x) ** -(n + 1) - (-1 - x) ** -(n + 1))
            for n in range(count)
        ]
        return _exponential(exponent) * inside

    def profile(self, gamma: float) -> Floats:
        """h and its derivatives at the table's nodes."""
        tail, moment = self._tails / (2 * self._tails[0, 0])
        phi = self.derivatives
        higher = [(1 + gamma * (n - 1)) * phi[n - 2] + gamma * _GRID * phi[n - 1] for n in range(2, ORDERS)]
        return np.stack([(1 - gamma) * moment - _GRID * tail, gamma * _GRID * phi[0] - tail, *higher])


@dataclass(frozen=True)
class Plateau(Mollifier):
    """A / (A + B), with A = exp(−steepness / (1 − |x|)) and B = exp(−steepness / |x|).

    Copies of it that are one reach apart add up to 1, so evenly spaced nodes give an even curvature.
    """

    def _unscaled(self, x: Floats, count: int) -> Floats:
        # This close to 0 and to 1, A or B is zero to the last digit.
        x = np.clip(x, 1e-4, 1 - 1e-4)
        falling = _exponential([-self.steepness * factorial(n) * (1 - x) ** -(n + 1) for n in range(count)])
        total = falling + _exponential([self.steepness * factorial(n) * (-x) ** -(n + 1) for n in range(count)])
        found: list[Floats] = []
        for n in range(count):
            found.append((falling[n] - sum(comb(n, k) * found[k] * total[n - k] for k in range(n))) / total[0])
        return np.stack(found)


def _exponential(exponent: list[Floats]) -> Floats:
    """The derivatives of exp(f), from those of f."""
    found = [np.exp(exponent[0])]
    for n in range(1, len(exponent)):
        found.append(np.sum([comb(n - 1, k) * exponent[k + 1] * found[n - 1 - k] for k in range(n)], axis=0))
    return np.stack(found)


@dataclass(frozen=True)
class Basis:
    mollifier: Mollifier
    gamma: float


@dataclass(frozen=True)
class Kernel:
    """A mix of mollifiers that depends on the turn angle.

    `schedule` has pairs of an angle in degrees and the share of each mollifier, and is interpolated linearly.
    """

    mollifiers: tuple[Mollifier, ...]
    schedule: tuple[tuple[float, tuple[float, ...]], ...]

    def mix(self, turn: Floats) -> Floats:
        degrees, shares = zip(*self.schedule, strict=True)
        return np.stack([np.interp(np.degrees(turn), degrees, share) for share in np.transpose(shares)])


BUMP = Mollifier()
PLATEAU = Plateau(steepness=0.7)
KERNELS = {
    "bump": Kernel((BUMP,), ((0, (1.0,)),)),
    # The shares minimise the peak curvature of a lone corner at γ = 1.
    "round": Kernel(
        (BUMP, Mollifier(dip=4), Mollifier(steepness=2, dip=10)),
        (
            (0, (0.88, 0.12, 0.0)),
            (30, (0.83, 0.17, 0.0)),
            (45, (0.76, 0.24, 0.0)),
            (60, (0.66, 0.34, 0.0)),
            (75, (0.50, 0.50, 0.0)),
            (90, (0.28, 0.72, 0.0)),
            (105, (0.08, 0.76, 0.16)),
            (120, (0.22, 0.0, 0.78)),
            (150, (0.08, 0.0, 0.92)),
            (165, (0.0, 0.0, 1.0)),
        ),
    ),
}


@cache
def _table(basis: Basis) -> Floats:
    return basis.mollifier.profile(basis.gamma)


@cache
def _peak_table(basis: Basis, order: int) -> Floats:
    """A flattened square table whose [i, j] bounds |h⁽ᵒʳᵈᵉʳ⁾| on the bins i to j. The last bin is x ≥ 1."""
    size, slope = np.abs(_table(basis)[order : order + 2])
    # Between nodes the value rises by at most the slope times half a cell. Padding by a whole cell also covers the
    # change in the slope.
    cells = np.maximum(size[:-1], size[1:]) + np.maximum(slope[:-1], slope[1:]) / NODES
    bins = np.append(cells.reshape(PEAK_BINS, -1).max(axis=1), 0.0)
    return np.maximum.accumulate(np.triu(np.tile(bins, (PEAK_BINS + 1, 1))), axis=1).ravel()


@lru_cache(maxsize=16)
def _summed_peak_table(bases: tuple[Basis, ...], weights: tuple[float, ...], order: int) -> Floats:
    return _weighted(np.abs(weights), [_peak_table(basis, order) for basis in bases])


@lru_cache(maxsize=16)
def _summed_table(bases: tuple[Basis, ...], weights: tuple[float, ...]) -> Floats:
    return _weighted(np.array(weights), [_table(basis) for basis in bases])


def profile(bases: tuple[Basis, ...], weights: Floats, x: Floats, orders: range) -> list[Floats]:
    """Derivatives of the profile at x, from a cubic Taylor series about the nearest node. Zero from x = 1 on.

    `weights` has a row for each basis: one number, or one for each x.
    """
    step = np.clip(x, 0.0, 1.0)
    nearest = np.rint(step * NODES)
    node = nearest.astype(np.intp)
    step -= nearest * (1 / NODES)
    needed = range(orders.start, orders.stop + TAYLOR_DEGREE)
    if weights.ndim == 1:
        table = _summed_table(bases, tuple(weights))
        rows = [table[order][node] for order in needed]
    else:
        rows = [_weighted(weights, [_table(basis)[order][node] for basis in bases]) for order in needed]
    found, half, third = [], step * 0.5, step * (1 / 3)
    for n in range(len(orders)):
        # Horner's rule, in place because this is the innermost loop of the package.
        value = third * rows[n + 3]
        value += rows[n + 2]
        value *= half
        value += rows[n + 1]
        value *= step
        value += rows[n]
        found.append(value)
    return found


def _weighted(weights: Floats, values: list[Floats]) -> Floats:
    products = [weight * value for weight, value in zip(weights, values, strict=True)]
    return sum(products[1:], products[0])


def basis_profiles(bases: tuple[Basis, ...], x: Floats) -> Floats:
    """h, h' and h'' of each basis alone, with the shape (3, bases, len(x))."""
    return np.stack([profile((basis,), np.ones(1), x, range(3)) for basis in bases], axis=1)


def profile_peak(bases: tuple[Basis, ...], weights: Floats, low: Floats, high: Floats, order: int) -> Floats:
    """An upper bound on the size of a derivative of the profile for x from low to high."""
    first, last = ((np.clip(x, 0.0, 1.0) * PEAK_BINS).astype(np.intp) for x in (low, high))
    index = first * (PEAK_BINS + 1) + last
    if weights.ndim == 1:
        return _summed_peak_table(bases, tuple(weights), order)[index]
    return _weighted(np.abs(weights), [_peak_table(basis, order)[index] for basis in bases])


@cache
def _swings() -> Floats:
    gammas = np.linspace(0.0, 1.0, 257)[:, None]
    profiles = (1 - gammas) * _table(Basis(BUMP, 0))[0] + gammas * _table(Basis(BUMP, 1))[0]
    return np.abs(profiles).max(axis=1) + 1 / NODES**2


def bump_swing(gamma: Floats) -> Floats:
    """An upper bound on |h| for the paper's mollifier and 0 ≤ γ ≤ 1. It is convex in γ, so chords lie above it."""
    return np.interp(gamma, np.linspace(0.0, 1.0, len(_swings())), _swings())
