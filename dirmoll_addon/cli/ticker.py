"""Saying how far a long task has come, in whole lines, so that a log shows it as well as a terminal."""

import time
from collections.abc import Callable

QUIET_SECONDS = 2.0
MOST_SECONDS = 30.0
"""The pauses between lines double, up to this."""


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
