"""Every panel, menu and overlay, drawn without a window, so that each Blender's API is tried."""

import functools
import inspect
import sys
from ctypes.util import find_library
from types import SimpleNamespace

import bpy
import gpu
import numpy as np
import pytest
import stage
from mathutils import Matrix
from stage import PATH, SQUARE, L, curve, mollified, select

pytestmark = pytest.mark.usefixtures("addon")


def in_the_viewport():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    region = next(region for region in area.regions if region.type == "WINDOW")
    return bpy.context.temp_override(window=window, area=area, region=region)


class Drawn:
    """Stands for a panel or an operator, which only a window can make, and gives its methods a real layout."""

    def __init__(self, kind, layout, properties=None):
        self.kind, self.layout, self.properties = kind, layout, properties

    def __getattr__(self, name):
        found = getattr(self.properties if hasattr(self.properties, name) else self.kind, name)
        return functools.partial(found, self) if inspect.isfunction(found) else found


@pytest.fixture
def texts(capfd):
    """Calls a function with a layout, and gives the texts of all that it put there."""

    def flattened(items):
        for item in items:
            yield from flattened(item["items"]) if "items" in item else [item.get("draw_string", "")]

    def filled(fill):
        with in_the_viewport():
            layout = bpy.context.window_manager.popmenu_begin__internal("").layout
            fill(layout)
            found = " ".join(filter(None, flattened(layout.introspect())))
        # Blender only prints that a name is wrong.
        said = "".join(capfd.readouterr())
        assert not any(fault in said for fault in ("not found", "unknown operator", "Traceback")), said
        return found

    return filled


def blocked(**settings):
    stage.boxes([[(4, -1, -1), (5, 1, 1)]])
    return mollified(curve(L), clearance=0.3, **settings)


def on_the_ground():
    mollified(curve(L), ground=stage.boxes([[(-9, -9, -1), (19, 19, 0)]]).name)


def shrinkwrapped():
    mollified(curve(L), min_radius=1, clearance=0.3).modifiers.new("Shrinkwrap", "SHRINKWRAP")


def changed(result, **values):
    for name, value in values.items():
        setattr(result.dirmoll, name, value)
    return result


def editing_the_source():
    stage.edit(mollified(curve(L)).dirmoll.source, 1)


def edited_by_hand():
    mollified(curve(L)).data.splines[0].points[3].co.z = 1
    bpy.context.view_layer.update()


def without_a_source():
    result = mollified(curve(L))
    bpy.data.objects.remove(result.dirmoll.source)
    select(result)


def flown():
    stage.link("Target", None)
    result = mollified(curve(PATH, SQUARE))
    bpy.ops.dirmoll.fly_through(target="Target", frame_end=9)
    changed(result, gamma=0)


def with_a_dragged_marker():
    mollified(curve(L))
    bpy.ops.dirmoll.fly_through(frame_end=9, keys="EDITABLE", markers=True)
    bpy.context.scene.timeline_markers["W1"].frame = 3


def with_a_hold():
    mollified(curve(L))
    bpy.ops.dirmoll.fly_through(frame_end=9)
    row = bpy.context.object.dirmoll_rig.waypoints[1]
    row.hold = 2
    bpy.ops.dirmoll.rebake()
    return row


def with_a_turned_waypoint():
    cameras = [stage.link(name, bpy.data.cameras.new(name)) for name in "AB"]
    select(*cameras).location.x = 5
    bpy.ops.dirmoll.path_from_objects()
    bpy.ops.dirmoll.fly_through(frame_end=9, gaze="KEYS")
    cameras[0].rotation_euler.z = 1
    select(cameras[0])


def bevelled():
    source = curve(L)
    source.data.bevel_depth = 1
    return mollified(source)


def with_an_animated_hook():
    source = curve(L)
    stage.hooked(source, 1).keyframe_insert("location")
    mollified(source, min_radius=1)


def textured():
    stage.textured(bevelled())


def followed():
    source = curve(L)
    stage.link("Car", None).constraints.new("FOLLOW_PATH").target = source
    mollified(source)


STATES = {
    "Automatic Through Vertices (Directional) Cable or Path (Taut)": lambda: None,
    "Tightest Radius": lambda: mollified(curve(L), step=1, reference="CORNER"),
    "straight": lambda: mollified(curve(L[:2])),
    "Sharp": lambda: mollified(curve([(0, 0, 0), (5, 0, 0), (2, 0, 0)])),
    "Select Tight Vertices": lambda: mollified(curve(L), min_radius=50, reference="LIMIT"),
    "Simplify by 10 cm": lambda: mollified(curve([(0, 0, 0), (9, 0, 0), *L[1:]]), min_radius=1),
    "Keeps 3 of 4 vertices": lambda: mollified(curve([(0, 0, 0), (9, 0, 0), *L[1:]]), simplify=0.1, fit="TAUT"),
    "farthest at vertex 1": lambda: mollified(curve(L), min_radius=50, relax=True),
    "Through all 3 vertices.": lambda: mollified(curve(L), min_radius=1),
    "for lack of": lambda: mollified(curve(L), corner_radius=50),
    "Wobble": lambda: mollified(curve(L), wobble=0.1),
    "Find a Way Round": blocked,
    "Clear by 30 cm everywhere": lambda: blocked(detour=True),
    ", fill": on_the_ground,
    "no radius or clearance is proven": shrinkwrapped,
    "Out of date": lambda: changed(mollified(curve(L)), live=False, gamma=0),
    "epsilon must be below 1": lambda: changed(mollified(curve(L)), epsilon=3),
    "newer Dirmoll": lambda: changed(mollified(curve(L)), version=99),
    "curve of their own": lambda: mollified(stage.mesh(L, [(0, 1), (1, 2)])),
    "Make Sharp": editing_the_source,
    "pauses the updates": lambda: stage.edit(mollified(curve(L)), 1),
    "Keep a Copy and Update": edited_by_hand,
    "its source is gone": without_a_source,
    "The path has changed": flown,
    "since the last bake": with_a_turned_waypoint,
    "The settings have changed": lambda: setattr(with_a_hold(), "hold", 3),
    "Stretch Timing × 2": lambda: setattr(with_a_hold().id_data.dirmoll_rig, "frame_end", 17),
    "pins W1 to frame 3": with_a_dragged_marker,
    "Path from Objects": lambda: stage.link("Empty", None),
    "Widen Turns to Fit the Bevel": bevelled,
    "Turn into Modifier The modifier cannot take": with_an_animated_hook,
    "Follow Them (Deformed)": with_an_animated_hook,
    "Use Even Steps": textured,
    "Point at the Result": followed,
    "Copy to Selected": lambda: mollified(curve(L), curve(PATH)),
}


def test_every_panel_draws_in_every_state(addon, texts):
    panels, drawn = [each for each in addon("ui.panels").CLASSES if issubclass(each, bpy.types.Panel)], set()

    def sidebar(layout):
        for panel in panels:
            if panel.poll(bpy.context):
                drawn.add(panel)
                panel.draw(Drawn(panel, layout.column()), bpy.context)
                if hasattr(panel, "draw_header_preset"):
                    panel.draw_header_preset(Drawn(panel, layout.row()), bpy.context)

    for expected, make in STATES.items():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        make()
        assert expected in texts(sidebar)
    assert drawn == set(panels)


def test_the_panels_round_limits_and_misses_to_the_safe_side(addon, texts):
    stored, panels = mollified(curve(L), min_radius=1.236, reference="LIMIT").dirmoll, addon("ui.panels.settings")
    stored.vertex_error, stored.farthest_miss, stored.farthest_place = 2.341, 3.451, "vertex 1"

    def sidebar(layout):
        for panel in (addon("ui.panels.main").DIRMOLL_PT_main, panels.DIRMOLL_PT_curvature):
            panel.draw(Drawn(panel, layout.column()), bpy.context)

    shown = texts(sidebar)
    for expected in ("≥ 1.23 m.", "0.81 /m R 1.23 m", "Largest Miss 2.35 m", "by 3.46 m"):
        assert expected in shown


def test_no_panel_promises_anything_of_a_curve_that_a_modifier_moves(addon, texts):
    shrinkwrapped()
    panels = [
        each for each in addon("ui.panels").CLASSES if issubclass(each, bpy.types.Panel) and each.poll(bpy.context)
    ]
    shown = texts(lambda layout: [panel.draw(Drawn(panel, layout.column()), bpy.context) for panel in panels])
    assert [claim for claim in ("everywhere", "Tightest Radius", "/m") if claim in shown] == []


def test_a_row_of_the_waypoints_draws(addon, texts):
    with_a_dragged_marker()
    rig, rows = bpy.context.object.dirmoll_rig, addon("ui.panels.fly_through").DIRMOLL_UL_waypoints
    assert "W1" in texts(lambda layout: rows.draw_item(None, bpy.context, layout, rig, rig.waypoints[1], 0, rig, ""))


def test_the_menus_draw(addon, texts):
    menus = addon("ui.menus")
    editing_the_source()
    draws = [menus.DIRMOLL_MT_vertices.draw, *(draw for _, draw in menus.ENTRIES)]
    said = texts(lambda layout: [draw(SimpleNamespace(layout=layout), bpy.context) for draw in draws])
    assert all(entry in said for entry in ("Make Sharp", "Dirmoll Path", "Mollify Curve", "Waypoints"))


def test_the_fields_of_adjust_last_operation_draw(addon, texts):
    """A popup's layout refuses `panel`, so the operators' own `draw` runs only in the window."""
    fields, keywords = addon("ui.fields"), bpy.context.window_manager.operator_properties_last
    parts = (fields.main, fields.limits, fields.heights, fields.shape, fields.source, fields.colors)
    assert "Per Corner" in texts(lambda layout: [part(layout, keywords("dirmoll.mollify")) for part in parts])
    assert "Steadiness" in texts(
        lambda layout: addon("ui.fly_through_fields").draw(layout, keywords("dirmoll.fly_through"), True)
    )


def overlay_picture(overlay):
    """RGB rows, as the viewport would call our two handlers."""
    with in_the_viewport():
        region, view = bpy.context.region, bpy.context.region_data
        width, height = region.width, region.height
        to_pixels = Matrix.Translation((-1, -1, 0)) @ Matrix.Diagonal((2 / width, 2 / height, 1, 1))
        canvas = gpu.types.GPUOffScreen(width, height)
        with canvas.bind():
            buffer = gpu.state.active_framebuffer_get()
            buffer.clear(color=(0, 0, 0, 1), depth=1)
            for draw, projection in ((overlay._draw_curves, view.window_matrix), (overlay._draw_notes, to_pixels)):
                gpu.matrix.load_identity()
                gpu.matrix.load_projection_matrix(projection)
                draw()
            pixels = buffer.read_color(0, 0, width, height, 4, 0, "UBYTE")
        canvas.free()
    pixels.dimensions = width * height * 4
    return np.array(pixels, dtype=int).reshape(height, width, 4)[..., :3]


@pytest.mark.skipif(not hasattr(gpu, "init"), reason="drawing without a window needs Blender 5.2")
@pytest.mark.skipif(sys.platform == "linux" and not find_library("EGL"), reason="it needs libegl1 and Mesa")
def test_the_overlay_draws_colours_marks_the_label_and_the_comb(addon):
    gpu.init()
    overlay, colors = addon("ui.overlay"), addon("job.colors")

    def count(color):
        return int((abs(overlay_picture(overlay) - 255 * np.array(color[:3])).max(axis=2) < 30).sum())

    source = curve(np.subtract(PATH, (5, 1, 0)))
    result = changed(mollified(source), show_label=False)
    straight, tightest = colors.to_srgb(colors.colors_of(np.array([0.0, 0.95])))
    assert (count(straight) > 500, count(tightest) > 3, count(overlay.LABEL)) == (True, True, 0)
    changed(result, show_label=True)
    assert count(overlay.LABEL) > 60
    assert count((0.9, 0.5, 0.85)) == 0
    changed(result, show_comb=True)
    assert count((0.9, 0.5, 0.85)) > 20
    stage.edit(source, 2)
    assert count(overlay.SHARP) == 0
    bpy.ops.dirmoll.make_sharp()
    assert count(overlay.SHARP) > 20
    bpy.ops.object.mode_set(mode="OBJECT")
    stage.boxes([[(-4, -2, -1), (-3, 0, 1)]])
    red = colors.to_srgb(np.array([colors.OVER]))[0]
    before = count(red)
    changed(select(result), clearance=0.3)
    assert count(red) > before + 100
    changed(result, show_colors=False)
    assert not overlay_picture(overlay).any()
    overlay.forget()
