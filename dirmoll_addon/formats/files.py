"""Reading within a size limit, and writing whole or not at all."""

import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..core.errors import DirmollError

MEGABYTE = 2**20
SIZE_LIMITS = {".blend": 16_384 * MEGABYTE, ".svg": 32 * MEGABYTE}
SIZE_LIMIT = 256 * MEGABYTE


def check_readable(path: Path) -> None:
    limit = SIZE_LIMITS.get(path.suffix.lower(), SIZE_LIMIT)
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise DirmollError("it is not a file")
        path.open("rb").close()
    except OSError as error:
        raise DirmollError(f"it cannot be read: {error.strerror}") from None
    if size > limit:
        raise DirmollError(f"it has {size / MEGABYTE:,.0f} MB and the limit is {limit // MEGABYTE:,} MB")
    if not size:
        raise DirmollError("it is empty")


def draft_of(path: Path, process: int) -> Path:
    """Beside the file, so that renaming is atomic, and hidden, so that a batch does not take it for an input."""
    path = path.resolve()
    return path.with_name(f".dirmoll-{process}-{zlib.crc32(os.fsencode(path.name)):08x}{path.suffix}")


def discard(draft: Path) -> None:
    """Blender writes to the name with an @ first."""
    for path in (draft, draft.with_name(draft.name + "@")):
        with suppress(OSError):
            path.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary name to write to. The file takes its real name only if all goes well."""
    draft = draft_of(path, os.getpid())
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if path.is_file():
            shutil.copymode(path, draft)
        draft.replace(path.resolve())
    except OSError as error:
        raise DirmollError(f"{path} cannot be written: {error.strerror or error}") from None
    finally:
        discard(draft)
