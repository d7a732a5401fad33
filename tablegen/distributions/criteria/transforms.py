"""This module puts a statistic on the scale of a printed table, by a user's expression or its limit as df_e grows."""

import decimal
import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any  # NumPy's functions

import numpy as np

from tablegen.distributions.criteria.scales import INFINITY, Scale
from tablegen.errors import InputError
from tablegen.numerics.expression import IN_DECIMALS, Expression, Operation, evaluate, names_in, parts_of, power
from tablegen.numerics.logs import Array
from tablegen.numerics.wide import WIDE

STATISTIC = "x"
"""A transform refers to the statistic by this name."""
NOT_MONOTONE = "the transform must be defined, and rise or fall, all through the statistic's range"
_IN_FLOATS: dict[str, Callable[..., Any]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "minus": np.negative},
    **{"sqrt": np.sqrt, "log": np.log, "exp": np.exp, "number": float},
}
_FIRST_PRECISION, _LAST_PRECISION, _AGREEMENT = 50, 3000, Decimal("1e-36")
"""A transform is evaluated at rising precision, from the first number of digits to at most the second, until two
results agree to the relative tolerance given third.
"""
_TO_INFINITY = decimal.Context(200, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[decimal.InvalidOperation])
"""This decimal context evaluates a transform at the ends of its range, where division by 0 must give infinity."""
_EXTREME_SCORE = 700
"""A statistic counts as at an end of its range when its score, its monotone image on the real line, is beyond ± this.

The reason is that exp(−700) is near the smallest α allowed.
"""
_TRIED_SCORES = [Decimal(math.sinh(step / 16)) for step in range(-80, 81)]
"""A user's transform of a statistic is checked for monotonicity at these points, densest near 0 and reaching ±74.

They are scores: values of the statistic, mapped monotonically onto the whole real line.
"""


def _with_enough_digits(compute: Callable[[], Decimal], lost: float = 0.0) -> Decimal:
    """Return the result of `compute`, doubling the decimal precision until the result stops changing.

    Expressions such as 1 − x lose digits by cancellation. `lost` is the number of digits known in advance to be lost.
    """
    precision, before = _FIRST_PRECISION + int(lost), None
    while precision <= _LAST_PRECISION:
        with decimal.localcontext(WIDE, prec=precision):
            try:
                value = compute()
            except decimal.DecimalException:
                value = None
            if value is not None and before is not None and (value == before or abs(value / before - 1) < _AGREEMENT):
                return WIDE.plus(value)
        precision, before = 2 * precision, value if value and value.is_finite() else None
        if value is not None and before is None and precision > _LAST_PRECISION / 4:
            return value
    raise InputError("the transform has no value here that a number can hold; correct it")


def _range_after(
    operation: Operation, at: int, other: Decimal, ends: tuple[Decimal, Decimal]
) -> tuple[Decimal, Decimal]:
    """Return the range of one operation's result, when its operand number `at` runs between `ends`.

    `other` is the value of the other operand. The ends keep their order, and may be infinite. InputError is raised
    unless the operation is defined and monotone over the range.
    """
    low, high, operator = min(ends), max(ends), operation.operator
    is_whole_power = operator == "^" and at == 0 and other == other.to_integral_value()
    has_turn = (operator == "/" and at == 1) or (is_whole_power and (other < 0 or other % 2 == 0))
    needs_positive = operator in ("sqrt", "log") or (operator == "^" and at == 0 and not is_whole_power)
    is_flat = (operator in "*/^" and not other) or (operator == "^" and at == 1 and (other <= 0 or other == 1))
    if (has_turn and low < 0 < high) or (needs_positive and low < 0) or is_flat:
        raise InputError(NOT_MONOTONE)

    def image(end: Decimal) -> Decimal:
        end = end or end.copy_sign(high if high > 0 else low)  # the side from which 0 is approached
        return IN_DECIMALS[operator](*((end, other) if at == 0 else (other, end))[: len(operation.operands)])

    with decimal.localcontext(_TO_INFINITY):
        return image(ends[0]), image(ends[1])


def _invert_operation(operator: str, at: int, other: Decimal, value: Decimal, is_negative: bool) -> Decimal:
    """Invert one operation: return the operand number `at` for which `operator` gives `value`.

    `other` is the value of the other operand, and `is_negative` selects the negative root of an even power.
    """
    if operator == "^" and at == 0:
        size = power(abs(value), 1 / other)
        return -size if is_negative or value < 0 else size
    inverses: dict[str, Callable[[], Decimal]] = {
        "+": lambda: value - other,
        "-": lambda: value + other if at == 0 else other - value,
        "*": lambda: value / other,
        "/": lambda: value * other if at == 0 else other / value,
        "^": lambda: value.ln() / other.ln(),
        "minus": lambda: -value,
        "sqrt": lambda: value * value,
        "log": value.exp,
        "exp": value.ln,
    }
    return inverses[operator]()


class Transformed(Scale):
    """This scale applies a monotone expression to the statistic of another scale.

    Every other name in the expression must already have been replaced by a number.
    """

    def __init__(self, scale: Scale, expression: Expression) -> None:
        self.scale, self.expression = scale, expression
        self._steps = self._steps_from_outside() if names_in(expression).count(STATISTIC) == 1 else None
        try:
            self._ends = self._ends_by_steps() if self._steps is not None else self._ends_by_trial()
        except decimal.DecimalException:
            raise InputError(NOT_MONOTONE) from None

    def _steps_from_outside(self) -> list[tuple[Operation, int]]:
        """Return the arithmetic operations that a user's transform applies to the statistic, outermost first.

        Each comes with the index of the operand that holds the statistic, which must occur exactly once in the
        expression.
        """
        steps, inner = [], self.expression
        while isinstance(inner, Operation):
            at = next(i for i, operand in enumerate(inner.operands) if STATISTIC in names_in(operand))
            steps.append((inner, at))
            inner = inner.operands[at]
        return steps

    @staticmethod
    def _other_operand(operation: Operation, at: int) -> Decimal:
        """Return the value of the operand that is not number `at`, or 1 if the operation has only one operand."""
        return evaluate(operation.operands[1 - at], {}) if len(operation.operands) > 1 else Decimal(1)

    def _ends_by_steps(self) -> tuple[Decimal, Decimal]:
        """Return the ends of the transform's range by carrying the statistic's range through each operation in turn."""
        ends, self._is_negative = self.scale.ends(), list[bool]()
        with decimal.localcontext(_TO_INFINITY):
            for operation, at in reversed(self._steps or []):
                self._is_negative.insert(0, max(ends) <= 0)
                ends = _range_after(operation, at, self._other_operand(operation, at), ends)
        return ends[0] or Decimal(0), ends[1] or Decimal(0)

    def _ends_by_trial(self) -> tuple[Decimal, Decimal]:
        """Return the ends of the range of a user's transform of the statistic, after checking that it is monotone.

        Its values at many trial points must all rise or all fall, and no divisor may change sign between the points.
        """
        divisors = [
            part.operands[1 if part.operator == "/" else 0]
            for part in parts_of(self.expression)
            if isinstance(part, Operation)
            and (part.operator == "/" or (part.operator == "^" and part.operands[1] != 3 and part.operands[1] != 1))
        ]
        with decimal.localcontext(_TO_INFINITY):
            points = [{STATISTIC: self.scale.unrounded(score)} for score in _TRIED_SCORES]
            values = [evaluate(self.expression, point) for point in points]
            signs = [{evaluate(divisor, point) > 0 for point in points} for divisor in divisors]
        directions = {later > earlier for earlier, later in itertools.pairwise(values) if later != earlier}
        if len(directions) != 1 or any(len(each) > 1 for each in signs):
            raise InputError(NOT_MONOTONE)
        return self._end(-1), self._end(1)

    def _end(self, side: int) -> Decimal:
        """Return the limit of a user's transform at one end of the test statistic's range.

        `side` is −1 or 1, for the end at which the score, the statistic's monotone image on the real line, is −∞ or +∞.
        """
        near, far = (self.statistic(Decimal(side * _EXTREME_SCORE // share)) for share in (2, 1))
        return limit_of(near, far)

    def ends(self) -> tuple[Decimal, Decimal]:
        return self._ends

    def apply(self, statistic: Decimal) -> Decimal:
        """Return the value of a user's transform, such as −log x, at the test statistic x = `statistic`."""
        first, last = self.scale.ends()
        if not min(first, last) < statistic < max(first, last):
            return self._ends[(statistic >= last) if first < last else (statistic <= last)]
        return _with_enough_digits(lambda: evaluate(self.expression, {STATISTIC: statistic}))

    def unrounded(self, score: Decimal) -> Decimal:
        return _with_enough_digits(
            lambda: evaluate(self.expression, {STATISTIC: self.scale.unrounded(score)}),
            min(abs(float(score)), _EXTREME_SCORE) / math.log(10),
        )

    def unrounded_score(self, statistic: Decimal) -> Decimal:
        if self._steps is None:
            return Decimal(self._score_by_bisection(statistic))

        def score() -> Decimal:
            value = statistic
            for (operation, at), is_negative in zip(self._steps or [], self._is_negative, strict=True):
                value = _invert_operation(
                    operation.operator, at, self._other_operand(operation, at), value, is_negative
                )
            return self.scale.unrounded_score(value)

        return _with_enough_digits(score)

    def _score_by_bisection(self, statistic: Decimal) -> float:
        def is_past(score: float) -> bool:
            return (self.statistic(Decimal(score)) > statistic) == self.rising

        low, high = -float(_EXTREME_SCORE), float(_EXTREME_SCORE)
        if is_past(low) or not is_past(high):
            raise InputError(f"{statistic} is too near an end of the range of this transform")
        while high - low > 1e-17 and (middle := (low + high) / 2) not in (low, high):
            low, high = (low, middle) if is_past(middle) else (middle, high)
        return low

    def statistics(self, scores: Array) -> Array:
        """Convert an array of scores to transformed statistics in floating point.

        A score at which floating point could cancel, overflow or underflow is converted in decimal arithmetic.
        """
        inner = self.scale.statistics(scores)
        values = np.array(evaluate(self.expression, {STATISTIC: inner}, _IN_FLOATS))
        for index in np.flatnonzero(~np.isfinite(values) | (inner < 1e-300) | (np.abs(scores) > 18)):
            values[index] = self.statistic(Decimal(scores[index]))
        return values


def limit_of(near: Decimal, far: Decimal) -> Decimal:
    """Return the limit of a function at infinity, which may be 0 or infinite, from its values `near` and `far`.

    They are taken at two huge arguments, of which the second is about the square of the first.
    """
    with decimal.localcontext(WIDE):
        if near == far or abs(far - near) <= Decimal("1e-15") * abs(far):
            return far
        if abs(far) < Decimal("0.75") * abs(near):
            return Decimal(0)
        if abs(far) > Decimal("1.3") * abs(near):
            return INFINITY.copy_sign(far)
    raise InputError("the transform approaches its limit too slowly for that to be found")


@dataclass(frozen=True)
class Stage:
    """This holds the map from score to statistic at one huge df_e, used in finding the limit as df_e grows.

    Adding `shift` to a score of the distribution actually computed gives the score that the same roots of H have at
    that df_e.
    """

    scale: Scale
    shift: Decimal

    def statistic(self, score: Decimal) -> Decimal:
        return self.scale.statistic(decimal.Context(100).add(score, self.shift))


class InTheLimit(Scale):
    """This scale gives the limit of a statistic as df_e tends to infinity.

    The limit is a constant unless the statistic is rescaled by df_e.
    """

    def __init__(self, near: Stage, far: Stage, typical: Decimal) -> None:
        """Set up the limit of a test statistic as df_e grows, from its form at two huge df_e, `near` and `far`.

        `typical` is a value near the median of the score, the variable whose distribution is computed.
        """
        self.near, self.far, self.typical = near, far, typical

    @cached_property
    def constant(self) -> Decimal | None:
        """This is the single value to which the statistic tends as df_e grows, or None if the limit is still random."""
        first, second = (
            limit_of(self.near.statistic(x), self.far.statistic(x)) for x in (self.typical, self.typical + 1)
        )
        return first if first == second or (first.is_finite() and abs(first - second) < abs(first) / 10**30) else None

    def ends(self) -> tuple[Decimal, Decimal]:
        if self.constant is not None:
            return self.far.scale.ends()
        first, last = map(limit_of, self.near.scale.ends(), self.far.scale.ends())
        return first, last

    def unrounded(self, score: Decimal) -> Decimal:
        if self.constant is None:
            return self.far.statistic(score)
        if self.constant.is_infinite():
            raise InputError("this value grows without bound with df_e; give a transform that has a limit")
        return decimal.Context(30).plus(self.constant)

    def unrounded_score(self, statistic: Decimal) -> Decimal:
        if self.constant is None:
            return Decimal(self.far.scale.unrounded_score(statistic)) - self.far.shift
        if statistic == self.constant:
            raise InputError(f"the statistic tends to {statistic} as df_e grows; give a transform such as x * df_e")
        return INFINITY if (statistic > self.constant) == self.rising else -INFINITY

    def statistics(self, scores: Array) -> Array:
        return np.array([float(self.statistic(Decimal(score))) for score in scores])


def with_numbers(
    expression: Expression, values: Mapping[str, Decimal], chi2: Callable[[Decimal], Decimal]
) -> Expression:
    """Return `expression` with every name but the statistic's replaced by its entry in `values`.

    Each call of chi2 is replaced by the chi-square percentage point that the function `chi2` gives for its argument.
    """
    if isinstance(expression, Operation):
        operands = tuple(with_numbers(each, values, chi2) for each in expression.operands)
        if expression.operator == "chi2":
            return chi2(_with_enough_digits(lambda: evaluate(operands[0], {})))
        return Operation(expression.operator, operands)
    return values[expression] if isinstance(expression, str) and expression != STATISTIC else expression
