"""Opening, importing and saving files, for the command line."""

from pathlib import Path
from typing import Any, cast

import addon_utils
import bpy
import numpy as np
from bpy.types import Collection, Object, Screen, SpaceView3D
from mathutils import Matrix, Vector

from ..core.errors import DirmollError
from ..job.settings import Settings
from . import sources
from .results import index
from .tracking import cleanup, depsgraph, surroundings

RUNNING = tuple(bpy.app.version[:2])
Y_UP = ((1, 0, 0, 0), (0, 0, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1))


def open_blend(path: Path) -> None:
    """Scripts and Python drivers in the file never run, whatever the user's preferences say."""
    bpy.context.preferences.use_preferences_save = False
    bpy.context.preferences.filepaths.use_scripts_auto_execute = False
    _call(bpy.ops.wm.open_mainfile, "Blender cannot open it", filepath=str(path.absolute()), use_scripts=False)
    index.forget()
    surroundings.forget()
    cleanup.forget()
    depsgraph.catch_up_with_file()


def saved_with() -> tuple[int, ...]:
    """The major and minor version of the Blender that saved the open file."""
    return tuple(cast(Any, bpy.data.version)[:2])


def missing_libraries() -> list[str]:
    """The paths of the libraries that are missing, or that lack data which the open file links from them."""
    if not bpy.data.libraries:
        return []
    return sorted({block.library.filepath for block in _data_blocks() if block.is_missing and block.library})


def unused_data() -> list[str]:
    """The names of the open file's data-blocks that have no users, which Blender would drop on saving."""
    return sorted(block.name for block in _data_blocks() if not block.users and not block.library)


def _data_blocks() -> set[Any]:
    kinds = (each.identifier for each in bpy.data.bl_rna.properties if each.type == "COLLECTION")
    return {block for kind in kinds for block in getattr(bpy.data, kind)}


def start_empty() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    surroundings.forget()
    index.forget()


def imported(path: Path, cyclic: bool | None, up_axis: str = "Z") -> list[Object]:
    """Import an OBJ or SVG file into an empty scene, and return its curve and mesh objects."""
    start_empty()
    name, failure = str(path.absolute()), "Blender cannot import it"
    if path.suffix.lower() == ".obj":
        _call(bpy.ops.wm.obj_import, failure, filepath=name, forward_axis="Y", up_axis="Z")
        # Rotate the meshes here: the importer would rotate the objects, by an angle that is not exactly 90°.
        if up_axis == "Y":
            for mesh in bpy.data.meshes:
                mesh.transform(Matrix(Y_UP))
    else:
        if not addon_utils.check("io_curve_svg")[1]:
            addon_utils.enable("io_curve_svg")
        _call(cast(Any, bpy.ops).import_curve.svg, failure, filepath=name)
    objects = [obj for obj in bpy.data.objects if obj.type in {"CURVE", "MESH"}]
    if not objects:
        raise DirmollError("it has no paths")
    for obj in objects:
        if obj.type == "CURVE" and cyclic is not False and sources.has_a_path(obj):
            closed = sources.read(obj, Settings()).closed_where_ends_meet().cyclic
            for spline, flag in zip(cast(Any, obj.data).splines, closed.tolist(), strict=False):
                spline.use_cyclic_u = flag or bool(cyclic)
    return objects


def import_meshes(path: Path, up_axis: str) -> Collection:
    """Import into a new collection of the open scene. Only OBJ, STL and PLY files need `up_axis`."""
    layer, collection = bpy.context.view_layer, bpy.data.collections.new(path.stem)
    bpy.context.scene.collection.children.link(collection)
    kind = {".glb": "gltf", ".usda": "usd", ".usdc": "usd", ".usdz": "usd"}.get(
        path.suffix.lower(), path.suffix.lower()[1:]
    )
    axes: dict[str, Any] = {"forward_axis": "Y" if up_axis == "Z" else "NEGATIVE_Z", "up_axis": up_axis}
    if kind in ("gltf", "fbx"):
        addon_utils.enable("io_scene_gltf2" if kind == "gltf" else "io_scene_fbx")
    module, name = (bpy.ops.import_scene, kind) if kind in ("gltf", "fbx") else (bpy.ops.wm, f"{kind}_import")
    if name not in dir(module):
        raise DirmollError(f"this Blender was built without an importer for {path.suffix} files")
    keywords = {"set_frame_range": False} if kind == "usd" else axes if kind in ("obj", "stl", "ply") else {}
    before, active = set(bpy.data.objects), layer.active_layer_collection
    layer.active_layer_collection = layer.layer_collection.children[collection.name]
    _call(getattr(module, name), "Blender cannot import it", filepath=str(path.absolute()), **keywords)
    layer.active_layer_collection = active
    for obj in set(bpy.data.objects) - before - set(collection.all_objects):
        collection.objects.link(obj)
    if not any(obj.type == "MESH" and len(cast(Any, obj.data).polygons) for obj in collection.all_objects):
        raise DirmollError("it has no faces")
    surroundings.outdate()
    return collection


def evaluate(objects: list[Object]) -> None:
    """Compute the objects' world matrices, even for disabled or excluded objects, which Blender skips."""
    for scene in bpy.data.scenes:
        view_layer = scene.view_layers[0]
        view_layer.update()
        hidden = [obj for obj in objects if not obj.visible_get(view_layer=view_layer) and scene in obj.users_scene]
        if not hidden:
            continue
        stage, disabled = bpy.data.collections.new("Dirmoll Stage"), [obj for obj in hidden if obj.hide_viewport]
        scene.collection.children.link(stage)
        for obj in hidden:
            stage.objects.link(obj)
            obj.hide_viewport = False
        view_layer.update()
        for obj in disabled:
            obj.hide_viewport = True
        bpy.data.collections.remove(stage)


def present(results: list[Object], size: float) -> None:
    """Make a new file open with its results in view, and the first result active."""
    view_layer = bpy.context.view_layer
    view_layer.update()
    for obj in bpy.data.objects:
        obj.select_set(obj == results[0])
    view_layer.objects.active = results[0]
    for space, shown in framed(results, size, bpy.data.screens[:]):
        space.clip_start, space.clip_end = shown / 1000, shown * 100


def framed(objects: list[Object], size: float, screens: list[Screen]) -> list[tuple[SpaceView3D, float]]:
    """Point the screens' viewports at the objects. Return each with the size of what it shows."""
    corners = np.array([obj.matrix_world @ Vector(corner) for obj in objects for corner in obj.bound_box])
    low, high = corners.min(axis=0), corners.max(axis=0)
    size = max(size, float(np.linalg.norm(high - low)))
    spaces = [space for screen in screens for area in screen.areas for space in area.spaces]
    views = [space for space in spaces if isinstance(space, SpaceView3D)]
    for view in views:
        view.region_3d.view_location, view.region_3d.view_distance = (low + high) / 2, 1.6 * size
    return [(view, size) for view in views]


def save(path: Path, like: Path) -> None:
    """Save a copy of the open file. It is compressed if `like` is a compressed .blend file."""
    with like.open("rb") as file:
        compress = like.suffix.lower() == ".blend" and file.read(7) != b"BLENDER"
    _call(bpy.ops.wm.save_as_mainfile, "Blender cannot save it", filepath=str(path), copy=True, compress=compress)


def _call(operator: Any, failure: str, **keywords: Any) -> None:
    try:
        status = operator(**keywords)
    except RuntimeError as error:
        # An importer that fails sends its whole traceback. The cause is its last line before the location.
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Location:")]
        raise DirmollError(f"{failure}: {lines[-1].removeprefix('Error: ').strip()}") from None
    if "FINISHED" not in status:
        raise DirmollError(failure)
