"""Keeping a file that is about to be overwritten by less than it holds."""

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
"""After the file's own ending, so that no batch takes it for an input."""


def is_kept(path: Path) -> bool:
    return re.fullmatch(rf"{re.escape(ENDING)}\d*", path.suffix.lower()) is not None


@contextmanager
def keeping(path: Path) -> Iterator[Path]:
    """Give the file a second name beside it, which stays unless overwriting it fails."""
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
    """For a disk that has no hard links."""
    try:
        # Taking the name first keeps another run from taking it too.
        kept.touch(mode=path.stat().st_mode & 0o777, exist_ok=False)
    except OSError as error:
        raise DirmollError(f"the original cannot be kept as {kept}: {cause_of(error)}") from None
    try:
        with replacing(kept) as draft:
            shutil.copyfile(path, draft)
    except BaseException:
        kept.unlink()
        raise
