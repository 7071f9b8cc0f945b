"""From points and settings to smooth curves."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Floats, Ints, norm, starts_of
from .curve import SmoothCurve
from .curves import SmoothCurves
from .errors import DirmollError
from .fitting.limits import Limits, meet
from .model import merging
from .model.chains import Chains
from .model.corners import CLAMPED_SHARE, WIDEST_LAPS, Corners
from .model.guide import Guide
from .model.inputs import Inputs
from .model.kernels import KERNELS

SPACINGS = ("chord", "uniform")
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
) -> SmoothCurve:
    """Make a C∞ curve from a polygonal chain.

    points: (n, d), with at least two that differ.
    epsilon: corner size as a share of the shorter adjacent segment. 0 keeps the corner sharp.
    gamma: 1 passes through the vertices, 0 stays inside their hull, and any real number blends the two.
    spacing: "chord" runs the parameter along the chain's length. "uniform" is the paper's, one unit a segment.
    reach: corner size as a distance, instead of epsilon. Chord spacing only.
    clamp: keep a reach short of the neighbouring vertices. False smooths across them.
    merge_distance: consecutive points this close are one vertex. The default catches rounding noise only.
    kernel: "bump" is the paper's mollifier. "round" picks one by the turn angle.
    min_radius: widen the corners that turn tighter than this. `violations` lists those that still do.
    max_deviation: narrow the corners that stray farther than this from the chain. It outranks min_radius.
    relax: let the curve leave the vertices where min_radius cannot be met through them.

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
    )
    if curves.corners.chains.size < 2:
        count = curves.inputs.shape[1]
        cause = "there is only one" if count == 1 else f"all {count} are in one place"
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
    precision: float | None = None,
) -> SmoothCurves:
    """`mollify` for many chains in one call. A chain of one point is passed through.

    points: (n, d), the chains one after another.
    counts: how many points each chain has.
    cyclic: one flag, or one per chain.
    precision: the relative rounding error of the points, if it is not that of their type.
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
    limits = Limits(
        checks.distance("min_radius", min_radius, zero=True) or None,
        checks.distance("max_deviation", max_deviation, zero=True),
        bool(relax),
    )

    given = Chains(np.array(rows.T, order="C"), starts, np.full(len(starts) - 1, closed), uniform)
    if precision is None:
        precision = float(np.finfo(np.float32 if getattr(points, "dtype", None) == np.float32 else float).eps)
    within = checks.distance("merge_distance", merge_distance, zero=True)
    if within and limits.max_deviation is not None:
        within = min(within, limits.max_deviation / 2)
    chains, kept, vertex = _merged(given, within, precision)

    shift = np.zeros(given.size) if chains is given else norm(given.points - chains.points[:, vertex])
    if limits.max_deviation:
        # Merging has moved the chain, which uses up some of the allowance.
        limits = replace(limits, max_deviation=max(limits.max_deviation - float(shift.max()), 0.0))

    def per_vertex(values: Floats) -> Floats:
        return values[kept] if values.ndim else np.full(chains.size, values)

    reaches = per_vertex(size)
    pinned = (reaches == 0) & bool(size.ndim)
    if reach is None:
        reaches *= chains.shorter
    else:
        np.minimum(
            reaches, CLAMPED_SHARE * chains.shorter if clamp else WIDEST_LAPS * chains.period[chains.chain], out=reaches
        )
    corners = meet(Corners(chains, reaches, per_vertex(pull), mollifiers), limits, pinned)
    inputs = Inputs(given.points, starts, vertex, np.zeros(given.size, dtype=bool), shift)
    return SmoothCurves(Guide.of(corners), limits, inputs, (vertex, np.zeros(given.size)))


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


def _merged(given: Chains, within: float | None, precision: float) -> tuple[Chains, Ints, Ints]:
    """The chains without repeated points, the input points that stay, and the vertex that each input becomes."""
    steps = given.edge_length
    distance = merging.rounding_noise(given.points, given.starts, steps, precision if within is None else 0.0)
    distance = np.maximum(distance, within or 0.0)
    short = steps <= distance[given.chain]
    short[given.open_ends] = False
    if not short.any():
        index = np.arange(given.size)
        return given, index, index
    kept, vertex, starts = merging.merge(given.points, given.starts, given.cyclic, steps, distance)
    cyclic = given.cyclic & (np.diff(starts) > 1)
    return Chains(given.points.take(kept, axis=1), starts, cyclic, given.uniform), kept, vertex
