"""The maximum deviation: corners get narrower until it holds."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Flags, Floats, ratio
from ...bounds.deviation import deviation_of
from ...model.chains import Chains
from ...model.corners import Corners
from ...model.guide import Guide

AIM, ENOUGH = 0.995, 0.98
"""Shares of the allowance: the one that a capped corner aims at, and the least that it settles for."""
WIDE_FADE = 0.25
"""A wide reach changes by at most this much per unit of the way, so that the kinks of noise still cancel."""
TWO_WAY_ROUNDS, MOST_ROUNDS = 5, 40


def narrowed(asked: Corners, allowance: float) -> Corners:
    chains = asked.chains
    wide = chains.largest(asked.wide)[chains.chain]
    reach = narrowed_sizes(chains, asked.reach, lambda reach: Guide.of(replace(asked, reach=reach)), allowance, wide)
    return replace(asked, reach=reach)


def narrowed_sizes(
    chains: Chains, asked: Floats, build: Callable[[Floats], Guide], allowance: float, wide: Flags | None = None
) -> Floats:
    """The sizes, none above those asked for, from which `build` makes a curve that stays within the allowance.

    A lone corner strays in proportion to its size, so one round sizes it. Others take a few.
    """

    def peaks_of(sizes: Floats) -> Floats:
        guide = build(sizes)
        return guide.largest(deviation_of(guide).peaks(guide.corners, limit=allowance, floor=allowance / 2))

    sizes = too_wide = asked
    wide = np.zeros(chains.size, dtype=bool) if wide is None else wide
    for count in range(MOST_ROUNDS + 1):
        peaks = peaks_of(sizes)
        over = peaks > allowance
        slack = (sizes < asked) & (peaks < ENOUGH * allowance) & ~wide & (count < TWO_WAY_ROUNDS)
        if not (over | slack).any():
            break
        unmet = chains.largest(over)[chains.chain]
        too_wide = np.where(unmet, sizes, too_wide)
        haste = 0.9 ** max(count - TWO_WAY_ROUNDS, 0)
        scale = np.minimum(ratio(AIM * allowance * haste, peaks, 1.0), 2.0)
        sizes = np.where(over | slack, np.minimum(sizes * scale, asked), sizes)
        if wide.any():
            gradual = -chains.spread(np.where(over, -sizes, -np.inf), WIDE_FADE)
            sizes = np.where(wide, np.minimum(sizes, gradual), sizes)
        if count == MOST_ROUNDS:
            sizes = np.where(unmet, 0.0, sizes)

    # Where a chain was narrowed too far, bisect between its sizes and the last ones that were too wide.
    used = chains.largest(peaks)[chains.chain]
    for _ in range(16):
        short = (used < ENOUGH * allowance) & (too_wide != sizes)
        if not short.any():
            break
        trial = np.where(short, (sizes + too_wide) / 2, sizes)
        found = chains.largest(peaks_of(trial))[chains.chain]
        fits = found <= allowance
        sizes, too_wide, used = (
            np.where(fits, trial, sizes),
            np.where(fits, too_wide, trial),
            np.where(fits, found, used),
        )
    return sizes
