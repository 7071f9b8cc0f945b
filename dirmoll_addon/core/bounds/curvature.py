"""Upper bounds on the curvature: ours, and the paper's. `docs/method.md` gives the arguments."""

import numpy as np

from ..arrays import Flags, Floats, across, dot, norm, ratio
from ..model.cells import Cells
from ..model.corners import Corners
from ..model.kernels import BUMP
from .enclosure import Quantity

CUSP = 1e-5
"""A curve that slows to this share of its speed has reversed, as far as single-precision input can tell."""


def _closed_form(corners: Corners) -> tuple[Floats, Flags]:
    """A lone corner under chord spacing is tightest at its vertex."""
    chains, gamma = corners.chains, corners.gamma
    known = ~corners.active | (corners.by_the_paper & (gamma >= 0) & (gamma <= 2))
    slowest = np.maximum(chains.slowest, CUSP)
    # The last factor covers the rounding in any evaluation of the curvature.
    scaled = (1 + gamma) * BUMP.derivatives[0, 0] * chains.kink_size / slowest**2 * (1 + 1e-14 / slowest)
    peaks = scaled / np.where(corners.active, corners.reach, np.inf)
    peaks[corners.sharp | (corners.active & (chains.slowest < CUSP))] = np.inf
    return peaks, known


def _on_cells(corners: Corners, cells: Cells) -> tuple[Floats, Floats]:
    """Expand |G' ∧ G''| and |G'| about the middle, in the frame of the velocity there, to second order."""
    radius = cells.radius
    (velocity, acceleration, jerk), rest, rest_across = corners.terms.expand(
        cells.segment, cells.middle, radius, range(1, 4)
    )
    speed = norm(velocity)
    heading = ratio(velocity, speed)
    push, push_rate = np.abs(dot(acceleration, heading)), np.abs(dot(jerk, heading))
    pull, pull_rate = across(acceleration, heading), across(jerk, heading)
    square, cube = radius * radius / 2, radius * radius * radius / 6

    drift = square * push_rate + cube * rest
    sideways = radius * pull + square * pull_rate + cube * rest_across
    whole = push + pull + radius * (push_rate + pull_rate)
    error = square * (
        push * pull_rate
        + pull * (push_rate + pull_rate)
        + (speed + radius * push + drift) * rest_across
        + sideways * rest
    ) + cube * (rest * (pull + radius * pull_rate) + rest_across * whole)

    # The numerator and the reciprocal of the denominator are convex, so each lies below its chord.
    change = jerk * np.copysign(radius, dot(acceleration, heading))
    slow_wedge, fast_wedge = (speed * across(acceleration + sign * change, heading) + error for sign in (-1, 1))
    slow, fast = (np.maximum(speed + sign * radius * push - drift, 0.0) for sign in (-1, 1))
    slow, fast = slow * slow * slow, fast * fast * fast
    at_slow, at_fast = ratio(slow_wedge, slow, np.inf), ratio(fast_wedge, fast, np.inf)
    between = (ratio(slow_wedge, fast, np.inf) + ratio(fast_wedge, slow, np.inf)) / 2
    ceiling = np.maximum(np.maximum(at_slow, at_fast), between) * (1 + 1e-8)

    taken = ratio(pull, speed * speed, np.inf)
    cusp = speed < CUSP * (corners.chains.speed[cells.segment] if corners.chains.uniform else 1.0)
    taken[cusp] = ceiling[cusp] = np.inf
    return taken, ceiling


CURVATURE = Quantity(_closed_form, _on_cells)


def published_bounds(corners: Corners) -> Floats:
    """The paper's formulas, on each corner with both legs cut to the shorter one. NaN where they do not apply."""
    chains, gamma = corners.chains, corners.gamma
    epsilon = ratio(corners.reach, chains.shorter)
    height, steepness = np.transpose([mollifier.peaks for mollifier in corners.kernel.mollifiers])
    factor = np.abs(1 + gamma) * (height @ corners.mix) + ratio(np.abs(gamma) * (steepness @ corners.mix), epsilon)
    # The conventional curve's velocity stays between those of the two legs.
    beyond = np.maximum(np.abs(chains.slowest_at) - 0.5, 0.0) * (gamma == 0)
    slowest = np.hypot(chains.slowest, beyond * chains.kink_size)
    bounds = ratio(factor * chains.slowest * chains.kink_size, corners.reach * slowest**3, np.nan) * (1 + 1e-9)

    one_corner = chains.uniform & (np.diff(chains.starts) == 3) & ~chains.cyclic
    alone = corners.plain & corners.plain[chains.previous]
    bounds[~(alone | (one_corner[chains.chain] & (gamma == 0))) | (chains.turn > np.pi - 2 * CUSP)] = np.nan
    bounds[chains.turn < 1e-12] = 0.0
    bounds[corners.sharp & (chains.turn >= 1e-12)] = np.inf
    return bounds
