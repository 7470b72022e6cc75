"""Solving with the collocation equations' Jacobian, in the way that its operators allow."""

import numpy as np

from ..._types import Array
from ..discrete.local import LocalSpace
from ..discrete.memory import MemorySpace
from ..discrete.two_sided import TwoSidedSpace
from .banded import banded_solver
from .causal import CausalSolver
from .dense import dense_solver
from .jacobian import Jacobian, LinearSolve
from .modes import Modes, Shift
from .schur import schur_solver
from .two_sided_modes import TwoSidedModes

__all__ = ["Factors", "Jacobian", "LinearSolve", "Modes"]


class Factors:
    """A singular matrix shows as NaN or inf in the solve.

    Pivoting sees each field and constant in its own unit, so the user's units do not matter.
    """

    def __init__(self, jacobian: Jacobian, units: Array) -> None:
        space = jacobian.space
        self.jacobian = jacobian
        self.modes = (TwoSidedModes if isinstance(space, TwoSidedSpace) else Modes)(
            jacobian.frozen() if jacobian.transfers else jacobian, units
        )
        sizes = units[space.owners] * space.unknown_sizes
        self.solve: LinearSolve
        self._causal, self._shifts = None, list[Shift]()
        if isinstance(space, TwoSidedSpace):
            self.solve = schur_solver(space, jacobian, sizes)
        elif not isinstance(space, MemorySpace):
            assert isinstance(space, LocalSpace)
            self.solve = banded_solver(space, jacobian, sizes)
        elif (shifts := self.modes.shifts()) or space.matrices is None:
            self._causal, self._shifts = CausalSolver(space, jacobian, sizes, shifts), shifts
            self.solve = self._causal.solve
        else:
            self.solve = dense_solver(space, jacobian, sizes)

    def answered(self, rows: Array) -> Array:
        """With 0 in the rows that the shifts leave out, which the solve does not respond to."""
        rows = rows.copy()
        for shift in self._shifts:
            self.jacobian.space.leading(rows)[shift.last, -1, shift.field] = 0
        return rows

    def correction(self, x: Array, residual: Array) -> Array:
        """Newton's. It also removes the coefficients that the modes' shifts leave out."""
        if self._causal:
            return np.asarray(self._causal.solve(-residual[None], -x)[0])
        return np.asarray(self.solve(-residual[None])[0])
