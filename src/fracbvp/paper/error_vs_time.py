"""Beyond the paper: each method's true error against its CPU time, on Examples 1 and 4."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._solve import solve
from .examples import example

COLUMNS = ("example", "alpha1", "alpha2", "method", "n", "tol", "error", "seconds")
# The explicit schemes are unstable on Example 4 at its lowest orders.
_CASES = ((1, 0.4, 1.7), (4, 1.0, 1.5))
_SIZES = (128, 512, 2048, 8192)
_TOLS = (1e-3, 1e-6, 1e-9, 1e-12)
_REPEATS, _LONG_ENOUGH = 3, 0.03


def measurements() -> Iterator[tuple[object, ...]]:
    t = np.linspace(0, 1, 129)  # nodes of every grid
    runs: list[dict[str, Any]] = [{"method": "collocation", "tol": tol} for tol in _TOLS]
    runs += [{"method": method, "n": n} for method in ("newton", "halley") for n in _SIZES]
    for case in _CASES:
        posed = example(*case)
        for options in runs:
            times: list[float] = []
            while len(times) < _REPEATS and sum(times) < _LONG_ENOUGH:
                start = time.process_time()
                solution = solve(posed.problem, **options)
                times.append(time.process_time() - start)
            error = float(abs(solution(t) - posed.exact(t)).max())
            yield *case, options["method"], options.get("n"), options.get("tol"), error, min(times)
