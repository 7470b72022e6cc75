"""Where a computed solution is compared with the exact one."""

from collections.abc import Sequence
from typing import Any

import numpy as np


def probes(interval: tuple[float, float], marks: Sequence[float], own: Any) -> Any:
    """Even points, crowds at the ends and the marks, and points between the method's own."""
    a, b = interval
    offsets = (b - a) * np.logspace(-13, -1, 97)
    crowds = np.add.outer([a, b, *marks], [0, *offsets, *-offsets])
    between = ((own[1:] + own[:-1]) / 2)[:: 1 + len(own) // 1000]
    return np.unique(np.clip([*np.linspace(a, b, 401), *crowds.flat, *between], a, b))
