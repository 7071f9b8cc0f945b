"""The measured and proven figures that a result stores for its panel and for scripts."""

import json
import math

import numpy as np

from ...job.polylines import Polylines
from ...job.remedies import remedies_for
from ...job.smoothing import Smoothed
from .stored import StoredResult


def record(stored: StoredResult, smoothed: Smoothed, dense: Polylines) -> None:
    curves, curvature = smoothed.curves, smoothed.samples.curvature
    # Round proven figures to the safe side, so that they still hold in single precision.
    stored.bound, stored.deviation = (_rounded_up(value) for value in (smoothed.bound, curves.deviations.max()))
    stored.tightest_radius = -_rounded_up(-1 / smoothed.bound) if smoothed.bound else np.inf
    stored.peak_curvature = curvature.max()
    stored.published_bound = curves.published_bounds.max()
    stored.tightest_place = smoothed.tightest_place
    stored.tightest_point = dense.points[curvature.argmax()]
    stored.vertex_error = curves.vertex_errors.max()
    stored.violation_count = len(np.unique(curves.vertex_of_input[curves.violations]))
    stored.proven_clearance = -_rounded_up(-float(curves.clearances.min()))
    stored.cut, stored.fill = curves.cuts.max(), curves.fills.max()
    stored.collision_count = len(curves.collisions)
    stored.collision_warning = "\n".join(smoothed.collision_warnings() if stored.collision_count else ())
    stored.remedies = json.dumps(remedies_for(smoothed))
    miss = smoothed.farthest_miss()
    stored.farthest_miss, stored.farthest_place = (miss[0], smoothed.polylines.place(miss[1])) if miss else (0.0, "")
    stored.kept_count, stored.vertex_count = curves.guide.chains.size, len(curves.knots)
    stored.size = smoothed.size
    stored.used_reference, stored.reference_value = smoothed.reference
    stored.warning = "\n".join(smoothed.warnings())


def _rounded_up(value: float) -> float:
    single = np.float32(min(max(value, -1e38), 1e38) if math.isfinite(value) else value)
    return float(single if float(single) >= value else np.nextafter(single, np.float32(np.inf)))
