"""A smooth curve along a dense polyline, some of whose points stand for the user's vertices."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.bounds.collisions import Collisions
from ..core.curves import SmoothCurves
from ..core.fitting.detours import Detours
from ..core.model.chains import Chains
from ..core.model.inputs import Inputs
from ..core.mollify import mollify_many

CORNER_SIZE, DEVIATION_SHARE = 0.49, 0.02
"""The ε that rounds the dense polyline's corners, and the maximum deviation as a share of its median step."""


def along(points: Floats, rows: Ints, cyclic: bool) -> SmoothCurves:
    """A smooth curve along all `points`, with only `rows` as its input points.

    `rows` must be in order, and include the ends.
    """
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    allowance = DEVIATION_SHARE * float(np.median(steps[steps > 0])) if steps.any() else None
    dense = mollify_many(points, None, cyclic=cyclic, gamma=0, epsilon=CORNER_SIZE, max_deviation=allowance)
    chains = dense.guide.chains
    chosen, vertex = np.unique(dense.vertex_of_input[rows], return_inverse=True)
    own = Chains(chains.points[:, chosen], np.array([0, len(chosen)]), chains.cyclic, chains.uniform)
    # Treat the points between the chosen vertices as the hidden bends of a detour.
    counts, bends = np.diff(chosen, append=chains.size) - 1, np.delete(chains.points, chosen, axis=1)
    guide = Detours(own, counts, bends, counts > 0).handed_back(dense.guide)
    none = np.zeros(len(rows), dtype=bool)
    given = Inputs(points[rows].T, np.array([0, len(rows)]), vertex, none, none, np.zeros(len(rows)))
    places = dense.input_places[0][rows], dense.input_places[1][rows]
    return replace(dense, guide=guide, given=given, input_places=places, collided=Collisions.none(guide))
