"""Dirmoll turns polygonal chains into C∞ curves through their vertices, with a proven curvature bound.
It turns grids into C∞ surfaces in the same way.

The names below need numpy alone. The Blender side is imported when `register` is called.
"""

from .core.beziers.control_points import Beziers
from .core.curve import SmoothCurve
from .core.curves import SmoothCurves
from .core.errors import DirmollError
from .core.mollify import mollify, mollify_many
from .core.motion.fly_through import Motion, fly_through
from .core.sampling.samples import Samples
from .core.surface import SmoothSurface, mollify_surface
from .core.surfaces.samples import SurfaceSamples

__version__ = "0.3.0"
__all__ = [
    "Beziers",
    "DirmollError",
    "Motion",
    "Samples",
    "SmoothCurve",
    "SmoothCurves",
    "SmoothSurface",
    "SurfaceSamples",
    "fly_through",
    "mollify",
    "mollify_many",
    "mollify_surface",
    "register",
    "unregister",
]


def register() -> None:
    from . import ui

    ui.register()


def unregister() -> None:
    from . import ui

    ui.unregister()
