"""What a result's bevel needs: turns that are wide enough not to fold it, and even steps for a texture."""

from typing import Any

import numpy as np
from bpy.types import Object

from ...job.colors import INFINITE
from .. import bulk, splines
from ..nodes import cables
from . import carrier
from .stored import stored_on

FOLDS = "The tightest turn is too tight for the bevel, which folds through itself there"
SLACK = 1.001
STEP_A_RADIUS, FEWEST_STEPS, MOST_STEPS = 0.15, 200, 20_000


def has_surface(obj: Object) -> bool:
    """Whether the object is a curve that is bevelled, extruded or filled, or whose bevel was moved to a modifier."""
    return obj.type in splines.CURVE_DATA and (splines.has_surface(obj.data) or bool(cables.moved_bevel(obj)))


def needed_radius(result: Object) -> float:
    """The radius that would keep the bevel from folding, or 0 if it does not fold."""
    curve: Any = result.data
    own = stored_on(result).carrier
    width = splines.half_width(curve) if own else 0.0
    if own is None or not width:
        return 0.0
    scale = carrier.largest_scale(np.reshape(stored_on(result).stretch, (3, 3)))
    radii = carrier.radii(own) if splines.are_beziers(curve) else splines.values(curve, "radius")
    widths, curvature = width * scale * radii, bulk.get_attribute(own.data, "curvature")
    if curvature is None or len(curvature) != len(widths):
        return 0.0
    # A sharp corner is mitred, and no radius would round it.
    folds = (curvature < INFINITE / 2) & (widths * curvature > SLACK)
    return float(widths.max()) if folds.any() else 0.0


def warn_of_folds(result: Object) -> None:
    stored = stored_on(result)
    lines = [line for line in stored.warning.splitlines() if line != FOLDS]
    stored.warning = "\n".join([*lines, FOLDS] if needed_radius(result) else lines)


def stretches_a_texture(result: Object) -> bool:
    """Whether uneven steps would stretch a texture. Blender gives every step of a curve the same share of its UVs."""
    curve: Any = result.data
    if result.type != "CURVE" or stored_on(result).step or not (splines.half_width(curve) or curve.extrude):
        return False
    return any(_reads_uvs(slot.material.node_tree) for slot in result.material_slots if slot.material)


def even_step(length: float, tightest_radius: float) -> float:
    """A length for even steps that is short enough to keep the tightest turn round."""
    return float(f"{np.clip(STEP_A_RADIUS * tightest_radius, length / MOST_STEPS, length / FEWEST_STEPS):.2g}")


def thickness(result: Object) -> float:
    """How far the result's bevel rises above its centre line. A road's profile is wide, but not thick."""
    curve: Any = result.data
    profile = curve.bevel_object if curve.bevel_mode == "OBJECT" else None
    if profile is not None:
        return float(np.abs(np.array(profile.bound_box)[:, 1] * profile.scale.y).max())
    return float(curve.bevel_depth + (curve.extrude if curve.dimensions == "2D" else 0.0))


def _reads_uvs(tree: Any) -> bool:
    return tree is not None and any(
        (node.type == "TEX_IMAGE" and not node.inputs["Vector"].is_linked)
        or (node.type in {"TEX_COORD", "UVMAP"} and node.outputs["UV"].is_linked)
        or (node.type == "GROUP" and _reads_uvs(node.node_tree))
        for node in tree.nodes
    )
