"""The loop over one block's steps, which takes most of a shot's time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Array
from .history import History

RightHandSide = Callable[[float, list[float]], Sequence[float]]
# From the times of a block's steps to each one's u^P and u^c, flattened.
Steps = Callable[[list[float]], list[float]]


@dataclass(frozen=True)
class Chain:
    """The right-hand side (w, z, f(t, y, w)) of u = (y, w, z), or (z, f(t, y, z)) of (y, z)."""

    f: Callable[[float, float, float], float]

    def __call__(self, t: float, u: list[float]) -> Sequence[float]:
        return *u[1:], self.f(t, u[0], u[1])


def block_steps(f: RightHandSide, history: History, newest: Array) -> Steps:
    """``newest`` holds each equation's weight of f^P: the paper's B^(2,n) or A^(3,n)."""
    window, d, weight = history.window, len(newest), newest.tolist()
    # Each gives g + G + the current interval's known terms, for the predictor and the corrector.
    sums = [weights.dot for weights in history.near]
    slots: Any = history.slots.reshape(-1).data  # a memoryview takes floats faster than an array

    def of_any_system(times: list[float]) -> list[float]:
        block: list[float] = []
        for t, summed, f_stored in zip(times, sums, history.slots, strict=False):
            both = summed(window).tolist()
            u_p, u_c = both[:d], both[d:]
            for i, f_p in enumerate(f(t, u_p)):
                u_c[i] += weight[i] * f_p
            f_stored[:] = f(t, u_c)
            block += u_p + u_c
        return block

    if not isinstance(f, Chain):
        return of_any_system
    # The same arithmetic, written out for the two systems of the paper: it halves the time.
    last, of_y, of_w, of_z = f.f, weight[0], weight[1], weight[-1]
    known = np.empty(2 * d)
    read = known.tolist

    def of_y_z(times: list[float]) -> list[float]:
        block: list[float] = []
        for t, summed, k in zip(times, sums, range(0, len(slots), 2), strict=False):
            summed(window, known)
            y_p, z_p, y, z = read()
            y += of_y * z_p
            slots[k] = z = z + of_z * last(t, y_p, z_p)
            slots[k + 1] = last(t, y, z)
            block += y_p, z_p, y, z
        return block

    def of_y_w_z(times: list[float]) -> list[float]:
        block: list[float] = []
        for t, summed, k in zip(times, sums, range(0, len(slots), 3), strict=False):
            summed(window, known)
            y_p, w_p, z_p, y, w, z = read()
            y += of_y * w_p
            slots[k] = w = w + of_w * z_p
            slots[k + 1] = z = z + of_z * last(t, y_p, w_p)
            slots[k + 2] = last(t, y, w)
            block += y_p, w_p, z_p, y, w, z
        return block

    return of_y_z if d == 2 else of_y_w_z
