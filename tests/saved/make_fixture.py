"""Save a file with everything that Dirmoll stores. Run it on Blender 4.2, once for each new format version:

    PYTHONPATH=.:tests python tests/saved/make_fixture.py

The fixture of a released format is never made again.
"""

from pathlib import Path

import bpy
import stage

import dirmoll_addon
from dirmoll_addon.scene.properties import FORMAT_VERSION

assert bpy.app.version[:2] == (4, 2), "a file from a later Blender does not open in 4.2"
dirmoll_addon.register()
bpy.ops.wm.read_homefile(use_empty=True)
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

target = Path(__file__).resolve().with_name(f"format-{FORMAT_VERSION}.blend")
bpy.context.preferences.filepaths.save_version = 0
bpy.ops.wm.save_as_mainfile(filepath=str(target), compress=True, copy=True)
dirmoll_addon.unregister()
