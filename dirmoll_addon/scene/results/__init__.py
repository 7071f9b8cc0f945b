"""From a source to a result, in two steps: `plan` may fail but changes nothing, and `apply` does not fail."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import bpy
import numpy as np
from bpy.types import ID, Collection, Curve, Mesh, Object

from ...core.arrays import Flags, Floats
from ...core.errors import DirmollError, errors_at
from ...job.polylines import Polylines
from ...job.settings import Settings
from ...job.smoothing import Placed, Smoothed, smooth
from ...job.tracing import prepared
from .. import homes, sources, splines, waiting
from ..properties import FORMAT_VERSION, as_stored, quietly, settings_of, store
from ..sources import deforming, meshes
from . import (
    animation,
    attachment,
    bevels,
    cages,
    carrier,
    figures,
    fingerprints,
    handwork,
    hooks,
    looks,
    notices,
    placement,
    selections,
    tint,
)
from .stored import is_result, is_surface, stored_on

NEWER = "it was made by a newer Dirmoll and is left as it is. Update the add-on to change it"
KEPT = "Your edits to its points are kept in the plain curve"
CURVES_ONLY = "is a surface, and this works on curves only"
NO_SOURCE = "its source is gone from the scene, so it keeps its last shape. Pick a new source, or Detach it"


@dataclass(frozen=True, eq=False)
class Reading:
    """All that a result is made from."""

    source: Object
    settings: Settings
    polylines: Polylines
    stretch: Floats
    look: str
    followed_edges: Flags | None

    @cached_property
    def fingerprint(self) -> str:
        return fingerprints.of(self.polylines, self.settings, self.stretch, self.look)


@dataclass(frozen=True, eq=False)
class Plan:
    reading: Reading
    smoothed: Smoothed

    @classmethod
    def of(cls, reading: Reading, *, for_blender: bool = True) -> "Plan":
        with errors_at(f"'{reading.source.name}'"), waiting.shown():
            return cls(reading, smooth(reading.polylines, reading.settings, reading.stretch, thin=for_blender))

    def in_world(self) -> Placed:
        source = self.reading.source
        return Placed(source.name, self.smoothed, *sources.placement_of(source, self.reading.stretch))


def read(source: Object, settings: Settings, result: Object | None = None, *, use_selection: bool = False) -> Reading:
    """With `use_selection`, a mesh in Edit Mode is followed along its selected edges."""
    check_curve(result)
    with errors_at(f"'{source.name}'"):
        edges = meshes.selected_edges(source) if use_selection else None
        # One edge that is still selected from editing is not meant to replace a whole path.
        if result is not None and edges is not None and edges.sum() < 2:
            edges = None
        if edges is None:
            polylines = polylines_of(source, settings, result)
        elif not _is_local(source.data):
            raise DirmollError("its mesh is linked, so the selection cannot be remembered")
        else:
            polylines = prepared(meshes.read(source, settings, edges), settings)
        look = looks.look_of(source, stored_on(result).look if result else "")
        return Reading(source, settings, polylines, stretch_for(source, result), look, edges)


def polylines_of(source: Object, settings: Settings, result: Object | None) -> Polylines:
    check_curve(result)
    return sources.read(source, settings, stored_on(result).edge_attribute if result else meshes.FOLLOWED)


def reread(result: Object) -> Reading:
    return read(required_source(result), settings_of(stored_on(result)), result)


def plan(source: Object, settings: Settings, result: Object | None = None, *, use_selection: bool = False) -> Plan:
    if result is not None:
        check_writable(result)
    return Plan.of(read(source, as_stored(settings), result, use_selection=use_selection))


def replan(result: Object) -> Plan:
    return plan(required_source(result), settings_of(stored_on(result)), result)


def apply(plan: Plan, result: Object | None = None) -> Object:
    """Write the plan into a result, which is made if there is none. Handwork on its points goes to a copy."""
    kept = None
    if result is not None and handwork.is_on(result):
        own_data(result)
        kept = handwork.set_aside(result)
    result = result or _new(plan.reading.source)
    store(plan.reading.settings, stored_on(result))
    overwrite(plan, result)
    notices.clear(result)
    if kept is not None:
        stored = stored_on(result)
        stored.warning = "\n".join([f"{KEPT} '{kept.name}'", *stored.warning.splitlines()])
    return result


def overwrite(plan: Plan, result: Object) -> None:
    """For a result that has the plan's settings, and no handwork."""
    reading, smoothed = plan.reading, plan.smoothed
    if reading.followed_edges is not None:
        selections.remember(result, reading.source, reading.followed_edges)
    stored, curve = stored_on(result), cast(Curve, own_data(result))
    if not attachment.is_attached(result, reading.source) and sources.is_only_a_cage(reading.source):
        cages.make(reading.source)
    follow(reading.source, result, reading.look)
    dense = smoothed.dense(reading.stretch)
    with hooks.kept_in_place(result):
        splines.write(curve, looks.with_own_look(dense, curve, stored.spline_look))
    stored.spline_look = looks.spline_look_of(dense)
    handwork.remember(result)
    carrier.write(result, dense, smoothed, float(np.abs(reading.stretch).max()))
    figures.record(stored, smoothed, dense)
    stored.fingerprint, stored.stretch = reading.fingerprint, reading.stretch.ravel().tolist()
    if warning := deforming.warning_for(reading.source, reading.settings.deformed):
        stored.warning = "\n".join([*stored.warning.splitlines(), warning])
    bevels.warn_of_folds(result)
    stored.stale, stored.error = False, ""


def follow(source: Object, result: Object, look: str) -> None:
    """Take the source's place, its look and its animation."""
    stored = stored_on(result)
    if not attachment.is_attached(result, source):
        stored.source_homes = homes_named(source.users_collection)
    placement.attach(result, source)
    if stored.look != look:
        looks.follow_look(source, result.data, stored.look)
    stored.look = look
    animation.follow(source, result)


def is_current(result: Object, reading: Reading) -> bool:
    whole = attachment.is_attached(result, reading.source) and carrier.carrier_of(result) is not None
    return whole and reading.fingerprint == stored_on(result).fingerprint


def as_shown(result: Object) -> Reading:
    """What an up-to-date result was made from. The result may be linked."""
    if stored_on(result).is_newer:
        raise DirmollError(f"'{result.name}': {NEWER}")
    if (reading := reread(result)).fingerprint != stored_on(result).fingerprint:
        raise DirmollError(f"'{result.name}': it is out of date. Update it first")
    return reading


def stretch_for(source: Object, result: Object | None) -> Floats:
    """The stretch as stored, unless it has changed by more than the rounding that turning an object brings."""
    stretch = sources.stretch_of(source).astype(np.float32).astype(float)
    if result is None:
        return stretch
    known = np.array(stored_on(result).stretch[:]).reshape(3, 3)
    return known if np.abs(known - stretch).max() <= 1e-6 * np.abs(stretch).max() else stretch


def source_of(result: Object) -> Object | None:
    """Deleting a source only takes it out of its collections, because the result still points at it."""
    source = stored_on(result).source
    return source if source is not None and source.users_collection else None


def required_source(result: Object) -> Object:
    source = source_of(result)
    if source is None:
        raise DirmollError(f"'{result.name}': {NO_SOURCE}")
    return source


def check_curve(result: Object | None) -> None:
    if is_surface(result):
        raise DirmollError(f"'{result.name}' {CURVES_ONLY}")


def check_writable(result: Object) -> None:
    with errors_at(f"'{result.name}'"):
        if stored_on(result).is_newer:
            raise DirmollError(NEWER)
        if not (result.is_editable and _is_local(result.data)):
            raise DirmollError("it is linked from a library. Change it there, or make it local")


def detach(result: Object) -> None:
    """Leave a plain curve or mesh where the result is."""
    own_data(result)
    if is_surface(result):
        tint.remove(result)
    if own := carrier.carrier_of(result):
        carrier.remove(own)
    placement.release(result, source_of(result))
    cages.keep(stored_on(result).source)
    result.property_unset("dirmoll")


def _is_local(data: ID) -> bool:
    """An override of a curve or a mesh can be changed, but Blender does not save its geometry."""
    return data.is_editable and not data.override_library


def _new(source: Object) -> Object:
    curve = splines.new_curve(f"{source.name} Smooth")
    curve.use_path = True
    looks.bevel_by_length(curve)
    return new(source, curve)


def new(source: Object, data: Curve | Mesh) -> Object:
    result = bpy.data.objects.new(f"{source.name} Smooth", data)
    for collection in homes.of(source.users_collection):
        collection.objects.link(result)
    stored_on(result).version = FORMAT_VERSION
    set_source(result, source)
    cages.hand_over(source, result)
    return result


def set_source(result: Object, source: Object) -> None:
    with quietly():
        stored_on(result).source = source


def homes_named(collections: Iterable[Collection]) -> str:
    return "\n".join(sorted(collection.name_full for collection in collections))


def own_data(result: Object) -> ID:
    """A linked duplicate shares its data with a result that may have other settings."""
    if result.data.users > 1 and sum(obj.data == result.data and is_result(obj) for obj in bpy.data.objects) > 1:
        result.data = result.data.copy()
    return result.data
