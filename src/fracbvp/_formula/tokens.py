"""Cutting a text into numbers, names and signs."""

import re
from typing import NamedTuple

from .._errors import InputError, shortened
from .tree import Place
from .typography import check_commas, plain_name, with_plain_symbols

MAX_LENGTH = 20_000
KEYWORDS = ("if", "else", "and", "or", "not")
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>[^\W\d]\w*)"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^<>=(){},;'])|(?P<stray>\S)"
)
_INSTEAD = {
    "|": "write abs(...)",
    "[": "use round brackets",
    "{": "use round brackets",
    "√": "write sqrt(...)",
    "∫": "write integral(...) or J^1 (...)",
    "∂": "write u' or D^0.5 u",
    "⁽": "write D^2 u for a derivative, or u^2 for a power",
    "!": "write gamma(n + 1)",
    "\\": "write alpha, not \\alpha",
}


class Token(NamedTuple):
    kind: str  # number, name, end, or the sign or keyword itself
    text: str
    place: Place


def tokens_of(typed: object) -> list[Token]:
    """The last one is ``end``."""
    if not isinstance(typed, str):
        got = "nothing" if typed is None else shortened(typed)
        raise InputError(f"expected a number or a formula, got {got}")
    if len(typed) > MAX_LENGTH:
        raise InputError(f"the formula is longer than {MAX_LENGTH:,} characters")
    text = with_plain_symbols(typed)
    if not text:
        raise InputError("expected a number or a formula, got nothing")
    check_commas(text)
    tokens: list[Token] = []
    for found in _TOKEN.finditer(text):
        kind, word, place = str(found.lastgroup), found[0], Place(text, *found.span())
        if kind == "name" or word == "∞":
            kind, word = "name", plain_name(word).replace("∞", "inf")
        in_exponent = bool(tokens) and tokens[-1].kind == "^"  # as LaTeX has D^{1.5}
        if (
            kind == "stray"
            or (kind == "name" and not word.isidentifier())
            or (word == "{" and not in_exponent)
        ):
            advice = f": {_INSTEAD[word]}" if word in _INSTEAD else ""
            raise place.error(f"{shortened(found[0])} is not allowed in a formula{advice}")
        if kind == "sign" or word in KEYWORDS:
            kind = {"**": "^", "{": "(", "}": ")"}.get(word, word)
        tokens.append(Token(kind, word, place))
    return [*tokens, Token("end", "", Place(text, len(text), len(text)))]


def closing_brackets(tokens: list[Token]) -> dict[int, int]:
    """For the index of each opening bracket, that of its partner."""
    partners, opened = {}, []
    advice = "In a list, quote a formula that holds a comma"
    for index, token in enumerate(tokens):
        if token.kind == "(":
            opened.append(index)
        elif token.kind == ")":
            if not opened or tokens[opened[-1]].text + token.text not in ("()", "{}"):
                raise token.place.error(f"the brackets do not match: none opens this. {advice}")
            partners[opened.pop()] = index
    if opened:
        raise tokens[opened[-1]].place.error(
            f"the brackets do not match: none closes this. {advice}"
        )
    return partners


def checked_name(name: str) -> str:
    """A name for a parameter or a variable."""
    plain = plain_name(name)
    found = _TOKEN.fullmatch(with_plain_symbols(plain))
    if not (found and found["name"] == plain and plain.isidentifier()) or plain in KEYWORDS:
        raise InputError(f"{shortened(name)} is not a name that a formula can use")
    return name
