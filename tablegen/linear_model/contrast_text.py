"""This module converts a typed contrast to coefficients for a factor's levels, and coefficients back to text."""

import ast
import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.contrasts import Contrast, orthonormal_rows
from tablegen.linear_model.factors import Factor
from tablegen.linear_model.trends import DEGREES, numeric_levels, trend
from tablegen.messages import listed, quoted
from tablegen.numerics.logs import Array

_MAX_COEFFICIENT = 1e50
"""A nonzero coefficient and its reciprocal must both be smaller than this, so that their squares fit in a float."""
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_COEFFICIENT = rf"\s*[-+−]?(?:{_NUMBER}|[0-9]+/[0-9]+)\s*"


def _value(node: ast.expr, count: int) -> Array:
    """Evaluate a parsed contrast over `count` levels, without executing any of the user's text.

    A combination of levels gives a vector of coefficients, and a number gives a scalar.
    """
    match node:
        case ast.Name(id=name):
            return np.eye(1, count, int(name[1:]))[0]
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


def _is_coefficient_list(text: str) -> bool:
    """Return whether `text` is a plain list of coefficients, such as 1, -1, 0."""
    return bool(re.fullmatch(rf"{_COEFFICIENT}(?:,{_COEFFICIENT})+", text))


def _row(text: str, levels: Sequence[str]) -> Array:
    """Return the coefficient of each level in one typed contrast, such as a - b or 1, -1, 0."""
    if _is_coefficient_list(text):
        return np.array([float(Fraction(piece.replace("−", "-"))) for piece in text.split(",")])
    names = "|".join(map(re.escape, sorted(levels, key=len, reverse=True)))

    def token(match: re.Match[str]) -> str:
        level, other = match.groups()
        is_multiplier = text[match.end() :].lstrip()[:1] == "*" or text[: match.start()].rstrip()[-1:] == "/"
        if level and not (is_multiplier and re.fullmatch(_NUMBER, level)):
            return f" _{levels.index(level if level in levels else level[1:-1])} "
        if not (level or other):
            raise ValueError
        return f" {match[0].replace('−', '-')} "

    source = re.sub(rf"(`(?:{names})`|(?<![\w.])(?:{names})(?![\w.]))|({_NUMBER}|[-+−*/()])|\S", token, text)
    return _value(ast.parse(" ".join(source.split()), mode="eval").body, len(levels))


def _split_at_semicolons(text: str) -> list[str]:
    """Split `text` at each semicolon that is outside backticks."""
    return re.split(r";(?=[^`]*(?:`[^`]*`[^`]*)*$)", text)


def _rows(text: str, levels: Sequence[str], trends_of: Factor | None = None) -> Array | None:
    """Return a row of coefficients for each contrast in `text`, or None if the text cannot be read.

    Words such as "linear" are accepted as polynomial trends only if their factor is given as `trends_of`.
    """
    words = [part.strip().lower() if part.strip() not in levels else "" for part in _split_at_semicolons(text)]
    trends = {at: trend(word, trends_of) for at, word in enumerate(words) if trends_of and word in DEGREES}
    try:
        with np.errstate(all="ignore"):
            rows = np.array(
                [trends[at] if at in trends else _row(x, levels) for at, x in enumerate(_split_at_semicolons(text))]
            )
    except (ValueError, SyntaxError, ArithmeticError, RecursionError, MemoryError):
        return None
    sizes = np.abs(rows[rows != 0])
    return (
        rows
        if rows.shape[1:] == (len(levels),) and ((sizes > 1 / _MAX_COEFFICIENT) & (sizes < _MAX_COEFFICIENT)).all()
        else None
    )


def is_trend(text: str) -> bool:
    """Return whether any of the contrasts typed in `text` is a polynomial trend, such as "linear"."""
    return any(part.strip().lower() in DEGREES for part in _split_at_semicolons(text))


def read_contrast(text: str, factor: Factor) -> Contrast:
    levels = factor.levels
    if (rows := _rows(text, levels, factor)) is None:
        raise InputError(
            f"cannot read the contrast {quoted(text)}; combine the levels of {factor.name} ({listed(levels)}), "
            f"as in {levels[0]} - {levels[1]}, or give {len(levels)} coefficients with commas between, or a trend: "
            f"{listed([*DEGREES])}"
        )
    if not rows.any(axis=1).all() or (np.abs(rows.sum(axis=1)) > 1e-9 * np.abs(rows).sum(axis=1)).any():
        raise InputError(
            f"the coefficients of the contrast {quoted(text)} must sum to 0, and not all be 0; write ⅓ as 1/3"
        )
    by_position = any(map(_is_coefficient_list, _split_at_semicolons(text))) or (
        is_trend(text) and not numeric_levels(factor)
    )
    return Contrast(factor, tuple(map(tuple, rows.tolist())), text, by_position)


def read_combinations(text: str, responses: Sequence[str]) -> tuple[Array, list[str]]:
    """Parse linear combinations of the responses, and return a row of coefficients and a name for each."""
    if (rows := _rows(text, responses)) is None:
        raise InputError(
            f"--combine: cannot read {quoted(text)}; combine the responses ({listed(responses)}), "
            f"as in {responses[0]} - {responses[-1]}, with a semicolon between combinations"
        )
    if not rows.any(axis=1).all() or len(orthonormal_rows(rows)) < len(rows):
        raise InputError(f"--combine: in {quoted(text)} one combination is 0, or follows from the others; drop it")
    return rows, [" ".join(part.split()) for part in _split_at_semicolons(text)]


def by_names(contrast: Contrast) -> str:
    """Write `contrast` with the names of its levels, so that the text can be typed back whatever their order."""

    def part(coefficient: float, level: str) -> str:
        name = level if re.fullmatch(r"[^\W\d]\w*", level) else f"`{level}`"
        size = abs(coefficient)
        fraction = Fraction(size).limit_denominator(1000)
        is_short = float(f"{size:.6g}") == size
        number = str(fraction) if float(fraction) == size and not is_short else f"{size:.12g}"
        return f"{'-' if coefficient < 0 else '+'} {name if size == 1 else f'{number}*{name}'}"

    rows = (zip(row, contrast.factor.levels, strict=True) for row in contrast.coefficients)
    sums = (" ".join(part(*pair) for pair in row if pair[0]) for row in rows)
    return "; ".join(re.sub(r"^\+ |(?<=^-) ", "", text) for text in sums)


def split_contrast(text: str) -> tuple[str, str]:
    """Split "factor: contrast" into the factor's name, which is empty if there is none, and the contrast's text."""
    factor, words = text.split(":", 1) if ":" in text else ("", text)
    return factor.strip(), words.strip()
