"""Where the nodes of a draped guide lie: at its vertices, and between them as densely as plan and profile need.

A node's reach is its shorter segment, so a sudden change in the spacing would show as a peak in the curvature.
"""

import numpy as np

from ... import checks
from ...arrays import Floats, Ints, ratio, running_total, starts_of, unroll
from ...model.chains import Chains
from ...model.channels import Channel, Stations
from .way import Plan, between

NODE_TURN = 0.12
NODES_A_REACH, FEWEST_NODES = 2, 3
"""The least number of nodes: for each reach in a corner of the plan, and from each fixed node to the next."""
GRADE = 0.06
"""How much the spacing may change from one node to the next."""


def spaced(plan: Plan, fixed: Ints, probes: Chains, longest: Floats) -> tuple[Chains, Ints]:
    """The nodes, and which of them are the `fixed` nodes of the plan. `longest` is the spacing at each probe."""
    marks, spacing, rows = _spacing(plan, fixed, probes, longest)
    # The same marks, with the number of nodes in place of the distance.
    amounts = ratio(2 * marks.span, spacing + spacing[marks.next])
    counted = Chains(marks.points, marks.starts, marks.cyclic, True, amounts)
    amounts = np.add.reduceat(amounts, rows)
    checks.node_count(amounts.sum(), "following the ground")
    counts = np.where(amounts > 0, np.maximum(np.rint(amounts), FEWEST_NODES), 1).astype(np.intp)

    # Rounding to whole numbers of nodes scales each interval's spacing a little. A cubic makes that scale gradual.
    starts = starts_of(np.bincount(marks.chain[rows]))
    steps = Chains(counts[None] * 1.0, starts, marks.cyclic, True, counts * (amounts > 0) * 1.0)
    stretch = Channel(Stations(steps, steps, rows), running_total(amounts, starts), amounts)
    interval, rank = unroll(counts)
    chain = steps.chain[interval]
    mark, along = counted.places(chain, stretch(interval, rank * 1.0))
    share, (first, second) = ratio(along, counted.span[mark]), spacing[np.stack([mark, marks.next[mark]])]
    share *= ratio(2 * first + share * (second - first), first + second)
    distance = np.where(rank > 0, marks.points[0, mark] + share * marks.span[mark], marks.points[0, rows[interval]])
    return plan.marks(chain, distance), np.flatnonzero(rank == 0)


def _spacing(plan: Plan, fixed: Ints, probes: Chains, longest: Floats) -> tuple[Chains, Floats, Ints]:
    """Marks so close that the spacing is about linear between them, the spacing at each, and the fixed marks' rows."""
    corners, nodes = plan.guide.corners, plan.nodes
    own = corners.width * np.minimum(1 / NODES_A_REACH, ratio(NODE_TURN, corners.chains.turn, 1.0))
    own = np.where(corners.active, own, np.inf)
    shorter = plan.marks(nodes.chain[fixed], nodes.points[0, fixed]).shorter
    own[fixed] = np.minimum(own[fixed], shorter / FEWEST_NODES)

    inner = ~probes.is_end
    chain, distance = np.append(nodes.chain, probes.chain[inner]), np.append(nodes.points, probes.points[0, inner])
    order = np.lexsort((distance, chain))
    chain, distance, is_fixed = chain[order], distance[order], np.isin(order, fixed)
    spacing = np.append(own, longest[inner])[order]
    spacing = np.minimum(spacing, between(probes, longest, chain, distance))
    while True:
        marks = plan.marks(chain, distance)
        spacing = -marks.spread(-spacing, GRADE)
        rows = np.flatnonzero(marks.span > 4 * np.minimum(spacing, spacing[marks.next]))
        if not len(rows):
            return marks, spacing, np.flatnonzero(is_fixed)
        checks.node_count(marks.size, "following the ground")
        middle = distance[rows] + marks.span[rows] / 2
        spacing = np.insert(spacing, rows + 1, between(probes, longest, chain[rows], middle))
        chain, distance = np.insert(chain, rows + 1, chain[rows]), np.insert(distance, rows + 1, middle)
        is_fixed = np.insert(is_fixed, rows + 1, False)
