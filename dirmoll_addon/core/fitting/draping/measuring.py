"""Cut and fill, measured at points of the final curves. Nothing is known of the ground between those points."""

import numpy as np

from ...arrays import Floats, Ints, raise_to, ratio, unroll
from ...model.ground import Earthworks, Ground
from ...model.guide import Guide

SUSPECT = 0.6
"""The search is refined round points above this share of the curve's largest cut or fill so far."""
HALVINGS = 4


def measured(guide: Guide, ground: Ground, step: Floats) -> Earthworks:
    """Measure the cut and the fill. `step` is, for each curve, the distance between the points of the first pass."""
    nodes = guide.corners.chains
    counts = np.maximum(np.ceil(ratio(nodes.span, step[nodes.chain])), 1)
    segment, rank = unroll(counts.astype(np.intp))
    width, chain = (nodes.span / counts)[segment], nodes.chain[segment]
    offset, bridged = rank * width, np.zeros(nodes.size)

    def above(segment: Ints, offset: Floats) -> Floats:
        points = guide.positions(segment, offset)
        found = points[2] - ground.at(points)
        bridged[guide.corners.owner(segment, offset)[np.isnan(found)]] = 1.0
        return np.nan_to_num(found)

    first, largest = above(segment, offset), np.zeros((2, len(nodes)))
    for peaks, sign in zip(largest, (-1, 1), strict=True):
        value = sign * first
        raise_to(peaks, chain, value)
        rows = np.flatnonzero(value > SUSPECT * peaks[chain])
        on, t, radius, value = chain[rows], nodes.knots[segment[rows]] + offset[rows], width[rows], value[rows]
        for halving in range(1, HALVINGS + 1):
            if not len(on):
                break
            trials = t + np.array([[-1], [0], [1]]) * radius / 2**halving
            sides = sign * above(*nodes.places(np.tile(on, 2), trials[::2].ravel())).reshape(2, -1)
            values = np.stack([sides[0], value, sides[1]])
            t, value = trials[values.argmax(axis=0), np.arange(len(t))], values.max(axis=0)
            raise_to(peaks, on, value)
            rows = np.flatnonzero(value > (1 - (1 - SUSPECT) / 2**halving) * peaks[on])
            on, t, radius, value = on[rows], t[rows], radius[rows], value[rows]
    return Earthworks(abs(largest[0]), abs(largest[1]), guide.largest(bridged) > 0, np.array([[0.0], [0.0], [1.0]]))
