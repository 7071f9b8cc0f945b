"""Checking what Blender wrote. On a full disk it leaves a truncated file and reports success, or the wrong cause."""

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ...core.errors import DirmollError
from ..files import MEGABYTE, with_retries

PNG_END = b"IEND\xaeB`\x82"
SEEK_TABLE_END = b"\xb1\xea\x92\x8f"
"""A compressed .blend is in Zstandard's seekable format, which ends with a table of its frames."""
SMALL_FILE = 8 * MEGABYTE
"""An upper bound on the size of a preview picture or an empty .blend."""


@contextmanager
def checked(draft: Path, size: int = 0) -> Iterator[None]:
    """Check that the block writes a complete .png or .blend, of up to about `size` bytes. An OSError says why not."""
    try:
        yield
        if not is_whole(draft):
            raise OSError("Blender left it unfinished")
    except (DirmollError, OSError):
        _try_writing(draft, size + SMALL_FILE)
        raise


def is_whole(path: Path) -> bool:
    with with_retries(lambda: path.open("rb")) as file:
        if path.suffix.lower() == ".png":
            return _last(file, len(PNG_END)) == PNG_END
        if file.read(7) == b"BLENDER":
            # The last block is a bare header, of 20 to 32 bytes.
            return _last(file, 32).rstrip(b"\0").endswith(b"ENDB")
        return _last(file, 4) == SEEK_TABLE_END and _size_by_seek_table(file) == path.stat().st_size


def _size_by_seek_table(file: BinaryIO) -> int:
    (frames,) = struct.unpack_from("<I", _last(file, 9))
    table = _last(file, 8 * frames + 9)
    return sum(stored for stored, _ in struct.iter_unpack("<II", table[:-9])) + len(table) + 8


def _last(file: BinaryIO, count: int) -> bytes:
    file.seek(max(file.seek(0, os.SEEK_END) - count, 0))
    return file.read()


def _try_writing(draft: Path, size: int) -> None:
    """Reproduce Blender's write error. The bytes are random, because zeros take no room on a disk that compresses."""
    noise = os.urandom(MEGABYTE)
    with draft.open("wb") as file:
        for _ in range(size // MEGABYTE):
            file.write(noise)
        file.flush()
        os.fsync(file.fileno())
