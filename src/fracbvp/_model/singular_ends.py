"""Whether ``bounded`` rules anything out.

Toward an end, at the distance x, the linearised equations are x s' = A(x) s in the states
s_k = x^k u^(k). One solution with irregular values holds every mode. It is followed over many
decades of x, with A frozen on short steps of log x. The derivative of order k is unbounded if
x u^(k+1) does not fall, as it does not for a logarithm.
"""

import numpy as np
import scipy

from .._errors import InputError
from .._operators import Caputo, Roughness
from .._types import Array
from .posed import Layout, Posed

# As shares of the interval. The last third of the way counts.
_DISTANCES = np.exp(np.linspace(np.log(1e-4), np.log(1e-22), 181))
# The frozen steps have a power to about this accuracy. So a smaller one counts as a logarithm.
_SAME_POWER = 0.01
# No coefficient vanishes at this value of a term or of an eigenvalue.
_ORDINARY = 0.7390851332


def check_bounded(posed: Posed, variable: str) -> None:
    constants = np.array(posed.constants)
    layout = posed.layout(constants)
    constants[constants == 0] = _ORDINARY
    for field, operator, point in layout.samples:
        if isinstance(operator, Roughness):
            sizes = _sizes(posed, layout, constants, point, (field, int(operator.order) + 1))
            third = len(sizes) // 3
            power = np.log(sizes[-third:].max() / sizes[-2 * third : -third].max())
            power /= np.log(_DISTANCES[third] / _DISTANCES[0])
            if power > _SAME_POWER or not sizes[-third:].any():
                value = Caputo(operator.order).written((posed.names + posed.auxiliary)[field])
                raise InputError(
                    f"bounded({value}({point:g})) rules nothing out: {value} is bounded at "
                    f"{variable} = {point:g} for every solution. Give a value or a slope there"
                )


def _sizes(
    posed: Posed, layout: Layout, constants: Array, end: float, read: tuple[int, int]
) -> Array:
    """Of x times this derivative of this field, on each step. They may overflow."""
    right, fields = end == posed.interval[1], len(layout.leading)
    x = np.sqrt(_DISTANCES[1:] * _DISTANCES[:-1])
    x, times = posed.near_end(right, x)
    terms = np.full((len(layout.terms), len(x)), _ORDINARY)
    partials = np.nan_to_num(posed.equation_partials(times, terms, constants))
    counts = [int(x.order) if x.is_local else 0 for x in layout.leading]
    places = [(j, k) for j in range(fields) for k in range(counts[j])]
    size = len(places)
    places += enumerate(counts)
    rows = np.zeros((len(x), fields, len(places)), dtype=partials.dtype)
    elsewhere = {term for coupling in layout.couplings for term in coupling.terms}
    for values, equation, term in zip(
        partials, posed.pattern.equations, posed.pattern.columns, strict=True
    ):
        if term < len(terms) and term not in elsewhere:
            field, operator = layout.terms[term]
            k = counts[field] if term < fields else operator.net_order
            # A fractional operator is no part of the local behaviour, unless it leads.
            if term < fields or ((field, k) in places and layout.leading[field].is_local):
                way = -1 if right != layout.leading[field].right else 1
                rows[:, equation, places.index((field, int(k)))] += values / (way * x) ** k
    rows /= abs(rows).max(axis=2, keepdims=True)
    try:
        leading = -np.linalg.solve(rows[:, :, size:], rows[:, :, :size])
    except np.linalg.LinAlgError:  # the solve will name that cause
        return np.full(len(x), np.inf)
    reads = np.concatenate([np.eye(size)[None].repeat(len(x), axis=0), leading], axis=1)
    following = [places.index((j, k + 1)) for j, k in places[:size]]
    matrices = reads[:, following] + np.diag([k for _, k in places[:size]])
    state, states = np.cos(1 + 2.3 * np.arange(size)), []
    for matrix in matrices * np.log(_DISTANCES[1] / _DISTANCES[0]):
        balanced, (scales, _) = scipy.linalg.matrix_balance(
            np.nan_to_num(matrix), permute=False, separate=True
        )
        state = scales * (scipy.linalg.expm(balanced) @ (state / scales))
        states.append(state)
    sizes = abs((reads[:, places.index(read)] * states).sum(axis=1)) * x ** (1.0 - read[1])
    return np.where(np.isfinite(sizes), sizes, np.inf)
