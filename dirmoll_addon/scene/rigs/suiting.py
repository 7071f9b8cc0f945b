"""What the Fly Through button chooses for the path in front of it. Scripts keep the plain defaults."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from bpy.types import Object, Scene

from ...core.errors import DirmollError
from . import views
from .moves import fps_of
from .routes import Route
from .stored import RigSettings

EASE = 0.2
RATES = (45, 60, 75, 90, 120, 150, 180, 240, 360)
"""Degrees a second. The gaze gets the first that will do, or no limit."""
MOST_LEAD, CORNER_SECONDS = 75, 0.75
"""How many degrees the gaze may turn ahead of the path, if it has this long for each corner in any case."""
HEADROOM = 1.5
"""It may also turn this much faster than it must on average, which leaves time for holds."""


def choices(scene: Scene, path: Object, options: RigSettings) -> dict[str, Any]:
    """Keywords of the operator. What is wrong with the path is left for the bake to say."""
    found: dict[str, Any] = {"keys": "EDITABLE", "markers": True}
    with suppress(DirmollError):
        route = Route.of(path, options.spline)
        # A loop should not stop at its seam.
        found |= {"ease": 0.0 if route.curve.cyclic else EASE, "max_turn_rate": _turn_rate(scene, route, options)}
        if views.has_views(route.source):
            found["gaze"] = "KEYS"
        if (name := views.recorded_name(route.source)) in scene.objects:
            found["object"] = name
    return found


def _turn_rate(scene: Scene, route: Route, options: RigSettings) -> float:
    curve, frames = route.curve, max(options.frame_end - options.frame_start, 1)
    seconds = curve.length / options.speed if options.speed else frames / fps_of(scene)
    knots, first = np.unique(curve.knots, return_index=True)
    turns, times = np.degrees(curve.turns[first]), curve.distance(knots) / curve.length * seconds
    for rate in RATES:
        # From each corner to every later one: the turning that is due, less what there is time for.
        due = np.cumsum(turns) - rate * times
        lead = (due - np.minimum.accumulate(due - turns)).max() - rate * CORNER_SECONDS
        if lead <= MOST_LEAD and rate * seconds >= HEADROOM * turns.sum():
            return math.radians(rate)
    return 0.0
