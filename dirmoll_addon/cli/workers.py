"""Worker processes, so that a file that crashes Blender takes only itself down.

A worker reads one task per line from its standard input. It answers in a file, because Blender prints its own messages
to standard output, and because waiting on several pipes would need threads on Windows.
"""

import ctypes
import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

from ..core import progress
from ..formats import files
from ..formats.safe_writing import atomic, drafts
from ..formats.writers.report import Entry
from .inputs import Task
from .request import parse
from .task import FEWER_POINTS, attempt, entry_for

if sys.platform != "win32":
    import resource

COMMAND = "worker"
TASKS_A_PROCESS = 250
"""After this many tasks a worker's process is restarted, so that Blender's leaks do not add up."""
PR_SET_PDEATHSIG = 1
LAST_LINES = 20
NO_MEMORY = re.compile(r"alloc\w* returns null|bad_alloc|out of memory|cannot allocate memory", re.IGNORECASE)
NO_BLENDER = "this needs Blender. Run it as 'blender --command dirmoll ...', or install the 'blender' extra with pip"
LIBRARIES = "libx11-6 libxext6 libxfixes3 libxi6 libxrender1 libxkbcommon0 libsm6 libice6 libgl1"


class Worker:
    def __init__(self, launcher: Sequence[str], arguments: Sequence[str], log: Path) -> None:
        """`log` must be in a folder that the command holds with `drafts.claimed` for as long as it runs."""
        self._launcher, self._arguments, self._log = launcher, list(arguments), log
        self._process: subprocess.Popen[bytes] | None = None
        self._served = 0
        self.task: Task | None = None

    def begin(self, task: Task) -> None:
        if self._process is None or self._served % TASKS_A_PROCESS == 0 or self._process.poll() is not None:
            self.stop()
            # Put Blender's temporary files in our folder, so that they are removed even if it crashes.
            environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(self._log.parent))
            with files.with_retries(lambda: self._log.open("wb")) as log:
                command = [*self._launcher, COMMAND, str(self._log.parent)]
                self._process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=log, stderr=log, bufsize=0, env=environment
                )
            self._send(self._arguments)
        self.task, self._served = task, self._served + 1
        self._send([path and str(path) for path in (*task, self._answer)])

    def finished(self) -> Entry | None:
        """The report entry of the current task, or None while that is still running."""
        if self.task is None or self._process is None:
            return None
        status = self._process.poll()
        try:
            entry: Entry = json.loads(files.with_retries(self._answer.read_text))
        except FileNotFoundError:
            if status is None:
                return None
            entry = entry_for(self.task, "failed", self._cause_of_death(status))
            self.stop()
        except OSError as error:
            unknown = f"it may have been written, but its worker's answer cannot be read: {files.cause_of(error)}"
            entry = entry_for(self.task, "failed", unknown)
        for path in (self._answer, self._answer.with_suffix(".stage")):
            with suppress(OSError):
                path.unlink()
        self.task = None
        return entry

    def stage(self) -> str:
        """The stage of the current task, as the worker last wrote it to its .stage file."""
        with suppress(OSError):
            return self._answer.with_suffix(".stage").read_text() or "working"
        return "starting"

    def stop(self) -> None:
        """End the process, and remove what it was in the middle of writing."""
        process, self._process = self._process, None
        if process is None or process.stdin is None:
            return
        process.kill()
        process.wait()
        # The killed process may be only a launcher, whose child ends a moment later. Wait for that: writing to the pipe
        # then fails.
        with suppress(OSError):
            for seconds in files.RETRY_SECONDS:
                process.stdin.write(b" ")
                time.sleep(seconds)
        process.stdin.close()
        if self.task:
            atomic.clear_drafts_of(self.task.outputs)

    @property
    def _answer(self) -> Path:
        """The answer's file. Each task has its own, so that an undeletable answer is not taken for the next one."""
        return self._log.with_suffix(f".{self._served}.json")

    def _send(self, message: object) -> None:
        # If the worker has died, `finished` detects that.
        with suppress(OSError):
            if self._process and self._process.stdin:
                self._process.stdin.write(json.dumps(message).encode() + b"\n")

    def _cause_of_death(self, status: int) -> str:
        lines = []
        with suppress(OSError):
            lines = self._log.read_text(errors="replace").splitlines()[-LAST_LINES:]
        if any(map(NO_MEMORY.search, lines)):
            return f"there is not enough memory for it. {FEWER_POINTS}"
        last_words = next((f": {line.strip()}" for line in reversed(lines[-3:]) if "error" in line.lower()), "")
        cause = f"Blender crashed on it ({_ending(status)}){last_words}"
        return f"{cause}. It may have run out of memory. {FEWER_POINTS}" if _may_lack_memory(status) else cause


def serve(folder: str) -> int:
    """A worker's main loop. It ends if the command dies: on Linux at once, elsewhere before it replaces a file."""

    def end_if_orphaned() -> None:
        if drafts.clear_if_abandoned(Path(folder)):
            sys.exit(1)

    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    request = parse(json.loads(sys.stdin.readline()))
    for line in sys.stdin:
        *paths, answer = (name and Path(name) for name in json.loads(line))
        task = Task(*paths)
        trouble = _start_blender() if task.needs_blender or request.surface else None
        with progress.listening(partial(_note_stage, answer.with_suffix(".stage"))):
            entry = entry_for(task, "failed", trouble) if trouble else attempt(request, task, end_if_orphaned)
        draft = answer.with_suffix(".draft")
        draft.write_text(json.dumps(entry))
        files.with_retries(partial(draft.replace, answer))
    return 0


@lru_cache(maxsize=1)
def _note_stage(path: Path, stage: str) -> None:
    """Write the stage to its file. The cache skips the write while the stage is unchanged."""
    with suppress(OSError):
        path.write_text(stage)


def _start_blender() -> str | None:
    """Import Blender and register Dirmoll. Return an error message if Blender cannot start."""
    try:
        from ..scene import registration
    except ModuleNotFoundError:
        return NO_BLENDER
    except ImportError as error:
        return f"Blender cannot start ({error}). On Debian or Ubuntu: apt-get install {LIBRARIES}"
    if not registration.is_registered():
        registration.register()
    return None


def _may_lack_memory(status: int) -> bool:
    """Whether a crash may be from lack of memory: the system killed the process, or a memory limit is set."""
    if sys.platform == "win32":
        return False
    caps = {resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)}
    return status == -signal.SIGKILL or caps != {resource.RLIM_INFINITY}


def _ending(status: int) -> str:
    if status < 0 and os.name == "posix":
        return signal.strsignal(-status) or f"signal {-status}"
    return f"exit status {status}"
