"""A study of the workflow, in parts that are solved on their own: one for each orders and start."""

from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

from .._files.problem_file import read_problem
from .._model.solution import ConvergenceError
from .._shooting.reduction import DEGREES
from .sweep import Sweep, sweep

Part = dict[str, Any]


def parts_of(study: Mapping[str, Any]) -> dict[str, Part]:
    """``study`` is one entry of config.yaml's ``studies``. The keys are fit for file names."""
    parts = {}
    for orders, s0 in product(study.get("alphas", [None]), study.get("s0", [None])):
        label = "own-orders" if orders is None else f"{orders[0]}_{orders[1]}"
        label += "" if s0 is None else f"_from_{s0}"
        parts[label] = {"name": study["name"], "sizes": study["sizes"], "orders": orders, "s0": s0}
    return parts


def run_part(path: Path, part: Part) -> Sweep:
    orders = part["orders"]
    overrides = {"alpha1": repr(orders[0]), "alpha2": repr(orders[1])} if orders else {}
    posed = read_problem(path, overrides)
    starts = [] if part["s0"] is None else [part["s0"]]
    try:
        found = sweep(part["name"], posed, list(DEGREES), part["sizes"], starts)
    except (ValueError, ConvergenceError) as error:
        place = f"{path} at the orders ({orders[0]}, {orders[1]})" if orders else path
        raise type(error)(f"{place}: {error}") from None
    first = found.cells[0]
    return Sweep(found.cells, [f"At ({first.alpha1}, {first.alpha2}): {n}" for n in found.notes])
