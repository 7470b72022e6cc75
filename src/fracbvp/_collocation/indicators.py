"""How large the error is and where it is made: each panel's defect, times its influence."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from .._types import EPS, Array
from .equations import Equations, Linearisation, State
from .newton import Iterate
from .probes import Probes
from .space import Space
from .units import own_sizes

# The response to the defects is computed for at most this many runs of panels.
_GROUPS = 12
# A defect within this factor of the residual's rounding error says nothing about the mesh.
_NOISE_FACTOR = 20
# A function or parameter that is zero is held to tol times this share of its surroundings.
_ZERO_SHARE = 1e-2


@dataclass(frozen=True, eq=False)
class Assessment:
    """Errors have an entry for each function, then for each solved parameter."""

    sizes: Array
    scales: Array  # what the errors are held to tol against
    discretization: Array
    floor: Array  # what no refinement removes: round-off, and the iteration's error
    condition: float  # how much the outputs magnify relative changes in the equations
    by_panel: Array  # over the scales
    noise: Array  # of each equation on each panel
    at_edges: Array  # the shares of each panel's defect that hide at its left and its right edge
    rates: Array  # on each panel, one over the shortest length on which a solution may vary

    def relative(self, errors: Array) -> float:
        return float((errors / self.scales).max())

    def as_stated(self, errors: Array) -> float:
        """On the scale of ``tol`` and ``error_estimate``."""
        return float((errors / np.maximum(self.sizes, 1)).max())


def assess(equations: Equations, iterate: Iterate, probes: Probes) -> Assessment:
    state, linearisation, mesh = iterate.state, iterate.linearisation, equations.mesh
    assert linearisation is not None
    assert iterate.last_step is not None
    space, partials, units = state.space, linearisation.partials, linearisation.units
    fields = [term.field for term in space.layout.terms]
    betas = np.array([space.layout.orders[field] - order for field, order in space.layout.terms])
    strengths = panel_means(space, abs(partials.terms))

    # Each integration shrinks what is lost of v.
    lost = tails(space, state.x)[fields] * (mesh.widths / (2 * mesh.points)) ** betas[:, None]
    zones = probes.defects()
    row_noise = equations.noise(state, partials)
    noise = panel_means(space, row_noise[: space.leading_size].reshape(-1, space.fields).T)
    defects = np.maximum((strengths * lost).sum(axis=1) / 4, zones.sum(axis=0))
    defects = np.maximum(defects - _NOISE_FACTOR * noise, 0)

    groups = min(_GROUPS, mesh.panels)
    group = np.arange(mesh.panels) * groups // mesh.panels
    sides = np.zeros((groups + 4, space.size))
    by_panel = space.leading(sides)
    # Errors made in different places are independent, so they get independent signs.
    signs = _signs(3, mesh.panels * space.fields).reshape(3, mesh.panels, 1, -1)
    by_panel[group, np.arange(mesh.panels)] = defects.T[:, None] * signs[0]
    by_panel[groups:-2] = noise.T[:, None] * signs[1:]
    rest = slice(space.leading_size, None)
    sides[groups:-2, rest] = row_noise[rest] * _signs(2, space.size - space.leading_size)
    weighed = strengths * units.balanced[fields, None]
    sides[-2:] = _smooth_changes(space, linearisation, weighed[:, : space.fields + space.functions])
    responses = np.concatenate([linearisation.solve(sides), iterate.last_step[None]])
    functions, parameters = map(abs, equations.outputs(space, responses))
    largest = np.concatenate([functions.max(axis=2), parameters], axis=1)

    judged = [*range(space.functions), *range(space.fields, space.fields + parameters.shape[1])]
    sizes, balanced = own_sizes(space, state.sizes)[judged], units.balanced[judged]
    is_zero = units.negligible[judged] & (sizes < _ZERO_SHARE * balanced)
    scales = np.where(is_zero, np.minimum(_ZERO_SHARE * balanced, np.maximum(sizes, 1)), sizes)
    scales = np.where(scales > 0, scales, 1)
    discretization = np.append(
        functions[:groups].sum(axis=0).max(axis=1), parameters[:groups].sum(axis=0)
    )
    discretization[: space.functions] += probes.overshoot.max(axis=1)

    # Within a group, the response is shared out by what each defect would do on its own.
    shares = mesh.widths * (defects / weighed.sum(axis=1)).sum(axis=0)
    shares = np.where(shares > 0, shares / np.bincount(group, shares)[group], 0)
    made = (largest[:groups] / scales).max(axis=1)[group] * shares
    lower = weighed[:, betas > 0] / weighed[:, : space.fields].max(axis=1, keepdims=True)
    leading = strengths[:, : space.fields].max(axis=1) * abs(space.leading(state.x)).max(axis=1).T
    return Assessment(
        sizes=sizes,
        scales=scales,
        discretization=discretization,
        floor=largest[groups : groups + 2].max(axis=0) + largest[-1] + EPS * sizes,
        condition=float((largest[-3:-1] / np.maximum(balanced, sizes)).max()),
        by_panel=made + (probes.overshoot / scales[: space.functions, None]).max(axis=0),
        noise=noise + EPS * (leading + 1e-2 * (leading @ mesh.widths)[:, None]),
        at_edges=np.nan_to_num(zones[::2] / np.maximum(defects, zones.sum(axis=0))).max(axis=1),
        rates=np.nan_to_num(lower ** (1 / betas[betas > 0, None]), posinf=0).max(axis=(0, 1)),
    )


def panel_means(space: Space, values: Array) -> Array:
    by_panel = values.reshape(*values.shape[:-1], space.mesh.panels, -1)
    return np.asarray(by_panel @ (space.mesh.rule.weights / 2))


def tails(space: Space, x: Array) -> Array:
    """For each field and panel, v's next pair of Legendre coefficients, if their decay holds."""
    last = abs(space.mesh.rule.to_legendre[-4:] @ space.leading(x))
    earlier, later = np.maximum(last[:, 0], last[:, 1]), np.maximum(last[:, 2], last[:, 3])
    return np.asarray((later * np.fmin(3 * later / earlier, 1)).T)


def roughness(state: State, linearisation: Linearisation) -> Array:
    """For each panel, the relative error of the derivatives that must be continuous there.

    Inside, those are all below a function's order. At an end they are the function itself and
    those that the conditions read there. A small error in the functions does not imply this: a
    condition can be met in a layer that thins as the mesh does.
    """
    space, mesh = state.space, state.space.mesh
    lost, means = tails(space, state.x), abs(space.leading(state.x)).mean(axis=1).T
    read = np.asarray(linearisation.partials.samples.any(axis=0))
    found = np.zeros(mesh.panels)
    for field in range(space.functions):
        highest = space.layout.orders[field]
        orders = np.full(mesh.panels, space.counts[field] - 1.0)
        orders[[0, -1]] = 0
        for used, sample in zip(read, space.layout.samples, strict=True):
            if used and sample.field == field and sample.point in (0, 1) and sample.order < highest:
                end = -int(sample.point)
                orders[end] = max(orders[end], sample.order)
        for order in set(orders.tolist()):
            beta = highest - order
            scale = linearisation.units.balanced[field] + (means[field] * mesh.widths**beta).max()
            errors = lost[field] * (mesh.widths / mesh.points) ** beta / scale
            found = np.maximum(found, np.where(orders == order, errors, 0))
    return found


def _smooth_changes(space: Space, linearisation: Linearisation, weighed: Array) -> Array:
    """Two changes of relative size 1 in every row. They are the same on every mesh."""
    partials, units = linearisation.partials, linearisation.units.balanced
    sides = np.zeros((2, space.size))
    phases = np.array([[0.3], [1.7]]) + 0.9 * np.arange(space.fields + space.conditions)
    x = space.mesh.nodes.x.reshape(space.mesh.panels, -1, 1)
    waves = np.cos(
        np.array([1.1, 6.7])[:, None, None, None] * x + phases[:, None, None, : space.fields]
    )
    space.leading(sides)[:] = weighed.sum(axis=1).T[:, None] * waves
    conditions = abs(partials.samples) @ units[[sample.field for sample in space.layout.samples]]
    rows = slice(space.leading_size, space.leading_size + space.conditions)
    sides[:, rows] = conditions * np.cos(phases[:, space.fields :])
    return sides


def _signs(rows: int, count: int) -> Array:
    return _sign_table(1 << count.bit_length())[:rows, :count]


@cache
def _sign_table(count: int) -> Array:
    """As good as random here, and the same in every run."""
    squares = np.arange(1.0, count + 1) ** 2
    return np.where(np.sqrt([[2], [3], [7]]) * squares % 1 < 0.5, 1.0, -1.0)
