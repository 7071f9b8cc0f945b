"""The clearance as a region: all points far enough from the obstacles, plus a corridor where the chain is too close.

Where the chain itself is too close, no curve near it can be clear. There the curve must keep most of the chain's own
distance, and so stays on the same side of every surface. It may touch a surface only where the chain does.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Flags, Floats, Ints, norm, raise_to, ratio, starts_of
from ...bounds.clearance import TOUCHING, Pieces, proof_of, proof_of_straights
from ...bounds.deviation import nearest_on_chain
from ...model.chains import Chains
from ...model.corners import Corners
from ...model.guide import Guide
from ...model.obstacles import Obstacles
from ..simplifying import Forbidden
from .regions import AIM

# The lengths among these constants are in clearances.
SAFE = 1.02
"""The distance to keep where there is room, so that a polyline or keys made from the curve are clear too."""
ROOMY = 1.06
"""A chain that is this far from the obstacles has room for the curve to keep SAFE."""
KEPT_SHARE = 0.8
"""Where the chain is too close, the curve must keep this share of the chain's distance."""
LEEWAY = 1.0
"""How far the curve may be from the chain, where both are too close."""
CROSSING = 0.5
"""How much earlier or later than the chain the curve may pass through a surface."""
LEAST_LOAD, MOST_LOAD = 1.1, 2.5


def shortcuts_within(obstacles: Obstacles, level: float) -> Forbidden:
    """A test that forbids the shortcuts that are not proven to keep `level` clearances."""

    def forbidden(start: Floats, end: Floats) -> Flags:
        return proof_of_straights(start, end, obstacles, level).least < level * obstacles.clearance

    return forbidden


@dataclass(frozen=True, eq=False)
class FreeSpace:
    obstacles: Obstacles
    chains: Chains
    width = np.inf

    def load(self, guide: Guide) -> Floats:
        """The load is AIM wherever the curve is clear, as the proof does not measure spare room. So sizes only fall."""
        load = np.full(guide.corners.chains.size, AIM)
        pieces, need, foot = self._faults(guide)
        if len(need):
            # On the way from the chain to the curve, the distance falls about evenly.
            own, away, lacking = self.obstacles.at(foot), norm(pieces.points[:, 0] - foot), need - pieces.least
            guess = 1 + np.maximum(ratio(lacking, own - need, np.inf), ratio(lacking, away - lacking, np.inf))
            for node in _to_blame(guide, pieces):
                raise_to(load, node, np.clip(1.05 * guess, LEAST_LOAD, MOST_LOAD))
        return load

    def outside(self, guide: Guide, where: Flags | None) -> Flags:
        pieces, found = self._faults(guide)[0], np.zeros(guide.corners.chains.size, dtype=bool)
        found[guide.corners.owner(pieces.segment, pieces.offset)] = True
        return found

    def lone_reach(self, corners: Corners, where: Flags) -> Floats:
        return np.full(corners.chains.size, np.inf)

    def excerpt(self, chains: Chains, index: Ints) -> "FreeSpace":
        return FreeSpace(self.obstacles, chains)

    def _faults(self, guide: Guide) -> tuple[Pieces, Floats, Floats]:
        """The curve's pieces outside the region, the distance that each needs, and the chain's point beside each."""
        clearance, pieces = self.obstacles.clearance, proof_of(guide.corners, self.obstacles, SAFE).near
        if not len(pieces.segment):
            return pieces, pieces.least, pieces.points[:, 0]
        segment, share, foot = _feet(guide, pieces.segment, pieces.points)
        away = norm(pieces.points - foot).max(axis=0)
        need = self._needs.at(segment, share).min(axis=0)
        need[away > LEEWAY * clearance] = SAFE * clearance
        inside = (pieces.least >= need) | (away <= 1e-9 * clearance)

        # Where the chain lies on a surface, the curve could pass through it unseen. It may move only along it.
        touching = TOUCHING * clearance
        rows = np.flatnonzero((need >= 0) & (need < KEPT_SHARE * touching))
        inside[rows] = away[rows] <= 2 * touching
        rows = rows[~inside[rows] & (pieces.distance[:, rows].max(axis=0) <= touching)]
        inside[rows] = self.obstacles.at(2 * foot[..., rows] - pieces.points[..., rows]).max(axis=0) <= touching
        return pieces.take(~inside), need[~inside], foot[:, 0, ~inside]

    @cached_property
    def _needs(self) -> "_Needs":
        return _Needs.along(self.chains, self.obstacles)


@dataclass(frozen=True, eq=False)
class _Needs:
    """The distance that the curve must keep beside each place of the chains. It is negative where it may cross.

    It is stored at each vertex, and at both ends of each piece of the chains that is near an obstacle. It changes by
    at most 1 per unit of length along the chain.
    """

    keys: Floats
    """The segment of each such place, plus half its share along it."""
    way: Chains
    """The same places as chains, of which only the order and the spans matter."""
    values: Floats
    level: Floats
    """The cap on the needed distance, from each place to the next."""
    lengths: Floats
    """The lengths of the chains' segments."""

    @classmethod
    def along(cls, chains: Chains, obstacles: Obstacles) -> "_Needs":
        clearance, near = obstacles.clearance, proof_of(Corners.unrounded(chains), obstacles, ROOMY).near
        own = np.where(near.least < clearance, KEPT_SHARE * near.least, (near.least + clearance) / 2)
        own[_crossings(chains, near, clearance)] = -CROSSING * clearance
        start, end = near.segment + ratio(near.offset, 2 * chains.span[near.segment])
        keys: Floats = np.unique(np.concatenate([np.arange(chains.size, dtype=float), start, end[end % 1 < 0.5]]))
        level = np.full(len(keys), SAFE * clearance)
        np.minimum.at(level, np.searchsorted(keys, start), own)

        segment = keys.astype(np.intp)
        spans = 2 * (np.minimum(np.append(keys[1:], np.inf), segment + 0.5) - keys) * chains.edge_length[segment]
        way = Chains(keys[None], starts_of(np.bincount(chains.chain[segment])), chains.cyclic, True, spans)
        return cls(keys, way, -way.spread(-np.minimum(level, level[way.previous]), 1.0), level, chains.edge_length)

    def at(self, segment: Ints, share: Floats) -> Floats:
        key = segment + share / 2
        place = np.searchsorted(self.keys, key, side="right") - 1
        past = 2 * (key - self.keys[place]) * self.lengths[segment]
        from_ahead = self.values[self.way.next[place]] + self.way.span[place] - past
        return np.minimum.reduce([self.level[place], self.values[place] + past, from_ahead])


def _crossings(chains: Chains, near: Pieces, clearance: float) -> Ints:
    """The pieces on which a segment touches a surface, with some of it off the surface both before and after."""
    rows = np.flatnonzero(near.least < TOUCHING * clearance)
    segment, (start, end) = near.segment[rows], near.offset[:, rows]
    begins = (np.diff(segment, prepend=-1) > 0) | (start != np.roll(end, 1))
    run = np.cumsum(begins) - 1
    return rows[np.bincount(run, (start == 0) | (end == chains.span[segment]))[run] == 0]


def _feet(guide: Guide, node: Ints, points: Floats) -> tuple[Ints, Floats, Floats]:
    """For pairs of points (d, 2, k) near some nodes: the nearest segment of the chain, the share, and the point."""
    home, chains = np.tile(guide.owner[node], 2), guide.chains
    segment, share = nearest_on_chain(guide.own, home, points.reshape(len(points), -1))
    segment, share = segment.reshape(2, -1), share.reshape(2, -1)
    return segment, share, chains.points[:, segment] + share * chains.edge[:, segment]


def _to_blame(guide: Guide, pieces: Pieces) -> Ints:
    """(2, k) the nodes whose corners take each piece off the chain. On a straight between two arcs it may be both."""
    nodes, offset = guide.corners.chains, pieces.offset.mean(axis=0)
    ends, share = np.stack([pieces.segment, nodes.next[pieces.segment]]), ratio(offset, nodes.span[pieces.segment])
    part = norm(nodes.points[:, ends] - _feet(guide, pieces.segment, nodes.points[:, ends])[2]) * [1 - share, share]
    beside_the_edge = part.max(axis=0) > 1e-9 * nodes.edge_length[pieces.segment]
    blamed = np.where(2 * part > part[::-1], ends, ends[::-1])
    return np.where(beside_the_edge, blamed, guide.corners.owner(pieces.segment, offset))
