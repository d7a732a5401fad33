"""This module parses a model formula into its variables and terms, without ever running the user's text as code."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.factors import Term
from tablegen.linear_model.term_algebra import Token, expand
from tablegen.messages import quoted
from tablegen.numerics.logs import Array

MAX_PREDICTORS, MAX_NESTED_CALLS = 50, 5
FUNCTIONS: dict[str, Callable[[Array], Array]] = {
    **{"log": np.log, "log2": np.log2, "log10": np.log10, "sqrt": np.sqrt, "exp": np.exp, "abs": np.abs},
    "center": lambda x: x - x.mean(),
    "scale": lambda x: (x - x.mean()) / x.std(ddof=1),
}
_AS_FACTOR = ("C", "factor", "as.factor")
_NAME = re.compile(r"\s*(`[^`]+`|(?:(?!%in%)[^`~+\-*/:^(),])+)\s*")
_OPERATOR = re.compile(r"\s*(\*\*|%in%|[-+*/:^(),])\s*")
_POWER = re.compile(r"(?:\^|\*\*)\s*([0-9])\s*")
_RANDOM = re.compile(r"(?<![\w)])\([^()`]*\|[^()`]*\)|\bError\s*\(|\(\s*[01]\s*\|")
_ALLOWED = (
    f"a formula takes columns, + - * : / ^ %in% and brackets, and C(a), I(x^2), {', '.join(FUNCTIONS)} of one column"
)
_NO_RANDOM = (
    "random effects are not offered; for repeated measures give --subject and --within, "
    "and to take plots or cages as the unit give --subject and --average"
)


@dataclass(frozen=True)
class Variable:
    """A Variable is one column of the data as a formula uses it, perhaps transformed, as in log(dose)."""

    column: str
    steps: tuple[str | int, ...] = ()
    """These are the functions (by name) and powers (as integers) to apply to the column, the innermost first."""
    is_factor: bool | None = None
    """This says whether the formula makes the variable a factor; if it is None, the column's contents decide."""

    def named(self, column: str) -> str:
        """Return the name of the transformed variable, such as log(dose), using `column` as the column's name."""
        for step in self.steps:
            column = f"{column}^{step}" if isinstance(step, int) else f"{step}({column})"
        return column

    def applied(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            for step in self.steps:
                values = values**step if isinstance(step, int) else FUNCTIONS[step](values)
        if not (np.abs(values) < 1e150).all():
            raise InputError(f"{self.named(self.column)} is not defined for every row; check the column's values")
        return values

    @property
    def typed(self) -> str:
        """Return the variable as it would be typed in a formula, such as I(age^2) or C(group)."""
        text = self.column if re.fullmatch(r"[^\W\d][\w.]*", self.column) else f"`{self.column}`"
        for step in self.steps:
            text = f"I({text}^{step})" if isinstance(step, int) else f"{step}({text})"
        return text if self.steps or self.is_factor is None else f"{'C' if self.is_factor else 'I'}({text})"


@dataclass
class Formula:
    """A Formula is a parsed model formula, such as y1 + y2 ~ a * b."""

    responses: list[Variable]
    right: list[Variable | str]
    """These are the variables and operators on the right of the ~, in order."""

    @property
    def predictors(self) -> list[Variable]:
        return list(dict.fromkeys(token for token in self.right if isinstance(token, Variable)))

    @property
    def idle_powers(self) -> list[str]:
        """Return the powers, such as age^2, that have no effect because in a formula ^ crosses terms."""
        triples = zip(self.right, self.right[1:], self.right[2:], strict=False)
        return [f"{base.typed}^{power}" for base, sign, power in triples if isinstance(base, Variable) and sign == "^"]

    def terms(self, names: Sequence[str]) -> list[Term]:
        """Expand the right side into model terms, given a name for each predictor in `names`.

        Predictors that are given the same name are treated as one variable.
        """
        numbers = {each: names.index(name) for each, name in zip(self.predictors, names, strict=True)}
        tokens: list[Token] = [numbers[token] if isinstance(token, Variable) else token for token in self.right]
        return [tuple(names[number] for number in term) for term in expand(tokens)]


def _variable(text: str, start: int, calls: int = 0) -> tuple[Variable, int]:
    """Parse the variable that begins at index `start` of the text, and return it with the index at which it ends."""
    name = _NAME.match(text, start)
    if not name or not (word := name[1].strip()):
        raise ValueError(f"cannot read {quoted(text.strip())}: {_ALLOWED}")
    if not text.startswith("(", name.end()):
        if word == ".":
            raise ValueError("a formula cannot use . for all other columns, since that includes identifiers; name them")
        return Variable(word.strip("`")), name.end()
    refusal = ValueError(f"{quoted(word)} is not allowed here: {_ALLOWED}; put an odd name in `backticks`")
    if word not in (*_AS_FACTOR, "I", *FUNCTIONS) or calls == MAX_NESTED_CALLS or not _NAME.match(text, name.end() + 1):
        raise refusal
    inner, end = _variable(text, name.end() + 1, calls + 1)
    steps = (*inner.steps, word) if word in FUNCTIONS else inner.steps
    if word == "I" and (power := _POWER.match(text, end)):
        steps, end = steps if power[1] == "1" else (*steps, int(power[1])), power.end()
    closing = re.compile(r"\)\s*").match(text, end)
    if not closing:
        raise ValueError(f"{quoted(word)} is not allowed with more than one column: {_ALLOWED}")
    if inner.is_factor or (word in _AS_FACTOR and steps):
        raise refusal
    return Variable(inner.column, steps, word in _AS_FACTOR), closing.end()


def _tokens(text: str) -> list[Variable | str]:
    tokens: list[Variable | str] = []
    text, at = text.strip(), 0
    while at < len(text):
        if operator := _OPERATOR.match(text, at):
            tokens.append(operator[1].replace("**", "^"))
            at = operator.end()
            continue
        variable, end = _variable(text, at)
        tokens.append(variable.column if re.fullmatch(r"[0-9]+\s*", text[at:end]) else variable)
        at = end
    return tokens


def _responses(text: str) -> list[Variable]:
    bound = re.fullmatch(r"cbind\s*\((.*)\)", text.strip())
    tokens = _tokens(bound[1] if bound else text)
    responses = [token for token in tokens[::2] if isinstance(token, Variable)]
    if tokens and (len(tokens) != 2 * len(responses) - 1 or not {*tokens[1::2]} <= {"+", ","}):
        raise ValueError(
            "before the ~, put + between the responses, and an odd name in `backticks`; "
            "to test the change from one to the next, give --within too"
        )
    return list(dict.fromkeys(responses))


def parse_formula(text: str) -> Formula:
    """Parse a model formula, or raise ValueError with the cause and the cure.

    If nothing comes before the ~, the list of responses is empty, and the responses are chosen later.
    """
    sides = re.fullmatch(r"((?:`[^`]*`|[^`~])*)~((?:`[^`]*`|[^`~])+)", text.strip())
    if not sides:
        raise ValueError("write the responses, one ~ and the terms, as in y1 + y2 ~ a * b + age")
    if _RANDOM.search(re.sub(r"`[^`]*`", "x", sides[2])):
        raise ValueError(_NO_RANDOM)
    formula = Formula(_responses(sides[1]), _tokens(sides[2]))
    if len(formula.predictors) > MAX_PREDICTORS:
        raise ValueError(f"over the limit of {MAX_PREDICTORS} predictors")
    formula.terms([each.named(each.column) for each in formula.predictors])
    return formula
