"""From text to a tree, by precedence climbing. What the names mean is settled later."""

import re
from functools import lru_cache

from .._errors import InputError
from .functions import COMPARISONS, D_PSI, HILFER, LAPLACIAN, OPERATORS, function_named
from .leibniz import with_primes
from .tokens import Token, closing_brackets, tokens_of
from .tree import Node, Place, literal, walk
from .typography import name_among, spelled_out

MAX_DEPTH = 200
# How tightly each kind of operation binds.
CHOICE, OR, AND, NOT, COMPARE, SUM, PRODUCT, SIGN, POWER, ATOM = range(10)
BINDING = {"if": CHOICE, "or": OR, "and": AND, "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT}
BINDING |= {"^": POWER} | dict.fromkeys(COMPARISONS, COMPARE)
NOTATION = (
    "Derivatives are written u', D^0.5 u or D^(1/2) u, and integrals J^0.5 u. The others are RL, "
    "D_right, RL_right, J_right, Riesz, Hilfer and (-Delta), each with its order after a ^"
)
_CALCULUS = ("D", "derivative", "J")
_EXPONENTIAL, _MITTAG_LEFFLER = (
    "exp(-{a}*(t - s)/(1 - {a}))",
    "mittag_leffler({a}, -{a}*(t - s)^{a}/(1 - {a}))",
)
_BELOW_ONE = ". That is for an order below 1 on an interval from 0, with the normalisation 1"
# Operators that have no name here, and what to write for each.
_RECIPES = {
    "CF": f"write integral({_EXPONENTIAL}*{{u}}'(s), s, 0, t)/(1 - {{a}}){_BELOW_ONE}",
    "ABC": f"write integral({_MITTAG_LEFFLER}*{{u}}'(s), s, 0, t)/(1 - {{a}}){_BELOW_ONE}",
    "ABR": f"write (integral({_MITTAG_LEFFLER}*{{u}}(s), s, 0, t))'/(1 - {{a}}){_BELOW_ONE}",
    "Hadamard": "set psi to log(t), and write RL^{a} {u}, or D^{a} {u} for Caputo's form",
    "Katugampola": "set psi to t^rho/rho, and write RL^{a} {u}, or D^{a} {u} for Caputo's form",
}
# The value of a power whose exponent is typed as LaTeX has a derivative's order: u^{(2)}.
LIKE_AN_ORDER = "like an order"
_DECIMALS = "Write decimals with a point and no thousands separator, and lists in [brackets]"


def parse(
    text: object, numbers: frozenset[str] = frozenset(), variable: str = "", psi: bool = False
) -> Node:
    """``numbers`` are the parameters' names: they tell ``J^gamma (u)`` from ``J^gamma(2)``.

    With a ``variable``, Leibniz's notation is read too. With ``psi``, D and primes differ.
    """
    parser = _Parser(with_primes(tokens_of(text), numbers, variable), numbers, psi)
    tree = parser.side()
    parser.expect("end", "an operator or the end")
    return tree


@lru_cache(maxsize=256)  # a branch builds its system again at each step
def parse_relations(
    text: str, numbers: frozenset[str], variable: str = "", psi: bool = False
) -> tuple[Node, ...]:
    """``a = b = c, d = e`` gives three nodes ``=``."""
    return _Parser(with_primes(tokens_of(text), numbers, variable), numbers, psi).relations()


class _Parser:
    def __init__(self, tokens: list[Token], numbers: frozenset[str], psi: bool) -> None:
        self._tokens, self._psi = _with_orders_split(tokens, numbers), psi
        self._closing, self._numbers = closing_brackets(self._tokens), numbers
        self._at = self._depth = 0

    def relations(self) -> tuple[Node, ...]:
        found: list[Node] = []
        while not (found and self._next.kind == "end"):
            first, sides = self._at, list[tuple[Node, str]]()
            while not sides or self._took("="):
                start = self._at
                sides.append((self.side(), self._since(start).typed))
            if len(sides) == 1:
                if (call := sides[0][0]).op != "apply" or call.value != "bounded" or not call.args:
                    raise self._no_equals(call)
                found += [Node("bounded", (value,), None, call.place) for value in call.args]
            elif len(sides) == 2:
                found.append(Node("=", (sides[0][0], sides[1][0]), None, self._since(first)))
            else:
                found += _chained(sides)
            text, start, _ = self._next.place
            if re.match(r"\d,\d", text[start - 1 : start + 2]) or not (
                self._took(",") or self._took(";") or self._next.kind == "end"
            ):
                raise self._unexpected("an operator or the end")
        return tuple(found)

    def side(self) -> Node:
        try:
            return self._expression(CHOICE)
        except RecursionError:  # the caller was deep in its own calls
            raise self._too_deep() from None

    def expect(self, kind: str, expected: str) -> None:
        if not self._took(kind):
            raise self._unexpected(expected)

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _took(self, kind: str) -> bool:
        matches = self._next.kind == kind
        self._at += matches
        return matches

    def _since(self, start: int) -> Place:
        text, first, _ = self._tokens[start].place
        return Place(text, first, self._tokens[self._at - 1].place.end)

    def _expression(self, weakest: int) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._too_deep()
        start = self._at
        if weakest <= NOT and self._took("not"):
            left = Node("not", (self._expression(NOT),), None, self._since(start))
        elif self._took("-"):
            left = Node("neg", (self._expression(SIGN),), None, self._since(start))
        else:
            left = self._expression(SIGN) if self._took("+") else self._operand()
        while (binding := BINDING.get(op := self._next.kind, -1)) >= weakest:
            self._at += 1
            value: object = LIKE_AN_ORDER if op == "^" and self._order_ahead() else None
            if op == "if":
                condition = self._expression(OR)
                self.expect("else", "'else'")
                op, operands = "where", [condition, left, self._expression(CHOICE)]
            else:
                operands = [left, self._expression(SIGN if op == "^" else binding + 1)]
            if binding == COMPARE:
                signs = [op]
                while (sign := self._next.kind) in COMPARISONS:
                    self._at += 1
                    signs.append(sign)
                    operands.append(self._expression(SUM))
                op, value = "compare", tuple(signs)
            left = Node(op, tuple(operands), value, self._since(start))
        self._depth -= 1
        return left

    def _order_ahead(self) -> bool:
        at = self._at
        return self._next.text == "{" and self._closing.get(at + 1) == self._closing[at] - 1

    def _operand(self) -> Node:
        start, token = self._at, self._next
        if self._took("number"):
            return Node("number", (), float(token.text), token.place)
        if self._operator_ahead():
            return self._operator()
        if self._took("("):
            inner = self._expression(CHOICE)
            self.expect(")", "an operator or ')'")
            inner = self._primed(inner, start)
            # (k*u')(0) is a value at a point, but (1 + u)(2) may be a product.
            is_limit = [x.text for x in self._tokens[self._at : self._at + 3]] == ["(", "inf", ")"]
            nodes = walk([inner], lambda node: node.op == "at")
            if is_limit or (self._next.kind == "(" and any(x.op in _CALCULUS for x in nodes)):
                return self._sampled(inner, start)
            return inner
        self.expect("name", "a number, a name or '('")
        if primes := self._primes():
            return self._sampled(
                Node("D", (literal(primes),), token.text, self._since(start)), start
            )
        if not self._took("("):
            return Node("name", (), token.text, token.place)
        arguments = []
        while not self._took(")"):
            arguments.append(self._expression(CHOICE))
            if self._next.kind != ")":
                self.expect(",", "an operator, ',' or ')'")
        return Node("apply", tuple(arguments), token.text, self._since(start))

    def _primes(self) -> int:
        start = self._at
        while self._took("'"):
            pass
        return self._at - start

    def _primed(self, inner: Node, start: int) -> Node:
        if not (primes := self._primes()):
            return inner
        return Node("derivative", (literal(primes), inner), "D", self._since(start))

    def _sampled(self, node: Node, start: int) -> Node:
        if not self._took("("):
            return node
        point = self._expression(CHOICE)
        self.expect(")", "one point and ')'")
        return Node("at", (node, point), None, self._since(start))

    def _operator_ahead(self) -> bool:
        """D, J and the rest are operators only where an operand follows their exponent."""
        symbol, length = self._symbol_ahead()
        tokens, at = self._tokens, self._at + length + 1
        if (symbol not in OPERATORS and symbol not in _RECIPES) or tokens[at - 1].kind != "^":
            return False
        at += tokens[at].kind == "-"
        at += self._is_call(at)
        if tokens[at].kind not in ("number", "name", "("):
            return False
        return tokens[self._closing.get(at, at) + 1].kind in ("name", "(")

    def _symbol_ahead(self) -> tuple[str, int]:
        """With the number of its tokens."""
        if self._next.kind == "(":
            four = "".join(token.text for token in self._tokens[self._at : self._at + 4])
            return (LAPLACIAN if spelled_out(four) == LAPLACIAN else ""), 4
        return self._next.text, 1

    def _is_call(self, at: int) -> bool:
        name = self._tokens[at].text
        return (
            function_named(name) is not None
            and self._tokens[at + 1].kind == "("
            and name_among(name, self._numbers) is None
        )

    def _operator(self) -> Node:
        start, (symbol, length) = self._at, self._symbol_ahead()
        self._at += length + 1
        order, *more = self._order_and_type() if symbol == HILFER else [self._order()]
        head, operand_start = self._since(start).typed, self._at
        if symbol in _RECIPES:
            acted = self._next.text if self._next.kind == "name" else "u"
            recipe = _RECIPES[symbol].format(a=head.partition("^")[2].strip(), u=acted)
            raise self._since(start).error(f"{symbol} has no name of its own: {recipe}")
        if self._psi and self._tokens[start].place.typed.startswith("D") and symbol == "D":
            symbol = D_PSI  # and not Leibniz's d/dt
        if self._operator_ahead():
            raise self._next.place.error(
                f"expected a function's name after {head}. Put an expression in brackets, as in "
                f"{head} (D^0.5 u)"
            )
        bracketed, name = self._took("("), self._next
        if bracketed:
            operand = self._expression(CHOICE)
            self.expect(")", "an operator or ')'")
            operand = self._primed(operand, operand_start)
        else:
            self._at += 1
            # Without brackets only an unknown function may follow: J^a t*u has two readings.
            operand = Node("D", (literal(self._primes()),), name.text, self._since(operand_start))
        place = self._since(start)
        if symbol == "D" and operand.op == "D" and operand.args[0].place is None:
            primes = operand.args[0]  # D^a u' is D^(a + 1) u
            order = Node("+", (order, primes), None, place) if primes.value else order
            node = Node("D", (order,), operand.value, place)
        else:
            node = Node(
                "J" if symbol[0] == "J" else "derivative", (order, operand, *more), symbol, place
            )
        node = self._sampled(node, start)
        if self._next.kind == "^":
            whole, inner = self._since(start).typed, self._since(operand_start).typed
            mark = self._at
            self._at += 1
            self._expression(SIGN)
            power = self._since(mark).typed
            raise self._since(start).error(
                f"this has two readings: write ({whole}){power} or {head} ({inner}{power})"
            )
        return node

    def _order(self) -> Node:
        start = self._at
        negative, token = self._took("-"), self._next
        if token.kind == "name" and not self._is_call(self._at):
            self._at += 1
            order = Node("name", (), token.text, token.place)
        else:
            order = self._operand()
        return Node("neg", (order,), None, self._since(start)) if negative else order

    def _order_and_type(self) -> list[Node]:
        expected = "Hilfer's order and type, as in Hilfer^(0.5, 0.25) u"
        found = []
        for sign in "(,":
            if not self._took(sign):
                raise self._next.place.error(f"expected {expected}")
            found.append(self._expression(CHOICE))
        self.expect(")", expected)
        return found

    def _too_deep(self) -> InputError:
        return self._next.place.error(f"the formula is nested more than {MAX_DEPTH} levels deep")

    def _no_equals(self, side: Node) -> InputError:
        if side.op == "compare":
            return side.error("expected one '=' between two sides, not a comparison")
        if self._next.kind == "end":
            return self._next.place.error("an '=' is missing: expected two sides, as in ... = 0")
        return self._unexpected("an operator or '='")

    def _unexpected(self, expected: str) -> InputError:
        token, last = self._next, self._tokens[max(self._at - 1, 0)]
        before = token.place.text[: token.place.start]
        if token.kind in ("number", "name", "(") and expected != "'else'":
            if re.search(
                r"\b([C\u1d9c]?[DJId]|RL|Riesz)(_\w+|[^\x00-\x7f]\w*)?(\^\S+)? ?$", before
            ):
                return token.place.error(f"expected an operator such as *. {NOTATION}")
            if token.kind == "(" and re.search(r"[^\W\d]\^\{?\(\w+\)\}?$", before):
                return token.place.error(f"expected * after a power. {NOTATION}")
            if last.kind == "name" and function_named(last.text):
                return token.place.error(f"expected '(': write {last.text}(...)")
            if last.kind == token.kind == "number":
                return token.place.error(f"expected an operator between two numbers. {_DECIMALS}")
            if (power := re.search(r"(\w+) *\^ *(\d+) *$", before)) and function_named(power[1]):
                return token.place.error(f"expected '(' first: write {power[1]}(...)^{power[2]}")
            left = before.split()[-1] if last.kind == "'" else last.text
            joined = "=" in before and before[-1] == " " and "=" in token.place.text[len(before) :]
            advice = ". If these are two, give one on each line of a list" if joined else ""
            if last.kind == "number" and token.text == "j":
                advice = ". The imaginary unit is i"
            return token.place.error(f"a * is missing: write {left}*{token.text}{advice}")
        if token.kind == "," and last.kind in ("number", "name", ")", "'"):
            return token.place.error(f"a comma stands outside a function. {_DECIMALS}")
        if token.kind == "'":
            advice = ". Put an expression in brackets, as in (k*u')'" * (last.kind == ")")
            return token.place.error(f"a prime must follow a function's name, as in u'(0){advice}")
        found = "the end" if token.kind == "end" else repr(token.text)
        return token.place.error(f"expected {expected}, found {found}")


def _chained(sides: list[tuple[Node, str]]) -> list[Node]:
    """``u(0) = u(1) = 0`` sets each to 0, which keeps the two ends apart."""
    for side, _ in sides[1:-1]:  # as in u(0) = 0 and u(1) = 1, which is no chain
        if side.op in ("and", "or"):
            raise side.error(f"{side.op!r} cannot join two equations: expected a comma or a list")
    common = max(reversed(sides), key=lambda side: "(" not in side[1])
    pairs = [(side, f"{text} = {common[1]}") for side, text in sides if side is not common[0]]
    return [Node("=", (side, common[0]), None, Place(text, 0, len(text))) for side, text in pairs]


def _with_orders_split(tokens: list[Token], numbers: frozenset[str]) -> list[Token]:
    """A PDF drops the caret before a Greek order, and the space after it."""
    result: list[Token] = []
    for token, following in zip(tokens, [*tokens[1:], tokens[-1]], strict=True):
        found = re.fullmatch(r"([DJ]?)([^\x00-\x7f])([^\W\d_]\w*|)", token.text)
        letter, order, function = found.groups() if found else ("", "", "")
        after_caret = [x.text for x in result[-2:]] in (["D", "^"], ["J", "^"])
        acts = function or (letter and following.kind in ("name", "("))
        known = order and name_among(order, numbers) and not name_among(token.text, numbers)
        if not (known and acts and (letter or after_caret)):
            result.append(token)
            continue
        for word in filter(None, [letter, letter and "^", order, function]):
            result.append(Token("^" if word == "^" else "name", word, token.place))
    return result
