"""Two-point Caputo fractional boundary value problems with Robin conditions.

The names below are the public interface; every other module may change.
"""

from ._model.problem import Problem, Robin
from ._model.solution import ConvergenceError, Solution
from ._solve import solve

__version__ = "0.1.0"
__all__ = ["ConvergenceError", "Problem", "Robin", "Solution", "solve"]
