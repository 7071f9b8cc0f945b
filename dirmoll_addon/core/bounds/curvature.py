"""Upper bounds on the curvature: Dirmoll's own, and the paper's. `docs/method.md` gives the proofs."""

import numpy as np

from ..arrays import Flags, Floats, Ints, across, dot, norm, ratio
from ..model.cells import Cells
from ..model.corners import Corners
from ..model.kernels import BUMP, profile_peak
from .enclosure import Quantity, Screen

CUSP = 1e-5
"""A curve that slows to this share of its speed has reversed, as far as single-precision input can tell."""
MARGIN = 1 + 1e-8
"""Covers the rounding in a bound and in any evaluation of the curvature."""


def _closed_form(corners: Corners) -> tuple[Floats, Flags]:
    """Each lone corner's peak curvature, and where the formula holds. Under chord spacing it peaks at the vertex."""
    chains, gamma = corners.chains, corners.gamma
    known = ~corners.active | (corners.by_the_paper & (gamma >= 0) & (gamma <= 2))
    slowest = np.maximum(chains.slowest, CUSP)
    # The last factor covers the rounding in any evaluation of the curvature.
    scaled = (1 + gamma) * BUMP.derivatives[0, 0] * chains.kink_size / slowest**2 * (1 + 1e-14 / slowest)
    peaks = scaled / np.where(corners.active, corners.reach, np.inf)
    peaks[corners.sharp | (corners.active & (chains.slowest < CUSP))] = np.inf
    return peaks, known


def _on_segments(corners: Corners) -> Floats:
    """(n,) a rough bound on each segment, or infinity. See "The screen" in `docs/method.md`."""
    chains = corners.chains
    if chains.uniform:
        return np.full(chains.size, np.inf)
    bend, speed = _between_two_corners(corners)
    if boxes := corners.terms.any_boxes:
        boxed = np.flatnonzero(boxes.covered)
        whole = boxed, np.zeros(len(boxed)), chains.span[boxed]
        (speed[boxed], _), (_, bend[boxed]) = boxes.lengths(*whole, order=1), boxes.lengths(*whole, order=2)
    return ratio(bend * MARGIN, np.where(speed > CUSP, speed * speed, 0.0), np.inf)


def _between_two_corners(corners: Corners) -> tuple[Floats, Floats]:
    """(n,) an upper bound on |G''|, and a lower bound on |G'| that is 0 where the formulas do not hold."""
    chains, following = corners.chains, corners.chains.next
    bases, weights = corners.profiles
    # The most that each corner adds to |G''|, and the most that it takes from the speed along either of its segments.
    bend = ratio(chains.kink_size, corners.width) * profile_peak(bases, weights, np.zeros(1), np.ones(1), 2)
    lag = np.array([basis.mollifier.lag for basis in bases]) @ weights
    loss = np.where(corners.active, lag * chains.kink_size**2 / 2, 0.0)
    slowest = np.where(corners.active, chains.slowest, 1.0)

    speed = np.where(corners.plain, np.minimum(slowest, slowest[following]), 1 - np.maximum(loss, loss[following]))
    # Two plateaus that overlap add up to 1 at most.
    plateau = corners.is_guided & (corners.gamma == 0)
    one_at_a_time = corners.plain | (plateau & plateau[following])
    bend = np.where(one_at_a_time, np.maximum(bend, bend[following]), bend + bend[following])
    usual = (corners.gamma >= 0) & (corners.gamma <= 1)
    return bend, np.where(usual & usual[following] & ~corners.mixed, speed, 0.0)


def _at_vertices(corners: Corners, vertex: Ints) -> Floats:
    return corners.terms.curvature(vertex, np.zeros(len(vertex)))


def _on_cells(corners: Corners, cells: Cells) -> tuple[Floats, Floats]:
    """The curvature at the middle of each cell, and an upper bound over the whole cell.

    |G' ∧ G''| and |G'| are expanded to second order about the middle, in the frame of the velocity there.
    The names and the numbered inequalities are those under "The enclosure" in `docs/method.md`.
    """
    radius = cells.radius
    (velocity, acceleration, jerk), rest, rest_across, errors = corners.terms.expand_velocity(
        cells.segment, cells.middle, radius
    )
    speed = norm(velocity)
    heading = ratio(velocity, speed)
    signed_push = dot(acceleration, heading)
    push, push_rate = np.abs(signed_push), np.abs(dot(jerk, heading))
    pull, pull_rate = across(acceleration, heading), across(jerk, heading)
    square, cube = radius * radius / 2, radius * radius * radius / 6

    # (1) to (3): the parts of G' along and across the heading, and the linear part of G''.
    drift = square * push_rate + cube * rest
    sideways = radius * pull + square * pull_rate + cube * rest_across
    whole = push + pull + radius * (push_rate + pull_rate)
    # (4): what G' ∧ G'' has beyond its linear part.
    fastest = speed + radius * push + drift
    error = square * (push * pull_rate + pull * (push_rate + pull_rate) + fastest * rest_across + sideways * rest)
    error += cube * (rest * (pull + radius * pull_rate) + rest_across * whole)
    taken = ratio(pull, speed * speed, np.inf)
    if errors is not None:
        # (5)
        velocity_error = errors[0] + radius * errors[1] + square * errors[2]
        acceleration_error = errors[1] + radius * errors[2]
        error += velocity_error * (whole + square * rest) + acceleration_error * (fastest + sideways + velocity_error)
        drift += velocity_error
        # Halving does not reduce these errors, so a ceiling that exceeds the curvature only by them counts as tight.
        taken += ratio(2 * (errors[1] + 4 * errors[0] * ratio(pull, speed)), speed * speed)

    # (6): both bounds at the slow end of the cell and at the fast one.
    change = jerk * np.copysign(radius, signed_push)
    slow_wedge, fast_wedge = (speed * across(acceleration + sign * change, heading) + error for sign in (-1, 1))
    slow, fast = (np.maximum(speed + sign * radius * push - drift, 0.0) for sign in (-1, 1))
    slow_cubed, fast_cubed = slow * slow * slow, fast * fast * fast
    # (7)
    at_slow, at_fast = ratio(slow_wedge, slow_cubed, np.inf), ratio(fast_wedge, fast_cubed, np.inf)
    between = (ratio(slow_wedge, fast_cubed, np.inf) + ratio(fast_wedge, slow_cubed, np.inf)) / 2
    ceiling = np.maximum(np.maximum(at_slow, at_fast), between) * MARGIN

    cusp = speed < CUSP * (corners.chains.speed[cells.segment] if corners.chains.uniform else 1.0)
    taken[cusp] = ceiling[cusp] = np.inf
    return taken, ceiling


CURVATURE = Quantity(_closed_form, _on_cells, screen=Screen(_on_segments, _at_vertices), slack_in_boxes=1.0001)


def published_bounds(corners: Corners) -> Floats:
    """The paper's formulas, on each corner with both legs cut to the shorter one. NaN where they do not apply."""
    chains, gamma = corners.chains, corners.gamma
    epsilon = ratio(corners.reach, chains.shorter)
    height, steepness = np.transpose([mollifier.peaks for mollifier in corners.kernel.mollifiers])
    factor = np.abs(1 + gamma) * (height @ corners.mix) + ratio(np.abs(gamma) * (steepness @ corners.mix), epsilon)
    # The conventional curve's velocity stays between those of the two legs.
    beyond = np.where(gamma == 0, np.maximum(np.abs(chains.slowest_at) - 0.5, 0.0), 0.0)
    slowest = np.hypot(chains.slowest, beyond * chains.kink_size)
    bounds = ratio(factor * chains.slowest * chains.kink_size, corners.reach * slowest**3, np.nan) * (1 + 1e-9)

    one_corner = chains.uniform & (np.diff(chains.starts) == 3) & ~chains.cyclic
    alone = corners.plain & corners.plain[chains.previous]
    bounds[~(alone | (one_corner[chains.chain] & (gamma == 0))) | (chains.turn > np.pi - 2 * CUSP)] = np.nan
    bounds[chains.turn < 1e-12] = 0.0
    bounds[corners.sharp & (chains.turn >= 1e-12)] = np.inf
    return bounds
