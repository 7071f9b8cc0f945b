"""Bringing what earlier releases stored up to FORMAT_VERSION.

Linked objects and overrides are migrated too, in memory, each time that they are loaded. Because an override and its
reference are both migrated, no new differences arise between them for Blender to store.
"""

from contextlib import suppress
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Curve, Object

from ..core.errors import DirmollError
from . import bulk, compat, drivers, results, splines
from .fly_through import keys
from .fly_through.stored import is_rig, rig_on
from .properties import FORMAT_VERSION, quietly, settings_of
from .results import (
    animation,
    appearance,
    bevels,
    cages,
    carrier,
    color_modifier,
    index,
    manual_edits,
    objects,
    placement,
)
from .results.stored import FIGURES, is_result, is_surface, stored_on

PIVOT = "Dirmoll Pivot"
OLD_FOLDS = "The bevel is thicker than the tightest turn is wide, so it folds through itself"
"""The panel recognises this warning by its text."""


def migrate() -> bool:
    """Migrate every object that needs it, and return whether any did. Call it whenever objects come from a file."""
    ours = [obj for obj in bpy.data.objects if is_result(obj) or is_rig(obj)]
    for obj in ours:
        compat.drop_old_copies(obj, ("dirmoll", "dirmoll_rig"))
    for mover in filter(is_rig, ours):
        compat.keep_on_override(mover, "dirmoll_rig")
    old_results = [obj for obj in ours if is_result(obj) and stored_on(obj).version < FORMAT_VERSION]
    old_rigs = [obj for obj in ours if is_rig(obj) and rig_on(obj).version < FORMAT_VERSION]
    with quietly():
        _point_at_overrides([obj for obj in ours if obj.override_library])
        for result in old_results:
            if stored_on(result).version == 1:
                _result_from_1(result)
            _result_from_2(result)
        for mover in old_rigs:
            if rig_on(mover).version == 1:
                _rig_from_1(mover)
            rig_on(mover).version = FORMAT_VERSION
    return bool(old_results or old_rigs)


def _result_from_2(result: Object) -> None:
    """Up to format 2 a result was a child of its source, held by two constraints, and had its carrier as a child."""
    stored = stored_on(result)
    if PIVOT in result.constraints:
        result.constraints.remove(result.constraints[PIVOT])
    if stored.carrier is not None and stored.carrier.parent == result:
        if not carrier.makes_a_tube(stored.carrier) and carrier.dismiss(stored.carrier):
            stored.carrier = None
        carrier.take_out_of_scene(result)
    if source := objects.attached_source(result):
        placement.match(result, source)
    else:
        placement.release(result)
    if not is_surface(result) and not manual_edits.changed_since_seen(result):
        manual_edits.note_current(result)
    stored.version, stored.warning = 3, stored.warning.replace(OLD_FOLDS, bevels.FOLDS)


def _result_from_1(result: Object) -> None:
    """Format 1 stored infinity and NaN unchanged, and kept no record of the points that it wrote."""
    stored = stored_on(result)
    for name in FIGURES:
        setattr(stored, name, getattr(stored, name))
    reading = _reading_of(result)
    manual_edits.mark_as_generated(result)
    if reading is not None:
        stored.spline_look = appearance.spline_look_of(reading.polylines)
    if _was_moved(result) or (reading is not None and _has_other_radius_or_tilt(result, reading)):
        stored.points_digest = ""
    stored.edited, stored.version = manual_edits.exist_on(result), 2
    color_modifier.update(result, stored)
    bevels.warn_of_folds(result)
    if source := objects.attached_source(result):
        _take_the_sources_place(result, source)


def _take_the_sources_place(result: Object, source: Object) -> None:
    """Let a format 1 result stand in for its source, as later results do.

    In format 1 a result had a locked transform, and did not follow its source's keys. Its bevel's start and end were
    mapped by points instead of length, and it kept a hair source from rendering.
    """
    curve = cast(Curve, result.data)
    placement.copy(source, result, placement.LOCKS)
    if source.type == "CURVES" and cages.is_cage(source) and not bevels.has_surface(result):
        cages.restore(source)
    if result.is_editable:
        animation.follow(source, result)
    # A bevel that covers a fixed part of the curve keeps its mapping, so that its ends do not move.
    is_whole = (curve.bevel_factor_start, curve.bevel_factor_end) == (0, 1)
    if is_whole or drivers.animated_paths(curve) & {"bevel_factor_start", "bevel_factor_end"}:
        appearance.bevel_by_length(curve)


def _reading_of(result: Object) -> results.Reading | None:
    """Read the source with the stored stretch, because objects have no world matrix yet just after loading."""
    stored = stored_on(result)
    if stored.source is None:
        return None
    with suppress(DirmollError):
        settings, stretch = settings_of(stored), np.array(stored.stretch[:]).reshape(3, 3)
        polylines = results.polylines_of(stored.source, settings, result)
        return results.Reading(stored.source, settings, polylines, stretch, stored.look, None)
    return None


def _was_moved(result: Object) -> bool:
    """Whether the user has moved the result's points. The carrier's mesh has them as they were written."""
    own, curve = stored_on(result).carrier, cast(Curve, result.data)
    if any(spline.type != "POLY" for spline in curve.splines):
        return True
    if own is None or own.type != "MESH":
        return False
    written = bulk.get(cast(Any, own.data).vertices, "co", 3)
    return not np.array_equal(written, splines.values(curve, "co", 4)[:, :3])


def _has_other_radius_or_tilt(result: Object, reading: results.Reading) -> bool:
    """Whether the user has edited radius or tilt. This recomputes them, so it needs an unchanged source."""
    if reading.fingerprint != stored_on(result).fingerprint:
        return False
    try:
        dense = results.Plan.of(reading).smoothed.dense(reading.stretch)
    except DirmollError:
        return False
    curve = cast(Curve, result.data)
    points = splines.values(curve, "co", 4)[:, :3]
    same_places = points.shape == dense.points.shape and np.allclose(points, dense.points, atol=1e-5)
    for name, default in (("radius", 1.0), ("tilt", 0.0)):
        found, expected = splines.values(curve, name), dense.per_point.get(name, default)
        if not same_places:
            # Where corners overlap, the old release placed its samples elsewhere, so compare only the range.
            expected = np.clip(found, np.min(expected), np.max(expected))
        if not np.allclose(found, expected, atol=1e-4):
            return True
    return False


def _rig_from_1(mover: Object) -> None:
    """Format 1 stored infinity unchanged, and did not record whether Dirmoll had added the Cycles modifiers."""
    rig = rig_on(mover)
    rig.peak_acceleration, rig.added_cycles, rig.version = rig.peak_acceleration, keys.close_a_loop(mover), 2


def _point_at_overrides(overrides: list[Object]) -> None:
    """Redirect pointers from linked objects to their overrides. Format 1's pointers could not be overridden."""
    if not overrides:
        return
    every = ((obj, obj.override_library) for obj in bpy.data.objects if obj.override_library)
    local = {(override.hierarchy_root, override.reference): obj for obj, override in every}
    for obj in overrides:
        groups: list[Any] = [(stored_on(obj), ("source", "carrier"))] if is_result(obj) else []
        for group, names in groups + ([(rig_on(obj), ("path", "target"))] if is_rig(obj) else []):
            for name in names:
                if found := local.get((obj.override_library.hierarchy_root, getattr(group, name))):
                    setattr(group, name, found)
    index.forget()
