"""Regaining write access after a render has left Blender read-only.

Blender forbids writes while a panel draws. Some versions, such as 4.3 and 5.0, keep one flag for all threads. If Cycles
starts during a draw, it saves the flag as set, and puts that back when it ends. From then on, no handler or timer of
any add-on may write. The update callback of a property still may.
"""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty
from bpy.types import Context, WindowManager

from . import activity

PROPERTY = "dirmoll_write_access"
_pending: list[Callable[[], object]] = []


def is_on() -> bool:
    """Whether Blender is read-only. There is no API for that, so this tries to set a property that does not exist.

    Blender checks the flag before it looks for the property, so the error gives the answer and nothing is changed.
    """
    scene: Any = bpy.data.scenes[0]
    try:
        scene.no_such_property = None
    except AttributeError as error:
        return "not allowed" in str(error)
    return False


def with_write_access(work: Callable[[], object]) -> None:
    """Run `work`, even if Blender is stuck in read-only mode.

    Call this only from timers and events that cannot occur during a draw, when Blender is read-only on purpose.
    """
    # The callback saves and restores the flag too, so it must not run beside a render.
    if activity.is_main_thread() and not activity.is_rendering() and is_on():
        _pending.append(work)
        setattr(bpy.context.window_manager, PROPERTY, True)
    else:
        work()


def _do_pending(_manager: WindowManager, _context: Context) -> None:
    while _pending:
        _pending.pop()()


def register() -> None:
    setattr(WindowManager, PROPERTY, BoolProperty(update=_do_pending, options={"HIDDEN"}))


def unregister() -> None:
    delattr(WindowManager, PROPERTY)
