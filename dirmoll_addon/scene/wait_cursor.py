"""The wait cursor, for work that turns out to be long."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import bpy

from ..core import progress

QUIET_SECONDS = 0.25


@contextmanager
def shown() -> Iterator[None]:
    window, started, is_shown = bpy.context.window, time.monotonic(), False
    # The command line has its own progress listener.
    if window is None or bpy.app.background:
        yield
        return

    def show(_stage: str) -> None:
        nonlocal is_shown
        if not is_shown and time.monotonic() - started > QUIET_SECONDS:
            is_shown = True
            window.cursor_modal_set("WAIT")

    try:
        with progress.listening(show):
            yield
    finally:
        if is_shown:
            window.cursor_modal_restore()
