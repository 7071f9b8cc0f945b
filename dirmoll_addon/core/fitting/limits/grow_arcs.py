"""The minimum radius through the vertices, under the taut fit: arcs grow by need, and unevenly where that helps.

Each round, both halves of an arc grow by a damped power of its curvature over the limit. Then the two halves on each
segment are scaled to fit it. So an arc spreads to the side that has room, and a neighbour shrinks if it can afford to.
"""

from dataclasses import replace

import numpy as np

from ... import progress
from ...arrays import Flags, Floats, Ints, ratio
from ...bounds.curvature import CURVATURE
from ..belt import Belt

NEAR = 6
"""The belt may change up to this many vertices from one that fails."""
ROUNDS, SETTLING_ROUNDS = (50, 24), 8
MARGIN = 1.012
SMALLEST_SHARE, LARGEST_SHARE = 0.06, 0.95
"""The range of a half arc's length, as shares of its span. Outside it, the rounds do not converge."""
FASTEST_GROWTH, LARGEST_TURN = 1.3, 2.7
"""Caps on a half arc's growth factor in one round, and on its turn in radians. The rounds need both to converge."""
LONGEST_SPAN = 1.6
"""A span counts as at most this many times its edge, about a half circle, so that arcs cannot grow into loops."""
PIECE_TURN, PIECES_A_HALF, MOST_PIECES = 0.3, 3.5, 200


def grown(belt: Belt, limit: float, failing: Flags) -> Belt:
    """The belt with larger arcs around the failing vertices, wherever that makes the tightest turn less tight."""
    part, index = belt.excerpt(belt.chains.beside(failing, NEAR))
    chains = part.chains
    # The outermost vertices of an excerpt hold it to the rest of the belt.
    cut = belt.chains.cut_by(chains, index)
    held = chains.beside(cut)
    best, lowest = part, _peaks(part, limit, cut)
    # No curve passes three points with a larger radius than their circle has, unless it swings wide. Asking for one
    # would only make the arcs there crowd each other out.
    circle = chains.circle_radius
    radius = np.minimum.reduce([np.full(chains.size, 1 / limit), circle, circle[chains.next], circle[chains.previous]])
    trial, worst = part, chains.largest(lowest)
    radius *= MARGIN
    for rounds in ROUNDS:
        trial = _sized(trial, part, radius, rounds, cut, held)
        peaks = _peaks(trial, limit, cut)
        found = chains.largest(peaks)
        best, worst = best.where((found < worst)[chains.chain], trial), np.minimum(found, worst)
        # The estimate of an arc's curvature can fall a little short of what the enclosure proves.
        close = (peaks > limit) & (peaks < 1.15 * limit)
        if not close.any():
            break
        radius = np.where(close, radius * peaks / limit * MARGIN, radius)
    return belt.including(best, index)


def _peaks(belt: Belt, limit: float, ignored: Flags) -> Floats:
    guide = belt.guide(np.ones(belt.chains.size))
    peaks = guide.largest(CURVATURE.peaks(guide.corners, limit=limit, floor=limit))
    return np.where(ignored | ~belt.piece.any(axis=0), 0.0, peaks)


def _sized(belt: Belt, asked: Belt, radius: Floats, rounds: int, cut: Flags, held: Flags) -> Belt:
    chains = belt.chains
    for left in range(rounds, -SETTLING_ROUNDS, -1):
        progress.stage("sizing corners")
        if left > 0:
            # The steps get smaller, so that the straights can catch up with the arcs.
            halves = np.where(held, belt.halves, _halves(belt, asked.halves, radius, min(left / rounds, 0.5)))
            changed = (halves != belt.halves).any(axis=0)
            count = np.where(changed & (left > SETTLING_ROUNDS), _counts(belt, halves), belt.count)
            belt = replace(belt, piece=np.where(changed, halves / (count + 0.5), belt.piece), count=count)
        belt = belt.tightened()
        straight = np.where(cut | cut[chains.next], asked.straight, belt.straight)
        belt = replace(belt, straight=straight, tangent=np.where(held, asked.tangent, belt.tangent))
    return belt


def _halves(belt: Belt, asked: Floats, radius: Floats, power: float) -> Floats:
    """(2, n) the next length of each half arc.

    An arc that is gentler than needed shrinks, but goes below the `asked` size only to make room for a neighbour.
    """
    chains, now = belt.chains, belt.halves
    halves = np.maximum(now * np.maximum(belt.curvature * radius, 0.6) ** power, np.minimum(asked, now))
    growing = (halves > now).any(axis=0)

    edge = np.stack([chains.span[chains.previous], chains.span])
    room = np.clip(belt.spans - 2 * belt.slips, edge / 2, LONGEST_SPAN * edge)
    # The straight between two arcs must be as long as the longer of their pieces.
    piece = halves / (belt.count + 0.5)
    taken = halves[1] + halves[0][chains.next] + np.abs(piece[1] - piece[0][chains.next]) / 2
    crowded = chains.beside(growing | (now != asked).any(axis=0)) & (taken > room[1]) & (chains.span > 0)
    fits = np.where(crowded, ratio(room[1], taken), 1.0)
    halves = halves * np.stack([fits[chains.previous], fits])

    longest = np.minimum.reduce([LARGEST_SHARE * room, FASTEST_GROWTH * now, ratio(LARGEST_TURN, belt.rates, np.inf)])
    return np.clip(halves, np.minimum(now, SMALLEST_SHARE * room.min(axis=0)), longest)


def _counts(belt: Belt, halves: Floats) -> Ints:
    """(2, n) node counts that give both halves nearly equal pieces, because the curvature dips where they differ."""
    shorter = np.where(halves > 0, halves, halves[::-1]).min(axis=0)
    piece = np.minimum(shorter / PIECES_A_HALF, ratio(PIECE_TURN, belt.rates.max(axis=0), np.inf))
    return np.clip(np.rint(ratio(halves, piece) - 0.5), 1, MOST_PIECES).astype(np.intp)
