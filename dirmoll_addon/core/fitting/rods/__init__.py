"""Meeting the minimum radius by missing vertices: stiff rods take the place of the stretches that are too tight.

A rod bends no tighter than the radius and otherwise keeps to the path, so a U-turn opens into a bulb. Its nodes are
then mollified like those of any guide. What the enclosure still finds too tight gets a longer rod and more steps.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, norm
from ...bounds.curvature import CURVATURE
from ...model.chains import Chains
from ...model.guide import Guide
from ..course import Course
from ..heights import is_turning, with_heights_kept, with_knots_at_heights
from ..limits.regions import Region
from .gauss_newton import bent
from .monotone import Monotone
from .reference_path import ReferencePath
from .rod import FARTHEST_MISS, Rods
from .splicing import Splice
from .stretches import Stretches
from .walls import Walls


class Attempt(NamedTuple):
    """The settings for one round of laying and bending rods. Lengths are in minimum radii."""

    margin: float
    """How far a rod extends to either side of the nodes that are too tight."""
    tolerance: float
    """The size of the details that the rod's starting shape ignores."""
    smoothings: int
    """The most times that the rod is averaged before it is bent."""
    stiffness: Floats
    """The stiffness in each Gauss-Newton step."""
    slack: float = 0.3
    """The miss beyond which a vertex pulls much harder."""
    swing: float = np.inf
    """How far the rod follows the curve away from the straight line between two vertices."""


EXCLUSION = 3.0
"""In margins, how far round a refused rod's fault no new rod is tried. The next attempt's wider margin stays clear."""
# The first attempt prefers missing a vertex to looping back for it. Later ones pull in the vertices missed by too much.
ATTEMPTS = (
    Attempt(3, 0.25, 16, np.geomspace(1, 1e3, 13), slack=0.7, swing=0.05),
    Attempt(4, 0.1, 2, np.geomspace(0.05, 1e4, 20)),
    Attempt(7, 0.5, 2, np.geomspace(0.05, 1e5, 50)),
    Attempt(12, 0.8, 2, np.geomspace(0.05, 1e6, 70)),
    Attempt(25, 0.1, 1, np.geomspace(0.01, 1e6, 100)),
    Attempt(60, 0.3, 1, np.geomspace(0.01, 1e7, 160)),
)
ATTEMPTS_AMONG_OBSTACLES = 3
"""Near obstacles, a turn that is too tight after this many attempts lacks room, so a longer rod would not help."""
RADII_WITH_HEIGHTS = (1.05, 1.1, 1.2)
"""In minimum radii, each attempt's aim if the heights are kept. Making the heights exact bends a rod a little more."""


def relaxed(
    guide: Guide,
    trouble: Flags,
    aims: Floats,
    pinned: Flags,
    loose: Flags,
    radius: float,
    region: Region,
    course: Course,
) -> Guide:
    """The guide with rods around its troubled nodes, except those rods that would leave the region.

    aims: (d, n) the vertices, or under wide smoothing where the curve passes them.
    pinned: the vertices that stay sharp.
    loose: the bends of detours, which the curve has no need to pass.
    """
    # In one dimension there is no room to turn round.
    if len(aims) < 2:
        return guide
    given_up, chains, stops = pinned.copy(), guide.corners.chains, _stops(guide, pinned)
    directed = course.directed(guide.chains)

    def around(trouble: Flags, margin: float) -> Stretches:
        at_nodes = np.zeros(guide.corners.chains.size, dtype=bool)
        at_nodes[guide.node[directed]] = True
        return Stretches.around(guide.corners, trouble, stops, at_nodes, radius, margin)

    def judged(trial: Guide) -> tuple[Guide, Flags]:
        trial, crowded = with_heights_kept(trial, directed) if course.keeps_heights else (trial, False)
        return trial, region.outside(trial) | crowded

    def with_rods(stretches: Stretches, reference: ReferencePath, rods: Rods, exclusion: float) -> Guide:
        splice = Splice(guide, stretches, reference, rods, radius, np.ones(len(stretches), dtype=bool))
        if not region and not course.keeps_heights:
            return splice.guide()
        found, refused, strayed = _within(splice, judged)
        # Give up only near the vertices where a refused rod was at fault. The rest of a long rod gets another try.
        by_length = Chains(guide.chains.points, guide.chains.starts, guide.chains.cyclic)
        given_up[refused & (by_length.spread(np.where(strayed, exclusion, 0.0), 1.0) > 0)] = True
        return found

    # Under wide smoothing no single corner can be replaced, so a failing chain is first traced as a guide.
    wide = (chains.largest(guide.corners.wide) & chains.largest(trouble & ~stops))[chains.chain]
    if wide.any():
        whole = 2 * chains.edge_length.sum()
        stretches = around(wide & ~stops, whole)
        reference = ReferencePath.of(guide, stretches, aims, loose, radius)
        guide = with_rods(stretches, reference, Rods.traced(reference.path, stretches.headings, reference.marks), whole)
        trouble = np.where(wide[guide.owner], CURVATURE.exceeds(guide.corners, 1 / radius), trouble[guide.owner])

    most_slack = max(region.width / radius / 2, 0.01)
    # From here on, `radius` is the one that the attempt in hand aims at, in the functions above too.
    least = radius
    scales = RADII_WITH_HEIGHTS if course.keeps_heights else [1.0] * len(ATTEMPTS)
    for count, (attempt, scale) in enumerate(zip(ATTEMPTS, scales, strict=False)):
        radius = scale * least
        walls = Walls(region.obstacles, radius) if region.obstacles else None
        stops = _stops(guide, pinned)
        trouble = trouble & ~stops & ~given_up[guide.owner]
        if walls and count >= ATTEMPTS_AMONG_OBSTACLES:
            trouble[trouble] = np.isinf(walls.distances(guide.corners.chains.points[:, trouble] / radius))
        if not trouble.any():
            break
        stretches = around(trouble, attempt.margin * radius)
        reference = ReferencePath.of(_unrounded(guide, stretches), stretches, aims, loose, radius, attempt.swing)
        rods = Rods.laid(
            reference.path, stretches.headings, reference.marks, attempt.tolerance, attempt.smoothings, walls
        )
        heights = None
        if course.keeps_heights:
            heights = Monotone(reference.is_vertex, reference.is_vertex & is_turning(guide.chains)[reference.owner])
        rods = bent(rods, attempt.stiffness, min(attempt.slack, most_slack), heights)
        guide = with_rods(stretches, reference, rods, EXCLUSION * attempt.margin * radius)
        if course.keeps_heights:
            # A knot that has moved along the curve to make room for the heights must not be pulled back.
            at_knots = guide.positions(guide.node, guide.offset)
            at_knots[2] = aims[2]
            aims = np.where(norm(at_knots - aims) > least, at_knots, aims)
        trouble = _still_failing(guide, reference, aims, least, fetch=not course.keeps_heights)
    return with_knots_at_heights(guide) if course.keeps_heights else guide


def _still_failing(guide: Guide, reference: ReferencePath, aims: Floats, radius: float, *, fetch: bool) -> Flags:
    """The nodes, on and around the new rods, that turn too tightly or, with `fetch`, lie too far from their vertex."""
    touched = np.zeros(guide.chains.size, dtype=bool)
    touched[reference.owner] = True
    where = guide.chains.beside(touched, 2)[guide.owner]
    trouble = CURVATURE.exceeds(guide.corners, 1 / radius, where) & where
    left = reference.owner[reference.is_vertex & fetch]
    misses = norm(guide.positions(guide.node[left], guide.offset[left]) - aims[:, left])
    # Mark both ends of the segment that holds such a vertex's knot, as one of them may be a stop.
    segment = guide.node[left[misses > FARTHEST_MISS * radius]]
    trouble[segment] = trouble[guide.corners.chains.next[segment]] = True
    return trouble


def replaced_by_rods(chains: Chains, infeasible: Flags, radius: float) -> Flags:
    """The vertices that a rod will replace in any case: those near an infeasible vertex, or between two close ones."""
    margin = ATTEMPTS[0].margin * radius
    behind, ahead = (chains.carried(np.where(infeasible, 4 * margin, 0.0), 1.0, backward=way) for way in (False, True))
    return (np.maximum(behind, ahead) > 3 * margin) | (behind + ahead > 4 * margin)


def _stops(guide: Guide, pinned: Flags) -> Flags:
    """The nodes that no rod may pass or move."""
    chains = guide.corners.chains
    stops = chains.is_end.copy()
    stops[guide.node[pinned]] = True
    return stops


def _within(splice: Splice, judged: Callable[[Guide], tuple[Guide, Flags]]) -> tuple[Guide, Flags, Flags]:
    """The guide with the rods that pass `judged`, the vertices of the refused rods, and the vertices found at fault."""
    reference, found = splice.reference, splice.old
    strayed, refused = np.zeros((2, found.chains.size), dtype=bool)
    while splice.used.any():
        trial, over = judged(splice.guide())
        if not over.any():
            found = trial
            break
        strayed |= over
        own, near = (
            splice.used & np.logical_or.reduceat(flags[reference.owner], reference.path.starts[:-1])
            for flags in (over, trial.chains.beside(over))
        )
        blamed = own if own.any() else near if near.any() else splice.used
        splice = replace(splice, used=splice.used & ~blamed)
    refused[reference.owner[~splice.used[reference.marks.rod]]] = True
    return found, refused, strayed


def _unrounded(guide: Guide, stretches: Stretches) -> Guide:
    """The curve for the rods to follow. It is the bare chain where a corner swings out only to rejoin its edge."""
    corners = guide.corners
    goes = np.zeros(corners.chains.size, dtype=bool)
    goes[stretches.nodes] = True
    goes &= ~corners.is_guided & ~corners.chains.largest(corners.wide)[corners.chains.chain]
    return replace(guide, corners=replace(corners, reach=np.where(goes, 0.0, stretches.corners.reach)))
