"""Draping: a smooth curve in plan and a smooth height along it become one guide in 3D.

The result is a mollified chain like any other, so its curvature and its clearance are proven in 3D.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, norm, ratio, unit
from ...model.chains import Chains, Places
from ...model.corners import GUIDED_SHARE, Corners
from ...model.guide import Guide
from ...model.kernels import KERNELS, PLATEAU
from .profile import Profile
from .spacing import spaced
from .way import Plan

LIFTING_ROUNDS = 30
DAMPING = 1 / (1 + 2 * PLATEAU.cut)
"""With this damping, each lifting round leaves under a quarter of the error."""


@dataclass(frozen=True, eq=False)
class Draped:
    plan: Plan
    profile: Profile
    longest: Floats
    """The spacing of the nodes that the profile needs, at each of its probes."""
    headings: Floats
    """(2, 2, curves) the direction in plan at the start and at the end, or zero."""

    @cached_property
    def guide(self) -> Guide:
        old, (marks, rows) = self.plan.guide, self._nodes
        segment, offset = self.plan.places(marks.chain, marks.points[0])
        segment[rows], offset[rows] = self._fixed, 0.0
        targets = np.vstack([old.positions(segment, offset), self.profile.at(marks.chain, marks.points[0])])
        share = np.full(marks.size, GUIDED_SHARE)
        share[rows[old.corners.sharp[self._fixed]]] = 0.0
        nodes = self._through(targets, share)
        corners = Corners(nodes, share * nodes.shorter, np.zeros(nodes.size), KERNELS["bump"], share >= 0)

        node, along = self._carried(nodes, old.node, old.offset)
        vertices = np.vstack(
            [old.chains.points, self.profile.at(old.chains.chain, self._distances(old.node, old.offset))]
        )
        own = replace(old.own, chains=Chains(vertices, old.chains.starts, old.chains.cyclic))
        owner = old.owner[old.corners.owner(segment, offset)]
        return Guide(own, corners, node, along, old.exact & (old.offset == 0), owner, old.detoured)

    def places(self, segment: Ints, offset: Floats) -> Places:
        """Convert places on the plan to places on the guide in 3D."""
        return self._carried(self.guide.corners.chains, segment, offset)

    @property
    def distances(self) -> Floats:
        """The distance of each node along the plan."""
        return self._nodes[0].points[0]

    def _through(self, targets: Floats, share: Floats) -> Chains:
        """The nodes whose mollified chain passes through the targets, except beside a directed end."""
        marks = self._nodes[0]
        nodes, directed = Chains(targets, marks.starts, marks.cyclic), self.headings.any(axis=0)
        end, inward = np.stack([marks.starts[:-1], marks.starts[1:] - 1])[directed], 1 - 2 * np.nonzero(directed)[0]
        # The first segment gives the curve its direction, so its other node stays on the heading.
        run, slope = norm(targets[:2, end + inward] - targets[:2, end]), self.profile.slopes[directed]
        rise = np.where(np.isnan(slope), inward * (targets[2, end + inward] - targets[2, end]), slope * run)
        held = targets[:, end] + inward * np.vstack([run * unit(self.headings[:, directed]), rise])
        for _ in range(LIFTING_ROUNDS):
            points = nodes.points + DAMPING * (
                targets - nodes.points - PLATEAU.cut * share * nodes.shorter * nodes.kink
            )
            points[:, end + inward] = held
            nodes = replace(nodes, points=points)
        return nodes

    @cached_property
    def _fixed(self) -> Ints:
        """The nodes of the plan that stay nodes: those at vertices, at sharp corners and at the ends."""
        guide, nodes = self.plan.guide, self.plan.nodes
        fixed = guide.corners.sharp | nodes.is_end
        fixed[guide.node[guide.offset == 0]] = fixed[nodes.starts[:-1]] = True
        return np.flatnonzero(fixed)

    @cached_property
    def _nodes(self) -> tuple[Chains, Ints]:
        return spaced(self.plan, self._fixed, self.profile.probes, self.longest)

    def _distances(self, segment: Ints, offset: Floats) -> Floats:
        return self.plan.arc.distance(segment, offset)

    def _carried(self, nodes: Chains, segment: Ints, offset: Floats) -> Places:
        (marks, rows), chain = self._nodes, self.plan.nodes.chain[segment]
        distance = self._distances(segment, offset)
        node = marks.locate(chain, distance)
        along = np.clip(ratio(distance - marks.points[0, node], marks.span[node]), 0.0, 1.0) * nodes.span[node]
        stays = (offset == 0) & np.isin(segment, self._fixed)
        node[stays], along[stays] = rows[np.searchsorted(self._fixed, segment[stays])], 0.0
        return node, along
