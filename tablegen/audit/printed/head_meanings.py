"""This module applies the spec's key `heads`, in which the user says what a printed table's headings mean.

For example, N may head the rows where the parameter is df_e = N − 1.
"""

import decimal
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from tablegen.messages import quoted, suggestion
from tablegen.numerics.expression import Expression, Operation, evaluate, names_in, parse_expression, parts_of
from tablegen.numerics.wide import WIDE
from tablegen.reading.numerals import number_text, tidy
from tablegen.spec import keys as k
from tablegen.spec.declaration import normal_key
from tablegen.spec.reference_kinds import HeadMeaning
from tablegen.spec.values import number

Meaning = tuple[tuple[str, str], ...]
"""The (parameter, value) pairs that a name in a printed table stands for, such as criterion = wilks for Wilks."""


def own_key(head: str) -> str:
    """Return a placeholder parameter name, «N», for a printed heading N that is not yet translated to a parameter."""
    return f"«{head}»"


def head_of(name: str) -> str:
    """Return the printed heading N from its placeholder name «N». A real parameter, such as df_e, is unchanged."""
    return name.removeprefix("«").removesuffix("»")


def is_linear(expression: Expression, name: str) -> bool:
    for part in parts_of(expression):
        if isinstance(part, Operation):
            holds = [name in names_in(operand) for operand in part.operands]
            if part.operator == "chi2" or (any(holds) and part.operator not in ("+", "-", "*", "/", "minus")):
                return False
            if (part.operator == "*" and all(holds)) or (part.operator == "/" and holds[1]):
                return False
    return True


def _under_root(expression: Expression) -> Expression:
    is_root = isinstance(expression, Operation) and expression.operator == "sqrt"
    return expression.operands[0] if isinstance(expression, Operation) and is_root else expression


def expression_in_keys(text: str, *more: str) -> Expression:
    """Parse an expression in the parameters and the names `more`, or raise ValueError with the cause and the cure."""
    expression = parse_expression(tidy(text))
    numeric = [*more, *(name for name, key in k.PARAMETERS.items() if not key.kind.named)]
    for name in names_in(expression):
        if name not in numeric:
            raise ValueError(f"{quoted(name)} is not known in an expression; {suggestion(name, numeric)}")
    return expression


def read_meaning(text: str) -> Expression:
    """Parse the user's explanation of a printed heading: a parameter's name, or a formula such as df_e + 1.

    Invalid text raises ValueError with the cause and the cure.
    """
    if normal_key(text) in k.COORDINATES:
        return normal_key(text)
    expression = expression_in_keys(text)
    if not (names := names_in(expression)) or not is_linear(_under_root(expression), names[0]):
        raise ValueError(
            f"{quoted(text)} must start with the key that the heading gives, and be linear in it: df_e + 1"
        )
    return expression


@dataclass
class OwnHeads:
    """The user's explanations of a printed table's headings, sorted into formulas, named values and texts to ignore."""

    given: Mapping[str, HeadMeaning] = field(default_factory=dict)
    expressions: dict[str, Expression] = field(default_factory=dict)
    """The printed headings that the user explains as a parameter or a formula in one, such as N for df_e + 1."""
    names: dict[str, Meaning] = field(default_factory=dict)
    """The printed headings and labels that the user explains as parameter values, such as V for criterion = pillai.

    A heading that only marks a column of entries has no values.
    """
    ignored: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, given: Iterable[tuple[str, HeadMeaning]]) -> "OwnHeads":
        """Sort the user's explanations of printed headings into formulas, named values and texts to ignore.

        An invalid explanation raises ValueError with the cause and the cure.
        """
        heads = cls(dict(given))
        for head, meaning in heads.given.items():
            if meaning == "KEY" or (not isinstance(meaning, str) and {"VALUE", "NAME"} & {x for _, x in meaning}):
                raise ValueError(
                    f"complete the meaning of {quoted(head)}: put a key or a value in place of the capitals"
                )
            if not isinstance(meaning, str):
                for name in [name for name, _ in meaning if name not in (*k.COORDINATES, k.ENTRIES.name)]:
                    raise ValueError(f"{quoted(name)} is not a parameter; {suggestion(name, k.COORDINATES)}")
                heads.names[head] = meaning
            elif meaning.lower() == "ignore":
                heads.ignored.append(head)
            elif meaning.lower() == "value":
                heads.names[head] = ()
            else:
                heads.expressions[head] = read_meaning(meaning)
        return heads

    def key_behind(self, name: str) -> str:
        """Return the parameter behind a placeholder from `own_key`: df_e for "«N»", if the user defined N as df_e + 1.

        Any other name, including a plain "N", is returned as it is.
        """
        expression = self.expressions.get(head_of(name)) if name != head_of(name) else None
        return name if expression is None else names_in(expression)[0]


def _solved(expression: Expression, head: str, known: Mapping[str, str]) -> str:
    unknown, *others = dict.fromkeys(names_in(expression))
    if isinstance(expression, str) or head in ("inf", ""):
        return head
    for name in others:
        if name not in known:
            raise ValueError(f"heads: {unknown} cannot be found without {name}; give it in the spec or in the table")
    linear = _under_root(expression)
    with decimal.localcontext(WIDE):
        values = {name: number(known[name]) for name in others}
        try:
            at_zero, at_one = (evaluate(linear, values | {unknown: Decimal(x)}) for x in (0, 1))
            printed = [number(each.replace(",", "")) ** (1 if linear is expression else 2) for each in head.split()]
            return " ".join(number_text(round((each - at_zero) / (at_one - at_zero), 20)) for each in printed)
        except decimal.DecimalException:
            raise ValueError(f"heads: no {unknown} gives {head}; correct the expression") from None


def with_meanings(
    stated: Mapping[str, str], meanings: Mapping[str, Expression], fixed: Mapping[str, str]
) -> dict[str, str]:
    """Convert a printed table's own variables to parameter values: N = 21 gives df_e = 20, if N means df_e + 1.

    `fixed` holds the values that the spec gives. A failure raises ValueError with the cause and the cure.
    """
    found = {name: text for name, text in stated.items() if name not in meanings}
    waiting = sorted((name for name in stated if name in meanings), key=lambda name: len(names_in(meanings[name])))
    while waiting:
        unsolved = {names_in(meanings[each])[0] for each in waiting}
        name = next((x for x in waiting if not unsolved.intersection(names_in(meanings[x])[1:])), waiting[0])
        waiting.remove(name)
        key, value = names_in(meanings[name])[0], _solved(meanings[name], stated[name], {**fixed, **found})
        is_list = key in found and k.COORDINATES[key].kind.schema is k.OMEGA.kind.schema
        if key in found and not is_list and found[key] != value:
            raise ValueError(f"two headings give {key}, as {found[key]} and as {value}; correct heads, or ignore one")
        found[key] = f"{found[key]} {value}" if is_list else value
    return found
