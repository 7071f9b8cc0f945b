"""The minimum radius through the vertices: corners get wider, but stay short of their neighbours."""

import numpy as np

from ...arrays import Flags, Floats, ratio
from ...bounds.curvature import CURVATURE
from ...model.corners import CLAMPED_SHARE, Corners
from .local_search import LocalSearch
from .regions import Region

MARGIN = 1 + 1e-4
"""A corner sized to the limit exactly could not be proven to meet it once a neighbour overlaps."""
STEPS = (1.5, 1.2, 1.08, 1.03)


def needed_reach(corners: Corners, limit: float, where: Flags) -> Floats:
    """The reach at which each chosen corner would meet the limit if it stood alone. Infinite at a reversal."""
    return CURVATURE.lone_peaks(corners, where) * (MARGIN / limit)


def widest_reach(corners: Corners, region: Region, where: Flags) -> Floats:
    """The largest reach allowed for each chosen corner. For the others it is their present reach."""
    cap = np.where(where, CLAMPED_SHARE * corners.chains.shorter, 0.0)
    return np.maximum(np.minimum(cap, region.lone_reach(corners, where)), corners.reach)


def wanted(corners: Corners, failing: Flags, need: Floats, cap: Floats) -> Floats:
    return np.where(failing & (need < np.inf), np.clip(need, corners.reach, cap), corners.reach)


def shared(corners: Corners, failing: Flags, need: Floats, cap: Floats, segments: Flags) -> Floats:
    """The reaches once the failing corners get what they need.

    On the given `segments`, two corners that would overlap divide the segment by need.
    """
    chains = corners.chains
    reach = wanted(corners, failing, need, cap)
    width = np.where(chains.bends, reach, 0.0)
    first = np.flatnonzero(segments & (failing | failing[chains.next]) & (width + width[chains.next] > chains.span))
    pair, span = np.array([first, chains.next[first]]), chains.span[first]
    least = np.minimum(need[pair], width[pair])
    extra, spare = width[pair] - least, span - least.sum(axis=0)
    shares = np.where(
        spare >= 0, least + spare * ratio(extra, extra.sum(axis=0)), span * ratio(least, least.sum(axis=0))
    )
    for vertex, share in zip(pair, shares, strict=True):
        reach[vertex] = np.minimum(reach[vertex], share)
    return reach


def widen(search: LocalSearch, failing: Flags, need: Floats, cap: Floats) -> None:
    """Share the segments, then try overlaps, then tune one corner at a time."""
    asked, chains = search.corners, search.chains
    free = chains.beside(failing) & chains.bends
    apart = shared(asked, failing, need, cap, asked.plain)
    overlapping = wanted(asked, failing, need, cap)
    search.attempt(free, apart)
    for reach in (overlapping, (apart + overlapping) / 2, shared(asked, failing, need, cap, chains.span > 0)):
        search.attempt(free & chains.beside(search.failing), reach)
    for factor in (factor for step in STEPS for factor in (step, 1 / step)):
        for colour in search.colours():
            reach = np.where(search.corners.active, search.corners.reach, overlapping)
            search.attempt(free & colour & chains.beside(search.failing), np.minimum(reach * factor, cap))
    search.regain(
        free & ~search.failing & (search.corners.reach != need),
        search.corners.reach,
        asked.reach,
        lambda where, reach: search.attempt(where, reach, keep_level=True),
        steps=5,
    )


def one_epsilon(search: LocalSearch, need: Floats, cap: Floats) -> None:
    """The paper's recipe: one ε for each chain.

    The search starts at the largest ε that a corner needs, and tries larger values, then smaller ones.
    """
    asked, chains = search.corners.reach, search.chains
    start = chains.largest(np.where(search.failing & (need < np.inf), need, 0.0))[chains.chain]
    start = np.minimum(np.maximum(start, chains.largest(asked)[chains.chain]), CLAMPED_SHARE)
    for power in (*range(20), *range(-1, -12, -1)):
        unmet = chains.largest(search.failing)[chains.chain]
        search.attempt(unmet, np.clip(start * 1.06**power, asked, cap))
