"""What holds while a public function computes."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ._progress import QUIET, progress_line
from ._threads import one_blas_thread


@contextmanager
def solving() -> Iterator[None]:
    with np.errstate(all="ignore"), one_blas_thread(), progress_line(QUIET):
        yield
