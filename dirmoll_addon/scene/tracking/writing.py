"""Letting handlers and timers write after a render has left Blender read-only.

Blender forbids writes while a panel draws, with one flag for all threads. If Cycles starts during a draw, it saves the
flag as set, and puts that back when it ends. From then on, no handler or timer of any add-on may write. The callback of
a property still may, so ours do their work inside one.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import bpy
from bpy.props import BoolProperty
from bpy.types import WindowManager

from . import activity

Answer = TypeVar("Answer")
PROPERTY = "dirmoll_writing"
_pending: list[Callable[[], None]] = []


def allowed_in(function: Callable[..., Answer]) -> Callable[..., Answer]:
    @wraps(function)
    def call(*arguments: Any) -> Answer:
        # The callback saves and restores the same flag, so it must not run beside a render.
        if not activity.is_main_thread() or activity.is_rendering():
            return function(*arguments)
        answers: list[Answer] = []
        errors: list[BaseException] = []

        def work() -> None:
            try:
                answers.append(function(*arguments))
            except BaseException as error:
                errors.append(error)

        _pending.append(work)
        getattr(bpy.context.window_manager, PROPERTY)
        if errors:
            raise errors.pop()
        return answers[0]

    return call


def _do_pending(_manager: WindowManager) -> bool:
    if _pending:
        _pending.pop()()
    return True


def register() -> None:
    setattr(WindowManager, PROPERTY, BoolProperty(get=_do_pending, options={"HIDDEN"}))


def unregister() -> None:
    delattr(WindowManager, PROPERTY)
