"""Formulas with their names settled and their constant parts checked. Never run as code."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from .._errors import InputError, unknown
from .._types import Function
from .algebra import computed, substituted
from .functions import ARGUMENTS, CONSTANTS, MITTAG_LEFFLER, NONLOCAL, SHORT_FOR, function_named
from .parser import LIKE_AN_ORDER, NOTATION, parse
from .program import Program
from .tree import DUMMY, IMAGINARY, Far, Node, folded, is_dummy, literal, names_in, symbol, walk
from .typography import has_superscript, name_among, plain_name

_NOT_DIFFERENTIATED = (
    "A name is an unknown function only if it is differentiated, or has an equation to spare."
)


@dataclass(frozen=True)
class Scope:
    """What the names in a formula may stand for."""

    variables: Sequence[str] = ()
    numbers: Collection[str] = ()
    functions: Mapping[str, Function] = field(default_factory=dict)  # the user's, in Python
    unknowns: Sequence[str] | None = None  # None where there is no calculus
    far: Far | None = None  # on a half-line
    dummies: Mapping[str, str] = field(default_factory=dict)  # each as typed, and as it is known

    def resolved(self, tree: Node) -> Node:
        """Each name as the scope spells it, with an unknown function as its derivative 0."""
        results: dict[Node, Node] = {}
        for node in walk([tree], self._has_dummy):
            if self._has_dummy(node):
                results[node] = self._kernel(node)
            else:
                results[node] = self._resolved(node, [results[x] for x in node.args])
        return results[tree]

    def _has_dummy(self, node: Node) -> bool:
        calculus = self.unknowns is not None and "integral" not in (*self.functions, *self.unknowns)
        return calculus and dummy_of(node) is not None

    def _kernel(self, node: Node) -> Node:
        typed, dummy, *limits = node.args
        if dummy.op != "name" or len(limits) not in (0, 2):
            raise node.error(
                "expected integral(u^2), or a variable after the integrand, as in "
                "integral(t*s*u(s), s) and integral(t*s*u(s), s, 0, t)"
            )
        if name_among(dummy.value, [*self.functions, *(self.unknowns or ())]):
            raise dummy.error(f"{dummy.value} is a function: integrate over another name")
        own = dummy.value + DUMMY * (
            1 + max((x.count(DUMMY) for x in self.dummies.values()), default=0)
        )
        integrand = replace(self, dummies={**self.dummies, dummy.value: own}).resolved(typed)
        stands_for_variable = name_among(dummy.value, self.variables)
        parts: dict[Node, Node] = {}
        for part in walk([integrand], lambda x: x.op in NONLOCAL):
            if part.op in ("D", "derivative", "J") and part.place and part.place.typed[-1] != ")":
                if not stands_for_variable:
                    text = part.place.typed
                    raise part.error(
                        f"in this integral a function needs its point: write {text}({dummy.value}) "
                        f"or {text}({self.variables[0]})"
                    )
                parts[part] = Node("deviated", (part, symbol(own)), None, part.place)
            elif part.op in NONLOCAL:
                parts[part] = part
            else:
                parts[part] = replace(part, args=tuple(parts[x] for x in part.args))
        ends = [self._known_point(self.resolved(limit), "a limit") for limit in limits]
        return Node("kernel", (parts[integrand], *ends), own, node.place)

    def _known_point(self, point: Node, what: str) -> Node:
        if any(node.op in NONLOCAL for node in walk([point])):
            raise point.error(
                f"{what} that depends on the solution is not supported: expected a formula in the "
                "variable and the parameters"
                + ". For a product, write a * before the bracket"
                * (what != "a limit")
            )
        if IMAGINARY in names_in(point):
            raise point.error("expected a real point")
        return point

    def _resolved(self, node: Node, args: list[Node]) -> Node:
        if node.op in ("name", "apply"):
            self._check_superscript(node)
        if node.op == "name":
            return self._named(node)
        if node.op == "^":
            if node.value == LIKE_AN_ORDER:
                self._check_is_power(node, *args)
            return Node("^", tuple(args), None, node.place)
        if node.op == "apply":
            return self._applied(node, args)
        if node.op in NONLOCAL and self.unknowns is None:
            hint = " (for y', set alpha1 to 1 and write w)" if "y" in self.variables else ""
            raise node.error(f"a derivative or an integral is not allowed here{hint}")
        if node.op == "at":
            return self._sampled(node, *args)
        if node.op in ("D", "derivative", "J"):
            for order in filter(self._varies, args[::2]):
                raise order.error(
                    "expected a fixed order: a number, or a formula in the parameters"
                )
            self._check_no_dummy(node, args[1:2])
        if node.op == "derivative" and node.value == "D" and is_function(args[1]):
            return Node("D", (args[0],), args[1].value, node.place)
        value = self._differentiated(node) if node.op == "D" else node.value
        return Node(node.op, tuple(args), value, node.place)

    def _check_no_dummy(self, node: Node, operands: Sequence[Node]) -> None:
        for typed, name in self.dummies.items():
            if name in names_in(*operands):
                raise node.error(
                    f"an operator cannot act on a formula in {typed}. Give that formula a name and "
                    f"an equation of its own, and put the point last, as in D^0.5 w({typed})"
                )

    def _check_superscript(self, node: Node) -> None:
        """Names lose their raised letters' height, but k to the n is not the parameter kn."""
        typed = node.place.typed.partition("(")[0].strip() if node.place else ""
        raised = has_superscript(typed) and plain_name(typed) == node.value
        if raised and not has_superscript(self._meant(node.value) or ""):
            raise node.error(
                "a raised letter is no part of a name: write k^n for a power, or D^4 u for a "
                "derivative"
            )

    def _check_is_power(self, node: Node, base: Node, exponent: Node) -> None:
        """``u^{(a)}`` and ``(t*u)^{(2)}`` may be derivatives; ``(1 + u)^{(3/2)}`` is a power."""

        def varies(part: Node) -> bool:  # in the paper's form, f's arguments after t do
            return part.op in NONLOCAL or (part.op == "name" and part.value in self.variables[1:])

        whole = exponent.op == "number" and exponent.value.is_integer()
        if not self._varies(exponent) and any(map(varies, walk([base]) if whole else [base])):
            raise node.error(
                "this may be a derivative or a power: write as in D^2 u for the one, or u^2 for "
                "the other"
            )

    def _meant(self, name: str) -> str | None:
        known = [*self.variables, *self.numbers, *self.functions, *(self.unknowns or ())]
        return name_among(name, known)

    def _named(self, node: Node) -> Node:
        if dummy := name_among(node.value, self.dummies):
            return Node("name", (), self.dummies[dummy], node.place)
        name = self._meant(node.value)
        if node.value in CONSTANTS and name != node.value:
            return Node("number", (), CONSTANTS[node.value], node.place)
        if name is None and node.value == "inf" and self.far is not None:
            return Node("number", (), self.far, node.place)
        if name is None and node.value == "i" and self.unknowns is not None:
            return Node("name", (), IMAGINARY, node.place)
        if name in (self.unknowns or ()):
            return Node("D", (literal(0),), name, node.place)
        if name in self.functions or (name is None and function_named(node.value)):
            advice = "" if name else ", or give a number of that name its value in parameters"
            raise node.error(f"{node.value} is a function: write {node.value}(...){advice}")
        if name is None:
            known = [*self.variables, *(self.unknowns or ()), *self.numbers, *CONSTANTS]
            raise node.error(f"{unknown('name', node.value, known)}{self._advice(node.value)}")
        return Node("name", (), name, node.place)

    def _advice(self, name: str) -> str:
        if self.unknowns is None and name == "i":
            return " The imaginary unit may stand only in the equations and the conditions."
        if self.unknowns is None:
            return " Expected a constant here." if name in ("t", "x") and not self.variables else ""
        if re.fullmatch(r"([DJ]|RL|Riesz)(_.*|[^\x00-\x7f].*)?|d.|Delta|\u0394", name):
            return f" {NOTATION}."
        if name.lower() in ("ii", "iii", "iv", "vi"):
            return " A derivative of higher order is written as in D^4 u."
        if name.lower() in ("inf", "infty", "infinity"):
            return (
                " Infinity is written inf, and needs an interval such as (0, inf). An integral "
                "over an infinite past is not supported: give that part of it as a formula."
            )
        if name == "j":
            return " Give a number's value in parameters. The imaginary unit is i."
        if name in ("s", "tau", "τ"):
            return (
                f" If it is the independent variable, set variable to {name!r}. A variable of "
                f"integration follows the integrand, as in integral(t*{name}*u({name}), {name})."
            )
        if name in ("t", "x", "r", "z"):
            return f" If it is the independent variable, set variable to {name!r}."
        return f" Give a number's value in parameters. {_NOT_DIFFERENTIATED}"

    def _differentiated(self, node: Node) -> str:
        name = self._meant(node.value)
        if name is not None and name in (self.unknowns or ()):
            return name
        if node.args[0].is_number(0) and (name or function_named(node.value)):
            raise node.error("expected an unknown function here: put an expression in brackets")
        if name is None:
            error = unknown("function", node.value, self.unknowns or ())
            raise node.error(f"{error} {_NOT_DIFFERENTIATED}")
        kind = "the variable" if name in self.variables else "a parameter"
        raise node.error(
            f"{name} is {kind}, and only an unknown function can be differentiated by its bare "
            "name: put an expression in brackets"
        )

    def _applied(self, node: Node, args: list[Node]) -> Node:
        name, builtin = self._meant(node.value), function_named(node.value)
        if name and name in self.functions and args:
            return Node("call", tuple(args), self.functions[name], node.place)
        if name in (*self.functions, *(self.unknowns or ())):
            _check_count(node, (1,))
            return self._sampled(node, Node("D", (literal(0),), name, node.place), args[0])
        if node.value == "integral" and self.unknowns is not None:
            _check_count(node, (1, 2, 4))
            self._check_no_dummy(node, args)
            return Node("integral", tuple(args), None, node.place)
        if node.value == "bounded" and name is None:
            raise node.error("bounded(...) is a whole condition, with no '='")
        if builtin is None and (name or node.value in CONSTANTS):
            name = node.value
            raise node.error(f"{name} is not a function: write {name} alone, or {name}*(...)")
        if builtin is None:
            calculus = [] if self.unknowns is None else [*self.unknowns, "integral"]
            error = unknown("function", node.value, [*calculus, *self.functions, *ARGUMENTS])
            raise node.error(f"{error} {_NOT_DIFFERENTIATED}" if calculus else error)
        _check_count(node, ARGUMENTS[builtin])
        if builtin in SHORT_FOR:
            meant = Scope(["x"]).resolved(parse(SHORT_FOR[builtin]))

            def filled(part: Node, inner: list[Node]) -> Node:
                return (
                    args[0]
                    if part.op == "name"
                    else Node(part.op, tuple(inner), part.value, node.place)
                )

            return folded([meant], filled)[meant]
        if builtin != MITTAG_LEFFLER:
            return Node(builtin, tuple(args), None, node.place)
        if any(map(self._varies, args[:-1])):
            raise node.error(f"{builtin} takes (alpha, z) or (alpha, beta, z), with fixed orders")
        beta = args[1] if len(args) == 3 else literal(1)
        return Node(builtin, (args[0], beta, args[-1]), 0, node.place)

    def _sampled(self, node: Node, operand: Node, point: Node) -> Node:
        if point.op == "name" and point.value in self.variables and operand.op in NONLOCAL:
            return Node(operand.op, operand.args, operand.value, node.place)
        self._check_no_dummy(node, [operand])
        if not self._varies(self._known_point(point, "a delay or an argument")):
            return Node("at", (operand, point), None, node.place)
        if operand.op not in NONLOCAL:
            raise node.error("a * is missing, or else write each function with its own point")
        return Node("deviated", (operand, point), None, node.place)

    def _varies(self, tree: Node) -> bool:
        return any(
            node.op in NONLOCAL
            or (
                node.op == "name"
                and (node.value in (*self.variables, IMAGINARY) or is_dummy(node.value))
            )
            for node in walk([tree])
        )


def dummy_of(node: Node) -> Node | None:
    """Before names are resolved: what stands for an integral's own variable."""
    has_one = node.op == "apply" and node.value == "integral" and len(node.args) > 1
    return node.args[1] if has_one else None


def is_function(node: Node) -> bool:
    """Whether it is an unknown function itself."""
    return node.op == "D" and node.args[0].is_number(0)


def _check_count(node: Node, counts: tuple[int, ...]) -> None:
    if len(node.args) not in counts:
        raise node.error(
            f"{node.value} takes {' or '.join(map(str, counts))} argument(s), got "
            f"{len(node.args)}. Write decimals with a point, not a comma"
        )


def constant_parts(root: Node, numbers: Mapping[str, float]) -> dict[Node, float]:
    """The value of each part that has one. It must be finite, unless no branch leads to it."""
    values: dict[Node, float] = {}

    def first_fault(node: Node, faults: list[InputError | None]) -> InputError | None:
        operands = [values[operand] for operand in node.args if operand in values]
        if node.op == "number" or (node.op == "name" and node.value in numbers):
            values[node] = node.value if node.op == "number" else numbers[node.value]
        elif node.op not in (*NONLOCAL, "=") and 0 < len(operands) == len(node.args):
            values[node] = computed(node.op, node.value, operands)
        if node.op == "where" and node.args[0] in values:
            del faults[2 if values[node.args[0]] else 1]
        if node.op == MITTAG_LEFFLER and not any(faults):
            faults.append(_untested_orders(node, *operands[:2]))
        if not any(faults) and not math.isfinite(values.get(node, 0)):
            return node.error("this is undefined or too large")
        return next(filter(None, faults), None)

    if fault := folded([root], first_fault)[root]:
        raise fault
    return values


def _untested_orders(node: Node, alpha: float, beta: float) -> InputError | None:
    from .mittag_leffler import MAX_ALPHA, MAX_BETA, MIN_ALPHA, is_tested  # slow to import

    if is_tested(alpha, beta):
        return None
    return node.error(
        f"mittag_leffler needs {MIN_ALPHA} <= alpha <= {MAX_ALPHA:g} and "
        f"0 < beta <= {MAX_BETA:g}, got alpha = {alpha:g} and beta = {beta:g}"
    )


def with_numbers(root: Node, numbers: Mapping[str, float]) -> Node:
    """Checked, and with its constant parts worked out."""
    constant_parts(root, numbers)
    return substituted([root], {name: literal(value) for name, value in numbers.items()})[0]


class Formula:
    """A typed formula, with no unknown functions in it."""

    def __init__(self, text: object) -> None:
        self._tree = parse(text)

    def resolved(self, scope: Scope) -> Node:
        return scope.resolved(self._tree)

    def value(self, numbers: Mapping[str, float]) -> float:
        return float(with_numbers(self.resolved(Scope(numbers=numbers)), numbers).value)

    def function(self, variables: Sequence[str], numbers: Mapping[str, float]) -> Function:
        """It takes floats or arrays, and gives NaN where it is undefined."""
        return Program([with_numbers(self.resolved(Scope(variables, numbers)), numbers)], variables)


def number(text: object) -> float:
    """A typed number, such as ``1e-5`` or ``3/2``."""
    return Formula(text).value({})
