"""This module parses the text of the key `transform` into an expression, and writes that expression in TeX."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache

from tablegen.messages import quoted, suggestion
from tablegen.numerics.expression import Expression, Operation, names_in, parse_expression, parts_of
from tablegen.reading.numerals import number_text, tidy
from tablegen.spec import values
from tablegen.spec.values import Raw

SHORT_FORMS = {"sqrt": "sqrt(x)", "log": "log(x)", "none": "x"}
SYMBOLS = {
    **{"s": "s", "m": "m", "n": "n", "p": "p", "df_h": r"\nu_H", "df_e": r"\nu_E", "alpha": r"\alpha"},
    **{"groups": "k", "per_group": "n", "df": r"\nu", "correlation": r"\rho"},
}
"""This maps each parameter that an expression may use to its symbol in TeX."""
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


@lru_cache(maxsize=256)
def expression_of(text: str) -> Expression:
    return parse_expression(SHORT_FORMS.get(text, text))


def check_names(expression: Expression, *more: str) -> None:
    """Raise ValueError if the expression uses a name that is neither a known parameter nor one of `more`."""
    for name in names_in(expression):
        if name not in (*more, *SYMBOLS):
            raise ValueError(f"{quoted(name)} is not known in an expression; {suggestion(name, [*more, *SYMBOLS])}")


def _transform(piece: Raw) -> str:
    text = " ".join(tidy(values.text(piece)).split())
    if re.fullmatch(r"[A-Za-z_ '’-]{2,}", text) and "x" not in re.split(r"[ -]+", text.lower()):
        return values.choices({name: name for name in SHORT_FORMS}, text)[0]
    expression = expression_of(text)
    check_names(expression, "x")
    if "x" not in names_in(expression):
        raise ValueError(f"{quoted(text)} does not hold the statistic; call it x, as in x * df_e / df_h")
    for part in parts_of(expression):
        if isinstance(part, Operation) and part.operator == "chi2" and "x" in names_in(part):
            raise ValueError("chi2 takes degrees of freedom, which cannot hold x")
    return text


def transforms(raw: Raw) -> list[str]:
    """Parse the value of the key `transform` into the text of each transformation that it lists."""
    return [_transform(piece) for piece in values.pieces(raw)]


def _tex(expression: Expression, symbols: Mapping[str, str]) -> tuple[str, int]:
    """Return the TeX of an expression, and the precedence of its outermost operation, which decides on parentheses."""

    def operand(at: int, least: int) -> str:
        assert isinstance(expression, Operation)
        text, binding = _tex(expression.operands[at], symbols)
        return text if binding >= least else f"({text})"

    if isinstance(expression, Decimal):
        text = re.sub(r"^1\\times ", "", re.sub(r"e\+?(-?\d+)", r"\\times 10^{\1}", number_text(expression)))
        return text, _PRODUCT if "^" in text else _ATOM
    if isinstance(expression, str):
        return symbols[expression], _POWER if "^" in symbols[expression] else _ATOM
    match expression.operator:
        case "+" | "-" as sign:
            return f"{operand(0, _SUM)} {sign} {operand(1, _PRODUCT)}", _SUM
        case "minus":
            return f"-{operand(0, _PRODUCT)}", _SUM
        case "*":
            left, right = _tex(expression.operands[0], symbols)[0], operand(1, _PRODUCT)
            is_signed = isinstance(first := expression.operands[0], Operation) and first.operator == "minus"
            between = r" \cdot " if right[0].isdigit() or re.search(r"/[^()]*$|\\log [^()]*$", left) else r"\,"
            return f"{left if is_signed else operand(0, _PRODUCT)}{between}{right}", _SUM if is_signed else _PRODUCT
        case "/":
            return f"{operand(0, _PRODUCT)}/{operand(1, _POWER)}", _PRODUCT
        case "^":
            return f"{operand(0, _ATOM)}^{{{operand(1, _SUM)}}}", _POWER
        case "sqrt" if not isinstance(expression.operands[0], Operation):
            return rf"\sqrt{{{operand(0, _SUM)}}}", _POWER
        case "sqrt":
            return f"{operand(0, _ATOM)}^{{1/2}}", _POWER
        case "log":
            return rf"\log {operand(0, _POWER)}", _PRODUCT
        case "exp":
            return rf"\exp({operand(0, _SUM)})", _POWER
    return rf"\chi^2_{{\alpha}}({operand(0, _SUM)})", _POWER


def in_tex(transform: str, statistic: str) -> str:
    """Return a transform as TeX for math mode, with the symbol `statistic` in place of x."""
    return _tex(expression_of(transform), SYMBOLS | {"x": statistic})[0]


def in_text(transform: str, criterion: str) -> str:
    """Return the plain-text name of a transformed criterion, such as "log wilks"."""
    if transform in SHORT_FORMS:
        return criterion if transform == "none" else f"{transform} {criterion}"
    return re.sub(r"(?i)\bx\b", criterion, transform)
