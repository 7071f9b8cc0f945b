"""From a source to a result, in two steps: `plan` may fail but changes nothing, and `apply` does not fail."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import bpy
import numpy as np
from bpy.types import Collection, Curve, Object

from ...core.arrays import Flags, Floats
from ...core.errors import DirmollError, errors_at
from ...job.polylines import Polylines
from ...job.settings import SHAPE, Settings
from ...job.smoothing import Placed, Smoothed, smooth
from ...job.tracing import prepared
from .. import sources, splines
from ..properties import FORMAT_VERSION, as_stored, quietly, settings_of, store
from ..sources import meshes
from . import attachment, cages, carrier
from .stored import StoredResult, is_result, stored_on

NEWER = "it was made by a newer Dirmoll and is left as it is. Update the add-on to change it"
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
        """A digest of what decides the shape, a space, and one of the rest."""
        shape = self.polylines.digest([getattr(self.settings, name) for name in SHAPE], self.stretch.tolist())
        return f"{shape} {zlib.crc32(repr((self.settings, self.look)).encode())}"


@dataclass(frozen=True, eq=False)
class Plan:
    reading: Reading
    smoothed: Smoothed

    @classmethod
    def of(cls, reading: Reading, *, for_blender: bool = True) -> "Plan":
        with errors_at(f"'{reading.source.name}'"):
            return cls(reading, smooth(reading.polylines, reading.settings, reading.stretch, thin=for_blender))

    def in_world(self) -> Placed:
        source = self.reading.source
        return Placed(source.name, self.smoothed, *sources.placement_of(source, self.reading.stretch))


def read(source: Object, settings: Settings, result: Object | None = None, *, use_selection: bool = False) -> Reading:
    """With `use_selection`, a mesh in Edit Mode is followed along its selected edges."""
    with errors_at(f"'{source.name}'"):
        edges = meshes.selected_edges(source) if use_selection else None
        # One edge that is still selected from editing is not meant to replace a whole path.
        if result is not None and edges is not None and edges.sum() < 2:
            edges = None
        if edges is None:
            polylines = sources.read(source, settings)
        elif not source.data.is_editable:
            raise DirmollError("its mesh is linked, so the selection cannot be remembered")
        else:
            polylines = prepared(meshes.read(source, settings, edges), settings)
        return Reading(source, settings, polylines, stretch_for(source, result), splines.look_of(source), edges)


def reread(result: Object) -> Reading:
    return read(required_source(result), settings_of(stored_on(result)), result)


def plan(source: Object, settings: Settings, result: Object | None = None, *, use_selection: bool = False) -> Plan:
    if result is not None:
        check_writable(result)
    return Plan.of(read(source, as_stored(settings), result, use_selection=use_selection))


def replan(result: Object) -> Plan:
    return plan(required_source(result), settings_of(stored_on(result)), result)


def apply(plan: Plan, result: Object | None = None) -> Object:
    """Write the plan into a result, which is made if there is none."""
    reading, smoothed = plan.reading, plan.smoothed
    if reading.followed_edges is not None:
        meshes.follow(reading.source, reading.followed_edges)
    result = result or _new(reading.source)
    stored, curve = stored_on(result), _own_curve(result)
    if not attachment.is_attached(result, reading.source):
        cages.make(reading.source)
        stored.source_homes = homes_named(reading.source.users_collection)
    store(reading.settings, stored)
    attachment.attach(result, reading.source)
    if stored.look != reading.look:
        splines.follow_look(reading.source, curve, stored.look)
    dense = smoothed.dense(reading.stretch)
    splines.write(curve, dense)
    carrier.write(result, dense, smoothed, float(np.abs(reading.stretch).max()))
    _record(stored, smoothed, dense)
    stored.look, stored.stretch, stored.fingerprint = (
        reading.look,
        reading.stretch.ravel().tolist(),
        reading.fingerprint,
    )
    stored.stale, stored.error = False, ""
    return result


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


def check_writable(result: Object) -> None:
    with errors_at(f"'{result.name}'"):
        if stored_on(result).is_newer:
            raise DirmollError(NEWER)
        if not (result.is_editable and result.data.is_editable):
            raise DirmollError("it is linked from a library. Change it there, or make it local")


def detach(result: Object) -> None:
    """Leave a plain curve where the result is."""
    if own := carrier.carrier_of(result):
        carrier.remove(own)
    attachment.release(result)
    cages.keep(stored_on(result).source)
    result.property_unset("dirmoll")


def _new(source: Object) -> Object:
    name = f"{source.name} Smooth"
    result = bpy.data.objects.new(name, splines.new_curve(name))
    cast(Curve, result.data).use_path = True
    collections = [collection for collection in source.users_collection if collection.is_editable]
    for collection in [each for each in collections if not each.override_library] or [bpy.context.scene.collection]:
        collection.objects.link(result)
    stored = stored_on(result)
    with quietly():
        stored.version, stored.source = FORMAT_VERSION, source
    cages.hand_over(source, result)
    return result


def homes_named(collections: Iterable[Collection]) -> str:
    return "\n".join(sorted(collection.name_full for collection in collections))


def _own_curve(result: Object) -> Curve:
    """A linked duplicate shares its curve with a result that may have other settings."""
    if result.data.users > 1 and sum(obj.data == result.data and is_result(obj) for obj in bpy.data.objects) > 1:
        result.data = result.data.copy()
    return cast(Curve, result.data)


def _record(stored: StoredResult, smoothed: Smoothed, dense: Polylines) -> None:
    curves, curvature = smoothed.curves, smoothed.samples.curvature
    # Single precision must not round a promise to the wrong side.
    stored.bound, stored.deviation = (_rounded_up(value) for value in (smoothed.bound, curves.deviations.max()))
    stored.tightest_radius = -_rounded_up(-1 / smoothed.bound) if smoothed.bound else np.inf
    stored.peak_curvature = curvature.max()
    stored.published_bound = curves.published_bounds.max()
    stored.tightest_place = smoothed.tightest_place
    stored.tightest_point = dense.points[curvature.argmax()]
    stored.vertex_error = curves.vertex_errors.max()
    stored.point_count = len(curvature)
    stored.violation_count = len(np.unique(curves.vertex_of_input[curves.violations]))
    stored.size = smoothed.size
    stored.used_reference, stored.reference_value = smoothed.reference
    stored.warning = "\n".join(smoothed.warnings())


def _rounded_up(value: float) -> float:
    single = np.float32(np.clip(value, -1e38, 1e38) if np.isfinite(value) else value)
    return float(single if float(single) >= value else np.nextafter(single, np.float32(np.inf)))
