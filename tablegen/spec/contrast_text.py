"""A contrast as it is typed → coefficients for a factor's levels."""

import ast
import re
from collections.abc import Sequence

import numpy as np

from tablegen.errors import InputError
from tablegen.numerics.logs import Array
from tablegen.reading.quoting import listed, quoted
from tablegen.spec.values import number


def _value(node: ast.expr, count: int) -> Array:
    """A vector for a combination of levels, and a scalar for a number. Nothing is executed."""
    match node:
        case ast.Name(id=name) if re.fullmatch(r"_\d+", name):
            return np.eye(count)[int(name[1:])]
        case ast.Constant(value=int() | float() as constant):
            return np.array(float(constant))
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=inner):
            return _value(inner, count) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left=left, op=operator, right=right):
            first, second = _value(left, count), _value(right, count)
            if isinstance(operator, ast.Add | ast.Sub) and first.ndim == second.ndim:
                return first + second if isinstance(operator, ast.Add) else first - second
            if isinstance(operator, ast.Mult) and not (first.ndim and second.ndim):
                return first * second
            if isinstance(operator, ast.Div) and not second.ndim and second:
                return first / second
    raise ValueError


def _row(text: str, levels: Sequence[str]) -> Array:
    if "," in text and re.fullmatch(r"[-−+\d.,/\s]+", text):
        return np.array([float(number(piece)) for piece in text.split(",")])
    names = "|".join(map(re.escape, sorted(levels, key=len, reverse=True)))

    def placeholder(match: re.Match[str]) -> str:
        is_number = match[0][0].isdigit() and (
            text[match.end() :].lstrip()[:1] == "*" or text[: match.start()].rstrip()[-1:] == "/"
        )
        return match[0] if is_number else f"_{levels.index(match[0].strip('`'))}"

    source = re.sub(rf"`(?:{names})`|(?<![\w.])(?:{names})(?![\w.])", placeholder, text).replace("−", "-")
    return _value(ast.parse(source.strip(), mode="eval").body, len(levels))


def coefficients(text: str, factor: str, levels: Sequence[str]) -> Array:
    """A row for each part between semicolons; they are tested together."""
    try:
        rows = np.array([_row(part, levels) for part in text.split(";")])
    except (ValueError, SyntaxError, IndexError, OverflowError, RecursionError):
        rows = np.empty(0)
    if rows.shape[1:] != (len(levels),) or not np.isfinite(rows).all():
        raise InputError(
            f"cannot read the contrast {quoted(text)}; combine the levels of {factor} ({listed(levels)}), "
            f"as in {levels[0]} - {levels[1]}, or give {len(levels)} coefficients with commas between"
        )
    if not rows.any(axis=1).all() or (np.abs(rows.sum(axis=1)) > 1e-9 * np.abs(rows).sum(axis=1)).any():
        raise InputError(
            f"the coefficients of the contrast {quoted(text)} must sum to 0, and not all be 0; write ⅓ as 1/3"
        )
    return rows


def split_contrast(text: str) -> tuple[str, str]:
    """Its factor, if it names one, and the rest."""
    factor, words = text.split(":", 1) if ":" in text else ("", text)
    return factor.strip(), words.strip()
