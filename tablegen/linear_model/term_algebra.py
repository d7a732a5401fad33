"""This module expands Wilkinson and Rogers's operators in a model formula, with R's meaning and precedence."""

from collections.abc import Iterable, Sequence

MAX_MODEL_TERMS, MAX_INTERACTION_ORDER, MAX_NESTING = 2000, 12, 50
"""A formula may have at most this many terms, variables in one term, and levels of brackets, respectively."""
_LOOSEST_FIRST = (("+", "-"), ("*", "/"), ("%in%",), (":",))
"""The binary operators of a formula are grouped here by precedence, lowest first."""
Terms = list[frozenset[int]]
Token = str | int
"""A token of a formula is a string (an operator, a bracket or digits), or an integer that is the index of a variable.
"""


def _distinct(terms: Iterable[frozenset[int]]) -> Terms:
    """Return `terms` in order without duplicates, or raise ValueError if they exceed the limits on a formula."""
    found: dict[frozenset[int], None] = {}
    for term in terms:
        found[term] = None
        if len(found) > MAX_MODEL_TERMS or len(term) > MAX_INTERACTION_ORDER:
            raise ValueError(
                f"over the limit of {MAX_MODEL_TERMS:,} terms, or of {MAX_INTERACTION_ORDER} variables in one"
            )
    return list(found)


def _combined(operator: str, left: Terms, right: Terms) -> Terms:
    """Return the terms that a formula operator, such as + or *, makes of its `left` and `right` operands."""
    if operator == "+":
        return _distinct([*left, *right])
    if operator == "-":
        return [term for term in left if term not in right]
    if not left or not (right or operator in ("*", "/")):
        raise ValueError(f"one side of {operator} has no variable left; remove that part")
    if operator == "%in%":
        return _distinct(term.union(*right) for term in left)
    if operator == "/":
        return _distinct([*left, *(term.union(*left) for term in right)])
    products = _distinct(first | second for first in left for second in right)
    return products if operator == ":" else _distinct([*left, *right, *products])


class _Parser:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self.rest, self.intercept, self.removing, self.depth = list(reversed(tokens)), True, False, 0

    def take(self, *wanted: str) -> str:
        """Consume and return the next token if it is one of `wanted`; otherwise return ""."""
        return str(self.rest.pop()) if self.rest and self.rest[-1] in wanted else ""

    def expression(self, level: int = 0) -> Terms:
        """Parse an expression whose operators have at least the precedence `level`, and return its terms."""
        if level == len(_LOOSEST_FIRST):
            return self.power()
        is_signed = level == 0 and self.rest[-1:] in (["+"], ["-"])
        terms = [] if is_signed else self.expression(level + 1)
        while operator := self.take(*_LOOSEST_FIRST[level]):
            while level == 0 and (sign := self.take("+", "-")):
                operator = _signed(operator, sign, self.rest[-1:] in (["0"], ["1"]))
            self.removing ^= operator == "-"
            right = self.expression(level + 1)
            self.removing ^= operator == "-"
            terms = _combined(operator, terms, right)
        return terms

    def power(self) -> Terms:
        base = terms = self.atom()
        if self.take("^"):
            order = self.rest.pop() if self.rest else ""
            if not (isinstance(order, str) and order.isdigit() and int(order)):
                raise ValueError("after ^, give the highest order of interaction, as in (a + b + c)^2")
            for _ in range(min(int(order), MAX_INTERACTION_ORDER + 1) - 1):
                terms = _combined(":", base, terms)
        return terms

    def atom(self) -> Terms:
        token = self.rest.pop() if self.rest else ""
        if isinstance(token, int):
            return [frozenset([token])]
        if token in ("0", "1"):
            self.intercept = (token == "1") != self.removing
            return []
        if token.isdigit():
            raise ValueError("a number cannot be a term; put a column of that name in `backticks`")
        if token == "(" and self.depth < MAX_NESTING:
            self.depth += 1
            terms = self.expression()
            self.depth -= 1
            if self.take(")"):
                return terms
        raise ValueError("cannot read the terms; check their brackets and operators")


def _signed(operator: str, sign: str, before_intercept: bool) -> str:
    """Return the single operator, + or -, that `operator` followed by `sign` amounts to, as in a + -1.

    `before_intercept` says whether 0 or 1 comes next; only then may `sign` be a minus.
    """
    if sign == "+":
        return operator
    if not before_intercept:
        raise ValueError("a minus sign follows another sign; to remove a term, write a * b - a:b")
    return "+" if operator == "-" else "-"


def expand(tokens: Sequence[Token]) -> list[tuple[int, ...]]:
    """Return the terms of a formula, lowest order first, each as the sorted indices of its variables.

    A faulty formula raises ValueError, with a message that says how to correct it.
    """
    parser = _Parser(tokens)
    terms = parser.expression()
    if parser.rest:
        raise ValueError("cannot read the terms; check their brackets and operators")
    if parser.intercept:
        terms.append(frozenset())
    return [tuple(sorted(term)) for term in sorted(terms, key=len)]
