"""Every job starts here. It runs this checkout's code, whichever interpreter Snakemake chose."""

import hashlib
import json
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
SOURCES = ("src/fracbvp/**/*.py", "workflow/**/*.py", "workflow/rules/*.smk")


def main() -> None:
    # Before the package is imported, so that an edit during the job counts as a later one.
    code: dict[str, str | None] = {
        str(path.relative_to(CHECKOUT)): hashlib.sha256(path.read_bytes()).hexdigest()
        for pattern in SOURCES
        for path in sorted(CHECKOUT.glob(pattern))
        if path.is_file()
    }
    sys.path.insert(0, str(CHECKOUT / "src"))
    from fracbvp._workflow.job import run_job

    run_job(json.loads(sys.argv[1]), CHECKOUT, code)


if __name__ == "__main__":
    main()
