"""First iterates for Newton's method."""

from collections.abc import Iterator

import numpy as np

from .._model.equation import UserFunction
from .._types import Array, Function, Guess
from .system import System

# Smooths the fit to a guess enough to keep its derivatives tame.
_RIDGE = 1e-6


def starts(system: System, guess: Guess) -> Iterator[Array]:
    """The guess alone if there is one, since another start might find another solution."""

    def line(value: float, slope: float = 0) -> Array:
        return np.concatenate([[value, slope], np.zeros(system.size - 2)])

    if callable(guess):
        yield _fitted(system, guess)
    elif guess is not None:
        yield line(guess)
    else:
        yield line(0)
        through_ends = np.linalg.lstsq(system.conditions[:, :2], system.gammas)[0]
        if through_ends.any():
            yield line(*through_ends)
        yield line(1)
        yield line(-1)


def _fitted(system: System, guess: Function) -> Array:
    values = UserFunction("guess", guess)(system.t)
    if not np.isfinite(values).all():
        at = system.t[~np.isfinite(values)][0]
        raise ValueError(f"guess must be finite on the interval, but is not at t = {at:.6g}")
    root_weights = np.sqrt(system.mesh.weights)
    # Least squares in the L2 norms of y and of v.
    scaling = np.concatenate([[1, 1], 1 / root_weights])
    matrix = root_weights[:, None] * system.to_state[0] * scaling
    normal = matrix.T @ matrix + _RIDGE**2 * np.eye(system.size)
    return np.asarray(scaling * np.linalg.solve(normal, matrix.T @ (root_weights * values)))
