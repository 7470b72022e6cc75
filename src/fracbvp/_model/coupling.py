"""Terms that read fields at other points than t: a deviating argument, or an integral's kernel.

They read only fields of order 0, which are polynomials on each panel. So w = u is one more field
and equation, and the test of success measures w's error where it is made.

A singularity at x recurs at each t whose argument, limit of integration or kernel's jump is x. Each
time it has passed through the equation it is smoother by the equation's order, unless that is
neutral.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._formula.algebra import ZERO, build, degrees, is_affine, lines, rewritten, substituted
from .._formula.derivative import derivative
from .._formula.increments import Map
from .._formula.landmarks import Graph, distinct, landmarks, switching_parts
from .._formula.program import Program
from .._formula.rounding import exact_in_kernel
from .._formula.tree import IMAGINARY, Node, literal, names_in, shared, walk
from .._types import EPS, Array

TIME = ("time", 0)
TIMES = (TIME, ("anchor", 0), ("offset", 0))
# The variable of integration; its anchor and offset, at a point where the kernel may be singular;
# and the step from there.
DUMMIES = (("dummy", 0), ("anchor", 1), ("offset", 1), ("step", 0))
READ = "read"
# A singularity like this power of the distance is no trouble to a panel's polynomial. Chosen.
_HARMLESS = 10
# Points that are reached on two ways agree to this.
_SAME = 16 * EPS


class Argument:
    """A point that moves with t, as a formula in the variable alone."""

    def __init__(self, tree: Node, variable: object, interval: tuple[float, float]) -> None:
        self._tree, self._variable, self._interval = tree, variable, interval
        self.graph, self._slack = Graph(tree, variable, interval), _SAME * max(map(abs, interval))

    @property
    def leaves(self) -> tuple[bool, bool]:
        """On the left, and on the right."""
        values, (a, b) = self.graph.values, self._interval
        return bool((values < a - self._slack).any()), bool((values > b + self._slack).any())

    @cached_property
    def is_causal(self) -> bool:
        """Whether it never lies ahead of t."""
        lead = build("-", self._tree, Node("name", (), self._variable))
        return not (Graph(lead, self._variable, self._interval).values > self._slack).any()


class Formulas:
    """Of one coupling, in t, the variable of integration, what it reads, and the constants.

    Attributes:
        points: the deviating argument, or the two limits.
        at_t: for each field that a kernel reads, whether that is at t.
    """

    def __init__(
        self, points: Sequence[Node], integrand: Node | None, at_t: Sequence[bool], text: str
    ) -> None:
        self.points, self.integrand, self.at_t, self.text = points, integrand, at_t, text
        self.trees = [*points, *filter(None, [integrand])]
        self.reads: list[Hashable] = [(READ, index) for index in range(len(at_t))]
        self.constants = sorted(names_in(*self.trees) - {TIME, DUMMIES[0], IMAGINARY, *self.reads})
        self.linear = (
            not integrand
            or degrees(integrand, lambda x: x.op == "name" and x.value in self.reads).highest <= 1
        )
        self._maps: dict[tuple[float, float], list[Map]] = {}

    def maps(self, interval: tuple[float, float]) -> list[Map]:
        """The points, then each s at which a part of the kernel that is linear in s vanishes."""
        if interval not in self._maps:
            trees = [*self.points, *dict.fromkeys(self._zeros)]
            self._maps[interval] = [Map(x, [*TIMES, *self.constants], interval) for x in trees]
        return self._maps[interval]

    @cached_property
    def switches(self) -> dict[Node, bool]:
        """The parts that may hide a narrow feature elsewhere; and whether that is a jump."""
        s, parts = DUMMIES[0], switching_parts(self.trees[2:]).items()
        known = {TIME, s, *self.constants}
        return {
            x: jumps for x, jumps in parts if s in names_in(x) <= known and not self._is_line(x)
        }

    @cached_property
    def programs(self) -> tuple[Program, Program]:
        """Of the integrand, without and with its slopes. The switches come last."""
        assert self.integrand
        slopes = [derivative(self.integrand, name) for name in self.reads]
        trees = exact_in_kernel([self.integrand, *slopes, *self.switches], TIMES, DUMMIES)
        inputs, count = [*TIMES, *DUMMIES, *self.reads, *self.constants], len(slopes)
        return Program([trees[0], *trees[1 + count :]], inputs), Program(trees, inputs, slopes=True)

    @cached_property
    def jumps(self) -> list[Node]:
        """Each s off the diagonal at which the kernel jumps or kinks, if a formula gives it."""
        parts = [x for x, jumps in switching_parts(self.trees[2:]).items() if jumps]
        return self._zeros_of([_without_abs(x, sign) for x in parts for sign in (1, -1)])

    @cached_property
    def _zeros(self) -> list[Node]:
        return shared([*self._zeros_of(walk(self.trees[2:], self._is_line)), *self.jumps])

    def _zeros_of(self, parts: Sequence[Node]) -> list[Node]:
        s, found = DUMMIES[0], []
        for node in filter(self._is_line, parts):
            zero = build("neg", build("/", *substituted([node], {s: ZERO}), derivative(node, s)))
            if zero.op != "number" and lines([zero], TIME)[zero] != (1, 0):
                found.append(zero)
        return [*dict.fromkeys(shared(found))]

    def _is_line(self, node: Node) -> bool:
        return self._is_mixed(node) and is_affine(node, [DUMMIES[0]])

    def _is_mixed(self, node: Node) -> bool:
        return {TIME, DUMMIES[0]} <= names_in(node) <= {TIME, DUMMIES[0], *self.constants}


def _without_abs(tree: Node, sign: int) -> Node:
    return rewritten(
        [tree], lambda x: build("*", literal(sign), *x.args) if x.op == "abs" else None
    )[0]


@dataclass(frozen=True)
class Coupling:
    """F reads the sum of its terms. There is one for each field, and the first holds the value."""

    formulas: Formulas
    terms: tuple[int, ...]
    interval: tuple[float, float]
    constants: tuple[float, ...]  # those that the formulas hold

    @property
    def is_integral(self) -> bool:
        return self.formulas.integrand is not None

    @cached_property
    def arguments(self) -> list[Argument]:
        return [Argument(x, TIME, self.interval) for x in self._with_numbers(self.formulas.points)]

    @cached_property
    def is_causal(self) -> bool:
        return all(argument.is_causal for argument in self.arguments)

    @cached_property
    def share(self) -> float:
        """Of the interval that an integral spans, at most."""
        (a, b), (low, high) = self.interval, self._with_numbers(self.formulas.points)
        lengths = Argument(build("-", high, low), TIME, self.interval).graph.values
        return min(float(np.nanmax(abs(lengths))) / (b - a), 1)

    @cached_property
    def others(self) -> Array:
        return np.array(self.constants, dtype=float)

    def check_like(self, first: "Coupling", has_history: bool) -> None:
        """Raise ValueError unless it has the structure that it had at the first constants."""
        if first.is_causal and not self.is_causal:
            raise ValueError(f"{self.formulas.text} runs ahead of the variable")
        for now, before in zip(self.arguments, first.arguments, strict=True):
            left, right = np.greater(now.leaves, before.leaves)
            if right or (left and not has_history):
                raise ValueError(f"{self.formulas.text} leaves the interval")

    def points(self, times: Sequence[Array]) -> list[tuple[Array, Array]]:
        """Each of the formulas' maps at the anchors, and what the offsets add."""
        return [
            (
                x.with_slope(times[1], [*self.others])[0],
                x.increment(times[0], times[1], times[2], [*self.others]),
            )
            for x in self.formulas.maps(self.interval)
        ]

    def integrand(self, inputs: Sequence[Any], slopes: bool) -> Array:
        """A real kernel may act on a complex eigenfunction."""
        shape, is_complex = np.shape(inputs[len(TIMES)]), np.iscomplexobj(inputs[-1])
        return self.formulas.programs[slopes].rows([*inputs, *self.others], shape, is_complex)

    def graphs(self) -> list[Graph]:
        """Of each point that moves with t and carries a singularity along."""
        jumps = self._with_numbers(self.formulas.jumps)
        return [*(x.graph for x in self.arguments), *(Graph(x, TIME, self.interval) for x in jumps)]

    def landmarks(self) -> list[float]:
        trees = self._with_numbers(self.formulas.trees)
        return [x for name in (TIME, DUMMIES[0]) for x in landmarks(trees, name, self.interval)]

    def _with_numbers(self, trees: Sequence[Node]) -> list[Node]:
        return substituted(
            trees, dict(zip(self.formulas.constants, map(literal, self.constants), strict=True))
        )


def propagated(
    couplings: Sequence[Coupling], points: Sequence[float], gain: float, most: int
) -> list[float]:
    """These inner points, and where the singularities there and at the ends recur.

    ``gain`` is the smoothness that each passage adds. The weakest are left out beyond ``most``.
    """
    interval = couplings[0].interval
    graphs = [graph for coupling in couplings for graph in coupling.graphs()]
    found = distinct(
        np.array([*points, *(x for own in couplings for x in own.landmarks())]), interval
    )
    latest = np.array([*interval, *found])
    for _ in range(math.ceil(_HARMLESS / gain) if gain else most):
        more = distinct(np.concatenate([graph.where_it_is(latest) for graph in graphs]), interval)
        known = np.array([*interval, *found])
        latest = np.array(
            [x for x in more if abs(known - x).min() > _SAME * max(abs(x), abs(interval[0]))]
        )
        if not 0 < len(latest) <= most - len(found):
            break
        found = sorted([*found, *latest.tolist()])
    return found
