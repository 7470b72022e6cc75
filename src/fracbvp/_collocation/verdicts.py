"""Whether a result is an answer."""

import math
from dataclasses import replace

import numpy as np

from .._types import Array
from . import refusals
from .equations import has_memory, times_at
from .mesh import Points
from .refusals import Refusal
from .result import Result

# A loose tol must not pass a mesh too coarse to judge by.
LOOSEST_TARGET = 1e-5
# With more of the equations left unmet at the edge of their domain, a curve is no solution.
PINNED = 1e-3
# Singular to working precision; and large enough that two meshes must agree on it.
_SINGULAR_CONDITION, _SUSPECT_CONDITION = 1e12, 1e5
# On well-conditioned problems, the indicators stay well within this factor of the true error.
_PLAIN_CONDITION, _MISJUDGED = 1e3, 100


def with_ample_margin(result: Result, tol: float) -> Result | None:
    """The result with its errors, if these are too far below tol to need a finer solve."""
    assessment = result.assessment
    errors = _MISJUDGED * (assessment.discretization + assessment.floor / 10)
    plain = assessment.condition < _PLAIN_CONDITION and not result.iterate.pinned
    ample = plain and assessment.relative(errors) <= min(tol, LOOSEST_TARGET) / 10
    ample = ample and not (assessment.at_edges > 0.5).any()  # where much may be unseen
    return replace(result, errors=errors) if ample and _jacobian_holds(result) else None


def _jacobian_holds(result: Result) -> bool:
    """Newton's method keeps an old one while it works, and so may not see it turn singular."""
    equations, iterate = result.equations, result.iterate
    assert iterate.linearisation
    if equations.posed.linear:
        return True
    used, true = iterate.linearisation.partials, equations.partials(iterate.state)
    share = 0.5 / max(result.assessment.condition, 2)
    return all(
        (abs(old - new).sum(axis=2) <= share * abs(new).sum(axis=2)).all()
        for old, new in (map(np.atleast_3d, pair) for pair in zip(used, true, strict=True))
    )


def is_suspect(coarse: Result, fine: Result) -> bool:
    """Of being singular: a large condition number is believed only if both meshes agree on it."""
    low, high = sorted([coarse.assessment.condition, fine.assessment.condition])
    agreement = 1.02 if high > _SINGULAR_CONDITION else 2
    return not high < max(_SUSPECT_CONDITION, agreement * low)


def last_resort(fine: Result, tol: float, suspect: bool, stuck: bool) -> Result:
    """Relative accuracy is out of reach, but tol as stated may hold for a small solution."""
    assert fine.errors is not None
    equations, state, assessment = fine.equations, fine.iterate.state, fine.assessment
    unbounded = singular_end(fine)
    meaningful = assessment.relative(fine.errors) <= 1e-3 or fine.errors.max() <= 1e-16
    if stuck and unbounded:
        message = unbounded
    elif fine.iterate.pinned > PINNED:
        message = refusals.leaves_domain(equations, state)
    elif fine.floor > 1e-3 or (suspect and not stuck):
        message = unbounded or refusals.singular(equations, state)
    elif meaningful and fine.estimate <= tol:
        return fine
    else:
        estimate = fine.estimate if meaningful else math.inf
        message = refusals.out_of_reach(equations, assessment, tol, estimate)
        raise Refusal(message, fine.curve, fine.residuals, estimate)
    raise Refusal(message, fine.curve, fine.residuals, final=message is unbounded)


def unseen(result: Result, stuck: bool) -> Array:
    """The error that the indicators may miss.

    Where the equations grow like x^q toward an edge, they see only a share of about 1 + q.
    """
    equations, state, assessment = result.equations, result.iterate.state, result.assessment
    mesh, layout, worst = equations.mesh, state.space.layout, assessment.by_panel.argmax()
    if stuck and mesh.widths[worst] > 100 * mesh.min_width(mesh.edges[worst + 1]):
        return 10 * assessment.discretization  # of noise
    origins = mesh.at_origin.nonzero()[0]
    edges = np.concatenate([origins, origins[1:], [mesh.panels]])
    sides = np.where(np.arange(len(edges)) < len(origins), 1, -1)
    panels, x = edges - (sides < 0), mesh.edges[edges]
    # At an end without memory, v's integral counts only if a condition reads it.
    read = [point for field, order, point in layout.samples if order >= layout.orders[field] - 1]
    free = np.isin(x, [1] if has_memory(equations.posed) else [0, 1]) & ~np.isin(x, read)
    distances = (sides * np.maximum(1e-14, 1e7 * mesh.resolution(x)))[:, None] * [1, 2, 4]
    times = times_at(equations.posed.interval, Points(x.repeat(3), distances.ravel()))
    terms = state.terms[:, (edges * mesh.points - (sides < 0)).repeat(3)]
    values = equations.posed.equations(times, terms, state.constants)
    steps = np.diff(values.reshape(len(values), -1, 3))
    shares = np.fmin(abs(1 + np.log2(steps[..., 1] / steps[..., 0])), 1).min(axis=0)
    missed = assessment.by_panel[panels] * (1 / np.maximum(shares, 1e-3) - 1)
    return float(missed[~free].sum()) * assessment.scales


def singular_end(result: Result, in_vain: bool = False) -> str | None:
    """The message if the mesh has been driven into an end where a coefficient blows up."""
    if result.curve.mesh.widths[[0, -1]].min() > 1e-9:
        return None
    # A weak singularity allows some conditions, but may be beyond floating point.
    least = 1e-3 if in_vain else refusals.STRONG
    return refusals.singular_end(result.equations, result.iterate.state, least)
