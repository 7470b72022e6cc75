"""The slope of a function that has no formula, in whatever units its argument has."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import EPS, Function

# The relative step that balances truncation against round-off in central differences.
_STEP = EPS ** (1 / 3)
# The scales to try, in turn, for an argument that is too near 0 to show its own.
_SCALES = 10.0 ** np.array([0, 4, -4, 8, -8, 12, -12, 16, -16, 20, -20])


@dataclass(frozen=True)
class Slope:
    function: Function
    index: int  # of the argument that varies

    def __call__(self, *arguments: Any) -> Any:
        size = abs(arguments[self.index])
        largest = np.max(size, where=np.isfinite(size), initial=0.0)
        here = self.function(*arguments)
        own, resolved, _ = self._difference(arguments, here, size + 1e-2 * (largest or 1.0))
        if resolved and largest:
            return own
        for scale in _SCALES[largest < _SCALES]:
            slope, resolved, straight = self._difference(arguments, here, size + scale)
            if resolved and straight:
                return slope
        return own

    def _difference(self, arguments: tuple[Any, ...], here: Any, scale: Any) -> tuple[Any, ...]:
        """The slope; whether it stands clear of round-off; whether the step was short enough."""
        before, (x, *after) = arguments[: self.index], arguments[self.index :]
        step = _STEP * scale
        rise = self.function(*before, x + step, *after) - here
        fall = here - self.function(*before, x - step, *after)
        # At the edge of the function's domain only one side exists.
        ahead = np.where(np.isfinite(rise), rise, fall)
        behind = np.where(np.isfinite(fall), fall, rise)
        resolved = np.any(abs(ahead) + abs(behind) > 1e7 * EPS * abs(here))
        straight = np.all(abs(rise / fall - 1) <= 1e-3)
        return ((ahead + behind) / (2 * step))[()], resolved, straight
