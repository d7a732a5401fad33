"""A model formula → its variables and terms.

Every name and call is replaced by a placeholder before formulaic sees the formula, so no user's text is ever run.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tablegen.errors import InputError
from tablegen.numerics.logs import Array
from tablegen.reading.quoting import quoted

MAX_VARIABLES, MAX_CROSSINGS = 50, 9
FUNCTIONS: dict[str, Callable[[Array], Array]] = {
    **{"log": np.log, "log2": np.log2, "log10": np.log10, "sqrt": np.sqrt, "exp": np.exp, "abs": np.abs},
    "center": lambda x: x - x.mean(),
    "scale": lambda x: (x - x.mean()) / x.std(ddof=1),
}
_NAME = r"`[^`]+`|[^`~+\-*/:^(),\s](?:[^`~+\-*/:^(),]*[^`~+\-*/:^(),\s])?"
_ATOM = re.compile(rf"(\w+)\s*\(\s*({_NAME})\s*(?:(?:\^|\*\*)\s*(\d)\s*)?\)|({_NAME})(\s*\()?")
_ALLOWED = f"a formula takes columns, + - * : / and brackets, and C(a), I(x^2), {', '.join(FUNCTIONS)} of one column"


@dataclass(frozen=True)
class Variable:
    column: str
    function: str = ""
    power: int = 1

    def named(self, column: str) -> str:
        if self.function in ("", "C", "I"):
            return column + f"^{self.power}" * (self.power != 1)
        return f"{self.function}({column})"

    def applied(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            result = FUNCTIONS[self.function](values) if self.function in FUNCTIONS else values**self.power
        if not (np.abs(result) < 1e150).all():
            raise InputError(f"{self.named(self.column)} is not defined for every row; check the column's values")
        return result


@dataclass
class Formula:
    responses: list[Variable]
    predictors: list[Variable]
    terms: list[tuple[int, ...]]
    """Each holds places in `predictors`; the intercept holds none."""


def _with_placeholders(text: str, variables: list[Variable]) -> str:
    def replaced(match: re.Match[str]) -> str:
        function, inner, power, name, call = match.groups()
        if name and name.isdigit() and not call:
            return name
        function = {"factor": "C"}.get(function, function)
        if call or (function and function not in ("C", "I", *FUNCTIONS)) or (power and function != "I"):
            raise ValueError(
                f"{quoted(match[0].rstrip('( '))} is not allowed: {_ALLOWED}; put an odd name in `backticks`"
            )
        variable = Variable((inner or name).strip("`"), function or "", int(power or 1))
        variables.extend([variable] * (variable not in variables))
        return f"v{variables.index(variable)}"

    safe = _ATOM.sub(replaced, text)
    if not re.fullmatch(r"(?:v?\d+|[-+*/:^()\s])*", safe):
        raise ValueError(f"cannot read {quoted(text.strip())}: {_ALLOWED}")
    return safe


def _terms(safe: str) -> list[tuple[int, ...]]:
    import formulaic

    if safe.count("*") > MAX_CROSSINGS or re.search(r"(\^|\*\*)\s*(\d\d|[4-9])", safe):
        raise ValueError(f"over the limit of {MAX_CROSSINGS} crossings or a power of 3")
    try:
        terms = list(formulaic.Formula(safe))
    except formulaic.errors.FormulaicError:
        raise ValueError("cannot read the terms; check their brackets and operators") from None
    if any(factor.expr[0] != "v" and factor.expr != "1" for term in terms for factor in term.factors):
        raise ValueError("a number cannot be a term; put a column of that name in `backticks`")
    return [tuple(sorted(int(factor.expr[1:]) for factor in term.factors if factor.expr != "1")) for term in terms]


def parse_formula(text: str) -> Formula:
    """Raises ValueError with the cause and the cure. With nothing before the ~, the responses are left open."""
    sides = re.fullmatch(r"((?:`[^`]*`|[^`~])*)~((?:`[^`]*`|[^`~])+)", text.strip())
    if not sides:
        raise ValueError("write the responses, one ~ and the terms, as in y1 + y2 ~ a * b + age")
    formula, left = Formula([], [], []), sides[1].strip()
    if bound := re.fullmatch(r"cbind\((.*)\)", left):
        left = bound[1]
    left = re.sub(r"(`[^`]*`)|,", lambda match: match[1] or "+", left)
    if not re.fullmatch(r"(v\d+(\+v\d+)*)?", _with_placeholders(left, formula.responses).replace(" ", "")):
        raise ValueError("before the ~, put + between the responses; put an odd name in `backticks`")
    safe = _with_placeholders(sides[2], formula.predictors)
    if len(formula.predictors) > MAX_VARIABLES:
        raise ValueError(f"over the limit of {MAX_VARIABLES} predictors")
    formula.terms = _terms(safe)
    return formula
