"""The steps of an update, for a result that may be a curve or a surface."""

from collections.abc import Collection
from dataclasses import replace

from bpy.types import Object

from ...job.surfacing import SurfaceSettings
from ..properties import settings_of
from . import curves, manual_edits, objects, surface_attributes, surfaces
from .stored import is_surface, stored_on

Reading = curves.Reading | surfaces.Reading
Plan = curves.Plan | surfaces.Plan


def reread(result: Object) -> Reading:
    return surfaces.reread(result) if is_surface(result) else curves.reread(result)


def is_current(result: Object, reading: Reading) -> bool:
    if isinstance(reading, surfaces.Reading):
        return surfaces.is_current(result, reading)
    return curves.is_current(result, reading)


def replan(result: Object) -> Plan:
    return surfaces.replan(result) if is_surface(result) else curves.replan(result)


def plan_like(model: Object, result: Object, kept: Collection[str]) -> Plan:
    """Plan `result` with the settings of `model`, a result of the same kind, except for those named in `kept`."""
    source, stored = objects.required_source(result), stored_on(result)
    settings = surfaces.settings_for(model) if is_surface(model) else settings_of(stored_on(model))
    own = {name: getattr(stored, name) for name in kept if hasattr(settings, name)}
    if isinstance(settings, SurfaceSettings):
        return surfaces.plan(source, replace(settings, **own), result)
    return curves.plan(source, replace(settings, **own), result)


def apply(plan: Plan, result: Object) -> Object:
    return surfaces.apply(plan, result) if isinstance(plan, surfaces.Plan) else curves.apply(plan, result)


def try_to_overwrite(result: Object, reading: Reading) -> bool:
    """Update the result, unless that would lose the user's work on it. Return whether it was updated."""
    if manual_edits.exist_on(result):
        return False
    if isinstance(reading, curves.Reading):
        curves.overwrite(curves.Plan.of(reading), result)
        return True
    plan = surfaces.Plan.of(reading)
    if surface_attributes.are_in_the_way(result, plan.surfaced):
        return False
    surfaces.overwrite(plan, result)
    return True
