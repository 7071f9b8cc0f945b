"""Making a curve result from a source. `plan` may fail but changes nothing, and `apply` writes but does not fail."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np
from bpy.types import Curve, Object

from ...core.arrays import Flags, Floats
from ...core.errors import DirmollError, errors_at
from ...job.polylines import Polylines
from ...job.settings import Settings
from ...job.smoothing import Placed, Smoothed, smooth
from .. import datablocks, sources, splines, wait_cursor
from ..properties import as_stored, settings_of, store
from ..sources import deforming, meshes, strokes
from . import (
    appearance,
    bevels,
    cages,
    carrier,
    edge_selections,
    fingerprints,
    hooks,
    index,
    manual_edits,
    measurements,
    notices,
    objects,
    placement,
)
from .stored import is_surface, stored_on
from .surroundings import View

KEPT = "Your edits to its points are kept in the plain curve"
CURVES_ONLY = "is a surface, and this works on curves only"


@dataclass(frozen=True, eq=False)
class Reading:
    """All that a result is made from."""

    source: Object
    settings: Settings
    polylines: Polylines
    stretch: Floats
    look: str
    selection: Flags | None
    """The newly selected edges or strokes to follow, or None to keep following the same ones."""
    view: View = field(default_factory=View)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprints.of(self.polylines, self.settings, self.stretch, self.look)


@dataclass(frozen=True, eq=False)
class Plan:
    reading: Reading
    smoothed: Smoothed
    surroundings: str

    @classmethod
    def of(cls, reading: Reading, *, for_blender: bool = True) -> "Plan":
        with errors_at(f"'{reading.source.name}'"), wait_cursor.shown():
            given = reading.polylines, reading.settings, reading.stretch, reading.view.surroundings
            smoothed = smooth(*given, thin=for_blender)
            if reading.settings.output == "bezier":
                # Fit the Béziers now, because that may fail and writing a plan must not.
                _ = smoothed.resolution
            return cls(reading, smoothed, reading.view.record())

    def in_world(self) -> Placed:
        source = self.reading.source
        return Placed(source.name, self.smoothed, *sources.placement_of(source, self.reading.stretch))


def read(source: Object, settings: Settings, result: Object | None = None, *, use_selection: bool = False) -> Reading:
    """Read what a result is made from. With `use_selection`, follow the edges or strokes selected in Edit Mode."""
    check_curve(result)
    with errors_at(f"'{source.name}'"):
        selection = sources.selection_of(source) if use_selection else None
        # One edge or point that is still selected from editing is not meant to replace a whole path.
        if result is not None and selection is not None and selection.sum() < 2:
            selection = None
        if result is None and selection is None and _has_leftover_marks(source):
            selection = np.ones_like(strokes.selected(source))
        if selection is None:
            polylines = polylines_of(source, settings, result)
        elif not datablocks.is_local(source.data):
            raise DirmollError("its data is linked, so the selection cannot be remembered")
        else:
            polylines = sources.read(source, settings, selection=selection)
        look = appearance.snapshot(source, stored_on(result).look if result else "")
        view = View.of(source, settings, result)
        stretch = objects.stretch_for(source, result, in_world_axes=settings.needs_world_axes)
        return Reading(source, settings, polylines, stretch, look, selection, view)


def polylines_of(source: Object, settings: Settings, result: Object | None) -> Polylines:
    check_curve(result)
    return sources.read(source, settings, stored_on(result).edge_attribute if result else meshes.FOLLOWED)


def reread(result: Object) -> Reading:
    return read(objects.required_source(result), settings_of(stored_on(result)), result)


def plan(source: Object, settings: Settings, result: Object | None = None, *, use_selection: bool = False) -> Plan:
    if result is not None:
        objects.check_writable(result)
    return Plan.of(read(source, as_stored(settings), result, use_selection=use_selection))


def replan(result: Object) -> Plan:
    return plan(objects.required_source(result), settings_of(stored_on(result)), result)


def apply(plan: Plan, result: Object | None = None) -> Object:
    """Write the plan into `result`, or into a new result if that is None. Manually edited points go to a copy first."""
    kept = None
    if result is not None and manual_edits.exist_on(result):
        kept = manual_edits.move_to_copy(result)
    result = result or _new(plan.reading.source)
    store(plan.reading.settings, stored_on(result))
    index.forget_if_outdated(result)
    overwrite(plan, result)
    notices.clear(result)
    if kept is not None:
        stored = stored_on(result)
        stored.warning = "\n".join([f"{KEPT} '{kept.name}'", *stored.warning.splitlines()])
    return result


def overwrite(plan: Plan, result: Object) -> None:
    """Write the plan into a result that already has the plan's settings, and has no manual edits."""
    reading, smoothed = plan.reading, plan.smoothed
    if reading.selection is not None and reading.source.type == "MESH":
        edge_selections.remember(result, reading.source, reading.selection)
    elif reading.selection is not None:
        strokes.follow(reading.source, reading.selection)
    stored, curve = stored_on(result), cast(Curve, result.data)
    if not placement.is_attached(result, reading.source) and sources.is_only_a_cage(reading.source):
        cages.make(reading.source, result)
    carrier.ensure(result)
    objects.follow(reading.source, result, reading.look)
    if reading.settings.ground:
        appearance.keep_upright(curve)
    dense = smoothed.dense(reading.stretch)
    written = smoothed.control_points(reading.stretch) if reading.settings.output == "bezier" else dense
    if written.are_beziers:
        appearance.offer_resolution(curve, stored, smoothed.resolution)
    with hooks.kept_in_place(result):
        splines.write(curve, appearance.with_own_look(written, curve, stored.spline_look))
    stored.spline_look = appearance.spline_look_of(dense)
    manual_edits.mark_as_generated(result)
    carrier.write(result, dense, smoothed, reading.stretch)
    carrier.keep_control_points(result, written)
    measurements.record(stored, smoothed, dense)
    stored.point_count = len(written.points)
    stored.fingerprint, stored.stretch = reading.fingerprint, reading.stretch.ravel().tolist()
    stored.surroundings = plan.surroundings
    warnings = [stored.warning, deforming.warning_for(reading.source, reading.settings.deformed), *reading.view.remarks]
    stored.warning = "\n".join(filter(None, warnings))
    bevels.warn_of_folds(result)
    stored.stale, stored.error = False, ""


def is_current(result: Object, reading: Reading) -> bool:
    whole = placement.is_attached(result, reading.source) and stored_on(result).carrier is not None
    return whole and _is_made_from(result, reading)


def as_shown(result: Object) -> Reading:
    """Read what a result was made from, or raise if it is out of date. A linked result uses the scene as it is now."""
    if stored_on(result).is_newer:
        raise DirmollError(f"'{result.name}': {objects.NEWER}")
    reading = reread(result)
    is_fixed = not objects.is_writable(result) and reading.fingerprint == stored_on(result).fingerprint
    if not (is_fixed or _is_made_from(result, reading)):
        raise DirmollError(f"'{result.name}': it is out of date. Update it first")
    return reading


def is_made_for_the_scene(result: Object) -> bool:
    """Whether the result fits this scene. A linked one may have been made for other obstacles, or for another place."""
    return objects.is_writable(result) or _is_made_from(result, reread(result))


def check_curve(result: Object | None) -> None:
    if is_surface(result):
        raise DirmollError(f"'{result.name}' {CURVES_ONLY}")


def _has_leftover_marks(source: Object) -> bool:
    """Whether the source is Grease Pencil with strokes that are still marked for a result that no longer exists."""
    if source.type != "GREASEPENCIL" or not datablocks.is_local(source.data) or not strokes.has_marks(source):
        return False
    others = (stored_on(result).source for result in index.all_results() if result.users_collection)
    return all(other is None or other.data != source.data for other in others)


def _is_made_from(result: Object, reading: Reading) -> bool:
    stored = stored_on(result)
    return reading.fingerprint == stored.fingerprint and reading.view.is_as_recorded(stored.surroundings)


def _new(source: Object) -> Object:
    curve = splines.new_curve(f"{source.name} Smooth")
    curve.use_path = True
    appearance.bevel_by_length(curve)
    return objects.new(source, curve)
