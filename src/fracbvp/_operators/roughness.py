"""What stands for the condition that a function is bounded at a singular end.

A polynomial is bounded in any case, so collocation only lacks one equation there. The unbounded
solution shows on the end panel as a polynomial that is as rough as it can be. So the equation is
that the highest Legendre coefficient of v on that panel is 0, as in Lanczos's tau method. A second
such condition on the same function takes the next coefficient.
"""

from collections.abc import Sequence

import numpy as np

from .._types import Array
from .base import Operator


class Roughness(Operator):
    """Only a sample. ``order`` is that of the bounded derivative, and ``second`` counts from 0."""

    symbol = "roughness"

    @property
    def net_order(self) -> float:
        """The panel's width scales it to the function's own unit."""
        return 0.0

    @property
    def null_space(self) -> tuple[()]:
        return ()

    def of_powers(self, powers: Sequence[float], x: Array) -> Array:
        return np.zeros((*x.shape, len(powers)))
