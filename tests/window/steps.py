"""An artist's first minutes, with the mouse and the keyboard. It runs inside Blender's window."""

import importlib
import math
import threading
from pathlib import Path

import bpy
import numpy as np

VERTICES = [(0, 0, 0), (7, 0, 0), (7, 5, 0), (2, 6, 0), (9, 10, 0)]
BUTTON, EPSILON, SCALE = 58, 199, 285
"""Pixels below the top of the sidebar."""


def module(name):
    return importlib.import_module(f"bl_ext.user_default.dirmoll.{name}")


def result():
    return bpy.data.objects["Line Smooth"]


def vertex():
    """The one that is dragged."""
    return bpy.data.objects["Line"].data.splines[0].points[2].co


def passes_through(point):
    return any((each.co.xyz - point.xyz).length == 0 for each in result().data.splines[0].points)


def colours_on_screen(window):
    """How many pixels have the colour of a straight, and how many that of the tightest turn."""
    pixels = window.pixels(window.region())[:, : -window.region("UI").width].astype(int)
    colors = module("job.colors")
    wanted = 255 * colors.to_srgb(colors.colors_of(np.array([0.0, 0.9])))[:, :3]
    return [int((abs(pixels - color).max(axis=2) < slack).sum()) for color, slack in zip(wanted, (4, 40), strict=True)]


def steps(window):
    yield from window.start()
    # However slow this machine is, nothing is heavy until a step says so.
    module("scene.tracking.live").HEAVY_SECONDS = 3600
    polylines = module("job.polylines").Polylines.of([np.array(VERTICES, float)], [False])
    source = bpy.context.view_layer.objects.active = module("scene.splines").new_object("Line", polylines)
    source.select_set(True)
    window.look((6, 5, 0), 22)
    window.space.show_gizmo = False
    with window.context():
        bpy.ops.ed.undo_push()
    yield 0.5
    assert colours_on_screen(window)[0] == 0
    for part in (
        press_the_button,
        drag_a_slider,
        move_and_duplicate,
        undo_what_was_passed_on,
        change_a_setting_during_a_render,
        drag_a_vertex,
        watch_the_overlay,
        drag_a_heavy_curve,
        slide_a_heavy_curve,
        script_a_heavy_curve,
        wait_for_long_work,
        draw_every_panel,
        press_on_a_bevelled_circle,
        work_on_after_an_unlucky_render,
    ):
        yield from part(window)
        print(f"{part.__name__}: passed")


def press_the_button(window):
    yield from window.click(*window.sidebar(BUTTON))
    assert bpy.context.view_layer.objects.active == result()
    yield from window.until(lambda: np.greater(colours_on_screen(window), (500, 5)).all(), "the colours must show")
    assert (window.space.shading.type, window.space.shading.color_type) == ("SOLID", "MATERIAL")
    yield from window.move(300, 500)
    yield from window.press("Z", ctrl=True)
    assert bpy.data.objects.keys() == ["Line"]
    yield from window.press("Z", ctrl=True, shift=True)
    assert len(bpy.data.objects) == 3


def hold_a_slider(window, x, y):
    """Drag it to the right, without letting go."""
    yield from window.move(x + 1, y)
    yield from window.move(x, y)
    window.window.event_simulate("LEFTMOUSE", "PRESS", **window.pointer)
    for shift in (10, 20, 30):
        yield from window.move(x + shift, y)


def drag_a_slider(window):
    before = result().dirmoll.bound
    yield from hold_a_slider(window, *window.sidebar(EPSILON))
    assert result().dirmoll.bound < before, "the result must follow before the button is let go"
    window.window.event_simulate("LEFTMOUSE", "RELEASE", **window.pointer)
    yield 0.3


def drag(window, key, **modifiers):
    """Start a transform with a key and move the mouse, without letting go."""
    yield from window.move(300, 500)
    yield from window.press(key, **modifiers)
    for shift in (30, 60, 90):
        yield from window.move(300 + shift, 500)


def move_and_duplicate(window):
    def place(name):
        return bpy.data.objects[name].matrix_world.translation.x

    yield from drag(window, "G")
    dragged = place("Line")
    assert place("Line Smooth") == dragged > 0.5, "both must follow before the button is let go"
    yield from window.move(345, 500)
    assert abs(place("Line") - dragged / 2) < 0.01, "the steps of a drag must not add up"
    yield from window.press("ESC")
    assert place("Line") == place("Line Smooth") == 0

    before = result().dirmoll.size
    yield from drag(window, "S")
    yield from window.press("RET")
    assert abs(result().dirmoll.size / before - bpy.data.objects["Line"].scale.x) < 1e-3 < abs(result().scale.x - 1)
    yield from window.press("Z", ctrl=True)

    for modifiers in ({"shift": True}, {"alt": True}):
        yield from drag(window, "D", **modifiers)
        yield from window.press("RET")
        assert (bpy.context.object.dirmoll.source.name, len(bpy.data.objects)) == ("Line.001", 6)
        assert place("Line Smooth.001") == place("Line.001") > 0.5 > place("Line") == place("Line Smooth") == 0
        assert (bpy.data.objects["Line.001"].data == bpy.data.objects["Line"].data) == ("alt" in modifiers)
        yield from window.press("Z", ctrl=True)
        assert len(bpy.data.objects) == 3


def undo_what_was_passed_on(window):
    """These tools store their undo step before the source has followed."""

    def ends():
        graph = bpy.context.evaluated_depsgraph_get()
        shown = [bpy.data.objects[name].evaluated_get(graph) for name in ("Line", "Line Smooth")]
        assert all(len(obj.to_mesh().vertices) for obj in shown), "both must still be drawn"
        return np.array([obj.matrix_world @ obj.data.splines[0].points[0].co.xyz for obj in shown])

    keys = bpy.context.window_manager.keyconfigs.addon.keymaps.new(name="Object Mode").keymap_items
    keys.new("object.origin_set", "F5", "PRESS").properties.type = "ORIGIN_GEOMETRY"
    home = ends()
    yield from drag(window, "G")
    yield from window.press("RET")
    moved = ends()
    for key, modifiers, after in (("G", {"alt": True}, home), ("F5", {}, moved)):
        undo, redo = ("Z", {"ctrl": True}, moved), ("Z", {"ctrl": True, "shift": True}, after)
        for pressed, held, expected in ((key, modifiers, after), undo, redo, undo):
            yield from window.press(pressed, **held)
            yield 0.2
            assert abs(ends() - expected).max() < 1e-4, (key, held)
    yield from window.press("F5")
    yield 0.2
    # As Adjust Last Operation does.
    bpy.context.window_manager.operators[-1].type = "ORIGIN_CURSOR"
    with window.context():
        bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)
    yield 0.3
    assert (abs(ends() - moved).max() < 1e-4, bpy.data.objects["Line"].location.length) == (True, 0)
    yield from window.press("Z", ctrl=True)
    assert abs(ends() - moved).max() < 1e-4
    yield from window.press("Z", ctrl=True)
    assert (abs(ends() - home).max() < 1e-4, result().dirmoll.edited) == (True, False)


def change_a_setting_during_a_render(window):
    """The render reads the scene from its own thread, so the update waits for its end."""
    scene, before, live = bpy.context.scene, result().dirmoll.fingerprint, module("scene.tracking.live")
    rendered, may_end = threading.Event(), threading.Event()

    def meddle(*_):
        result().dirmoll.gamma = 0.9

    def linger(*_):
        rendered.set()
        may_end.wait()

    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.render.engine, scene.render.resolution_percentage = "CYCLES", 1
    scene.cycles.samples, scene.cycles.use_denoising = 1, False
    bpy.context.preferences.view.render_display_type = "NONE"
    bpy.app.handlers.render_pre.append(meddle)
    bpy.app.handlers.render_complete.append(linger)
    with window.context():
        bpy.ops.render.render("INVOKE_DEFAULT")
    # A draw beside Cycles may leave Blender read-only, and these steps write. The last of them tests that state.
    assert rendered.wait(120)
    yield 3 * live.REST_SECONDS
    assert (result().dirmoll.fingerprint, live.waiting) == (before, {result().session_uid})
    may_end.set()
    yield from window.until(lambda: result().dirmoll.fingerprint != before, "it must catch up after the render")
    bpy.app.handlers.render_pre.remove(meddle)
    bpy.app.handlers.render_complete.remove(linger)
    bpy.data.objects.remove(scene.camera)
    result().dirmoll.gamma = 1


def grab(window):
    """In Edit Mode, click the vertex and drag it, without letting go."""
    with window.context():
        bpy.ops.dirmoll.edit_source("EXEC_DEFAULT", True)
    yield 0.3
    x, y = window.on_screen(vertex().xyz)
    yield from window.click(x, y)
    yield from window.press("G")
    for shift in (20, 40, 60):
        yield from window.move(x + shift, y + shift)


def drag_a_vertex(window):
    yield from grab(window)
    moved = vertex().copy()
    assert moved.x > 7.5
    assert passes_through(moved), "the result must follow before the vertex is let go"
    yield from window.press("LEFTMOUSE")
    yield from window.press("Z", ctrl=True)
    assert (vertex().x, passes_through(vertex()), passes_through(moved)) == (7, True, False)
    yield from window.press("Z", ctrl=True, shift=True)
    assert passes_through(moved)
    yield from window.press("TAB")


def watch_the_overlay(window):
    def redrawn():
        window.area.tag_redraw()
        yield 0.4

    batches = module("ui.curve_overlay").Batches
    result().dirmoll.show_comb = True
    yield from redrawn()
    built, thin = batches.built, colours_on_screen(window)[0]
    window.look((6, 5, 0), 22.1)
    yield from redrawn()
    assert batches.built == built, "moving the view must not build batches"

    bpy.context.preferences.view.ui_scale = 1.6
    yield from window.until(lambda: colours_on_screen(window)[0] > 1.3 * thin, "the line must scale with the UI")
    bpy.context.preferences.view.ui_scale = 1.0

    def local_view_of_a_cube(on):
        with window.context():
            if on:
                bpy.ops.mesh.primitive_cube_add(location=(0, 9, 0))
            bpy.ops.view3d.localview(frame_selected=False)

    for hide in (
        lambda on: setattr(window.space.overlay, "show_overlays", not on),
        result().hide_set,
        local_view_of_a_cube,
    ):
        for on in (True, False):
            hide(on)
            yield from window.until(lambda on=on: (colours_on_screen(window)[0] > 500) != on, f"{hide}: {on}")


def drag_a_heavy_curve(window):
    live = module("scene.tracking.live")
    bpy.context.view_layer.objects.active = result()
    with window.context():
        bpy.ops.object.select_all(action="DESELECT")
        bpy.ops.dirmoll.edit_source("EXEC_DEFAULT", True)
    yield 0.3
    # The vertex of the last drag is still selected.
    yield from drag(window, "G")
    before = vertex().copy()
    # However slowly this machine draws, the mouse has not rested until a step says so.
    live.seconds[result().session_uid], live.REST_SECONDS = math.inf, 3600
    yield from window.move(420, 500)
    assert (vertex() == before, passes_through(before), passes_through(vertex())) == (False, True, False)
    live.REST_SECONDS = 0.1
    yield from window.move(450, 500)
    yield from window.until(lambda: passes_through(vertex()), "it must catch up when the mouse rests")
    yield from window.press("LEFTMOUSE")


def slide_a_heavy_curve(window):
    """Our own slider reaches the live update by its property, and the source's Scale by the depsgraph."""
    live, source = module("scene.tracking.live"), bpy.data.objects["Line"]
    yield from window.press("TAB")
    live.HEAVY_SECONDS = 0
    for tab, down, value in (
        ("Item", SCALE, lambda: source.scale.y),
        ("Dirmoll", EPSILON, lambda: result().dirmoll.epsilon),
    ):
        window.region("UI").active_panel_category = tab
        window.area.tag_redraw()
        yield 0.3
        before, start, (x, y) = result().dirmoll.fingerprint, value(), window.sidebar(down)
        live.REST_SECONDS = 3600
        yield from hold_a_slider(window, x, y)
        assert (value() != start, result().dirmoll.fingerprint) == (True, before), f"{tab}: it must wait for the mouse"
        live.REST_SECONDS = 0.1
        yield from window.move(x + 60, y)
        yield from window.until(lambda old=before: result().dirmoll.fingerprint != old, f"{tab}: it must catch up")
        # This lets go, and puts the value back.
        yield from window.press("ESC")
        window.window.event_simulate("LEFTMOUSE", "RELEASE", **window.pointer)
        yield from window.until(lambda old=before: result().dirmoll.fingerprint == old, f"{tab}: it must go back")


def script_a_heavy_curve(window):
    """From a timer, as these steps are, with the mouse on a slider. The second is in a folder named much like ours."""
    live = module("scene.tracking.live")
    live.REST_SECONDS, before = 3600, result().dirmoll.fingerprint
    bpy.data.objects["Line"].data.splines[0].points[0].co.x -= 1
    bpy.context.view_layer.update()
    assert result().dirmoll.fingerprint != before

    seen = {"stored": result().dirmoll, "bounds": [result().dirmoll.bound]}
    code = "def change():\n stored.epsilon /= 2\n bounds.append(stored.bound)"
    exec(compile(code, f"{Path(live.__file__).parents[2]}_extras/script.py", "exec"), seen)
    bpy.app.timers.register(seen["change"])
    yield from window.until(lambda: len(seen["bounds"]) == 2, "the timer must run")
    assert seen["bounds"][1] > seen["bounds"][0]
    live.HEAVY_SECONDS, live.REST_SECONDS = 3600, 0.1
    yield from window.move(300, 500)
    yield from window.press("TAB")


def wait_for_long_work(window):
    progress, seen, usual = module("core.progress"), set(), window.cursor()
    stage = progress.stage

    def watched(name):
        stage(name)
        seen.add(window.cursor())

    progress.stage, module("scene.wait_cursor").QUIET_SECONDS = watched, 0
    result().dirmoll.relax, result().dirmoll.min_radius = True, 4
    progress.stage = stage
    assert seen - {usual}, (seen, usual)
    result().dirmoll.min_radius, result().dirmoll.relax = 0, False
    yield from window.until(lambda: window.cursor() == usual, "the usual cursor must come back")


def draw_every_panel(window):
    """A panel that fails to draw prints a traceback, which fails the run."""
    panels = module("ui.panels")
    panels.unregister()
    for panel in panels.CLASSES:
        panel.bl_options, panel.bl_idname = set(), f"{panel.__name__}_open"
        if getattr(panel, "bl_parent_id", ""):
            panel.bl_parent_id = "DIRMOLL_PT_main_open"
    panels.register()
    for changes in (
        {"min_radius": 9, "reference": "LIMIT", "step": 1},
        {"live": False, "gamma": 0},
        {"epsilon": 3, "live": True},
    ):
        for name, value in changes.items():
            setattr(result().dirmoll, name, value)
        yield from window.show_tab()
    result().dirmoll.epsilon = 0.4
    with window.context():
        bpy.ops.dirmoll.set_corner_size("INVOKE_DEFAULT")
    yield 0.3
    yield from window.press("RET")
    assert list(result().dirmoll.carrier["dirmoll_marks"])[3::4] == [0, 0, 1, 0, 0]
    for operator in ("mollify", "fly_through"):
        with window.context():
            assert getattr(bpy.ops.dirmoll, operator)("INVOKE_DEFAULT", True) == {"FINISHED"}
            bpy.ops.screen.redo_last("INVOKE_DEFAULT")
        yield from window.show_tab()
        yield from window.press("ESC")
    for menu in ("VIEW3D_MT_object", "VIEW3D_MT_curve_add", "TOPBAR_MT_file_import", "DIRMOLL_MT_vertices"):
        with window.context():
            bpy.ops.wm.call_menu(name=menu)
        yield 0.3
        yield from window.press("ESC")


def press_on_a_bevelled_circle(window):
    with window.context():
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.ops.curve.primitive_bezier_circle_add()
    source = bpy.context.object
    source.data.bevel_depth = 0.1
    yield from window.show_tab()
    yield from window.click(*window.sidebar(BUTTON))
    yield 0.5
    chosen = bpy.context.window_manager.operators[-1]
    assert (chosen.evaluated, chosen.keep_curves, source.visible_get()) == (True, True, False)
    assert all(abs(point.co.xyz.length - 1) < 0.01 for point in bpy.context.object.data.splines[0].points)


def work_on_after_an_unlucky_render(window):
    """One whose engine starts during a draw. Blender 4.3 then stays read-only, so this step comes last."""
    scene, drawing, rendering, drawn = bpy.context.scene, *(threading.Event() for _ in range(3))
    name = bpy.context.object.name

    class Unlucky(bpy.types.RenderEngine):
        bl_idname, bl_label = "UNLUCKY", "Unlucky"

        def render(self, _depsgraph):
            rendering.set()
            drawn.wait()

    class Slow(bpy.types.Operator):
        bl_idname, bl_label = "test.slow", "Slow"

        @classmethod
        def poll(cls, _context):
            drawing.set()
            return rendering.wait(120)

    for each in (Unlucky, Slow):
        bpy.utils.register_class(each)
    scene.render.engine = "UNLUCKY"
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    bpy.app.handlers.render_pre.append(lambda *_: drawing.wait())
    with window.context():
        bpy.ops.dirmoll.edit_source("EXEC_DEFAULT", True)
        bpy.ops.curve.select_all("EXEC_DEFAULT", True, action="SELECT")
        bpy.ops.render.render("INVOKE_DEFAULT")
    assert bpy.ops.test.slow.poll()
    drawn.set()
    yield from window.until(lambda: not bpy.app.is_job_running("RENDER"), "the render must end")
    assert module("scene.tracking.read_only").is_on() or bpy.app.version[:2] != (4, 3)

    def shift():
        return np.mean([point.co.x for point in bpy.data.objects[name].data.splines[0].points])

    yield from drag(window, "G")
    yield from window.until(lambda: shift() > 0.5, "the result must follow before the points are let go")
    yield from window.press("RET")
    yield from window.press("Z", ctrl=True)
    yield from window.until(lambda: abs(shift()) < 0.1, "it must follow an undo")
    yield from window.press("TAB")

    def is_at_rest():
        is_quiet = not updates
        updates.clear()
        return is_quiet

    updates = ["Tab"]
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: updates.append("another"))
    yield from window.until(is_at_rest, "the updates must come to an end")
