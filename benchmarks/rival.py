"""What a Python user would do otherwise: pycaputo's time steppers, in a secant loop if need be."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pycaputo.controller import make_fixed_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode import caputo
from pycaputo.stepping import evolve

# A hundredth of the discretization error: no shot is spent on digits that do not count.
RESIDUAL_TOL = 1e-8


def secant_shooting(
    f: Callable[..., Any], orders: tuple[float, float], method: str, n: int, from_coarse: bool
) -> tuple[Any, Any]:
    """Example 1's conditions, through the same three equations as the paper's method."""
    alpha1, alpha2 = orders
    options: dict[str, dict[str, Any]] = {
        "ModifiedPECE": {"corrector_iterations": 1},
        "Trapezoidal": {
            "source_jac": lambda t, u: np.array([[0, 1, 0], [0, 0, 1], [2 * u[0], 1, 0]])
        },
    }

    def shoot(s: float, steps: int) -> tuple[float, Any, Any]:
        stepper = getattr(caputo, method)(
            ds=tuple(map(CaputoDerivative, (alpha1, 1 - alpha1, alpha2 - 1))),
            control=make_fixed_controller(1 / steps, tstart=0.0, tfinal=1.0),
            source=lambda t, u: np.array([u[1], u[2], f(t, u[0], u[1])]),
            y0=(np.array([-s, 0.0, s]),),
            **options.get(method, {}),
        )
        # Without dtinit the first step is estimated, and the grid is not uniform.
        events = [e for e in evolve(stepper, dtinit=1 / steps) if isinstance(e, StepCompleted)]
        t, u = np.array([e.t for e in events]), np.array([e.y for e in events])
        return u[-1, 0] + u[-1, 2] - 5, t, u[:, 0]

    s, slope = 0.2, None
    for steps in [n // 8, n] if from_coarse else [n]:
        F, t, y = shoot(s, steps)
        while abs(F) > RESIDUAL_TOL:
            step = -0.1 if slope is None else -F / slope
            s, before = s + step, F
            F, t, y = shoot(s, steps)
            slope = (F - before) / step
    return t, y


def brusselator_at_100(steps: int) -> Any:
    """With the orders (0.8, 0.7), from (1.2, 2.8)."""

    def source(t: float, y: Any) -> Any:
        u, v = y
        return np.array([1 - 4 * u + u * u * v, 3 * u - u * u * v])

    stepper = caputo.PECE(
        ds=(CaputoDerivative(0.8), CaputoDerivative(0.7)),
        control=make_fixed_controller(100 / steps, tstart=0.0, tfinal=100.0),
        source=source,
        y0=(np.array([1.2, 2.8]),),
        corrector_iterations=1,
    )
    return [e.y for e in evolve(stepper, dtinit=100 / steps) if isinstance(e, StepCompleted)][-1]
