"""Progress reports: a long computation passes the name of its current stage to an optional listener."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def stage(name: str) -> None:
    """Report the current stage. Call this repeatedly during a long stage, as no timer thread updates the listener."""
    if (listener := _listener.get()) is not None:
        listener(name)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
