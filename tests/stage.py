"""Making and reading Blender objects, without the add-on's help."""

import contextlib
import itertools
import os
import pickle
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

import bpy
import numpy as np

L = [(0, 0, 0), (10, 0, 0), (10, 10, 0)]
SQUARE = [(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)]
PATH = [(0, 0, 0), (4, 0, 0), (5, 3, 1), (9, 3, 1), (10, -1, 0)]


R = [(0, 0, 2), (20, 0, 2), (20, 15, 4), (40, 20, 6), (45, 0, 2)]
FORMAT_1 = Path(__file__).with_name("saved") / "format-1.blend"

ENDINGS = {"wm.obj_export": "obj", "wm.usd_export": "usda", "wm.alembic_export": "abc", "export_scene.fbx": "fbx"}


def select(*objects):
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[-1]
    return objects[-1]


def link(name, data):
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return select(obj)


def curve(*splines, cyclic=False, kind="POLY", name="Curve", **per_point):
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    for rows in splines:
        spline = data.splines.new(kind)
        spline.use_cyclic_u = cyclic
        points = spline.bezier_points if kind == "BEZIER" else spline.points
        points.add(len(rows) - 1)
        for index, (point, row) in enumerate(zip(points, rows, strict=True)):
            point.co = row if kind == "BEZIER" else (*row, 1)
            for key, values in per_point.items():
                setattr(point, key, values[index])
    return link(name, data)


def hooked(source, index):
    """An empty that holds one of its points."""
    hook, handle = source.modifiers.new("Hook", "HOOK"), link("Handle", None)
    hook.object = handle
    hook.vertex_indices_set([index])
    return handle


def mesh(points, edges, faces=()):
    data = bpy.data.meshes.new("Mesh")
    data.from_pydata(points, edges, faces)
    return link("Mesh", data)


def as_curves(obj):
    select(obj)
    bpy.ops.object.convert(target="CURVES")
    return bpy.context.object


def textured(obj):
    material = bpy.data.materials.new("Rope")
    if material.node_tree is None:
        material.use_nodes = True
    material.node_tree.nodes.new("ShaderNodeTexImage")
    obj.data.materials.append(material)


def mollified(*sources, **settings):
    select(*sources)
    assert bpy.ops.dirmoll.mollify(**settings) == {"FINISHED"}
    return bpy.context.view_layer.objects.active


def result_of(source):
    (result,) = (
        obj for obj in bpy.data.objects if obj.is_property_set("dirmoll", ghost=False) and obj.dirmoll.source == source
    )
    return result


def values(collection, name):
    return np.array([getattr(item, name) for item in collection])


def points(obj, spline=0):
    return values(obj.data.splines[spline].points, "co")[:, :3]


def is_smooth(result, vertices, **settings):
    """Whether it is the library's curve. Imported late, because `without_dirmoll` uses this module too."""
    from dirmoll_addon import mollify

    found, expected = points(result), mollify(vertices, **settings).sample().points
    return found.shape == expected.shape and np.allclose(found, expected, rtol=0, atol=1e-5)


def in_world(obj, spline=0):
    bpy.context.view_layer.update()
    matrix = np.array(obj.matrix_world)
    return points(obj, spline) @ matrix[:3, :3].T + matrix[:3, 3]


def rows_of(dense, vertices):
    """Where the vertices are among the points, exactly."""
    dense, vertices = np.float32(dense), np.float32(vertices)
    return [int(np.flatnonzero((dense == vertex).all(axis=1))[0]) for vertex in vertices]


def evaluated(obj):
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get())


def attribute(geometry, name):
    found = geometry.attributes[name]
    return values(found.data, {"FLOAT_VECTOR": "vector", "FLOAT_COLOR": "color"}.get(found.data_type, "value"))


def colors(result, name):
    return attribute(result.dirmoll.carrier.data, name)


def faces_shown():
    graph = bpy.context.evaluated_depsgraph_get()
    return sum(len(each.object.data.polygons) for each in graph.object_instances if each.object.type == "MESH")


def census():
    kinds = ("objects", "curves", "meshes", "materials", "node_groups", "actions", "cameras")
    return {kind: sorted(getattr(bpy.data, kind).keys()) for kind in kinds}


def edit(obj, *selected):
    """Edit Mode, with these points of its first spline selected."""
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    select(obj)
    if obj.type == "MESH":
        # On 5.0, selecting an edge that from_pydata has derived from a face crashes until the mesh has been edited.
        if bpy.app.version[:2] == (5, 0):
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.object.mode_set(mode="OBJECT")
        for element in (*obj.data.polygons, *obj.data.edges):
            element.select = hasattr(element, "key") and set(element.vertices) <= set(selected)
        for vertex in obj.data.vertices:
            vertex.select = vertex.index in selected
    elif obj.type == "CURVES":
        flags = obj.data.attributes.get(".selection") or obj.data.attributes.new(".selection", "BOOLEAN", "POINT")
        flags.data.foreach_set("value", [index in selected for index in range(len(flags.data))])
    else:
        for index, point in enumerate(obj.data.splines[0].points):
            point.select = index in selected
        for index, point in enumerate(obj.data.splines[0].bezier_points):
            point.select_control_point = point.select_left_handle = point.select_right_handle = index in selected
    bpy.ops.object.mode_set(mode="EDIT")


def track(obj, frames):
    """World matrices at some frames, which may be fractions."""
    found = []
    for frame in frames:
        bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)
        found.append(np.array(obj.matrix_world))
    return np.array(found)


def render(path, at, width, size=64):
    """RGB rows from the bottom, seen from above by Cycles."""
    scene = bpy.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.location, scene.camera.data.type, scene.camera.data.ortho_scale = (*at, 20), "ORTHO", width
    scene.render.engine, scene.render.filepath = "CYCLES", str(path)
    scene.render.resolution_x = scene.render.resolution_y = size
    scene.cycles.samples, scene.cycles.use_denoising, scene.view_settings.view_transform = 4, False, "Standard"
    bpy.ops.render.render(write_still=True)
    return np.array(bpy.data.images.load(str(path)).pixels).reshape(size, size, 4)[..., :3]


def without_dirmoll(path, code):
    """Open a file in a Blender that has never seen the add-on, run some code, and return what it calls `answer`."""
    with tempfile.TemporaryDirectory() as folder:
        script, answer = Path(folder, "script.py"), Path(folder, "answer.pickle")
        lines = (
            "import os, pickle, sys, bpy, numpy as np",
            f"sys.path.append({str(Path(__file__).parent)!r}); os.chdir({folder!r}); import stage",
            f"bpy.ops.wm.open_mainfile(filepath={str(path)!r})",
            "assert not hasattr(bpy.types.Object, 'dirmoll')",
            textwrap.dedent(code),
            f"file = open({str(answer)!r}, 'wb'); pickle.dump(answer, file); file.close()",
            # The 4.2 wheel crashes on its way out once the glTF exporter has run.
            "os._exit(0)",
        )
        script.write_text("\n".join(lines))
        blender = [bpy.app.binary_path, "--background", "--factory-startup", "--python"]
        command = [*(blender if bpy.app.binary_path else [sys.executable]), script]
        subprocess.run(command, env=os.environ | {"BLENDER_USER_RESOURCES": folder}, check=True)
        return pickle.loads(answer.read_bytes())


@contextlib.contextmanager
def another_add_on(*more_handlers):
    """Its handler comes after ours, and reads the whole depsgraph. It gives the objects' names from each call."""
    seen = []

    def read(_scene, graph):
        for block in (*graph.ids, *(update.id for update in graph.updates)):
            assert block.original.name_full
        seen.append({each.object.original.name for each in graph.object_instances})

    handlers = [bpy.app.handlers.persistent(each) for each in (read, *more_handlers)]
    bpy.app.handlers.depsgraph_update_post.extend(handlers)
    try:
        yield seen
    finally:
        for handler in handlers:
            bpy.app.handlers.depsgraph_update_post.remove(handler)


@contextlib.contextmanager
def listed_as_an_add_on(package):
    """The glTF exporter asks the add-ons that the preferences list."""
    addons = bpy.context.preferences.addons
    entry = None if package.__name__ in addons else addons.new()
    try:
        if entry:
            entry.module = package.__name__
        yield
    finally:
        if entry:
            addons.remove(entry)


def as_one_step(change):
    """As a button does: the undo step is stored at once, and only then is the scene updated."""

    class TEST_OT_step(bpy.types.Operator):
        bl_idname, bl_label, bl_options = "test.step", "Step", {"UNDO"}

        def execute(self, _context):
            change()
            return {"FINISHED"}

    bpy.utils.register_class(TEST_OT_step)
    try:
        return bpy.ops.test.step("EXEC_DEFAULT", True) == {"FINISHED"}
    finally:
        bpy.utils.unregister_class(TEST_OT_step)


def saved(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    return path


def reopened(path):
    bpy.ops.wm.open_mainfile(filepath=str(saved(path)))


def gathered(name):
    """Move every object into a new collection."""
    collection, scene = bpy.data.collections.new(name), bpy.context.scene.collection
    scene.children.link(collection)
    for obj in list(scene.objects):
        collection.objects.link(obj)
        scene.objects.unlink(obj)
    bpy.context.view_layer.update()
    return collection


def loaded(library, name, *, link):
    """Link or append a collection."""
    with bpy.data.libraries.load(str(library), link=link) as (_, taken):
        taken.collections = [name]
    bpy.context.scene.collection.children.link(taken.collections[0])
    bpy.context.view_layer.update()
    return taken.collections[0]


def overridden(library, name):
    linked, scene = loaded(library, name, link=True), bpy.context.scene
    made = linked.override_hierarchy_create(scene, bpy.context.view_layer, do_fully_editable=True)
    if linked in scene.collection.children[:]:
        scene.collection.children.unlink(linked)
    bpy.context.view_layer.update()
    return made


def boxes(corners, name="Walls"):
    """One mesh of solid boxes, from the lowest and the highest corner of each."""
    sides = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
    vertices = [(x, y, z) for box in np.array(corners, float) for x in box[:, 0] for y in box[:, 1] for z in box[:, 2]]
    obj = mesh(vertices, [], [(side + 8 * number).tolist() for number in range(len(corners)) for side in sides])
    obj.name = name
    return obj


def cameras(places):
    """They are left selected."""
    made = [link(f"Shot {number}", bpy.data.cameras.new("Shot")) for number in range(len(places))]
    for camera, place in zip(made, places, strict=True):
        camera.location, camera.rotation_euler.x = place, np.pi / 2
    select(*made)
    return made


def finely(rows, steps=8):
    """With more points on each straight."""
    shares = np.linspace(0, 1, steps, endpoint=False)[:, None]
    return np.vstack([*(start + shares * (end - start) for start, end in itertools.pairwise(rows)), rows[-1:]])
