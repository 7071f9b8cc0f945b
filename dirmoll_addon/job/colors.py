"""The curvature ramp: blue to yellow, with lightness rising evenly in Oklab.

Lightness and the blue-yellow axis both survive red-green colour blindness, and the darkest colour is still well
above the grey of Blender's viewport.
"""

from functools import cache

import numpy as np

from ..core.arrays import Floats

OVER = (1.0, 0.035, 0.015, 1.0)
"""Linear RGBA for curvature above the reference: a red that the ramp never comes near."""
SHADES = 256
INFINITE = 1e30
"""Stands for an infinite curvature in attributes and nodes, where a real infinity would be interpolated to NaN."""

_OKLAB_TO_CONES = [[1, 0.3963377774, 0.2158037573], [1, -0.1055613458, -0.0638541728], [1, -0.0894841775, -1.291485548]]
_CONES_TO_RGB = [
    [4.0767416621, -3.3077115913, 0.2309699292],
    [-1.2684380046, 2.6097574011, -0.3413193965],
    [-0.0041960863, -0.7034186147, 1.707614701],
]


@cache
def _palette() -> Floats:
    x = np.linspace(0.0, 1.0, SHADES)
    lightness, green_red, blue_yellow = 0.6 + 0.34 * x, -0.025 - 0.02 * x - 0.4 * x * (1 - x), -0.17 + 0.35 * x
    cones = (_OKLAB_TO_CONES @ np.stack([lightness, green_red, blue_yellow])) ** 3
    ramp = np.vstack([np.clip(_CONES_TO_RGB @ cones, 0.0, 1.0), np.ones(SHADES)]).T
    return np.vstack([ramp, OVER]).astype(np.float32)


def evenly_shaded(count: int) -> Floats:
    """The ratios whose colours are evenly spaced along the ramp."""
    return np.linspace(0.0, 1.0, count) ** 2


def colors_of(ratio: Floats) -> Floats:
    """The linear RGBA colour for each ratio of curvature to reference.

    The ramp follows the square root, because on real paths one hairpin is often a hundred times tighter than the other
    corners, which would otherwise all look straight.
    """
    shade = (np.sqrt(np.minimum(ratio, 1.0)) * (SHADES - 1) + 0.5).astype(np.intp)
    shade[ratio > 1] = SHADES
    return _palette().take(shade, axis=0)


def to_srgb(linear: Floats) -> Floats:
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
