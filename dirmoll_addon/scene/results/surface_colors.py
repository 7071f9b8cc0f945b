"""A surface's curvature colours. Its own mesh holds them, so it needs no carrier."""

from typing import Any, cast

import numpy as np
from bpy.types import Mesh, Object

from ...job.colors import INFINITE, colors_of
from ...job.surfacing import Surfaced
from .. import bulk, quads
from ..nodes.tube import tint_group

COLOR, MODIFIER = "curvature_color", "Dirmoll Colours"
NAMES = ("curvature", COLOR)


def write(mesh: Mesh, surfaced: Surfaced) -> None:
    bulk.set_attribute(mesh, "curvature", "FLOAT", np.minimum(surfaced.curvature, INFINITE))
    # A vector, because exporters take every colour attribute, and the surface would come out blue in a game.
    bulk.set_attribute(mesh, COLOR, "FLOAT_VECTOR", colors_of(surfaced.ratios)[:, :3])


def render(result: Object, wanted: bool) -> None:
    """A modifier stands in for the materials, which stay as they are."""
    modifier: Any = result.modifiers.get(MODIFIER)
    if wanted and modifier is None:
        cast(Any, result.modifiers.new(MODIFIER, "NODES")).node_group = tint_group()
    elif modifier is not None and not wanted:
        result.modifiers.remove(modifier)


def remove(result: Object) -> None:
    render(result, False)
    for name in NAMES:
        quads.remove_layer(cast(Mesh, result.data), name)
