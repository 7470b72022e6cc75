"""Characters that word processors, PDFs and other locales put into typed mathematics."""

import re

from .._errors import InputError

_SPACES = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", "")
)
_SYMBOLS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\u00d7\u00b7\u22c5\u2217", "*")
    | dict.fromkeys("\u00f7\u2044\u2215", "/")
    | {"≤": "<=", "≥": ">=", "≠": "!=", "^": "**", "\u02c6": "**"}
)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED + "⁻", "0123456789-")
_CURLY_QUOTES = "\u2018\u2019\u201c\u201d\u201e"


def with_plain_spaces(text: str) -> str:
    return text.translate(_SPACES)


def with_plain_symbols(formula: str) -> str:
    """One line in Python's notation."""
    text = " ".join(with_plain_spaces(formula).split())
    if len(text) > 2 and text[0] in _CURLY_QUOTES and text[-1] in _CURLY_QUOTES:
        text = text[1:-1].strip()
    text = re.sub(f"⁻?[{_RAISED}]+", lambda power: f"**({power[0].translate(_LOWERED)})", text)
    return text.translate(_SYMBOLS)


def check_commas(text: str, place: str = "") -> None:
    """``0,5, 1`` may be two numbers or three, so refuse a mixture of tight and spaced commas."""
    tight = re.search(r"(?<![\w.])\d+,\d+(?![\d.])", text)
    if tight and re.search(r",\s", text):
        raise InputError(
            f"{place}{tight[0]!r} may hold a decimal comma. Write {tight[0].replace(',', '.')} "
            f"for one number, or {tight[0].replace(',', ', ')} for two"
        )
