"""The defect: by how much the curve fails to meet the equations and conditions, panel by panel.

A panel's defect d is replaced by a constant force that does at least as much. That is d's mean
size, plus what a spike as high as d's peak does, if it is as narrow as the gap between an edge and
the first node. In a stiff equation or at a low order the spike counts fully, and else hardly.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._types import Array, Indices
from ..discrete.gauss import CLOSED, NODES, POINTS, TO_LEGENDRE, WEIGHTS, lagrange
from ..discrete.mesh import Points
from ..discrete.space import Space
from ..linear import Jacobian
from .ends import Ends
from .probes import EDGE_PROBES, Probes

# A defect's mean and peak within these factors of the residual's rounding error are that error.
# Tuned on the manufactured problems.
_NOISE_MEAN, _NOISE_PEAK = 20, 200
# Nearer to an anchor than this share of a panel, a defect counts by its mass and not its peak.
_PEAK_REACH = 1e-4
# The probes around the place where a term passes a narrow feature of a formula.
_HALO, _ZOOMS, _SECTIONS = 2.0 ** -np.arange(3, 48), 8, 64


@dataclass(frozen=True, eq=False)
class Defect:
    forces: Array  # (equations, panels)
    at_edges: Array  # (2, panels): the shares of it that hide at the left and at the right edge
    pointwise: dict[int, Array]  # by panel: of the conditions that read a leading term there
    direct: Array  # (functions, panels): errors that no response need carry
    kinks: Points  # where a term passes a kink or a narrow feature of a formula


def symbols(jacobian: Jacobian, units: Array, share: float = 1) -> Array:
    """For each equation and panel, the force that changes a function by its unit on a short length.

    The length is this share of the panel. Beyond order 1, an integral acts on the whole interval.
    """
    lengths = share * jacobian.space.mesh.widths
    powers = lengths ** -np.minimum(np.maximum(jacobian.orders, 0), 1)[:, None]
    return jacobian.pattern.summed(jacobian.medians * units[jacobian.owners, None] * powers)


def _algebraic(space: Space) -> np.ndarray:
    """For each field, whether it is a user's function of order 0."""
    is_function = np.arange(space.fields) < space.functions
    return np.asarray(is_function & (space.layout.orders[: space.fields] == 0))


def _spike(jacobian: Jacobian, units: Array) -> Array:
    """What a spike does, over what a constant force of its height does.

    Another function's high derivative may outweigh the equation's own terms, and yet not be moved
    by it. So the own terms count alone too.
    """
    own = replace(
        jacobian, values=jacobian.values * (jacobian.owners == jacobian.pattern.equations)[:, None]
    )
    coupled = jacobian.space.fields > 1
    return np.fmax.reduce(
        [symbols(x, units) / symbols(x, units, NODES[0]) for x in (jacobian, own)[: 1 + coupled]]
    )


def measured(probes: Probes, ends: Ends, jacobian: Jacobian, units: Array, noise: Array) -> Defect:
    """``noise`` is the mean rounding error of each equation on each panel."""
    space, mesh = jacobian.space, jacobian.space.mesh
    zones, peaks = np.empty((3, *noise.shape)), np.empty(noise.shape)
    # Nothing smooths the error of a function of order 0, nor that of a leading term which it reads.
    algebraic = _algebraic(space)
    for sheet in probes.sheets:
        sizes, pattern, panels = abs(sheet.of(probes.values)), sheet.pattern, sheet.panels
        zones[1][:, panels] = (
            sizes[..., EDGE_PROBES:-EDGE_PROBES] @ pattern.lengths[EDGE_PROBES:-EDGE_PROBES]
        )
        peak = sizes[..., EDGE_PROBES:-EDGE_PROBES].max(axis=2)
        near, lengths = pattern.shares[:EDGE_PROBES], pattern.lengths[:EDGE_PROBES]
        for side, part in enumerate(
            [sizes[..., :EDGE_PROBES], sizes[..., : -EDGE_PROBES - 1 : -1]]
        ):
            weights = np.minimum(near / NODES[0], 1) ** ends.powers[side][:, panels, None]
            zones[2 * side][:, panels] = (part * weights) @ lengths
            counted = (near > _PEAK_REACH) | ~mesh.at_anchor[panels + side, None]
            counted = counted | algebraic[:, None, None]
            peak = np.maximum(peak, (part * counted).max(axis=2))
        peaks[:, panels] = peak
    zones[::2] += ends.unseen
    gained, kinks = _at_levels(probes)
    means = zones.sum(axis=0) + gained
    spike = 1 if algebraic.any() else _spike(jacobian, units)
    forces = np.maximum(means - _NOISE_MEAN * noise, 0)
    forces += np.fmin(spike, 1) * np.maximum(peaks - _NOISE_PEAK * noise, 0)
    at_edges = np.fmax(zones[::2] / means, ends.bounded).max(axis=1)

    pointwise = dict[int, Array]()
    for index, sample in enumerate(space.layout.samples):
        if space.layout.beta(sample) == 0:
            (panel,), _ = mesh.locate(space.sample_points[[index]])
            field, at_ends = sample.field, probes.deepest[panel, :, 0]
            # Toward an anchor the probes may still be far from the limit: t^0.01 falls by 1/4.
            peak = max(peaks[field, panel], 4 * abs(probes.values[field, at_ends]).max())
            peak = max(peak - _NOISE_PEAK * noise[field, panel], 0)
            lead = jacobian.medians[jacobian.diagonal[field], panel]
            errors = abs(jacobian.conditions[:, index]) * (peak and peak / lead)
            pointwise[panel] = pointwise.get(panel, 0) + errors
    return Defect(forces, at_edges, pointwise, probes.overshoot + ends.gaps, kinks)


def of_linear_solution(jacobian: Jacobian, x: Array, noise: Array) -> Defect:
    """For a solution of the linearised equations, from the decay of v's Legendre coefficients."""
    space, pattern = jacobian.space, jacobian.pattern
    last = abs(TO_LEGENDRE[-4:] @ space.leading(x))
    earlier, later = np.maximum(last[:, 0], last[:, 1]), np.maximum(last[:, 2], last[:, 3])
    lost = (later * np.fmin(3 * later / earlier, 1)).T
    # Where a slope jumps, so does a response of order 0. It counts by its root mean square.
    lost[_algebraic(space)] *= np.sqrt(space.mesh.widths)
    # Each integration shrinks P_n by 1/(2n) of the panel, and |P_n| has a mean of about 1/4.
    of_terms = (
        lost[space.layout.fields]
        * (space.mesh.widths / (2 * POINTS)) ** space.layout.betas[:, None]
    )
    of_all = np.concatenate([of_terms, np.zeros((space.constants, space.mesh.panels))])
    forces = pattern.summed(jacobian.medians * of_all[pattern.columns]) / 4
    return Defect(
        np.maximum(forces - _NOISE_MEAN * noise, 0),
        np.zeros((2, space.mesh.panels)),
        {},
        np.zeros((space.functions, space.mesh.panels)),
        space.mesh.edges[:0],
    )


def panel_means(jacobian: Jacobian, rows: Array) -> Array:
    """For each equation and panel, from a value for each row."""
    return np.asarray((WEIGHTS @ jacobian.space.leading(rows)).T)


def _at_levels(probes: Probes) -> tuple[Array | float, Points]:
    """What the mean gains where a term passes a narrow feature between two probes; and where."""
    equations, state = probes.equations, probes.state
    posed, mesh, space = equations.posed, equations.mesh, state.space
    kinks = mesh.edges[:0]
    if posed.linear:
        return 0.0, kinks
    gained, factors = np.zeros((space.fields, mesh.panels)), equations.factors(space)[0][:, 0]
    offsets = np.append(-_HALO, _HALO)
    for term in range(space.fields, len(factors)):
        values = state.closed[term] * factors[term]
        for level in posed.levels(term, (values.min(), values.max()), state.constants):
            panels, nodes = np.diff(values > level).nonzero()
            if len(panels):
                passed = _zeros(values[panels] - level, nodes)[:, None]
                kinks = np.append(kinks, mesh.at(passed, panels))
                shares = np.clip(passed + offsets, 0, 1)
                terms = np.vecdot(state.closed[:, panels, None], lagrange(shares, closed=True))
                times = mesh.times(mesh.at(shares, panels).ravel())
                found = equations.values(state, times, terms.reshape(len(terms), -1))
                masses = np.nan_to_num(abs(found)).reshape(space.fields, *shares.shape) @ abs(
                    offsets
                )
                np.add.at(gained.T, panels, masses.T)
    return gained, kinks


def _zeros(values: Array, nodes: Indices) -> Array:
    """Of the polynomials with these values on a closed panel, each after its node."""
    low, width = CLOSED[nodes], np.diff(CLOSED)[nodes]
    for _ in range(_ZOOMS):
        width = width / _SECTIONS
        shares = low[:, None] + width[:, None] * np.arange(_SECTIONS + 1)
        signs = np.vecdot(values[:, None], lagrange(shares, closed=True)) > 0
        low = low + width * np.diff(signs).argmax(axis=1)
    return np.asarray(low)
