"""The key `heads`: a table may head its rows N, where the parameter is df_e = N − 1."""

import decimal
from collections.abc import Mapping
from decimal import Decimal

from tablegen.messages import quoted
from tablegen.numerics.expression import Expression, Operation, evaluate, names_in, parse_expression, parts_of
from tablegen.numerics.wide import WIDE
from tablegen.reading.numerals import number_text, tidy
from tablegen.spec.transform_text import check_names
from tablegen.spec.values import number


def _is_linear(expression: Expression, name: str) -> bool:
    for part in parts_of(expression):
        if isinstance(part, Operation):
            holds = [name in names_in(operand) for operand in part.operands]
            if part.operator == "chi2" or (any(holds) and part.operator not in ("+", "-", "*", "/", "minus")):
                return False
            if (part.operator == "*" and all(holds)) or (part.operator == "/" and holds[1]):
                return False
    return True


def read_meaning(text: str) -> Expression:
    """Raises ValueError with the cause and the cure."""
    expression = parse_expression(tidy(text))
    check_names(expression)
    if not (names := names_in(expression)) or not _is_linear(expression, names[0]):
        raise ValueError(f"{quoted(text)} must start with the key that the head gives, and be linear in it: df_e + 1")
    return expression


def _solved(expression: Expression, head: str, known: Mapping[str, str]) -> str:
    unknown, *others = dict.fromkeys(names_in(expression))
    if isinstance(expression, str) or head == "inf":
        return head
    for name in others:
        if name not in known:
            raise ValueError(f"heads: {unknown} cannot be found without {name}; give it in the spec or in the table")
    with decimal.localcontext(WIDE):
        values = {name: number(known[name]) for name in others}
        try:
            at_zero, at_one = (evaluate(expression, values | {unknown: Decimal(x)}) for x in (0, 1))
            return number_text(round((number(head.replace(",", "")) - at_zero) / (at_one - at_zero), 20))
        except decimal.DecimalException:
            raise ValueError(f"heads: no {unknown} gives {head}; correct the expression") from None


def with_meanings(
    stated: Mapping[str, str], meanings: Mapping[str, Expression], fixed: Mapping[str, str]
) -> dict[str, str]:
    """`fixed` are the values that the spec gives. Raises ValueError with the cause and the cure."""
    found = {name: text for name, text in stated.items() if name not in meanings}
    for name in sorted(stated.keys() & meanings.keys(), key=lambda name: len(names_in(meanings[name]))):
        found[names_in(meanings[name])[0]] = _solved(meanings[name], stated[name], {**fixed, **found})
    return found
