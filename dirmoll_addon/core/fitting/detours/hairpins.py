"""Loops for detours that fold back at a vertex, as when they enter and leave a room by the same door."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Ints, dot, norm, unit
from ...model.chains import Chains
from ...model.obstacles import Obstacles
from ..limits.free_space import ROOMY, shortcuts_within
from .blocked import blocked

FOLDED = np.radians(130.0)
STEEPEST = 0.7
"""The sine of the steepest slope at which a fold still has a left and a right, and so can get a loop."""
LENGTHS = (3.0, 2.0, 1.2)
"""In clearances: how far from the vertex the loop is widest."""
LONG_LEG = 15.0
"""On legs of more clearances than this, the loop grows in proportion."""
ANGLES = ((-45, 45), (-70, 20), (-20, 70), (0, 75), (-75, 0), (0, -75), (75, 0))
"""The directions of a new bend on the way in and on the way out, in degrees from the fold's axis. 0 adds no bend."""


class Loops(NamedTuple):
    tip: Ints
    """(k,) the vertex of each loop."""
    bends: Floats
    """(d, 2, k) the new bends before and after that vertex."""
    used: Flags
    """(2, k) which of the two bends each loop has."""


def candidates(chains: Chains, is_bend: Flags, obstacles: Obstacles) -> Loops:
    """The unblocked loops in plan for each fold beside a detour, with each vertex's best loop first.

    Only a leg that belongs to a detour may get a new bend.
    """
    beside = np.stack([chains.previous, chains.next])
    legs = chains.points[:, beside] - chains.points[:, None]
    directions = unit(legs)
    axis, flat = unit(directions.sum(axis=1)), unit(legs[:2])
    folded = (dot(flat[:, 0], flat[:, 1]) > -np.cos(FOLDED)) & (np.abs(axis[2:]).sum(axis=0) < STEEPEST)
    tips = np.flatnonzero(folded & ~is_bend & is_bend[beside].any(axis=0))

    shapes = np.array([(length, *angles) for length, angles in product(LENGTHS, ANGLES)]).T
    tip, shapes = np.repeat(tips, shapes.shape[1]), np.tile(shapes, len(tips))
    possible = ((shapes[1:] == 0) | is_bend[beside[:, tip]]).all(axis=0)
    tip, length, angle = tip[possible], shapes[0, possible] * obstacles.clearance, np.radians(shapes[1:, possible])
    used, axis = angle != 0, axis[:, tip]
    # Sideways, towards the side on which the way out already lies.
    side = np.zeros_like(axis)
    side[:2] = unit(np.stack([-axis[1], axis[0]]))
    side *= np.where(dot(side, directions[:, 1, tip] - directions[:, 0, tip]) < 0, -1.0, 1.0)
    leg = np.where(used, norm(legs[..., tip]), np.inf).min(axis=0)
    length = np.minimum(
        length * np.maximum(leg / (LONG_LEG * obstacles.clearance), 1.0),
        np.maximum(leg, LENGTHS[1] * obstacles.clearance),
    )
    bends = chains.points[:, None, tip] + length * (np.cos(angle) * axis[:, None] + np.sin(angle) * side[:, None])

    # A loop that is long for its legs would fold where it rejoins them.
    back = unit(chains.points[:, beside[:, tip]] - bends)
    beyond = np.stack([-chains.slope_before[:, beside[0, tip]], chains.slope[:, beside[1, tip]]], axis=1)
    cosine = np.minimum(dot(unit(bends - chains.points[:, None, tip]), back), dot(back, unit(beyond)))
    spoilt = used & (cosine < np.cos(FOLDED))
    if len(tip):
        at_tip, onward = (chains.points[:, ends[used]] for ends in (np.stack([tip, tip]), beside[:, tip]))
        spoilt[used] |= blocked(at_tip, bends[:, used], obstacles)
        spoilt[used] |= shortcuts_within(obstacles, ROOMY)(bends[:, used], onward)
    clear = ~spoilt.any(axis=0)
    return Loops(tip[clear], bends[..., clear], used[:, clear])
