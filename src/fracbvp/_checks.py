"""Argument checks whose errors name the argument."""

import inspect
import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np


def finite_number(name: str, value: Any) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a real number, got {value!r}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, got {number}")
    return number


def is_sequence(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def finite_numbers(name: str, values: Any) -> tuple[float, ...]:
    if not is_sequence(values):
        raise TypeError(f"{name} must be a sequence of numbers, got {values!r}")
    return tuple(finite_number(name, value) for value in values)


def check_function(name: str, function: Any, arguments: Sequence[str]) -> None:
    expected = f"{name}({', '.join(arguments)})"
    if not callable(function):
        raise TypeError(f"{name} must be a function {expected}, got {function!r}")
    if isinstance(function, np.ufunc):  # it would take a spare argument as its output
        if function.nin != len(arguments):
            raise TypeError(f"{name} must be callable as {expected}, got {function!r}")
        return
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # some built-ins have no signature
        return
    try:
        signature.bind(*arguments)
    except TypeError:
        raise TypeError(
            f"{name} must be callable as {expected}, but its arguments are {signature}"
        ) from None
