"""Turning a result into the Mollify Curve modifier on its source, which follows animation and needs no add-on."""

from typing import Any

import numpy as np
from bpy.types import Object

from ...core.errors import DirmollError, errors_at
from ...job.settings import SHAPE, Settings
from .. import compat, results, sources
from ..fly_through.stored import all_rigs
from ..nodes import cables
from ..nodes.mollify_curve import EPSILON, GAMMA, LARGEST_EPSILON, TAUT, mollify_curve
from ..nodes.tube import curvature_material
from ..properties import settings_of
from ..results import cages, carrier
from ..results.stored import stored_on
from ..sources import meshes
from . import handover

TAKEN = ("epsilon", "gamma", "fit")
TYPES = {"CURVE", "CURVES", "MESH"}


def add(obj: Object, epsilon: float, gamma: float, fit: str) -> Any:
    modifier: Any = obj.modifiers.new("Mollify Curve", "NODES")
    modifier.node_group = mollify_curve()
    for name, value in ((EPSILON, min(epsilon, LARGEST_EPSILON)), (GAMMA, gamma), (TAUT, fit == "taut")):
        compat.set_modifier_input(modifier, name, value)
    curvature_material().use_fake_user = True
    return modifier


def settings_left_out(result: Object) -> list[str]:
    """The labels of the settings that shape the result, and that the modifier does not have."""
    stored = stored_on(result)
    settings = settings_of(stored)
    names = [name for name in (*SHAPE, "ground", "start_object", "end_object", "join") if name not in TAKEN]
    used = [name for name in names if getattr(settings, name) != getattr(Settings, name)]
    labels = [stored.bl_rna.properties[name].name for name in used]
    if stored.carrier is not None and any(list(stored.carrier.get(carrier.VERTEX_MARKS, ()))[3::4]):
        labels.append("the sizes of single vertices")
    scales = np.linalg.svd(np.reshape(stored.stretch, (3, 3)), compute_uv=False)
    return labels + ["the correction for uneven scale"] * bool(np.ptp(scales) > 1e-3 * scales.max())


def replace_result(result: Object, **given: Any) -> tuple[Object, list[str]]:
    """Return the source, and remarks for the user. If this fails, nothing has changed. Object Mode only."""
    source, stored = checked_source(result), stored_on(result)
    settings, remarks = settings_of(stored).changed(**given), []
    if left_out := settings_left_out(result):
        remarks.append(f"'{source.name}': the modifier cannot take {', '.join(left_out)}, so the shape has changed")
    modifier = add(source, settings.epsilon, settings.gamma, settings.fit)
    if source.type != "CURVE":
        cables.copy_bevel(result, modifier)
        # The modifier has the bevel now, so the handover need not warn that the source cannot take it.
        cables.remove_bevel(result.data)
    with handover.replacing_result(result, source, remarks):
        if cages.is_cage(source):
            cages.restore(source)
    if source.type == "CURVE" and cables.becomes_a_mesh(source.data):
        cables.move_bevel(source, modifier)
    return source, remarks


def checked_source(result: Object) -> Object:
    results.check_curve(result)
    results.check_writable(result)
    source, stored = results.required_source(result), stored_on(result)
    follower = handover.needing_a_curve(result) or next((r.id_data for r in all_rigs() if r.path == result), None)
    is_partial = source.type == "MESH" and (
        meshes.has_faces(source) or not meshes.followed_edges(source, stored.edge_attribute).all()
    )
    is_bevelled = cables.becomes_a_mesh(result.data)
    causes = (
        source.type not in TYPES and "the modifier works on curves and on meshes of edges",
        is_partial and "the modifier would smooth all loose edges of its source, and only those",
        sources.has_curved_splines(source) and "the modifier follows control points, not handles",
        follower and f"'{follower.name}' follows it as a path, and a modifier's curve cannot be followed",
        is_bevelled and (cables.obstacle(result) or (source.type == "CURVE" and cables.obstacle(source))),
    )
    with errors_at(f"'{source.name}'"):
        handover.check_source(source, result, sources.stretch_of(source))
    with errors_at(f"'{result.name}'"):
        if cause := next(filter(None, causes), None):
            raise DirmollError(f"it cannot become a modifier, because {cause}")
        handover.check(result, source, "the modifier")
    return source
