"""The defect beyond the last probe toward an edge, where it may grow without bound.

Say that the defect over the leading coefficient goes like c*s^q at the distance s. In a derivative
that is beta integrations from the leading one, that makes an error of about c*s^(q + beta). The
function itself, and each derivative that a condition reads there, must be continuous up to the
edge. So q + beta must be positive for each; else the condition is met by a coefficient, and not by
the curve. Only a coefficient that is just as singular can absorb such a defect. The error is then
c*s^(q + beta) times the leading term's share in the equation at that scale.

At an end where a function is only asked to be bounded, its coefficients absorb any defect. There
the error is read off the last Legendre coefficients that the condition leaves free. A power of s
near 0 hardly shows in them. But if the undifferentiated terms are as singular as the leading ones,
they alone are left at the end, so the error there is the defect over their coefficients.
"""

from typing import NamedTuple

import numpy as np

from ..._operators import Roughness
from ..._types import EPS, Array, Indices
from ..discrete.gauss import NODES, POINTS, TO_LEGENDRE
from ..discrete.local import LocalSpace
from ..discrete.mesh import CLEARANCE
from ..linear.jacobian import Jacobian, read
from .probes import EDGE_RATIO, Probes

# In rounding errors of t. At this distance from an anchor, a Python function has six digits of it.
_LEAST_DISTANCE = 2.0**20
# A change between the deepest probes counts if it is this many times their rounding error.
_SIGNIFICANT = 1e3
# The powers are measured to about this accuracy.
_SAME_POWER = 1e-3
# An end is examined if the leading coefficient falls to this share between the two nearest nodes.
# Chosen so that the power 0.07 of the distance counts.
_FALLING = 0.9
# At such an end: the error over those coefficients, tuned on the powers from 0.01 up; and the power
# by which a defect near the end counts less.
_ROUGHNESS, _ABSORBED = 30, 2


class Fault(NamedTuple):
    """What was measured at an edge where the curve may not be continuous."""

    t: float
    power: float  # q
    term: int | None  # whose coefficient is singular there


class Ends:
    """Attributes:
    powers: for each side, equation and panel. Green's function goes like s to this power.
    unseen: likewise, the mean defect that lies beyond the probes, weighted with it.
    gaps: for each function and panel, the error that does not fall toward an edge.
    bounded: like the powers, where only that is asked.
    faults: by panel.
    """

    def __init__(self, probes: Probes, jacobian: Jacobian, units: Array, noise: Array) -> None:
        self._probes, self._jacobian, self._units = probes, jacobian, units
        space = jacobian.space
        self._betas = _betas(jacobian)
        # Anywhere but at a free end, the defect must be integrable too.
        self.powers = np.minimum(self._betas, 1) - 1
        if not space.layout.is_two_sided:
            self.powers[1, :, -1] = self._betas[1, :, -1] - 1
        if isinstance(space, LocalSpace):
            self.powers[0, :, 0] = self._betas[0, :, 0] - 1
        self.unseen = np.zeros(self.powers.shape)
        self.gaps = np.zeros((space.functions, space.mesh.panels))
        self.bounded = np.zeros(self.powers.shape, dtype=bool)
        self.faults: dict[int, Fault] = {}

        # Over the leading coefficient, a defect grows if it does itself or that coefficient falls.
        sizes = abs(probes.values[:, probes.deepest])
        lead = abs(jacobian.values[jacobian.diagonal]).reshape(space.fields, -1, POINTS)
        falls = lead[:, :, [0, -1]] < _FALLING * lead[:, :, [1, -2]]
        grows = sizes[..., 0] > (1 + _SAME_POWER) * sizes[..., 3] + _SIGNIFICANT * noise[:, :, None]
        at_anchor = np.column_stack([space.mesh.at_anchor[:-1], space.mesh.at_anchor[1:]])
        # In a panel this narrow, the probes round to the same t.
        blur = space.mesh.resolution(space.mesh.edges[1:]) * EDGE_RATIO**2 * _LEAST_DISTANCE
        grows |= (space.mesh.widths < blur)[:, None]
        # Elsewhere only a pole that happens to lie on an edge matters.
        steep = grows & (sizes[..., 0] > 2 * EDGE_RATIO * sizes[..., 2])
        suspect = np.where(at_anchor, grows | falls, steep)
        for sample in (x for x in space.layout.samples if isinstance(x.operator, Roughness)):
            side = int((sample.point == probes.equations.posed.interval[1]) != space.mesh.backward)
            panel, own = (
                side * (space.mesh.panels - 1),
                [sample.field, *range(space.functions, space.fields)],
            )
            self.bounded[side, own, panel], self.powers[side, own, panel] = True, _ABSORBED
            scales = space.mesh.widths[panel] ** space.layout.orders[: space.functions]
            last = abs(
                TO_LEGENDRE[-4:] @ space.leading(probes.state.x)[panel, :, : space.functions]
            )
            self.gaps[:, panel] = (
                _ROUGHNESS
                * scales
                * last.max(axis=0)
                * (space.layout.orders[: space.functions] > 0)
            )
            self.gaps[sample.field, panel] += self._end_error(sample.field, panel, side)
        if suspect.any():
            self._examine(*np.nonzero(suspect.any(axis=0)))

    def _end_error(self, field: int, panel: int, side: int) -> float:
        """Of a bounded function's end value, or 0 if the equations do not fix that."""
        probes, jacobian, space = self._probes, self._jacobian, self._jacobian.space
        which, rows = probes.deepest[panel, side, :2], jacobian.pattern.equations
        partials = probes.equations.partials(
            probes.state, probes.times.part(which), probes.terms[:, which]
        )
        plain = (jacobian.orders == 0) & (jacobian.owners < space.fields)
        matrices = np.zeros((2, space.fields, space.fields), partials.dtype)
        np.add.at(matrices.T, (jacobian.owners[plain], rows[plain]), partials[plain])
        own = [field]
        for row in own:  # and its fluxes
            own += [
                k for k in matrices[0, row].nonzero()[0] if k >= space.functions and k not in own
            ]
        leads = jacobian.diagonal[own]
        scales = partials[leads].T / np.power.outer([1, EDGE_RATIO], jacobian.orders[leads])
        matrices = matrices[:, own][:, :, own] / scales[:, :, None]
        # Up to a common factor, each is the product of the powers that solutions have there.
        near, far = abs(np.linalg.det(matrices))
        if not near > (1 - _SAME_POWER) * far:
            return 0.0
        return float(abs(np.linalg.solve(matrices[0], probes.values[own, which[0]] / scales[0])[0]))

    def _examine(self, panels: Indices, sides: Indices) -> None:
        """Measures q and c from three probes. Differences remove the defect's regular part."""
        probes, jacobian, space = self._probes, self._jacobian, self._jacobian.space
        equations, state, mesh = probes.equations, probes.state, space.mesh
        which, edges = probes.deepest[panels, sides, :3], mesh.edges[panels + sides]
        probed, blur = abs((probes.points[which[:, 0]] - edges).imag), mesh.resolution(edges)
        nearest = np.maximum(probed, _LEAST_DISTANCE * blur)
        offsets = ((1 - 2 * sides) * nearest)[:, None] * EDGE_RATIO ** np.arange(3)
        times, terms = (
            mesh.times((edges[:, None] + 1j * offsets).ravel()),
            probes.terms[:, which.ravel()],
        )
        values, partials = (
            equations.values(state, times, terms),
            abs(equations.partials(state, times, terms)),
        )

        sizes = np.maximum(
            abs(state.closed[:, panels]).max(axis=2), self._units[space.layout.fields, None]
        )
        read_sizes = read(
            jacobian.pattern, np.maximum(sizes.repeat(3, axis=1), abs(terms)), abs(state.constants)
        )
        lead = partials[jacobian.diagonal]
        noise = (EPS * (jacobian.pattern.summed(partials * read_sizes) + abs(values)) / lead)[
            :, ::3
        ]
        defects = (values / lead).reshape(space.fields, -1, 3)
        changes = np.diff(defects)
        powers = np.log((changes[..., 1] / changes[..., 0]).real) / np.log(EDGE_RATIO)
        heights = abs(changes[..., 0] / (1 - EDGE_RATIO**powers))  # at the nearest distance
        # Where two powers cancel, the measured one means nothing. It is then no large part.
        dominant = heights > abs(defects[..., 0]) / 2
        found = (abs(changes[..., 0]) > _SIGNIFICANT * noise) & (powers < -_SAME_POWER)
        found &= changes[..., 1] != 0  # a jump between two probes is no power
        found &= ~self.bounded[sides, :, panels].T

        for field, index in zip(*found.nonzero(), strict=True):
            place = sides[index], field, panels[index]
            q, s, height = powers[field, index], nearest[index], heights[field, index]
            share, term = self._leading_share(field, partials[:, 3 * index : 3 * index + 3], s)
            rise, beta = q + self.powers[place] + 1, self._betas[place]
            absorbed = (
                share < 1 - _SAME_POWER and q + beta > -_SAME_POWER and field < space.functions
            )
            if rise > _SAME_POWER or not (absorbed or dominant[field, index]):
                # The integral of the power, from the edge to where the probes are exact.
                reach, width = max(probed[index], CLEARANCE * blur[index]), mesh.widths[place[2]]
                mass = (
                    height
                    * lead[field, 3 * index]
                    * reach
                    * (reach / s) ** q
                    / max(rise, _SAME_POWER)
                )
                self.unseen[place] = (
                    mass * (reach / (NODES[0] * width)) ** self.powers[place] / width
                )
                if term is None:
                    continue
            elif absorbed:
                self.gaps[place[1:]] += height * s**beta * share
            else:
                self.unseen[place] = np.inf
            self.faults[int(place[2])] = Fault(float(mesh.t(edges[index])), float(q), term)

    def _leading_share(self, field: int, partials: Array, s: float) -> tuple[float, int | None]:
        """In an equation, on the scale s; and the term, if any, whose coefficient is singular."""
        jacobian, pattern = self._jacobian, self._jacobian.pattern
        own, lead = pattern.equations == field, jacobian.diagonal[field]
        parts = (
            partials[:, 0]
            * self._units[jacobian.owners]
            * s ** (jacobian.orders[lead] - jacobian.orders)
        )
        grows = (
            partials[:, 0] / partials[lead, 0]
            > (1 + _SAME_POWER) * partials[:, 2] / partials[lead, 2]
        )
        singular = np.where(own & grows & (parts > _SAME_POWER * parts[lead]), parts, 0)
        term = int(pattern.columns[singular.argmax()]) if singular.any() else None
        return float(parts[lead] / parts[own].sum()), term


def _betas(jacobian: Jacobian) -> Array:
    """For each side, field and panel: the fewest integrations that anything read there has had."""
    space, layout = jacobian.space, jacobian.space.layout
    orders, own = layout.orders[: space.fields], np.arange(space.fields) < space.functions
    least = np.where(own, orders, np.maximum(orders, 1))
    # Another field's terms pass through some function's equation before they reach that function.
    for term in layout.terms[space.fields :]:
        if term.field >= space.functions and (beta := layout.beta(term)):
            least[term.field] = min(least[term.field], beta + orders[own].min())
    betas = np.empty((2, space.fields, space.mesh.panels))
    betas[:] = least[:, None]
    for field, leading in enumerate(layout.leading):
        end = int(leading.right != space.mesh.backward)
        if leading.absent:  # the conditions that rule those modes out read derivatives too
            betas[end, field, -end] = leading.order - leading.absent + 1
        betas[end, field, -end] += leading.weight
    used, edges = np.asarray(jacobian.conditions.any(axis=0)), space.mesh.edges
    for sample, point, is_read in zip(layout.samples, space.sample_points, used, strict=False):
        if is_read and (beta := layout.beta(sample)):
            for side, at in enumerate([edges[:-1] == point, edges[1:] == point]):
                betas[side, sample.field, at] = np.minimum(betas[side, sample.field, at], beta)
    return betas
