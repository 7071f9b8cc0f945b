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
CALM_DEGREES = 45
HEADROOM = 1.5
"""On a busy path the gaze may turn this much faster than it must on average, or it would look away from the path."""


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
    turning = math.degrees(curve.turns[np.unique(curve.knots, return_index=True)[1]].sum())
    return math.radians(max(CALM_DEGREES, 5 * math.ceil(HEADROOM * turning / seconds / 5)))
