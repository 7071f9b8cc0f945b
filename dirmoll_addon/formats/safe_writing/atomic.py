"""Replacing a file whole or not at all."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...core.errors import DirmollError
from ..files import absolute, cause_of, with_retries
from . import drafts


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to. That file replaces `path` only if the block succeeds."""
    try:
        _check_writable(path)
        folder, target = absolute(path).parent, path.resolve()
        for each in (folder, target.parent):
            each.resolve().mkdir(parents=True, exist_ok=True)
        with drafts.claimed(folder, path.suffix) as draft:
            yield draft
            if not path.is_symlink():
                _put(draft, folder / path.name)
                return
            # Keep the symlink, and replace its target. That may be on another disk, and renaming is atomic only within
            # one.
            with drafts.claimed(target.parent) as near:
                shutil.move(draft, near)
                _put(near, target)
    except OSError as error:
        raise DirmollError(f"{path} cannot be written: {cause_of(error)}") from None


def clear_drafts_of(paths: Iterable[Path | None]) -> None:
    """Remove what killed runs left in the folders where these files are written."""
    for folder in {place.parent for path in paths if path for place in (absolute(path), path.resolve())}:
        drafts.clear_abandoned(folder)


def _check_writable(path: Path) -> None:
    """Refuse a read-only file, a device or a pipe. A rename would replace them, given only the folder's permission."""
    if path.exists() and not path.is_file():
        raise DirmollError(f"{path} cannot be written: it is not a file")
    if path.exists():
        try:
            with_retries(lambda: os.close(os.open(path, os.O_WRONLY)))
        except PermissionError:
            raise DirmollError(f"{path} cannot be written: it is read-only, or another program has locked it") from None


def _put(draft: Path, target: Path) -> None:
    with with_retries(lambda: draft.open("rb+")) as file:
        os.fsync(file.fileno())
    if target.exists():
        _copy_permissions(target, draft)
    with_retries(lambda: draft.replace(target))


def _copy_permissions(old: Path, new: Path) -> None:
    """Copy the owner, group and permissions, as far as the user is allowed to and the file system supports them."""
    if sys.platform != "win32":
        status = old.stat()
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    with suppress(OSError):
        # copystat also copies access lists and other extended attributes, and the old timestamps, which are reset
        # below.
        shutil.copystat(old, new)
    with suppress(OSError):
        os.utime(new)
