"""Every job starts here. It runs this checkout's code, whichever interpreter Snakemake chose."""

import hashlib
import json
import os
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
SOURCES = ("src/fracbvp/**/*.py", "workflow/**/*.py", "workflow/rules/*.smk")
# Idle BLAS threads spin, which would count as CPU time; and their number moves the last digits.
ONE_THREAD = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    # Before the package is imported, so that an edit during the job counts as a later one.
    code: dict[str, str | None] = {
        str(path.relative_to(CHECKOUT)): hashlib.sha256(path.read_bytes()).hexdigest()
        for pattern in SOURCES
        for path in sorted(CHECKOUT.glob(pattern))
        if path.is_file()
    }
    os.environ.update(dict.fromkeys(ONE_THREAD, "1"))
    sys.path.insert(0, str(CHECKOUT / "src"))
    from fracbvp._workflow.job import run_job

    run_job(json.load(sys.stdin), CHECKOUT, code)


if __name__ == "__main__":
    main()
