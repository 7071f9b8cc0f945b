"""A* on a lattice that exists only where the search has been. Lengths are in clearances.

A node takes steps as long as its distance from the obstacles allows, so open space costs little. A node that is a
little too close moves away from the surface, which finds doors that the lattice would miss. Every step is proven clear
by the distances at its two ends alone.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from ... import progress
from ...arrays import Floats, Ints, norm, unit
from ...model.obstacles import least_between

Distances = Callable[[Floats], Floats]


class Lattice(NamedTuple):
    spacing: float
    standoff: float
    """A node that is a little closer than this to the obstacles moves out to this distance."""
    level: float
    """The distance that every step keeps."""


LATTICES = (Lattice(1.0, 1.25, 1.03), Lattice(0.5, 1.08, 1.02))
"""The finer lattice is tried if the coarser one has no way."""
HEAD_START = 12_000
"""After this many queries a second search sets out from the far end, in case that end is the enclosed one."""
CLIMBING, CROWDING = 1.5, 0.4
"""A vertical step costs CLIMBING times as much. Beside an obstacle, a step costs up to the share CROWDING more."""
GREED, PATIENCE = 1.25, 60_000
"""The weight of A*'s heuristic, the remaining distance, and the number of queries over which that weight rises by 1."""
CREEPING = 0.1
"""Delays nodes near obstacles, whose steps are short: their estimate rises by up to this share of the direct way."""
BITS = 20


def way_between(ends: Floats, distances: Distances, most_queries: int, longest: float = np.inf) -> Floats | None:
    """(d, k) a clear polyline between the two `ends` (d, 2), or None. A way must cost less than `longest`."""
    spent = 0
    for lattice in LATTICES:
        onward, back = (_Search(each, distances, lattice, longest) for each in (ends, ends[:, ::-1]))
        while spent + onward.queries + back.queries < most_queries:
            progress.stage("finding a detour")
            search = back if back.queries + HEAD_START < onward.queries else onward
            if not search.advance():
                if (way := search.way()) is not None:
                    return way if search is onward else way[:, ::-1]
                break
        spent += onward.queries + back.queries
    return None


class _Search:
    """One A* search. Node 0 is the start. Each round expands the best few nodes at once."""

    def __init__(self, ends: Floats, distances: Distances, lattice: Lattice, longest: float) -> None:
        self._distances, self._lattice, self.queries = distances, lattice, 0
        self._origin, self._goal, dimension = ends[:, :1], ends[:, 1:], len(ends)
        at_ends = self._asked(ends)
        self._at_goal, self._level = at_ends[1:], min(lattice.level, (1 + at_ends.min()) / 2)
        self._moves = np.array([move for move in product((-1, 0, 1), repeat=dimension) if np.count_nonzero(move) < 3]).T
        self._metric = np.array([[1.0], [1.0], [CLIMBING]])[:dimension]
        self._direct = float(norm(self._goal - self._origin)[0])
        # Arrays with a value for each node. A node lies at its cell, unless it has moved away from a surface.
        self._cell, self._point, self._distance = np.zeros((dimension, 1), dtype=np.int64), self._origin, at_ends[:1]
        self._cost, self._parent, self._open = np.zeros(1), np.zeros(1, dtype=np.intp), np.ones(1, dtype=bool)
        # The sorted keys of the cells, and each one's node. The start has no key, so its cell can have another node.
        self._keys, self._nodes = np.array([np.iinfo(np.int64).max]), np.zeros(1, dtype=np.intp)
        self._best, self._last = longest, -1

    def advance(self) -> bool:
        """Run one round. Return False if the search is over."""
        waiting = np.flatnonzero(self._open)
        left = norm(self._metric * (self._goal - self._point[:, waiting]))
        promise = self._cost[waiting] + (GREED + min(self.queries / PATIENCE, 1.0)) * left
        if not len(waiting) or self._best <= promise.min():
            return False
        promise += CREEPING * self._direct * np.clip(2.5 / np.maximum(self._distance[waiting], 1.0) - 0.5, 0.0, 1.0)
        chosen = waiting[np.argsort(promise, kind="stable")[: max(12, len(waiting) // 10)]]
        self._open[chosen] = False
        arrivals = self._cost[chosen] + self._step_costs(chosen, self._goal, self._at_goal)
        if arrivals.min() < self._best:
            self._best, self._last = arrivals.min(), chosen[arrivals.argmin()]
        self._expand(chosen)
        return True

    def way(self) -> Floats | None:
        if self._last < 0:
            return None
        nodes = [self._last]
        while nodes[-1]:
            nodes.append(self._parent[nodes[-1]])
        return np.hstack([self._point[:, nodes[::-1]], self._goal])

    def _expand(self, chosen: Ints) -> None:
        # The stride in cells: a power of 2, short enough that a step straight at a surface ends where a node can be.
        stride = 2 ** np.log2(np.clip((self._distance[chosen] - 0.6) / self._lattice.spacing, 1, 2**12)).astype(int)
        middle = (self._cell[:, chosen] + stride // 2) // stride
        cells = ((middle[:, :, None] + self._moves[:, None]) * stride[:, None]).reshape(len(middle), -1)
        inside = np.abs(cells).max(axis=0) < 2 ** (BITS - 1)
        source, target = np.repeat(chosen, self._moves.shape[1])[inside], self._nodes_at(cells[:, inside])
        cost = self._cost[source] + self._step_costs(source, self._point[:, target], self._distance[target])
        better = np.flatnonzero(cost < self._cost[target] - 1e-9)
        better = better[np.lexsort((cost[better], target[better]))]
        better = better[np.diff(target[better], prepend=-1) > 0]
        target = target[better]
        self._cost[target], self._parent[target], self._open[target] = cost[better], source[better], True

    def _step_costs(self, source: Ints, points: Floats, distance: Floats) -> Floats:
        """The cost of each step, which is infinite if the step is not proven clear."""
        step = points - self._point[:, source]
        least = least_between(self._distance[source], distance, norm(step))
        crowding = np.clip(2 - (self._distance[source] + distance) / 2, 0.0, 1.0)
        return np.where(least >= self._level, norm(self._metric * step) * (1 + CROWDING * crowding), np.inf)

    def _nodes_at(self, cells: Ints) -> Ints:
        """The node of each cell. Missing nodes are created."""
        keys = (cells << BITS * np.arange(len(cells))[:, None]).sum(axis=0)
        rows = np.flatnonzero(self._keys[np.searchsorted(self._keys, keys)] != keys)
        new, first = np.unique(keys[rows], return_index=True)
        at, cells = np.searchsorted(self._keys, new), cells[:, rows[first]]
        self._keys = np.insert(self._keys, at, new)
        self._nodes = np.insert(self._nodes, at, len(self._cost) + np.arange(len(new)))
        points, distance = self._stood_off(self._origin + self._lattice.spacing * cells)
        self._cell, self._point = np.hstack([self._cell, cells]), np.hstack([self._point, points])
        self._distance = np.append(self._distance, distance)
        self._cost = np.append(self._cost, np.full(len(new), np.inf))
        self._parent = np.append(self._parent, np.zeros(len(new), dtype=np.intp))
        self._open = np.append(self._open, np.zeros(len(new), dtype=bool))
        return self._nodes[np.searchsorted(self._keys, keys)]

    def _stood_off(self, points: Floats) -> tuple[Floats, Floats]:
        """The points and their distances, after moving those up to about half a cell inside the standoff out to it."""
        distance, (spacing, standoff, _) = self._asked(points), self._lattice
        rows = np.flatnonzero((distance < standoff - 0.1 * spacing) & (distance > standoff - 0.6 * spacing))
        if len(rows):
            beside = self._asked(points[:, None, rows] + 0.05 * np.eye(len(points))[:, :, None])
            points[:, rows] += unit(beside - distance[rows]) * (standoff - distance[rows])
            distance[rows] = self._asked(points[:, rows])
        return points, distance

    def _asked(self, points: Floats) -> Floats:
        self.queries += points[0].size
        return self._distances(points)
