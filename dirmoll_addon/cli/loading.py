"""Opening or importing an input in Blender, and choosing its objects."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path

import bpy
from bpy.types import Mesh, Object

from ..core.errors import DirmollError, listed
from ..formats.files import absolute
from ..formats.geodesy import Origin
from ..formats.readers import reading, svg
from ..formats.readers.decoding import decoded
from ..scene import files, metadata, results, sources, splines
from ..scene.results import carrier, index
from ..scene.results.stored import is_result, is_surface
from ..scene.sources import grids
from .inputs import Task
from .request import Request

MOST_NAMED = 5


def origin(request: Request, messages: list[str], *, stored: bool) -> Origin | None:
    """The origin from --origin, or else the scene's. With `stored`, a given origin is also saved in the scene."""
    scene, given = bpy.context.scene, request.reading.origin
    own = metadata.origin_of(scene)
    place = (given.latitude, given.longitude) if given else own
    if place is None:
        return None
    if stored and place != own:
        messages += [f"The scene's origin was {Origin(*own)}, and is now {given}"] if own else []
        metadata.set_origin(scene, *place)
    return Origin(*place, unit=scene.unit_settings.scale_length)


def load(request: Request, task: Task) -> tuple[list[Object], list[str], str]:
    """Open or import the input. Return the objects to smooth, the warnings, and how a table or a route was read."""
    suffix, messages, read_as = task.input.suffix.lower(), [], ""
    if suffix == ".blend":
        files.open_blend(absolute(task.input))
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
        read_as = loaded.read_as
        files.start_empty()
        parts = loaded.parts(task.input.stem, whole=request.settings.get("join", False))
        objects, messages = [splines.new_object(name, paths) for name, paths in parts], loaded.remarks
        if loaded.origin:
            metadata.set_origin(bpy.context.scene, loaded.origin.latitude, loaded.origin.longitude)
    elif suffix == ".svg":
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, task.input.name)
            svg.write_plain(
                task.input, plain, filled=request.reading.cyclic is not False, encoding=request.reading.encoding
            )
            objects = files.imported(plain, request.reading.cyclic)
    else:
        with _in_utf8(absolute(task.input)) as plain:
            objects = files.imported(plain, request.reading.cyclic, request.up_axis or "Z")
        with task.input.open("rb") as file:
            if request.up_axis is None and file.read(9) == b"# Blender":
                messages.append("It is read with Z up, and Blender exports with Y up by default: give --up-axis Y or Z")
    if request.reading.cyclic is not None and suffix in (".blend", ".obj"):
        messages.append("--cyclic is for tables, routes and SVG: these paths stay open or closed as they are")
    files.evaluate(objects)
    return objects, messages, read_as


@contextmanager
def _in_utf8(path: Path) -> Iterator[Path]:
    """Yield the OBJ's path, or a UTF-8 copy if Blender cannot read it: UTF-16 (from PowerShell), or CR line ends."""
    with path.open("rb") as file:
        head = file.read(4096)
    is_odd = b"\0" in head[:64] or (b"\r" in head[:-1] and b"\n" not in head)
    if not is_odd:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        copy.write_text(decoded(path.read_bytes())[0], encoding="utf-8")
        yield copy


def losses() -> list[str]:
    """What would be lost by saving over the open .blend."""
    found = [newer_format()] if files.saved_with() < files.RUNNING else []
    if unused := [f"'{name}'" for name in files.unused_data()]:
        found.append(f"Blender leaves out data that nothing uses: {listed(unused[:MOST_NAMED], len(unused))}")
    return found


def newer_format() -> str:
    old, new = _dotted(files.saved_with()), _dotted(files.RUNNING)
    return f"the output is in the newer format of Blender {new}, which Blender {old} may not open, or not whole"


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def _chosen(request: Request) -> list[Object]:
    """The sources to smooth. An exact name selects an object of any type, and a result selects its source."""
    pool = {obj for scene in bpy.data.scenes for obj in scene.objects}
    if request.collections:
        if missing := [name for name in request.collections if name not in bpy.data.collections]:
            raise DirmollError(f"it has no collection named '{missing[0]}'")
        pool &= {obj for name in request.collections for obj in bpy.data.collections[name].all_objects}
    suits, kind = (_could_be_a_grid, "grid") if request.surface else (_could_be_a_path, "curve or edge mesh")
    chosen = set() if request.objects else _usual(pool, surface=request.surface)
    for pattern in request.objects:
        named = {obj for obj in pool if obj.name == pattern}
        matching = (obj for obj in pool if fnmatchcase(obj.name, pattern) and not carrier.is_carrier(obj))
        named = named or set(filter(suits, matching))
        if not named:
            raise DirmollError(f"it has no {kind} named like '{pattern}'")
        chosen |= named
    found = {
        results.source_of(obj) if is_result(obj) else obj for obj in chosen if obj.is_editable or not is_result(obj)
    }
    if not found - {None} and request.surface:
        raise DirmollError("it has no grid of quads and no sections. To hear why, name an object with --objects")
    if not found - {None}:
        raise DirmollError("it has no curves. For a mesh or other object, give its name with --objects")
    return sorted((obj for obj in found if obj is not None), key=lambda obj: obj.name)


def _usual(pool: set[Object], *, surface: bool) -> set[Object]:
    """The default choice: all curves, or all grids. If the file already has surfaces, only those are chosen."""
    if surface:
        return set(filter(is_surface, pool)) or {obj for obj in pool if _could_be_a_grid(obj) and grids.is_grid(obj)}
    profiles = {shape for curve in bpy.data.curves for shape in (curve.bevel_object, curve.taper_object)}
    return {obj for obj in pool - profiles if obj.type == "CURVE" and not index.surface_for(obj)}


def _could_be_a_grid(obj: Object) -> bool:
    """Whether to consider the object for --surface. A single quad is a floor or a wall, with nothing to smooth."""
    is_one_face = isinstance(obj.data, Mesh) and len(obj.data.polygons) == 1
    return is_surface(obj) or (not is_result(obj) and not is_one_face and grids.may_be_a_grid(obj))


def _could_be_a_path(obj: Object) -> bool:
    return obj.type in sources.KINDS and (obj.type != "MESH" or sources.is_only_a_cage(obj))
