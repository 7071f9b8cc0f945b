"""Finding which turns of a hand-drawn stroke are meant as corners, and which parts are meant to be straight.

Simplifying a stroke by its wobble leaves a polygon. On a curve, the stroke bulges out of each side of that polygon, and
the bulges explain the polygon's turns. A turn that they do not explain is a corner, if it is also sudden.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Flags, Floats, Ints, angle_between, norm, ratio, unit
from ..core.fitting.simplifying import Simplified, simplified
from ..core.model.chains import Chains
from . import outlines
from .presets import NOISE_SPREAD, noise

CORNER = np.radians(33.0)
"""The least unexplained turn of a corner."""
SHARP, NEARLY_STRAIGHT = np.radians([68.0, 20.0])
ON_A_CURVE = 8.0
PROMINENT = (ON_A_CURVE, 12.0, 16.0)
"""A gentle corner's least turn × shorter side, in wobbles, if 0, 1 or 2 of its neighbours bend but are not corners."""
TREMOR_SPREAD, TREMOR_STEPS = 4.0, 16
"""The suggested wobble in standard deviations of the tremor, and the number of measuring steps across a figure."""
LEAST_SHARE, USUAL_SHARE, LARGEST_SHARE = 1 / 100, 1 / 45, 1 / 20
"""The wobble as a share of a stroke's size. More would distort a small stroke."""
SMOOTHING, LEG = 12.0, 5.0
"""In wobbles: the reach that smooths a curved part, and the length of the straight on each side of a corner."""
NEAR, FAR, SUDDEN = 2.5, 7.0, 0.62
"""A turn is sudden if the part within `NEAR` wobbles is more than `SUDDEN` times the part within `FAR` wobbles."""
FLAT = 0.55
"""A side counts as straight only if its mean bulge is below this many wobbles."""
DRAWN_POINTS, POINTS_A_SIDE, LARGEST_DRAWING = 30, 5, 100.0
"""A drawn line's fewest points, its fewest points per side of its polygon, and its largest size."""
SHAKY = 1.3
"""A drawn line turns more than this many times as much as its simplified polygon."""


class Meant(NamedTuple):
    keep: Flags
    on_curve: Flags
    reach: Floats
    """The reach for the points that are `on_curve`."""


def as_meant(chains: Chains, wobble: float, has_own_values: Flags) -> Meant:
    wobbles = np.minimum(wobble, LARGEST_SHARE * _sizes(chains))
    found = simplified(chains, wobbles, has_own_values)
    polygon, own = found.chains, wobbles[found.chains.chain]
    bulge = _bulges(chains, found)
    # A parabola with this mean distance from its chord leaves the chord at this slope.
    lean = ratio(6 * bulge, polygon.span)
    arriving, leaving = unit(polygon.slope - lean)[:, polygon.previous], unit(polygon.slope + lean)
    unexplained = np.minimum(angle_between(arriving, leaving), polygon.turn)
    near, far = (_turns_over(chains, found.kept, way * own) for way in (NEAR, FAR))
    # On a curve, the turn of a vertex times the length of its sides stays near 8 wobbles.
    side = outlines.shorter_sides(polygon, np.ones(polygon.size, dtype=bool))
    is_possible, prominence = (unexplained > CORNER) & (near > SUDDEN * far), ratio(side * polygon.turn, own)
    is_sharp = is_possible & (np.minimum(near, polygon.turn) > SHARP) | has_own_values[found.kept]
    is_gentle = is_possible & (prominence > ON_A_CURVE)
    # A bump on a curve can look like a gentle corner, but its neighbours also turn without being corners.
    is_bent = ~(is_sharp | is_gentle) & (polygon.turn > NEARLY_STRAIGHT)
    bent = is_bent[polygon.previous].astype(int) + is_bent[polygon.next]
    is_corner = is_sharp | is_gentle & (prominence > np.take(PROMINENT, bent))
    is_fixed = is_corner | polygon.is_end

    # Beside a curve, a side is straight if it is long and takes little of the turn there.
    turn = np.where(is_fixed, np.inf, polygon.turn)
    is_run = (polygon.span > 2 * SMOOTHING * own) & (4 * norm(lean) < np.minimum(turn, turn[polygon.next]))
    is_straight = (norm(bulge) < FLAT * own) & (is_run | is_fixed & is_fixed[polygon.next])

    fixed, legs = found.kept & is_fixed[found.segment], found.kept & is_corner[found.segment]
    is_free = chains.spread(legs * LEG * wobbles[chains.chain], 1.0) <= 0
    on_curve = ~fixed & is_free & (found.kept | ~is_straight[found.segment]) | found.kept & ~fixed
    return Meant(fixed | on_curve, on_curve, SMOOTHING * wobbles[chains.chain])


def is_hand_drawn(chains: Chains) -> bool:
    """Whether the chains are dense, flat and small, unlike a recorded track, and much of their turning is wobble."""
    sizes = _sizes(chains)
    if np.diff(chains.starts).max() < DRAWN_POINTS or sizes.max() > LARGEST_DRAWING or not outlines.is_flat(chains):
        return False
    polygon = _rough_polygon(chains, sizes)
    is_dense = chains.size > POINTS_A_SIDE * polygon.size
    return bool(is_dense and chains.turn.sum() > SHAKY * polygon.turn.sum() + np.pi * len(sizes))


def usual_wobble(chains: Chains) -> float:
    """A wobble that suits the chains: their measured tremor, clamped to shares of a figure's size.

    It is never less than their jitter from point to point. In handwriting, each full turn counts as a figure.
    """
    sizes = _sizes(chains)
    polygon = _rough_polygon(chains, sizes)
    laps = np.bincount(polygon.chain, polygon.turn) / (2 * np.pi)
    figures = np.minimum(sizes, polygon.period / (1 + laps))
    figure = float(ratio(figures @ polygon.period, polygon.period.sum()))
    measured = TREMOR_SPREAD * _tremor(chains, figure / TREMOR_STEPS)
    return max(
        float(np.clip(measured, LEAST_SHARE * figure, USUAL_SHARE * figure)), NOISE_SPREAD * noise(chains.points)
    )


def _rough_polygon(chains: Chains, sizes: Floats) -> Chains:
    return simplified(chains, USUAL_SHARE * sizes, np.zeros(chains.size, dtype=bool)).chains


def _tremor(chains: Chains, step: float) -> float:
    """The standard deviation of the hand's tremor. A fourth difference ignores straights and even curves."""
    difference = np.zeros_like(chains.points)
    for rank, weight in enumerate((1, -4, 6, -4, 1), -2):
        difference += weight * _points_at(chains, chains.chain, chains.knots + rank * step)
    # The weights' squares add up to 70, and half of a normal distribution lies within 0.675 of its middle.
    return float(np.median(norm(difference)) / (0.675 * np.sqrt(70)))


def _points_at(chains: Chains, chain: Ints, way: Floats) -> Floats:
    segment, offset = chains.places(chain, way)
    return chains.points[:, segment] + offset * chains.slope[:, segment]


def _sizes(chains: Chains) -> Floats:
    first = chains.starts[:-1]
    return norm(np.maximum.reduceat(chains.points, first, axis=1) - np.minimum.reduceat(chains.points, first, axis=1))


def _turns_over(chains: Chains, vertices: Flags, way: Floats) -> Floats:
    """The angle between the chords that run this far back and this far on from each vertex."""
    chords = []
    for step in (-way, way):
        far = _points_at(chains, chains.chain[vertices], chains.knots[vertices] + step)
        chords.append(unit(far - chains.points[:, vertices]))
    return angle_between(-chords[0], chords[1])


def _bulges(chains: Chains, found: Simplified) -> Floats:
    """(d, sides) the mean offset of the stroke from each side of its polygon."""
    polygon, side = found.chains, found.segment
    offset = chains.points - polygon.points[:, side] - found.share * polygon.edge[:, side]
    areas = (offset + offset[:, chains.next]) / 2 * chains.span
    totals = np.stack([np.bincount(side, area, polygon.size) for area in areas])
    return ratio(totals.astype(float), np.bincount(side, chains.span, polygon.size).astype(float))
