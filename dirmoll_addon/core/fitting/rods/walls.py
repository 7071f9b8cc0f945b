"""How obstacles act on a rod: they push it back, and no step takes it through one. Lengths are in minimum radii."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, norm, normals_of, ratio, unit, unroll
from ...model.chains import Chains
from ...model.obstacles import REACH, Obstacles, least_between
from ..limits.free_space import ROOMY, shortcuts_within

# The lengths among these constants are in clearances.
STANDOFF, FELT = 1.15, 1.3
"""A rod is pushed out to STANDOFF. Up to FELT its moves are resisted, or each step would push some of it back in."""
PROBE_SPACING = 0.5
SAFE_SHARE = 0.7
"""How far a node may move in one step, as a share of its distance from the obstacles."""


class Contact(NamedTuple):
    """The effect of the obstacles on each node, at a stiffness of 1."""

    push: Floats
    """(d, n) the force away from the obstacles."""
    hold: Floats
    """(d, d, n) how fast the push falls as the node moves."""
    longest_step: Floats


@dataclass(frozen=True, eq=False)
class Walls:
    obstacles: Obstacles
    radius: float

    @property
    def clearance(self) -> float:
        return self.obstacles.clearance / self.radius

    def forbidden(self, start: Floats, end: Floats) -> Flags:
        """The shortcuts from `start` to `end` that are not proven to keep ROOMY clearances."""
        return shortcuts_within(self.obstacles, ROOMY)(self.radius * start, self.radius * end)

    def in_sight(self, nodes: Chains) -> Flags:
        """For each chain, whether there is an obstacle within the distance function's reach."""
        return -nodes.largest(-self.distances(nodes.points)) < np.inf

    def distances(self, points: Floats) -> Floats:
        """The distances from the obstacles, or infinity where they may be capped, so far obstacles change nothing."""
        found = self.obstacles.at(self.radius * points)
        return np.where(self.obstacles.in_sight(found), found / self.radius, np.inf)

    def contact(self, nodes: Chains) -> Contact:
        """The obstacles' forces. Edges near an obstacle are probed all along, as a wall may fit between two nodes."""
        clearance, following, at_nodes = self.clearance, nodes.next, self.distances(nodes.points)
        capped = np.minimum(at_nodes, REACH * clearance)
        least = least_between(capped, capped[following], nodes.edge_length)
        counts = np.where(least < FELT * clearance, np.ceil(nodes.edge_length / (PROBE_SPACING * clearance)), 0)
        edge, rank = unroll(counts.astype(np.intp))
        share, distance = rank / counts[edge], at_nodes[edge]
        points = nodes.points[:, edge] + share * nodes.edge[:, edge]
        distance[rank > 0] = self.distances(points[:, rank > 0])
        room = np.where(np.isfinite(at_nodes) & (counts == 0), least, at_nodes)
        np.minimum.at(room, edge, distance)

        # An end that is too close cannot move, so the rod is asked to leave it gradually.
        chain, along = nodes.chain[edge], nodes.knots[edge] + share * nodes.span[edge]
        first, last = at_nodes[nodes.starts[chain]], at_nodes[nodes.starts[chain + 1] - 1]
        leaving = np.minimum(first + 0.3 * along, last + 0.3 * (nodes.period[chain] - along))
        wanted = np.minimum(STANDOFF * clearance, np.where(nodes.cyclic[chain], np.inf, leaving))
        near = distance < FELT * clearance
        edge, share, lacking = edge[near], share[near], (wanted - distance)[near]
        across = normals_of(nodes.slope[:, edge])
        away = self.obstacles.gradient(self.radius * points[:, near], across, 0.1 * self.obstacles.clearance)
        weight = ratio(nodes.edge_length, counts)[edge] / clearance**2
        grip = weight * np.clip(1 + lacking / ((FELT - STANDOFF) * clearance), 0.0, 1.0) ** 2

        def gathered(values: Floats) -> Floats:
            found = np.zeros((nodes.size, *values.shape[:-1]))
            np.add.at(found, edge, (values * (1 - share)).T)
            np.add.at(found, following[edge], (values * share).T)
            return found.T

        push, hold = weight * np.maximum(lacking, 0.0) * away, grip * unit(away)[:, None] * unit(away)
        room = np.maximum(np.minimum(room, room[nodes.previous]), 0.1 * clearance)
        return Contact(gathered(push), gathered(hold), SAFE_SHARE * room)

    def allowed(self, nodes: Chains, step: Floats) -> Floats:
        """Shorten a step that was computed without the obstacles, so that it takes no node much too close."""
        room = np.maximum(self.distances(nodes.points) - self.clearance, 0.02 * self.clearance)
        return shortened(nodes, step, room)


def shortened(nodes: Chains, step: Floats, longest: Floats, fade: float = 0.15) -> Floats:
    """Cut long steps down by a factor that changes slowly along the rod, because a sudden one would kink it."""
    excess = np.log(np.maximum(norm(step) / longest, 1.0))
    if excess.any():
        excess = nodes.spread(excess, fade)
        for _ in range(6):
            excess = (excess[nodes.previous] + 2 * excess + excess[nodes.next]) / 4
    return step * np.exp(-excess)
