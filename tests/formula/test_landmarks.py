"""The jumps, kinks, poles and narrow features that can be read off a formula."""

import math

import numpy as np
import pytest

from fracbvp._formula.formula import Formula, Scope, with_numbers
from fracbvp._formula.landmarks import landmarks

GAP = math.acos(0.999999)


def found(text, interval=(0.0, 1.0)):
    tree = with_numbers(Formula(text).resolved(Scope(["t", "u"])), {})
    return landmarks([tree], "t", interval)


CASES = [
    ("u * (0.502 < t < 0.507)", [0.502, 0.507]),
    ("abs(t - 0.3) < 1e-9", [0.3 - 1e-9, 0.3, 0.3 + 1e-9]),
    ("(t - 0.3)^2 < 1e-14", [0.3 - 1e-7, 0.3 + 1e-7]),
    ("sign(sin(20.26*pi*t))", np.arange(1, 21) / 20.26),
    ("sign(sin(1000*pi*t))", np.arange(1, 1000) / 1000),
    ("floor(10*t) + ceil(2*t^2)", sorted([*np.arange(1, 10) / 10, 0.5**0.5])),
    ("t - floor(2*t)/2 < 1e-7", [1e-7, 0.5, 0.5 + 1e-7]),
    ("min(t, 1 - t) + where(t > 0.1 and t < 0.2, u, 0)", [0.1, 0.2, 0.5]),
    ("max(t - 0.5, 0) > 0", [0.5]),
    ("1/(u*(t - 0.25)) + log(abs(3*t - 1)) + ((t - 0.75)^2)^0.3", [0.25, 1 / 3, 0.75]),
    ("tan(3*t)", [math.pi / 6]),
    ("sqrt(1 - sin(5*t))", [math.pi / 10]),
    ("exp(-((t - 0.3)/1e-6)^2) + tanh((t - 0.745)/1e-4)", [0.3, 0.745]),
    ("1/((t - 0.3)^2 + 1e-12) + cosh(1e5*(t - 0.6))^-2", [0.3, 0.6]),
    ("exp(sin(5*t)) + sin(1000*t) + t^0.5/(1 + t^2) + exp(-t^2)", []),
    ("abs(u - 0.5) + (t > u) + (t > 1) + sqrt(1 - t)", []),
]


@pytest.mark.parametrize(("text", "expected"), CASES, ids=[text for text, _ in CASES])
@pytest.mark.parametrize("unit", [1, 1e-15, 1e15])
def test_points_in_any_unit(text, expected, unit):
    words = text.replace("tan", "TAN").replace("sqrt", "SQRT").replace("t", f"(t/{unit})")
    points = np.array(found(words.lower(), (0.0, unit))) / unit
    np.testing.assert_allclose(points, expected, rtol=1e-14)


def test_narrow_pulses_at_the_crests_of_a_wave():
    crests = math.pi / 2 + 2 * math.pi * np.arange(8)
    expected = np.add.outer(crests, [-GAP, GAP]).ravel() / 50
    np.testing.assert_allclose(found("sin(50*t) > 0.999999"), expected, rtol=1e-12)


def test_a_jump_is_located_to_the_last_float():
    assert found("(t >= 0.3) + (abs(t) > 1) + sign(t^3)", (-3.0, 3.0)) == [-1, 0, 0.3, 1]


def test_a_layer_at_an_end_is_marked_at_its_width():
    (left, right) = found("exp(-t/1e-6) + exp((t - 1)/1e-6)")
    assert 1e-6 < left < 2e-6
    assert 1e-6 < 1 - right < 2e-6


@pytest.mark.parametrize("text", ["floor(1e9*t)", "sign(sin(1e7*t))", "abs(cos(7000*t))"])
def test_too_many_points(text):
    with pytest.raises(ValueError, match="more than 2,000 points"):
        found(text)
