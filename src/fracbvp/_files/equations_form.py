"""A problem file with typed ``equations`` and ``conditions``."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._errors import InputError, located, shortened
from .._formula.algebra import rewritten
from .._formula.formula import with_numbers
from .._formula.printing import printed
from .._formula.tree import Node, symbol, walk
from .._model.parameters import Parameters
from .._model.system import System, understood
from .entries import check_formula, interval_in

REQUIRED: tuple[str, ...] = ("equations", "conditions")
KEYS: tuple[str, ...] = (*REQUIRED, "solve_for", "variable", "psi", "history")


def system_in(
    content: Mapping[str, Any], parameters: Mapping[str, str], orders: Mapping[str, str]
) -> System:
    """``orders`` may replace alpha1 and alpha2, in the sense of the paper's form."""
    variable = content.get("variable", "t")
    if not isinstance(variable, str):
        raise InputError(f"variable: expected a name, got {shortened(variable)}")
    if isinstance(content.get("solve_for"), dict):
        raise InputError("solve_for: expected names, as in [k]. Their guesses belong in parameters")
    names = texts_in("solve_for", content.get("solve_for") or [])
    history = content.get("history", "")
    check_formula("psi", content.get("psi", ""))
    for name, text in history.items() if isinstance(history, dict) else [("", history)]:
        check_formula(f"history.{name}".rstrip("."), text)
    interval: Any = interval_in(content)
    system = System(
        texts_in("equations", content["equations"]),
        texts_in("conditions", content["conditions"]),
        interval,
        parameters,
        [
            name
            for text in ([names] if isinstance(names, str) else names)
            for name in text.split(",")
        ],
        variable,
        content.get("psi"),
        content.get("history"),
    )
    return _with_orders(system, orders) if orders else system


def texts_in(key: str, given: Any) -> str | list[str]:
    if isinstance(given, str):
        return _unmerged(key, re.sub(r"(?m)(^| )#.*", "", given))  # YAML keeps comments after |
    texts: list[str] = []
    for item in given if isinstance(given, list) else [given]:
        if not isinstance(item, str):
            raise InputError(
                f"{key}: expected a list with one on each line, after '- ', got "
                f"{'an empty item' if item is None else shortened(item)}. Put a text that holds "
                "': ' or starts with a bracket in \"double quotes\""
            )
        if (
            texts
            and texts[-1].count("(") > texts[-1].count(")")
            and item.count(")") > item.count("(")
        ):
            texts[-1] += f", {item}"  # in [...] YAML cuts at the comma of max(u, 0)
        else:
            texts.append(_unmerged(key, item))
    return texts


def _unmerged(key: str, text: str) -> str:
    """YAML joins an item to the one above if its dash is indented too far or has no space."""
    right_side = r"[^=,;\n]+" if key == "equations" else r"[^=,;\n(]+"
    if re.search(rf"(?<![<>=!])=(?!=){right_side}(?<=[^= ]) +-[^=,;\n]+(?<![<>=!])=(?!=)", text):
        raise InputError(
            f"{key}: {shortened(text)} may be two that ran together. Start each on its own line "
            "with '- ', indented alike"
        )
    return text


def _with_orders(system: System, orders: Mapping[str, str]) -> System:
    """An order that is a parameter is replaced as one, so that the forcing follows it."""
    with located(" and ".join(orders)):
        if not _is_paper_order(system):
            raise InputError(
                "only one equation with at most one lower order has them. Make the order a "
                "parameter, and set that"
            )
    statement, highest = understood(system).statement, understood(system).orders
    (equation,) = statement.equations
    parameters, replaced = {**system.parameters, **orders}, dict[Node, Node]()
    trees = {}
    for node in walk([equation.tree]):
        if node.op != "D" or (value := equation.order(node)) == 0:
            continue
        key, order = "alpha2" if value == highest[node.value] else "alpha1", node.args[0]
        if key in orders and order.op == "name":
            parameters[order.value] = orders[key]
        elif key in orders:
            replaced[node] = Node("D", (symbol(key),), node.value)
        trees[key] = symbol(key) if key in orders else order
    values = Parameters(parameters, lambda name: name if name in orders else f"parameters.{name}")
    alpha = {key: with_numbers(tree, values.values).value for key, tree in trees.items()}
    if not 0 < alpha.get("alpha1", alpha["alpha2"] / 2) < alpha["alpha2"]:
        got = " and ".join(f"{key} = {value:g}" for key, value in sorted(alpha.items()))
        raise InputError(f"the orders must satisfy 0 < alpha1 < alpha2, got {got}")
    text = printed(Node("=", tuple(rewritten(equation.tree.args, replaced.get))))
    return replace(system, equations=[text], parameters=parameters)


def _is_paper_order(system: System) -> bool:
    statement = understood(system).statement
    first = statement.equations[0]
    orders = {first.order(node) for node in walk([first.tree]) if node.op == "D"} - {0}
    plain = all(node.op not in ("derivative", "kernel", "deviated") for node in walk([first.tree]))
    return plain and len(statement.equations) == 1 and len(orders) <= 2
