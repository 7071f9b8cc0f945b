"""What Blender is doing at the moment. We ask Blender each time, because a failure could leave a stored flag set."""

import _thread
import inspect
import os
from pathlib import Path

import bpy

MAIN_THREAD = _thread.get_ident()
"""Blender imports add-ons on its main thread. We start no thread, but renders and previews call us on their own."""
PACKAGE = f"{Path(__file__).parents[2]}{os.sep}"
"""The add-on's folder. It is a string because it is compared with every stack frame, and `Path` is slow."""


def is_main_thread() -> bool:
    return _thread.get_ident() == MAIN_THREAD


def is_rendering() -> bool:
    """Whether a render is reading the scene from another thread. A render without a window runs on the main thread."""
    return bpy.app.is_job_running("RENDER")


def is_transforming() -> bool:
    """Whether the user is moving, turning or scaling something with the mouse."""
    windows = bpy.context.window_manager.windows
    return any("TRANSFORM" in operator.bl_idname for window in windows for operator in window.modal_operators)


def is_called_by_script() -> bool:
    """Whether a script caused this call, in which case its change must take effect at once.

    If the mouse caused it, the stack holds no Python code but the add-on's.

    `bpy.context` cannot tell a script from the mouse. `modal_operators` lists a drag in the viewport, and `property` a
    drag of our own sliders. But a drag of any other slider, such as the source's Scale, reaches us through the
    depsgraph with a window, no area, no property and no operator, and so does a script that runs from a timer.
    """
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(PACKAGE):
        frame = frame.f_back
    return frame is not None
