"""The settings that the Mollify button chooses to suit the selected objects. A script gets only what it asks for."""

from contextlib import suppress
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.errors import DirmollError
from ...core.model.chains import Chains
from ...job import jobs, strokes
from ...job.outlines import has_curves
from ...job.rounding import UP, rounded
from ...job.settings import SAMPLINGS, Settings
from .. import sources, splines
from . import deforming, meshes

NAMES = ("evaluated", "keep_curves", "deformed")
"""The settings that decide how a source is read."""
HAIR_STEPS = 2.7
"""Steps per segment of a hair guide, before rounding up.

A groom multiplies every guide point, so smoothing should give a guide no more than about four times as many points.
"""


def for_objects(objects: list[Object], settings: Settings) -> dict[str, Any]:
    """The settings to turn on for these objects. Each is harmless to the objects that do not need it."""
    usable = [obj for obj in objects if obj.type in sources.KINDS]
    evaluated = any(map(sources.has_curved_splines, usable))
    is_hair = {obj.type for obj in usable} == {"CURVES"} and not evaluated
    has_sampling = settings.output == "bezier" or any(getattr(settings, name) for name in SAMPLINGS)
    found = {
        "evaluated": evaluated,
        "keep_curves": evaluated or any(_has_sampled_curves(obj, settings) for obj in usable),
        "deformed": any(deforming.is_deformed(obj) for obj in usable if sources.is_only_a_cage(obj)),
        "step": _hair_step(usable, settings) if is_hair and not has_sampling else None,
    }
    return {name: value for name, value in found.items() if value}


def job_for(source: Object, settings: Settings) -> str:
    if source.type == "GREASEPENCIL":
        return "stroke"
    if source.type == "FONT":
        return "pipe"
    if source.type == "CURVES":
        return "cable"
    if source.type != "CURVE" or (chains := _chains(source, settings, meshes.FOLLOWED)) is None:
        return "through"
    data: Any = source.data
    is_filled = data.dimensions == "2D" and data.fill_mode != "NONE" and chains.cyclic.any()
    is_bevelled = splines.has_surface(data)
    if is_filled or (is_bevelled and (jobs.is_pipework(chains) or jobs.is_outline(chains))):
        return "pipe"
    if strokes.is_hand_drawn(chains):
        return "stroke"
    return "cable" if is_bevelled else "through"


def for_job(
    job: str, source: Object | None, settings: Settings, attribute: str = meshes.FOLLOWED, result: Object | None = None
) -> dict[str, Any]:
    """The settings of a job, with sizes that suit the source and the visible bevel."""
    if source is None:
        return jobs.values_for(job, None)
    shown = result or source
    width = splines.half_width(shown.data) if shown.type in splines.CURVE_DATA else 0.0
    return jobs.values_for(job, _chains(source, settings, attribute), width * max(source.matrix_world.to_scale()[:]))


def _chains(source: Object, settings: Settings, attribute: str) -> Chains | None:
    # The operator reports any error in the source.
    with suppress(DirmollError):
        polylines = sources.read(source, settings, attribute, sources.selection_of(source))
        chains = jobs.chains_of(polylines, sources.stretch_of(source))
        return chains if chains.period.any() else None
    return None


def _hair_step(hair: list[Object], settings: Settings) -> float:
    spans = [chains.span for obj in hair if (chains := _chains(obj, settings, meshes.FOLLOWED))]
    joined = np.concatenate([np.zeros(0), *spans])
    return rounded(float(joined[joined > 0].mean()) / HAIR_STEPS, UP, 2) if spans else 0.0


def _has_sampled_curves(source: Object, settings: Settings) -> bool:
    with suppress(DirmollError):
        return has_curves(sources.read(source, settings))
    return False
