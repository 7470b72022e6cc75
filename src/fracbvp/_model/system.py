"""A problem typed as it stands on paper, checked when it is built."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from .._checks import is_sequence
from .._errors import InputError, located, shortened
from .._formula.formula import constant_parts, with_numbers
from .._formula.functions import D_PSI, OPERATORS
from .._formula.printing import latex, latex_name, printed, printed_number
from .._formula.program import Program
from .._formula.tokens import checked_name
from .._formula.tree import Far, literal, names_in, walk
from .._formula.typography import plain_name
from .._types import Function
from .interval import Cut, read_interval
from .parameters import Parameters
from .problem import Problem
from .statement import ACTING, Relation, Statement
from .structure import Structure, checked_structure

# A half-line is first cut off at this many times the distance to the last point that it names, or
# to 1. Chosen for the layers of Blasius and of Thomas and Fermi.
_FIRST_CUT = 8


class Understood(NamedTuple):
    statement: Statement
    structure: Structure
    in_interval: set[str]  # the parameters that its ends or its clock depend on

    @property
    def orders(self) -> dict[str, float]:
        """Each function's highest, in the order of their equations."""
        return self.structure.orders


@dataclass(frozen=True, repr=False)
class System:
    """Differential equations of any orders, with any conditions.

    ``D^a u`` is Caputo's derivative and ``J^a u`` the Riemann-Liouville integral, both from the
    left end. ``RL^a``, ``D_right^a``, ``RL_right^a``, ``J_right^a``, ``Hilfer^(a, b)``,
    ``(-Delta)^s`` and ``Riesz^a`` are the others, and each also acts on an expression in brackets.
    ``integral(exp(t*s)*u(s), s, 0, t)`` has a kernel, and ``u(t - 1)`` a delay. A name is an
    unknown function if it is differentiated, or has an equation to spare. ``dataclasses.replace``
    makes a variant.

    Args:
        equations: one for each function, such as ``"D^1.5 u + lam*exp(u) = 0"``.
        conditions: such as ``"u'(0) = u(1)"`` or ``"integral(u) = 1"``. A function of order
            alpha needs ceil(alpha) of them, the Laplacian two, and each name in ``solve_for`` one
            more.
        interval: ``(a, b)`` with ``a < b``, as numbers or formulas in the parameters. b may be
            ``inf``; then ``u(inf)`` is a limit.
        parameters: by name, numbers, formulas in other parameters, or Python functions.
        solve_for: the parameters that are unknown. Their values are guesses.
        variable: the name of the independent variable.
        psi: an increasing formula, with respect to which the fractional operators are taken.
        history: by name, a function's values where an argument leaves the interval: a formula, a
            number or a Python function.

    Raises:
        ValueError, TypeError: with the place in the text, and what was expected there.
    """

    equations: str | Sequence[str]
    conditions: str | Sequence[str]
    interval: tuple[float, float] = (0.0, 1.0)
    parameters: Mapping[str, float | str | Function] = field(default_factory=dict, hash=False)
    solve_for: str | Sequence[str] = ()
    variable: str = "t"
    psi: str | None = None
    history: Mapping[str, float | str | Function] | float | str | Function | None = field(
        default=None, hash=False
    )

    def __post_init__(self) -> None:
        def keep(name: str, value: Any) -> Any:
            object.__setattr__(self, name, value)
            return value

        texts = [keep(key, _texts(key, getattr(self, key))) for key in ("equations", "conditions")]
        if not self.equations:
            raise ValueError("equations must hold at least one equation")
        if not isinstance(self.variable, str):
            raise TypeError(f"variable must be a name, got {shortened(self.variable)}")
        with located("variable"):
            checked_name(self.variable)
        if not isinstance(self.parameters, Mapping):
            raise TypeError(
                f"parameters must map names to values, got {shortened(self.parameters)}"
            )
        parameters = Parameters(keep("parameters", MappingProxyType(dict(self.parameters))))
        for name in self.parameters:
            if plain_name(name) in (plain_name(self.variable), "pi"):
                raise InputError(f"parameters: the name {name!r} is taken")
        interval, in_interval = read_interval(self.interval, parameters)
        keep("interval", interval)
        solve_for = keep("solve_for", _unknowns(_texts("solve_for", self.solve_for), parameters))
        if not isinstance(self.psi, str | None):
            raise TypeError(f"psi must be a formula such as 'log(t)', got {shortened(self.psi)}")
        if isinstance(self.history, Mapping):
            keep("history", dict(self.history))

        def stated(interval: tuple[float, float]) -> Statement:
            own = self.variable, self.psi, self.history
            return Statement(texts[0], texts[1], interval, parameters, *own)

        if math.isinf(interval[1]):  # it is read and checked as it is first cut off
            a = interval[0]
            last = farthest_point(stated(Cut((a, a + max(abs(a), 1)))))
            interval = Cut((a, a + _FIRST_CUT * max(last - a, abs(a), 1)))
        statement = stated(interval)
        in_interval |= parameters.used_by([statement.psi] if statement.psi else [])
        keep(
            "_understood",
            Understood(statement, checked_structure(statement, solve_for), in_interval),
        )
        with located("solve_for"):
            for name in solve_for:
                check_can_vary(self, name)

    def __reduce__(self) -> tuple[Any, ...]:
        given = {item.name: getattr(self, item.name) for item in fields(self)}
        return System, tuple((given | {"parameters": dict(self.parameters)}).values())

    def __repr__(self) -> str:
        pairs = zip(fields(self), self.__reduce__()[1], strict=True)
        given = (f"{item.name}={value!r}" for item, value in pairs if value is not None)
        return f"System({', '.join(given)})"

    def __str__(self) -> str:
        statement, orders = understood(self).statement, understood(self).orders
        a, b = map(printed_number, statement.shown_interval)
        functions = [f"{name}({self.variable}) of order {x:.15g}" for name, x in orders.items()]
        span = f"[{a}, inf)" if is_half_line(self) else f"[{a}, {b}]"
        sections = {
            "find": [f"{', '.join([*functions, *self.solve_for])} on {span}"],
            "equations": [printed(equation.tree) for equation in statement.equations],
            "conditions": [printed(condition.tree) for condition in statement.conditions],
            "history": [f"{name} = {printed(tree)}" for name, tree in statement.history.items()],
            "operators": operators_in(self),
            "parameters": [self._parameter_line(name) for name in self.parameters],
            "note": notes_on(self),
        }
        return "\n".join(
            f"{'' if index else title:12}{line}"
            for title, lines in sections.items()
            for index, line in enumerate(lines)
        )

    def _parameter_line(self, name: str) -> str:
        parameters = understood(self).statement.parameters
        if name in parameters.functions:
            return f"{name}: a Python function"
        steps = (
            [name, printed(parameters.formulas[name])] if name in parameters.formulas else [name]
        )
        line = " = ".join(dict.fromkeys([*steps, printed_number(parameters.values[name])]))
        return f"{line} (a guess)" if name in self.solve_for else line

    def _repr_latex_(self) -> str:
        statement = understood(self).statement
        a, b = (latex(literal(end)) for end in statement.shown_interval)
        rows, conditions = (
            [
                latex(relation.tree, self.variable, statement.shown_interval)
                for relation in relations
            ]
            for relations in (statement.equations, statement.conditions)
        )
        rows[-1] += rf", \qquad {a} \le {latex_name(self.variable)} "
        rows[-1] += rf"\le {b}" if statement.scope.far is None else f"< {b}"
        t = latex_name(self.variable)
        rows += [rf"\psi({t}) = {latex(statement.psi)}"] if statement.psi else []
        rows += [
            rf"{latex_name(name)}({t}) = {latex(tree)}\ \text{{outside}}"
            for name, tree in statement.history.items()
        ]
        values = [
            latex_name(name)
            + (r"\ \text{unknown}" if name in self.solve_for else f" = {latex(literal(value))}")
            for name, value in statement.parameters.values.items()
        ]
        for items in (conditions, values):
            rows += [r", \quad ".join(items[i : i + 4]) for i in range(0, len(items), 4)]
        lines = r" \\ ".join(f"& {row}" for row in rows)
        return rf"$\displaystyle \begin{{aligned}} {lines} \end{{aligned}}$"


def understood(system: System) -> Understood:
    if "_understood" not in vars(system):  # see with_coefficient
        system.__post_init__()
    return vars(system)["_understood"]


def function_names(system: System) -> tuple[str, ...]:
    return tuple(understood(system).orders)


def is_half_line(problem: Problem | System) -> bool:
    return math.isinf(problem.interval[1])


def cut_at(system: System, end: float) -> System:
    """A half-line's problem on a finite interval, whose end takes the place of ``inf``."""
    interval = Cut((system.interval[0], end))
    interval.typed = getattr(system.interval, "typed", system.interval)[0], end
    return replace(system, interval=interval)


def farthest_point(statement: Statement, *others: Relation) -> float:
    """Of those that it names, but for ``inf``."""
    points = (
        relation.values[point]
        for relation in [*statement.equations, *statement.conditions, *others]
        for node in walk([relation.tree])
        if node.op in ("at", "kernel")
        for point in node.args[1:]
        if point in relation.values and not isinstance(point.value, Far)
    )
    return max(points, default=statement.interval[0])


def operators_in(system: System) -> list[str]:
    """Each that is not the ordinary derivative, in words."""
    statement, found = understood(system).statement, []
    for relation in statement.equations + statement.conditions:
        for node in walk([relation.tree]):
            if node.op not in ACTING:
                continue
            kind, order = "D" if node.op == "D" else node.value, node.args[0]
            if kind != "D" or names_in(order) or not relation.order(node).is_integer():
                kind = "D" if kind == D_PSI else kind
                clock = f", with respect to {printed(statement.psi)}" if statement.psi else ""
                found.append(f"{kind}: {OPERATORS[kind]}{clock}")
    return list(dict.fromkeys(found))


def notes_on(system: System) -> list[str]:
    """How it reads what could be read in another way."""
    statement = understood(system).statement
    ends = [end for end in getattr(system.interval, "typed", ()) if isinstance(end, str)]
    return statement.parameters.notes([*statement.trees, *map(statement.parameters.read, ends)])


def parameter_named(system: System, name: str) -> str:
    """The numeric parameter that is meant, as the system spells it."""
    return understood(system).statement.parameters.named(name)


def check_can_vary(system: System, name: str) -> None:
    statement, _, in_interval = understood(system)
    if statement.psi and name in statement.parameters.used_by([statement.psi]):
        raise InputError(
            f"psi depends on {name}, so it cannot vary: the mesh lives in psi. sweep can give it "
            "one value after another"
        )
    if name in in_interval:
        raise InputError(
            f"the interval depends on {name}, so it cannot vary. Scale {system.variable} to a "
            f"fixed interval, which moves {name} into the equations"
        )
    if name not in statement.parameters.used_by(statement.trees, [*system.solve_for, name]):
        raise InputError(f"the parameter {name} stands in no equation and no condition")


def numeric_parameters(
    system: System, solved: Mapping[str, float] = MappingProxyType({})
) -> dict[str, float]:
    """The value of each parameter that has one, with those that depend on ``solved`` following."""
    known = vars(system).get("_understood")
    parameters = known.statement.parameters if known else Parameters(system.parameters)
    if not solved:
        return dict(parameters.values)
    return parameters.values_with({parameters.named(n): float(x) for n, x in solved.items()})


def with_parameters(system: System, values: Mapping[str, Any]) -> System:
    named = {parameter_named(system, name): value for name, value in values.items()}
    return replace(system, parameters={**system.parameters, **named})


def with_coefficient(system: System, name: str, value: float) -> System | None:
    """Like ``with_parameters``, but read only when needed. The name is in no order or point.

    None if a constant in the text changes its sign, since one that is 0 drops its term.
    """
    statement = understood(system).statement
    values = statement.parameters.values_with({name: value})
    for relation in statement.equations + statement.conditions:
        moved = constant_parts(relation.tree, values)
        if any(np.sign(moved[node]) != np.sign(x) for node, x in relation.values.items()):
            return None
    other = object.__new__(System)
    vars(other).update({item.name: getattr(system, item.name) for item in fields(system)})
    vars(other)["parameters"] = MappingProxyType({**system.parameters, name: value})
    return other


def function_of_t(posed: System | Problem, text: str) -> Callable[[Any], Any]:
    """A formula in the variable and the parameters, such as a guess."""
    if isinstance(posed, System):
        parameters, variable = understood(posed).statement.parameters, posed.variable
    else:
        orders = {"alpha1": posed.alpha1, "alpha2": posed.alpha2}
        parameters, variable = (
            Parameters({n: x for n, x in orders.items() if not is_sequence(x)}),
            "t",
        )
    return Program([with_numbers(parameters.read(text, variable), parameters.values)], [variable])


def _texts(key: str, given: Any) -> tuple[str, ...]:
    """A single string is a list of its lines."""
    if isinstance(given, str):
        lines = [line for line in given.splitlines() if line.strip()]
        return (
            tuple(map(str.strip, lines))
            if all("=" in line or "bounded" in line for line in lines)
            else (given,)
        )
    if not is_sequence(given) or not all(isinstance(text, str) for text in given):
        raise TypeError(f"{key} must be a string or a list of strings, got {shortened(given)}")
    return tuple(map(str, given))


def _unknowns(names: Sequence[str], parameters: Parameters) -> tuple[str, ...]:
    try:
        meant = tuple(parameters.named(name.strip()) for name in names)
    except InputError as error:
        raise InputError(f"solve_for: {error} Its guess belongs in parameters.") from None
    if len(set(meant)) < len(meant):
        raise InputError(f"solve_for: a name is given twice in {', '.join(meant)}")
    return meant
