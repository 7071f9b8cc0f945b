"""The settings that the Fly Through button chooses to suit a path. Scripts get the plain defaults."""

import math
from contextlib import suppress
from dataclasses import fields
from typing import Any

import numpy as np
from bpy.types import Object, Scene

from ...core.errors import DirmollError
from ...core.motion import turn_slowdown
from ..sources.recorded import name_in
from . import views
from .path_spline import PathSpline
from .planning import fps_of
from .stored import RigSettings, rig_along

EASE = 0.2
RATES = (45, 60, 75, 90, 120, 150, 180, 240, 360)
"""Turn rates in degrees a second. The gaze gets the first that is fast enough, or no limit if none is."""
MOST_LEAD, CORNER_SECONDS = 75, 0.75
"""The gaze may turn MOST_LEAD degrees ahead of the path, beyond what it can turn in CORNER_SECONDS at a corner."""
HEADROOM = 1.5
"""The rate must be at least this many times the average that the path needs, which leaves time for holds."""
CAMERA_RATE = 90
"""The lowest rate limit between cameras. It should slow down whip pans, and leave an ordinary move at an even speed."""


def for_path(scene: Scene, path: Object, options: RigSettings, name: str | None = None) -> dict[str, Any]:
    """The operator's keywords. `name` is the object to animate: "" for a new camera, or None if not yet chosen.

    Errors in the path are ignored here, because the bake reports them.
    """
    found: dict[str, Any] = {"keys": "EDITABLE", "markers": True}
    with suppress(DirmollError):
        route = PathSpline.of(path, options.spline)
        recorded, seconds = name_in(route.source), _seconds(scene, route, options)
        # A loop should not stop at its seam.
        found |= {"ease": 0.0 if route.curve.cyclic else EASE, "max_turn_rate": _turn_rate(route, seconds)}
        if recorded:
            # Every waypoint is pinned, so a turn rate could not be kept.
            found |= {"gaze": "KEYS", "max_turn_rate": 0.0}
            if recorded in scene.objects and name in (None, recorded):
                name = recorded
                found |= {"gaze": "OWN", "object": name}
        elif subject := views.subject_of(route.source):
            found |= {"gaze": "TARGET", "target": subject.name}
        elif views.cameras_of(route.source):
            found |= {"gaze": "KEYS", "max_turn_rate": _camera_rate(route, seconds)}
    if rig := rig_along(scene.objects.get(name or ""), path):
        found |= {field.name: getattr(rig, field.name) for field in fields(RigSettings)}
        found["target"] = rig.target.name if rig.target else ""
    return found


def _seconds(scene: Scene, route: PathSpline, options: RigSettings) -> float:
    frames = max(options.frame_end - options.frame_start, 1)
    return route.curve.length / options.speed if options.speed else frames / fps_of(scene)


def _camera_rate(route: PathSpline, seconds: float) -> float:
    turning = np.nansum(turn_slowdown.frames_to_turn(views.along(route).rotations.T, 1.0, route.curve.cyclic))
    least = max(CAMERA_RATE, math.degrees(turning) / seconds)
    return math.radians(next((rate for rate in RATES if rate >= least), 0))


def _turn_rate(route: PathSpline, seconds: float) -> float:
    curve = route.curve
    knots, first = np.unique(curve.knots, return_index=True)
    turns, times = np.degrees(curve.turns[first]), curve.distance(knots) / curve.length * seconds
    for rate in RATES:
        # For every run of consecutive corners: the total turn, minus what this rate can turn in that time.
        due = np.cumsum(turns) - rate * times
        lead = (due - np.minimum.accumulate(due - turns)).max() - rate * CORNER_SECONDS
        if lead <= MOST_LEAD and rate * seconds >= HEADROOM * turns.sum():
            return math.radians(rate)
    return 0.0
