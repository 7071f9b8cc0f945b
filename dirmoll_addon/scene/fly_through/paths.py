"""Paths through objects. A Hook modifier ties each vertex to its object, so Blender itself keeps the two together."""

import re
from dataclasses import replace
from itertools import product
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Collection, Curve, Object, Scene
from mathutils import Matrix

from ...core.arrays import Floats
from ...core.errors import DirmollError, errors_at
from ...core.motion.thinning import thinned
from ...job.polylines import Polylines
from ...job.settings import Settings
from .. import bulk, collections, datablocks, results, splines
from ..properties import settings_of
from ..results import index, placement
from ..results.stored import stored_on
from ..sources.deforming import WAYPOINT_HOOK, hooks_of
from . import clearance, recordings, views

AUTOMATIC = -1.0
"""The clearance value that asks Dirmoll to choose a clearance to suit the objects."""
SHAPE = Settings(fit="taut", epsilon=0.99, keep_heights=True)
"""The default shape of a camera path: the roundest turns, and no dips in height."""
MOST_OBJECTS, MOST_KEYS = 1000, 100_000
POINT_VALUES = ("radius", "tilt", "weight_softbody")


def in_natural_order(objects: list[Object]) -> list[Object]:
    """Camera 2 comes before Camera 10."""

    def key(obj: Object) -> list[Any]:
        return [int(part) if rank % 2 else part for rank, part in enumerate(re.split(r"(\d+)", obj.name.casefold()))]

    return sorted(objects, key=key)


def through(objects: list[Object], cyclic: bool, collection: Collection | None, given: dict[str, Any]) -> Object:
    """Make a path through the objects, with the given settings. Return the result."""
    if len(objects) > MOST_OBJECTS:
        raise DirmollError(f"{len(objects):,} objects are selected, and the limit is {MOST_OBJECTS:,}")
    places = np.array([obj.matrix_world.translation for obj in objects])
    if not np.ptp(places, axis=0).any():
        raise DirmollError(f"'{objects[0].name}' and the other objects are all in one place, so there is no path")
    source = _new_source("Camera Path", places, cyclic, collection)
    for vertex, obj in enumerate(objects):
        _hang(source, vertex, obj)
    return _mollified(source, places, replace(SHAPE, deformed=True, **given))


def of_keys(
    scene: Scene, obj: Object, cyclic: bool, thin: bool, collection: Collection | None, given: dict[str, Any]
) -> Object:
    """Make a path through an object's location keys, and return the result.

    The path gets the object's parent, so that the two move together.
    """
    with errors_at(f"'{obj.name}'"):
        frames = recordings.key_frames(obj)
        if len(frames) < 2:
            raise DirmollError("one object needs location keys on two frames or more. Or select several objects")
        if len(frames) > MOST_KEYS:
            raise DirmollError(f"it has {len(frames):,} location keys, and the limit is {MOST_KEYS:,}")
        rows = views.on_frames(scene, obj, frames)
        if not np.ptp(rows[:, :3], axis=0).any():
            raise DirmollError("its location keys are all in one place, so there is no path")
    if thin:
        kept, rows[:, :3] = thinned(frames, rows[:, :3])
        rows = rows[kept]
    source = _new_source(f"{obj.name} Path", rows[:, :3], cyclic, collection)
    if obj.parent is not None:
        placement.copy(obj, source, placement.PARENTING)
        bpy.context.view_layer.update()
    rows[:, :3] = splines.values(cast(Curve, source.data), "co", 4)[:, :3]
    recordings.record(source, obj, rows)
    world = np.array(source.matrix_world)
    return _mollified(source, rows[:, :3] @ world[:3, :3].T + world[:3, 3], replace(SHAPE, **given))


def path_through(obj: Object | None) -> Object | None:
    """The result that runs through an object."""
    if obj is None:
        return None
    for result in index.all_results():
        if (source := results.source_of(result)) and obj in views.hook_objects(source).values():
            return result
    return None


def new_camera(matrix: Matrix, lens: float, focus: float, name: str, homes_wanted: list[Collection]) -> Object:
    data = bpy.data.cameras.new(name)
    data.lens, data.dof.focus_distance = lens, focus
    camera = bpy.data.objects.new(name, data)
    camera.matrix_world = matrix
    collections.for_new_object(homes_wanted)[0].objects.link(camera)
    return camera


def check_extensible(path: Object) -> None:
    source = results.required_source(path)
    # What would fail with one more vertex fails now, before anything is changed.
    results.replan(path)
    with errors_at(f"'{source.name}'"):
        data: Any = source.data
        if not (source.is_editable and datablocks.is_local(data)):
            raise DirmollError("it is linked from a library, so it cannot be edited here")
        if source.type != "CURVE" or [spline.type for spline in data.splines] != ["POLY"]:
            raise DirmollError("a view can be added only to a curve of one poly spline. Add a vertex in Edit Mode")
        if data.shape_keys or datablocks.is_shared(data):
            raise DirmollError("its points are shared or have shape keys. Add a vertex in Edit Mode")


def extend(path: Object, obj: Object, after: Object | None) -> None:
    """Add a waypoint at `obj`. It follows the waypoint at `after`, or goes last if there is no such waypoint."""
    source = results.required_source(path)
    count = len(cast(Curve, source.data).splines[0].points)
    last = next((vertex for vertex, holder in views.hook_objects(source).items() if holder == after), count - 1)
    _renumber(source, [*range(last + 1), -1, *range(last + 1, count)])
    place = source.matrix_world.inverted_safe() @ obj.matrix_world.translation
    cast(Curve, source.data).splines[0].points[last + 1].co = (*place[:], 1.0)
    _hang(source, last + 1, obj)
    bpy.context.view_layer.update()
    results.apply(results.plan(source, replace(settings_of(stored_on(path)), deformed=True), path), path)


def loose_hooks(source: Object) -> list[Any]:
    """The waypoint hooks whose objects have been deleted."""
    hooks = [hook for hook in hooks_of(source) if hook.name.startswith(WAYPOINT_HOOK)]
    return [hook for hook in hooks if hook.object is None or not hook.object.users_collection]


def drop_deleted() -> bool:
    """Remove the waypoints whose objects have been deleted. Return whether there were any.

    Otherwise such a vertex would snap back to where it was made.
    """
    changed = False
    for source in {results.source_of(result) for result in index.our_results()}:
        if source is None or source.type != "CURVE" or source.mode != "OBJECT" or not source.is_editable:
            continue
        data: Any = source.data
        if not (loose := loose_hooks(source)) or data.shape_keys or [each.type for each in data.splines] != ["POLY"]:
            continue
        gone = {vertex for hook in loose for vertex in hook.vertex_indices}
        kept = [vertex for vertex in range(len(data.splines[0].points)) if vertex not in gone]
        if len(kept) > 1:
            for hook in loose:
                source.modifiers.remove(hook)
            _renumber(source, kept)
            changed = True
    return changed


def ignored_vertex_edits(source: Object) -> list[str]:
    """Warn once that moving a hooked vertex does not move its waypoint.

    The hook's centre stores where the vertex was when it was last seen.
    """
    hooks = [hook for hook in hooks_of(source) if hook.name.startswith(WAYPOINT_HOOK) and hook.object]
    if not hooks or source.type != "CURVE" or not source.is_editable:
        return []
    places, remarks = splines.values(cast(Curve, source.data), "co", 4)[:, :3], []
    for hook in hooks:
        for vertex in hook.vertex_indices[:1]:
            if vertex < len(places) and hook.show_viewport and not np.array_equal(places[vertex], hook.center):
                hook.center = places[vertex]
                remarks.append(f"Waypoint {vertex} stays on '{hook.object.name}': move that object, not its vertex")
    # If all have moved, that was Set Origin or Apply Transform.
    return [] if len(remarks) == len(hooks) > 1 else remarks[:3]


def _new_source(name: str, places: Floats, cyclic: bool, collection: Collection | None) -> Object:
    source = splines.new_object(name, Polylines.of([places], [cyclic]), collection)
    bpy.context.view_layer.update()
    return source


def _mollified(source: Object, places: Floats, settings: Settings) -> Object:
    try:
        plan, failure = _planned(source, places, settings)
        result = results.apply(plan)
    except DirmollError:
        bpy.data.batch_remove([source, source.data])
        raise
    stored_on(result).notice = failure
    return result


def _planned(source: Object, places: Floats, settings: Settings) -> tuple[results.Plan, str]:
    """The plan, and the reason if it lacks detours or a clearance. Neither failure prevents making the path."""
    if settings.clearance != AUTOMATIC:
        return results.plan(source, settings), ""
    try:
        choices, failure = clearance.choices_for(source, places, settings), ""
    except DirmollError as error:
        choices, failure = [], str(error)
    for choice, detour in [*product(choices, [settings.detour]), *product(choices[:1], [False])]:
        try:
            plan = results.plan(source, replace(settings, clearance=choice, detour=detour))
            return plan, "" if detour else failure
        except DirmollError as error:
            failure = str(error)
    return results.plan(source, replace(settings, clearance=None, detour=False)), failure


def _hang(source: Object, vertex: int, obj: Object) -> None:
    hook: Any = source.modifiers.new(WAYPOINT_HOOK, "HOOK")
    hook.object, hook.falloff_type, hook.show_expanded, hook.show_in_editmode = obj, "NONE", False, True
    hook.vertex_indices_set([vertex])
    hook.center = cast(Curve, source.data).splines[0].points[vertex].co.xyz
    # This matrix puts the vertex on the object's origin, wherever it is. Any offset would turn with the object.
    hook.matrix_inverse = Matrix.Diagonal((0, 0, 0, 1))


def _renumber(source: Object, old_numbers: list[int]) -> None:
    """Rebuild the source's only spline from the points with these old indices. -1 adds a new, default point."""
    curve = cast(Curve, source.data)
    old, rows = curve.splines[0], np.array(old_numbers)
    new = curve.splines.new("POLY")
    new.points.add(len(rows) - 1)
    for name, width in (("co", 4), *((name, 1) for name in POINT_VALUES)):
        values = bulk.get(new.points, name, width)
        values[rows >= 0] = bulk.get(old.points, name, width)[rows[rows >= 0]]
        new.points.foreach_set(name, values.ravel())
    for name in ("use_cyclic_u", "use_smooth", "material_index"):
        setattr(new, name, getattr(old, name))
    curve.splines.remove(old)
    numbers = {was: now for now, was in enumerate(old_numbers)}
    for hook in hooks_of(source):
        hook.vertex_indices_set([numbers[vertex] for vertex in hook.vertex_indices if vertex in numbers])
    curve.update_tag()
