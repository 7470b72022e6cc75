"""One line of progress on a terminal, and nothing in a pipe or a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_CLEAR_LINE = "\r\x1b[K"


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    def show(step: str) -> None:
        if sys.stderr.isatty():
            print(_CLEAR_LINE + step, end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        show("")
