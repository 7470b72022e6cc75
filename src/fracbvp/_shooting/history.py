"""The memory term G in O(N log^2 N), after Hairer, Lubich and Schlichte (1985).

Steps are taken in blocks. Values from earlier blocks reach a step through FFT convolutions of
doubling length; values from its own block through one matrix-vector product.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._progress import report
from .._types import Array
from .weights import Weights

BLOCK = 32
# Up to this length a dense product beats the FFT's overhead.
_MAX_DENSE = 128
# Longer transforms are used once or twice in a solve and would dominate its memory.
_MAX_CACHED = 2**15
_STEPS_PER_REPORT = 512 * BLOCK


class Convolution:
    """The weights in the forms that ``History`` needs, shared by all solves on one grid."""

    def __init__(self, weights: Weights) -> None:
        self.weights = weights
        self.near = self._near_matrices()
        self._operators: dict[int, np.ndarray] = {}

    def _near_matrices(self) -> Array:
        """``near[k] @ window`` is step k's predictor, then its corrector without the f^P term."""
        kernel, predictor = self.weights.kernel, self.weights.predictor
        before, d = predictor.shape
        steps = min(BLOCK, kernel.shape[1] - 1)
        step, equation = np.arange(steps), np.arange(d)
        lag = step[:, None] - step
        sums = np.zeros((2, d, steps, before + steps))
        sums[..., before:] = np.where(lag > 0, kernel.take(lag, axis=1, mode="clip"), 0.0)
        for offset, weight in enumerate(predictor):
            sums[0][:, step, step + offset] += weight[:, None]
        interleaved = np.zeros((steps, 2, d, before + steps, d))
        interleaved[:, :, equation, :, equation] = sums.transpose(1, 2, 0, 3)
        near = np.zeros((steps, 2 * d, (before + steps) * d + 1))  # the last column is for `far`
        near[:, :, :-1] = interleaved.reshape(steps, 2 * d, -1)
        return near

    def add_far(self, values: Array, target: Array) -> None:
        """Add the effect of ``values`` on the steps that follow them to ``target``."""
        size, count = values.shape[1], target.shape[1]
        kernel = self.weights.kernel
        if size > _MAX_CACHED:
            for row in range(len(values)):
                spectrum = np.fft.rfft(kernel[row, : 2 * size], 2 * size)
                spectrum *= np.fft.rfft(values[row], 2 * size)
                target[row] += np.fft.irfft(spectrum)[size : size + count]
            return
        if size not in self._operators:
            if size <= _MAX_DENSE:
                lag = size + np.arange(size)[:, None] - np.arange(size)
                self._operators[size] = kernel.take(lag, axis=1, mode="clip")
            else:
                self._operators[size] = np.fft.rfft(kernel[:, : 2 * size], 2 * size)
        operator = self._operators[size]
        if size <= _MAX_DENSE:
            target += (operator[:, :count] @ values[:, :, None])[:, :, 0]
        else:
            spectrum = operator * np.fft.rfft(values, 2 * size)
            target += np.fft.irfft(spectrum)[:, size : size + count]


class History:
    """The right-hand sides of one solve, and their weighted sums.

    Within a block, ``near[k] @ window`` gives step k's sums once ``slots[:k]`` hold the
    right-hand sides of the steps before it.
    """

    def __init__(self, convolution: Convolution, u0: Array, started: Array) -> None:
        """``started`` holds f at the nodes before the first regular step, from t_(1-degree)."""
        self._convolution = convolution
        weights = convolution.weights
        degree, d, nodes = weights.origin.shape
        first = len(started) - degree + 1
        # One array serves twice: ahead of the current block it gathers g + G from earlier
        # blocks, behind it it keeps the right-hand sides.
        self._store = np.einsum("ien,ie->en", weights.origin[:, :, first:], started[:degree])
        self._store += u0[:, None]
        for j, f_j in enumerate(started[degree:], start=1):
            self._store += weights.kernel[:, first - j : nodes - j] * f_j[:, None]

        self.near = convolution.near.copy()
        self.window = np.ones(self.near.shape[2])
        recent = self.window[:-1].reshape(-1, d)
        before = len(weights.predictor)
        self._before, self.slots = recent[:before], recent[before:]
        self._before[:] = started[len(started) - before :]

    def blocks(self) -> Iterator[tuple[int, int]]:
        """Yield each block's range of steps; stop early after a value that is not finite."""
        store, slots = self._store, self.slots
        d, steps = store.shape
        far = self.near.reshape(len(slots), 2, d, -1)[..., -1].transpose(1, 2, 0)
        for start in range(0, steps, BLOCK):
            stop = min(start + BLOCK, steps)
            if stop % _STEPS_PER_REPORT == 0:
                report(f"shooting, step {stop:,} of {steps:,}")
            far[:, :, : stop - start] = store[:, start:stop]
            slots.fill(0)
            yield start, stop
            # Each step reads all before it, so the last one shows any NaN.
            if stop == steps or not math.isfinite(slots[-1, -1] + slots[-1, 0]):
                return
            store[:, start:stop] = slots.T
            self._before[:] = slots[BLOCK - len(self._before) :]
            size = stop & -stop  # the largest power of two that divides it
            self._convolution.add_far(store[:, stop - size : stop], store[:, stop : stop + size])
