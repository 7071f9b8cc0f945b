"""Reading within a size limit, and writing whole or not at all."""

import errno
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from ..core.errors import DirmollError
from . import drafts

MEGABYTE = 2**20
SIZE_LIMITS = {
    ".blend": 16_384 * MEGABYTE,
    **dict.fromkeys((".geojson", ".json", ".kmz"), 128 * MEGABYTE),
    **dict.fromkeys((".svg", ".xlsx", ".plan", ".waypoints"), 32 * MEGABYTE),
}
SIZE_LIMIT = 256 * MEGABYTE
"""For every other kind, and for what an archive unpacks to."""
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
        raise DirmollError(f"it has {size / MEGABYTE:,.0f} MB and the limit is {limit // MEGABYTE:,} MB")
    if not size:
        raise DirmollError("it is empty")


def contents(path: Path) -> bytes:
    check_readable(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise DirmollError(f"it cannot be read: {error.strerror}") from None


def identity(path: Path) -> object:
    """The same for every name of one file."""
    try:
        status = path.stat()
    except OSError:
        return path.absolute()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def in_full(path: Path) -> Path:
    """Absolute, but still through its symlinks and mapped drives: Blender reckons relative paths by their text."""
    spelled = Path(os.path.abspath(path))  # noqa: PTH100
    # A ".." after a symlink leads elsewhere than its text says.
    return spelled if ".." not in path.parts or spelled.resolve() == path.resolve() else path.resolve()


def patiently(action: Callable[[], Answer]) -> Answer:
    """On Windows a virus scanner or an indexer holds a new file for a moment, and nobody else may touch it."""
    for seconds in RETRY_SECONDS:
        with suppress(PermissionError):
            return action()
        time.sleep(seconds)
    return action()


def cause_of(error: OSError) -> str:
    cause = error.strerror or str(error)
    return f"{cause} (the disk is full)" if error.errno == errno.ENOSPC else cause


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary name to write to. The file takes its real name only if all goes well."""
    try:
        _check_writable(path)
        folder, target = in_full(path).parent, path.resolve()
        for each in (folder, target.parent):
            each.resolve().mkdir(parents=True, exist_ok=True)
        with drafts.claimed(folder, path.suffix) as draft:
            yield draft
            if not path.is_symlink():
                _put(draft, folder / path.name)
                return
            # The link stays. Its target may be on another disk, and renaming is atomic only within one.
            with drafts.claimed(target.parent) as near:
                shutil.move(draft, near)
                _put(near, target)
    except OSError as error:
        raise DirmollError(f"{path} cannot be written: {cause_of(error)}") from None


def clear_drafts_of(paths: Iterable[Path | None]) -> None:
    """Remove what killed runs left in the folders where these files are written."""
    for folder in {place.parent for path in paths if path for place in (in_full(path), path.resolve())}:
        drafts.clear_abandoned(folder)


def _check_writable(path: Path) -> None:
    """Renaming asks only for the folder's permission, and would replace a device or a pipe as well."""
    if path.exists() and not path.is_file():
        raise DirmollError(f"{path} cannot be written: it is not a file")
    if path.exists():
        try:
            patiently(lambda: os.close(os.open(path, os.O_WRONLY)))
        except PermissionError:
            raise DirmollError(f"{path} cannot be written: it is read-only, or another program has locked it") from None


def _put(draft: Path, target: Path) -> None:
    with patiently(lambda: draft.open("rb+")) as file:
        os.fsync(file.fileno())
    if target.exists():
        _copy_permissions(target, draft)
    patiently(lambda: draft.replace(target))


def _copy_permissions(old: Path, new: Path) -> None:
    """As far as this user may, and as far as the disk has any."""
    if sys.platform != "win32":
        status = old.stat()
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    with suppress(OSError):
        # That brings access lists and other extended attributes along, and the old time, which must not stay.
        shutil.copystat(old, new)
    with suppress(OSError):
        os.utime(new)
