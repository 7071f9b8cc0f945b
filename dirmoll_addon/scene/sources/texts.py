"""Text objects, read as the outlines of their letters."""

from dataclasses import replace

import bpy
from bpy.types import Object

from ...core.arrays import Flags, Ints
from ...core.errors import DirmollError
from ...job.polylines import Polylines
from ...job.settings import Settings
from . import legacy

NO_VERTICES = "text has no vertices of its own. To work on single points, convert it (Object > Convert > Curve)"


def read(source: Object, settings: Settings) -> Polylines:
    curve = source.to_curve(bpy.context.view_layer.depsgraph)
    try:
        if curve is None or not len(curve.splines):
            raise DirmollError("it has no letters")
        return legacy.read_curve(curve, replace(settings, evaluated=True))
    finally:
        source.to_curve_clear()


def has_curved_splines(source: Object) -> bool:
    """False, because letters are always read as they are drawn, whatever `evaluated` says."""
    return False


def select(source: Object, elements: Ints) -> None:
    raise DirmollError(NO_VERTICES)


def selected(source: Object) -> Flags:
    raise DirmollError(NO_VERTICES)


def override(source: Object, values: dict[str, float | None]) -> int:
    raise DirmollError(NO_VERTICES)
