"""The command line. It is the same from pip, from `blender --command dirmoll`, and from a `--python` script."""

import sys
from collections.abc import Sequence

from ..core.errors import DirmollError
from . import batch, inputs, options, workers

WRONG_USAGE, INTERRUPTED = 2, 130


def main(arguments: Sequence[str], launcher: Sequence[str] | None = None) -> int:
    """Return the exit status. `launcher` is the command that would call this again, for the worker processes."""
    if list(arguments[:1]) == [workers.COMMAND]:
        return workers.serve(*arguments[1:])
    try:
        request = options.parse(arguments)
        tasks = inputs.tasks_for(request)
    except SystemExit as ended:
        return int(ended.code or 0)
    except DirmollError as error:
        batch.say(f"dirmoll: error: {error}", sys.stderr)
        return WRONG_USAGE
    try:
        return batch.run(request, tasks, arguments, launcher or [sys.executable, "-m", "dirmoll_addon"])
    except KeyboardInterrupt:
        batch.say("dirmoll: interrupted. Finished files are whole; --skip-existing resumes", sys.stderr)
        return INTERRUPTED


def run() -> None:
    sys.exit(main(sys.argv[1:]))
