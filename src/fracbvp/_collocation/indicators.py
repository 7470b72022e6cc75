"""Where the error comes from: each panel's defect, times its influence on y."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from .._model.solution import error_scale
from .._types import Array
from .mesh import gauss_rule
from .system import Linearisation, System

# Probes look for what f does between the nodes. No gap between them exceeds 1/2048 of the
# interval. (widest panel, probes): a few fixed counts let panels share their matrices.
_PROBES = ((1 / 64, 32), (1 / 16, 128), (1 / 4, 512), (1 / 2, 1024), (1.0, 2048))
# More probes close in on both edges, where a jump could hide from every Gauss rule.
_EDGE_PROBES, _EDGE_RATIO = 12, 1 / 8
# A defect within this factor of the residual's rounding error says nothing about the mesh.
_NOISE_FACTOR = 20


@dataclass(frozen=True, eq=False)
class Assessment:
    """Errors are on the scale of tol."""

    by_panel: Array
    discretization: float
    round_off: float
    condition: float  # how much y magnifies relative changes in the equations


def assess(system: System, u: Array, linearisation: Linearisation) -> Assessment:
    mesh = system.mesh

    def panel_means(values: Array) -> Array:
        return np.asarray(values.reshape(-1, mesh.points) @ mesh.rule.weights / 2)

    # The response of y to a unit change in each condition, and in f on each panel.
    changes = np.zeros((system.size, 2 + mesh.panels))
    changes[np.arange(system.size), [0, 1, *np.arange(2, 2 + mesh.panels).repeat(mesh.points)]] = 1
    influence = abs(system.to_y @ linearisation.solve(changes))
    scale = error_scale(system.to_y @ u)

    noise = system.noise(u, linearisation)
    noise = np.concatenate([noise[:2], panel_means(noise[2:])])
    tail = abs(mesh.coefficients(u[2:])[:, -2:]).max(axis=1)
    # The tail is the last term kept; what is lost is smaller, as far as the series decays.
    defect = np.maximum(tail / 4, _mean_defect(system, u))
    defect = np.maximum(defect - _NOISE_FACTOR * noise[2:], 0)
    stiffness = np.concatenate([[1, 1], panel_means(abs(linearisation.gradient[0]))])
    return Assessment(
        by_panel=influence[:, 2:].max(axis=0) * defect / scale,
        discretization=float((influence[:, 2:] @ defect).max() / scale),
        # Rounding errors on different panels are independent, so their squares add.
        round_off=float(np.linalg.norm(influence * (noise / scale), axis=1).max()),
        condition=float((influence @ stiffness).max()),
    )


def _mean_defect(system: System, u: Array) -> Array:
    """The mean of |v - f| over each panel."""
    mesh = system.mesh
    at_nodes = np.array([u[2:], *system.state(u)]).reshape(-1, mesh.panels, mesh.points)
    kinds = np.searchsorted([widest for widest, _ in _PROBES], mesh.widths)
    means = np.empty(mesh.panels)
    for kind in np.unique(kinds):
        panels = np.flatnonzero(kinds == kind)
        share, weights, interpolation = _probes(_PROBES[kind][1], mesh.points)
        widths = mesh.widths[panels, None]
        x = mesh.edges[panels, None] + widths * share
        # A probe that rounds onto an edge could fall on the wrong side of a jump.
        clear = widths * np.minimum(share, 1 - share) > 4 * mesh.resolution(x)
        v, *state = (values[clear] for values in at_nodes[:, panels] @ interpolation)
        found = abs(v - system.f(system.times(x[clear]), state))
        defect = np.zeros(x.shape)
        # Where f has no value, refine until a node lands there or the gap is too short to matter.
        defect[clear] = np.where(np.isfinite(found), found, 1 + abs(v))
        means[panels] = defect @ weights
    return means


@cache
def _probes(count: int, points: int) -> tuple[Array, Array, Array]:
    """Their places on [0, 1], the lengths they stand for, and the matrix from node values."""
    near_edge = _EDGE_RATIO ** np.arange(_EDGE_PROBES, 0, -1) / (2 * count)
    share = np.concatenate([near_edge, (np.arange(count) + 0.5) / count, 1 - near_edge[::-1]])
    weights = np.gradient(share)
    basis = legendre.legvander(2 * share - 1, points - 1)
    return share, weights, (basis @ gauss_rule(points).to_legendre).T
