"""One line of progress on a terminal, and nothing in a pipe or a log."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_CLEAR_LINE = "\r\x1b[K"
# The seconds for which a call from Python stays silent.
QUIET = 2.0
_line: ContextVar["_Line | None"] = ContextVar("line", default=None)


class _Line:
    def __init__(self, quiet: float) -> None:
        self.steps: list[str] = []  # one for each piece of work that is under way, outermost first
        self._due, self._shown = time.monotonic() + quiet, False

    def show(self) -> None:
        if time.monotonic() >= self._due and sys.stderr is not None and sys.stderr.isatty():
            text = ": ".join(filter(None, self.steps))[: shutil.get_terminal_size().columns - 1]
            print(_CLEAR_LINE + text, end="", file=sys.stderr, flush=True)
            self._shown = True

    def clear(self) -> None:
        if self._shown:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)


@contextmanager
def progress_line(quiet: float = 0) -> Iterator[Callable[[str], None]]:
    """Yields a function that names the current step. Nested work shares the line."""
    line = _line.get() or _Line(quiet)
    token = _line.set(line)
    line.steps.append("")
    try:
        yield report
    finally:
        line.steps.pop()
        _line.reset(token)
        if not line.steps:
            line.clear()


def report(step: str) -> None:
    """Name the current step of the innermost work."""
    if line := _line.get():
        line.steps[-1] = step
        line.show()
