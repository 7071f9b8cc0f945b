"""Dirmoll's exception class, and helpers for wording its messages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class DirmollError(ValueError):
    """Bad input or an impossible request. The message names the cause and the place."""


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    """Prefix the message of any DirmollError raised in the block with a place, such as a file or an object."""
    try:
        yield
    except DirmollError as error:
        raise DirmollError(f"{place}: {error}") from None


def listed(names: Sequence[str], total: int) -> str:
    """Join `names` with commas, and add "and N more" if there are `total` in all."""
    rest = total - len(names)
    return ", ".join(names) + (f" and {rest:,} more" if rest else "")


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"
