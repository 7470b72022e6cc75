"""Type aliases used across the package."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]
Function = Callable[..., Any]
Guess = float | Function | None

EPS = float(np.finfo(float).eps)
