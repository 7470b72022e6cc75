"""Type aliases used across the package."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]
Function = Callable[..., Any]
Guess = float | str | Function | Mapping[str, float | str | Function] | None

EPS = float(np.finfo(float).eps)
