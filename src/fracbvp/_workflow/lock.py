"""One run at a time in a directory, and no writes from the jobs of an earlier run.

The system frees the lock when its process dies, so a killed run leaves nothing to unlock.
"""

import fcntl
import os
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

from .._errors import InputError

_LOCK = Path(".snakemake/fracbvp.lock")
_RUN = "FRACBVP_RUN"


@cache
def start_run() -> None:
    """Take the lock until this process ends, and name the run to the jobs that it starts."""
    _LOCK.parent.mkdir(exist_ok=True)
    descriptor = os.open(_LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(
            "Another run is at work in this directory. Wait for it to end, or give this one a "
            "directory of its own with `snakemake -d`."
        ) from None
    except OSError:  # a cluster's file system may have no locks; then the later run wins
        pass
    os.environ[_RUN] = uuid.uuid4().hex
    os.pwrite(descriptor, os.environ[_RUN].encode(), 0)
    os.fsync(descriptor)


def superseded() -> bool:
    """Whether another run has started since the one that this job belongs to."""
    with suppress(KeyError, FileNotFoundError):
        return os.environ[_RUN] != _LOCK.read_text()
    return False
