"""Polygonal chains, any number of them in one set of flat arrays.

Every vertex owns the segment that leaves it. The last vertex of an open chain owns an empty one.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..arrays import PARALLEL, Flags, Floats, Ints, across, angle_between, dot, norm, ratio, running_total, unit

Values = TypeVar("Values", Floats, Flags)
Places = tuple[Ints, Floats]
"""Points on the chains, each as a segment and an offset in the parameter from the start of that segment."""


@dataclass(frozen=True, eq=False)
class Chains:
    points: Floats
    """(d, n) the vertices of all chains, one chain after another."""
    starts: Ints
    """The first vertex of each chain, followed by n."""
    cyclic: Flags
    """One for each chain."""
    uniform: bool = False
    """Whether the parameter is something other than the length along the chain."""
    spans: Floats | None = None
    """The span of each segment if `uniform`. None means one unit a segment."""

    def __len__(self) -> int:
        return len(self.cyclic)

    @property
    def size(self) -> int:
        return self.points.shape[1]

    @cached_property
    def chain(self) -> Ints:
        """The chain that each vertex is in."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    @cached_property
    def next(self) -> Ints:
        """The vertex after each one. For the last vertex of an open chain, that vertex itself."""
        first, last = self.starts[:-1], self.starts[1:] - 1
        following = np.arange(1, self.size + 1)
        following[last] = np.where(self.cyclic, first, last)
        return following

    @cached_property
    def previous(self) -> Ints:
        first, last = self.starts[:-1], self.starts[1:] - 1
        preceding = np.arange(-1, self.size - 1)
        preceding[first] = np.where(self.cyclic, last, first)
        return preceding

    @cached_property
    def open_ends(self) -> Ints:
        return self.starts[1:][~self.cyclic] - 1

    @cached_property
    def is_end(self) -> Flags:
        """The first and the last vertex of each open chain."""
        index = np.arange(self.size)
        return (self.next == index) | (self.previous == index)

    @cached_property
    def edge(self) -> Floats:
        edge = self.points.take(self.next, axis=1)
        edge -= self.points
        return edge

    @cached_property
    def edge_length(self) -> Floats:
        return norm(self.edge)

    @cached_property
    def span(self) -> Floats:
        """How much of the parameter each segment takes."""
        if self.spans is not None:
            return self.spans
        return (self.edge_length > 0).astype(float) if self.uniform else self.edge_length

    @cached_property
    def speed(self) -> Floats:
        return ratio(self.edge_length, self.span)

    @cached_property
    def shorter(self) -> Floats:
        """The span of the shorter segment at each vertex."""
        before = self.span[self.previous]
        shorter = np.minimum(before, self.span)
        shorter[self.open_ends] = before[self.open_ends]
        return shorter

    @cached_property
    def knots(self) -> Floats:
        """The parameter at each vertex. It starts at 0 in each chain."""
        return running_total(self.span, self.starts)

    @cached_property
    def period(self) -> Floats:
        """The length of each chain's parameter range."""
        last = self.starts[1:] - 1
        return self.knots[last] + self.span[last]

    @cached_property
    def slope(self) -> Floats:
        """The velocity leaving each vertex; at an open end, the one arriving."""
        slope = self.edge / np.where(self.span > 0, self.span, 1.0)
        slope[:, self.open_ends] = slope[:, self.previous[self.open_ends]]
        return slope

    @cached_property
    def slope_before(self) -> Floats:
        return self.slope.take(self.previous, axis=1)

    @cached_property
    def kink(self) -> Floats:
        """(d, n) the jump in the velocity at each vertex."""
        return self.slope - self.slope_before

    @cached_property
    def bisector(self) -> Floats:
        """(d, n) the direction of the mean of the two velocities at each vertex."""
        return unit(self.slope + self.slope_before)

    @cached_property
    def kink_size(self) -> Floats:
        return norm(self.kink)

    @cached_property
    def bends(self) -> Flags:
        """Whether the velocity changes at each vertex."""
        return self.kink_size > PARALLEL * (self.speed if self.uniform else 1.0)

    @cached_property
    def slowest(self) -> Floats:
        """The least speed on the line through a vertex's two velocities. Under chord spacing it is cos(turn / 2)."""
        mean = self.slope + self.slope_before
        return (across(mean, unit(self.kink)) if self.uniform else norm(mean)) / 2

    @cached_property
    def slowest_at(self) -> Floats:
        """Where `slowest` occurs: the velocity there is the mean of the vertex's two, plus this times the kink."""
        if not self.uniform:
            return np.zeros(self.size)
        return -ratio(dot(self.slope + self.slope_before, self.kink), 2 * self.kink_size**2)

    @cached_property
    def turn(self) -> Floats:
        """The angle between the two segments at each vertex, in radians: 0 on a line."""
        if self.uniform:
            return angle_between(unit(self.slope_before), unit(self.slope))
        return 2 * np.arctan2(self.kink_size / 2, self.slowest)

    @property
    def circle_radius(self) -> Floats:
        """The radius of the circle through each vertex and its neighbours. Infinite on a line and at an open end."""
        chord = norm(self.points[:, self.next] - self.points[:, self.previous])
        return ratio(chord, 2 * np.sin(self.turn), np.inf)

    def largest(self, values: Values) -> Values:
        """The largest of each chain's per-vertex values."""
        return np.maximum.reduceat(values, self.starts[:-1])

    def beside(self, chosen: Flags, steps: int = 1) -> Flags:
        """The chosen vertices and their neighbours, up to some steps away."""
        for _ in range(steps):
            chosen = chosen | chosen[self.next] | chosen[self.previous]
        return chosen

    def locate(self, chain: Ints | int, t: Floats) -> Ints:
        """The segment that holds a parameter of a chain, or the nearest one."""
        found = np.searchsorted(self._keys, self.key(chain, t), side="right") - 1
        return np.clip(found, self.starts[chain], self.starts[chain + 1] - 1)

    def places(self, chain: Ints, t: Floats) -> Places:
        """Where parameters of some chains lie. A cyclic chain wraps, and an open one stops at its ends."""
        period = self.period[chain]
        t = np.where(self.cyclic[chain], t - period * np.floor(ratio(t, period)), t)
        segment = self.locate(chain, t)
        return segment, np.clip(t - self.knots[segment], 0.0, self.span[segment])

    @cached_property
    def _keys(self) -> Floats:
        return self.key(self.chain, self.knots)

    def key(self, chain: Ints | int, t: Floats) -> Floats:
        """A sort key for searching all chains at once: chain c runs from 2c to 2c + 1, however short it is."""
        return t if len(self) == 1 else 2 * chain + np.clip(t * ratio(1.0, self.period)[chain], -0.5, 1.5)

    def carried(self, values: Floats, fade: float, *, backward: bool = False) -> Floats:
        """A running maximum along each chain, in which a value drops by `fade` per unit of the parameter."""
        hop = self.next if backward else self.previous
        loss = fade * np.where(hop == np.arange(self.size), 0.0, self.span if backward else self.span[hop])
        # Each round looks twice as far, and a round that changes nothing proves that no later one would.
        while (raised := values[hop] - loss > values).any():
            values = np.where(raised, values[hop] - loss, values)
            hop, loss = hop[hop], loss + loss[hop]
        return values

    def spread(self, values: Floats, fade: float) -> Floats:
        """The least function that is nowhere below the values, and changes by at most `fade` per unit of parameter."""
        return np.maximum(self.carried(values, fade), self.carried(values, fade, backward=True))

    def runs(self, chosen: Flags, linked: Flags) -> tuple[Ints, Ints, Flags]:
        """Group the chosen vertices into runs that are joined by `linked` segments. A run may cross a ring's seam.

        Return the vertices in order, where each run starts among them, and which runs are a whole ring.
        """
        index, first, sizes = np.arange(self.size), self.starts[:-1], np.diff(self.starts)
        begins = chosen & ~(linked[self.previous] & (self.previous != index))
        whole = chosen[first] & ~self.largest(begins)
        begins[first[whole]] = True
        earliest = np.minimum.reduceat(np.where(begins, index, self.size), first)
        found = np.flatnonzero(chosen)
        chain = self.chain[found]
        found = found[np.argsort(first[chain] + (found - earliest[chain]) % sizes[chain], kind="stable")]
        starts = np.flatnonzero(begins[found])
        return found, np.append(starts, len(found)), whole[self.chain[found[starts]]]

    def only(self, kept: Flags) -> "Chains":
        """The chains through only the `kept` vertices. Each chain must keep at least one."""
        return Chains(self.points[:, kept], np.append(0, np.cumsum(kept))[self.starts], self.cyclic)

    def excerpt(self, chosen: Flags) -> tuple["Chains", Ints]:
        """Each run of chosen vertices as a chain of its own, and the original index of each of their vertices."""
        index, starts, cyclic = self.runs(chosen, chosen & chosen[self.next])
        return Chains(self.points.take(index, axis=1), starts, cyclic, self.uniform), index

    def cut_by(self, excerpt: "Chains", index: Ints) -> Flags:
        """The vertices of an excerpt that have lost a neighbour."""
        return (self.next[index] != index[excerpt.next]) | (self.previous[index] != index[excerpt.previous])

    def part(self, index: int) -> "Chains":
        """One of the chains on its own."""
        rows = slice(*self.starts[index : index + 2])
        ends, spans = np.array([0, rows.stop - rows.start]), None if self.spans is None else self.spans[rows]
        return Chains(self.points[:, rows], ends, self.cyclic[[index]], self.uniform, spans)

    def isolated(self, vertices: Ints) -> "Chains":
        """Each of `vertices` as the middle of a three-vertex chain with spans of 1. They become vertices 1, 4, 7..."""
        before, after = self.slope_before[:, vertices], self.slope[:, vertices]
        points = np.stack([-before, np.zeros_like(before), after], axis=2).reshape(len(before), -1)
        return Chains(points, 3 * np.arange(len(vertices) + 1), np.zeros(len(vertices), dtype=bool), self.uniform)
