from pathlib import Path

from fracbvp._workflow.job import Files


def step(listing: Path) -> Files:
    print(listing.read_text(encoding="utf-8"), end="")
    return {}
