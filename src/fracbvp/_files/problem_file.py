"""Problem files; docs/problem-files.md describes the format."""

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from .._errors import InputError, located, shortened, unknown
from .._formula.formula import Formula, checked_name
from .._model.problem import Problem, Robin
from .._solve import checked_breakpoints
from .._types import Function
from .yaml_reader import read_mapping

_REQUIRED = ("f", "alpha2", "left", "right")
_OPTIONAL = ("alpha1", "interval", "parameters", "exact", "guess", "breakpoints")
_ORDERS = ("alpha1", "alpha2")


@dataclass(frozen=True)
class ProblemFile:
    problem: Problem
    exact: Function | None
    guess: Function | None
    breakpoints: list[float]


def read_problem(path: Path, overrides: Mapping[str, str] | None = None) -> ProblemFile:
    """``overrides`` replaces orders and parameters, by name, with other formulas."""
    with located(path):
        content = read_mapping(path)
        for key, value in content.items():
            if key not in _REQUIRED + _OPTIONAL:
                raise unknown("key", key, _REQUIRED + _OPTIONAL)
            if value is None and key not in ("parameters", "breakpoints"):
                raise InputError(f"{key} has no value")
        with located("parameters"):
            parameters = _parameters(content.get("parameters") or {})
        for name, value in (overrides or {}).items():
            if name in _ORDERS:
                content[name] = value
            elif checked_name(name) in parameters:
                parameters[checked_name(name)] = value
            else:
                raise unknown("parameter", name, parameters)
        for key in _REQUIRED:
            if key not in content:
                raise InputError(f"the key {key!r} is missing")
        return _built(content, parameters)


def _parameters(given: Any) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"expected names and values, as in {{lam: 2}}, got {shortened(given)}")
    for name, value in given.items():
        if value is None:  # what YAML makes of {lam: 2,5} and {lam:2}
            raise InputError(
                f"{name!r} has no value. Write 'name: value' with a space, and decimals with a "
                "point, not a comma"
            )
    return {checked_name(name): value for name, value in given.items()}


def _built(content: dict[str, Any], parameters: dict[str, Any]) -> ProblemFile:
    alpha1 = content.get("alpha1", "1")
    if isinstance(alpha1, list) and len(alpha1) == 1:
        (alpha1,) = alpha1
    several = isinstance(alpha1, list)
    variables = ["t", "y", *([f"w{i + 1}" for i in range(len(alpha1))] if several else ["w"])]
    for name in parameters:
        if name in (*variables, *_ORDERS, "pi"):
            raise InputError(f"parameters: the name {name!r} is taken")
    orders = {"alpha2": content["alpha2"]} | ({} if several else {"alpha1": alpha1})
    constants = _resolved(orders | parameters)

    def numbers(key: str, given: Any, form: str, count: int | None = None) -> list[float]:
        with located(key):
            items = given if isinstance(given, list) else [given]
            values = [Formula(item).value(constants) for item in items if isinstance(item, str)]
            if len(values) != len(items) or count not in (None, len(values)):
                hint = "; decimals take a point, not a comma" if len(values) > (count or 0) else ""
                raise InputError(f"expected {form}, got {shortened(given)}{hint}")
            return values

    def function(key: str, names: list[str]) -> Function | None:
        with located(key):
            return Formula(content[key]).function(names, constants) if key in content else None

    def condition(key: str) -> Robin:
        coefficients = numbers(key, content[key], "[a, b, gamma] for a*y + b*y' = gamma", 3)
        with located(key):
            return Robin(*coefficients)

    a, b = numbers("interval", content.get("interval", ["0", "1"]), "[a, b]", 2)
    alpha1 = numbers("alpha1", alpha1, "a list of orders") if several else constants["alpha1"]
    f = function("f", variables)
    assert f is not None
    problem = Problem(
        f,
        alpha1=alpha1,
        alpha2=constants["alpha2"],
        interval=(a, b),
        left=condition("left"),
        right=condition("right"),
    )
    points = numbers("breakpoints", content.get("breakpoints") or [], "a list of points")
    return ProblemFile(
        problem,
        exact=function("exact", ["t"]),
        guess=function("guess", ["t"]),
        breakpoints=checked_breakpoints(points, problem),
    )


def _resolved(definitions: Mapping[str, Any]) -> dict[str, float]:
    """Orders and parameters may be defined by one another, in any order."""
    keys = {name: name if name in _ORDERS else f"parameters.{name}" for name in definitions}
    formulas = {}
    for name, text in definitions.items():
        with located(keys[name]):
            formulas[name] = Formula(text)
    needs = {name: formula.names() & formulas.keys() for name, formula in formulas.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1]
        raise InputError(f"{keys[cycle[0]]} is defined by itself: {' -> '.join(cycle)}") from None
    constants: dict[str, float] = {}
    for name in order:
        with located(keys[name]):
            constants[name] = formulas[name].value(constants)
    return constants
