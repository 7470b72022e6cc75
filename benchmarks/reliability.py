"""Solves seeded problems, and counts the solved, the refused and the wrong by kind.

Wrong is a success whose true error exceeds tol, or any success where no solution exists.
A success is not judged if the reference is too inaccurate to tell whether it meets tol.
"""

import argparse
import itertools
import os
import sys
import time
import traceback
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import NamedTuple

import hard_problems
from fracbvp import ConvergenceError, solve
from fracbvp.paper.present.markdown import markdown_table
from grammar import cases as grammar
from grammar import forms, operators

FAULTS = ("wrong", "crashed")
Case = hard_problems.Case | grammar.Case | operators.Case


class ProblemSet(NamedTuple):
    case: Callable[[int], Case]
    kinds: Sequence[str]
    kind_of: Callable[[int], str]


SETS = {
    "hard": ProblemSet(hard_problems.hard_problem, hard_problems.KINDS, hard_problems.kind_of),
    "grammar": ProblemSet(grammar.random_problem, grammar.KINDS, grammar.kind_of),
    "operators": ProblemSet(operators.random_problem, operators.KINDS, operators.kind_of),
    "forms": ProblemSet(forms.random_problem, forms.KINDS, forms.kind_of),
}


class Outcome(NamedTuple):
    verdict: str  # solved, not judged, refused, wrong or crashed
    seconds: float
    detail: str


def outcome(case: Case) -> Outcome:
    start = time.perf_counter()
    try:
        solution = solve(case.posed(), method=case.method, tol=case.tol)
        seconds = time.perf_counter() - start
        least, most = case.error_bounds(solution)
    except Exception as failure:
        seconds = time.perf_counter() - start
        # All input here is valid, so any other ValueError is a fault.
        needs_collocation = isinstance(failure, ValueError) and "collocation" in str(failure)
        if isinstance(failure, ConvergenceError) or (
            needs_collocation and case.method != "collocation"
        ):
            return Outcome("refused", seconds, str(failure))
        return Outcome("crashed", seconds, traceback.format_exc(limit=-2).rstrip())
    verdict = "solved" if most <= case.tol else "not judged" if least <= case.tol else "wrong"
    error = " to ".join(dict.fromkeys(f"{max(bound, 0):.1e}" for bound in (least, most)))
    return Outcome(verdict, seconds, f"error {error}, {len(solution.t)} points")


class Record(NamedTuple):
    """What is left of a case once it has crossed a process pool."""

    seed: int
    kind: str
    description: str
    shooting: bool
    missed: bool  # refused, though it is solvable
    outcome: Outcome


def _record(problems: ProblemSet, seed: int) -> Record:
    case = problems.case(seed)
    description, result = str(case), outcome(case)
    missed = result.verdict == "refused" and case.solvable
    return Record(seed, case.kind, description, case.method != "collocation", missed, result)


def _counts(records: list[Record]) -> dict[str, int]:
    count = Counter(record.outcome.verdict for record in records)
    missed = sum(record.missed for record in records)
    return {
        "cases": len(records),
        "solved": count["solved"],
        "refused, no solution": count["refused"] - missed,
        "refused, solvable": missed,
        "not judged": count["not judged"],
        "wrong or crashed": sum(count[fault] for fault in FAULTS),
    }


def _summarise(title: str, kinds: Sequence[str], records: list[Record]) -> None:
    parts = {kind: [r for r in records if r.kind == kind] for kind in kinds} | {"all": records}
    rows = [[kind, *_counts(part).values()] for kind, part in parts.items() if part]
    print(f"\n{markdown_table([title, *_counts(records)], rows)}")
    if refusals := [(r.outcome.seconds, r.seed) for r in records if r.outcome.verdict == "refused"]:
        slowest, seed = max(refusals)
        middle = median(seconds for seconds, _ in refusals)
        print(
            f"\nThe median refusal took {middle:.2f} s, the slowest {slowest:.1f} s (seed {seed})."
        )


def chosen_seeds(options: argparse.Namespace) -> list[int]:
    """``--count`` seeds of the kind, of which ``--family`` and ``--method`` keep some."""
    problems = SETS[options.set]
    if options.kind not in (None, *problems.kinds):
        raise ValueError(f"--kind must be one of {', '.join(problems.kinds)}")
    count = options.count or (2000 if options.seed is None else 1)
    onward = itertools.count(options.seed or 0)
    of_kind = (seed for seed in onward if options.kind in (None, problems.kind_of(seed)))
    seeds = [*itertools.islice(of_kind, count)]
    for key in ("family", "method"):
        if wanted := getattr(options, key):
            found = {seed: getattr(problems.case(seed), key) for seed in seeds}
            if not (seeds := [seed for seed in seeds if found[seed] == wanted]):
                names = ", ".join(sorted(set(found.values())))
                raise ValueError(f"none of these seeds has the {key} {wanted}; they have {names}")
    return seeds


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", choices=SETS, default="hard")
    parser.add_argument("--count", type=int, help="2000, or 1 with --seed")
    parser.add_argument("--kind", help="a row of the table; --count counts these seeds")
    parser.add_argument("--family", help="keep only these of the counted seeds")
    parser.add_argument("--method", choices=("collocation", "newton", "halley"), help="likewise")
    parser.add_argument("--seed", type=int, help="the first seed")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the grammar's references")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument(
        "--refusals", action="store_true", help="print the solvable ones too, and those not judged"
    )
    options = parser.parse_args(arguments)
    try:
        problems, seeds = SETS[options.set], chosen_seeds(options)
    except ValueError as error:
        parser.error(str(error))
    if options.set == "grammar":
        problems = problems._replace(case=partial(grammar.random_problem, cache=options.cache))

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
    records = []
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        for record in pool.map(partial(_record, problems), seeds):
            records.append(record)
            verdict, seconds, detail = record.outcome
            open_case = options.refusals and (record.missed or verdict == "not judged")
            if verdict in FAULTS or open_case or len(seeds) == 1:
                print(
                    f"{verdict} in {seconds:.2f} s, {record.description}\n    {detail}", flush=True
                )
    for title, shooting in (("collocation", False), ("shooting", True)):
        if part := [record for record in records if record.shooting == shooting]:
            _summarise(title, problems.kinds, part)
    sys.exit(any(record.outcome.verdict in FAULTS for record in records))


if __name__ == "__main__":
    main()
