"""Named values: numbers, Python functions, and formulas in one another."""

from collections.abc import Callable, Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from .._checks import check_function, finite_number
from .._errors import InputError, located, shortened, unknown
from .._formula.algebra import substituted
from .._formula.formula import Formula, Scope, constant_parts, with_numbers
from .._formula.functions import function_named
from .._formula.tokens import checked_name
from .._formula.tree import Node, literal, names_in, symbol, walk
from .._formula.typography import name_among, plain_name
from .._types import Function
from .equation import UserFunction


class GivenFunction:
    """A parameter that is a Python function, as a formula calls it: on numbers and arrays mixed."""

    def __init__(self, name: str, function: Function) -> None:
        self.name, self.function = name, function
        self.guarded = UserFunction(name, function)

    def __call__(self, *arguments: Any) -> Any:
        arrays = np.broadcast_arrays(*arguments)
        if arrays[0].ndim == 0:
            return np.float64(self.guarded.at_point(*map(float, arrays)))
        return self.guarded(*(array.ravel() for array in arrays)).reshape(arrays[0].shape)


class Parameters:
    """They may be defined by one another, in any order.

    Attributes:
        values: of those that are numbers or formulas.
        formulas: of those that are formulas, each after the ones that it uses.
    """

    def __init__(
        self, definitions: Mapping[str, Any], key: Callable[[str], str] = "parameters.{}".format
    ) -> None:
        """``key`` gives the place of a definition, for error messages."""
        self._key = key
        self.functions: dict[str, GivenFunction] = {}
        self.values: dict[str, float] = {}
        spellings: dict[str, str] = {}
        for name, definition in definitions.items():
            if not isinstance(name, str):
                raise TypeError(f"a parameter's name must be a string, got {shortened(name)}")
            with located("parameters"):
                if spellings.setdefault(plain_name(checked_name(name)), name) != name:
                    raise InputError(f"{spellings[plain_name(name)]!r} and {name!r} are one name")
            if callable(definition):
                self.functions[name] = GivenFunction(name, definition)
            else:
                self.values[name] = _number(key(name), definition)
        formulas = {}
        for name, definition in definitions.items():
            if isinstance(definition, str):
                with located(key(name)):
                    formulas[name] = self.read(definition)
        self.formulas = {name: formulas[name] for name in self._in_order(formulas)}
        self.values = self.values_with({})

    def read(self, text: object, *variables: str) -> Node:
        """A formula in the parameters and the given variables."""
        tree = Formula(text).resolved(Scope(variables, self.values, self.functions))
        check_calls(tree)
        return tree

    def function_of(self, key: str, given: Any, variable: str) -> Node:
        """From a formula, a number or a Python function."""
        if callable(given):
            check_function(key, given, [variable])
            return Node("call", (symbol(variable),), GivenFunction(key, given))
        if not isinstance(given, str):
            return literal(_number(key, given))
        with located(key):
            constant_parts(tree := self.read(given, variable), self.values)
        return tree

    def value(self, text: object) -> float:
        return float(with_numbers(self.read(text), self.values).value)

    def named(self, name: str) -> str:
        """The numeric parameter that is meant."""
        if not isinstance(name, str):
            raise TypeError(f"a parameter's name must be a string, got {shortened(name)}")
        if name in self.functions:
            raise InputError(f"the parameter {name} is a function, not a number")
        if (meant := name_among(name, self.values)) is None:
            raise unknown("parameter", name, self.values)
        return meant

    def values_with(self, replaced: Mapping[str, float]) -> dict[str, float]:
        values = {**self.values, **replaced}
        for name, formula in self.formulas.items():
            if name not in replaced:
                with located(self._key(name)):
                    values[name] = with_numbers(formula, values).value
        return values

    def in_terms_of(self, free: Mapping[str, Node]) -> dict[str, Node]:
        """Each numeric parameter as a number, or as a formula in what stands for the free ones."""
        trees = {name: literal(value) for name, value in self.values.items()} | dict(free)
        for name, formula in self.formulas.items():
            if free and name not in free:
                (trees[name],) = substituted([formula], trees)
        return trees

    def used_by(self, trees: Collection[Node], free: Collection[str] = ()) -> set[str]:
        """Also by way of other parameters. A free one's formula is only its guess."""
        used = names_in(*trees)
        for name, formula in reversed(self.formulas.items()):
            if name in used and name not in free:
                used |= names_in(formula)
        return used

    def notes(self, trees: Collection[Node]) -> list[str]:
        """What a call means, for each that bears the name of a parameter and of a built-in."""
        notes = []
        for node in walk([*trees, *self.formulas.values()]):
            typed = plain_name(node.place.typed.partition("(")[0].strip()) if node.place else ""
            if not (builtin := "integral" if typed == "integral" else function_named(typed)):
                continue
            if node.op == "call":
                notes.append(f"{typed}(...) calls the parameter, not the built-in function")
            elif node.op == builtin and (name := name_among(typed, self.values)):
                notes.append(
                    f"{typed}(...) is the built-in function; for a product with the parameter, "
                    f"write {name}*(...)"
                )
        return list(dict.fromkeys(notes))

    def _in_order(self, formulas: Mapping[str, Node]) -> list[str]:
        needs = {name: sorted(names_in(tree) & formulas.keys()) for name, tree in formulas.items()}
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            cycle = error.args[1]
            message = f"{self._key(cycle[0])} is defined by itself: {' -> '.join(cycle)}"
            raise InputError(message) from None


def check_calls(tree: Node) -> None:
    for node in walk([tree]):
        if node.op == "call":
            arguments = [f"x{index + 1}" for index in range(len(node.args))]
            check_function(node.value.name, node.value.function, arguments)


def _number(key: str, definition: Any) -> float:
    if isinstance(definition, str):
        return np.nan  # until its formula is worked out
    try:
        return finite_number(key, definition)
    except TypeError:
        advice = ". Give its two parts a name each, as in (p + i*q)*u" * isinstance(
            definition, complex
        )
        raise TypeError(
            f"{key} must be a real number, a formula or a function, got "
            f"{shortened(definition)}{advice}"
        ) from None
