"""Applying to a Curve object. All its splines become poly splines, or all Béziers."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Floats, Ints
from .. import bulk, metadata, splines
from ..bulk import points_of
from ..sources import packing
from .resampling import Resampling

SPLINE_SETTINGS = ("hide", "resolution_u", "tilt_interpolation", "radius_interpolation")
"""The spline settings to carry over, in addition to those that a result copies from its source."""


def check(source: Object, resampling: Resampling) -> None:
    """Nothing to check: a Curve can carry everything over, except what `PointReferences` checks."""


def write(source: Object, resampling: Resampling) -> Ints:
    curve: Any = source.data
    old = list(curve.splines)
    origins = np.repeat(np.arange(len(old)), [len(points_of(spline)) for spline in old])[resampling.first_elements]
    carried = SPLINE_SETTINGS[:1] if resampling.dense.are_beziers else SPLINE_SETTINGS
    settings = {name: np.array([getattr(spline, name) for spline in old])[origins] for name in carried}
    weights = resampling.values(_soft_body_weights(curve)).astype(np.float32)
    hidden = resampling.values(_values(curve, "hide", bool))

    dense, noted = resampling.dense, metadata.added_to(resampling.smoothed.polylines, source)
    times = {"time": resampling.times(noted.per_point["time"])} if "time" in noted.per_point else {}
    metadata.write(curve, replace(dense, per_point=times, names=noted.names))
    if dense.are_beziers:
        curve.resolution_u = resampling.smoothed.resolution
    splines.write(curve, replace(dense, per_spline=dense.per_spline | settings))
    for spline, (start, stop) in zip(curve.splines, pairwise(dense.starts.tolist()), strict=True):
        if hidden[start:stop].any():
            points_of(spline).foreach_set("hide", hidden[start:stop].tolist())
        # Writing would raise a weight of 0 to Blender's minimum.
        if weights[start:stop].any():
            points_of(spline).foreach_set("weight_softbody", weights[start:stop])
    return resampling.nearest.repeat(splines.hook_numbers(curve))


def remove_marks(source: Object) -> None:
    """Nothing to do: per-vertex ε and γ are packed into the soft body weights, and `write` has left them out."""


def _soft_body_weights(curve: Any) -> Floats:
    weights = _values(curve, "weight_softbody", np.float32)
    is_packed = ~np.isnan(packing.unpack(weights)).all(axis=0)
    return np.where(is_packed, packing.UNPACKED, weights)


def _values(curve: Any, name: str, dtype: type) -> Any:
    return np.concatenate([bulk.get(points_of(spline), name, dtype=dtype) for spline in curve.splines])
