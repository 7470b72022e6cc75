"""Whether a system is an eigenvalue problem."""

from .._errors import InputError
from .._formula.algebra import degrees, substituted, summands
from .._formula.tree import Node, names_in, symbol, walk
from .statement import ACTING
from .system import System, check_can_vary, parameter_named, understood

# Each power above the first takes one more field.
MAX_DEGREE = 8


def check_eigenproblem(system: System, name: str) -> None:
    """Raise ValueError unless it is linear, homogeneous, and a polynomial in the parameter."""
    name = parameter_named(system, name)
    if system.solve_for:
        raise InputError(
            "eigenvalues needs a system without solve_for, and without the condition that goes "
            f"with it; this one solves for {', '.join(system.solve_for)}"
        )
    check_can_vary(system, name)
    statement = understood(system).statement
    parameters = statement.parameters.in_terms_of({name: symbol(name)})
    for function, tree in statement.history.items():
        if not substituted([tree], parameters)[0].is_number(0):
            raise InputError(
                f"eigenvalues needs a homogeneous system, so the history of {function} must be 0"
            )
    for relation in statement.equations + statement.conditions:
        for term in summands(relation.tree):
            if fault := _fault(substituted([term], parameters)[0], name):
                raise relation.error(
                    term,
                    f"the term {term.place.typed[:60] if term.place else ''} {fault}. "
                    f"eigenvalues needs a linear, homogeneous system in which {name} enters as a "
                    f"polynomial. For any other, put {name} in solve_for, add a condition such as "
                    "a normalisation, and use solve",
                )


def _fault(term: Node, name: str) -> str | None:
    lowest, highest = degrees(term, lambda node: node.op == "D")
    if highest > 1:
        return "is not linear in the unknown functions"
    if lowest < 1:
        return "is not homogeneous: it does not vanish with the unknown functions"
    for node in walk([term]):
        if node.op in ACTING and name in names_in(*node.args[::2]):
            return f"has {name} in an order"
        if node.op in ("at", "deviated", "kernel") and name in names_in(*node.args[1:]):
            return f"has {name} in a point"
    if degrees(term, lambda node: node.op == "name" and node.value == name).highest > MAX_DEGREE:
        return (
            f"is no polynomial of degree up to {MAX_DEGREE} in {name} (if {name} always stands in "
            "one function, give that a name)"
        )
    return None
