"""Chains with a reach, a γ and a mollifier at every vertex: all that defines the smooth curves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Ints, ratio
from .chains import Chains
from .kernels import BUMP, KERNELS, PLATEAU, Basis, Kernel
from .terms import Terms

CLAMPED_SHARE = 0.99
"""A clamped reach stops at this share of the shorter adjacent segment."""
GUIDED_SHARE = 0.999
"""Replaces `CLAMPED_SHARE` for the nodes of a guide, whose terms must add up to an even curvature."""
WIDEST_LAPS = 16
"""The largest reach, in lengths of the chain. It already flattens the chain, and more would only take longer."""


@dataclass(frozen=True, eq=False)
class Corners:
    chains: Chains
    reach: Floats
    """(n,) each corner's half-width, in the parameter."""
    gamma: Floats
    kernel: Kernel
    guided: Flags | None = None
    """The vertices that are nodes of an arc or a rod. They use the `PLATEAU` mollifier instead of `kernel`."""
    room: Floats | None = None
    """(n,) `chains.shorter` from before a ring's seam or a rod cut the segments, so that `mix` does not change."""

    @classmethod
    def unrounded(cls, chains: Chains) -> "Corners":
        """Corners of reach 0, so that the curves are the chains themselves."""
        return cls(chains, np.zeros(chains.size), np.ones(chains.size), KERNELS["bump"])

    @cached_property
    def is_guided(self) -> Flags:
        return np.zeros(self.chains.size, dtype=bool) if self.guided is None else self.guided

    @cached_property
    def by_the_paper(self) -> Flags:
        """The vertices with the paper's mollifier under chord spacing, for which there are closed forms."""
        return ~self.is_guided & (self.kernel.mollifiers == (BUMP,) and not self.chains.uniform)

    @cached_property
    def active(self) -> Flags:
        """The vertices that add a term to the curve."""
        return self.chains.bends & (self.reach > 1e-14 * self.chains.shorter)

    @cached_property
    def sharp(self) -> Flags:
        return self.chains.bends & ~self.active

    @cached_property
    def width(self) -> Floats:
        """The reach of the active vertices, and zero at the others."""
        return np.where(self.active, self.reach, 0.0)

    @cached_property
    def wide(self) -> Flags:
        """The vertices whose reach passes a neighbour."""
        return self.width > self.chains.shorter

    @cached_property
    def ahead(self) -> Floats:
        """How far past its start each segment is bent by the corners at or before its start."""
        return self.chains.carried(self.width, 1.0) if self.wide.any() else self.width

    @cached_property
    def behind(self) -> Floats:
        """How far before its end each segment is bent by the corners at or after its end."""
        reaches = self.chains.carried(self.width, 1.0, backward=True) if self.wide.any() else self.width
        return reaches[self.chains.next]

    @cached_property
    def gap(self) -> Floats:
        """The span that stays straight on each segment; negative where corners overlap."""
        return self.chains.span - self.ahead - self.behind

    @cached_property
    def mixed(self) -> Flags:
        """The segments that may be bent by a corner other than the two at their ends."""
        chains = self.chains
        if not self.wide.any():
            return np.zeros(chains.size, dtype=bool)
        # A wide corner's own segments count too, because its reflection through an open end may reach them.
        passed = self.wide | (self.ahead > chains.span)[chains.previous] | (self.behind > chains.span)
        return passed | passed[chains.next]

    @cached_property
    def plain(self) -> Flags:
        """The segments that only their own two corners bend, without overlap. Closed forms hold on them."""
        return (self.gap >= -1e-12 * self.chains.span) & ~self.mixed

    @cached_property
    def apart(self) -> Flags:
        """The plain segments that keep some straight between their corners."""
        return self.plain & (self.gap >= 1e-9 * self.chains.span)

    @cached_property
    def border(self) -> Floats:
        """Where on each segment the stretch of its first vertex ends and that of its second begins."""
        share = ratio(self.ahead, self.ahead + self.behind, 0.5)
        gap_middle = self.ahead + self.gap / 2
        return np.where(self.gap >= 0, gap_middle, self.chains.span * np.clip(share, 0.01, 0.99))

    def owner(self, segment: Ints, offset: Floats) -> Ints:
        """The vertex whose stretch holds each place."""
        return np.where(offset <= self.border[segment], segment, self.chains.next[segment])

    @cached_property
    def mix(self) -> Floats:
        """(mollifiers, n) the share of each of the kernel's mollifiers at each vertex."""
        if len(self.kernel.mollifiers) == 1:
            return np.ones((1, self.chains.size))
        # (n,) the weight of the mix for the corner's turn, against the first mollifier alone. It is 1 up to a reach of
        # the shorter segment, and 0 from twice that, because the kinks of noise cancel only if all have one mollifier.
        own = np.clip(2 - ratio(self.reach, self.chains.shorter if self.room is None else self.room), 0.0, 1.0)
        mix = self.kernel.mix(self.chains.turn) * own
        mix[0] += 1 - own
        return mix

    @cached_property
    def profiles(self) -> tuple[tuple[Basis, ...], Floats]:
        """The bases in use, and (bases, n) the weight of each at each vertex."""
        shares = dict(zip(self.kernel.mollifiers, self.mix, strict=True))
        if self.guided is not None:
            shares = {mollifier: np.where(self.guided, 0.0, share) for mollifier, share in shares.items()}
            shares[PLATEAU] = self.guided.astype(float)
        weights = {
            Basis(mollifier, gamma): share * part
            for mollifier, share in shares.items()
            for gamma, part in ((0, 1 - self.gamma), (1, self.gamma))
        }
        used = tuple(basis for basis, weight in weights.items() if weight.any())
        return used, np.stack([weights[basis] for basis in used])

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.chains, self.width, *self.profiles)

    def part(self, index: int) -> "Corners":
        """One of the chains on its own."""
        rows = slice(*self.chains.starts[index : index + 2])
        guided = None if self.guided is None else self.guided[rows]
        room = None if self.room is None else self.room[rows]
        return Corners(self.chains.part(index), self.reach[rows], self.gamma[rows], self.kernel, guided, room)

    def isolated(self, vertices: Ints) -> "Corners":
        """The corners at `vertices`, each alone on its own chain and with reach 1, laid out as in `Chains.isolated`."""
        gamma = np.repeat(self.gamma[vertices], 3)
        return Corners(self.chains.isolated(vertices), np.full(len(gamma), 1 - 1e-13), gamma, self.kernel)
