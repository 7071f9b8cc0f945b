"""The maximum deviation: corners get narrower until it holds."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, ratio
from ...bounds.deviation import DEVIATION
from ...model.corners import Corners

AIM, ENOUGH = 0.995, 0.98
"""Shares of the allowance: the one that a capped corner aims at, and the least that it settles for."""
WIDE_FADE = 0.25
"""A wide reach changes by at most this much per unit of the way, so that the kinks of noise still cancel."""
TWO_WAY_ROUNDS, MOST_ROUNDS = 5, 40


def narrowed(asked: Corners, allowance: float) -> Corners:
    """A lone corner strays in proportion to its reach, so one round sizes it. Overlapping ones take a few."""
    chains, corners, too_wide = asked.chains, asked, asked.reach
    wide = chains.largest(asked.wide)[chains.chain]
    for count in range(MOST_ROUNDS + 1):
        peaks = _peaks(corners, allowance)
        over = peaks > allowance
        slack = (corners.reach < asked.reach) & (peaks < ENOUGH * allowance) & ~wide & (count < TWO_WAY_ROUNDS)
        if not (over | slack).any():
            break
        unmet = chains.largest(over)[chains.chain]
        too_wide = np.where(unmet, corners.reach, too_wide)
        haste = 0.9 ** max(count - TWO_WAY_ROUNDS, 0)
        scale = np.minimum(ratio(AIM * allowance * haste, peaks, 1.0), 2.0)
        reach = np.where(over | slack, np.minimum(corners.reach * scale, asked.reach), corners.reach)
        if wide.any():
            gradual = -chains.spread(np.where(over, -reach, -np.inf), WIDE_FADE)
            reach = np.where(wide, np.minimum(reach, gradual), reach)
        corners = replace(corners, reach=reach * ~(unmet & (count == MOST_ROUNDS)))
    return _filled(corners, too_wide, peaks, allowance)


def _peaks(corners: Corners, allowance: float) -> Floats:
    return DEVIATION.peaks(corners, limit=allowance, floor=allowance / 2)


def _filled(corners: Corners, too_wide: Floats, peaks: Floats, allowance: float) -> Corners:
    """Where a chain was narrowed too far, bisect between its reaches and the last ones that were too wide."""
    chains = corners.chains
    used = chains.largest(peaks)[chains.chain]
    for _ in range(16):
        short = (used < ENOUGH * allowance) & (too_wide != corners.reach)
        if not short.any():
            break
        trial = replace(corners, reach=np.where(short, (corners.reach + too_wide) / 2, corners.reach))
        found = chains.largest(_peaks(trial, allowance))[chains.chain]
        fits = found <= allowance
        corners = replace(corners, reach=np.where(fits, trial.reach, corners.reach))
        too_wide, used = np.where(fits, too_wide, trial.reach), np.where(fits, found, used)
    return corners
