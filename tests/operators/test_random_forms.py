"""The first seeds of the random problems with kernels, delays, clocks and half-lines."""

from collections import Counter

import reliability
from grammar.forms import random_problem


def test_none_is_wrong_and_nearly_all_are_solved():
    cases = [*map(random_problem, [*range(47), *range(7, 400, 8)])]
    cases = cases[:47] + [case for case in cases[47:] if not case.solvable]
    verdicts = Counter(reliability.outcome(case).verdict for case in cases if case.solvable)
    assert set(verdicts) <= {"solved", "refused"}
    assert verdicts["refused"] <= 1
    assert {reliability.outcome(case).verdict for case in cases if not case.solvable} == {"refused"}


def test_a_kernel_whose_zero_lies_a_round_off_from_a_singular_end():
    assert {reliability.outcome(random_problem(seed)).verdict for seed in (65, 713)} == {"solved"}
