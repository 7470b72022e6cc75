"""A problem file in the paper's form: ``f``, two orders, and a Robin condition at each end."""

from collections.abc import Mapping
from typing import Any

from .._errors import InputError, located
from .._formula.typography import plain_name
from .._model.paper_form import TypedF, arguments_of_f
from .._model.parameters import Parameters
from .._model.problem import Problem, Robin
from .entries import Entries, check_formula, formulas_in, interval_in

REQUIRED: tuple[str, ...] = ("f", "alpha2", "left", "right")
KEYS: tuple[str, ...] = (*REQUIRED, "alpha1")


def problem_in(content: Mapping[str, Any], given: Mapping[str, str]) -> tuple[Problem, Entries]:
    alpha1 = formulas_in("alpha1", content.get("alpha1", "1"), "an order or a list of orders")
    check_formula("alpha2", content["alpha2"])
    arguments, single = arguments_of_f(len(alpha1)), len(alpha1) == 1
    for name in given:
        if plain_name(name) in (*arguments, "alpha1", "alpha2", "pi"):
            raise InputError(f"parameters: the name {name!r} is taken")
    orders = {"alpha2": content["alpha2"]} | ({"alpha1": alpha1[0]} if single else {})
    definitions = orders | dict(given)
    parameters = Parameters(
        definitions, lambda name: name if name in orders else f"parameters.{name}"
    )
    entries = Entries(content, parameters)

    formulas = {"alpha1": ["alpha1"] if single else alpha1, "alpha2": ["alpha2"]}
    formulas["interval"] = interval_in(content)
    for side in ("left", "right"):
        formulas[side] = formulas_in(side, content[side], "[a, b, gamma] for a*y + b*y' = gamma", 3)
    numbers = {key: entries.numbers(key, texts) for key, texts in formulas.items()}

    def condition(side: str) -> Robin:
        with located(side):
            return Robin(*numbers[side])

    with located("f"):
        tree = parameters.read(content["f"], *arguments)
        f = TypedF(tree, len(alpha1), definitions, parameters, formulas)
    problem = Problem(
        f,
        alpha1=numbers["alpha1"][0] if single else numbers["alpha1"],
        alpha2=numbers["alpha2"][0],
        interval=(numbers["interval"][0], numbers["interval"][1]),
        left=condition("left"),
        right=condition("right"),
    )
    return problem, entries
