"""The progress of long calls."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Report: TypeAlias = Callable[[str, int, int], object]
# True draws a line on stderr once a call has taken a second. A function gets (task, done, total).
Progress: TypeAlias = bool | Report

QUIET_AT_FIRST_S = 1.0
REDRAW_S = 0.2
WIDTH = 72


class _Line:
    def __init__(self) -> None:
        self.due_s = time.monotonic() + QUIET_AT_FIRST_S
        self.is_drawn = False

    def __call__(self, task: str, done: int, total: int) -> None:
        if time.monotonic() >= self.due_s:
            self.due_s = time.monotonic() + REDRAW_S
            self.draw(f"{done / max(total, 1):4.0%} {task}")

    def draw(self, text: str) -> None:
        self.is_drawn = True
        print(f"\r{text:{WIDTH}.{WIDTH}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def showing(progress: Progress) -> Iterator[Report | None]:
    line = _Line()
    try:
        yield progress if callable(progress) else line if progress else None
    finally:
        if line.is_drawn:
            line.draw("")
