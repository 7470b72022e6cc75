"""Whether a system's equations and conditions can determine its unknowns."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from .._errors import InputError
from .._formula.algebra import ZERO, rewritten
from .._formula.functions import LAPLACIAN
from .._formula.printing import printed
from .._formula.tree import Node, symbol, walk
from .._operators import SAME_ORDER, LaplacianFactor, Operator
from .calculus import Acted, Calculus
from .end_conditions import EndConditions, read_at_start
from .matching import choices, derivatives_in, matched
from .reduction import Reduction, Rewritten
from .statement import ACTING, Statement, outermost

_AT_T = "expected a function of the variable in an equation. Is this a condition?"


class Structure(NamedTuple):
    """A system in which each derivative acts on a function alone, from that function's own end."""

    equations: list[Node]  # one for each function, in order
    conditions: list[Node]
    leading: dict[str, Operator]  # the user's functions first, in the order of their equations
    orders: dict[str, float]  # of the user's functions, as stated
    first_kind: set[str]  # the functions whose highest derivative stands only in integrals
    bounded: dict[int, Node]  # by condition: the value at an end that is to be bounded
    typed: list[str]  # the conditions' texts, without the measures'


def checked_structure(
    statement: Statement,
    solve_for: Sequence[str],
    also_free: Sequence[str] = (),
    measures: Sequence[str] = (),
) -> Structure:
    """Each measure adds a last condition, that its value is the name ``measure_name`` gives it."""
    calculus, defined = Calculus(statement, [*solve_for, *also_free]), []
    for text in measures:
        own = statement.number_from("measure", text)
        defined.append(replace(own, tree=Node("=", (symbol(measure_name(text)), own.tree))))
    reduction = Reduction(calculus, statement, defined)
    owners, first_kind = _matched(calculus, reduction, statement)

    def place(name: str) -> tuple[bool, int, int]:
        source = reduction.equations[owners[name]].source
        sources = (index for index, x in enumerate(statement.equations) if x is source)
        return name not in reduction.stated, next(sources, 0), owners[name]

    right = (
        set(owners)
        if _runs_backward(calculus, reduction, len(statement.conditions))
        and statement.scope.far is None
        else reduction.right
    )
    ends, leading = EndConditions(calculus, reduction), {}
    for name in sorted(owners, key=place):
        acted = reduction.highest[name]
        kind = acted.kind.removesuffix("_right") + "_right" * (name in right)
        operator = calculus.operator(acted._replace(kind=kind))
        leading[name] = ends.leading(name, operator, name in first_kind)
    bounded = {
        index: _bounded_value(calculus, x, leading, statement)
        for index, x in enumerate(ends.remaining)
        if x.is_bounded
    }
    for condition in ends.remaining:
        _check_derivatives(calculus, condition, leading, first_kind)
        if condition.source.label != "measure":
            _check_content(calculus, condition, leading, statement, solve_for)
    used = statement.parameters.used_by(statement.trees, solve_for)
    for name in solve_for:
        if name not in used:
            raise InputError(f"solve_for: {name} stands in no equation and no condition")
    _check_count(statement, leading, solve_for, bool(first_kind), len(reduction.implied))
    return Structure(
        [reduction.equations[owners[name]].tree for name in leading],
        [condition.tree for condition in ends.remaining],
        leading,
        {name: reduction.stated[name] for name in leading if name in reduction.stated},
        first_kind,
        bounded,
        [x.source.typed for x in ends.remaining if x.source.label != "measure"],
    )


def measure_name(text: str) -> str:
    return f"the measure {text}"


def _bounded_value(
    calculus: Calculus, condition: Rewritten, leading: Mapping[str, Operator], statement: Statement
) -> Node:
    sample, source = calculus.set_to_zero(condition.tree), condition.source
    acted, (a, b) = sample and Acted.of(sample.args[0]), calculus.interval
    if not (
        sample
        and acted
        and acted.name
        and acted.kind == "D"
        and calculus.whole(acted.order) is not None
        and calculus.key(sample)[3] in (a, b)
    ):
        raise source.error(
            source.tree,
            f"expected a function or a whole derivative at an end, as in bounded(u({a:g}))",
        )
    own = leading[acted.name]
    if statement.scope.far is not None and calculus.key(sample)[3] == b:
        return sample
    if not (own.is_local and calculus.order(acted) < own.order):
        raise source.error(
            source.tree,
            f"this rules nothing out. bounded needs a function of whole order and a derivative "
            f"below that, or else the unbounded power of RL or Hilfer. At the centre of a disk or "
            f"a sphere, write {acted.name}'({a:g}) = 0",
        )
    return sample


def _runs_backward(calculus: Calculus, reduction: Reduction, conditions: int) -> bool:
    """Whether every operator starts from the right, or none has an end and all values lie there."""
    nodes = walk(x.tree for x in reduction.equations + reduction.conditions)
    if any(node.op in ("kernel", "deviated") for node in nodes):
        return False
    acting = [Acted.of(node) for node in nodes if node.op in ACTING]
    sides = {x.right for x in acting if x.kind != "D" or calculus.whole(x.order) is None}
    nodes = walk(x.tree for x in reduction.equations + reduction.conditions[:conditions])
    if sides or any(node.op == "integral" for node in nodes):
        return sides == {True}
    return {calculus.fixed(x.args[1]) for x in nodes if x.op == "at"} == {calculus.interval[1]}


def _matched(
    calculus: Calculus, reduction: Reduction, statement: Statement
) -> tuple[dict[str, int], set[str]]:
    """For each function an equation of its own; and the functions of the first kind."""
    equations, orders = reduction.equations, reduction.orders
    trees = [equation.tree for equation in equations]
    options = choices(calculus, [(x.tree, x.defines) for x in equations], orders)
    owners = matched(options)
    typed, names = statement.equations, reduction.stated
    sizes = (
        f"{_counted(len(typed), 'equation')} for {_counted(len(names), 'function')} "
        f"({', '.join(names)})"
    )
    for given in typed:
        if not any(node.op in (*ACTING, "kernel") for node in outermost(given.tree)):
            message = f"the system has {sizes}: expected one for each. Is this a condition?"
            raise given.error(given.tree, message if len(typed) > len(names) else _AT_T)
    has_calculus = any(orders.values()) or any(
        x.op in ("derivative", "J", "integral", "kernel", "deviated")
        for x in walk([*trees, *statement.trees])
    )
    for name in (name for name in orders if name not in owners or not has_calculus):
        places = [
            (relation.source, node)
            for relation in equations + reduction.conditions
            for node in derivatives_in([relation.tree])
            if (acted := Acted.of(node)).name == name and calculus.order(acted) >= orders[name]
        ]
        relation, node = places[0] if places else (typed[0], typed[0].tree)
        highest = f"its highest derivative, {printed(node)}," if orders[name] else "it"
        if not orders[name] and (len(typed) < len(names) or not has_calculus):
            cause = "none holds a derivative of it above order 0"
        elif len(typed) < len(names):
            cause = f"the system has {sizes}"
        elif any(name in own for own in options):
            cause = (
                f"{highest} stands only in equations that other functions need. So the system "
                "has a higher index: differentiate the equation that holds no highest derivative"
            )
        elif any(node in outermost(tree) for tree in trees):
            cause = f"{highest} is multiplied by 0. Leave the term out"
        else:
            cause = f"{highest} stands only inside an integral or at another point"
            cause += (
                ". That is an equation of the first kind, or of higher index. Abel's equation "
                f"J^a {name} = f is typed as {name} = RL^a (f)"
            ) * (not orders[name])
        if not orders[name]:
            cause += f". If {name} is a number, give its value in parameters"
        raise relation.error(node, f"no equation determines {name}: {cause}")
    for index, equation in enumerate(equations):
        if index not in owners.values():
            message = f"the system has {sizes}: expected one for each. Is this a condition?"
            raise equation.source.error(equation.source.tree, message)
    return owners, {name for name, index in owners.items() if options[index][name]}


def _check_derivatives(
    calculus: Calculus, condition: Rewritten, leading: Mapping[str, Operator], first_kind: set[str]
) -> None:
    for node in derivatives_in([condition.tree]):
        acted = Acted.of(node)
        assert acted.name
        name, own, order = acted.name, leading[acted.name], calculus.order(acted)
        if condition.source.label == "measure" and (
            order
            and (
                isinstance(own, LaplacianFactor)
                or (name in first_kind and order >= own.order and node in _sampled(condition.tree))
            )
        ):
            message = (
                f"with operators from both ends, a slope of {name} is in general infinite at an "
                "end, and is not held to tol anywhere. Measure values, integrals or the flux"
            )
        elif isinstance(own, LaplacianFactor) and order:
            message = (
                f"the fractional Laplacian takes the two end values of {name}, whatever its "
                f"order, and no slope, which is infinite there. Write as in {name}"
                f"({calculus.interval[0]:g}) = 0"
            )
        elif name in first_kind and order >= own.order and node in _sampled(condition.tree):
            message = (
                f"with operators from both ends, {own.written(name)} is in general infinite at an "
                f"end, and cannot be set. Give values of {name}, or of the nonlocal flux, as in "
                f"(r*J^0.4 ({name}') + (1 - r)*J_right^0.4 ({name}'))({calculus.interval[1]:g}) = 0"
            )
        elif order > own.order + SAME_ORDER or acted.kind == LAPLACIAN:
            message = too_high(name, own.order)
        else:
            continue
        raise condition.source.error(node, message)


def too_high(name: str, order: float) -> str:
    return (
        f"expected a derivative of order at most {order:g}, the highest that {name} has in the "
        "equations"
    )


def _sampled(tree: Node) -> list[Node]:
    return [node.args[0] for node in walk([tree]) if node.op == "at"]


def _check_content(
    calculus: Calculus,
    condition: Rewritten,
    leading: Mapping[str, Operator],
    statement: Statement,
    solve_for: Sequence[str],
) -> None:
    nodes, source = walk([condition.tree]), condition.source
    if vanishing := [x for x in nodes if x.op == "at" and _vanishes(calculus, x, leading)]:
        sides = rewritten(condition.tree.args, lambda node: ZERO if node in vanishing else None)
        if fault := _fault_of_remainder(calculus.with_numbers(sides)):
            end = "left" if calculus.key(vanishing[0])[3] == calculus.interval[0] else "right"
            raise source.error(
                vanishing[0],
                f"this is 0 at the {end} end for every solution, so the condition {fault}. "
                "Expected a derivative of whole order there, or another point",
            )
    used = statement.parameters.used_by([condition.tree], solve_for)
    if not any(node.op == "D" for node in nodes) and used.isdisjoint(solve_for):
        raise source.error(source.tree, "expected an unknown function in a condition")


def _vanishes(calculus: Calculus, sample: Node, leading: Mapping[str, Operator]) -> bool:
    """At its own end, an integral of a bounded function does, and so may a lower derivative."""
    acted = Acted.of(sample.args[0])
    own = leading[acted.name] if acted.name else None
    if own and own.order and not isinstance(own, LaplacianFactor):
        assert acted.name
        if read := read_at_start(calculus, acted.name, own, sample):
            seen = (p for p in own.modes if not read.annihilates(p))
            lowest = min([*seen, own.order])
            return lowest > read.net_order + SAME_ORDER
    functions = (leading[node.value] for node in walk([acted.operand]) if node.op == "D")
    at_start = calculus.key(sample)[3] == calculus.interval[acted.right]
    is_integral = acted.kind[0] == "J" and calculus.order(acted) > 0
    return is_integral and at_start and not any(x.weight for x in functions)


def _fault_of_remainder(sides: Sequence[Node]) -> str | None:
    """Of a condition whose vanishing values have been put to 0."""
    nodes = walk(sides)
    for node in nodes:
        infinite = node.op == "number" and not math.isfinite(node.value)
        if infinite or (node.op == "/" and node.args[1].is_number(0)):
            return "has no value"
    if any(node.op in ("D", "name") for node in nodes):
        return None
    left, right = sides
    differ = left.op == right.op == "number" and not math.isclose(left.value, right.value)
    return "cannot be met" if differ else "states nothing"


def _check_count(
    statement: Statement,
    leading: Mapping[str, Operator],
    solve_for: Sequence[str],
    two_sided: bool,
    implied: int,
) -> None:
    needed = (
        sum(len(operator.null_space) for operator in leading.values()) + len(solve_for) - implied
    )
    if needed == (given := len(statement.conditions)):
        return
    shares = []
    for name, operator in leading.items():
        why = f"order {operator.order:.15g}"
        if isinstance(operator, LaplacianFactor):
            why = "the fractional Laplacian takes both end values, whatever its order"
        if operator.order or name.isidentifier():
            shares.append(f"{len(operator.null_space)} for {name} ({why})")
    shares += [f"1 for {name} (in solve_for)" for name in solve_for]
    message = (
        f"too {'few' if given < needed else 'many'} conditions: expected {needed}, got {given}. "
        f"That is {', '.join(shares)}."
    )
    if implied:
        message += (
            f" An equation of the first kind gives {implied} of them itself, at the left end."
        )
    elif given < needed and statement.history:
        message += " A history sets no value inside the interval, not even at its end."
    elif given > needed:
        powers = rf"\b({'|'.join(map(re.escape, leading))})\^\(([3-6])\)"
        found = re.search(powers, " ".join(equation.typed for equation in statement.equations))
        if found:
            message += f" {found[0]} is a power; the derivative is D^{found[2]} {found[1]}."
        elif two_sided:
            message += (
                " Below order 1, derivatives from both ends take two conditions only as Riesz^a "
                "or (-Delta)^s, and only if the function has no other."
            )
        elif statement.parameters.values:
            message += " A parameter named in solve_for takes one more."
    raise InputError(message)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
