"""Calling the user's functions, whether they take arrays or floats, and differentiating f."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._types import EPS, Array, Function
from .problem import Problem, w_partials

# The steps that balance truncation against round-off in central differences.
_FIRST_STEP = EPS ** (1 / 3)
_SECOND_STEP = EPS ** (1 / 4)


class UserFunction:
    """A user's function, callable on arrays and on floats. Where it is undefined it gives NaN."""

    def __init__(self, name: str, function: Function) -> None:
        self.name = name
        self._function = function
        self._takes_arrays = True
        self._takes_floats = True
        self._spot_checks_left = 3
        self.last_error: Exception | None = None

    def __call__(self, *arguments: Array) -> Array:
        if self._takes_arrays:
            values = self._on_arrays(arguments)
            if values is not None:
                return values
            self._takes_arrays = False
        points = zip(*(argument.tolist() for argument in arguments), strict=True)
        return np.array([self.at_point(*point) for point in points], dtype=float)

    def at_point(self, *point: float) -> float:
        try:
            if self._takes_floats:
                value = self._function(*point)
            else:
                value = self._function(*(np.array([number]) for number in point))
        except (ArithmeticError, ValueError) as error:  # math's way of saying NaN or inf
            self.last_error = error
            return math.nan
        except (TypeError, AttributeError, IndexError) as error:
            if "complex" in str(error):  # a float's (-1.0) ** 0.5, handed on to math
                return math.nan
            if not self._takes_floats:
                raise
            self._takes_floats = False
            return self.at_point(*point)
        return value if type(value) is float else self._as_float(value)

    def _as_float(self, value: Any) -> float:
        if isinstance(value, complex | np.complexfloating):
            self.last_error = ValueError(f"it returned the complex number {value}")
            return float(value.real) if value.imag == 0 else math.nan
        if isinstance(value, np.ndarray | list | tuple):
            array = np.asarray(value, dtype=object)
            if array.size != 1:
                raise self._wrong_shape(array.shape, ())
            return self._as_float(array.item())
        if not hasattr(value, "__float__") or isinstance(value, str):
            raise TypeError(f"{self.name} must return a real number, got {value!r}")
        return float(value)

    def _on_arrays(self, arguments: Sequence[Array]) -> Array | None:
        """The values from one call, or None if the function has to be called point by point."""
        try:
            # Copies, in case it works in place.
            values = np.asarray(self._function(*(argument.copy() for argument in arguments)))
        except Exception:  # a real fault shows again point by point
            return None
        if values.ndim == 0 or values.dtype.kind not in "fiub":
            return None
        if values.shape != arguments[0].shape:
            raise self._wrong_shape(values.shape, arguments[0].shape)
        values = values.astype(float, copy=False)
        if self._spot_checks_left and values.size:
            self._spot_checks_left -= 1
            # Something like max(y) runs on arrays, but means another thing there.
            for index in (values.size // 3, -1):
                single = self.at_point(*(float(argument[index]) for argument in arguments))
                if abs(single - values[index]) > 1e-6 * (1 + abs(single)):
                    return None
        return values

    def _wrong_shape(self, actual: tuple[int, ...], expected: tuple[int, ...]) -> ValueError:
        return ValueError(
            f"{self.name} must return one number for each t: expected shape {expected}, "
            f"got {actual}"
        )


class Equation:
    """f and its partial derivatives at many points. ``state`` is ``[y, w1, w2, ...]``."""

    def __init__(self, problem: Problem) -> None:
        def wrapped(name: str, function: Function | None) -> UserFunction | None:
            return None if function is None else UserFunction(name, function)

        self.f = UserFunction("f", problem.f)
        self._first = [wrapped("f_y", problem.f_y)]
        self._first += [wrapped("f_w", f_w) for f_w in w_partials(problem)]
        self._second = [wrapped(name, getattr(problem, name)) for name in ("f_yy", "f_yw", "f_ww")]

    def gradient(self, t: Array, state: Sequence[Array]) -> list[Array]:
        """``[f_y, f_w1, f_w2, ...]``."""
        partials = []
        for index, given in enumerate(self._first):
            partial = self._difference(t, state, index) if given is None else given(t, *state)
            partials.append(_finite_or_zero(partial))
        return partials

    def second_variation(
        self, t: Array, state: Sequence[Array], direction: Sequence[Array]
    ) -> Array:
        """``f_yy y_s^2 + 2 f_yw y_s w_s + f_ww w_s^2`` for ``direction = [y_s, w_s]``."""
        y_s, w_s = direction
        f_yy, f_yw, f_ww = self._second
        if f_yy and f_yw and f_ww:
            return _finite_or_zero(
                f_yy(t, *state) * y_s**2
                + 2 * f_yw(t, *state) * y_s * w_s
                + f_ww(t, *state) * w_s**2
            )
        # It is f's second derivative along the direction, so one difference gives all terms.
        y, w = state
        step = _SECOND_STEP / np.maximum(abs(y_s) / _size(y), abs(w_s) / _size(w))
        step = _finite_or_zero(step)
        ahead = self.f(t, y + step * y_s, w + step * w_s)
        behind = self.f(t, y - step * y_s, w - step * w_s)
        return _finite_or_zero((ahead - 2 * self.f(t, y, w) + behind) / step**2)

    def check_gradient(self, t: Array, state: Sequence[Array]) -> None:
        """Refuse a wrong f_y or f_w: it would make a small Newton step pass for convergence."""
        for index, given in enumerate(self._first):
            if given is None:
                continue
            claimed, measured = given(t, *state), self._difference(t, state, index)
            size = _size(state[index])
            noise = 1e-6 * (abs(self.f(t, *state)) / size + 1)
            wrong = abs(claimed - measured) > 0.1 * abs(measured) + noise
            # A minority may disagree: differences are poor beside a kink in f.
            if np.mean(wrong) > 0.5:
                at = int(np.argmax(wrong))
                raise ValueError(
                    f"{given.name} is not the derivative of f: at t = {t[at]:.6g} it gives "
                    f"{claimed[at]:.6g}, but f changes at the rate {measured[at]:.6g}"
                )

    def undefined_note(self) -> str:
        """What f last said when it gave no value, for an error message."""
        error = self.f.last_error
        return "" if error is None else f" ({type(error).__name__}: {error})"

    def _difference(self, t: Array, state: Sequence[Array], index: int) -> Array:
        step = _FIRST_STEP * _size(state[index])

        def shifted(sign: int) -> Array:
            moved = list(state)
            moved[index] = state[index] + sign * step
            return self.f(t, *moved)

        ahead, behind = shifted(1), shifted(-1)
        central = (ahead - behind) / (2 * step)
        if np.isfinite(central).all():
            return central
        here = shifted(0)  # at the edge of f's domain only one side exists
        one_sided = np.where(np.isfinite(ahead), ahead - here, here - behind) / step
        return np.where(np.isfinite(central), central, one_sided)


def _size(values: Array) -> Array:
    """A positive local scale for difference steps."""
    magnitude = abs(values)
    sample = np.sort(magnitude[::7])  # np.median costs more than most f do
    return np.asarray(magnitude + 1e-2 * max(float(sample[len(sample) // 2]), 1e-2))


def _finite_or_zero(values: Array) -> Array:
    """An infinite slope at one point, as sqrt has at 0, need not stop the iteration."""
    return np.where(np.isfinite(values), values, 0.0)
