"""Suggested changes of settings for when a limit is not met, and the largest minimum radius that can be met."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..core import progress
from ..core.arrays import Floats, ratio
from ..core.curves import SmoothCurves
from ..core.errors import DirmollError
from ..core.model.chains import Chains
from .polylines import Polylines
from .rounding import DOWN, rounded
from .settings import Settings
from .shaping import curves_of
from .smoothing import Smoothed
from .surroundings import OPEN_SPACE, Surroundings

WORTH_IT = 1.2
"""A change is suggested if it should raise the radius by this factor."""
TAUT_SHARE = 0.8
"""The taut fit mostly reaches this share of the radius of the circle through three vertices."""
CLOSE_ENOUGH = 1.02


def remedies_for(smoothed: Smoothed) -> dict[str, Any]:
    """The settings that would each help, with their values, the gentlest first. Empty if the limits are met."""
    is_blocked = len(smoothed.curves.blocked) > 0 and not smoothed.settings.detour
    return ({"detour": True} if is_blocked else {}) | _for_the_radius(smoothed)


def _for_the_radius(smoothed: Smoothed) -> dict[str, Any]:
    curves, settings = smoothed.curves, smoothed.settings
    # With `relax`, only a sharp vertex or the maximum deviation can prevent the minimum radius.
    if settings.min_radius is None or settings.relax or not len(curves.violations):
        return {}
    found: dict[str, Any] = {}
    chains, tight = curves.guide.chains, np.unique(curves.vertex_of_input[curves.violations])
    distance = float(f"{max(settings.min_radius / 10, 2 * (settings.simplify or 0)):.1g}")
    in_space = replace(smoothed.polylines, points=curves.inputs.T)
    fewer = curves_of(in_space, replace(settings, simplify=distance, min_radius=None))
    if _widest(fewer.guide.chains, settings.fit) > WORTH_IT * _widest(chains, settings.fit):
        found["simplify"] = distance
    bounded = tight[np.isfinite(curves.vertex_bounds[tight])]
    if len(bounded) and settings.fit == "edges" and not settings.has_fillets:
        reached = 1 / curves.vertex_bounds[bounded].max()
        if TAUT_SHARE * chains.circle_radius[bounded].min() > WORTH_IT * reached:
            found["fit"] = "taut"
    own_size = smoothed.polylines.per_point.get("epsilon", np.ones(len(curves.knots)))
    if (own_size[curves.violations] != 0).any():
        found["relax"] = True
    if settings.max_deviation is None:
        return found

    # The estimates above ignore the maximum deviation, so each change has to be tried out.
    def helps(name: str, value: Any) -> bool:
        tried = curves_of(in_space, settings.changed(**{name: value}))
        return len(tried.violations) < len(curves.violations) or WORTH_IT * tried.bounds.max() < smoothed.bound

    return {name: value for name, value in found.items() if helps(name, value)}


def largest_radius(
    polylines: Polylines, settings: Settings, matrix: Floats | None = None, surroundings: Surroundings = OPEN_SPACE
) -> float:
    """The largest minimum radius that the curve is proven to meet while passing through its vertices.

    It is rounded down to three digits. Vertices that are sharp or double back are ignored.
    """

    def sized(radius: float) -> SmoothCurves:
        progress.stage("finding the largest radius")
        return curves_of(polylines, replace(settings, min_radius=radius, relax=False), matrix, surroundings)

    def reached(curves: SmoothCurves) -> float:
        bounds = curves.vertex_bounds[np.isfinite(curves.vertex_bounds)]
        return 1 / bounds.max() if bounds.any() else math.inf

    plain = curves_of(polylines, replace(settings, min_radius=None), matrix, surroundings)
    low, high = rounded(reached(plain), DOWN), 1.1 * _widest(plain.guide.chains, "taut")
    if math.isinf(high) or plain.guide.own.wide.any():
        cause = "it has no corner" if math.isinf(high) else "its corners reach past the neighbouring vertices. Use Taut"
        raise DirmollError(f"there is no largest radius through its vertices, because {cause}")
    # Ask for an impossible radius: the radius that results is a good first guess. If all corners were sharp, it is the
    # only guess.
    trial = rounded(reached(sized(high)), DOWN)
    low = min(low, trial / 8)
    while high > CLOSE_ENOUGH * low and low < trial < math.inf:
        low, high = (trial, high) if reached(sized(trial)) >= trial else (low, trial)
        trial = rounded(math.sqrt(low * high), DOWN)
    if math.isinf(low):
        raise DirmollError("there is no largest radius through its vertices, because all its corners are sharp")
    return low


def _widest(chains: Chains, fit: str) -> float:
    """An estimate of the radius that the tightest corner can get, up to a factor that depends only on the fit."""
    if fit == "taut":
        return float(chains.circle_radius[chains.slowest > 0].min(initial=math.inf))
    by_length = replace(chains, uniform=False, spans=None)
    return float(ratio(by_length.shorter * by_length.slowest**2, by_length.kink_size, np.inf).min())
