"""Temporary files and folders that a later run can clear if their process was killed.

Each has a lock file beside it, which its process holds open. A process id would not do: in a virtual environment on
Windows we know only the launcher's id, and on a render farm many machines write into one folder.
"""

import os
import platform
import shutil
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl

PREFIX, LOCK = ".dirmoll-", ".lock"
"""The prefix makes a draft a hidden file, so that a batch does not take it for an input."""
THIS_MACHINE = f"{PREFIX}{zlib.crc32(os.fsencode(platform.node())):08x}-"
FOREIGN_SECONDS = 24 * 3600
"""Another machine's drafts are left alone for this long, because not every shared disk shows that machine's locks."""


@contextmanager
def claimed(folder: Path, suffix: str = "") -> Iterator[Path]:
    """Yield an unused path in the folder, locked for this process. Whatever is at that path on exit is removed."""
    draft, lock = _locked_name(folder, suffix)
    try:
        yield draft
    finally:
        _discard(draft)
        lock.close()
        with suppress(OSError):
            _lock_of(draft).unlink()


def clear_abandoned(folder: Path) -> None:
    with suppress(OSError):
        for lock in list(folder.glob(f"{PREFIX}*{LOCK}")):
            with suppress(OSError):
                if lock.name.startswith(THIS_MACHINE) or time.time() - lock.stat().st_mtime > FOREIGN_SECONDS:
                    clear_if_abandoned(lock.with_suffix(""))


def clear_if_abandoned(draft: Path) -> bool:
    """Remove the draft if the process that claimed it is gone, and return whether it is gone."""
    lock = _lock_of(draft)
    try:
        if sys.platform == "win32":
            # Windows refuses to delete a file that is open.
            lock.unlink()
        else:
            with lock.open("rb") as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                lock.unlink()
    except FileNotFoundError:
        pass
    except OSError:
        return False
    _discard(draft)
    return True


def _locked_name(folder: Path, suffix: str) -> tuple[Path, BinaryIO]:
    while True:
        draft = folder / f"{THIS_MACHINE}{os.urandom(6).hex()}{suffix}"
        lock = _lock_of(draft).open("xb")
        if sys.platform != "win32":
            # On a file system without locks, no draft is ever found to be abandoned.
            with suppress(OSError):
                fcntl.flock(lock, fcntl.LOCK_EX)
        # Another run may have removed the lock file in the moment before it was locked.
        if _lock_of(draft).exists():
            return draft, lock
        lock.close()


def _lock_of(draft: Path) -> Path:
    return draft.with_name(draft.name + LOCK)


def _discard(draft: Path) -> None:
    shutil.rmtree(draft, ignore_errors=True)
    # Blender first saves to the same name with @ appended.
    for path in (draft, draft.with_name(draft.name + "@")):
        with suppress(OSError):
            path.unlink()
