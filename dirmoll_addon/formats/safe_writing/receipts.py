"""A receipt is a hidden file beside one that was smoothed in place. It lets a later run recognise Dirmoll's output."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from .atomic import replacing
from .originals import is_kept


class Receipt(NamedTuple):
    digest: str
    original: Path | None
    """The backup of the file as it was before smoothing, if one was kept."""
    request: str
    """A digest of the options of that run."""


def of(path: Path) -> Receipt | None:
    """The file's receipt, or None if it has none or has changed since Dirmoll wrote it."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        noted = json.loads(_path_for(path).read_bytes())
        original = path.with_name(noted["original"]) if noted["original"] else None
        if (digest := _digest(path)) in noted["digests"] and (original is None or is_kept(original)):
            return Receipt(digest, original, noted["request"] if digest == noted["digests"][0] else "")
    return None


@contextmanager
def writing(path: Path, draft: Path, original: Path | None, request: str, before: Receipt | None) -> Iterator[None]:
    """Write the receipt for `draft`. It covers the previous output too, in case the run stops before replacing it."""
    digests = [_digest(draft), *([before.digest] if before else [])]
    noted = {"digests": list(dict.fromkeys(digests)), "original": original and original.name, "request": request}
    with replacing(_path_for(path)) as note:
        note.write_text(json.dumps(noted) + "\n", encoding="ascii")
        yield


def _path_for(path: Path) -> Path:
    return path.with_name(f".{path.name[-200:]}.dirmoll")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
