"""Our handlers cannot hurt Blender, another add-on or the user's other objects."""

import contextlib
import sys
import threading

import bpy
import pytest
import stage
from stage import PATH, L, curve, is_smooth, mollified, select

pytestmark = pytest.mark.usefixtures("addon")


@contextlib.contextmanager
def calls_into(*folders):
    """The names of the functions that run in those folders, on this thread."""
    names = []

    def note(frame, event, _argument):
        if event == "call" and any(folder in frame.f_code.co_filename.replace("\\", "/") for folder in folders):
            names.append(frame.f_code.co_name)

    sys.setprofile(note)
    try:
        yield names
    finally:
        sys.setprofile(None)


def test_a_later_handler_survives_the_deletion_of_a_duplicate_and_its_original():
    original = mollified(curve(L))
    with stage.another_add_on() as seen:
        bpy.ops.object.duplicate()
        select(original, bpy.context.object)
        bpy.ops.object.delete()
    assert (seen[-1], bpy.data.objects.keys()) == ({"Curve"}, ["Curve"])


def test_a_later_handler_survives_the_reading_of_a_mirrored_source_and_is_told_of_the_edit():
    source = curve([(0, 5, 0), (4, 4, 0), (5, 0, 0)])
    source.modifiers.new("Mirror", "MIRROR")
    result, updated = mollified(source, deformed=True), set()

    def note(_scene, graph):
        updated.update(update.id.original.name for update in graph.updates)

    with stage.another_add_on(note) as seen:
        source.data.splines[0].points[2].co.x = 7
        bpy.context.view_layer.update()
    assert (seen[-1], "Curve" in updated) == ({"Curve", "Curve Smooth"}, True)
    assert stage.points(result)[:, 0].min() == pytest.approx(-7, abs=0.1)


@pytest.mark.parametrize("event", ["depsgraph_update_post", "frame_change_post"])
def test_they_do_nothing_on_another_thread(event):
    mollified(curve(L))
    graph, found = bpy.context.evaluated_depsgraph_get(), []

    def call():
        with calls_into("/scene/") as names:
            for handler in getattr(bpy.app.handlers, event):
                handler(bpy.data.scenes[0], graph)
        found.append(set(names))

    thread = threading.Thread(target=call)
    thread.start()
    thread.join()
    call()
    assert found[0] == {"is_main_thread"} < found[1]


def test_they_do_nothing_for_a_preview():
    source = curve([(0, 5, 0), (4, 4, 0), (5, 0, 0)])
    source.modifiers.new("Mirror", "MIRROR")
    source.data.bevel_depth = 0.1
    result, scenes = mollified(source, deformed=True), []
    result.asset_mark()
    bpy.context.view_layer.update()

    def note(scene, _graph):
        scenes.append(scene in bpy.data.scenes[:])

    with stage.another_add_on(note), calls_into("/scene/") as names:
        result.asset_generate_preview()
    if False not in scenes:
        pytest.skip("this Blender makes no previews without a window")
    assert set(names) == {"is_main_thread"}


def test_live_goes_on_after_a_render_that_fails_at_its_start(tmp_path):
    source = curve(L)
    result, scene = mollified(source), bpy.context.scene
    scene.camera, scene.frame_end = stage.link("Camera", bpy.data.cameras.new("Camera")), 1
    scene.render.engine, scene.render.filepath = "CYCLES", str(tmp_path / "movie")
    if hasattr(scene.render.image_settings, "media_type"):
        scene.render.image_settings.media_type = "VIDEO"
    scene.render.image_settings.file_format, scene.render.ffmpeg.codec = "FFMPEG", "H264"
    scene.render.resolution_x, scene.render.resolution_y = 33, 32
    with pytest.raises(RuntimeError, match="divisible"):
        bpy.ops.render.render(animation=True)
    source.data.splines[0].points[2].co.y = 4
    bpy.context.view_layer.update()
    assert is_smooth(result, [*L[:2], (10, 4, 0)])


@pytest.mark.parametrize("step", ["scene.tracking.cleanup.run", "scene.results.carrier.write"])
def test_live_goes_on_after_an_error_in_a_handler(addon, step, monkeypatch, capfd):
    source = curve(L)
    result, (module, _, name) = mollified(source), step.rpartition(".")
    with monkeypatch.context() as patch:
        patch.setattr(addon(module), name, lambda *_: 1 / 0)
        source.data.splines[0].points[2].co.y = 7
        stage.link("Bystander", None)
    assert "ZeroDivisionError" in capfd.readouterr().err
    source.data.splines[0].points[2].co.y = 4
    bpy.context.view_layer.update()
    assert is_smooth(result, [*L[:2], (10, 4, 0)])


def while_read_only(work):
    """As during a draw, or for good after an unlucky render. A poll has the same flag set."""
    seen = []

    class TEST_OT_read_only(bpy.types.Operator):
        bl_idname, bl_label = "test.read_only", "Read Only"

        @classmethod
        def poll(cls, _context):
            seen.append(work())
            return True

    bpy.utils.register_class(TEST_OT_read_only)
    bpy.ops.test.read_only.poll()
    bpy.utils.unregister_class(TEST_OT_read_only)
    (answer,) = seen
    return answer


def test_we_can_tell_when_blender_is_read_only(addon):
    is_on = addon("scene.tracking.read_only").is_on
    assert (while_read_only(is_on), is_on()) == (True, False)


def test_an_update_while_blender_is_read_only_is_left_to_a_timer(addon):
    source, timer = curve(L), addon("ui.handlers")._update_with_write_access
    result = mollified(source)
    source.data.splines[0].points[2].co.y = 4
    while_read_only(bpy.context.view_layer.update)
    assert (is_smooth(result, L), bpy.app.timers.is_registered(timer)) == (True, True)
    while_read_only(timer)
    assert is_smooth(result, [*L[:2], (10, 4, 0)])


def test_a_result_that_waits_catches_up_although_blender_is_read_only(addon):
    source, live = curve(L), addon("scene.tracking.live")
    result = mollified(source)
    source.data.splines[0].points[2].co.y = 4
    live.wait(result.session_uid)
    while_read_only(live.catch_up)
    assert is_smooth(result, [*L[:2], (10, 4, 0)])


def test_other_objects_get_nothing_of_ours():
    others = [curve(PATH), stage.mesh(L, [(0, 1)]), stage.link("Camera", bpy.data.cameras.new("Camera"))]
    source = curve(L)
    mollified(source)
    bpy.ops.object.duplicate()
    bpy.ops.dirmoll.fly_through(frame_end=9)
    for obj in (*others, source):
        assert not any(obj.is_property_set(name, ghost=False) for name in ("dirmoll", "dirmoll_rig"))


def test_they_are_idle_while_other_objects_are_worked_on():
    source = curve(L)
    source.keyframe_insert("location")
    mollified(source)
    other = curve(PATH)
    with calls_into("/scene/") as names:
        bpy.ops.transform.translate(value=(1, 0, 0))
        other.keyframe_insert("location")
        other.data.splines[0].points[0].co.z = 1
        bpy.ops.object.duplicate()
        bpy.ops.object.delete()
    assert "after_update" in names
    assert not {"refresh", "match", "follow", "digest_of", "migrate", "_tidy"}.intersection(names)


def give_a_material(source, _result):
    source.data.materials.append(bpy.data.materials.new("Copper"))
    source.data.update_tag()


def key_the_result(_source, result):
    result.keyframe_insert("location")


@pytest.mark.parametrize("change", [give_a_material, key_the_result])
def test_undo_takes_back_a_new_data_block_that_a_handler_has_passed_on(change):
    """Blender would free it, and leave the other object pointing at freed memory."""
    source = curve(L)
    result, preferences = mollified(source), bpy.context.preferences
    for _ in range(2):
        bpy.ops.ed.undo_push()
    stage.as_one_step(lambda: change(source, result))
    assert (source.data.materials[:], bool(source.animation_data)) == (
        result.data.materials[:],
        bool(result.animation_data),
    )
    preferences.is_dirty = False
    bpy.ops.ed.undo()
    for name in ("Curve", "Curve Smooth"):
        assert (bpy.data.objects[name].data.materials[:], bpy.data.objects[name].animation_data) == ([], None)
    assert (preferences.edit.undo_steps, preferences.is_dirty) == (32, False)


def test_undo_brings_a_waypoint_back_with_its_object():
    holders = [stage.link("Empty", None) for _ in PATH]
    for holder, place in zip(holders, PATH, strict=True):
        holder.location = place
    select(*holders)
    bpy.ops.dirmoll.path_from_objects()
    select(holders[2])
    for _ in range(2):
        bpy.ops.ed.undo_push()
    bpy.ops.object.delete("EXEC_DEFAULT", True)
    for step, count in ((bpy.ops.ed.undo, 5), (bpy.ops.ed.redo, 4), (bpy.ops.ed.undo, 5)):
        step()
        bpy.context.view_layer.update()
        assert bpy.data.objects["Camera Path Smooth"].dirmoll.vertex_count == count


def test_a_material_that_is_added_in_edit_mode_reaches_the_result_on_leaving_it():
    source = curve(L)
    result = mollified(source)
    stage.edit(source, 0)
    give_a_material(source, result)
    bpy.context.view_layer.update()
    assert result.data.materials[:] == []
    bpy.ops.object.mode_set(mode="OBJECT")
    assert result.data.materials[:] == source.data.materials[:]
