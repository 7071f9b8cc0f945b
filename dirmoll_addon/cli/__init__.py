"""The command line. It is the same from pip, from `blender --command dirmoll`, and from a `--python` script."""

import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from ..core.errors import DirmollError
from . import batch, inputs, pipes, workers
from .request import Request, parse

WRONG_USAGE, INTERRUPTED = 2, 130


def main(arguments: Sequence[str], launcher: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. `launcher` is the command line that starts a worker process."""
    if list(arguments[:1]) == [workers.COMMAND]:
        return workers.serve(*arguments[1:])
    try:
        with _interruptible(), pipes.standing_in(parse(arguments)) as request:
            return _run(request, arguments, launcher or [sys.executable, "-m", "dirmoll_addon"])
    except SystemExit as ended:
        return int(ended.code or 0)
    except (DirmollError, OSError) as error:
        batch.say(f"dirmoll: error: {error}", sys.stderr)
        return batch.FAILED if isinstance(error, OSError) else WRONG_USAGE
    except KeyboardInterrupt:
        batch.say("dirmoll: interrupted. Finished files are whole; --skip-existing resumes", sys.stderr)
        return INTERRUPTED


def _run(request: Request, arguments: Sequence[str], launcher: Sequence[str]) -> int:
    try:
        tasks, left_out = inputs.tasks_for(request)
    except DirmollError as error:
        raise DirmollError(request.shown(str(error))) from None
    except (OSError, RuntimeError) as error:
        raise DirmollError(f"a file name cannot be used: {error}") from None
    return batch.run(request, tasks, left_out, arguments, launcher)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Make Ctrl-C and SIGTERM raise KeyboardInterrupt, and ignore SIGPIPE.

    Otherwise Blender would intercept Ctrl-C, and a scheduler's SIGTERM would skip the clean-up. Unlike Python, Blender
    would also die of SIGPIPE on writing to a worker that has ended.
    """
    wanted: dict[int, Any] = dict.fromkeys((signal.SIGINT, signal.SIGTERM), signal.default_int_handler)
    if sys.platform != "win32":
        wanted[signal.SIGPIPE] = signal.SIG_IGN
    before = {}
    # Only the main thread may set handlers.
    with suppress(ValueError):
        before = {kind: signal.signal(kind, handler) for kind, handler in wanted.items()}
    try:
        yield
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler or signal.SIG_DFL)


def run() -> None:
    sys.exit(main(sys.argv[1:]))
