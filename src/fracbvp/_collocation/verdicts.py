"""Whether a result is an answer."""

import math
from dataclasses import replace

import numpy as np

from .._types import Array
from . import refusals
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
    return replace(result, errors=errors) if ample else None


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


def unseen(result: Result) -> Array:
    """The error that the indicators miss where the mesh can be refined no further.

    Of v = x^q in a panel at the limit of floating point, they see a share of about 2(1 + q).
    """
    mesh, worst = result.curve.mesh, int(result.assessment.by_panel.argmax())
    factor = 10.0
    if mesh.widths[worst] < 100 * mesh.min_width(mesh.edges[worst + 1]):
        v, gaps = abs(result.curve.v[worst]), 1 + mesh.rule.nodes[:2]
        power = np.nanmin(np.log([v[1] / v[0], v[-2] / v[-1]]), initial=0) / np.log(
            gaps[1] / gaps[0]
        )
        factor = 1 / np.clip(abs(1 + power), 1e-3, 1) - 1
    return factor * result.assessment.discretization


def singular_end(result: Result, in_vain: bool = False) -> str | None:
    """The message if the mesh has been driven into an end where a coefficient blows up."""
    if result.curve.mesh.widths[[0, -1]].min() > 1e-9:
        return None
    # A weak singularity allows some conditions, but may be beyond floating point.
    least = 1e-3 if in_vain or result.discretization > 0.1 else refusals.STRONG
    return refusals.singular_end(result.equations, result.iterate.state, least)
