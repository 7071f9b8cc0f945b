"""Putting rods into a guide, in place of the stretches that they stand for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Flags, Ints, ratio, starts_of
from ...model.chains import Chains
from ...model.corners import GUIDED_SHARE, Corners
from ...model.guide import Guide
from .reference_path import ReferencePath
from .rod import SPACING, Rods
from .stretches import Stretches

REACH_IN_RADII = 2.0
"""A vertex on a rod has no corner of its own. This is the reach reported for it: about how far it has an effect."""


@dataclass(frozen=True, eq=False)
class Splice:
    """The new guide has the old nodes that are kept, the rods' nodes, and under uniform spacing some gears.

    A rod runs at unit speed. A gear is a node on the straight beside it, at which the speed changes.
    """

    old: Guide
    stretches: Stretches
    reference: ReferencePath
    rods: Rods
    radius: float
    used: Flags
    """The rods to put in."""

    def guide(self) -> Guide:
        """The guide with the used rods put in. A ring's parameter may start anywhere."""
        old, own, corners = self.old, self.old.own, self._corners()
        chosen = self.reference.is_vertex & self.used[self.rods.marks.rod]
        left, (segment, along) = self.reference.owner[chosen], self.rods.places
        node, offset, exact = self._row_of_old[old.node], old.offset.copy(), old.exact.copy()
        node[left], offset[left], exact[left] = self._row_of_rod[segment[chosen]], self.radius * along[chosen], False

        reach, gamma = own.reach.copy(), own.gamma.copy()
        narrowed = np.flatnonzero(self._beside_a_rod & ~old.corners.is_guided)
        reach[old.owner[narrowed]] = self.stretches.corners.reach[narrowed]
        reach[left], gamma[left] = np.maximum(reach[left], REACH_IN_RADII * self.radius / own.chains.speed[left]), 0.0
        owners = self._owners()
        owner = self._merged(old.owner, owners[self._added], owners[self._ends[self._geared]])
        offset = np.minimum(offset, corners.chains.span[node])
        return Guide(replace(own, reach=reach, gamma=gamma), corners, node, offset, exact, owner)

    def _corners(self) -> Corners:
        old, chains = self.old.corners, self._chains()
        # A gear's reach is far below the rod's spacing, on both its slower and its faster side.
        gear = 0.1 * SPACING * self.radius / np.maximum(old.chains.speed[self.stretches.segment[self._geared]], 1.0)
        reach = self._merged(np.where(self._beside_a_rod, self.stretches.corners.reach, old.reach), np.nan, gear)
        reach = np.where(np.isnan(reach), GUIDED_SHARE * chains.shorter, reach)
        room = self._merged(old.chains.shorter if old.room is None else old.room, 0.0, 0.0)
        gamma, guided = self._merged(old.gamma, 0.0, 0.0), self._merged(old.is_guided, True, False)
        return Corners(chains, reach, gamma, old.kernel, guided, room)

    def _chains(self) -> Chains:
        corners, stretches, on_rods = self.old.corners, self.stretches, self.radius * self.rods.nodes.points
        old, neighbour, geared = corners.chains, stretches.neighbour, self._geared
        # Only wide smoothing takes the curve off a sharp vertex, or under uniform spacing off an open end.
        off = self._hinged & old.largest(corners.wide)[old.chain[neighbour]] & (corners.sharp[neighbour] | old.uniform)
        points = old.points.copy()
        points[:, neighbour[off]] = on_rods[:, self._ends[off]]
        gears = on_rods[:, self._ends] + stretches.headings * [[-1], [1]] * SPACING * self.radius
        points = self._merged(points, on_rods[:, self._added], gears[:, geared])
        chains = Chains(points, starts_of(np.bincount(old.chain[self._positions])), old.cyclic)
        if not old.uniform:
            return chains
        speed, after_gear = old.speed.copy(), old.speed[stretches.segment]
        speed[neighbour[0, self._hinged[0]]] = after_gear[0] = 1.0
        return replace(
            chains, uniform=True, spans=ratio(chains.edge_length, self._merged(speed, 1.0, after_gear[geared]))
        )

    def _owners(self) -> Ints:
        """Each node of a rod belongs to the vertex of the nearest mark."""
        nodes, starts = self.rods.nodes, self.reference.path.starts
        segment, offset = self.rods.places
        keys = nodes.key(self.rods.marks.rod, nodes.knots[segment] + offset)
        order = np.argsort(keys, kind="stable")
        nearest = np.searchsorted((keys[order][1:] + keys[order][:-1]) / 2, nodes.key(nodes.chain, nodes.knots))
        return self.reference.owner[order[np.clip(nearest, starts[nodes.chain], starts[nodes.chain + 1] - 1)]]

    def _merged(self, old: NDArray[Any], on_rods: Any, on_gears: Any) -> NDArray[Any]:
        """Values for the new guide's nodes, along the last axis, from those for all old nodes, rod nodes and gears."""
        counts = (len(self._added), int(self._geared.sum()))
        new = [
            np.broadcast_to(values, (*old.shape[:-1], n)) for values, n in zip((on_rods, on_gears), counts, strict=True)
        ]
        return np.concatenate([old[..., self._kept], *new], axis=-1).take(self._order, axis=-1)

    @cached_property
    def _ends(self) -> Ints:
        return np.stack([self.rods.nodes.starts[:-1], self.rods.nodes.starts[1:] - 1])

    @cached_property
    def _hinged(self) -> Flags:
        return self.stretches.hinged & self.used

    @cached_property
    def _geared(self) -> Flags:
        return self.stretches.joined & self.used & self.old.chains.uniform

    @cached_property
    def _kept(self) -> Ints:
        gone = self.stretches.nodes[np.repeat(self.used, np.diff(self.stretches.starts))]
        return np.delete(np.arange(self.old.corners.chains.size), gone)

    @cached_property
    def _beside_a_rod(self) -> Flags:
        beside = np.zeros(self.old.corners.chains.size, dtype=bool)
        neighbours = self.stretches.neighbour[:, self.used]
        beside[neighbours[np.isin(neighbours, self._kept)]] = True
        return beside

    @cached_property
    def _added(self) -> Ints:
        """The nodes of the used rods, except hinged ends, where an old node takes the place of the rod's own."""
        added = self.used[self.rods.nodes.chain]
        added[self._ends[self._hinged]] = False
        return np.flatnonzero(added)

    @cached_property
    def _positions(self) -> Ints:
        """For the kept nodes, the added ones and the gears: the old node in whose place each stands."""
        rod = self.rods.nodes.chain[np.append(self._added, self._ends[self._geared])]
        return np.append(self._kept, self.stretches.ends[0, rod])

    @cached_property
    def _order(self) -> Ints:
        ranks = [np.zeros(len(self._kept)), self._added, (self._ends + np.array([[-0.5], [0.5]]))[self._geared]]
        return np.lexsort((np.concatenate(ranks), self._positions))

    @cached_property
    def _row_of_old(self) -> Ints:
        rows = np.zeros(self.old.corners.chains.size, dtype=np.intp)
        rows[self._kept] = np.argsort(self._order)[: len(self._kept)]
        return rows

    @property
    def _row_of_rod(self) -> Ints:
        rows = np.zeros(self.rods.nodes.size, dtype=np.intp)
        rows[self._added] = np.argsort(self._order)[len(self._kept) :][: len(self._added)]
        rows[self._ends[self._hinged]] = self._row_of_old[self.stretches.neighbour[self._hinged]]
        return rows
