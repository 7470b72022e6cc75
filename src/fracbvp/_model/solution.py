"""What ``solve`` returns, and what it raises when it has no answer."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, overload

import numpy as np
from numpy.typing import ArrayLike

from .._checks import finite_number
from .._types import EPS, Array
from .problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Curve(Protocol):
    """A method's approximation to y."""

    def grid(self) -> Array:
        """Its own points, from a to b."""

    def derivative(self, t: Array, order: float) -> Array:
        """``D^order y`` at points of the interval."""


class Solution:
    """A solution on ``[a, b]``; call it for y. ``solve`` makes these, users do not.

    Attributes:
        problem: the problem that was solved.
        method: the method's name.
        t, y, dy: the method's own points from a to b, and y and y' there.
        residuals: the size of the residual at each iterate: on the last grid for shooting, on
            one mesh after another for collocation.
    """

    def __init__(
        self,
        problem: Problem,
        method: str,
        curve: Curve,
        residuals: Sequence[float],
        error_estimate: float | Callable[[], float],
    ) -> None:
        self.problem = problem
        self.method = method
        self.residuals: Array = np.array(residuals, dtype=float)
        self._curve = curve
        self._error_estimate = error_estimate

    @cached_property
    def t(self) -> Array:
        return self._curve.grid()

    @cached_property
    def y(self) -> Array:
        return self(self.t)

    @cached_property
    def dy(self) -> Array:
        return self.derivative(self.t)

    @property
    def error_estimate(self) -> float:
        """The max. error of y over ``max(1, max|y|)``; infinite if none could be had.

        The shooting methods solve on other grids when this is first read.
        """
        if callable(self._error_estimate):
            with np.errstate(all="ignore"):
                self._error_estimate = self._error_estimate()
        return float(self._error_estimate)

    @overload
    def __call__(self, t: float) -> float: ...
    @overload
    def __call__(self, t: ArrayLike) -> Array: ...
    def __call__(self, t: ArrayLike) -> float | Array:
        """y at a point of the interval, or at an array of them."""
        return self.derivative(t, 0)

    @overload
    def derivative(self, t: float, order: float = 1) -> float: ...
    @overload
    def derivative(self, t: ArrayLike, order: float = 1) -> Array: ...
    def derivative(self, t: ArrayLike, order: float = 1) -> float | Array:
        """The Caputo derivative of y of any order from 0 to alpha2; by default y'."""
        order = finite_number("order", order)
        if not 0 <= order <= self.problem.alpha2:
            raise ValueError(f"order must lie in [0, {self.problem.alpha2}], got {order}")
        points = self._checked_points(t)
        with np.errstate(all="ignore"):
            values = self._curve.derivative(points.ravel(), order).reshape(points.shape)
        return float(values) if values.ndim == 0 else values

    def plot(self, ax: "Axes | None" = None, **line_options: Any) -> "Axes":
        """Draw y on the given Matplotlib axes, or on new ones, and return the axes."""
        if ax is None:
            import matplotlib.pyplot as plt

            ax = plt.subplots()[1]
        # The method's own points crowd where y changes fast.
        own = self.t[:: max(1, len(self.t) // 2000)]
        t = np.union1d(np.linspace(*self.problem.interval, 400), own)
        ax.plot(t, self(t), **line_options)
        ax.set(xlabel="t", ylabel="y(t)")
        return ax

    def __repr__(self) -> str:
        estimate = self._error_estimate
        shown = "not computed yet" if callable(estimate) else f"{estimate:.1e}"
        a, b = self.problem.interval
        return (
            f"<Solution on [{a:g}, {b:g}] by {self.method}: {len(self.t)} points, "
            f"error estimate {shown}>"
        )

    def _checked_points(self, t: ArrayLike) -> Array:
        points = np.asarray(t)
        if points.dtype.kind not in "fiu":
            raise TypeError(f"t must be a real number or an array of them, got {t!r}")
        a, b = self.problem.interval
        slack = 4 * EPS * max(abs(a), abs(b))  # a + n*h may round past b
        outside = ~((points >= a - slack) & (points <= b + slack))
        if outside.any():
            raise ValueError(f"t must lie in the interval [{a}, {b}], got {points[outside][0]}")
        return np.asarray(np.clip(points.astype(float), a, b))


class ConvergenceError(RuntimeError):
    """No answer of the stated accuracy was found. The message says what to try.

    Attributes:
        last_iterate: where the method stopped, as a ``Solution`` to inspect, not to trust.
    """

    def __init__(self, message: str, last_iterate: Solution | None = None) -> None:
        super().__init__(message)
        self.last_iterate = last_iterate

    def __reduce__(self) -> tuple[Any, ...]:
        # The iterate holds the user's f, which may not cross a process pool.
        return type(self), self.args


def error_scale(y: Array) -> float:
    """What tolerances and error estimates are relative to."""
    return max(1.0, float(abs(y).max()))
