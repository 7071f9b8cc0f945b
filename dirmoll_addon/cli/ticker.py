"""Progress messages for a long task. Each is a whole line, so that they suit a log file as well as a terminal."""

import time
from collections.abc import Callable

QUIET_SECONDS = 2.0
MOST_SECONDS = 30.0
"""The pause between messages doubles each time, up to this many seconds."""


class Ticker:
    def __init__(self, name: object, say: Callable[[str], None]) -> None:
        self._name, self._say = name, say
        self._started, self._next = time.monotonic(), QUIET_SECONDS

    @property
    def is_due(self) -> bool:
        return time.monotonic() - self._started >= self._next

    def tell(self, stage: str) -> None:
        if self.is_due:
            seconds = time.monotonic() - self._started
            self._next = seconds + min(seconds, MOST_SECONDS)
            self._say(f"{self._name}: {stage}, {seconds:.0f} s so far")
