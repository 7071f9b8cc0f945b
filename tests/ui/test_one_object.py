"""A result is one ordinary object: in the Outliner, under Blender's tools, in exports, and without the add-on."""

import json

import bpy
import grids
import numpy as np
import pytest
import stage
from stage import PATH, L, census, curve, in_world, is_smooth, mollified, points, select

pytestmark = pytest.mark.usefixtures("addon")
MAKERS = {"curve": lambda: mollified(curve(PATH)), "surface": lambda: grids.surfaced(grids.mesh(), per_cell=2)}


def bevelled(rows=L):
    source = curve(rows)
    source.data.bevel_depth = 0.1
    return source


def is_given_back(source):
    return (source.hide_render, source.display_type, source.visible_get()) == (False, "TEXTURED", True)


def test_each_cable_is_two_rows_of_the_outliner():
    results = [mollified(bevelled()) for _ in range(3)]
    results[0].dirmoll.render_colors = True
    assert [obj.parent for obj in bpy.context.scene.objects] == [None] * 6


def test_its_eye_and_its_camera_control_its_tube(tmp_path):
    result = mollified(curve(L), thickness=0.5)
    assert stage.faces_shown() == 0
    result.dirmoll.render_colors = True
    for hidden in (True, False):
        result.hide_set(hidden)
        result.hide_render = hidden
        blue = stage.render(tmp_path / "frame.png", (2, 0), 0.5, size=4)[..., 2].min()
        assert (stage.faces_shown() == 0, blue < 0.5) == (hidden, hidden)


def test_the_carrier_is_in_no_scene_but_in_its_place_and_goes_with_the_result():
    source = curve(L)
    result = mollified(source)
    result.location, result.scale.x = (1, 2, 3), 2
    carrier = result.dirmoll.carrier
    assert np.array_equal(stage.colors(select(result), "position"), points(result))
    assert (carrier.users_collection, carrier.matrix_world) == ((), result.matrix_world)
    bpy.ops.object.delete()
    assert (bpy.data.objects[:], bpy.data.meshes[:], is_given_back(source)) == ([source], [], True)


def animate_by_a_constraint(source):
    target = stage.link("Target", None)
    for frame, target.location.y in ((1, 0), (9, 8)):
        target.keyframe_insert("location", frame=frame)
    source.constraints.new("COPY_LOCATION").target = target


def animate_by_keys(source):
    for frame, source.location.y in ((1, 0), (9, 8)):
        source.keyframe_insert("location", index=1, frame=frame)


def animate_by_a_strip(source):
    animate_by_keys(source)
    animation = source.animation_data
    animation.nla_tracks.new().strips.new("Strip", 1, animation.action)
    animation.action = None


def animate_by_a_parent(source):
    source.parent = stage.link("Parent", None)
    animate_by_keys(source.parent)


def animate_by_a_driver(source):
    source.driver_add("location", 1).driver.expression = "frame - 1"


def test_without_the_add_on_it_follows_its_sources_animation_and_can_still_be_moved(tmp_path):
    ways = (animate_by_keys, animate_by_a_parent, animate_by_a_constraint, animate_by_a_strip, animate_by_a_driver)
    for way in ways:
        source = curve(L, name=way.__name__)
        mollified(source)
        way(source)
        bpy.context.view_layer.update()
    code = f"""
        answer = []
        for name in {[way.__name__ for way in ways]}:
            result = stage.select(bpy.data.objects[name + " Smooth"])
            before = stage.track(result, [1, 9])[:, :2, 3]
            bpy.ops.transform.translate(value=(5, 0, 0))
            answer.append((*before.ravel(), *stage.track(result, [9])[0, :2, 3]))
    """
    found = stage.without_dirmoll(stage.saved(tmp_path / "scene.blend"), code)
    assert np.array(found) == pytest.approx(np.array([(0, 0, 0, 8, 5, 8)] * len(ways)), abs=1e-5)


def test_what_a_colleague_did_without_the_add_on_stays_when_it_is_back(tmp_path):
    for name in ("Moved", "Applied", "Both"):
        mollified(curve(PATH, name=name))
    path = tmp_path / "back.blend"
    code = f"""
        objects, move = bpy.data.objects, lambda: bpy.ops.transform.translate(value=(5, 0, 0))
        stage.select(objects["Moved Smooth"]); move(); bpy.ops.transform.resize(value=(2, 2, 2))
        bpy.ops.object.duplicate(); move()
        stage.select(objects["Applied Smooth"]); move(); bpy.ops.object.transform_apply(); move()
        stage.select(objects["Both"], objects["Both Smooth"]); move()
        rider = stage.link("Rider", None)
        rider.constraints.new("FOLLOW_PATH").target = objects["Moved Smooth"]
        names = [name for name in objects.keys() if "Smooth" in name and "Colours" not in name]
        answer = {{name: stage.in_world(objects[name])[[0, -1]] for name in names}}, rider.matrix_world.translation.x
        stage.saved({str(path)!r})
    """
    ends, rider = stage.without_dirmoll(stage.saved(tmp_path / "scene.blend"), code)
    expected = {
        "Moved Smooth": (5, 25),
        "Moved Smooth.001": (10, 30),
        "Applied Smooth": (10, 20),
        "Both Smooth": (5, 15),
    }
    assert ({name: tuple(rows[:, 0]) for name, rows in ends.items()}, rider) == (expected, pytest.approx(5, abs=0.3))
    bpy.ops.wm.open_mainfile(filepath=str(path))
    for name, rows in ends.items():
        result = bpy.data.objects[name]
        assert in_world(result)[[0, -1]] == pytest.approx(rows, abs=1e-4)
        assert in_world(result.dirmoll.source)[[0, -1]] == pytest.approx(rows, abs=1e-4)
        assert (result.dirmoll.edited, result.dirmoll.stale) == (False, False)


def test_a_source_that_a_script_moves_on_each_frame_of_a_render_takes_the_result_along(tmp_path):
    source = curve(L)
    mollified(source, thickness=0.5).dirmoll.render_colors = True

    def move(*_):
        source.location.y = 30

    bpy.app.handlers.frame_change_pre.append(move)
    try:
        assert stage.render(tmp_path / "frame.png", (2, 30), 0.5, size=4)[..., 2].min() > 0.5
    finally:
        bpy.app.handlers.frame_change_pre.remove(move)


def test_a_disabled_source_is_still_followed():
    source = curve(L)
    handle, result = stage.hooked(source, 2), mollified(source, deformed=True)
    source.hide_viewport, result.location.z, handle.location.z = True, 1, 3
    bpy.context.view_layer.update()
    assert is_smooth(result, [*L[:2], (10, 10, 2)])


@pytest.mark.parametrize("make", [*MAKERS.values(), lambda: mollified(curve(L, radius=[0.3, 1, 7]))])
def test_applying_no_transform_changes_nothing(make):
    result = make()
    for _ in range(2):
        bpy.ops.object.transform_apply()
    result.dirmoll.gamma = 0
    assert (result.dirmoll.edited, result.dirmoll.stale) == (False, False)


@pytest.mark.parametrize("chosen", ["copy", "original"])
def test_make_single_user_parts_a_linked_duplicate_from_its_original(chosen):
    original = mollified(curve(L))
    bpy.ops.object.duplicate(linked=True)
    copy = bpy.context.object
    copy.dirmoll.gamma = 0
    assert copy.dirmoll.source.data == original.dirmoll.source.data
    select(copy if chosen == "copy" else original)
    bpy.ops.object.make_single_user(object=True, obdata=True)
    copy.dirmoll.source.data.splines[0].points[2].co.y = 4
    bpy.context.view_layer.update()
    assert (is_smooth(original, L), is_smooth(copy, [*L[:2], (10, 4, 0)], gamma=0)) == (True, True)
    assert (original.data.users, copy.data.users) == (1, 1)


def test_converting_a_copy_leaves_no_stray_source():
    source = bevelled()
    result = mollified(source)
    bpy.ops.object.convert(target="MESH", keep_original=True)
    mesh = select(bpy.context.object)
    assert set(bpy.data.objects) == {source, result, result.dirmoll.carrier, mesh}
    assert (mesh.constraints[:], source.hide_render) == ([], True)


def test_a_source_is_given_back_when_the_mesh_that_its_result_became_is_deleted():
    source = bevelled()
    mollified(source, hide_cage=True)
    bpy.ops.object.convert(target="MESH")
    assert (len(bpy.data.objects), source.hide_render, source.visible_get()) == (2, True, False)
    bpy.ops.object.delete()
    assert (bpy.data.objects[:], is_given_back(source)) == ([source], True)


def test_a_source_cannot_be_parented_to_its_result():
    source = curve(L)
    result = mollified(source)
    select(source, result)
    bpy.ops.object.parent_set()
    assert (source.parent, result.parent, "cannot be parented" in result.dirmoll.notice) == (None, None, True)


def test_the_results_of_one_mesh_move_together():
    bpy.ops.mesh.primitive_cube_add()
    cube, loops = bpy.context.object, []
    for loop in ((1, 3, 5, 7), (0, 2, 4, 6)):
        stage.edit(cube, *loop)
        bpy.ops.dirmoll.mollify()
        loops.append(bpy.context.object)
    bpy.ops.transform.translate(value=(5, 0, 0))
    assert [obj.matrix_world.translation.x for obj in (cube, *loops)] == [5, 5, 5]


@pytest.mark.parametrize("way", ["paste", "append object", "append collection"])
def test_a_hidden_cage_stays_hidden_in_another_file(way, tmp_path):
    source = bevelled()
    stage.gathered("Cables")
    mollified(source, hide_cage=True)
    library = stage.saved(tmp_path / "library.blend")
    if way == "paste":
        bpy.ops.view3d.copybuffer()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if way == "paste":
        bpy.ops.view3d.pastebuffer()
    else:
        folder, name = ("Object", "Curve Smooth") if "object" in way else ("Collection", "Cables")
        bpy.ops.wm.append(directory=f"{library}/{folder}/", filename=name, instance_collections=False)
    bpy.context.view_layer.update()
    assert {obj.name: obj.visible_get() for obj in bpy.context.scene.objects} == {"Curve": False, "Curve Smooth": True}


@pytest.mark.parametrize("operator", ["wm.obj_export", "wm.usd_export", "wm.alembic_export", "export_scene.fbx"])
def test_a_default_export_has_no_colours_object(operator, tmp_path):
    module, name = operator.split(".")
    if name not in dir(getattr(bpy.ops, module)):
        pytest.skip("this Blender was built without it")
    bpy.context.scene.frame_end = 1
    mollified(bevelled(), hide_cage=True)
    path = tmp_path / f"out.{stage.ENDINGS[operator]}"
    getattr(getattr(bpy.ops, module), name)(filepath=str(path))
    assert (b"Smooth" in path.read_bytes(), b"Colours" in path.read_bytes()) == (True, False)


def test_gltf_has_the_result_alone(package, tmp_path):
    mollified(bevelled(), hide_cage=True)
    with stage.listed_as_an_add_on(package):
        bpy.ops.export_scene.gltf(filepath=str(tmp_path / "out.gltf"), export_format="GLTF_SEPARATE")
    assert [node["name"] for node in json.loads((tmp_path / "out.gltf").read_text())["nodes"]] == ["Curve Smooth"]


def test_a_script_can_change_a_copy_before_any_update():
    original = mollified(curve(L))
    copy = original.copy()
    bpy.context.scene.collection.objects.link(copy)
    copy.dirmoll.gamma = 0
    assert (is_smooth(original, L), is_smooth(copy, L, gamma=0)) == (True, True)
    assert np.array_equal(stage.colors(original, "position"), points(original))
    assert len(census()["objects"]) == 6
