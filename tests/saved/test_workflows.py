"""Stored data of every format survives linking, appending, library overrides and Blender's exporters."""

import json
import math
import shutil
from pathlib import Path

import bpy
import pytest
import stage
from stage import PATH, SQUARE, L, census, curve, is_smooth, mollified, points, select, track

pytestmark = pytest.mark.usefixtures("addon")
FOLDER = Path(__file__).parent
LIBRARIES = sorted(FOLDER.glob("format-*-library.blend"))
SOURCES = ("Flowing", "Sharp", "Straight", "Moved", "Thickened", "Cube", "Ring")
EXPORTERS = {
    "wm.obj_export": ("obj", {}),
    "wm.ply_export": ("ply", {}),
    "wm.stl_export": ("stl", {}),
    "wm.usd_export": ("usda", {"export_custom_properties": True}),
    "wm.alembic_export": ("abc", {"export_custom_properties": True, "as_background_job": False, "end": 2}),
    "wm.collada_export": ("dae", {}),
    "export_scene.fbx": ("fbx", {"use_custom_props": True}),
    "export_scene.gltf": ("gltf", {"export_extras": True, "export_format": "GLTF_SEPARATE", "export_cameras": True}),
}


def shown(name):
    return bpy.context.scene.objects[name]


def nudge():
    stage.link("Bystander", None).location.x = 1
    bpy.context.view_layer.update()


def open_file(library):
    bpy.ops.wm.open_mainfile(filepath=str(library))


def open_override(library):
    open_file(library.with_name(library.name.replace("library", "override")))


def append_by_the_menu(library):
    bpy.ops.wm.append(directory=f"{library}/Collection/", filename="Shot", instance_collections=False)


WAYS_IN = {
    "opened": open_file,
    "appended": append_by_the_menu,
    "linked": lambda library: stage.loaded(library, "Shot", link=True),
    "overridden": lambda library: stage.overridden(library, "Shot"),
    "overridden earlier": open_override,
}


def exported(operator, folder):
    ending, keywords = EXPORTERS[operator]
    module, name = operator.split(".")
    if name not in dir(getattr(bpy.ops, module)):
        pytest.skip("this Blender was built without it")
    path = folder / f"out.{ending}"
    assert getattr(getattr(bpy.ops, module), name)(filepath=str(path), **keywords) == {"FINISHED"}
    return path


def check_all_is_whole(version):
    for name in SOURCES:
        source, result = shown(name), shown(f"{name} Smooth")
        stored, carrier = result.dirmoll, result.dirmoll.carrier
        assert (stored.version, stored.source, carrier.name) == (version, source, f"{name} Smooth Colours")
        assert (result.parent, any(each.enabled for each in result.constraints)) == (None, False)
        # The collections of an older library cannot be changed, so there the carrier is still a child.
        assert not carrier.users_collection or (
            carrier.parent == result and (result.library or result.override_library)
        )
        assert (source.hide_render, stored.error, stored.stale) == (name != "Cube", "", False)
        assert stored.edited == (name in ("Moved", "Thickened"))
    assert shown("Sharp Smooth").dirmoll.bound == shown("Straight Smooth").dirmoll.tightest_radius == math.inf
    assert math.isnan(shown("Flowing Smooth").dirmoll.published_bound)
    rig = shown("Ring Smooth Camera").dirmoll_rig
    assert (rig.version, rig.path, rig.target, rig.bank) == (version, shown("Ring Smooth"), shown("Target"), 0.5)


@pytest.mark.parametrize("library", LIBRARIES, ids=lambda path: path.stem)
@pytest.mark.parametrize("way", WAYS_IN)
def test_a_saved_collection_comes_in_whole_exports_and_stays_whole(addon, library, way, tmp_path):
    for file in FOLDER.glob(library.name.replace("library", "*")):
        shutil.copy(file, tmp_path)
    WAYS_IN[way](tmp_path / library.name)
    for _ in range(2):
        nodes = json.loads(exported("export_scene.gltf", tmp_path).read_text(), parse_constant=pytest.fail)["nodes"]
        assert "Sharp Smooth" in [node["name"] for node in nodes]
        nudge()
        check_all_is_whole(addon("scene.properties").FORMAT_VERSION)
        stage.reopened(tmp_path / "scene.blend")
    select(shown("Flowing Smooth"))
    assert bpy.ops.dirmoll.fly_through(frame_end=9) == {"FINISHED"}


@pytest.mark.parametrize("library", LIBRARIES, ids=lambda path: path.stem)
def test_a_saved_file_is_still_live_and_knows_what_in_it_is_the_users(addon, library):
    open_file(library)
    before = census()
    for name in SOURCES:
        shown(f"{name} Smooth").dirmoll.gamma = 0
    assert is_smooth(shown("Flowing Smooth"), PATH, epsilon=0.95, gamma=0)
    assert (set(points(shown("Cube Smooth"))[:, 2]), shown("Cube Smooth").dirmoll.stale) == ({1}, False)
    assert (points(shown("Moved Smooth"))[5, 2], shown("Thickened Smooth").data.splines[0].points[5].radius) == (3, 7)
    shown("Ring").data.splines[0].use_cyclic_u = False
    camera = select(shown("Ring Smooth Camera"))
    bpy.ops.dirmoll.rebake()
    assert track(camera, [30])[0, :3, 3] == pytest.approx(SQUARE[-1])
    assert census() == before


def test_a_file_that_was_open_before_the_add_on_was_enabled_is_migrated_at_its_first_change(package):
    package.unregister()
    open_file(LIBRARIES[0])
    package.register()
    for name in ("Flowing Smooth", "Moved Smooth"):
        shown(name).dirmoll.gamma = 0
    assert is_smooth(shown("Flowing Smooth"), PATH, epsilon=0.95, gamma=0)
    assert points(shown("Moved Smooth"))[5, 2] == 3


def test_an_override_keeps_what_was_set_on_it_and_its_rig_can_be_baked_again(tmp_path):
    source = curve(L)
    source.data.materials.append(bpy.data.materials.new("Copper"))
    mollified(source, gamma=0.25, step=1)
    bpy.ops.dirmoll.fly_through(frame_end=24)
    stage.gathered("Shot")
    library = stage.saved(tmp_path / "library.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    stage.overridden(library, "Shot")
    shown("Curve Smooth").dirmoll.render_colors = True
    for last in (30, 40):
        select(shown("Curve Smooth Camera")).dirmoll_rig.frame_end = last
        bpy.ops.dirmoll.rebake()
        stage.reopened(tmp_path / "scene.blend")
        nudge()
        stored, camera = shown("Curve Smooth").dirmoll, shown("Curve Smooth Camera")
        stored.show_tube = True
        assert (stored.render_colors, stage.faces_shown() > 100, stored.error) == (True, True, "")
        assert (camera.dirmoll_rig.frame_end, camera.dirmoll_rig.path) == (last, stored.id_data)
        before_the_end, end = track(camera, [last - 1, last])[:, 1, 3]
        assert before_the_end < end == pytest.approx(10)

    stored.gamma, stored.per_corner = 0, 5
    stage.reopened(tmp_path / "scene.blend")
    stored = shown("Curve Smooth").dirmoll
    assert (stored.gamma, stored.step, stored.per_corner, "linked from a library" in stored.error) == (0, 0, 5, True)


@pytest.mark.parametrize("operator", EXPORTERS)
def test_every_exporter_takes_our_data_with_custom_properties_on(operator, tmp_path):
    open_file(LIBRARIES[0])
    mollified(curve(PATH), epsilon=0.95)
    mollified(curve([(0, 0, 0), (5, 0, 0), (2, 0, 0)]))
    bpy.ops.dirmoll.fly_through(frame_end=9)
    assert bpy.context.object.dirmoll_rig.peak_acceleration == math.inf
    assert exported(operator, tmp_path).stat().st_size > 500


def test_what_comes_back_from_gltf_with_our_properties_on_it_is_left_as_it_came(tmp_path):
    mollified(curve(L))
    bpy.ops.dirmoll.fly_through(frame_end=9)
    path = exported("export_scene.gltf", tmp_path)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_scene.gltf(filepath=str(path))
    nudge()
    assert {node["name"] for node in json.loads(path.read_text())["nodes"]} < set(bpy.data.objects.keys())


def test_an_overridden_camera_that_was_flown_keeps_its_path_settings_and_pins(tmp_path, capfd):
    stage.link("Camera", bpy.data.cameras.new("Camera"))
    stage.gathered("Rig")
    library = stage.saved(tmp_path / "library.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    stage.overridden(library, "Rig")
    mollified(curve(PATH))
    bpy.ops.dirmoll.fly_through(object="Camera", frame_end=60, bank=0.5)
    shown("Camera").dirmoll_rig.waypoints[2].frame = 20
    for _ in range(3):
        stage.reopened(tmp_path / "scene.blend")
        rig = shown("Camera").dirmoll_rig
        assert (rig.path, rig.bank, len(rig.waypoints)) == (shown("Curve Smooth"), 0.5, 5)
        assert (rig.waypoints[2].frame, rig.waypoints[2].pinned) == (20, True)
    assert "error" not in "".join(capfd.readouterr()).lower()
