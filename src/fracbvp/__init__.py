"""Fractional boundary value problems, typed as they stand on paper.

The names below are the public interface; every other module may change. They are imported on first
use, so that the command can answer Ctrl-C while NumPy and SciPy load.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._branch.driver import branch
    from ._eigenvalues.driver import eigenvalues
    from ._model.problem import Problem, Robin
    from ._model.solution import ConvergenceError, Solution
    from ._model.system import System
    from ._solve import solve
    from ._sweep.driver import sweep

__version__ = "0.4.0"
__all__ = [
    "ConvergenceError",
    "Problem",
    "Robin",
    "Solution",
    "System",
    "branch",
    "eigenvalues",
    "solve",
    "sweep",
]
_MODULES = {
    "ConvergenceError": "_model.solution",
    "Problem": "_model.problem",
    "Robin": "_model.problem",
    "Solution": "_model.solution",
    "System": "_model.system",
    "branch": "_branch.driver",
    "eigenvalues": "_eigenvalues.driver",
    "solve": "_solve",
    "sweep": "_sweep.driver",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        found = globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
        return found


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
