"""`-` for standard input and output. Temporary files stand in for them, so that workers and writers need not know."""

import os
import re
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path

from ..core.errors import DirmollError
from ..formats.files import MEGABYTE, SIZE_LIMIT, cause_of, identity
from ..formats.readers import routes
from ..formats.safe_writing import drafts
from .request import PIPE, Request

STANDARD_INPUT, STANDARD_OUTPUT = (PIPE, "/dev/stdin"), (PIPE, "/dev/stdout", "/dev/fd/1")
_STREAM = re.compile(r"-|/dev/stdin|/(dev|proc/self)/fd/\d+")
"""Matches the names of streams. A shell passes /dev/fd/N for <(command)."""


@contextmanager
def standing_in(request: Request) -> Iterator[Request]:
    """Yield the request with temporary files in place of its streams.

    If the result goes to standard output, it is sent whole or not at all, and messages go to standard error.
    """
    streams = [name for name in request.inputs if _STREAM.fullmatch(name)]
    is_implied = request.output is None and len(streams) == len(request.inputs) == 1
    output = PIPE if is_implied or request.output in STANDARD_OUTPUT else request.output
    if not streams and output != PIPE:
        yield request
        return
    if request.in_place:
        raise DirmollError("--in-place does not go with -, which is standard input or output")
    if output == PIPE and request.format == "blend":
        raise DirmollError("a .blend cannot be written to standard output: give -o FILE.blend")
    for name in streams:
        _check_not_overwritten(name, [output, request.report, request.preview, request.move])
    with drafts.claimed(Path(tempfile.gettempdir())) as folder:
        folder.mkdir(mode=0o700)
        sources = {name: str(_spooled(name, folder)) for name in dict.fromkeys(streams)}
        result = folder / f"stdout.{request.format or 'csv'}"
        request = replace(
            request,
            inputs=[sources.get(name, name) for name in request.inputs],
            output=str(result) if output == PIPE else output,
            stand_ins=(*sources.values(), str(result)),
        )
        with redirect_stdout(sys.stderr if output == PIPE else sys.stdout):
            yield request
        if result.exists():
            _send(result)


def _check_not_overwritten(stream: str, outputs: list[str | Path | None]) -> None:
    """Raise if the shell has redirected the input stream from a file that is also an output."""
    with suppress(OSError):
        status = os.fstat(0) if stream in STANDARD_INPUT else Path(stream).stat()
        for output in filter(None, outputs):
            if stat.S_ISREG(status.st_mode) and identity(Path(output)) == (status.st_dev, status.st_ino):
                raise DirmollError(f"{output} is the input too. To overwrite it, give its name and --in-place")


def _spooled(name: str, folder: Path) -> Path:
    if name in STANDARD_INPUT:
        stem, name, data = "stdin", "standard input", sys.stdin.buffer.read(SIZE_LIMIT + 1) if sys.stdin else b""
    else:
        with Path(name).open("rb") as file:
            stem, data = f"pipe{Path(name).name}", file.read(SIZE_LIMIT + 1)
    if len(data) > SIZE_LIMIT:
        raise DirmollError(f"{name} has more than the limit of {SIZE_LIMIT // MEGABYTE} MB")
    path = folder / f"{stem}{routes.kind_of(data) or '.csv'}"
    path.write_bytes(data)
    return path


def _send(result: Path) -> None:
    try:
        with result.open("rb") as file:
            shutil.copyfileobj(file, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    except OSError as error:
        # Otherwise Python would flush again at exit, and print the error a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # A reader such as `head` may stop early.
        if not isinstance(error, BrokenPipeError):
            raise OSError(f"standard output cannot be written: {cause_of(error)}") from None
