"""The result takes the source's place: in animation, in renders, in exports and as a path."""

import bpy
import numpy as np
import pytest
import stage
from geometry import distance_to_chain
from stage import PATH, L, R, census, curve, is_smooth, mollified, points, select

pytestmark = pytest.mark.usefixtures("addon")


def bevelled(rows, depth):
    source = curve(rows)
    source.data.bevel_depth = depth
    return source


def key(owner, name, values):
    for frame, value in values.items():
        setattr(owner, name, value)
        owner.keyframe_insert(name, frame=frame)
    bpy.context.view_layer.update()


def on_frames(frames, look):
    return [(bpy.context.scene.frame_set(frame), look())[1] for frame in frames]


def surface(obj):
    return stage.values(stage.evaluated(obj).to_mesh().vertices, "co")


def hide_by_keys(source):
    key(source, "hide_render", {1: False, 5: True})


def hide_by_a_driver(source):
    source.driver_add("hide_render").driver.expression = "frame >= 5"


@pytest.mark.parametrize("hide", [hide_by_keys, hide_by_a_driver])
@pytest.mark.parametrize("early", [True, False], ids=["before", "after"])
def test_keyed_visibility_goes_to_the_result_and_comes_back(hide, early):
    source = curve(L)
    early and hide(source)
    result = mollified(source)
    early or hide(source)
    source.update_tag()
    bpy.context.view_layer.update()
    hidden = on_frames([1, 5, 2], lambda: [obj.hide_render for obj in (source, result)])
    assert hidden == [[True, False], [True, True], [True, False]]
    bpy.ops.object.delete()
    assert on_frames([5, 1], lambda: source.hide_render) == [True, False]
    assert len(source.animation_data.drivers) == (hide is hide_by_a_driver)


def test_a_render_shows_the_result_on_the_keyed_frames_and_never_the_cage(tmp_path):
    source = bevelled(L, 0.3)
    hide_by_keys(source)
    stage.link("Sun", bpy.data.lights.new("Sun", "SUN"))
    mollified(source, gamma=0)

    def seen(place):
        picture = stage.render(tmp_path / "frame.png", place, 2, size=8)
        return bool(picture.max() > 0.2)

    assert on_frames([1, 5], lambda: (seen((2, 0)), seen((11, -1)))) == [(True, False), (False, False)]


@pytest.mark.parametrize("has_own_keys", [False, True])
def test_changed_keys_and_keyed_viewport_visibility_are_followed(has_own_keys):
    source = curve(L)
    result = mollified(source)
    if has_own_keys:
        key(result, "pass_index", {1: 3})
    hide_by_keys(source)
    key(source, "hide_render", {8: False})
    key(source, "hide_viewport", {1: False, 7: True, 8: False})
    assert on_frames([6, 7, 8], lambda: (result.hide_render, result.hide_viewport)) == [
        (True, False),
        (True, True),
        (False, False),
    ]


@pytest.mark.parametrize("closed", [0, 1])
def test_a_ring_keeps_its_bevel_beside_an_open_spline(closed):
    source = stage.curve(stage.SQUARE, stage.SQUARE)
    source.data.bevel_depth = 0.1
    result = mollified(source)
    source.data.splines[closed].use_cyclic_u = True
    bpy.context.view_layer.update()
    count = len(points(result, 0)) + len(points(result, 1))
    assert len(surface(result)) == 12 * count
    bpy.ops.dirmoll.apply()
    assert len(surface(source)) == 12 * count


def test_a_keyed_bevel_draws_on_at_an_even_pace_and_needs_no_update():
    source = bevelled(R, 0.01)
    source.data.driver_add("bevel_factor_end").driver.expression = "frame / 20"
    key(source.data, "bevel_depth", {1: 0.01, 20: 0.02})
    result = mollified(source)
    dense, fingerprint = points(result), result.dirmoll.fingerprint
    way = np.append(0, np.linalg.norm(np.diff(dense, axis=0), axis=1).cumsum())
    expected = np.column_stack([np.interp(np.arange(1, 21) / 20 * way[-1], way, column) for column in dense.T])
    assert on_frames(range(1, 21), lambda: surface(result)[-12:].mean(axis=0)) == pytest.approx(expected, abs=0.02)
    bpy.ops.dirmoll.update()
    assert (result.data.bevel_depth, result.dirmoll.fingerprint) == (pytest.approx(0.02), fingerprint)
    source.data.animation_data_clear()
    source.data.bevel_depth = 0.5
    bpy.context.view_layer.update()
    assert (len(result.data.animation_data.drivers), result.data.bevel_depth) == (0, 0.5)


def test_even_steps_give_a_texture_one_size(addon):
    source = bevelled(R, 0.1)
    stage.textured(source)
    result = mollified(source)

    def stretch():
        mesh = stage.evaluated(result).to_mesh()
        u = stage.values(mesh.uv_layers[0].data, "uv").reshape(-1, 4, 2)[..., 0]
        rings = stage.values(mesh.vertices, "co").reshape(-1, 12, 3).mean(axis=1)
        sizes = np.linalg.norm(np.diff(rings, axis=0), axis=1) / np.ptp(u, axis=1)[::12]
        return sizes.max() / sizes.min()

    offered = addon("scene.results.bevels").stretches_a_texture
    assert (stretch() > 100, offered(result)) == (True, True)
    bpy.ops.dirmoll.even_steps()
    assert (stretch() < 1.05, offered(result)) == (True, False)


def test_a_bevel_that_folds_is_told_and_one_click_makes_room():
    result = mollified(bevelled(np.divide(L, 10), 0.05), epsilon=0.1)
    stored = result.dirmoll
    assert (stored.tightest_radius < 0.03, "folds through itself" in stored.warning) == (True, True)
    bpy.ops.dirmoll.fit_bevel()
    assert (stored.min_radius, stored.tightest_radius >= 0.05, stored.warning) == (pytest.approx(0.05), True, "")
    result.data.bevel_depth = 0.06
    bpy.context.view_layer.update()
    assert "folds" in stored.warning


@pytest.mark.parametrize(
    ("ending", "export", "read"),
    [
        ("obj", "wm.obj_export", "wm.obj_import"),
        ("fbx", "export_scene.fbx", "import_scene.fbx"),
        ("usdc", "wm.usd_export", "wm.usd_import"),
        ("glb", "export_scene.gltf", "import_scene.gltf"),
        ("abc", "wm.alembic_export", "wm.alembic_import"),
    ],
)
def test_an_export_has_the_tube_only_if_it_is_set_to_render(ending, export, read, tmp_path, capfd):
    def call(operator, path):
        module, name = operator.split(".")
        if name not in dir(getattr(bpy.ops, module)):
            pytest.skip("this Blender was built without it")
        keywords = {"export_apply": True} if operator == "export_scene.gltf" else {}
        getattr(getattr(bpy.ops, module), name)(filepath=str(path), **keywords)

    bpy.context.scene.frame_end = 1
    stored, faces = mollified(curve(L)).dirmoll, []
    for stored.render_colors in (False, True):
        call(export, tmp_path / f"{stored.render_colors}.{ending}")
    for rendered in (False, True):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        call(read, tmp_path / f"{rendered}.{ending}")
        faces.append(sum(len(mesh.polygons) for mesh in bpy.data.meshes))
        assert rendered or ending == "glb" or "error" not in "".join(capfd.readouterr()).lower()
    assert faces[0] == 0 < faces[1]


def test_what_follows_the_source_can_be_pointed_at_the_result():
    source = curve(L)
    source.data.use_path = True
    key(source.data, "eval_time", {1: 0, 11: 90})
    car, wire = stage.link("Car", None), stage.mesh([(x, 0, 0) for x in range(1, 15)], [])
    car.constraints.new("FOLLOW_PATH").target = wire.modifiers.new("Curve", "CURVE").object = source
    result = mollified(source, gamma=0)
    bpy.ops.dirmoll.retarget()
    way = stage.track(car, [1, 6, 11])[:, :3, 3]
    assert distance_to_chain(np.vstack([way, surface(wire)]), points(result)).max() < 1e-3
    assert way[2, 1] > 7
    with pytest.raises(RuntimeError, match="nothing uses its source"):
        bpy.ops.dirmoll.retarget()


def test_apply_leaves_a_hidden_and_keyed_cage_as_it_was_before():
    source = bevelled(L, 0.1)
    hide_by_keys(source)
    mollified(source, hide_cage=True)
    bpy.context.view_layer.update()
    assert not source.visible_get()
    bpy.ops.dirmoll.apply()
    assert (is_smooth(source, L), source.visible_get()) == (True, True)
    assert (on_frames([5, 1], lambda: source.hide_render), len(source.animation_data.drivers)) == ([True, False], 0)


def test_copy_to_selected_copies_the_shape_or_nothing():
    other, active = mollified(curve(PATH), evaluated=True), mollified(curve(L), gamma=0, epsilon=0.2)
    select(other, active)
    bpy.ops.dirmoll.copy_to_selected()
    assert (is_smooth(other, PATH, gamma=0, epsilon=0.2), other.dirmoll.evaluated) == (True, True)
    active.dirmoll.epsilon, before = 3, census()
    with pytest.raises(RuntimeError, match="epsilon must be below 1"):
        bpy.ops.dirmoll.copy_to_selected()
    assert (other.dirmoll.epsilon, census()) == (pytest.approx(0.2), before)
