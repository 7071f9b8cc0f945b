"""Formatting figures in the scene's units, and the scale of the interface."""

import math

import bpy
from bpy.types import Scene

from ..job.rounding import NEAREST, rounded

FOOT = 0.3048
_METRIC = ((1000.0, "km"), (1.0, "m"), (0.01, "cm"), (0.001, "mm"), (1e-6, "µm"))
_IMPERIAL = ((5280 * FOOT, "mi"), (FOOT, "ft"), (FOOT / 12, "in"))
_CHOSEN = {
    "KILOMETERS": "km",
    "CENTIMETERS": "cm",
    "MILLIMETERS": "mm",
    "MICROMETERS": "µm",
    "MILES": "mi",
    "INCHES": "in",
}


def ui_scale() -> float:
    """Pixels for each unit of the interface. Without a window Blender gives 0."""
    return bpy.context.preferences.system.ui_scale or 1.0


def number(value: float, rounding: int = NEAREST) -> str:
    """Format to three digits, or as a whole number. Round a bound UP and a radius DOWN, so that the text stays true."""
    if not math.isfinite(value):
        return "∞"
    if rounding != NEAREST or value < 1000:
        value = rounded(value, rounding)
    return f"{value:,.0f}" if 1000 <= value < 1e7 else f"{value:.3g}"


def distance(scene: Scene, value: float, rounding: int = NEAREST) -> str:
    units = scene.unit_settings
    if units.system == "NONE" or math.isinf(value):
        return number(value, rounding)
    metres = value * units.scale_length
    scales = _METRIC if units.system == "METRIC" else _IMPERIAL
    fitting = (scale for scale in scales if metres >= scale[0] * (1 - 1e-6))
    size, symbol = next(fitting, scales[-1]) if value else _base(scene)
    return f"{number(metres / size, rounding)} {symbol}"


def curvature(scene: Scene, value: float, rounding: int = NEAREST) -> str:
    if scene.unit_settings.system == "NONE" or math.isinf(value):
        return number(value, rounding)
    size, symbol = _base(scene)
    return f"{number(value * size / scene.unit_settings.scale_length, rounding)} /{symbol}"


def rate(scene: Scene, value: float, per: str) -> str:
    if math.isinf(value):
        return number(value)
    size, symbol = _base(scene) if scene.unit_settings.system != "NONE" else (scene.unit_settings.scale_length, "")
    return f"{number(value * scene.unit_settings.scale_length / size)} {symbol}/{per}"


def _base(scene: Scene) -> tuple[float, str]:
    """The length unit that the scene is set to."""
    scales = _IMPERIAL if scene.unit_settings.system == "IMPERIAL" else _METRIC
    return next((scale for scale in scales if scale[1] == _CHOSEN.get(scene.unit_settings.length_unit)), scales[1])
