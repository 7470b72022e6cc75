"""The collocation equations on one more panel, when all before it is known."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._model.posed import Posed
from ..._operators import Caputo
from ..._types import EPS, Array
from ..discrete.gauss import NODES, POINTS, TO_LEGENDRE
from ..discrete.history import Merge
from ..discrete.integrals import closed_matrix, integral_matrices
from ..discrete.mesh import Mesh, Points, distance
from ..discrete.piecewise import Piecewise
from ..discrete.transfer import overwrite, transfers
from ..linear.causal import block_solver
from ..newton.equations import has_memory
from ..newton.iteration import Nonlinear, Step
from .starts import meeting_conditions

_NONE = np.empty(0)  # there are no constants
# The past is merged again once it has gained this many panels.
_MERGE_EVERY = 6
# A Legendre coefficient within this many rounding errors of the equations' terms is noise.
_NOISE = 50 * EPS


class Trial(NamedTuple):
    x: Array  # v, node by node
    terms: Array
    residual: Array

    @property
    def defined(self) -> bool:
        return bool(np.isfinite(self.residual).all())


class Front(Nonlinear[Trial]):
    """Attributes:
    memory: if not, the Taylor polynomial moves along, and is all the past that there is.
    edges, panels: so far; the latter hold v.
    sizes: each field's largest so far.
    """

    def __init__(self, posed: Posed, mesh: Mesh) -> None:
        self._posed, self._mesh, self.linear = posed, mesh, posed.linear
        layout = self._layout = posed.layout(_NONE)
        fields = len(layout.leading)
        self.memory = has_memory(posed, layout) or bool((layout.orders < 0).any())
        self._factors = mesh.unit ** -layout.orders[:, None]
        self._betas = sorted(set(layout.betas.tolist()) - {0})
        self._own = np.array([closed_matrix(beta)[1:-1] for beta in layout.betas.tolist()])
        self._values = [*layout.functions, *range(layout.count, fields)]
        # An integrand acts through its integrals alone.
        self._smoothing = np.minimum(layout.orders[:fields], 1)
        for term in layout.terms[fields:]:
            if term.field >= len(posed.names + posed.auxiliary):
                self._smoothing[term.field] = min(layout.beta(term), 1)
        # A deviating argument's field passes through the equation that reads it.
        for coupling in layout.couplings:
            for field in layout.fields[[*coupling.terms]]:
                if field >= layout.count and not coupling.is_integral:
                    self._smoothing[field] = self._smoothing[: layout.count].min()
        self._all, self._edges = (
            np.zeros((0, POINTS, fields)),
            mesh.edges[:1],
        )  # a coupling may read any panel
        self._taylor = [meeting_conditions(posed, mesh, _NONE)]
        self._past_edges = mesh.edges[:1]
        self._past: Array = np.zeros((0, POINTS, fields))
        self.edges, self.panels = [complex(mesh.edges[0])], list[Array]()
        self.sizes: Array = np.zeros(fields)

    def curve(self, whole: bool) -> Piecewise:
        """That of all the panels, or else only of the initial values."""
        rows = [np.array(part) for part in zip(*self._taylor[: None if whole else 1], strict=True)]
        mesh = replace(self._mesh, edges=np.array(self.edges)) if whole else self._mesh
        v = np.array(self.panels) if whole else np.zeros((mesh.panels, POINTS, len(rows)))
        return Piecewise(mesh, self._layout.leading, v, rows, _NONE)

    def try_width(self, width: float) -> None:
        layout, points = self._layout, self.edges[-1] + 1j * width * NODES
        self._width, self._times = width, self._mesh.times(points)
        self._known = self._from_the_past(points)
        self._matrices = self._own * (width**layout.betas)[:, None, None]
        self._transfers = (
            transfers(layout, self._with_panel(width), points) if layout.couplings else []
        )
        # An unbounded function is sized with its weight, and an auxiliary one by its v.
        powers = np.array([[operator.weight] for operator in layout.leading])
        self._weights = self._mesh.elapsed(points) ** powers if powers.any() else 1.0
        self._reach = width**self._smoothing
        if powers.any():
            self._reach *= self._mesh.elapsed(points[-1]) ** powers[:, 0]

    def _with_panel(self, width: float) -> Mesh:
        """The panels so far, the one on trial, and one between each two anchors ahead."""
        mesh, right = self._mesh, self.edges[-1] + 1j * width
        ahead = mesh.anchors[distance(right, mesh.anchors + 0j) > mesh.min_width(right)] + 0j
        behind = mesh.anchors[distance(self.edges[-1], mesh.anchors + 0j) > 0][:1] + 0j
        own = mesh.anchored(np.array([right])) if len(ahead) and ahead[0] == behind[0] else behind
        self._later = len(ahead)
        return replace(mesh, edges=np.concatenate([self._edges, own, ahead]))

    def _with_trial(self, x: Array) -> Array:
        v = x.reshape(1, POINTS, -1)
        return np.concatenate([self._all, v, v.repeat(self._later, axis=0)])

    def state(self, x: Array) -> Trial:
        v = x.reshape(POINTS, -1).T[self._layout.fields, :, None]
        terms = self._known + (self._matrices @ v)[:, :, 0]
        for transfer in self._transfers:
            overwrite(terms, transfer, transfer.values(self._with_trial(x)))
        residual = self._posed.equations(self._times, terms * self._factors, _NONE)
        return Trial(x, terms, residual.T.ravel())

    def newton_step(self, state: Trial) -> Step[Trial]:
        equations, terms = self._posed.pattern.equations, self._posed.pattern.columns
        partials = self._posed.equation_partials(self._times, state.terms * self._factors, _NONE)
        self._partials = np.where(np.isfinite(partials), partials, 0) * self._factors[terms]
        own = slice(POINTS * len(self._all), POINTS * (len(self._all) + 1))
        for transfer in self._transfers:
            matrices = transfer.matrices(self._with_trial(state.x))
            self._matrices[[*transfer.coupling.terms]] = [x[:, own].toarray() for x in matrices]
        self._entries = self._partials[:, :, None] * self._matrices[terms]
        # Pivoting must not depend on the fields' units.
        units = np.where(self.sizes > 0, self.sizes, 1)[None].repeat(POINTS, axis=0)
        solve = block_solver(equations, self._layout.fields[terms], self._entries, units)

        def step_for(state: Trial) -> Array:
            return np.asarray(solve(-state.residual[None])[0])

        step = step_for(state)
        sizes = self.sizes, self.local_sizes(state), self.effect(state.x), self.effect(step)
        scales = np.maximum.reduce(sizes) + 1e-300
        return step, step_for, lambda change: float((self.effect(change) / scales).max())

    def local_sizes(self, trial: Trial) -> Array:
        return np.asarray(abs(trial.terms[self._values] * self._weights).max(axis=1))

    def effect(self, v: Array) -> Array:
        """About how much this v changes each field."""
        return np.asarray(self._reach * abs(v).reshape(POINTS, -1).max(axis=0))

    def local_errors(self, trial: Trial) -> Array:
        """Of each field: the effect of v's last Legendre coefficients."""
        pattern, v = self._posed.pattern, trial.x.reshape(POINTS, -1)
        terms, fields = pattern.columns, len(self.sizes)
        # In a stiff equation v matters less, by the factor that the Jacobian has grown.
        grown, leading, leads = np.zeros(fields), np.zeros(fields), terms < fields
        np.maximum.at(grown, self._layout.fields[terms], abs(self._entries).max(axis=(1, 2)))
        np.maximum.at(leading, terms[leads], abs(self._partials[leads]).max(axis=1))
        sizes = np.maximum(abs(trial.terms), self._of_modes * self.memory)
        summed = pattern.summed((abs(self._partials) * sizes[terms]).max(axis=1))
        noise = _NOISE * np.fmax(summed / leading, abs(v).max(axis=0))
        tails = np.maximum(abs(TO_LEGENDRE[-2:] @ v).max(axis=0) - noise, 0)
        return np.asarray(self._reach * tails * np.fmin(leading / grown, 1))

    def accept(self, right: complex, trial: Trial) -> None:
        v = trial.x.reshape(POINTS, -1)
        self.sizes = np.maximum(self.sizes, self.local_sizes(trial))
        self.edges.append(right)
        self.panels.append(v)
        if self._transfers:
            self._all = np.concatenate([self._all, v[None]])
            self._edges = np.append(self._edges, self._mesh.anchored(np.array([right])))
        if not self.memory:
            self._taylor.append([*map(self._moved, self._taylor[-1], v.T)])
            return
        self._past_edges = np.append(self._past_edges, right)
        self._past = np.concatenate([self._past, v[None]])
        if len(self.panels) % _MERGE_EVERY == 0:
            merge = Merge.behind(self._past_edges)
            self._past_edges, self._past = merge.edges, merge(self._past)

    def _from_the_past(self, points: Points) -> Array:
        layout, taylor = self._layout, self._taylor[-1]
        x = self._mesh.elapsed(points) if self.memory else self._width * NODES
        known = np.zeros((len(layout.terms), POINTS))
        for row, (j, operator) in list(enumerate(layout.terms))[len(taylor) :]:
            known[row] = operator.of_powers(layout.leading[j].modes, x) @ taylor[j]
        self._of_modes = abs(known)  # far from the start, the integrals all but cancel them
        if len(self._past):
            # From the front, so that a narrow panel's nodes keep their distances to its neighbours.
            behind = 1j * distance(self.edges[-1], self._past_edges)
            matrices = integral_matrices(behind, self._betas, 1j * self._width * NODES)
            felt = matrices @ self._past.reshape(-1, len(taylor))
            for beta, values in zip(self._betas, felt, strict=True):
                known[layout.betas == beta] += values.T[layout.fields[layout.betas == beta]]
        return known

    def _moved(self, taylor: Array, v: Array) -> Array:
        """The derivatives at the panel's right edge, from those at its left."""
        n, width = len(taylor), np.array(self._width)
        powers = [Caputo(k).of_powers(range(n), width) @ taylor for k in range(n)]
        return np.add(powers, [width ** (n - k) * closed_matrix(n - k)[-1] @ v for k in range(n)])
