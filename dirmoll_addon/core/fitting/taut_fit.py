"""The steps of `solve_limits` for the taut fit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, dot, norm
from ..bounds.curvature import CURVATURE
from ..model.chains import Chains
from ..model.guide import Guide
from . import rods
from .belt import Belt
from .limits.grow_arcs import NEAR, grown
from .limits.narrow_corners import narrowed_sizes
from .limits.regions import Region
from .problem import Problem, Widened, allowed_misses, misses, too_tight
from .rods.rod import FARTHEST_MISS
from .taut import ROUNDS, Taut

JOG_TURN, JOG_SIZE = np.radians(30.0), 0.25
DIVE = 0.1
"""In radii: how much further an arc may overshoot in height as it grows, before it counts as diving or climbing."""


@dataclass(frozen=True, eq=False)
class TautFit:
    arcs: Taut

    @cached_property
    def belt(self) -> Belt:
        return self.arcs.belt()

    @cached_property
    def guide(self) -> Guide:
        return self.belt.guide(self.arcs.gamma)

    def through(self, vertices: Flags) -> "TautFit":
        return TautFit(replace(self.arcs, gamma=np.where(vertices, 1.0, self.arcs.gamma)))

    def narrowed(self, region: Region) -> "TautFit":
        def sized(size: Floats) -> TautFit:
            return TautFit(replace(self.arcs, size=size))

        return sized(narrowed_sizes(self.arcs.chains, self.arcs.size, lambda size: sized(size).guide, region))

    def widened(self, problem: Problem, failing: Flags) -> Widened:
        chains, radius = self.arcs.chains, problem.radius
        guide, pins = _grown(self.arcs, self.belt, problem, failing)
        if not problem.relax:
            return Widened(guide, chains.points)
        # A corner that met the radius can only become too tight where the belt has changed.
        near = np.ones_like(failing) if problem.region else chains.beside(failing, ROUNDS + NEAR)
        unsolved = CURVATURE.exceeds(guide.corners, problem.curvature, near[guide.owner])
        # A rod follows the curve, so a fillet that has retreated too far must first go back to its vertex.
        far = norm(pins - chains.points) > FARTHEST_MISS * radius
        if far.any():
            cut_off = misses(guide, chains.points) > allowed_misses(self.guide, chains.points, radius)
            far &= failing | (guide.largest(unsolved.astype(float)) > 0) | cut_off
        return Widened(guide, chains.points, unsolved, far if far.any() else None)


def _grown(fit: Taut, belt: Belt, problem: Problem, failing: Flags) -> tuple[Guide, Floats]:
    """The guide with larger arcs around the failing vertices, and the points that those arcs pass through."""
    chains, gamma, free = fit.chains, fit.gamma, fit.has_corner & ~problem.pinned
    radius, region = problem.radius, problem.region
    has_rods = problem.relax and not region.is_tube
    if has_rods:
        free &= ~rods.replaced_by_rods(chains, free & (gamma == 1) & _infeasible(chains, radius), radius)
    # Rebuild the arcs that cannot just be scaled up: fillets, which must retreat from their vertex, and arcs of size 0.
    restarted = failing & free & ((gamma < 1) | ~belt.piece.any(axis=0))
    if restarted.any():
        # Each of an arc's three pieces turns by this much, and a piece of this length just keeps the radius.
        turn = chains.turn / 3
        piece = 1.03 * radius * turn * (1 + 0.3 * turn**2)
        belt = replace(fit, least_piece=np.where(restarted, piece, 0.0)).belt()
        failing = too_tight(belt.guide(gamma), radius)
    if (failing & free).any():
        ungrown, belt = belt, grown(belt, 1 / radius, failing & free)
        # Undo growth that did not help: such arcs swing wide, and the rod that replaces them would start from there.
        if has_rods and (in_vain := _in_vain(belt.guide(gamma), ungrown, problem) & free).any():
            free &= ~rods.replaced_by_rods(chains, in_vain, radius)
            belt = grown(ungrown, 1 / radius, failing & free) if (failing & free).any() else ungrown
    if region:
        belt = _within(belt, fit, region)
    return belt.guide(gamma), belt.pins


def _in_vain(guide: Guide, ungrown: Belt, problem: Problem) -> Flags:
    """The arcs that are still too tight, and among obstacles those that dive or climb to make their turn."""
    found, obstacles = too_tight(guide, problem.radius) & (guide.own.gamma == 1), problem.region.obstacles
    if obstacles and len(guide.chains.points) == 3:
        diving = _overshoot(guide) > _overshoot(ungrown.guide(guide.own.gamma)) + DIVE * problem.radius
        found[diving] |= obstacles.in_sight(obstacles.at(guide.chains.points[:, diving]))
    return found


def _overshoot(guide: Guide) -> Floats:
    """How far each arc is above or below its vertex and both neighbours."""
    chains, height = guide.chains, guide.corners.chains.points[2]
    around = chains.points[2, np.stack([chains.previous, np.arange(chains.size), chains.next])[:, guide.owner]]
    return guide.largest(np.maximum(height - around.max(axis=0), around.min(axis=0) - height).clip(0.0))


def _infeasible(chains: Chains, radius: float) -> Flags:
    """The vertices that no curve can pass at the radius, or only in a wide S through a much smaller sideways step."""
    following, steep = chains.next, chains.turn > JOG_TURN
    jog = (
        (chains.span < JOG_SIZE * radius) & steep & steep[following] & (dot(chains.kink, chains.kink[:, following]) < 0)
    )
    return (chains.circle_radius < 0.9 * radius) | jog | jog[chains.previous]


def _within(belt: Belt, fit: Taut, region: Region) -> Belt:
    """The belt with its arcs scaled down where they have grown out of the region."""
    chains, gamma = belt.chains, fit.gamma

    def scaled(scale: Floats) -> Belt:
        if (scale == 1).all():
            return belt
        piece = np.maximum(np.where(scale > 1e-6, scale * belt.piece, 0.0), fit.least)
        found = replace(belt, piece=piece, pins=chains.points + scale * (belt.pins - chains.points))
        for _ in range(ROUNDS):
            found = found.tightened()
        return found

    return scaled(narrowed_sizes(chains, np.ones(chains.size), lambda scale: scaled(scale).guide(gamma), region))
