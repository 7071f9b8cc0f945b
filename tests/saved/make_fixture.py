"""Save files with everything that Dirmoll stores. Run it on Blender 4.2, once for each new format version:

    PYTHONPATH=.:tests python tests/saved/make_fixture.py

The fixtures of a released format are never made again, so a file that exists is left alone.
"""

from pathlib import Path

import bpy
import geometry
import grids
import stage

import dirmoll_addon
from dirmoll_addon.scene.properties import FORMAT_VERSION


def fixture(ending):
    return Path(__file__).resolve().with_name(f"format-{FORMAT_VERSION}{ending}.blend")


def settings():
    bpy.context.scene.dirmoll.epsilon = 0.25

    road = stage.curve(stage.PATH, name="Road")
    result = stage.mollified(
        road, epsilon=0.3, kernel="ROUND", min_radius=0.1, per_corner=9, reference="CORNER", thickness=0.1
    )
    result.dirmoll.render_colors = result.dirmoll.show_comb = True
    stage.edit(road, 2)
    bpy.ops.dirmoll.set_vertex_pull(gamma=0.5)
    bpy.ops.dirmoll.fly_through(frame_end=24, bank=0.5, gaze="TANGENT", markers=True)

    wire = stage.mesh([(x, y + 9, z) for x, y, z in stage.L], [(0, 1), (1, 2)])
    stage.mollified(wire, spacing="UNIFORM", step=1).dirmoll.live = False
    stage.edit(wire, 1)
    bpy.ops.dirmoll.set_corner_size(epsilon=0.1)
    bpy.ops.dirmoll.update()
    bpy.ops.object.mode_set(mode="OBJECT")

    stage.as_curves(stage.curve([(x, y - 20, z) for x, y, z in stage.L], name="Modified"))
    bpy.ops.dirmoll.add_modifier(epsilon=0.6)

    crowded = stage.curve([(0, 30, 0), (9, 30, 0), (10, 30, 0), (10, 40, 0)], name="Crowded")
    stage.mollified(crowded, fit="TAUT", epsilon=0.7, simplify=0.05, keep_curves=True, deformed=True, per_corner=9)


def library():
    """A collection to link and append, with figures that are not finite, handwork, edge loops and a looping move."""
    stage.mollified(stage.curve(stage.PATH, name="Flowing"), epsilon=0.95)
    stage.edit(stage.mollified(stage.curve(stage.L, name="Sharp")).dirmoll.source, 1)
    bpy.ops.dirmoll.make_sharp()
    bpy.ops.object.mode_set(mode="OBJECT")
    stage.mollified(stage.curve(stage.L[:2], name="Straight"))
    stage.mollified(stage.curve(stage.L, name="Moved")).data.splines[0].points[5].co.z = 3
    stage.mollified(stage.curve(stage.L, name="Thickened")).data.splines[0].points[5].radius = 7

    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    for loop in ((1, 3, 5, 7), (0, 2, 4, 6)) if FORMAT_VERSION > 1 else ((1, 3, 5, 7),):
        stage.edit(cube, *loop)
        bpy.ops.dirmoll.mollify()

    stage.link("Target", None).location = (2, 2, 1)
    stage.mollified(stage.curve(stage.SQUARE, cyclic=True, name="Ring"))
    bpy.ops.dirmoll.fly_through(frame_end=24, bank=0.5, target="Target")
    stage.gathered("Shot")


def directed():
    """A move through cameras with a pin and a hold, a surface, and a route with its origin and times."""
    cameras = [stage.link(f"Shot {number}", bpy.data.cameras.new("Shot")) for number in range(len(stage.PATH))]
    for number, (camera, place) in enumerate(zip(cameras, stage.PATH, strict=True)):
        camera.location, camera.rotation_euler, camera.data.lens = place, (1.5, 0, number / 4), 20 + 10 * number
    stage.select(*cameras)
    bpy.ops.dirmoll.path_from_objects()
    bpy.ops.dirmoll.fly_through(frame_end=100, gaze="KEYS", keys="EDITABLE", markers=True)
    waypoint = bpy.context.object.dirmoll_rig.waypoints[2]
    waypoint.frame, waypoint.hold = 40, 12
    bpy.ops.dirmoll.rebake()

    grids.surfaced(grids.mesh(), epsilon=0.8, kernel="ROUND", per_cell=2)
    bpy.ops.dirmoll.import_table(filepath=str(Path(__file__).parents[2] / "docs/examples/run.gpx"), preset="GPS_TRACK")


def surroundings():
    """A path round a pillar, a road on the ground, a cable with a plug at one end, and Béziers."""
    bpy.ops.mesh.primitive_cube_add(location=(5, -20, 0), scale=(1, 1, 9))
    stage.gathered("Pillars")
    walk = stage.curve([(0, -20, 0), (10, -20.5, 0), (10, -30, 1)], name="Walk")
    stage.mollified(walk, obstacles="Pillars", clearance=0.3, detour=True, keep_heights=True)

    grids.mesh().name = "Ground"
    stage.mollified(stage.curve([(1, 1, 0), (3, 1, 0), (3, 3, 0)], name="Road"), ground="Ground", ground_offset=0.5)

    stage.link("Plug", None)
    cable = stage.curve([(0, 20, 0), (4, 20, -1), (8, 22, 0)], name="Cable")
    stage.mollified(cable, start_object="Plug", start_axis="Y", end_direction=(0, 0, 1))
    stage.mollified(stage.curve(stage.PATH, name="Handles"), output="BEZIER")


def jobs():
    """Text with fillets, a drawn stroke, and a taut modifier."""
    bpy.ops.object.text_add()
    stage.mollified(bpy.context.object, job="PIPE", corner_radius=0.02)
    stage.mollified(stage.curve(geometry.shaky(stage.SQUARE, seed=0), name="Stroke"), job="STROKE", wobble=0.1)
    stage.as_curves(stage.curve(stage.PATH, name="Cable"))
    bpy.ops.dirmoll.add_modifier(fit="TAUT", epsilon=0.9)


def override():
    stage.overridden(fixture("-library"), "Shot")


FILES = {"": settings, "-library": library, "-override": override, "-directed": directed, "-surroundings": surroundings}
FILES["-jobs"] = jobs
assert bpy.app.version[:2] == (4, 2), "a file from a later Blender does not open in 4.2"
dirmoll_addon.register()
for ending, make in FILES.items():
    if not fixture(ending).exists():
        bpy.ops.wm.read_homefile(use_empty=True)
        make()
        bpy.context.preferences.filepaths.save_version = 0
        # A path can be relative only in a file that has been saved.
        bpy.ops.wm.save_as_mainfile(filepath=str(fixture(ending)), compress=True)
        bpy.ops.file.make_paths_relative()
        bpy.ops.wm.save_mainfile(compress=True)
dirmoll_addon.unregister()
