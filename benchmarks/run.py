"""`make bench`: each speed target as a ratio of two times from this one run.

Times are wall-clock, without imports, and count only if the result is right. Each is taken in a
fresh process, so no cache is warm; only the Cash-Mazzia problems share one.
"""

import argparse
import json
import math
import os
import platform
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

import cash_mazzia
from fracbvp.paper.present.markdown import markdown_table
from workflow_run import workflow

HERE = Path(__file__).resolve().parent
RIVALS = ("ExplicitTrapezoidal", "ModifiedPECE", "Trapezoidal")
FAILED = dict.fromkeys(("seconds", "error", "peak_mb"), math.nan)

Row = tuple[str, float, str, object]  # measure, measured, must, aim
Job = tuple[Any, ...]  # its words, then the largest error allowed


def measure(*arguments: object, within: float, repeats: int = 3) -> dict[str, float]:
    """The fastest run, as noise only adds time. NaNs if one fails, or errs by over ``within``."""
    words = list(map(str, arguments))
    runs: list[dict[str, float]] = []
    for _ in range(repeats):
        done = subprocess.run([sys.executable, HERE / "measure.py", *words], stdout=subprocess.PIPE)
        runs.append(FAILED if done.returncode else json.loads(done.stdout))
        if not runs[-1]["error"] <= within:
            print(f"{' '.join(words):45} failed: error {runs[-1]['error']:.3g}, not {within:g}")
            return FAILED
    best = min(runs, key=lambda run: run["seconds"])
    shown = ", ".join(f"{name} {value:.3g}" for name, value in best.items())
    print(f"{' '.join(words):45} {shown}", flush=True)
    return best


def in_turn(first: Job, second: Job, rounds: int = 7) -> float:
    """The median ratio of their times. They alternate, as the machine's speed drifts."""
    ratios = [
        measure(*first[:-1], within=first[-1], repeats=1)["seconds"]
        / measure(*second[:-1], within=second[-1], repeats=1)["seconds"]
        for _ in range(rounds)
    ]
    return math.nan if math.isnan(sum(ratios)) else statistics.median(ratios)


def grid_for_error(method: str, target: float, at_2048: float) -> int:
    """About the coarsest on which pycaputo reaches the target."""
    n = int(2048 * (at_2048 / target) ** 0.5)
    while measure("pycaputo", method, n, within=10 * target, repeats=1)["error"] > target:
        n += n // 50
    return n


def example1() -> list[Row]:
    rivals = {m: measure("pycaputo", m, 2048, within=1e-5, repeats=1) for m in RIVALS}
    fastest = min(rivals, key=lambda method: rivals[method]["seconds"])
    rival = measure("pycaputo", fastest, 2048, within=1e-5)["seconds"]
    helped = measure("pycaputo", fastest, 2048, "from-coarse", within=1e-5)["seconds"]
    newton = measure("shooting", "newton", 2048, within=1e-6, repeats=5)["seconds"]
    lead = error = rivals[fastest]["error"]
    if not math.isnan(error):
        n = grid_for_error(fastest, 1e-6, error)
        lead = in_turn(("pycaputo", fastest, n, 1e-6), ("default", 1e-10), rounds=9)
    return [
        (f"pycaputo's {fastest} over newton, N = 2048", rival / newton, ">= 51", 100),
        ("the same, if pycaputo too starts from a coarse grid", helped / newton, "", ""),
        ("pycaputo to 1e-6 over the default solve", lead, ">= 100", 300),
    ]


def fine_grids() -> list[Row]:
    small, large = (measure("shooting", "halley", n, within=1e-9) for n in (20_000, 200_000))
    peaks = [
        measure("shooting", method, 10**6, within=1e-9, repeats=1)["peak_mb"]
        for method in ("newton", "halley")
    ]
    memory = math.nan if math.isnan(sum(peaks)) else max(peaks)
    growth = large["seconds"] / small["seconds"]
    return [
        ("halley at N = 200,000 over N = 20,000", growth, "<= 13", 10.5),
        ("peak memory in MB at N = 1,000,000", memory, "< 1000", 300),
    ]


def against_scipy() -> list[Row]:
    summaries = cash_mazzia.compare()
    rows: list[Row] = [("Cash-Mazzia cases that SciPy solves", summaries["SciPy"].solved, "", "")]
    for form in cash_mazzia.FORMS:
        solved, wrong, ratio = summaries[form]
        rows += [
            (f"Cash-Mazzia cases solved to 1e-8, as a {form}", solved, "72", 72),
            ("of those cases, wrong", wrong, "0", 0),
            ("their median time over SciPy's", math.nan if wrong else ratio, "<= 1", 0.5),
        ]
    return rows


def mirrored_layer() -> list[Row]:
    """Cash and Mazzia's problems 2 and 18 are eps y'' = y' and eps y'' = -y'."""
    right, left = (cash_mazzia.result(number, 1e-4, "Problem") for number in (2, 18))
    print(f"layer at the right: {right}\nlayer at the left:  {left}")
    ratio = right.points / left.points if right.verdict == left.verdict == "solved" else math.nan
    return [("points for a layer at the right end over its mirror image", ratio, "", 1)]


def long_interval() -> list[Row]:
    growth = in_turn(("oscillator", 3000, 1e-8), ("oscillator", 300, 1e-8))
    long = measure("oscillator", 3000, within=1e-8, repeats=1)
    return [
        ("D^1.9995 y = -y on [0, 3000] over [0, 300]", growth, "<= 20", 11),
        ("peak memory in MB on [0, 3000]", long["peak_mb"], "<= 1000", 300),
    ]


def many_equations() -> list[Row]:
    few, many = (measure("heat", count, within=1e-10) for count in (10, 100))
    growth = many["seconds"] / few["seconds"]
    return [
        ("D^0.5 u = u_xx by the method of lines: 100 equations over 10", growth, "<= 50", 15),
        ("peak memory in MB with 100 equations", many["peak_mb"], "<= 1500", 500),
    ]


def dense_lu() -> list[Row]:
    rows: list[Row] = []
    for panels in (15, 40):
        dense, blocks = (
            measure("linear_solve", panels, kind, within=1e-8)["seconds"]
            for kind in ("dense", "blocks")
        )
        rows.append((f"dense LU over blocks, {14 * panels} unknowns", dense / blocks, "", ""))
    return rows


def brusselator() -> list[Row]:
    rival = measure("pycaputo_brusselator", 8000, within=2e-2)["seconds"]
    ours = measure("brusselator", within=1e-9)["seconds"]
    return [
        ("Brusselator: pycaputo's 8,000 PECE steps over ours to 1e-9", rival / ours, ">= 1", 10)
    ]


def bratu() -> list[Row]:
    # The known values' last digits add to the default tol.
    single = measure("bratu", within=1.1e-10, repeats=5)["seconds"]
    diagram = measure("bratu_diagram", within=1.2e-10)["seconds"]
    return [("Bratu's diagram at order 1.8 over one solve", diagram / single, "<= 100", 30)]


def sweeps() -> list[Row]:
    ratio = in_turn(("bratu_values", "swept", 2e-10), ("bratu_values", "apart", 2e-10))
    return [("a sweep of 20 values of lam over 20 separate solves", ratio, "<= 0.8", 0.4)]


def laplacian() -> list[Row]:
    single, rows = measure("bratu", within=1.1e-10, repeats=5)["seconds"], list[Row]()
    for s in (0.25, 0.5, 0.75):
        ours = measure("laplacian", s, within=1e-10, repeats=5)["seconds"]
        rows.append(
            (f"(-Delta)^{s} u = 1 to 1e-10 over Bratu's problem", ours / single, "<= 20", 5)
        )
        for steps in (256, 4096, 65536):
            rival = measure(
                "centred_differences", s, steps, within=1, repeats=1 + 2 * (steps < 1e4)
            )
            name = f"centred differences over ours: {steps} steps, error {rival['error']:.1e}"
            rows.append((name, rival["seconds"] / ours, "", ""))
    return rows


def volterra() -> list[Row]:
    """voles gets the mesh that a search found to be its fastest for 1e-12."""
    rival = "voles_volterra", 32, 2.5, 1e-12
    return [
        (
            "a weakly singular Volterra equation to 1e-12: voles over ours",
            in_turn(rival, ("volterra", "power", 1e-12)),
            ">= 1",
            10,
        ),
        (
            "the same, if ours takes the kernel as any formula",
            in_turn(rival, ("volterra", "any", 1e-12), 3),
            "",
            "",
        ),
    ]


def delays() -> list[Row]:
    return [
        (
            f"a delay equation of order {order} on [0, {10 * length}] over [0, {length}]",
            in_turn(("delay", order, 10 * length, 1e-10), ("delay", order, length, 1e-10), 5),
            "<= 30",
            12,
        )
        for order, length in (("0.5", 30), ("1", 100))
    ]


GROUPS = {
    "example1": example1,
    "fine-grids": fine_grids,
    "cash-mazzia": against_scipy,
    "mirrored-layer": mirrored_layer,
    "long-interval": long_interval,
    "many-equations": many_equations,
    "dense-lu": dense_lu,
    "brusselator": brusselator,
    "bratu": bratu,
    "sweep": sweeps,
    "laplacian": laplacian,
    "volterra": volterra,
    "delays": delays,
    "workflow": workflow,
}


def shown(value: float) -> str:
    if math.isnan(value):
        return "failed"
    return f"{value:.3g}" if value < 100 else f"{value:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="NAME", help=f"of {', '.join(GROUPS)}")
    names = parser.parse_args().groups or list(GROUPS)
    if unknown := [name for name in names if name not in GROUPS]:
        parser.error(f"no group {unknown[0]!r}; choose from {', '.join(GROUPS)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    rows = [row for name in names for row in GROUPS[name]()]
    table = [(name, shown(value), *targets) for name, value, *targets in rows]
    print("\n" + markdown_table(["measure", "measured", "must", "aim"], table))
    sys.exit(any(math.isnan(row[1]) for row in rows))


if __name__ == "__main__":
    main()
