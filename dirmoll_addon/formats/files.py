"""What reading and writing share: size limits, the spelling of paths, and retries."""

import errno
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from ..core.errors import DirmollError

MEGABYTE = 2**20
SIZE_LIMITS = {
    ".blend": 16_384 * MEGABYTE,
    **dict.fromkeys((".geojson", ".json", ".kmz"), 128 * MEGABYTE),
    **dict.fromkeys((".svg", ".xlsx", ".plan", ".waypoints"), 32 * MEGABYTE),
}
SIZE_LIMIT = 256 * MEGABYTE
"""The limit for files whose suffix is not in `SIZE_LIMITS`, and for the unpacked contents of an archive."""
NESTING_LIMIT = 100
RETRY_SECONDS = (0.01, 0.03, 0.1, 0.3, 1.0)
Answer = TypeVar("Answer")


def check_readable(path: Path) -> None:
    limit = SIZE_LIMITS.get(path.suffix.lower(), SIZE_LIMIT)
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise DirmollError("it is not a file" + ". For standard input, give -" * path.is_fifo())
        path.open("rb").close()
    except OSError as error:
        raise DirmollError(f"it cannot be read: {error.strerror}") from None
    if size > limit:
        raise DirmollError(f"it has {above_the_limit(size, limit)}")
    if not size:
        raise DirmollError("it is empty")


def above_the_limit(size: int, limit: int) -> str:
    return f"{-(-size // MEGABYTE):,} MB and the limit is {limit // MEGABYTE:,} MB"


def contents(path: Path) -> bytes:
    check_readable(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise DirmollError(f"it cannot be read: {error.strerror}") from None


def identity(path: Path) -> object:
    """A key that is equal for all paths to the same file."""
    try:
        status = path.stat()
    except OSError:
        return path.absolute()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def absolute(path: Path) -> Path:
    """The absolute path, with symlinks and mapped drives unresolved: Blender computes relative paths from its text."""
    spelled = Path(os.path.abspath(path))  # noqa: PTH100
    # Removing a ".." that follows a symlink may give a different file. In that case, resolve the path.
    return spelled if ".." not in path.parts or spelled.resolve() == path.resolve() else path.resolve()


def with_retries(action: Callable[[], Answer]) -> Answer:
    """Retry on PermissionError, because on Windows a virus scanner or an indexer briefly locks each new file."""
    for seconds in RETRY_SECONDS:
        with suppress(PermissionError):
            return action()
        time.sleep(seconds)
    return action()


def cause_of(error: OSError) -> str:
    cause = error.strerror or str(error)
    return f"{cause} (the disk is full)" if error.errno == errno.ENOSPC else cause
