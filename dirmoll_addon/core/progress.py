"""Long work says which stage it is in, to whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def stage(name: str) -> None:
    """Call it again and again while a stage lasts: there is no thread that could keep time."""
    if (listener := _listener.get()) is not None:
        listener(name)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
