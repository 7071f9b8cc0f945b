"""Keeping the curve in its region: corners get narrower until it stays inside."""

from collections.abc import Callable

import numpy as np

from ...arrays import Flags, Floats, ratio
from ...model.chains import Chains
from ...model.guide import Guide
from .regions import AIM, Region

ENOUGH = 0.98
"""A narrowed corner is wide enough once its load reaches this."""
WIDE_FADE = 0.25
"""A wide reach changes by at most this much per unit of length, so that the kinks of noise still cancel."""
TWO_WAY_ROUNDS, MOST_ROUNDS = 5, 40


def narrowed_sizes(
    chains: Chains, asked: Floats, build: Callable[[Floats], Guide], region: Region, wide: Flags | None = None
) -> Floats:
    """The sizes, none above those asked for, from which `build` makes a curve that stays in the region.

    The constraints are added one at a time, so that a later one changes only the sizes that it must.
    """
    for smaller in region.nested():
        asked = _narrowed(chains, asked, build, smaller, wide)
    return asked


def _narrowed(
    chains: Chains, asked: Floats, build: Callable[[Floats], Guide], region: Region, wide: Flags | None
) -> Floats:
    """The sizes for one region. A lone corner strays in proportion to its size, so it takes one round; others a few."""
    sizes = too_wide = asked
    wide = np.zeros(chains.size, dtype=bool) if wide is None else wide
    for count in range(MOST_ROUNDS + 1):
        load = region.load(build(sizes))
        over = load > 1
        slack = (sizes < asked) & (load < ENOUGH) & ~wide & (count < TWO_WAY_ROUNDS)
        if not (over | slack).any():
            break
        unmet = chains.largest(over)[chains.chain]
        too_wide = np.where(unmet, sizes, too_wide)
        haste = 0.9 ** max(count - TWO_WAY_ROUNDS, 0)
        scale = np.minimum(ratio(AIM * haste, load, 1.0), 2.0)
        sizes = np.where(over | slack, np.minimum(sizes * scale, asked), sizes)
        if wide.any():
            gradual = -chains.spread(np.where(over, -sizes, -np.inf), WIDE_FADE)
            sizes = np.where(wide, np.minimum(sizes, gradual), sizes)
        if count == MOST_ROUNDS:
            sizes = np.where(unmet, 0.0, sizes)

    # Where a chain was narrowed too far, bisect between its sizes and the last ones that were too wide.
    used = chains.largest(load)[chains.chain]
    for _ in range(16):
        short = (used < ENOUGH) & (too_wide != sizes)
        if not short.any():
            break
        trial = np.where(short, (sizes + too_wide) / 2, sizes)
        found = chains.largest(region.load(build(trial)))[chains.chain]
        fits = found <= 1
        sizes, too_wide, used = (
            np.where(fits, trial, sizes),
            np.where(fits, too_wide, trial),
            np.where(fits, found, used),
        )
    return sizes
