"""Seeded formulas: well-formed ones, and ones with slips of the hand."""

import random

from fracbvp._formula.functions import ARGUMENTS

OF_ONE = [name for name, counts in ARGUMENTS.items() if counts == (1,)] + ["ln", "arctan"]
NUMBERS = ["0", "1", "2", "3", "0.5", ".25", "1.", "1e-3", "2.5E+1", "07", "pi", "e"]
BINARY = ["+", "-", "*", "/", "^", "**"] * 3 + ["<", "<=", ">", ">=", "==", "!=", " and ", " or "]
CALCULUS = ["u", "u'", "u(t)", "D^0.5 u", "D^(k/4) u", "u(1)", "u'(k/4)", "D^0.5 u(1)", "J^0.5 u"]
SLIPS = [*"()()'',,;=.^*-+<!{}[]|\\ 0129etuDJ_\"\n\0", " if ", " not ", "D^", "J^a ", "integral("]
SLIPS += [
    *"\u00b2\u207b\u2032\u2033\u2019\u2212\u00d7\u03b1\U0001d6fc\u2081\u00bd\u0663\u0301\ud800"
]


def formula(rng: random.Random, names, depth=4, calculus=False):
    """It leaves out most brackets, so that precedence decides."""

    def inner():
        return formula(rng, names, depth - 1, calculus)

    if depth == 0 or rng.random() < 0.15:
        leaves = rng.choice([NUMBERS, names, CALCULUS if calculus else names])
        leaf = rng.choice(leaves)
        return f"({leaf})" if leaf[0] in "DJ" else leaf
    space = rng.choice(["", " "])
    forms = [
        *[lambda: f"{inner()}{space}{rng.choice(BINARY)}{space}{inner()}"] * 8,
        *[lambda: f"{rng.choice(OF_ONE)}({inner()})"] * 3,
        *[lambda: f"({inner()})", lambda: f"{rng.choice('--+')}{inner()}"] * 2,
        lambda: f"{rng.choice(['min', 'max'])}({inner()}, {inner()})",
        lambda: f"where({inner()}, {inner()}, {inner()})",
        lambda: rng.choice([f"({inner()} if ({inner()}) else {inner()})", f"(not {inner()})"]),
    ]
    if calculus:
        forms += [lambda: f"(J^0.7 ({inner()}))", lambda: f"integral({inner()})"]
    return rng.choice(forms)()


def with_slips(rng: random.Random, text):
    for _ in range(rng.randint(1, 3)):
        at = rng.randint(0, len(text))
        text = text[:at] + rng.choice([*SLIPS, "", "", ""]) + text[at + rng.randint(0, 2) :]
    return text
