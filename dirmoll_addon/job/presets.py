"""The GPS track preset, which the panel, the import dialog and the command share."""

import numpy as np

from ..core.arrays import Floats
from .polylines import Polylines
from .settings import Settings

GPS_ERROR = 5.0
"""Metres by which a receiver under open sky wanders about the true path."""
LARGEST_SHARE = 1 / 50
"""Of a track's size. More would cost a small track its form."""


def gps_track(settings: Settings, polylines: Polylines, matrix: Floats | None = None, unit: float = 1.0) -> Settings:
    """Drop what is within a receiver's error, and draw the roundest curve through the rest. `unit` is in metres."""
    points = polylines.points if matrix is None else polylines.points @ matrix.T
    distance = min(GPS_ERROR / unit, LARGEST_SHARE * float(np.linalg.norm(np.ptp(points, axis=0))))
    simplify = float(f"{distance:.2g}") or None
    return settings.changed(fit="taut", epsilon=0.99, gamma=1.0, simplify=simplify, keep_curves=False)
