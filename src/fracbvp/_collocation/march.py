"""An initial value problem, marched panel by panel, with the mesh chosen on the way."""

from dataclasses import replace
from functools import cache

import numpy as np

from .._model.posed import Posed
from .._progress import report
from .._types import EPS, Array
from .equations import has_memory, in_user_units, times_at, unit_layout
from .gauss import gauss_rule
from .history import Merge
from .integrals import integral_matrices, panel_matrix, taylor_matrix
from .mesh import Mesh, Points
from .piecewise import Piecewise

_MAX_ITERATIONS, _MAX_GROWTH, _MAX_GRADING = 10, 2.5, 3.0
# The past is merged again once it has gained this many panels.
_MERGE_EVERY = 6
# After this many panels in a row, each this share of the way so far, it will never arrive.
_MAX_CRAWL, _CRAWL = 400, 1e-7


class Halted(Exception):
    """The march could not pass ``x``; ``growth`` is how much the solution had grown by then."""

    def __init__(self, x: float, growth: float, crowded: bool = False) -> None:
        self.x, self.growth, self.crowded = x, growth, crowded


def is_initial_value_problem(posed: Posed) -> bool:
    layout = unit_layout(posed, np.array(posed.constants))
    return not posed.constants and all(
        x == 0 and order < layout.orders[field] for field, order, x in layout.samples
    )


def marched(posed: Posed, taylor: list[Array], mesh: Mesh, goal: float, limit: int) -> Piecewise:
    """From these Taylor coefficients, through the mesh's origins, on at most ``limit`` panels."""
    front = _Front(posed, taylor, mesh.points)
    stops = [*mesh.origins[1:].tolist(), 1.0]
    edges, panels = [0.0], []
    width, origin, first_size, crawled = 1 / 8, 0.0, 0.0, 0
    while stops:
        left = edges[-1]
        right = stops[0] if left + 1.2 * width >= stops[0] else left + width
        width = right - left
        v, error = front.attempt(left, right)
        narrowest = float(mesh.min_width(np.array(left)))
        if not error <= goal and (v is None or width > 4 * narrowest):
            if width <= 4 * narrowest:
                raise Halted(left, front.size / (first_size or 1))
            # The error falls like a high power of the width, but after an origin like a low one.
            power = 1 / (2 if left == origin and front.memory else mesh.points)
            shrink = 0.25 if v is None else np.clip(0.8 * (goal / error) ** power, 1e-4, 0.7)
            width = max(width * shrink, 2 * narrowest)
            continue
        assert v is not None
        front.accept(right, v)
        edges.append(right)
        panels.append(v)
        first_size = first_size or front.size
        crawled = crawled + 1 if width < _CRAWL * (left - origin) else 0
        if crawled > _MAX_CRAWL:
            raise Halted(right, front.size / (first_size or 1))
        if len(panels) > limit:
            raise Halted(right, front.size / (first_size or 1), crowded=True)
        if len(panels) % 64 == 0:
            report(f"marching, {right:.0%} done")
        growth = min(0.85 * (goal / max(error, 1e-300)) ** (1 / mesh.points), _MAX_GROWTH)
        if left == origin or width > (left - origin) / 2:  # still leaving a singular point behind
            growth = min(max(2.5 * growth, 1), _MAX_GRADING * (right - origin) / width)
            growth = growth if front.memory else min(growth, _MAX_GROWTH)
        width = max(width * growth, 2 * narrowest)
        if right == stops[0]:
            origin, width = stops.pop(0), 1 / 8
    mesh = replace(mesh, edges=np.array(edges))
    rows = [np.array(part) for part in zip(*front.taylor_rows, strict=True)]
    return Piecewise(mesh, front.layout.orders, np.array(panels), rows, front.constants)


class _Front:
    """What the panels so far leave to the next one."""

    def __init__(self, posed: Posed, taylor: list[Array], p: int) -> None:
        self._posed, self._p, self.constants = posed, p, np.array(posed.constants, dtype=float)
        self.layout = layout = unit_layout(posed, self.constants)
        # Without memory, the Taylor polynomial moves along and is all the past that there is.
        self.memory = has_memory(posed) or any(term.order < 0 for term in layout.terms)
        self.taylor_rows = [taylor]
        self._fields = [term.field for term in layout.terms]
        self._of_field = np.eye(len(layout.orders))[self._fields]
        self._betas = np.array([layout.orders[field] - order for field, order in layout.terms])
        self._distinct = sorted(set(self._betas.tolist()) - {0})
        self._factors = in_user_units(posed.interval, [term.order for term in layout.terms])[
            :, None
        ]
        self._own = np.array([_own_matrix(p, beta) for beta in self._betas.tolist()])
        self._edges: Array = np.zeros(1)
        self._past: Array = np.zeros((0, p, len(layout.orders)))
        self._unmerged, self._last = 0, np.zeros(len(layout.orders))
        self._sizes = self._tried = np.zeros(len(layout.orders))
        self._judged = [*range(len(taylor), len(taylor) + len(posed.names))]
        self._judged += range(len(posed.names), len(taylor))

    @property
    def size(self) -> float:
        return float(self._sizes[: len(self._posed.names)].max())

    def attempt(self, left: float, right: float) -> tuple[Array | None, float]:
        """v on this panel and its relative error; None if Newton's method fails there."""
        p, m, width, rule = self._p, len(self._last), right - left, gauss_rule(self._p)
        points = Points(np.full(p, left), width * (rule.nodes + 1) / 2)
        times, known = times_at(self._posed.interval, points), self._known(points)
        own = self._own * (width**self._betas)[:, None, None]
        v = np.tile(self._last, (p, 1))
        reach = width ** np.minimum(self.layout.orders, 1)
        for _ in range(_MAX_ITERATIONS):
            terms = known + (own @ v.T[self._fields, :, None])[:, :, 0]
            arguments = times, terms * self._factors, self.constants
            unmet = self._posed.equations(*arguments)
            partials = self._posed.equation_partials(*arguments)[:, : len(terms)] * self._factors
            partials = np.where(np.isfinite(partials), partials, 0)
            blocks = (partials[..., None] * own).transpose(2, 0, 3, 1) @ self._of_field
            # Pivoting must not depend on the fields' units.
            units = np.where(self._sizes > 0, self._sizes, 1)
            matrix = (blocks * units).reshape(p * m, -1)
            rows = abs(matrix).max(axis=1)
            try:
                step = np.linalg.solve(matrix / rows[:, None], -unmet.T.ravel() / rows)
            except np.linalg.LinAlgError:
                break
            step = step.reshape(p, m) * units
            v = v + step
            if not np.isfinite(v).all():
                break
            self._tried = np.maximum(self._sizes, abs(terms[self._judged]).max(axis=1))
            scale = np.maximum(self._tried, reach * abs(v).max(axis=0)) + 1e-300
            if self._posed.linear or (reach * abs(step).max(axis=0) <= 1e-7 * scale).all():
                # In a stiff equation v matters less, by the factor that the Jacobian has grown.
                leading = abs(partials[:, :m]).max(axis=(0, 2))
                damping = np.minimum(leading / abs(blocks).max(axis=(0, 1, 2)), 1)
                lost = abs(rule.to_legendre[-2:] @ v).max(axis=0) - 50 * EPS * abs(v).max(axis=0)
                return v, max(float((reach * lost * damping / scale).max()), 0)
        return None, np.inf

    def accept(self, right: float, v: Array) -> None:
        self._sizes, self._last = self._tried, v[-1]
        left = self._edges[-1]
        self._edges = np.append(self._edges if self.memory else [], right)
        if not self.memory:
            self.taylor_rows.append(
                [_moved(row, v[:, j], right - left) for j, row in enumerate(self.taylor_rows[-1])]
            )
            return
        self._past = np.concatenate([self._past, v[None]])
        self._unmerged += 1
        if self._unmerged == _MERGE_EVERY:
            merge = Merge.behind(self._edges, self._p)
            self._edges, self._past, self._unmerged = merge.edges, merge(self._past), 0

    def _known(self, points: Points) -> Array:
        taylor, x = self.taylor_rows[-1], points.x if self.memory else points.offset
        known = np.array(
            [taylor_matrix(len(taylor[j]), order, x) @ taylor[j] for j, order in self.layout.terms]
        )
        if len(self._past):
            matrices = integral_matrices(self._edges, self._p, self._distinct, points)
            felt = matrices @ self._past.reshape(-1, len(taylor))
            for term, beta in enumerate(self._betas.tolist()):
                if beta:
                    known[term] += felt[self._distinct.index(beta), :, self._fields[term]]
        return known


def _moved(taylor: Array, v: Array, width: float) -> Array:
    """The derivatives at a panel's right edge, from those at its left."""
    count, at = len(taylor), np.array([width])
    return np.array(
        [
            taylor_matrix(count, k, at)[0] @ taylor
            + width ** (count - k) * _whole_row(len(v), count - k) @ v
            for k in range(count)
        ]
    )


@cache
def _own_matrix(p: int, beta: float) -> Array:
    return panel_matrix(p, beta, (gauss_rule(p).nodes + 1) / 2)


@cache
def _whole_row(p: int, beta: int) -> Array:
    return np.asarray(panel_matrix(p, beta, np.ones(1))[0])
