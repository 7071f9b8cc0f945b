"""Making a surface result from a grid, in the same two steps as for a curve: `plan` may fail, and `apply` writes."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import bpy
from bpy.types import Mesh, Object

from ...core.arrays import Floats
from ...core.errors import errors_at
from ...job.grids import Grid
from ...job.lofts import UV_MAP
from ...job.surfacing import PlacedSurface, Surfaced, SurfaceSettings, smooth_surface
from .. import quads, sources, wait_cursor
from ..properties.kinds import as_single
from ..properties.surfaces import store_surface_settings, surface_settings_of
from ..sources import deforming, grids
from . import appearance, cages, hooks, manual_edits, notices, objects, placement, surface_attributes
from .stored import stored_on

KEPT = "Your work on its mesh is kept in the plain mesh"


@dataclass(frozen=True, eq=False)
class Reading:
    """All that a surface is made from."""

    source: Object
    settings: SurfaceSettings
    grid: Grid
    stretch: Floats
    look: str

    @cached_property
    def fingerprint(self) -> str:
        return self.grid.digest(self.settings, self.stretch.tolist(), self.look)


@dataclass(frozen=True, eq=False)
class Plan:
    reading: Reading
    surfaced: Surfaced

    @classmethod
    def of(cls, reading: Reading) -> "Plan":
        with errors_at(f"'{reading.source.name}'"), wait_cursor.shown():
            return cls(reading, smooth_surface(reading.grid, reading.settings, reading.stretch))

    def in_world(self) -> PlacedSurface:
        source, grid = self.reading.source, self.reading.grid
        uvs = quads.rendered_uvs(cast(Mesh, source.data)) if source.type == "MESH" else UV_MAP
        placement = sources.placement_of(source, self.reading.stretch)
        return PlacedSurface(source.name, self.surfaced, *placement, uvs if uvs in grid.layers else None)


def settings_for(result: Object | None) -> SurfaceSettings:
    """The result's settings, or the defaults if `result` is None."""
    return surface_settings_of(stored_on(result)) if result else SurfaceSettings()


def read(source: Object, settings: SurfaceSettings, result: Object | None = None) -> Reading:
    with errors_at(f"'{source.name}'"):
        grid, look = grids.read(source, settings), appearance.snapshot(source, stored_on(result).look if result else "")
        return Reading(source, settings, grid, objects.stretch_for(source, result), look)


def reread(result: Object) -> Reading:
    return read(objects.required_source(result), settings_for(result), result)


def plan(source: Object, settings: SurfaceSettings, result: Object | None = None) -> Plan:
    if result is not None:
        objects.check_writable(result)
    epsilon, gamma = as_single(settings.epsilon), as_single(settings.gamma)
    return Plan.of(read(source, replace(settings, epsilon=epsilon, gamma=gamma), result))


def replan(result: Object) -> Plan:
    return plan(objects.required_source(result), settings_for(result), result)


def apply(plan: Plan, result: Object | None = None) -> Object:
    """Write the plan into `result`, or into a new result if that is None. Edits that would be lost go to a copy."""
    kept = None
    if result is not None and is_blocked(plan, result):
        kept = manual_edits.move_to_copy(result)
    result = result or _new(plan.reading.source)
    stored = stored_on(result)
    store_surface_settings(plan.reading.settings, stored)
    overwrite(plan, result)
    notices.clear(result)
    if kept is not None:
        stored.warning = "\n".join([f"{KEPT} '{kept.name}'", *stored.warning.splitlines()])
    return result


def is_blocked(plan: Plan, result: Object) -> bool:
    """Whether writing the plan would lose the user's edits or attributes."""
    return manual_edits.exist_on(result) or surface_attributes.are_in_the_way(result, plan.surfaced)


def is_current(result: Object, reading: Reading) -> bool:
    return placement.is_attached(result, reading.source) and reading.fingerprint == stored_on(result).fingerprint


def overwrite(plan: Plan, result: Object) -> None:
    """Write the plan into a result that already has the plan's settings, and for which `is_blocked` is false."""
    reading, surfaced, stored = plan.reading, plan.surfaced, stored_on(result)
    if not placement.is_attached(result, reading.source):
        cages.make(reading.source, result, in_front=True)
    objects.follow(reading.source, result, reading.look)
    with hooks.kept_on_a_mesh(result):
        surface_attributes.write(result, surfaced, reading.source.data)
    manual_edits.mark_as_generated(result)
    stored.peak_curvature, stored.reference_value = surfaced.curvature.max(), surfaced.reference
    stored.vertex_error, stored.size, stored.used_reference = surfaced.vertex_error, surfaced.size, "measured"
    stored.point_count, stored.vertex_count = len(surfaced.points), reading.grid.points.size // 3
    stored.bound = stored.published_bound = stored.tightest_radius = stored.deviation = math.nan
    stored.fingerprint, stored.stretch = reading.fingerprint, reading.stretch.ravel().tolist()
    deformation = deforming.warning_for(reading.source, reading.settings.deformed).removesuffix(deforming.PLAYED)
    stored.warning = "\n".join(filter(None, [*surfaced.warnings(), deformation]))
    stored.stale, stored.error = False, ""


def remarks(reading: Reading) -> list[str]:
    """Messages about what a new surface does not take over from its source."""
    source, settings = reading.source, reading.settings
    followed = settings.deformed and (source.type == "MESH" or not deforming.left_out(source))
    found = {
        cages.MODIFIERS_LEFT: source.modifiers and not followed,
        cages.RENDERS_TOO: not source.is_editable,
        cages.CONTROL_POINTS: not settings.evaluated and sources.has_curved_splines(source),
    }
    return [f"'{source.name}': {remark}" for remark, applies in found.items() if applies]


def _new(source: Object) -> Object:
    result = objects.new(source, bpy.data.meshes.new(f"{source.name} Smooth"))
    stored_on(result).surface_id = result.name
    return result
