"""Leads: extra bends that turn a chain from a directed end towards its next vertex, where half an arc is not enough.

The bends follow a circle that touches the heading, until the circle's tangent points at the next vertex. Like the
bends of a detour, they are fitted with the vertices, but are not input points.
"""

from itertools import product

import numpy as np

from ..arrays import Flags, Floats, Ints, dot, norm, normals_of, ratio, unit, unroll
from ..model.chains import Chains
from ..model.obstacles import Obstacles
from .course import Course
from .detours import Detours
from .detours.blocked import blocked
from .heights import can_follow
from .limits import Limits

WIDEST_HALF, WIDEST_BEFORE_A_DETOUR = np.radians([100.0, 45.0])
"""An end that must turn by more than this gets a lead. The second applies if detours can make room for the turn."""
BEND_TURN = np.radians(75.0)
FULL_RADIUS = 0.22
"""The circle's radius at the largest corner size, as a share of the segment."""
RADIUS_MARGIN = 1.5
"""The circle's least radius, in minimum radii. The curve's tightest turns are tighter than the circle."""
STAND_OFF = 1.5
"""In clearances: how far an end that is too close to an obstacle runs straight, before it turns."""
SCALES, ROLLS = (1.0, 0.5, 0.25, 0.1, 0.04), np.radians([0.0, 90.0, -90.0, 180.0])
"""Among obstacles: the scales at which the circle is tried, and the angles by which it is rolled about the heading."""


def leads_for(
    chains: Chains,
    course: Course,
    size: Floats,
    limits: Limits,
    obstacles: Obstacles | None,
    ways: Detours | None,
    *,
    routed: bool,
) -> Detours | None:
    """The leads of the directed ends, or None if there are none. An end gets no lead if every candidate is blocked.

    `size` is each vertex's ε. `ways` are the detours that the chains would take without leads, and a lead turns towards
    their first bend. Unless the chains are `routed` afterwards, a lead must not make a clear segment blocked.
    """
    if course.headings is None:
        return None
    end = np.flatnonzero(course.directed(chains))
    is_start = chains.previous[end] == end
    segment, inward = np.where(is_start, end, chains.previous[end]), np.where(is_start, 1.0, -1.0)
    origin, heading, chord = chains.points[:, end], inward * course.headings[:, end], inward * chains.edge[:, segment]
    length, allowance = norm(chord), np.inf if limits.max_deviation is None else limits.max_deviation
    straight = np.zeros(len(end))
    if obstacles:
        straight += (obstacles.at(origin) < obstacles.clearance) * min(STAND_OFF * obstacles.clearance, allowance / 2)
    if ways:
        bent, at = ways.chains, ways.vertex[end]
        first_bend = bent.points[:, np.where(is_start, bent.next[at], bent.previous[at])]
        chord = np.where(straight > 0, chord, first_bend - origin)
    radius = np.maximum(FULL_RADIUS * size[end] * norm(chord), RADIUS_MARGIN * (limits.min_radius or 0.0))
    radius = np.minimum(radius, (allowance - straight) / 2.2)

    ends, ranks, bends, waiting = [], [], [], np.arange(len(end))
    widest = WIDEST_BEFORE_A_DETOUR if routed else WIDEST_HALF
    rolls = ROLLS if len(chord) == 3 else ROLLS[:1]
    for scale, roll in product(SCALES, rolls) if len(chord) > 1 else ():
        lead, rank, points = _on_circles(
            heading[:, waiting], chord[:, waiting], scale * radius[waiting], straight[waiting], roll, widest
        )
        lead = waiting[lead]
        if course.keeps_heights:
            points[2] = _kept_heights(points[2], lead, rank, heading[2], inward * chains.edge[2, segment], length)
        points += origin[:, lead]
        spoilt = np.zeros(len(lead), dtype=bool)
        if obstacles and len(lead):
            spoilt = _blocked(points, lead, rank, origin, None if routed else origin + chord, obstacles)
        waiting = np.unique(lead[spoilt])
        clear = ~np.isin(lead, waiting)
        ends.append(lead[clear])
        ranks.append(rank[clear])
        bends.append(points[:, clear])
        if not len(waiting):
            break
    if not sum(map(len, ends)):
        return None
    lead, rank = np.concatenate(ends), np.concatenate(ranks)
    order = np.lexsort((inward[lead] * rank, ~is_start[lead], segment[lead]))
    counts = np.bincount(segment[lead], minlength=chains.size)
    return Detours(chains, counts, np.hstack(bends)[:, order], np.zeros(chains.size, dtype=bool))


def _on_circles(
    heading: Floats, chord: Floats, radius: Floats, straight: Floats, roll: float, widest: float
) -> tuple[Ints, Ints, Floats]:
    """For each bend: the end that it belongs to, and its rank and position counted from that end."""
    chord = chord - straight * heading
    side = _side(heading, chord, roll)
    ahead, aside = dot(chord, heading), dot(chord, side)
    # The next vertex must lie well outside the circle.
    radius = np.minimum(radius, ratio(0.4 * dot(chord, chord), aside, np.inf))
    from_centre = np.hypot(ahead, aside - radius)
    turn = np.arctan2(aside - radius, ahead) + np.arcsin(np.minimum(ratio(radius, from_centre), 1.0))
    turn = np.where(turn < -1e-6, turn + 2 * np.pi, turn)
    on_circle = np.where(turn > widest, np.ceil(turn / BEND_TURN - 1).clip(1), 0).astype(np.intp)
    lead, rank = unroll(np.maximum(on_circle, straight > 0))
    # The last bend takes a whole step of the turn, half before it and half after.
    angle = np.where(on_circle[lead] > 0, (rank + 1) * (turn / (on_circle + 0.5))[lead], 0.0)
    # The curve needs a short distance to start turning.
    along = straight[lead] + radius[lead] * (np.sin(angle) + 0.25 * (angle > 0))
    return lead, rank, along * heading[:, lead] + radius[lead] * (1 - np.cos(angle)) * side[:, lead]


def _side(heading: Floats, chord: Floats, roll: float) -> Floats:
    """The direction in which each lead turns: towards the next vertex, or horizontally if that lies straight behind."""
    level = np.zeros_like(heading)
    level[0], level[1] = -heading[1], heading[0]
    level = np.where(norm(level) > 1e-6, unit(level), normals_of(heading)[:, 0])
    side = chord - dot(chord, heading) * heading
    # Fix the sign, so that two ends that point away from each other turn to the same side.
    level *= np.where(level[np.abs(level).argmax(axis=0), np.arange(level.shape[1])] < 0, -1.0, 1.0)
    side = np.where(norm(side) > 1e-6 * norm(chord), unit(side), level)
    if roll and len(side) == 3:
        return np.asarray(np.cos(roll) * side + np.sin(roll) * np.cross(heading, side, axis=0))
    return side


def _kept_heights(height: Floats, lead: Ints, rank: Ints, heading: Floats, rise: Floats, length: Floats) -> Floats:
    """The heights of the bends. Where the heading allows, they are monotone and take under half the segment's rise."""
    share = ratio(np.maximum(height * np.sign(rise[lead]), 0.0), np.abs(rise[lead]))
    share = np.maximum.accumulate(np.minimum(share, 0.45 * (1 - 0.5 ** (rank + 1))) + lead) - lead
    return np.where(can_follow(heading, rise, length)[lead], share * rise[lead], height)


def _blocked(points: Floats, lead: Ints, rank: Ints, origin: Floats, aim: Floats | None, obstacles: Obstacles) -> Flags:
    """For each bend, whether it is too close to an obstacle or the straight to it is blocked.

    A lead's last bend also fails if the straight on to `aim` is blocked and the one from `origin` to `aim` was not.
    """
    before = np.where(rank > 0, np.roll(points, 1, axis=1), origin[:, lead])
    found = (obstacles.at(points) < obstacles.clearance) | blocked(before, points, obstacles)
    if aim is None:
        return found
    last = np.flatnonzero(np.diff(lead, append=-1))
    origin, aim = origin[:, lead[last]], aim[:, lead[last]]
    found[last] |= blocked(points[:, last], aim, obstacles) & ~blocked(origin, aim, obstacles)
    return found
