"""The part of a task that happens in Blender: give the input's objects their results and cameras."""

from dataclasses import replace
from functools import partial
from typing import Any

import bpy
from bpy.types import Object

from ..core.errors import DirmollError, errors_at
from ..job.settings import Settings
from ..job.surfacing import KEYWORDS
from ..scene import applying, files, fly_through, metadata, results, sources
from ..scene.fly_through.stored import rig_on
from ..scene.properties import quietly, settings_of
from ..scene.results import cages, index, surfaces
from ..scene.results.stored import stored_on
from ..scene.sources import grids, meshes
from . import loading, mesh_files
from .fly_through import fly, has_times, rig_of
from .inputs import Task
from .outcome import Outcome
from .request import Request

NET = (
    "it is a surface, whose edges meet at junctions and make no path. For a grid of quads give --surface, "
    "or else export only the edges or the curve to follow"
)


def smoothed_file(request: Request, task: Task) -> Outcome:
    """Load the input into Blender and smooth it. The file stays open, with any results in it."""
    is_blend, to_blend = (path.suffix.lower() == ".blend" for path in (task.input, task.output))
    objects, messages, read_as = loading.load(request, task)
    imported = {name: block.name for name, block in mesh_files.imported(request).items()}
    request = replace(request, settings=request.settings | imported)
    outcome = Outcome(messages=messages, origin=loading.origin(request, messages, stored=to_blend), read_as=read_as)
    outcome.unit = bpy.context.scene.unit_settings.scale_length
    if is_blend and task.is_in_place:
        outcome.losses += loading.losses()
    elif is_blend and to_blend and files.saved_with()[0] < files.RUNNING[0]:
        messages.append(f"Keep the input, because {loading.newer_format()}")
    made = (_surfaces if request.surface else _curves)(request, task, objects, outcome)
    if not outcome.curves and not outcome.surfaces:
        raise DirmollError("; ".join(messages))
    for result in made:
        with quietly():
            for name, value in request.display.items():
                setattr(stored_on(result), name, value)
    if made and not request.surface:
        _fly(request.flight, made, outcome)
    size = max((stored_on(result).size for result in made), default=0.0)
    if made and request.apply:
        # A file opens in the mode in which it was saved.
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        made, remarks = applying.apply(made)
        messages += remarks
        if is_blend and task.is_in_place:
            outcome.losses.append(f"--apply has replaced the points of its {'grids' if request.surface else 'curves'}")
    if made and not is_blend:
        files.present(made, size)
    return outcome


def _curves(request: Request, task: Task, objects: list[Object], outcome: Outcome) -> list[Object]:
    """Add the smooth curves to `outcome`. If the output is a .blend, also make their result objects and return them."""
    is_blend, to_blend = (path.suffix.lower() == ".blend" for path in (task.input, task.output))
    messages, made = outcome.messages, []
    for source in objects:
        for result in [each for each in index.results_of(source) if each.users_collection] or [None]:
            if result is not None and stored_on(result).is_newer:
                messages.append(f"'{result.name}': {results.NEWER}")
                continue
            try:
                settings = _settings(request, source, result)
                if to_blend:
                    plan = results.plan(source, settings, result)
                else:
                    plan = results.Plan.of(results.read(source, settings, result), for_blender=False)
            except DirmollError as error:
                # An empty curve that nobody asked for by name is no reason to fail the others.
                if len(objects) == 1 or request.objects or sources.has_a_path(source):
                    raise DirmollError(_for_the_command(error)) from None
                messages.append(f"Skipped {_for_the_command(error)}")
                continue
            outcome.curves.append(metadata.with_notes(plan.in_world(), source))
            messages += plan.reading.view.remarks
            if not task.is_read_by_us:
                messages += [
                    f"'{source.name}': {remark}" for remark in outcome.curves[-1].smoothed.polylines.lone_points()
                ]
            if result is None and (to_blend or not is_blend):
                remarks = cages.remarks(source, settings.evaluated, settings.deformed)
                # With --apply the source keeps what a result would lack, so only the remark on control points is
                # relevant.
                messages += [remark for remark in remarks if not request.apply or cages.CONTROL_POINTS in remark]
            if to_blend:
                made.append(results.apply(plan, result))
                messages += _kept_work(made[-1], results.KEPT)
    return made


def _surfaces(request: Request, task: Task, objects: list[Object], outcome: Outcome) -> list[Object]:
    """Like `_curves`, for grids. A new surface gets the settings that the Mollify Surface button would choose."""
    messages, made = outcome.messages, []
    for source in objects:
        result = index.surface_for(source)
        if result is not None and stored_on(result).is_newer:
            messages.append(f"'{result.name}': {results.NEWER}")
            continue
        suited = (
            {} if result else {name: value for name, value in grids.button_defaults(source).items() if name in KEYWORDS}
        )
        settings = replace(surfaces.settings_for(result), **suited | request.settings)
        try:
            plan = surfaces.plan(source, settings, result)
        except DirmollError as error:
            if len(objects) == 1 or request.objects or grids.is_grid(source):
                raise
            messages.append(f"Skipped {error}")
            continue
        outcome.surfaces.append(plan.in_world())
        if result is None:
            messages += surfaces.remarks(plan.reading)
        if task.output.suffix.lower() == ".blend":
            made.append(surfaces.apply(plan, result))
            messages += _kept_work(made[-1], surfaces.KEPT)
    return made


def _fly(flight: dict[str, Any] | None, made: list[Object], outcome: Outcome) -> None:
    if flight and "fly_object" in flight and len(made) > 1:
        raise DirmollError(f"it has {len(made)} curves, and --fly-object can follow one: choose it with --objects")
    if flight and flight.get("times") and not any(map(has_times, outcome.curves)):
        raise DirmollError("it has no times for --times. In a table, name their column with --time-column")
    for result, job in zip(made, outcome.curves, strict=True):
        if flight is not None:
            move, warnings = fly(result, job, flight)
            outcome.moves.append(move)
            outcome.messages += warnings
        elif (mover := rig_of(result)) and rig_on(mover).path_fingerprint != fly_through.path_fingerprint(result):
            outcome.messages.append(f"'{mover.name}' still follows the old curve: add --fly-through to bake it again")


def _kept_work(result: Object, beginning: str) -> list[str]:
    return [f"'{result.name}': {line}" for line in stored_on(result).warning.splitlines() if line.startswith(beginning)]


def _settings(request: Request, source: Object, result: Object | None) -> Settings:
    start = settings_of(stored_on(result)) if result else Settings()
    if request.preset is None:
        return start.changed(**request.settings)
    with errors_at(f"'{source.name}'"):
        paths, unit = partial(results.polylines_of, source, result=result), bpy.context.scene.unit_settings.scale_length
        return request.settings_for(paths, start, sources.stretch_of(source), unit)


def _for_the_command(error: DirmollError) -> str:
    return str(error).replace(meshes.NET, NET)
