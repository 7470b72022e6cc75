"""Trees as text that parses back to the same values, and as LaTeX."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .functions import D_PSI, HILFER, LAPLACIAN, MITTAG_LEFFLER
from .parser import ATOM, BINDING, CHOICE, COMPARE, NOT, POWER, PRODUCT, SIGN, SUM
from .tree import DUMMY, IMAGINARY, Far, Node, folded
from .typography import GREEK, spelled_out

_MAX_PRIMES = 4


class _Text(NamedTuple):
    text: str
    binding: int = ATOM


def printed(root: Node) -> str:
    return folded([root], _Plain().shown)[root].text


def latex(root: Node, variable: str = "t", interval: Sequence[float] = ()) -> str:
    """For math mode, with amsmath. An integral shows the variable and the interval."""
    return folded([root], _Latex(variable, interval).shown)[root].text


def printed_number(value: float) -> str:
    if isinstance(value, Far):
        return "inf"
    return re.sub(r"\.0$|(?<=e)\+?0*|(?<=e-)0+", "", repr(float(value)))


def latex_name(name: str) -> str:
    """With ``k_1`` and ``k1`` as subscripts."""
    stem, *index = re.split(r"(?<=.)_(?=.)|(?<=\D)(?=\d+$)", spelled_out(name), maxsplit=1)
    return _latex_word(stem) + "".join(f"_{{{_latex_word(word)}}}" for word in index)


def _latex_word(word: str) -> str:
    if word in GREEK.values():
        return f"\\{word}"
    if word.isascii() and word.isalnum() and (len(word) == 1 or word.isdigit()):
        return word
    escaped = word.replace("_", r"\_")
    return rf"\mathrm{{{escaped}}}" if word.isascii() else rf"\text{{{escaped}}}"


class _Plain:
    brackets = "({})"
    words: Mapping[str, str] = {"+": " + ", "-": " - ", "and": " and ", "or": " or ", "not": "not "}

    def shown(self, node: Node, parts: list[_Text]) -> _Text:
        match node.op:
            case "number":
                digits = self.number(node.value if node.value > 0 else abs(node.value))
                return (
                    _Text(f"-{digits.text}", min(SIGN, digits.binding))
                    if node.value < 0
                    else digits
                )
            case "name":
                return _Text(
                    "i" if node.value == IMAGINARY else self.name(node.value.rstrip(DUMMY))
                )
            case "kernel":
                dummy = _Text(self.name(node.value.rstrip(DUMMY)))
                return self.call("integral", [parts[0], dummy, *parts[1:]])
            case "neg":
                return _Text("-" + self.held(parts[0], POWER), SIGN)
            case "not":
                return _Text(self.words["not"] + self.held(parts[0], NOT), NOT)
            case "=":
                return _Text(" = ".join(part.text for part in parts))
            case "compare":
                signs = ["", *(f" {self.words.get(sign, sign)} " for sign in node.value)]
                pairs = zip(signs, parts, strict=True)
                return _Text("".join(sign + self.held(part, SUM) for sign, part in pairs), COMPARE)
            case "^":
                return _Text(self.held(parts[0], ATOM) + self.raised(node.args[1], parts[1]), POWER)
            case "D" | "derivative" | "J":
                return self._operator(node, parts)
            case "at" | "deviated":
                simple = node.args[0].op in ("D", "derivative", "J")
                acted = parts[0] if simple else _Text(self.bracketed(parts[0].text))
                return _Text(acted.text + self.bracketed(parts[1].text), acted.binding)
        if node.op in BINDING:
            return self.binary(node.op, *parts)
        if node.op == MITTAG_LEFFLER and node.args[1].is_number(1):
            del parts[1]
        if node.op in (MITTAG_LEFFLER, "polygamma"):  # only a derived tree has primes here
            return self.call(node.op + "'" * node.value, parts)
        return self.call(node.value.name if node.op == "call" else node.op, parts)

    def _operator(self, node: Node, parts: list[_Text]) -> _Text:
        order, operand = node.args[0], node.args[:2][-1]
        if node.op == "D":
            symbol, acted_on, fewest = "D", self.name(node.value), 0
        else:
            bare = operand.op == "D" and operand.args[0].is_number(0)
            acted_on = parts[1].text if bare else self.bracketed(parts[1].text)
            symbol, fewest = node.value, 1
        if symbol == "D" and order.op == "number" and order.value in range(fewest, _MAX_PRIMES + 1):
            return _Text(acted_on + "'" * int(order.value))
        head, raised = self.symbol("D" if symbol == D_PSI else symbol), parts[0]
        if symbol == HILFER:
            order, raised = node, _Text(f"{parts[0].text}, {parts[2].text}")
        return _Text(f"{head}{self.raised(order, raised)} {acted_on}", POWER)

    def symbol(self, typed: str) -> str:
        return typed

    def bracketed(self, text: str) -> str:
        return self.brackets.format(text)

    def held(self, part: _Text, binding: int) -> str:
        return part.text if part.binding >= binding else self.bracketed(part.text)

    def number(self, value: float) -> _Text:
        return _Text({math.pi: "pi", math.e: "e"}.get(value) or printed_number(value))

    def name(self, name: str) -> str:
        return name

    def raised(self, exponent: Node, part: _Text) -> str:
        simple = part.text.isidentifier() or not exponent.args
        return "^" + (self.held(part, ATOM) if simple else self.bracketed(part.text))

    def binary(self, op: str, left: _Text, right: _Text) -> _Text:
        binding = BINDING[op]
        second = self.held(right, ATOM if right.text[0] == "-" else binding + 1)
        return _Text(self.held(left, binding) + self.words.get(op, op) + second, binding)

    def call(self, name: str, parts: list[_Text]) -> _Text:
        return _Text(name + self.bracketed(", ".join(part.text for part in parts)))


class _Latex(_Plain):
    brackets = r"\left({}\right)"
    words: Mapping[str, str] = {
        **_Plain.words,
        **{"and": r" \land ", "or": r" \lor ", "not": r"\lnot ", "*": r"\,"},
        **{"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"},
    }
    _FORMS: Mapping[str, str] = {
        "sqrt": r"\sqrt{{{}}}",
        "cbrt": r"\sqrt[3]{{{}}}",
        "abs": r"\left|{}\right|",
        "floor": r"\left\lfloor {}\right\rfloor",
        "ceil": r"\left\lceil {}\right\rceil",
        "gamma": r"\Gamma\left({}\right)",
        "where": r"\begin{{cases}} {1} & \text{{if }} {0} \\ {2} & \text{{else}} \end{{cases}}",
    }

    def __init__(self, variable: str, interval: Sequence[float]) -> None:
        self._variable = latex_name(variable)
        ends = [latex(Node("number", (), end)) for end in interval]
        self._range = "_{{{}}}^{{{}}}".format(*ends) if ends else ""

    def shown(self, node: Node, parts: list[_Text]) -> _Text:
        texts = [part.text for part in parts]
        if node.op in self._FORMS:
            return _Text(
                self._FORMS[node.op].format(*texts), CHOICE if node.op == "where" else ATOM
            )
        if node.op == "call":
            return super().call(latex_name(node.value.name), parts)
        if node.op == "^" and parts[0].text.endswith("'"):  # a prime is a superscript already
            parts[0] = _Text(self.bracketed(parts[0].text))
        if node.op in ("integral", "kernel"):
            integrand = self.held(parts[0], PRODUCT)
            limits = "_{{{}}}^{{{}}}".format(*texts[1:]) if texts[1:] else self._range
            over = latex_name(node.value.rstrip(DUMMY)) if node.value else self._variable
            return _Text(rf"\int{limits} {integrand}\,\mathrm{{d}}{over}", PRODUCT)
        return super().shown(node, parts)

    def number(self, value: float) -> _Text:
        digits, _, exponent = printed_number(value).partition("e")
        if digits == "inf":
            return _Text(r"\infty")
        if not exponent:
            return _Text({math.pi: r"\pi", math.e: "e"}.get(value, digits))
        if digits == "1":
            return _Text(f"10^{{{exponent}}}", POWER)
        return _Text(rf"{digits} \times 10^{{{exponent}}}", PRODUCT)

    def name(self, name: str) -> str:
        return latex_name(name)

    def symbol(self, typed: str) -> str:
        forms = {
            "RL": r"{}^{\mathrm{RL}}D",
            "Riesz": r"{}^{\mathrm{Riesz}}D",
            HILFER: r"{}^{\mathrm{H}}D",
            LAPLACIAN: r"(-\Delta)",
        }
        stem, _, side = typed.partition("_")
        return forms.get(stem, stem) + r"_{\mathrm{right}}" * bool(side)

    def raised(self, exponent: Node, part: _Text) -> str:
        return f"^{{{part.text}}}"

    def binary(self, op: str, left: _Text, right: _Text) -> _Text:
        if op == "/":
            return _Text(rf"\frac{{{left.text}}}{{{right.text}}}", POWER)
        # Side by side, 2 3 would read as one number, and D^a u v as the derivative of u v.
        crowded = right.text[0].isdigit() or right.text.startswith(r"\frac")
        if op == "*" and (crowded or re.search(r"([DJ]|right}}|Delta\))\^", left.text)):
            second = self.held(right, ATOM if right.text[0] == "-" else SIGN)
            return _Text(rf"{self.held(left, PRODUCT)} \cdot {second}", PRODUCT)
        return super().binary(op, left, right)

    def call(self, name: str, parts: list[_Text]) -> _Text:
        if name == MITTAG_LEFFLER:
            return super().call(f"E_{{{', '.join(part.text for part in parts[:-1])}}}", parts[-1:])
        return super().call(rf"\operatorname{{{name}}}", parts)
