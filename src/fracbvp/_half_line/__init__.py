"""A half-line, as the limit of longer and longer intervals. Start from ``settling.py``."""

from .cuts import (
    GROWTH,
    cut_solution,
    last_feature,
    last_point,
    measured_on_half_line,
    solve_on_half_line,
)
from .limits import Limits
from .settling import Cut, Unsettled, settled

__all__ = [
    "GROWTH",
    "Cut",
    "Limits",
    "Unsettled",
    "cut_solution",
    "last_feature",
    "last_point",
    "measured_on_half_line",
    "settled",
    "solve_on_half_line",
]
