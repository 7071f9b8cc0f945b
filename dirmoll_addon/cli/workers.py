"""Worker processes, so that a file that crashes Blender takes only itself down.

A worker reads one task a line from its standard input. It answers in a file, because Blender fills its output with
talk of its own, and because waiting on several pipes would need threads on Windows.
"""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..formats import files
from ..formats.report import Entry
from . import options
from .inputs import Task
from .task import attempt, entry_for

COMMAND = "worker"
TASKS_A_PROCESS = 250
"""Then a fresh process takes over, so that nothing that Blender leaks adds up."""
NO_BLENDER = "this needs Blender. Run it as 'blender --command dirmoll ...', or install the 'blender' extra with pip"
LIBRARIES = "libx11-6 libxext6 libxfixes3 libxi6 libxrender1 libxkbcommon0 libsm6 libice6 libgl1"


class Worker:
    def __init__(self, launcher: Sequence[str], arguments: Sequence[str], answer: Path) -> None:
        self._launcher, self._arguments, self._answer = launcher, list(arguments), answer
        self._process: subprocess.Popen[bytes] | None = None
        self._served = 0
        self.task: Task | None = None

    def begin(self, task: Task) -> None:
        if self._process is None or self._served >= TASKS_A_PROCESS or self._process.poll() is not None:
            self.stop()
            self._served = 0
            # Blender's own temporary files then go with ours, however it ends.
            environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(self._answer.parent))
            with self._answer.with_suffix(".log").open("wb") as log:
                command = [*self._launcher, COMMAND, str(self._answer)]
                self._process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=log, stderr=log, bufsize=0, env=environment
                )
            self._send(self._arguments)
        self.task, self._served = task, self._served + 1
        self._send([path and str(path) for path in task])

    def finished(self) -> Entry | None:
        """The answer to the task in hand, once there is one."""
        if self.task is None or self._process is None:
            return None
        status = self._process.poll()
        if self._answer.exists():
            entry: Entry = json.loads(self._answer.read_text())
            self._answer.unlink()
        elif status is not None:
            entry = entry_for(self.task, "failed", f"Blender crashed on it ({_ending(status)}){self._last_words()}")
            self.stop()
        else:
            return None
        self.task = None
        return entry

    def stop(self) -> None:
        """End the process, and remove what it was in the middle of writing."""
        process, self._process = self._process, None
        if process is None or process.stdin is None:
            return
        process.kill()
        process.wait()
        process.stdin.close()
        for path in (self.task.output, self.task.preview) if self.task else ():
            if path is not None:
                files.discard(files.draft_of(path, process.pid))

    def _send(self, message: object) -> None:
        # A worker that has died is found out by `finished`.
        with suppress(OSError):
            if self._process and self._process.stdin:
                self._process.stdin.write(json.dumps(message).encode() + b"\n")

    def _last_words(self) -> str:
        lines = self._answer.with_suffix(".log").read_text(errors="replace").splitlines()[-3:]
        return next((f": {line.strip()}" for line in reversed(lines) if "error" in line.lower()), "")


def serve(answer: str) -> int:
    request = options.parse(json.loads(sys.stdin.readline()))
    for line in sys.stdin:
        source, output, preview = json.loads(line)
        task = Task(Path(source), Path(output), preview and Path(preview))
        trouble = _start_blender() if task.needs_blender else None
        draft = Path(answer).with_suffix(".draft")
        draft.write_text(json.dumps(entry_for(task, "failed", trouble) if trouble else attempt(request, task)))
        draft.replace(answer)
    return 0


def _start_blender() -> str | None:
    """What is wrong, if it cannot be started."""
    try:
        from ..scene import registration
    except ModuleNotFoundError:
        return NO_BLENDER
    except ImportError as error:
        return f"Blender cannot start ({error}). On Debian or Ubuntu: apt-get install {LIBRARIES}"
    if not registration.is_registered():
        registration.register()
    return None


def _ending(status: int) -> str:
    if status < 0 and os.name == "posix":
        return signal.strsignal(-status) or f"signal {-status}"
    return f"exit status {status}"
