"""A computed value is put on the scale on which the table prints it, so that the two are compared digit for digit."""

import decimal
from dataclasses import dataclass
from decimal import Decimal

from tablegen.audit.printed.entry_scales import scale_expression
from tablegen.audit.printed.head_meanings import is_linear
from tablegen.errors import InputError
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.expression import evaluate, names_in
from tablegen.spec.declaration import Values
from tablegen.spec.keys import PARAMETERS


@dataclass(frozen=True)
class PrintedScale:
    """The function that turns a true value x into the number that a table prints, such as x * 100 or x / df_e.

    `text` is its formula, or empty for x itself, and `place` holds the parameter values that the formula may use.
    """

    text: str
    place: Values

    def __call__(self, value: Decimal) -> Decimal:
        """Convert a true value to the scale of a printed table, such as percent.

        This raises decimal.DecimalException where the scale's formula is undefined.
        """
        if not self.text:
            return value
        expression, values = scale_expression(self.text), {"x": value}
        for name in {*names_in(expression)} - {"x"}:
            if not isinstance(own := self.place.get(PARAMETERS[name]), Decimal):
                raise InputError(f"entries: {self.text} needs one number for {name}; give it in the spec or the table")
            values[name] = own
        return evaluate(expression, values)

    @property
    def is_linear(self) -> bool:
        return not self.text or is_linear(scale_expression(self.text), "x")

    def of_value(self, value: Decimal | None) -> Decimal | None:
        try:
            return None if value is None else self(value)
        except decimal.DecimalException:
            return None

    def of_estimate(self, estimate: Estimate | None) -> Estimate | None:
        try:
            return estimate.mapped(self) if estimate and self.text else estimate
        except decimal.DecimalException:
            return None
