"""From the points that were given to the user's chains: repeated points are merged, and needless ones dropped."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, norm
from ..model import merging
from ..model.chains import Chains
from .simplifying import Forbidden, simplified


class Reduced(NamedTuple):
    """The fields after `kept` have a value for each given point."""

    chains: Chains
    kept: Ints
    """For each vertex, the index of its given point."""
    segment: Ints
    """The vertex that a point became, or the segment that it was dropped onto."""
    share: Floats
    """How far along that segment a dropped point lies, from 0 to 1."""
    dropped: Flags
    shift: Floats
    """The distance from the point to its place on the chains."""


def merged_and_simplified(
    given: Chains,
    merge_distance: float | None,
    simplify: float | None,
    *,
    precision: float,
    allowance: float | None,
    stays: Flags | None,
    forbidden: Forbidden | None = None,
) -> Reduced:
    """Merge repeated points, then simplify. Together these move the chain by at most half of `allowance`."""
    spare = np.inf if allowance is None else allowance / 2
    chains, kept, vertex = _merged(given, None if merge_distance is None else min(merge_distance, spare), precision)
    nothing = np.zeros(given.size)
    shift = nothing if chains is given else norm(given.points - chains.points[:, vertex])
    if simplify is None or stays is None:
        return Reduced(chains, kept, vertex, nothing, np.zeros(given.size, dtype=bool), shift)

    noise = merging.rounding_noise(chains.points, chains.starts, chains.edge_length, precision)
    tolerance = np.minimum(np.maximum(simplify, noise), max(spare - float(shift.max()), 0.0))
    fewer = simplified(chains, tolerance, stays[kept], forbidden)
    dropped, shift = ~fewer.kept[vertex], shift + fewer.distance[vertex]
    return Reduced(fewer.chains, kept[fewer.kept], fewer.segment[vertex], fewer.share[vertex], dropped, shift)


def _merged(given: Chains, within: float | None, precision: float) -> tuple[Chains, Ints, Ints]:
    """The chains without repeated points, the input points that stay, and the vertex that each input becomes."""
    steps = given.edge_length
    # (chains,) the merge distance. If the caller gives one, it replaces the margin for the points' own precision.
    if within is None:
        distance = merging.rounding_noise(given.points, given.starts, steps, precision)
    else:
        distance = np.maximum(merging.rounding_noise(given.points, given.starts, steps, 0.0), within)
    short = steps <= distance[given.chain]
    short[given.open_ends] = False
    if not short.any():
        index = np.arange(given.size)
        return given, index, index
    kept, vertex, starts = merging.merge(given.points, given.starts, given.cyclic, steps, distance)
    cyclic = given.cyclic & (np.diff(starts) > 1)
    return Chains(given.points.take(kept, axis=1), starts, cyclic, given.uniform), kept, vertex
