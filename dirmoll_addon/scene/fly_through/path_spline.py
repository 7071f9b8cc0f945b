"""One spline of a result, as a move needs it: the curve in world space, and what is known at each vertex."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from bpy.types import Curve, Object

from ...core.arrays import Flags, Floats, Ints
from ...core.curve import SmoothCurve
from ...core.errors import DirmollError, errors_at
from ...job import visible_curve
from ...job.settings import Settings
from ...job.shaping import curves_of
from ...job.smoothing import spare_room
from .. import results, sources
from ..results import manual_edits, visible
from ..results.stored import stored_on


@dataclass(frozen=True, eq=False)
class PathSpline:
    source: Object
    curve: SmoothCurve
    tilt: Floats | None
    elements: Ints
    """Each vertex's index in the source."""
    places: Floats
    """(n, 3) positions, used to recognise the vertices after an edit."""
    kept: Flags
    """The vertices that Simplify has not dropped."""
    room: float
    """How far keys may stray from the curve, and still keep its clearance."""

    @classmethod
    def of(cls, path: Object, spline: int) -> "PathSpline":
        reading = results.as_shown(path)
        source, polylines = reading.source, reading.polylines
        with errors_at(f"'{path.name}'"):
            if spline >= len(polylines.counts):
                last = len(polylines.counts) - 1
                raise DirmollError(f"there is no spline {spline}: its splines are numbered 0 to {last}")
            curves = curves_of(polylines, reading.settings, reading.stretch, reading.view.surroundings).part(spline)
            if curves.corners.chains.size < 2:
                raise DirmollError(f"spline {spline} has no length")
        rows = slice(*polylines.starts[spline : spline + 2])
        tilt, elements = polylines.per_point.get("tilt"), cast(Ints, polylines.per_point["element"][rows])
        places = polylines.points[rows]
        # Use undeformed positions: a hooked vertex keeps its own, however far the hook's object moves.
        if reading.settings.deformed and source.type == "CURVE" and len(np.unique(elements)) == len(elements):
            places = sources.read(source, Settings()).points[elements]
        curve = SmoothCurve(curves.placed(*sources.placement_of(source, reading.stretch)))
        curve = _as_seen(path, reading, spline) or curve
        room = spare_room(curves, reading.settings.clearance) if reading.settings.clearance else np.inf
        return cls(source, curve, None if tilt is None else tilt[rows], elements, places, ~curves.given.dropped, room)


def _as_seen(path: Object, reading: results.Reading, spline: int) -> SmoothCurve | None:
    """The spline after the result's constraints and deforming modifiers (such as Shrinkwrap), or None without any."""
    if (drawn := visible.points_in_world(path)) is None:
        return None
    smoothed, polylines = results.Plan.of(reading).smoothed, reading.polylines
    written = smoothed.beziers if reading.settings.output == "bezier" else smoothed.samples
    if manual_edits.exist_on(path) or stored_on(path).point_count != len(written.t):
        raise DirmollError(f"'{path.name}': its points are not those of its last update. Update it first")
    steps = cast(Curve, path.data).splines[spline].resolution_u if reading.settings.output == "bezier" else 1
    rows = (written.vertex_index[slice(*polylines.starts[spline : spline + 2])] - written.starts[spline]) * steps
    with errors_at(f"'{path.name}', after its modifiers"):
        points = drawn.points[slice(*drawn.starts[spline : spline + 2])]
        curves = visible_curve.along(points, rows, bool(polylines.cyclic[spline]))
        if curves.corners.chains.size < 2:
            raise DirmollError(f"spline {spline} has no length")
    return SmoothCurve(curves)
