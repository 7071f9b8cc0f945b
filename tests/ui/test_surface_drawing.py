"""The panels and the overlay of a surface, drawn without a window."""

import re
import sys
from ctypes.util import find_library

import bpy
import gpu
import grids
import numpy as np
import pytest
import stage
from ui.test_drawing import Drawn, in_the_viewport, texts  # noqa: F401

pytestmark = pytest.mark.usefixtures("addon")


def test_the_sidebar_offers_a_surface_and_then_shows_what_suits_one(addon, texts):  # noqa: F811
    def sidebar(layout):
        for panel in addon("ui.panels").CLASSES:
            if issubclass(panel, bpy.types.Panel) and panel.poll(bpy.context):
                panel.draw(Drawn(panel, layout.column()), bpy.context)

    stage.curve(stage.L, stage.PATH)
    assert "Mollify Surface" not in texts(sidebar)
    for make in (grids.mesh, lambda: stage.curve(*grids.terrain())):
        source = make()
        assert re.search(r"Mollify Surface Corner Size \(ε\): 0.99 Vertex Pull", texts(sidebar))
        grids.surfaced(source, per_cell=2)
        for _ in range(2):
            said = texts(sidebar)
            assert all(text in said for text in ("Measured Peak", "Steps per Cell", "flat", "Detach", "Apply"))
            assert not any(text in said.lower() for text in ("bound", "radius", "fly", "comb", "make sharp"))
            stage.edit(source, 1)
        bpy.ops.object.mode_set(mode="OBJECT")


def test_the_sidebar_says_once_that_an_animated_source_is_not_followed(addon, texts):  # noqa: F811
    source, panel = grids.mesh(), addon("ui.panels").CLASSES[0]
    source.shape_key_add()
    source.shape_key_add().keyframe_insert("value")
    assert "playback" in grids.surfaced(source, per_cell=2, deformed=True).dirmoll.warning
    assert texts(lambda layout: panel.draw(Drawn(panel, layout), bpy.context)).count("playback") == 1


@pytest.mark.skipif(not hasattr(gpu, "init"), reason="drawing without a window needs Blender 5.2")
@pytest.mark.skipif(sys.platform == "linux" and not find_library("EGL"), reason="it needs libegl1 and Mesa")
def test_the_overlay_draws_a_flat_surface_in_the_first_colour_of_the_ramp(addon):
    gpu.init()
    overlay, result = addon("ui.overlay"), grids.surfaced(grids.mesh(grids.terrain() * (1, 1, 0)), per_cell=2)

    def drawn():
        bpy.context.view_layer.update()
        with in_the_viewport():
            canvas = gpu.types.GPUOffScreen(64, 64)
            with canvas.bind():
                buffer = gpu.state.active_framebuffer_get()
                buffer.clear(color=(0, 0, 0, 0), depth=1)
                gpu.matrix.load_projection_matrix(bpy.context.region_data.window_matrix)
                overlay._draw_surfaces()
                pixels = np.array(buffer.read_color(0, 0, 64, 64, 4, 0, "UBYTE").to_list()).reshape(-1, 4)
            canvas.free()
        return pixels[pixels[:, 3] > 0, :3]

    found, flat = drawn(), addon("job.colors").colors_of(np.zeros(1))[0, :3]
    assert len(found) > 20
    assert abs(found / found.max() - flat / flat.max()).max() < 0.03
    result.modifiers.new("Array", "ARRAY")
    assert len(drawn()) > 1.3 * len(found)
    result.dirmoll.show_colors = False
    assert not len(drawn())
    overlay.forget()
