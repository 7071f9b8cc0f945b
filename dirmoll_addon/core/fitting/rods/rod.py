"""Rods: evenly spaced nodes, and the marks on the path that pull on them. Lengths are in minimum radii."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ... import checks
from ...arrays import Flags, Floats, Ints, dot, norm, ratio, running_total, starts_of, unit, unroll
from ...model.chains import Chains, Places
from ...model.kernels import PLATEAU
from ..simplifying import in_order, simplified
from .walls import Walls

SPACING = 0.25
FEWEST_NODES = 8
BLURS = 8
CREASE = 1.3
"""A turn with more curvature than this is averaged before it is bent."""
SMOOTHED_MISS, FARTHEST_MISS = 1.2, 1.25


@dataclass(frozen=True, eq=False)
class Marks:
    """The points that pull on the rods, in order along each rod."""

    points: Floats
    rod: Ints
    weight: Floats
    """How much of the path each mark stands for."""

    @cached_property
    def first(self) -> Ints:
        """For each mark, the first mark of its rod."""
        return starts_of(np.bincount(self.rod))[self.rod]


@dataclass(frozen=True, eq=False)
class Rods:
    nodes: Chains
    """An open rod's end nodes never move."""
    headings: Floats
    """(d, 2, rods) the direction in which each rod must start and end, or zero where that is free."""
    marks: Marks
    along: Floats
    """Where each mark pulls, as a share of its rod's edges. It never decreases, so on a ring it may pass the seam."""
    walls: Walls | None = None
    level: Flags | None = None
    """The rods that keep their height, and turn in plan."""

    @classmethod
    def laid(
        cls, path: Chains, headings: Floats, marks: Marks, tolerance: float, smoothings: int, walls: Walls | None
    ) -> "Rods":
        """Rods in their starting shape along `path`, without its tangles and wiggles smaller than `tolerance`.

        The path has a vertex for each mark.
        """
        # A ring that is too short to keep the radius starts out enlarged.
        scale = np.where(path.cyclic, np.maximum(ratio(2 * np.pi, path.period), 1.0), 1.0)[path.chain]
        centres = (np.add.reduceat(path.points, path.starts[:-1], axis=1) / np.diff(path.starts))[:, path.chain]
        path = replace(path, points=path.points + (scale - 1) * (path.points - centres))
        forbidden, level = (walls.forbidden, walls.in_sight(path)) if walls else (None, None)
        plain = simplified(path, np.full(len(path), tolerance), np.zeros(path.size, dtype=bool), forbidden)
        # The marks before a ring's first vertex count back from it, so they lie on its last segment.
        segment = running_total(plain.kept.astype(float), path.starts) + plain.kept - 1
        along = (segment + plain.share) / _edges(plain.chains)[path.chain]
        rods = cls(plain.chains, headings, marks, along, walls, level).resampled(smooth=False)
        for smoothing in range(smoothings):
            where = rods._creased() if smoothing >= 2 else np.ones(rods.nodes.size, dtype=bool)
            if not where.any():
                break
            rods = rods._blurred(where).resampled(smooth=False)
        return rods._opened()

    @classmethod
    def traced(cls, path: Chains, headings: Floats, marks: Marks) -> "Rods":
        """Rods that reproduce a smooth path. Each node is moved outward by as much as the mollified curve misses it."""
        distinct = path.span > 1e-6
        distinct[path.open_ends] = True
        starts = starts_of(np.add.reduceat(distinct.astype(np.intp), path.starts[:-1]))
        nodes = Chains(path.points[:, distinct], starts, path.cyclic)
        along = running_total(distinct.astype(float), path.starts) / _edges(nodes)[path.chain]
        rods = cls(nodes, headings, marks, along).resampled()
        return rods.moved(-PLATEAU.cut * rods.nodes.shorter * rods.nodes.kink)

    @property
    def fixed(self) -> Flags:
        return self.nodes.is_end

    @cached_property
    def directions(self) -> Floats:
        """(d, 2, n) the directions of the edges that arrive at and leave each node."""
        nodes = self.nodes
        found = np.stack([nodes.slope_before, nodes.slope], axis=1)
        for side, ends in enumerate((nodes.starts[:-1], nodes.starts[1:] - 1)):
            held = self.headings[:, side].any(axis=0)
            found[:, side, ends[held]] = self.headings[:, side, held]
        return found

    @cached_property
    def lengths(self) -> Floats:
        """(2, n) the lengths of the edges that arrive at and leave each node. An end's only edge counts twice."""
        nodes = self.nodes
        before = nodes.span[nodes.previous]
        return np.maximum(np.stack([before, np.where(nodes.span > 0, nodes.span, before)]), 1e-9)

    @cached_property
    def tangents(self) -> Floats:
        return unit((self.directions * self.lengths[::-1]).sum(axis=1))

    @cached_property
    def lapped(self) -> Floats:
        """`along` without the whole laps of a ring."""
        return self.along - np.floor(self.along) * self.nodes.cyclic[self.marks.rod]

    @cached_property
    def on_edges(self) -> tuple[Ints, Floats]:
        """The edge on which each mark pulls, and at what share of it."""
        rod = self.marks.rod
        edges = _edges(self.nodes)[rod]
        position = self.lapped * edges
        rank = np.minimum(position.astype(np.intp), edges - 1)
        return self.nodes.starts[rod] + rank, position - rank

    @cached_property
    def places(self) -> Places:
        """Where each mark pulls, as a segment and an offset in the rods' parameter."""
        segment, share = self.on_edges
        return segment, share * self.nodes.span[segment]

    @cached_property
    def pulls(self) -> Floats:
        """For each mark, the vector from its place on the rod to the mark."""
        (segment, share), nodes = self.on_edges, self.nodes
        return self.marks.points - nodes.points.take(segment, axis=1) - share * nodes.edge.take(segment, axis=1)

    @property
    def strays(self) -> Floats:
        """The vector from each node to the path, which runs from one mark to the next."""
        nodes, keys = self.nodes, 2 * self.marks.rod + self.lapped
        order = np.argsort(keys, kind="stable")
        rod, rank = unroll(np.diff(nodes.starts))
        at, keys = 2 * rod + rank / _edges(nodes)[rod], keys[order]
        return np.stack([np.interp(at, keys, row[order]) for row in self.marks.points]) - nodes.points

    def moved(self, step: Floats) -> "Rods":
        """The rods with their nodes moved by `step`. Each mark stays at the same share of the same edge."""
        return replace(self, nodes=replace(self.nodes, points=self.nodes.points + step))

    def slid(self) -> "Rods":
        """The rods with each mark's place slid one step towards the nearest point of the rod. The order is kept."""
        nodes, rod, first = self.nodes, self.marks.rod, self.marks.first
        ahead, period = dot(self.pulls, nodes.slope.take(self.on_edges[0], axis=1)), nodes.period[rod]
        # Outside a bend, a step of the whole distance would overshoot.
        along = self.along + np.clip(ahead / (1 + norm(self.pulls)), -SPACING, SPACING) / period
        # On a ring the order is kept for one lap from the first mark, wherever that is.
        ring = nodes.cyclic[rod]
        leeway = ring * SPACING / period
        origin, room = ring * self.along[first] - leeway, 1 + 2 * leeway
        # Keep marks off the very ends: a vertex there would lie outside the next rod, which may have to reach it.
        inset = np.where(nodes.cyclic, 0.0, 1e-3 / np.maximum(nodes.period, 1.0))[rod]
        along = origin + room * in_order(np.clip((along - origin) / room, inset, 1 - inset), rod)
        return replace(self, along=np.minimum(along, along[first] + 1 - 1e-6 * ring))

    def resampled(self, spacing: float = SPACING, *, smooth: bool = True) -> "Rods":
        """The rods with an even number of nodes, at equal distances of at most `spacing`."""
        nodes = self.nodes
        pairs = np.ceil(np.maximum(nodes.period / spacing + 1, FEWEST_NODES) / 2)
        checks.node_count(2 * pairs.sum())
        counts = 2 * pairs.astype(np.intp)
        rod, rank = unroll(counts)
        segment, offset = nodes.places(rod, nodes.period[rod] * (rank / (counts - ~nodes.cyclic)[rod]))
        slope = nodes.slope.take(segment, axis=1)
        points = nodes.points.take(segment, axis=1) + offset * slope
        if smooth:
            x = ratio(offset, nodes.span[segment])
            start, end = (self.tangents.take(at, axis=1) - slope for at in (segment, nodes.next[segment]))
            points += offset * (1 - x) * ((1 - x) * start - x * end)
        segment, offset = self.places
        along = self.along - self.lapped + (nodes.knots[segment] + offset) / nodes.period[self.marks.rod]
        return replace(self, nodes=Chains(points, starts_of(counts), nodes.cyclic), along=along)

    def _blurred(self, where: Flags) -> "Rods":
        """Average the chosen nodes with their neighbours. Bending would turn each small step into a pair of bulbs."""
        nodes, points, moving = self.nodes, self.nodes.points.copy(), np.flatnonzero(where & ~self.fixed)
        before, after = nodes.previous[moving], nodes.next[moving]
        for _ in range(BLURS):
            for row in points:
                row[moving] = (row[before] + 2 * row[moving] + row[after]) / 4
        return self._nudged(points - nodes.points)

    def _creased(self) -> Flags:
        """The nodes around turns that are too tight, except where a mark is missed by more than SMOOTHED_MISS."""
        nodes, far = self.nodes, np.zeros(self.nodes.size, dtype=bool)
        far[self.on_edges[0][norm(self.slid().pulls) > SMOOTHED_MISS]] = True
        # Averaging would shrink a short rod that must turn round to nothing.
        chord = norm(nodes.points[:, nodes.starts[1:] - 1] - nodes.points[:, nodes.starts[:-1]])
        has_length = (nodes.period > 4 * np.pi) | (chord > 1)
        return nodes.beside((nodes.turn > CREASE * SPACING) & ~nodes.beside(far, 2) & has_length[nodes.chain], 5)

    def _opened(self) -> "Rods":
        """Move the legs of each full reversal a little to their right, so that it has a side on which to open."""
        nodes = self.nodes
        # Where the fold lies between two nodes, they coincide.
        folded = (nodes.slowest < 1e-2) | (nodes.edge_length < 1e-2 * self.lengths[0])
        if self.level is not None:
            # A fold that is open only upward would become a loop in the air.
            back, on = (unit(nodes.points[:, way[way]] - nodes.points)[:2] for way in (nodes.previous, nodes.next))
            folded |= self.level[nodes.chain] & (dot(back, on) > 0.5) & (dot(unit(back), unit(on)) > 0.99)
        heading = unit(nodes.slope + 1e-3 * nodes.slope_before)
        right = np.zeros_like(heading)
        level = np.abs(heading[:2]).max(axis=0) > 1e-6
        right[0], right[1] = np.where(level, heading[1], np.sign(heading[2:].sum(axis=0))), -heading[0]
        near = nodes.beside(folded & ~self.fixed, 2) & ~self.fixed
        return self._nudged(0.2 * near * np.maximum(*self.lengths) * unit(right))

    def _nudged(self, step: Floats) -> "Rods":
        return self.moved(self.walls.allowed(self.nodes, step) if self.walls else step)


def _edges(nodes: Chains) -> Ints:
    """The number of edges of each rod."""
    return np.diff(nodes.starts) - ~nodes.cyclic
