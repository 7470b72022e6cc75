"""Solves seeded hard problems, and counts the solved, the refused and the wrong by kind.

Wrong is a success whose true error exceeds tol, or any success where no solution exists.
"""

import argparse
import itertools
import os
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median
from typing import NamedTuple

from fracbvp import ConvergenceError, solve
from fracbvp.paper.present.markdown import markdown_table
from hard_problems import KINDS, Case, hard_problem, kind_of

FAULTS = ("wrong", "crashed")


class Outcome(NamedTuple):
    verdict: str  # solved, refused, wrong or crashed
    seconds: float
    detail: str


def outcome(case: Case) -> Outcome:
    start = time.perf_counter()
    try:
        solution = solve(case.posed(), method=case.method, tol=case.tol)
        seconds = time.perf_counter() - start
        error = case.error(solution)
    except Exception as failure:
        seconds = time.perf_counter() - start
        # All input here is valid, so any other ValueError is a fault.
        needs_collocation = isinstance(failure, ValueError) and "collocation" in str(failure)
        if isinstance(failure, ConvergenceError) or (
            needs_collocation and case.method != "collocation"
        ):
            return Outcome("refused", seconds, str(failure))
        return Outcome("crashed", seconds, traceback.format_exc(limit=-2).rstrip())
    verdict = "solved" if error <= case.tol + case.known.accuracy else "wrong"
    return Outcome(verdict, seconds, f"error {error:.1e}, {len(solution.t)} points")


class Record(NamedTuple):
    """What is left of a case once it has crossed a process pool."""

    seed: int
    description: str
    shooting: bool
    solvable: bool
    outcome: Outcome


def _record(seed: int) -> Record:
    case = hard_problem(seed)
    return Record(seed, str(case), case.method != "collocation", case.solvable, outcome(case))


def _counts(records: list[Record]) -> list[int]:
    count = Counter(record.outcome.verdict for record in records)
    rightly = sum(r.outcome.verdict == "refused" and not r.solvable for r in records)
    faults = sum(count[fault] for fault in FAULTS)
    return [len(records), count["solved"], rightly, count["refused"] - rightly, faults]


def _summarise(title: str, records: list[Record]) -> None:
    by_kind = {kind: [r for r in records if kind_of(r.seed) == kind] for kind in KINDS}
    table = markdown_table(
        [title, "cases", "solved", "refused, no solution", "refused, solvable", "wrong or crashed"],
        [[kind, *_counts(part)] for kind, part in (by_kind | {"all": records}).items() if part],
    )
    print(f"\n{table}")
    if refusals := [(r.outcome.seconds, r.seed) for r in records if r.outcome.verdict == "refused"]:
        slowest, seed = max(refusals)
        middle = median(seconds for seconds, _ in refusals)
        print(
            f"\nThe median refusal took {middle:.2f} s, the slowest {slowest:.1f} s (seed {seed})."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, help="2000, or 1 with --seed")
    parser.add_argument("--kind", choices=KINDS)
    parser.add_argument("--seed", type=int, help="the first seed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--refusals", action="store_true", help="print the solvable ones too")
    options = parser.parse_args()
    count = options.count or (2000 if options.seed is None else 1)
    seeds = (s for s in itertools.count(options.seed or 0) if options.kind in (None, kind_of(s)))

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
    records = []
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        for record in pool.map(_record, itertools.islice(seeds, count)):
            records.append(record)
            verdict, seconds, detail = record.outcome
            missed = options.refusals and verdict == "refused" and record.solvable
            if verdict in FAULTS or missed or count == 1:
                print(
                    f"{verdict} in {seconds:.2f} s, {record.description}\n    {detail}", flush=True
                )
    for title, shooting in (("collocation", False), ("shooting", True)):
        if part := [record for record in records if record.shooting == shooting]:
            _summarise(title, part)
    sys.exit(any(record.outcome.verdict in FAULTS for record in records))


if __name__ == "__main__":
    main()
