"""Between a System and the paper's form: ``D^alpha2 y = f(t, y, w)`` with Robin conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._formula.algebra import ZERO, build, degrees, rewritten, substituted
from .._formula.derivative import derivative, gradients
from .._formula.formula import with_numbers
from .._formula.printing import printed
from .._formula.program import Program
from .._formula.tree import IMAGINARY, Node, literal, names_in, symbol, walk
from .._formula.typography import name_among
from .._operators import SAME_ORDER
from .coupling import TIME
from .flattening import SAMPLE, TERM, Flattened
from .parameters import GivenFunction, Parameters
from .problem import Problem, Robin, lower_orders
from .statement import Relation, outermost, point_in, rounded_order
from .system import System, understood

_FORM = "one equation of order in (1, 2], with a Robin condition at each end"
_OUTSIDE = {
    "kernel": "an integral",
    "deviated": "a deviating argument",
    "bounded": "a condition of boundedness",
    IMAGINARY: "a complex number",
}


def arguments_of_f(lower_count: int) -> list[str]:
    return ["t", "y", *(["w"] if lower_count == 1 else [f"w{i + 1}" for i in range(lower_count)])]


@dataclass(frozen=True)
class _Source:
    tree: Node  # in f's arguments and the parameters
    definitions: Mapping[str, Any]
    parameters: Parameters
    formulas: Mapping[str, Sequence[str]]


class TypedF(Program):
    """A Problem's f that knows its formula, and so the System that says the same.

    ``formulas`` holds what was typed for the problem's other numbers, by their key.
    """

    def __init__(
        self,
        tree: Node,
        lower_count: int,
        definitions: Mapping[str, Any],
        parameters: Parameters,
        formulas: Mapping[str, Sequence[str]],
    ) -> None:
        super().__init__([with_numbers(tree, parameters.values)], arguments_of_f(lower_count))
        self._source = _Source(tree, definitions, parameters, formulas)

    def typed_system(self, problem: Problem) -> System:
        """Its function is y. The problem may be a variant, with other orders, ends or interval."""
        lower = self._typed("alpha1", lower_orders(problem))
        orders = zip(arguments_of_f(len(lower))[1:], [ZERO, *lower], strict=True)
        derivatives = {name: Node("D", (order,), "y") for name, order in orders}
        leading = Node("D", (*self._typed("alpha2", [problem.alpha2]),), "y")
        ends = self._typed("interval", problem.interval)
        conditions = []
        for side, end in zip(("left", "right"), ends, strict=True):
            robin = getattr(problem, side)
            a, b, gamma = self._typed(side, (robin.a, robin.b, robin.gamma))
            y, dy = (Node("at", (Node("D", (literal(order),), "y"), end)) for order in (0, 1))
            conditions.append(Node("=", (build("+", build("*", a, y), build("*", b, dy)), gamma)))
        interval: Any = [printed(end) for end in ends]
        return System(
            [printed(Node("=", (leading, *substituted([self._source.tree], derivatives))))],
            [printed(condition) for condition in conditions],
            interval,
            self._source.definitions,
        )

    def notes(self) -> list[str]:
        source = self._source
        texts = [text for texts in source.formulas.values() for text in texts]
        return source.parameters.notes([source.tree, *map(source.parameters.read, texts)])

    def _typed(self, key: str, values: Sequence[float]) -> list[Node]:
        """The formulas for these numbers, unless they have been replaced since."""
        parameters, texts = self._source.parameters, self._source.formulas.get(key, ())
        if [parameters.value(text) for text in texts] == list(values):
            return substituted([parameters.read(text) for text in texts], {})
        return [literal(value) for value in values]


def as_system(problem: Problem | System) -> System:
    """A Problem's function is named y."""
    if isinstance(problem, System):
        return problem
    if isinstance(problem.f, TypedF):
        return problem.f.typed_system(problem)
    lower = lower_orders(problem)
    arguments = map(symbol, arguments_of_f(len(lower)))
    parameters = Parameters({"f": problem.f})
    call = Node("call", tuple(arguments), parameters.functions["f"])
    return TypedF(call, len(lower), {"f": problem.f}, parameters, {}).typed_system(problem)


def as_problem(system: System) -> Problem:
    """With exact partial derivatives.

    Raises:
        ValueError: the system is outside the paper's form. The message says where.
    """
    try:
        return _as_problem(system)
    except InputError as error:
        raise InputError(
            f"the shooting methods need the paper's form ({_FORM}), and this system is outside "
            f"it. Solve it by collocation. {str(error)[0].upper()}{str(error)[1:]}"
        ) from None


def _as_problem(system: System) -> Problem:
    statement, orders = understood(system).statement, understood(system).orders
    equation, alpha2 = statement.equations[0], next(iter(orders.values()))
    if len(orders) > 1:
        raise InputError(f"it has {len(orders)} equations.")
    if not 1 < alpha2 <= 2:
        raise InputError(f"its order is {alpha2:g}.")
    if system.solve_for:
        raise InputError(f"it has solve_for: {', '.join(system.solve_for)}.")
    if statement.psi or statement.scope.far is not None:
        raise InputError("it has psi." if statement.psi else "it is on a half-line.")
    for relation in statement.equations + statement.conditions:
        for node in walk([relation.tree]):
            if what := _OUTSIDE.get(IMAGINARY if node.value == IMAGINARY else node.op):
                raise relation.error(node, f"it holds {what}")
            if node.op == "derivative":
                raise relation.error(
                    node, "it holds another derivative than Caputo's of a function"
                )
    for node in outermost(equation.tree):
        if node.op in ("J", "integral", "at"):
            what = "a value at a fixed point" if node.op == "at" else "an integral"
            raise equation.error(node, f"it holds {what}")
    flat = Flattened(system)
    lower, f = _solved_for_leading(flat, alpha2, equation)
    if not lower:  # f ignores w, but a study labels its results with the alpha1 that it set
        alpha1 = statement.parameters.values.get("alpha1", 1.0)
        lower = [alpha1 if 0 < alpha1 <= 1 else 1.0]
    ends = dict(
        _robin(system, flat, *pair)
        for pair in zip(statement.conditions, flat.conditions, strict=False)
    )
    if len(ends) < 2:
        raise InputError(f"both conditions are at the {next(iter(ends))} end.")

    arguments = arguments_of_f(len(lower))
    f_y, *f_w = (derivative(f, name) for name in arguments[1:])
    partials = {"f_y": f_y}
    if len(lower) == 1:  # Halley's method takes no more
        partials |= {"f_yy": derivative(f_y, "y"), "f_yw": derivative(f_y, "w")}
        partials |= {"f_w": f_w[0], "f_ww": derivative(f_w[0], "w")}
    slopes: dict[str, Any] = {"f_w": [Program([x], arguments, slopes=True) for x in f_w]}
    slopes |= {name: Program([x], arguments, slopes=True) for name, x in partials.items()}
    f, functions = _with_free_names(f)
    return Problem(
        TypedF(f, len(lower), functions, Parameters(functions), {}),
        alpha2=alpha2,
        alpha1=lower if lower[1:] else lower[0],
        interval=(system.interval[0], system.interval[1]),
        left=ends["left"],
        right=ends["right"],
        **slopes,
    )


def _solved_for_leading(
    flat: Flattened, alpha2: float, equation: Relation
) -> tuple[list[float], Node]:
    """The lower orders, and f."""
    orders = {
        index: rounded_order(term.order.value)
        for index, term in enumerate(flat.terms)
        if (TERM, index) in names_in(flat.equations[0])
    }
    lower = sorted({x for x in orders.values() if 0 < x < alpha2 - SAME_ORDER})
    names = dict(zip([0, *lower], arguments_of_f(len(lower))[1:], strict=True))
    symbols = {(TERM, index): symbol(names.get(x, "leading")) for index, x in orders.items()}
    (residual,) = substituted(flat.equations[:1], {**symbols, TIME: symbol("t")})
    if degrees(residual, lambda node: node.op == "name" and node.value == "leading").highest != 1:
        raise equation.error(equation.tree, "it is not linear in its highest derivative")
    (rest,) = substituted([residual], {"leading": ZERO})
    return lower, build("/", build("neg", rest), derivative(residual, "leading"))


def _robin(system: System, flat: Flattened, condition: Relation, tree: Node) -> tuple[str, Robin]:
    def outside(cause: str) -> InputError:
        return condition.error(condition.tree, cause)

    if degrees(tree, lambda node: node.op == "name").highest > 1:
        raise outside("it is not linear")
    samples = {(SAMPLE, index): reading for index, reading in enumerate(flat.samples)}
    coefficients, points = [0.0, 0.0], set()
    for name, slope in gradients([tree], samples)[0].items():
        reading = samples[name]
        order = rounded_order(reading.order.value)
        if reading.is_integral or order not in (0, 1) or reading.point is None:
            raise outside(f"it holds {reading.text}")
        coefficients[int(order)] += slope.value
        points.add(point_in(system.interval, reading.point.value))
    if len(points) > 1 or not points <= set(system.interval):
        raise outside("it is not at one end")
    if not any(coefficients):
        raise outside("it states nothing")
    (offset,) = substituted([tree], dict.fromkeys(samples, ZERO))
    side = "left" if points == {system.interval[0]} else "right"
    return side, Robin(coefficients[0], coefficients[1], 0.0 - offset.value)


def _with_free_names(f: Node) -> tuple[Node, dict[str, Any]]:
    """A Python function may have been called y or t, which f needs for itself."""
    renamed: dict[GivenFunction, GivenFunction] = {}
    for node in walk([f]):
        if node.op == "call" and node.value not in renamed:
            name, taken = node.value.name, ["t", "y", "e", *(x.name for x in renamed.values())]
            while name_among(name, taken):
                name += "_"
            renamed[node.value] = GivenFunction(name, node.value.function)

    def rename(node: Node) -> Node | None:
        if node.op != "call":
            return None
        return Node("call", tuple(rewritten(node.args, rename)), renamed[node.value])

    return rewritten([f], rename)[0], {given.name: given.function for given in renamed.values()}
