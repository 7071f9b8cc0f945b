"""The GPS track preset, which the panel, the import dialog and the command share."""

import math
from functools import partial
from typing import Any

import numpy as np

from ..core.arrays import Floats, dot, norm, unit
from .polylines import Polylines
from .settings import Settings

GPS_ERROR, WORST_ERROR = 5.0, 30.0
"""Metres by which a receiver wanders about the true path: under open sky, and among tall buildings."""
NOISE_SPREAD = 7
"""Nearly all GPS fixes lie within this many standard deviations of a chord between two other noisy fixes."""
USUAL_SHARE, LARGEST_SHARE = 1 / 50, 1 / 20
"""Caps on the usual and on the measured error, as shares of a track's size. More would distort a small track."""
CORRIDOR = 3
"""The maximum deviation, as a multiple of the minimum radius. It leaves room for a U-turn."""
REACH, PULL = 7, 0.35
"""A corner's reach, as a multiple of the error, and its γ.

γ is low because passing through the vertex at a street corner would push the curve off the whole street.
"""
SWITCHBACK_SHARE = 1 / 10
"""A zigzag smaller than this share of a typical step is not noise but part of the path, such as mountain hairpins."""
HEADING_POINTS = 8


def gps_track(settings: Settings, polylines: Polylines, matrix: Floats | None = None, metres: float = 1.0) -> Settings:
    """Settings that simplify a track by the receiver's error and round its corners. Long straights stay on the track.

    A minimum radius widens the tight turns where someone stood still or turned back. A maximum deviation keeps the
    curve from bulging out of a street. If the user has set one of these limits, it is kept and the other is chosen to
    suit it. `metres` is the length of one unit in metres.
    """
    points = (polylines.points if matrix is None else polylines.points @ matrix.T).astype(float)
    size = float(np.linalg.norm(np.ptp(points, axis=0)))
    usual = min(GPS_ERROR / metres, USUAL_SHARE * size)
    measured = min(NOISE_SPREAD * noise(points.T), WORST_ERROR / metres, LARGEST_SHARE * size)
    error = float(f"{max(usual, measured):.2g}")
    settings = without_gps_track(settings).changed(fit="taut", epsilon=0.99, gamma=PULL, keep_curves=False)
    if not error > 0:
        return settings
    radius, deviation = settings.min_radius, settings.max_deviation
    if radius is None or deviation is None:
        deviation = deviation or _deviation_for(radius or error, error)
        radius = radius or _radius_for(deviation, error)
        settings = settings.changed(min_radius=radius, max_deviation=deviation, relax=True)
    return settings.changed(simplify=error, reach=REACH * error)


def without_gps_track(settings: Settings) -> Settings:
    """Remove the simplification and limits that `gps_track` added, so that the next preset does not inherit them."""
    error, radius, deviation = settings.simplify, settings.min_radius, settings.max_deviation
    if not (error and radius and deviation):
        return settings
    is_same = partial(math.isclose, rel_tol=1e-5)
    ours: dict[str, Any] = {}
    if is_same(radius, _radius_for(deviation, error)):
        ours |= {"min_radius": None, "relax": False}
    if is_same(deviation, _deviation_for(radius, error)):
        ours |= {"max_deviation": None}
    # One limit alone could match by chance.
    is_ours = {"min_radius", "max_deviation"} <= ours.keys() or is_same(settings.reach or 0, REACH * error)
    return settings.changed(simplify=None, **ours) if is_ours else settings


def _radius_for(deviation: float, error: float) -> float:
    return float(f"{min(error, deviation / CORRIDOR):.3g}")


def _deviation_for(radius: float, error: float) -> float:
    return float(f"{CORRIDOR * max(radius, error):.3g}")


def noise(points: Floats) -> float:
    """The standard deviation of the jitter in each direction, from (3, n) points.

    A real turn bends a path the same way at neighbouring points, and jitter bends it back and forth: the product of
    neighbouring second differences is -4σ² in each direction. Only jitter across the path is measured, because along
    the path uneven speed would look the same.
    """
    if points.shape[1] < 6 * HEADING_POINTS:
        return 0.0
    heading = unit(points[:, 2 * HEADING_POINTS :] - points[:, : -2 * HEADING_POINTS])
    bend = np.diff(points, 2)[:, HEADING_POINTS - 1 : 1 - HEADING_POINTS]
    bend -= heading * dot(bend, heading)
    # The median of the two directions across the path together is about -5σ².
    jitter = math.sqrt(max(-float(np.median(dot(bend[:, 1:], bend[:, :-1]))) / 5, 0.0))
    return jitter if jitter > SWITCHBACK_SHARE * np.median(norm(np.diff(points))) else 0.0
