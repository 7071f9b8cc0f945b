"""Imported data that Blender has no field for: the scene's geographic origin, and the paths' names and times.

They are stored as custom properties, which hold doubles. A float property would put the origin up to a metre off.
"""

import json
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Curve, Object, Scene

from ..core.arrays import starts_of
from ..core.errors import DirmollError
from ..job.polylines import Polylines
from ..job.smoothing import Placed
from .bulk import points_of

ORIGIN, NAMES, TIMES = "dirmoll_origin", "dirmoll_names", "dirmoll_times"
NO_TIME = -1e38
"""Stands for a missing time, because exporting to glTF fails on a NaN."""


def origin_of(scene: Scene) -> tuple[float, float] | None:
    """The latitude and longitude at x = y = 0."""
    if scene.get(ORIGIN) is None:
        return None
    try:
        latitude, longitude = map(float, scene[ORIGIN])
    except (TypeError, ValueError):
        raise DirmollError(f"the scene's custom property {ORIGIN} must be a latitude and a longitude") from None
    return latitude, longitude


def set_origin(scene: Scene, latitude: float, longitude: float) -> None:
    scene[ORIGIN] = [latitude, longitude]


def write(curve: Curve, polylines: Polylines) -> None:
    if polylines.names is not None and any(polylines.names):
        curve[NAMES] = json.dumps(polylines.names.tolist())
    if "time" in polylines.per_point:
        # Remove the old property first: Blender writes past the end of an existing array if the new one is longer.
        curve.pop(TIMES, None)
        curve[TIMES] = np.nan_to_num(polylines.per_point["time"], nan=NO_TIME).tolist()


def added_to(polylines: Polylines, source: Object) -> Polylines:
    """Add the source's stored names and times, which are valid while its spline and point counts stay the same."""
    curve: Any = source.data
    if source.type != "CURVE" or "element" not in polylines.per_point or not {NAMES, TIMES} & set(curve.keys()):
        return polylines
    element, starts = polylines.per_point["element"], starts_of(np.array([len(points_of(s)) for s in curve.splines]))
    if element.max() >= starts[-1]:
        return polylines
    if len(times := np.array(curve.get(TIMES, ()), dtype=float, ndmin=1)) == starts[-1]:
        time = np.where(times > NO_TIME, times, np.nan)[element]
        polylines = replace(polylines, per_point=polylines.per_point | {"time": time})
    if len(names := json.loads(curve.get(NAMES, "[]"))) == len(curve.splines):
        spline = np.searchsorted(starts, element[polylines.starts[:-1]], side="right") - 1
        polylines = replace(polylines, names=np.array(names, dtype=object)[spline])
    return polylines


def with_notes(job: Placed, source: Object) -> Placed:
    polylines = added_to(job.smoothed.polylines, source)
    if polylines is job.smoothed.polylines:
        return job
    return replace(job, smoothed=replace(job.smoothed, polylines=polylines))
