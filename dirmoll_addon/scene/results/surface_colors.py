"""A surface's curvature colours. Its own mesh holds them, so it needs no carrier."""

from typing import cast

import numpy as np
from bpy.types import Mesh, Object

from ...job.colors import INFINITE, colors_of
from ...job.surfacing import Surfaced
from .. import bulk, quads
from . import color_modifier

COLOR = "curvature_color"
NAMES = ("curvature", COLOR)


def write(mesh: Mesh, surfaced: Surfaced) -> None:
    bulk.set_attribute(mesh, "curvature", "FLOAT", np.minimum(surfaced.curvature, INFINITE))
    # Store the colour as a vector. Exporters take every colour attribute, so the surface would be blue in a game.
    bulk.set_attribute(mesh, COLOR, "FLOAT_VECTOR", colors_of(surfaced.ratios)[:, :3])


def remove(result: Object) -> None:
    color_modifier.remove(result)
    for name in NAMES:
        quads.remove_layer(cast(Mesh, result.data), name)
