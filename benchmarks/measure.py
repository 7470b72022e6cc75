"""One timed solve of the paper's Example 1 at the orders (0.4, 1.7). It prints JSON."""

import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from math import gamma
from typing import Any

import numpy as np

from fracbvp import Problem, Robin, solve

ALPHA1, ALPHA2 = 0.4, 1.7
C1, C2 = gamma(5) / gamma(5 - ALPHA1), gamma(5) / gamma(5 - ALPHA2)


def f(t: Any, y: Any, w: Any) -> Any:
    """Both packages get this f, and neither gets its derivatives from the caller."""
    return C2 * t ** (4 - ALPHA2) - C1 * t ** (4 - ALPHA1) - t**8 + y * y + w


def ours(**options: Any) -> tuple[Any, Any]:
    problem = Problem(f, alpha1=ALPHA1, alpha2=ALPHA2, left=Robin(1, 1, 0), right=Robin(1, 1, 5))
    solution = solve(problem, **options)
    return solution.t, solution.y


def chosen(kind: str, method: str = "", n: str = "") -> Callable[[], tuple[Any, Any]]:
    if kind == "default":
        return ours
    if kind == "shooting":
        return partial(ours, method=method, n=int(n), s0=0.2)
    from rival import secant_shooting

    return partial(secant_shooting, f, (ALPHA1, ALPHA2), method, int(n), kind != "pycaputo")


if __name__ == "__main__":
    run = chosen(*sys.argv[1:])
    start = time.perf_counter()
    t, y = run()
    seconds = time.perf_counter() - start
    unit = 1 if sys.platform == "darwin" else 1024
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    print(json.dumps({"seconds": seconds, "error": np.abs(y - t**4).max(), "peak_mb": peak_mb}))
