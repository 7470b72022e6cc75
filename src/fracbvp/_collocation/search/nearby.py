"""From a solution to that of a neighbouring problem, on the same branch.

Newton's method starts from the known solution, and may take only full steps that contract. That
alone can still end on another branch, if the Jacobian changes much with the problem. So the way is
also tried backward. On one branch, a single Newton step for the old problem from the new solution
nearly returns to the old one, as its error is of second order in the distance. Across a fold it
leads away.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..._model.posed import Posed
from ..._model.variants import Held
from ..._types import Array
from ..accuracy.splitting import coarsened
from ..discrete.piecewise import Piecewise
from ..newton.equations import Equations, Workspace
from .driver import collocate, first_mesh
from .limits import is_initial_value_problem, within_memory
from .refinement import LOOSEST_GOAL, Collocation, Result
from .starts import Guess, following, start_from

# Newton's Jacobians and least damping.
_UNDAMPED = 12, 1.0
# A mesh that is carried over is first coarsened, if it has more panels than this. It keeps an
# accuracy this many times the goal, so that the next solve seldom has to refine. Both are chosen.
_LEAN_PANELS, _LEAN_MARGIN = 40, 1e4
# The share of the step that counts as small. Newton's step toward a fold misses it by a half.
_MISS = 1 / 3
# A function this far below the largest may be the round-off of one that is zero.
_NEGLIGIBLE = 1e-12


def from_nearby(
    posed: Posed, tol: float, guess: Guess, breakpoints: Sequence[float], workspace: Workspace
) -> Result:
    """The solution that full steps of Newton's method lead to from the guess. Raises Refusal."""
    if is_initial_value_problem(posed, posed.layout(guess.constants)):  # it has no other
        return collocate(posed, tol, Guess(guess.constants), breakpoints)
    curve, is_held = guess.curve, isinstance(posed, Held)  # then only a coefficient has moved
    kept = curve.mesh if curve and is_held and curve.mesh.panels <= _LEAN_PANELS else None
    mesh = first_mesh(posed, guess.constants, breakpoints, kept)
    if curve and curve.mesh.panels > _LEAN_PANELS:
        lean = coarsened(curve, np.zeros(len(curve.leading)), min(tol, LOOSEST_GOAL) / _LEAN_MARGIN)
        mesh = mesh.with_edges(lean.edges[1:-1])
    elif kept is None:
        mesh = following(mesh, guess)

    def own(equations: Equations) -> list[Array]:
        return [start_from(equations, guess)]

    collocation = Collocation(posed, workspace, lambda: True, None, own, guess.constants)
    collocation.patience = _UNDAMPED
    with within_memory():
        return collocation.confirmed(mesh, tol)


def leads_back(posed: Posed, old: Piecewise, new: Result, as_guess: Callable[[], Guess]) -> bool:
    """``old`` solves this problem, and ``as_guess`` gives the new solution as a guess for it."""
    found = new.assessment
    equations = Equations(posed, new.mesh, found.equations.workspace, old.constants)
    if is_initial_value_problem(posed, (space := equations.space).layout):
        return True
    if space is found.state.space:  # then the new problem's Jacobian serves
        state = equations.state(found.state.x)
        step = found.linearisation.factors.correction(state.x, np.nan_to_num(state.residual))
    else:
        equations = Equations(posed, old.mesh, found.equations.workspace, old.constants)
        space, state = equations.space, equations.state(start_from(equations, as_guess()))
        step = equations.newton_step(state)[0] if state.defined else state.x
    # Each function and solved parameter counts relative to its size.
    end = space.pack(old)
    vectors = np.array([state.x, end, state.x - end, state.x + step - end])
    functions = abs(space.terms(vectors, space.layout.functions)).max(axis=(2, 3))
    parameters = [abs(space.constants_of(x))[: len(posed.parameters)] for x in vectors]
    before, after, distance, miss = np.hstack([functions, parameters])
    sizes = np.maximum(before, after)
    sizes[sizes <= _NEGLIGIBLE * sizes.max()] = np.inf
    return state.defined and bool((miss / sizes).max() <= _MISS * (distance / sizes).max())
