"""The GPS track preset, which the panel, the import dialog and the command share."""

import math

import numpy as np

from ..core.arrays import Floats, dot, norm, unit
from .polylines import Polylines
from .settings import Settings

GPS_ERROR, WORST_ERROR = 5.0, 30.0
"""Metres by which a receiver wanders about the true path: under open sky, and among tall buildings."""
NOISE_SPREAD = 7
"""Standard deviations that hold nearly all fixes, as measured from a chord whose own ends are off as well."""
USUAL_SHARE, LARGEST_SHARE = 1 / 50, 1 / 20
"""Of a track's size. More would cost a small track its form."""
CORRIDOR = 3
"""The maximum deviation, in errors."""
SWITCHBACK_SHARE = 1 / 10
"""A zigzag below this share of a typical step is the path's own, as up a mountain."""
HEADING_POINTS = 8


def gps_track(settings: Settings, polylines: Polylines, matrix: Floats | None = None, metres: float = 1.0) -> Settings:
    """Drop what is within a receiver's error, and draw the roundest curve through the rest.

    A minimum radius opens the kinks where someone stood still or turned back, and a maximum deviation keeps the curve
    from bulging out of a street. Neither is set beside a limit of the user's. `metres` is the size of a unit.
    """
    points = (polylines.points if matrix is None else polylines.points @ matrix.T).astype(float)
    size = float(np.linalg.norm(np.ptp(points, axis=0)))
    usual = min(GPS_ERROR / metres, USUAL_SHARE * size)
    measured = min(NOISE_SPREAD * _noise(points.T), WORST_ERROR / metres, LARGEST_SHARE * size)
    error = float(f"{max(usual, measured):.2g}")
    settings = without_gps_track(settings).changed(fit="taut", epsilon=0.99, gamma=1.0, keep_curves=False)
    if not error > 0:
        return settings
    if settings.min_radius is None and settings.max_deviation is None:
        settings = settings.changed(min_radius=error, max_deviation=float(f"{CORRIDOR * error:.3g}"), relax=True)
    return settings.changed(simplify=error)


def without_gps_track(settings: Settings) -> Settings:
    """So that the next preset does not inherit limits that the user never set."""
    error = settings.simplify
    if error and error == settings.min_radius and math.isclose(settings.max_deviation or 0, CORRIDOR * error):
        return settings.changed(simplify=None, min_radius=None, max_deviation=None, relax=False)
    return settings


def _noise(points: Floats) -> float:
    """The standard deviation of the jitter in each direction, from (3, n) points.

    A real turn bends a path the same way at neighbouring points, and jitter bends it back and forth: the product of
    neighbouring second differences is -4σ² a direction. Along the path, uneven speed would look the same.
    """
    if points.shape[1] < 6 * HEADING_POINTS:
        return 0.0
    heading = unit(points[:, 2 * HEADING_POINTS :] - points[:, : -2 * HEADING_POINTS])
    bend = np.diff(points, 2)[:, HEADING_POINTS - 1 : 1 - HEADING_POINTS]
    bend -= heading * dot(bend, heading)
    # The median of the two directions across the path together is about -5σ².
    noise = math.sqrt(max(-float(np.median(dot(bend[:, 1:], bend[:, :-1]))) / 5, 0.0))
    return noise if noise > SWITCHBACK_SHARE * np.median(norm(np.diff(points))) else 0.0
