"""Bending rods until they keep the radius, as near to their marks as that allows. Lengths are in minimum radii.

Gauss-Newton steps minimise

    Σ weight · (miss² + miss⁴ / 2 slack²)  +  STRAYING / 2 ∫ stray⁴
        +  FAIRNESS ∫ κ²  +  2 TENSION · length  +  stiffness ∫ (κ − 1 / AIM)₊²

while the stiffness rises. A miss is the distance from a mark to the rod, and a stray the distance from the rod to the
path. Nodes move only across the rod and are spaced anew after each step, so that a rod can grow or shrink, and cannot
lower its curvature by bunching them. Among obstacles there are two more terms:

    HARDNESS · stiffness ∫ (STANDOFF − distance / clearance)₊²  +  LEVELLING ∫ (the height of the stray)²
"""

from dataclasses import replace

import numpy as np

from ... import progress
from ...arrays import Floats, Ints, angle_between, dot, norm, normals_of, ratio, unit
from ...model.chains import Chains
from .banded import solved
from .monotone import Monotone
from .rod import SPACING, Rods
from .walls import Contact, Walls, shortened

AIM = 1.03
"""The radius to aim at, which leaves room for the mollified curve's ripple and the enclosure's slack."""
FAIRNESS, TENSION = 0.02, 0.2
"""These terms keep a rod from following noise in wiggles, and from swinging the other way before a turn."""
STRAYING = 8.0
"""Holds a bulb near the path. No mark pulls on its far side, so otherwise only its neck would be held there."""
FINE_SHARE = 1 / 6
"""The share of the steps that use all the nodes. The earlier steps find the shape with half as many."""
DAMPING = 0.1
LONGEST_STEP = 1.1
"""The farthest that a node moves in one step, in node spacings."""
HARDNESS = 60.0
"""Obstacles are this many times as stiff as the rod, because the clearance outranks the radius."""
LEVELLING = 500.0
"""Among obstacles, holds a rod at the height of its path. Otherwise it would dive to where there is room to turn."""
RIGID = 1e5
"""Where the heights are given, they are held with this many times the rod's stiffness."""


def bent(rods: Rods, stiffnesses: Floats, slack: float, heights: Monotone | None = None) -> Rods:
    """`slack` is the miss beyond which a mark pulls much harder. With `heights`, the rods bend only in plan."""
    fine, in_plan = round(FINE_SHARE * len(stiffnesses)), heights is not None
    for left, stiffness in zip(range(len(stiffnesses), 0, -1), stiffnesses, strict=True):
        progress.stage("leaving the vertices")
        rods = rods.resampled(SPACING if left <= fine else 2 * SPACING).slid()
        # Only the heights are taken from `stationed`. Marks that pulled at their stations, and not at the nearest place
        # on the rod, would drag it into loops.
        stationed = heights.applied(rods) if heights else rods
        rods = replace(rods, nodes=stationed.nodes) if heights else rods
        rods = rods.moved(_step(rods, stiffness, slack, in_plan=in_plan))
    # Resampling disturbs the curvature a little, so the last steps skip it.
    for _ in range(fine // 2):
        rods = rods.slid()
        rods = rods.moved(_step(rods, stiffnesses[-1], slack, in_plan=in_plan))
    return replace(rods, along=stationed.along) if heights else rods.slid()


def _step(rods: Rods, stiffness: float, slack: float, *, in_plan: bool) -> Floats:
    """(d, n) how each node should move. An axis of length 3 holds the node before, the node and the node after."""
    nodes, (arriving, leaving), (before, after) = rods.nodes, rods.directions.swapaxes(0, 1), rods.lengths
    length, turn = (before + after) / 2, angle_between(arriving, leaving)
    curvature = turn / length
    # The gradient of the curvature: rotating an edge changes the node's turn, and lengthening it spreads that turn.
    cosine = dot(arriving, leaving)
    by_arriving = (-unit(leaving - cosine * arriving) / before - curvature / 2 * arriving) / length
    by_leaving = (-unit(arriving - cosine * leaving) / after - curvature / 2 * leaving) / length
    gradient = np.stack([-by_arriving, by_arriving - by_leaving, by_leaving])
    # The curvature vector is this sum of the three nodes.
    stencil = np.stack([1 / before, -1 / before - 1 / after, 1 / after]) / length
    # A free end does not turn.
    weight = np.where(rods.fixed & (turn == 0), 0.0, length)

    # The mollified curve peaks at a node, above turn / length, so the limit is lowered by this factor.
    excess = np.maximum(curvature - (1 - 5 / 24 * np.minimum(length, SPACING) ** 2) / AIM, 0.0)
    # Nodes just under the limit are stiff too, or each step would push some of them over it.
    tight = stiffness * weight * np.clip((curvature * AIM - 0.6) / 0.4, 0.0, 1.0) ** 2
    smooth = weight * (FAIRNESS + stiffness * (0.003 + ratio(excess, curvature)))
    pull, hold = _pulls(rods, slack)
    strays = rods.strays
    tether = STRAYING * length * dot(strays, strays)
    pull += tether * strays + TENSION * (leaving - arriving)
    hold += 3 * tether + DAMPING * length + TENSION * (1 / before + 1 / after)
    fairing = FAIRNESS * weight * (leaving - arriving) / length
    pull -= _received(nodes, stiffness * weight * excess * gradient + stencil[:, None] * fairing).sum(axis=0)

    # The unknowns are the moves along each node's own normals.
    normals = normals_of(rods.tangents) * ~rods.fixed
    across = np.einsum("imn,sin->smn", normals, _received(nodes, np.sqrt(tight) * gradient))
    stencil = _received(nodes, np.sqrt(smooth) * stencil)

    def band(apart: int, other: Ints, more: Floats | float) -> Floats:
        """The band that couples nodes `apart` steps apart, through each curvature that depends on both."""
        overlap = np.einsum("ijn,ikn->jkn", normals, normals.take(other, axis=2))
        ties = np.einsum("sjn,skn->jkn", across[: 3 - apart], across[apart:].take(other, axis=2))
        return ties + (dot(stencil[: 3 - apart], stencil[apart:].take(other, axis=1)) + more) * overlap

    identity = np.eye(len(normals) - 1)[..., None]
    own = np.einsum("sjn,skn->jkn", across, across) + (dot(stencil, stencil) + hold) * identity
    bands = [own, band(1, nodes.next, -TENSION / after), band(2, nodes.next[nodes.next], 0.0)]
    longest = LONGEST_STEP * length
    if rods.walls:
        push, grip, safe = _among_obstacles(rods, rods.walls, stiffness, length, strays)
        bands[0] = own + np.einsum("ijn,ikn->jkn", normals, np.einsum("iln,lkn->ikn", grip, normals))
        pull, longest = pull + push, np.minimum(longest, safe)
    if in_plan:
        bands[0] = bands[0] + RIGID * max(stiffness, 1.0) * normals[2][:, None] * normals[2]
    shift = solved(bands, np.einsum("imn,in->mn", normals, pull), np.diff(nodes.starts))
    return shortened(nodes, np.einsum("imn,mn->in", normals, shift), longest)


def _among_obstacles(rods: Rods, walls: Walls, stiffness: float, length: Floats, strays: Floats) -> Contact:
    contact, hardness = walls.contact(rods.nodes), HARDNESS * max(stiffness, 1.0)
    push, hold = hardness * contact.push, hardness * contact.hold
    if rods.level is not None and len(push) == 3:
        weight = LEVELLING * length * rods.level[rods.nodes.chain]
        push[2] += weight * strays[2]
        hold[2, 2] += weight
    return Contact(push, hold, contact.longest_step)


def _received(nodes: Chains, parts: Floats) -> Floats:
    """Pass each node's three `parts` to the node before, to itself and to the node after. Return what each receives."""
    return np.stack([parts[0].take(nodes.next, axis=-1), parts[1], parts[2].take(nodes.previous, axis=-1)])


def _pulls(rods: Rods, slack: float) -> tuple[Floats, Floats]:
    """The force of the marks on each node, and how fast it grows as the node moves."""
    (segment, share), nodes, miss = rods.on_edges, rods.nodes, norm(rods.pulls)
    # A mark that is far from the rod gets extra weight, or a lone vertex would count only for its short piece of path.
    weight = rods.marks.weight + SPACING * np.clip(miss - 0.7, 0.0, 0.3) * 20
    growth = np.minimum(miss / slack, 30.0) ** 2
    ends = np.concatenate([segment, nodes.next[segment]])

    def gathered(values: Floats) -> Floats:
        shared = np.concatenate([values * (1 - share), values * share])
        return np.asarray(np.bincount(ends, shared, minlength=nodes.size), dtype=float)

    return np.stack([gathered(row * weight * (1 + growth)) for row in rods.pulls]), gathered(weight * (1 + 3 * growth))
