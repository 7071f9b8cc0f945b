"""The one error that Dirmoll raises, and the wording that its messages share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class DirmollError(ValueError):
    """Bad input or an impossible request. The message names the cause and the place."""


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    """Put a place, such as a file or an object, in front of the errors raised inside."""
    try:
        yield
    except DirmollError as error:
        raise DirmollError(f"{place}: {error}") from None


def listed(names: Sequence[str], total: int) -> str:
    """Join the first few of `total` names."""
    rest = total - len(names)
    return ", ".join(names) + (f" and {rest:,} more" if rest else "")


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"
