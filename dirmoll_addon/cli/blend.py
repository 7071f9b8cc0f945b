"""The part of a task that happens in Blender: load the input, and give its curves results and cameras."""

import tempfile
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ..core.errors import DirmollError, errors_at, listed
from ..formats import drawings, reading
from ..formats.earth import Origin
from ..formats.files import in_full
from ..job.settings import Settings
from ..scene import applying, files, notes, results, rigs, sources, splines
from ..scene.properties import quietly, settings_of
from ..scene.results import cages, carrier, index
from ..scene.results.stored import is_result, stored_on
from ..scene.rigs import keys
from ..scene.rigs.stored import RigSettings, is_rig, rig_on
from ..scene.sources import meshes
from .inputs import Task
from .request import Request
from .task import Outcome

MOST_NAMED = 5
NET = (
    "it is a surface, whose edges meet at junctions and make no path. The command follows lines: "
    "export only the edges or the curve to follow"
)


def smoothed_file(request: Request, task: Task) -> Outcome:
    """Leave the input open with its results in it."""
    is_blend, to_blend = (path.suffix.lower() == ".blend" for path in (task.input, task.output))
    objects, messages = _load(request, task)
    origin = _origin(request, messages, stored=to_blend)
    losses = _losses() if is_blend and task.is_in_place else []
    if is_blend and to_blend and files.saved_with()[0] < files.RUNNING[0] and not task.is_in_place:
        messages.append(f"Keep the input, because {_newer_format()}")
    jobs, made = [], []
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
            jobs.append(notes.with_notes(plan.in_world(), source))
            if not task.is_read_by_us:
                messages += [f"'{source.name}': {remark}" for remark in jobs[-1].smoothed.polylines.lone_points()]
            if result is None and (to_blend or not is_blend):
                remarks = cages.remarks(source, settings.evaluated, settings.deformed)
                # An applied source keeps all else that a result would not take over.
                messages += [remark for remark in remarks if not request.apply or "Evaluated" in remark]
            if to_blend:
                made.append(results.apply(plan, result))
                lines = stored_on(made[-1]).warning.splitlines()
                messages += [f"'{made[-1].name}': {line}" for line in lines if line.startswith(results.KEPT)]
    if not jobs:
        raise DirmollError("; ".join(messages))
    for result in made:
        with quietly():
            for name, value in request.display.items():
                setattr(stored_on(result), name, value)
        if request.flight is not None:
            messages += _fly(result, dict(request.flight))
        elif (mover := _rig_of(result)) and rig_on(mover).path_fingerprint != rigs.path_fingerprint(result):
            messages.append(f"'{mover.name}' still follows the old curve: add --fly-through to bake it again")
    if made and request.apply:
        # A file opens in the mode in which it was saved.
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        made, remarks = applying.apply(made)
        messages += remarks
        if is_blend and task.is_in_place:
            losses.append("--apply has replaced the points of its curves")
    if made and not is_blend:
        files.present(made, max(job.smoothed.size for job in jobs))
    return Outcome(jobs, messages, losses, origin)


def _settings(request: Request, source: Object, result: Object | None) -> Settings:
    start = settings_of(stored_on(result)) if result else Settings()
    if request.preset is None:
        return start.changed(**request.settings)
    with errors_at(f"'{source.name}'"):
        paths, unit = partial(results.polylines_of, source, result=result), bpy.context.scene.unit_settings.scale_length
        return request.settings_for(paths, start, sources.stretch_of(source), unit)


def _for_the_command(error: DirmollError) -> str:
    return str(error).replace(meshes.NET, NET)


def _origin(request: Request, messages: list[str], *, stored: bool) -> Origin | None:
    """The one that is given, or else the scene's."""
    scene, given = bpy.context.scene, request.reading.origin
    own = notes.origin_of(scene)
    place = (given.latitude, given.longitude) if given else own
    if place is None:
        return None
    if stored and place != own:
        messages += [f"The scene's origin was {Origin(*own)}, and is now {given}"] if own else []
        notes.set_origin(scene, *place)
    return Origin(*place, unit=scene.unit_settings.scale_length)


def _load(request: Request, task: Task) -> tuple[list[Object], list[str]]:
    suffix, messages = task.input.suffix.lower(), []
    if suffix == ".blend":
        files.open_blend(in_full(task.input))
        if files.saved_with() > files.RUNNING:
            risk = f"Blender {_dotted(files.saved_with())} saved it, and this older one may lose some of its data"
            if task.is_in_place:
                raise DirmollError(risk)
            messages.append(risk)
        missing = [
            f"What it links from {name} cannot be found, and is not smoothed" for name in files.missing_libraries()
        ]
        messages += missing
        try:
            objects = _chosen(request)
        except DirmollError as error:
            raise DirmollError(". ".join([str(error), *missing])) from None
    elif task.is_read_by_us:
        loaded = reading.read(task.input, request.reading)
        files.start_empty()
        parts = loaded.parts(task.input.stem, whole=request.settings.get("join", False))
        objects, messages = [splines.new_object(name, paths) for name, paths in parts], loaded.remarks
        if loaded.origin:
            notes.set_origin(bpy.context.scene, loaded.origin.latitude, loaded.origin.longitude)
    elif suffix == ".svg":
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, task.input.name)
            drawings.write_plain(task.input, plain, filled=request.reading.cyclic is not False)
            objects = files.imported(plain, request.reading.cyclic)
    else:
        objects = files.imported(in_full(task.input), request.reading.cyclic, request.up_axis or "Z")
        with task.input.open("rb") as file:
            if request.up_axis is None and file.read(9) == b"# Blender":
                messages.append("It is read with Z up, and Blender exports with Y up by default: give --up-axis Y or Z")
    if request.reading.cyclic is not None and suffix in (".blend", ".obj"):
        messages.append("--cyclic is for tables, routes and SVG: these paths stay open or closed as they are")
    files.evaluate(objects)
    return objects, messages


def _losses() -> list[str]:
    """What saving the open .blend would cost."""
    losses = [_newer_format()] if files.saved_with() < files.RUNNING else []
    if unused := [f"'{name}'" for name in files.unused_data()]:
        losses.append(f"Blender leaves out data that nothing uses: {listed(unused[:MOST_NAMED], len(unused))}")
    return losses


def _newer_format() -> str:
    old, new = _dotted(files.saved_with()), _dotted(files.RUNNING)
    return f"the output is in the newer format of Blender {new}, which Blender {old} may not open, or not whole"


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def _chosen(request: Request) -> list[Object]:
    """Objects by name, whatever their kind; otherwise the curves, and whatever has a result already."""
    pool = {obj for scene in bpy.data.scenes for obj in scene.objects}
    if request.collections:
        if missing := [name for name in request.collections if name not in bpy.data.collections]:
            raise DirmollError(f"it has no collection named '{missing[0]}'")
        pool &= {obj for name in request.collections for obj in bpy.data.collections[name].all_objects}
    profiles = {shape for curve in bpy.data.curves for shape in (curve.bevel_object, curve.taper_object)}
    chosen = {obj for obj in pool - profiles if obj.type == "CURVE"} if not request.objects else set()
    for pattern in request.objects:
        named = {obj for obj in pool if obj.name == pattern}
        matching = (obj for obj in pool if fnmatchcase(obj.name, pattern) and not carrier.is_carrier(obj))
        named = named or {obj for obj in matching if _could_be_a_path(obj)}
        if not named:
            raise DirmollError(f"it has no curve or edge mesh named like '{pattern}'")
        chosen |= named
    found = {
        results.source_of(obj) if is_result(obj) else obj for obj in chosen if obj.is_editable or not is_result(obj)
    }
    if not found - {None}:
        raise DirmollError("it has no curves. For a mesh or other object, give its name with --objects")
    return sorted((obj for obj in found if obj is not None), key=lambda obj: obj.name)


def _could_be_a_path(obj: Object) -> bool:
    return obj.type in sources.KINDS and (obj.type != "MESH" or sources.is_only_a_cage(obj))


def _rig_of(result: Object) -> Object | None:
    return next((obj for obj in bpy.data.objects if is_rig(obj) and rig_on(obj).path == result), None)


def _fly(result: Object, given: dict[str, Any]) -> list[str]:
    """Running again re-bakes the camera that the result has."""
    scene = result.users_scene[0]
    mover = _rig_of(result)
    settings, target = RigSettings(frame_start=scene.frame_start, frame_end=scene.frame_end), None
    if mover is not None:
        rigs.check_mover(mover, result)
        if keys.has_other_transform_keys(mover):
            raise DirmollError(f"'{mover.name}' {keys.NOT_OURS}")
        settings, target = RigSettings.of(rig_on(mover)), rig_on(mover).target
    if "target" in given:
        target = rigs.object_named(given.pop("target"))
    if "frame_end" in given:
        given.setdefault("speed", 0.0)
    settings = replace(settings, **given)
    files.evaluate([result, *filter(None, [target])])
    motion = rigs.plan(scene, result, settings, target)
    return rig_on(rigs.apply(scene, result, settings, target, motion, mover)).warning.splitlines()
