"""From points and settings to smooth curves."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Flags, Floats, Ints, starts_of
from .bounds.collisions import Collisions
from .curve import SmoothCurve
from .curves import SmoothCurves
from .errors import DirmollError
from .fitting import knots
from .fitting.course import Course
from .fitting.detours import Detours
from .fitting.detours.planning import Cache
from .fitting.limits import Limits
from .fitting.limits.free_space import ROOMY, shortcuts_within
from .fitting.preprocess import Reduced, merged_and_simplified
from .fitting.request import Request
from .keep_clear import kept_clear
from .model.chains import Chains
from .model.ground import Ground, Height
from .model.guide import Guide
from .model.inputs import Inputs
from .model.kernels import KERNELS
from .model.obstacles import Distance, Obstacles
from .on_ground import OnGround

FITS = ("edges", "taut")
SPACINGS = ("chord", "uniform")
DIRECTIONS = ("start_direction", "end_direction")
STEEPEST = np.sin(np.radians(80.0))
LARGEST_GAMMA = 1e6
LARGEST_UNIFORM_EPSILON = 1e4


def mollify(
    points: ArrayLike,
    *,
    epsilon: ArrayLike = 0.4,
    gamma: ArrayLike = 1.0,
    cyclic: bool = False,
    spacing: str = "chord",
    reach: ArrayLike | None = None,
    clamp: bool = True,
    merge_distance: float | None = None,
    kernel: str = "bump",
    min_radius: float | None = None,
    max_deviation: float | None = None,
    relax: bool = False,
    fit: str = "edges",
    simplify: float | None = None,
    obstacles: Distance | None = None,
    clearance: float | None = None,
    detour: bool = False,
    keep_heights: bool = False,
    start_direction: ArrayLike | None = None,
    end_direction: ArrayLike | None = None,
    ground: Height | None = None,
    ground_offset: float = 0.0,
) -> SmoothCurve:
    """Make a C∞ curve from a polygonal chain.

    points: (n, d), with at least two that differ.
    epsilon: corner size as a share of the shorter adjacent segment. 0 keeps the corner sharp.
    gamma: 1 passes through the vertices, 0 stays inside their hull, and other values blend or exaggerate the two.
        It must be from −1e6 to 1e6.
    spacing: "chord" runs the parameter along the chain's length. "uniform" is the paper's, one unit a segment.
    reach: corner size as a distance, instead of epsilon. Chord spacing only.
    clamp: keep a reach short of the neighbouring vertices. False smooths across them.
    merge_distance: consecutive points this close are one vertex. The default catches rounding noise only.
    kernel: "bump" is the paper's mollifier. "round" picks one by the turn angle.
    min_radius: widen the corners that turn tighter than this. `violations` lists those that still do.
    max_deviation: narrow the corners that stray farther than this from the chain. It overrides min_radius.
    relax: let the curve leave the vertices where min_radius cannot be met through them.
    fit: "edges" is the paper's curve, whose straights lie on the edges. "taut" is far rounder and never swings out,
        and its straights lie beside the edges. It takes a gamma from 0 to 1, and no other spacing, clamp or kernel.
    simplify: drop the vertices that lie within this distance of the simplified chain. Open ends stay, and so do
        vertices whose epsilon, gamma or reach is not the most common one.
    obstacles: a function from (n, d) points to their (n,) distances from the nearest obstacle. It may cap its answer
        at ten times the clearance.
    clearance: keep this far from the obstacles. It overrides min_radius. `collisions` lists where it cannot hold.
    detour: find a way round where a segment is blocked, in 2D or 3D.
    keep_heights: from each vertex to the next, z only rises, only falls or stays level. It overrides min_radius.
    start_direction, end_direction: the direction of travel at the ends of an open chain. A zero vector sets none.
    ground: a function from (n, 2) places to their (n,) heights, NaN where there is none. The curve passes through the
        vertices in plan, and lies `ground_offset` above the ground. `cut`, `fill` and `bridged` say how closely.

    keep_heights, start_direction, end_direction and ground need the taut fit.

    epsilon, gamma and reach also take one value per point. A size of 0 given per point stays sharp under
    min_radius. Bad input raises DirmollError.
    """
    curves = mollify_many(
        points,
        None,
        epsilon=epsilon,
        gamma=gamma,
        cyclic=cyclic,
        spacing=spacing,
        reach=reach,
        clamp=clamp,
        merge_distance=merge_distance,
        kernel=kernel,
        min_radius=min_radius,
        max_deviation=max_deviation,
        relax=relax,
        fit=fit,
        simplify=simplify,
        obstacles=obstacles,
        clearance=clearance,
        detour=detour,
        keep_heights=keep_heights,
        start_direction=start_direction,
        end_direction=end_direction,
        ground=ground,
        ground_offset=ground_offset,
    )
    if curves.guide.chains.size < 2:
        count = curves.inputs.shape[1]
        cause = "there is only one" if count == 1 else f"all {count} are in one place"
        cause += " as seen from above" if ground is not None and count > 1 else ""
        raise DirmollError(f"points: a curve needs at least 2 different points, and {cause}")
    return SmoothCurve(curves)


def mollify_many(
    points: ArrayLike,
    counts: ArrayLike | None,
    *,
    epsilon: ArrayLike = 0.4,
    gamma: ArrayLike = 1.0,
    cyclic: ArrayLike = False,
    spacing: str = "chord",
    reach: ArrayLike | None = None,
    clamp: bool = True,
    merge_distance: float | None = None,
    kernel: str = "bump",
    min_radius: float | None = None,
    max_deviation: float | None = None,
    relax: bool = False,
    fit: str = "edges",
    simplify: float | None = None,
    obstacles: Distance | None = None,
    clearance: float | None = None,
    detour: bool = False,
    keep_heights: bool = False,
    start_direction: ArrayLike | None = None,
    end_direction: ArrayLike | None = None,
    ground: Height | None = None,
    ground_offset: float = 0.0,
    detour_cache: Cache | None = None,
    precision: float | None = None,
    keep: ArrayLike | None = None,
    sharp: ArrayLike | None = None,
) -> SmoothCurves:
    """`mollify` for many chains in one call. A chain of one point is passed through.

    points: (n, d), the chains one after another.
    counts: how many points each chain has.
    cyclic: one flag, or one per chain.
    start_direction, end_direction: one vector for all open chains, or a row for each chain. A row of zeros sets none.
    detour_cache: a dict in which detours are kept from call to call. Empty it when the obstacles or the ground change.
    precision: the relative rounding error of the points, if it is not that of their dtype.
    keep: a flag for each point. `simplify` keeps the flagged points, which are those with values of their own.
    sharp: a flag for each point. A size of 0 stays sharp under `min_radius` only if flagged. None flags all.
    """
    rows = checks.points(points)
    starts = _starts(counts, len(rows))
    checks.coordinates(rows, lambda index: checks.place_of(index, starts, "point"))
    closed = checks.finite("cyclic", cyclic) != 0
    if closed.shape not in ((), (len(starts) - 1,)):
        raise DirmollError(f"cyclic must be one flag or one for each chain, not {closed.shape}")
    uniform = checks.choice("spacing", spacing, SPACINGS) == "uniform"
    size = _size(epsilon, reach, uniform, starts)
    pull = checks.per_point("gamma", gamma, starts, low=-LARGEST_GAMMA, high=LARGEST_GAMMA)
    mollifiers = KERNELS[checks.choice("kernel", kernel, KERNELS)]
    taut = checks.choice("fit", fit, FITS) == "taut"
    if taut:
        _check_taut(pull, starts, uniform=uniform, wide=reach is not None and not clamp, kernel=kernel)
    limits = Limits(
        checks.distance("min_radius", min_radius, zero=True) or None,
        checks.distance("max_deviation", max_deviation, zero=True),
        bool(relax),
    )
    scene = _obstacles(obstacles, clearance, bool(detour), detour_cache, rows.shape[1])

    is_ring = np.full(len(starts) - 1, closed)
    asked = zip(DIRECTIONS, (start_direction, end_direction), strict=True)
    directions = np.array([checks.direction(name, value, rows.shape[1], is_ring) for name, value in asked]).swapaxes(
        0, 1
    )
    _check_course(directions, limits, taut=taut, keep_heights=bool(keep_heights), ground=ground is not None)
    terrain = _ground(ground, ground_offset, directions)

    given = Chains(np.array((rows[:, :2] if terrain else rows).T, order="C"), starts, is_ring, uniform)
    if precision is None:
        precision = float(np.finfo(np.float32 if getattr(points, "dtype", None) == np.float32 else float).eps)
    merge_distance = checks.distance("merge_distance", merge_distance, zero=True)
    simplify = checks.distance("simplify", simplify, zero=True)
    pinned = _pinned(sharp, size, starts)
    stays = None if simplify is None else _staying(keep, starts, size, pull, pinned)

    def fitted(limits: Limits, scene: Obstacles | None, cached: bool) -> SmoothCurves:
        fewer = merged_and_simplified(
            given,
            merge_distance,
            simplify,
            precision=precision,
            allowance=limits.max_deviation,
            stays=stays,
            forbidden=shortcuts_within(scene, ROOMY) if scene else None,
        )
        chains, kept = fewer.chains, fewer.kept
        if limits.max_deviation:
            # Merging and simplifying have moved the chain, which uses up some of the allowance.
            limits = replace(limits, max_deviation=max(limits.max_deviation - float(fewer.shift.max()), 0.0))
        sizes, pulls = (values[kept] if values.ndim else np.full(chains.size, values) for values in (size, pull))
        course = Course.of(chains, directions[: len(chains.points)], bool(keep_heights))
        request = Request(chains, sizes, pulls, pinned[kept], mollifiers, taut, reach is not None, bool(clamp), course)
        finished = partial(_finished, given=given, fewer=fewer, pulls=pulls, limits=limits)
        if scene is None:
            return finished(request.solved(limits))

        allowance = np.inf if limits.max_deviation is None else limits.max_deviation
        cache = detour_cache if cached and detour_cache is not None else {}

        def router(chains: Chains, vertex: Ints) -> Detours | None:
            return Detours.round(chains, scene, allowance, cache, lambda at: checks.place_of(kept[vertex[at]], starts))

        return kept_clear(request, limits, scene, router if detour else None, finished)

    if terrain is None:
        return fitted(limits, scene, True)
    in_space = np.pad(rows.T, ((0, 3 - rows.shape[1]), (0, 0)))
    return OnGround(terrain, in_space, directions, limits, fitted).curves(scene)


def _finished(guide: Guide, given: Chains, fewer: Reduced, pulls: Floats, limits: Limits) -> SmoothCurves:
    # The points that the curve misses because `relax` lowered their γ or replaced them with a rod.
    left = ((guide.own.gamma != pulls) | (guide.offset > 0))[fewer.segment] & ~fewer.dropped
    guide, places = knots.placed_on(guide, given.points, given.starts, fewer.segment, fewer.share, fewer.dropped)
    vertex = fewer.segment
    if fewer.dropped.any():
        vertex = np.where(fewer.dropped, guide.owner[guide.corners.owner(*places)], vertex)
    inputs = Inputs(given.points, given.starts, vertex, fewer.dropped, left, fewer.shift)
    return SmoothCurves(guide, limits, inputs, places, Collisions.none(guide))


def _check_course(directions: Floats, limits: Limits, *, taut: bool, keep_heights: bool, ground: bool) -> None:
    if not (keep_heights or ground or directions.any()):
        return
    directed = [name for side, name in enumerate(DIRECTIONS) if directions[:, side].any()]
    if not taut and (names := ["keep_heights"] * keep_heights + ["ground"] * ground + directed):
        raise DirmollError(f"{names[0]} needs the taut fit, not the fit on the edges")
    if keep_heights and ground:
        raise DirmollError("keep_heights cannot go with ground, because the ground sets the heights: give one of them")
    if directed and limits.max_deviation == 0:
        raise DirmollError(f"{directed[0]} needs room to turn in, so max_deviation must be more than zero")


def _ground(height: Any, offset: Any, directions: Floats) -> Ground | None:
    offset = checks.between("ground_offset", offset, -checks.LARGEST_NUMBER, checks.LARGEST_NUMBER)
    if height is None:
        if offset:
            raise DirmollError("ground_offset needs a ground to lie above")
        return None
    if not callable(height):
        raise DirmollError(f"ground must be a function from places to heights, not {type(height).__name__}")
    if len(directions) not in (2, 3):
        raise DirmollError(f"ground needs points in 2 or 3 dimensions, not {len(directions)}")
    for side, name in enumerate(DIRECTIONS):
        if (np.abs(directions[2:, side]) > STEEPEST).any():
            raise DirmollError(f"{name} is steeper than 80°, and a curve on the ground cannot point up or down")
    return Ground(height, offset)


def _obstacles(distance: Any, clearance: Any, detour: bool, cache: Any, dimension: int) -> Obstacles | None:
    if cache is not None and not isinstance(cache, dict):
        raise DirmollError(f"detour_cache must be a dict, not {type(cache).__name__}")
    if distance is None:
        if clearance is not None or detour:
            raise DirmollError(f"{'detour' if clearance is None else 'clearance'} needs obstacles to keep clear of")
        return None
    if not callable(distance):
        raise DirmollError(f"obstacles must be a function from points to distances, not {type(distance).__name__}")
    if clearance is None:
        raise DirmollError("obstacles needs a clearance: the distance to keep from them")
    if detour and dimension not in (2, 3):
        raise DirmollError(f"detour needs points in 2 or 3 dimensions, not {dimension}")
    return Obstacles(distance, checks.between("clearance", checks.positive("clearance", clearance), 1e-30, 1e30))


def _starts(counts: Any, total: int) -> Ints:
    sizes = checks.finite("counts", [total] if counts is None else counts)
    if sizes.ndim != 1 or (sizes < 1).any() or (sizes % 1).any() or sizes.sum() != total:
        raise DirmollError(f"counts must be whole numbers of at least 1 that add up to the {total} points")
    return starts_of(sizes.astype(np.intp))


def _size(epsilon: Any, reach: Any, uniform: bool, starts: Ints) -> Floats:
    if reach is not None:
        if uniform:
            raise DirmollError("reach is a distance, so it needs chord spacing: under uniform spacing use epsilon")
        return checks.per_point("reach", reach, starts, low=0)
    size = checks.per_point("epsilon", epsilon, starts, low=0, high=LARGEST_UNIFORM_EPSILON)
    if not uniform and size.max() >= 1:
        place = f" at {checks.place_of(int(size.argmax()), starts, 'point')}" if size.ndim else ""
        raise DirmollError(
            f"epsilon must be below 1 under chord spacing, not {size.max():g}{place}: "
            "to smooth across several vertices, give a reach and turn clamp off"
        )
    return size


def _check_taut(pull: Floats, starts: Ints, *, uniform: bool, wide: bool, kernel: str) -> None:
    if uniform:
        raise DirmollError("the taut fit places its own knots, so it needs chord spacing, not uniform")
    if wide:
        raise DirmollError(
            "the taut fit has a corner at each vertex, so it needs clamp on. To remove noise, use the option simplify"
        )
    if kernel != "bump":
        raise DirmollError(f"the taut fit's corners are round arcs already, so it takes no kernel {kernel!r}")
    checks.per_point("gamma under the taut fit", pull, starts, low=0, high=1)


def _staying(keep: Any, starts: Ints, size: Floats, pull: Floats, pinned: Flags) -> Flags:
    """The points that `simplify` must keep: those in `keep`, or else those pinned or with their own size or γ."""
    if keep is not None:
        return np.broadcast_to(checks.per_point("keep", keep, starts, low=0, high=1) != 0, starts[-1])
    stays = np.zeros(starts[-1], dtype=bool)
    for values in (size, pull):
        if values.ndim:
            distinct, counts = np.unique(values, return_counts=True)
            all_differ = counts.max() == 1
            stays |= all_differ | (values != distinct[counts.argmax()])
    return stays | pinned


def _pinned(sharp: Any, size: Floats, starts: Ints) -> Flags:
    """The points that stay sharp whatever the limits. Only a size of 0 that is given per point pins a vertex."""
    if size.ndim == 0:
        return np.zeros(starts[-1], dtype=bool)
    return size == 0 if sharp is None else (size == 0) & (checks.per_point("sharp", sharp, starts, low=0, high=1) != 0)
