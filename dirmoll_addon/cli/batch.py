"""Running the tasks, telling how they went, and the exit status."""

import sys
import tempfile
import time
from collections import Counter, deque
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TextIO

from ..core import progress
from ..core.errors import DirmollError, listed, plural
from ..formats.safe_writing import atomic, drafts, receipts
from ..formats.writers.report import Entry, reporting
from .inputs import Task
from .request import Request
from .task import attempt, check, entry_for
from .ticker import Ticker
from .workers import Worker

DONE, FAILED, LIMIT_NOT_MET = 0, 1, 3
POLL_SECONDS = 0.0005
MOST_NAMED = 10
MOST_AHEAD = 64
"""How many tasks per worker may be started while an earlier, slower file is still unfinished."""
CLEAR_LINE = f"\r{'':50}\r"
"""Clears the line with spaces, because the classic Windows console prints escape codes as text."""


def run(
    request: Request, tasks: list[Task], left_out: dict[Path, str], arguments: Sequence[str], launcher: Sequence[str]
) -> int:
    counts: Counter[str] = Counter()
    failed = []
    atomic.clear_drafts_of([request.report, *(path for task in tasks for path in task.outputs)])
    try:
        with reporting(request.report) as report, closing(_entries(request, tasks, arguments, launcher)) as entries:
            _progress(0, len(tasks))
            for entry in entries:
                entry.update({key: request.shown(entry[key]) for key in ("input", "output", "error") if entry[key]})
                counts[entry["status"]] += 1
                if entry["status"] == "failed":
                    failed.append(entry["input"])
                report(entry)
                _tell(entry)
                _progress(counts.total(), len(tasks))
    except DirmollError as error:
        say(f"dirmoll: error: {error}", sys.stderr)
        return FAILED
    except OSError as error:
        say(f"dirmoll: error: the work cannot go on: {error}", sys.stderr)
        return FAILED
    if len(tasks) > 1 or left_out:
        _sum_up(counts, failed, left_out)
    return FAILED if failed else LIMIT_NOT_MET if counts["limit not met"] else DONE


def say(line: str, stream: TextIO) -> None:
    """Print a line with control characters escaped, so that a name from a file cannot control the terminal."""
    plain = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)
    encoding = stream.encoding or "ascii"
    if sys.stderr.isatty():
        print(CLEAR_LINE, end="", file=sys.stderr, flush=True)
    print(plain.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def _entries(
    request: Request, tasks: list[Task], arguments: Sequence[str], launcher: Sequence[str]
) -> Generator[Entry, None, None]:
    """Run the tasks, and yield their report entries in the order of the inputs, whichever finishes first."""
    temporary = Path(tempfile.gettempdir())
    drafts.clear_abandoned(temporary)
    with drafts.claimed(temporary) as folder, ExitStack() as stack:
        folder.mkdir(mode=0o700)
        workers = [Worker(launcher, arguments, folder / f"{n}.log") for n in range(min(request.jobs, len(tasks)))]
        for worker in workers:
            stack.callback(worker.stop)
        waiting, running = deque(tasks), deque[Task]()
        answers: dict[Task, Entry] = {}
        tickers: dict[Worker, Ticker] = {}
        while waiting or running:
            for worker in workers:
                task = worker.task
                if task is not None and (entry := worker.finished()):
                    answers[task] = entry
                elif task is not None and tickers[worker].is_due:
                    tickers[worker].tell(worker.stage())
                if worker.task is None and waiting and len(running) < MOST_AHEAD * len(workers):
                    running.append(task := waiting.popleft())
                    if entry := _without_a_worker(request, task, alone=len(workers) == 1):
                        answers[task] = entry
                    else:
                        worker.begin(task)
                        tickers[worker] = _ticker(request, task)
            if running[0] not in answers:
                time.sleep(POLL_SECONDS)
            while running and running[0] in answers:
                yield answers.pop(running.popleft())


def _without_a_worker(request: Request, task: Task, *, alone: bool) -> Entry | None:
    if request.skip_existing and all(path.exists() for path in task.outputs) and _is_done(task):
        return entry_for(task, "skipped")
    try:
        check(task)
    except DirmollError as error:
        return entry_for(task, "failed", str(error))
    except OSError as error:
        return entry_for(task, "failed", f"it cannot be read: {error.strerror}")
    if task.needs_blender or request.surface or request.mesh_files or not alone:
        return None
    with progress.listening(_ticker(request, task).tell):
        return attempt(request, task)


def _is_done(task: Task) -> bool:
    """Whether a task whose outputs exist is done. In place, the output always exists, so a receipt is needed too."""
    return not task.is_in_place or receipts.of(task.input) is not None


def _ticker(request: Request, task: Task) -> Ticker:
    return Ticker(task.input, lambda line: say(request.shown(line), sys.stderr))


def _tell(entry: Entry) -> None:
    if entry["status"] == "failed":
        say(f"{entry['input']}: error: {entry['error']}", sys.stderr)
        return
    say(f"{entry['input']} -> {entry['output']}: {entry['summary'] or 'skipped, as it exists'}", sys.stdout)
    if entry["read_as"]:
        say(f"  read as: {entry['read_as']}", sys.stdout)
    for message in entry["messages"]:
        say(f"{entry['input']}: warning: {message}", sys.stderr)


def _sum_up(counts: Counter[str], failed: list[str], left_out: dict[Path, str]) -> None:
    inputs, others = counts.total(), len(left_out)
    summary = f"{inputs} {plural('input', inputs)}: " + ", ".join(f"{n} {status}" for status, n in counts.items())
    if left_out:
        kinds = sorted({path.suffix.lower() or path.name for path in left_out})
        summary += f"; {others} other {plural('file', others)} left out ({listed(kinds[:MOST_NAMED], len(kinds))})"
    say(summary, sys.stdout)
    for name in failed:
        say(f"  failed: {name}", sys.stdout)
    for path, reason in [pair for pair in left_out.items() if pair[1]][:MOST_NAMED]:
        say(f"  left out: {path}: {reason}", sys.stdout)


def _progress(done: int, total: int) -> None:
    if sys.stderr.isatty() and done < total:
        filled = 30 * done // total
        print(f"{CLEAR_LINE}[{'#' * filled:<30}] {done}/{total}", end="", file=sys.stderr, flush=True)
