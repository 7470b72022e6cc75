"""The one test of success. It takes any curve, and knows nothing of how that was found.

    error in an output  <=  |response of that output| * (defect + rounding)

It holds only if each of its parts does.

Defect
    is measured on the curve itself, between the nodes and toward each edge (``defect.py``), and
    must be integrable there (``ends.py``, ``discontinuities.py``).
Rounding
    is that of evaluating the formulas, cancellation included (``Equations.rounding``), and what
    the quadrature of a kernel leaves.
Response
    is that of the Jacobian at this curve (``bound.py``), and must have converged. The response to
    a smooth force solves a linear problem of its own, and the same bound must give its error as
    small. A hidden near-singularity would leave that force unbalanced. And growth that no
    condition controls must be resolved (``linear/modes.py``).
Linearity
    must hold over the ball that is claimed. Say the first three parts give eta, and a change of
    size r in the error's direction leaves the nonlinear remainder rho(r). If eta + rho(r) <= r, the
    simplified Newton map keeps that ball, as in the Newton-Kantorovich theorem (Deuflhard, Newton
    Methods for Nonlinear Problems, 2004, section 2.1), and the error is eta + rho(r).
"""

import math
from functools import cached_property

import numpy as np

from ..._types import EPS, Array
from ..discrete.gauss import POINTS
from ..discrete.mesh import Mesh
from ..linear.jacobian import read
from ..newton.equations import Equations, Linearisation, State
from . import refusals
from .bound import Bound, Response, right_sides
from .defect import measured, of_linear_solution, panel_means
from .discontinuities import Discontinuities, discontinuities
from .ends import Ends
from .probes import Probes

# The relative error that the response may have.
RESPONSE_GOAL = 0.1
# A function or parameter that is zero is held to tol times this share of its surroundings.
_ZERO_SHARE = 1e-2
# tol is absolute for a small solution, but an answer must have this many digits of its own, unless
# it is zero to round-off.
_MEANINGFUL = 1e-3
# Beyond the edge of their domain, this share of the equations may be left unmet.
_UNMET_SHARE = 1e-2
# A relative error that has not begun to fall.
_STAYS = 0.3
# A residual this many times its rounding error would pass for a defect that a finer mesh removes.
_UNCONVERGED = 10
# The first radius to try, over eta; none below the second number can be told from round-off.
# Curvature may then ask for 2 eta, and noise that no formula shows for these multiples of it.
_FIRST_RADIUS, _LEAST_RADIUS, _LARGER_RADII = 8, 1e-13, 16.0 ** np.arange(1, 7)


class Assessment:
    """Of one curve. It works out no more than is asked for."""

    def __init__(
        self, equations: Equations, state: State, linearisation: Linearisation | None = None
    ) -> None:
        self.equations, self.state = equations, state
        found = self.linearisation = linearisation or equations.linearisation(state)
        self._jacobian, self._units = found.jacobian, found.units.balanced
        self.modes = found.factors.modes
        parameters = len(equations.posed.parameters)
        self._response = Response(found.jacobian, found.solve, self._units, parameters, self.modes)
        equations.workspace.charge(state.space, 10)

        self.rounding = equations.rounding(state, found.jacobian)
        self.probes = Probes(equations, state)
        if self.probes.blur.any():
            blur = read(
                found.jacobian.pattern,
                np.nan_to_num(self.probes.blur, posinf=0).repeat(POINTS, axis=1),
                0 * abs(state.constants),
            )
            self.rounding[: state.space.leading_size] += found.jacobian.pattern.summed(
                abs(found.jacobian.values) * blur
            ).T.ravel()
        self._noise = panel_means(found.jacobian, self.rounding)
        residual = found.factors.answered(state.residual)
        if (panel_means(found.jacobian, abs(residual)) > _UNCONVERGED * self._noise).any():
            self.probes.without(residual)
        self.ends = Ends(self.probes, found.jacobian, self._units, self._noise)
        self.defect = measured(self.probes, self.ends, found.jacobian, self._units, self._noise)
        self._discontinuities: dict[bool, Discontinuities] = {}

    @property
    def mesh(self) -> Mesh:
        return self.equations.mesh

    @cached_property
    def error(self) -> Bound:
        state, judged = self.state, self._response.judged
        sizes, balanced = judged(state.sizes), judged(self._units)
        is_zero = (judged(self.linearisation.units.negligible) > 0) & (
            sizes < _ZERO_SHARE * balanced
        )
        scales = np.where(is_zero, np.minimum(_ZERO_SHARE * balanced, np.maximum(sizes, 1)), sizes)
        known = [2 * state.residual]  # its response is the error itself, so it needs a margin
        if (regularisation := self._regularisation) is not None:
            known.append(np.zeros(state.space.size))
            known[-1][: state.space.leading_size] = regularisation[0].T.ravel()
        pair = sizes, np.where(scales > 0, scales, 1)
        return self._response.bound(state.x, pair, self.defect, self.rounding, np.array(known))

    @cached_property
    def response(self) -> Bound:
        """The bound for the response to a smooth force."""
        response, jacobian, space = self._response, self._jacobian, self.state.space
        x = response.solve(self._smooth_force()[None])
        sizes, units = response.largest(x)[0], response.judged(self._units)
        scales = np.maximum(sizes, _MEANINGFUL * units * (sizes / units).max())
        rounding = EPS * jacobian.times(x[0], sizes=True)
        defect = of_linear_solution(jacobian, x[0], panel_means(jacobian, rounding))
        return response.bound(x[0], (sizes, scales), defect, rounding, np.zeros((0, space.size)), 4)

    def discontinuities(self, closely: bool) -> Discontinuities:
        """Only a close look finds those of a Python function."""
        if closely not in self._discontinuities:
            self._discontinuities[closely] = discontinuities(self.probes, self._noise, closely)
        return self._discontinuities[closely]

    def check_defect(self, closely: bool) -> None:
        """Raises Refusal for what no finer mesh would mend."""
        if pole := self.discontinuities(closely).pole:
            raise refusals.crosses_pole(self.equations, self.state, pole)
        for panel, fault in self.ends.faults.items():
            if np.isinf(self.ends.unseen[:, :, panel]).any():
                raise refusals.singular_end(self.equations, self.state, fault)
        if (unmet := self._unmet_conditions).any():
            raise refusals.unmet_condition(self.equations, self.state, float(unmet.max()))
        if not math.isfinite(self.error.discretization + self.error.floor):
            raise refusals.singular(self.equations, self.state)

    def check_domain(self) -> None:
        """Raises Refusal if a regularisation holds back a curve that the equations push outside."""
        if self._regularisation is None:
            return
        state, jacobian, unmet = (
            self.state,
            self._jacobian,
            self._regularisation[1] * self.mesh.weights,
        )
        leading = abs(jacobian.values[jacobian.diagonal] * state.terms[: state.space.fields])
        if (unmet.sum(axis=1) > _UNMET_SHARE * (leading @ self.mesh.weights)).any():
            raise refusals.leaves_domain(self.equations, state, int(unmet.max(axis=0).argmax()))

    def perturbations(self) -> tuple[Array, Array]:
        """The right sides of the bound, for another output: the defect's, and the rounding's."""
        sides, group = right_sides(self._jacobian, self.defect, self.rounding)
        return sides[: group[-1] + 1], sides[group[-1] + 1 :]

    def trust(self, tol: float) -> float:
        """The factor on the bound for the response's own error. Raises Refusal if there is none."""
        equations, state = self.equations, self.state
        self.check_defect(closely=not equations.posed.linear)
        self.check_domain()
        response = self.response
        if not response.floor <= RESPONSE_GOAL:
            raise refusals.singular(equations, state)
        if not response.discretization <= 2 * RESPONSE_GOAL:
            raise self.unresolved(response, tol, math.inf)
        if (pieces := self.modes.uncontrolled()).max() > 1:
            raise refusals.uncontrolled(state, int(pieces.argmax()))

        for panel, _ in self.modes.unresolved_ends():
            raise refusals.thin_layer(state, panel, self.modes.stiffness[panel])
        return 1 / (1 - response.discretization - response.floor)

    def errors(self, tol: float) -> Array:
        """Of each output, to first order, however large. Raises Refusal if there is no bound."""
        bound, response = self.error, self._response
        # What a step of iterative refinement adds shows if the factors have lost an output.
        lost = response.largest(
            response.solve((bound.side - self._jacobian.times(bound.direction))[None])
        )[0]
        return np.asarray(self.trust(tol) * (bound.of_defect + bound.of_rounding + 2 * lost))

    def accepted(self, tol: float) -> Array:
        """The error of each output, if the curve is a solution to tol. Otherwise raises Refusal."""
        equations, state, bound = self.equations, self.state, self.error
        errors = self.errors(tol)
        meaningful = bound.relative(errors) <= max(_MEANINGFUL, tol) or errors.max() <= EPS
        if meaningful and bound.as_stated(errors) <= refusals.WORTH_TRYING:
            errors = errors + self._remainder(bound.relative(errors))
        estimate = bound.as_stated(errors) if meaningful else math.inf
        if estimate <= tol:
            return np.asarray(errors)
        if bound.discretization > bound.floor and bound.relative(errors) < 4 * bound.discretization:
            raise self.unresolved(bound, tol, estimate)
        if bound.floor > refusals.WORTH_TRYING / 2 and bound.as_stated(errors) > tol:
            raise refusals.singular(equations, state)
        raise refusals.round_off(state, tol, estimate)

    def unresolved(self, bound: Bound, tol: float, estimate: float) -> refusals.Refusal:
        """If the error is made beside a singular coefficient, and stays, that is the cause."""
        worst = int(bound.by_panel.argmax())
        stays = self.ends.gaps[:, worst].any() or bound.discretization > _STAYS
        if worst in self.ends.faults and stays and not estimate < _MEANINGFUL:
            return refusals.singular_end(self.equations, self.state, self.ends.faults[worst])
        return refusals.unresolved(self.state, bound, tol, estimate)

    @cached_property
    def _unmet_conditions(self) -> Array:
        """The response to one may be a layer that thins with the mesh, and so look harmless."""
        state, space = self.state, self.state.space
        rows = slice(space.leading_size, space.leading_size + space.conditions)
        owners = [*(x.field for x in space.layout.samples), *range(space.fields, len(self._units))]
        sizes = np.maximum(abs(np.append(state.samples, state.constants)), self._units[owners])
        allowed = refusals.WORTH_TRYING * abs(self._jacobian.conditions) @ sizes
        unmet = abs(state.residual[rows])
        return np.where(unmet > allowed + _UNCONVERGED * self.rounding[rows], unmet, 0)

    def _remainder(self, eta: float) -> Array | float:
        """rho for each output."""
        bound, response = self.error, self._response
        if self.equations.posed.linear:
            return 0.0
        size = bound.relative(response.largest(bound.direction[None])[0])
        if not size:  # the curve is exact
            return 0.0
        first = max(_FIRST_RADIUS * eta, _LEAST_RADIUS)
        for radius in (first, 2 * eta, *first * _LARGER_RADII[first * _LARGER_RADII < 1]):
            changes = np.outer([-1, 1], bound.direction * (radius / size))
            sides = np.array([self._change_of_residual(change) for change in changes])
            remainder = response.largest(response.solve(sides) - changes).max(axis=0)
            if eta + bound.relative(remainder) <= radius:
                # Noise that spoilt the smaller balls is only known to be smaller than this one.
                return np.asarray(remainder) if radius <= first else radius * bound.scales
        raise refusals.not_isolated(self.state)

    def _change_of_residual(self, change: Array) -> Array:
        """The ball counts only as far as it lies inside the domain of the user's own equations."""
        moved = self.equations.state(self.state.x + change)
        found = moved.residual - self.state.residual
        outside = ~np.isfinite(found)
        for gap in (self._regularisation, self._regularisation_of(moved)):
            if gap is not None:
                outside[: gap[0].size] |= gap[0].T.ravel() > 0
        return np.where(outside, self._jacobian.times(change), found) if outside.any() else found

    @cached_property
    def _regularisation(self) -> Array | None:
        return self._regularisation_of(self.state)

    def _regularisation_of(self, state: State) -> Array | None:
        posed, times = self.equations.posed, self.equations.times
        return posed.regularisation_error(times, self.equations.in_t(state), state.constants)

    def _smooth_force(self) -> Array:
        """As large as each equation's terms, and shaped by its leading coefficient."""
        jacobian, space = self._jacobian, self.state.space
        sizes = jacobian.pattern.summed(jacobian.typical * self._units[jacobian.owners])
        shape = jacobian.values[jacobian.diagonal] / jacobian.typical[jacobian.diagonal, None]
        x = self.mesh.elapsed(self.mesh.nodes)
        # No symmetry of the problem can cancel a wave with this length and these phases.
        waves = np.cos(2.3 * x + 0.4 + 0.9 * np.arange(space.fields)[:, None])
        force = np.zeros(space.size, dtype=shape.dtype)
        force[: space.leading_size] = (
            sizes[:, None] * np.where(np.isfinite(shape), shape, 1) * waves
        ).T.ravel()
        return force
