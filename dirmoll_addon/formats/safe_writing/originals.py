"""Keeping a backup of a file whose replacement will lose some of its content."""

import filecmp
import itertools
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...core.errors import DirmollError
from ..files import cause_of
from .atomic import replacing

ENDING = ".original"
"""Appended after the file's own suffix, so that no batch takes the backup for an input."""


def is_kept(path: Path) -> bool:
    return re.fullmatch(rf"{re.escape(ENDING)}\d*", path.suffix.lower()) is not None


@contextmanager
def keeping(path: Path) -> Iterator[Path]:
    """Back the file up beside itself, and yield the backup's path.

    If the block fails and the file is unchanged, the backup is removed.
    """
    names = (path.with_name(f"{path.name}{ENDING}{number if number > 1 else ''}") for number in itertools.count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    try:
        os.link(path.resolve(), kept)
    except OSError:
        _copy(path, kept)
    try:
        yield kept
    except BaseException:
        with suppress(OSError):
            if filecmp.cmp(path, kept, shallow=False):
                kept.unlink()
        raise


def _copy(path: Path, kept: Path) -> None:
    """Make the backup as a copy, for a file system that has no hard links."""
    try:
        # Create the file first, so that another run cannot choose the same name.
        kept.touch(mode=path.stat().st_mode & 0o777, exist_ok=False)
    except OSError as error:
        raise DirmollError(f"the original cannot be kept as {kept}: {cause_of(error)}") from None
    try:
        with replacing(kept) as draft:
            shutil.copyfile(path, draft)
    except BaseException:
        kept.unlink()
        raise
