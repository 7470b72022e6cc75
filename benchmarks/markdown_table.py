"""The benchmarks' tables, ready to paste into the docs."""

from collections.abc import Iterable, Sequence


def print_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print()
    for line in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(map(str, line)), "|")
