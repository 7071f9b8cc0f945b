"""Fillets: corners of one radius. Straights stay on the edges, and sampled curves keep their shape."""

from typing import Any

import numpy as np

from ..core import checks
from ..core.arrays import Flags, Floats, ratio
from ..core.bounds import enclosure
from ..core.curves import SmoothCurves
from ..core.fitting.limits.widen_corners import needed_reach
from ..core.model.chains import Chains
from ..core.model.corners import CLAMPED_SHARE, Corners
from ..core.model.kernels import KERNELS
from . import outlines, strokes
from .settings import Settings

SHARING_ROUNDS = 3
"""In each round, a corner takes some of the room that its neighbour did not need."""
TIP = 1.5
"""The default reach of a stroke's corners, as a multiple of the wobble. One radius would blunt its sharpest tips."""
TINY_IN_OUTLINES, TINY_IN_SIDES = 0.005, 0.5
"""A splinter is an edge shorter than the radius, and than these shares of its ring and of its longer neighbour."""
BY_A_CURVE = 0.25
"""If one neighbour of a splinter is shorter than this share of the other, it belongs to a sampled curve."""
SPLINTERS_IN_A_ROW = 3
SLACK = 1.15
"""A sampled curve's points are dropped within this many reaches of a corner.

It is more than 1 because dropping them changes the corner's turn, and so the reach that the corner needs.
"""


def options_for(plain: SmoothCurves, settings: Settings, own_size: Floats, own_pull: Floats) -> dict[str, Any]:
    """Keywords for `mollify_many`, from the unsmoothed chains and each point's own ε and γ, or NaN."""
    chains = plain.guide.chains
    size, pull = own_size[plain.first_input], own_pull[plain.first_input]
    has_own_values = ~np.isnan(size) | ~np.isnan(pull)
    pull = np.where(np.isnan(pull), settings.gamma, pull)
    if settings.wobble:
        keep, on_curve, reach = strokes.as_meant(chains, checks.positive("wobble", settings.wobble), has_own_values)
    else:
        radius, whole = checks.positive("corner_radius", settings.corner_radius or 0.0), np.ones_like(has_own_values)
        for _ in range(SPLINTERS_IN_A_ROW):
            whole[whole] = ~_splinters(chains.only(whole), radius) | has_own_values[whole]
        keep, on_curve, reach = whole.copy(), np.zeros_like(whole), np.zeros(chains.size)
        keep[whole], on_curve[whole], reach[whole] = _outline(chains.only(whole), settings, size[whole], pull[whole])

    fewer, is_corner = chains.only(keep), keep & ~on_curve
    wanted = _wanted(fewer, is_corner[keep], settings, size[keep], pull[keep], fewer.shorter)
    reach[is_corner] = _shared(fewer, wanted)[is_corner[keep]]
    vertex = plain.vertex_of_input
    options = {"reach": reach[vertex], "gamma": np.where(is_corner, pull, outlines.CURVE_GAMMA)[vertex]}
    return options | {"clamp": not on_curve.any()} | ({} if keep.all() else outlines.keeping(plain, keep))


def _splinters(chains: Chains, radius: float) -> Flags:
    """The vertices to drop: one end of each splinter, a tiny edge that splits a corner of a font or a traced logo."""
    is_tiny = chains.span < np.minimum(radius, TINY_IN_OUTLINES * chains.period[chains.chain])
    is_corner = (chains.turn > outlines.GENTLE) & chains.cyclic[chains.chain]
    before, after = chains.span[chains.previous], chains.span[chains.next]
    is_splinter = is_tiny & (is_corner | is_corner[chains.next])
    is_splinter &= chains.span < TINY_IN_SIDES * np.maximum(before, after)
    # The longer neighbour absorbs the splinter, because its direction changes least. But if the other neighbour is part
    # of a sampled curve, the curve absorbs it, so that a letter's straight stem stays exact.
    is_by_a_curve = np.minimum(before, after) < BY_A_CURVE * np.maximum(before, after)
    from_start = is_splinter & np.where(
        is_corner & is_corner[chains.next], (before > after) != is_by_a_curve, ~is_corner
    )
    return from_start | (is_splinter & ~from_start)[chains.previous]


def _outline(chains: Chains, settings: Settings, size: Floats, pull: Floats) -> tuple[Flags, Flags, Floats]:
    """Return which points to keep, which lie on sampled curves, and the reach for the points on curves."""
    on_curve = outlines.on_curves(chains, ~np.isnan(size) | (pull != settings.gamma))
    side = outlines.shorter_sides(chains, on_curve)
    needed = np.minimum(SLACK * _wanted(chains, ~on_curve, settings, size, pull, side), side)
    # A curve's smoothing stops short of the corners, so that it bends no straight beyond them.
    to_corner = -chains.spread(np.where(on_curve, -chains.period[chains.chain], 0.0), 1.0)
    reach = np.minimum(outlines.CURVE_REACH * chains.shorter, to_corner)
    return ~on_curve | (chains.spread(needed, 1.0) <= 0), on_curve, reach


def largest_radii(chains: Chains, on_curve: Flags) -> Floats:
    """The radius that each corner has room for, if it takes half of its shorter side."""
    corners = Corners(chains, chains.shorter, np.zeros(chains.size), KERNELS["round"])
    is_corner = chains.bends & ~on_curve
    return ratio(outlines.shorter_sides(chains, on_curve) / 2, needed_reach(corners, 1.0, is_corner))[is_corner]


def _wanted(chains: Chains, is_corner: Flags, settings: Settings, size: Floats, pull: Floats, side: Floats) -> Floats:
    """The reach that each corner would have if it stood alone. A corner's own `size` is a share of its `side`."""
    is_corner = is_corner & chains.bends
    common = np.full(chains.size, settings.reach or TIP * (settings.wobble or 0.0))
    if settings.corner_radius:
        corners = Corners(chains, chains.shorter, pull, KERNELS[settings.kernel])
        # Aim for a slightly larger radius, because the proven bound lies a little above the true peak curvature.
        common = needed_reach(corners, 1 / (enclosure.SLACK * settings.corner_radius), is_corner)
    # No reach gives a reversal a radius, so it is left sharp.
    return np.where(is_corner, np.where(np.isnan(size), np.where(np.isinf(common), 0.0, common), size * side), 0.0)


def _shared(chains: Chains, wanted: Floats) -> Floats:
    """The `wanted` reaches, reduced to fit. Two corners on one segment shrink alike, so that their radii stay equal."""
    reach = np.zeros(chains.size)
    for _ in range(SHARING_ROUNDS):
        missing, spare = wanted - reach, CLAMPED_SHARE * chains.span - reach - reach[chains.next]
        share = np.clip(ratio(spare, missing + missing[chains.next], 1.0), 0.0, 1.0)
        reach += missing * np.minimum(share, share[chains.previous])
    return reach
