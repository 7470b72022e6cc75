"""The predictor-correctors on a linear f, for Example 5's CPU times."""

from functools import cached_property

import numpy as np

from ..._shooting.predictor_corrector import Coefficients
from ..._shooting.reduction import Shooter, Shot
from ..._types import Array


class LinearShooter(Shooter):
    """It takes the same steps as ``Shooter``, in blocks, as the baseline scheme does.

    Otherwise the times would compare a Python loop with BLAS, not one method with another.
    """

    @cached_property
    def _system(self) -> tuple[Array, Array]:
        t = self.scheme.t
        J, r = super().linearised(np.zeros((len(t), 2)))(slice(None))
        distinct, where = np.unique(t, return_inverse=True)
        r[:, -1] = self.problem.f(distinct, 0.0, 0.0)[where]
        return J, r

    def shoot(self, s: float) -> Shot:
        J, r = self._system
        u = self.scheme.solve_linear(lambda at: (J[at], r[at]), self.u0 + s * self.u0_s)
        return self.as_shot(s, u)

    def linearised(self, u: Array, u_s: Array | None = None) -> Coefficients:
        J, r = self._system
        return lambda at: (J[at], np.zeros_like(r[at]))
