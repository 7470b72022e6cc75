"""One BLAS thread while we solve.

The matrices are small and many. NumPy and SciPy each bring a pool of threads, and the idle pool
spins while the other works, so more threads make a solve slower.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

import scipy.linalg  # noqa: F401  # the controller sees only the libraries that are loaded
from threadpoolctl import ThreadpoolController

_POOLS = ThreadpoolController().select(user_api="blas")
_HELD = Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Of overlapping solves only the first sets the limit: a later one would restore it to 1."""
    if not _HELD.acquire(blocking=False):
        yield
        return
    try:
        with _POOLS.limit(limits=1):
            yield
    finally:
        _HELD.release()
