"""The entries that both forms of problem file have."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import InputError, located, shortened
from .._formula.formula import Formula
from .._model.parameters import Parameters
from .._types import Function


def parameters_in(content: Mapping[str, Any]) -> dict[str, str]:
    given = content.get("parameters") or {}
    if not isinstance(given, dict):
        raise InputError(
            f"parameters: expected names and values, as in {{lam: 2}}, got {shortened(given)}"
        )
    for name, value in given.items():
        if value is None:  # what YAML makes of {lam: 2,5} and {lam:2}
            raise InputError(
                f"parameters: {name!r} has no value. Write 'name: value' with a space, and "
                "decimals with a point, not a comma"
            )
        check_formula(f"parameters.{name}", value)
    return dict(given)


def check_formula(key: str, value: Any) -> None:
    if not isinstance(value, str):
        raise InputError(f"{key}: expected a number or a formula, got {shortened(value)}")


def formulas_in(key: str, given: Any, form: str, count: int | None = None) -> list[str]:
    items = given if isinstance(given, list) else [given]
    texts = [item for item in items if isinstance(item, str)]
    if len(texts) == len(items) and count in (None, len(texts)):
        return texts
    with located(key):
        for text in texts:
            Formula(text)  # a comma in the wrong place is best shown by the parser
        hint = "; decimals take a point, not a comma" if len(texts) > (count or 0) else ""
        raise InputError(f"expected {form}, got {shortened(given)}{hint}")


def interval_in(content: Mapping[str, Any]) -> list[str]:
    return formulas_in("interval", content.get("interval", ["0", "1"]), "[a, b]", 2)


@dataclass(frozen=True)
class Entries:
    content: Mapping[str, Any]
    parameters: Parameters

    def numbers(self, key: str, texts: list[str]) -> list[float]:
        with located(key):
            return [self.parameters.value(text) for text in texts]

    def function(self, key: str) -> Function | None:
        if key not in self.content:
            return None
        with located(key):
            return Formula(self.content[key]).function(["t"], self.parameters.values)

    def breakpoints(self, interval: tuple[float, float]) -> list[float]:
        """Those inside the interval, in order."""
        key, (a, b) = "breakpoints", interval
        points = self.numbers(
            key, formulas_in(key, self.content.get(key) or [], "a list of points")
        )
        for point in points:
            if not a <= point <= b:
                raise InputError(f"breakpoints must lie in the interval [{a}, {b}], got {point}")
        return sorted(set(points) - {a, b})
