"""This module reproduces a wrong number in a printed table, by the computation that its erratum states.

The errata file has that computation in its column `computed_as`.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from tablegen.audit.compare.slips import miscopied
from tablegen.computing.rounding import to_digits
from tablegen.messages import quoted, suggestion
from tablegen.spec import keys
from tablegen.spec.cell_reader import read_cell
from tablegen.spec.cells import Cell
from tablegen.spec.declaration import Parameter, Values, normal_key
from tablegen.spec.values import flag, number

TOLERANCE = Decimal("1.5")
"""A computation reproduces a printed number if it is within this many units of the last printed digit.

Half a unit is for rounding, and one for numbers that were truncated.
"""
STEPS = ("value", "other_limit", "numerator", "times", "plus", "digits")
Wanted = tuple[Cell, str]


def assignments(text: str) -> dict[str, str]:
    """Return the pairs of a text such as "m = 0, alpha = .05", or nothing if the text is of another form."""
    parts = re.split(r"(?:^|[\s,;]+)([A-Za-z][\w-]*)\s*=\s*", text.removeprefix("'")[:5000])
    if parts[0]:
        return {}
    return {normal_key(key): value.strip() for key, value in zip(parts[1::2], parts[2::2], strict=True)}


def unit(value: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(value.as_tuple().exponent))


def within(printed: Decimal, value: Decimal | None) -> bool:
    return value is not None and abs(value - printed) <= TOLERANCE * unit(printed)


@dataclass(frozen=True)
class Computation:
    """A recipe that reproduces a wrong number in a printed table, and so shows how the error arose.

    It computes the cell with some parameters changed, applies some arithmetic, and may allow a copying error.
    """

    changes: Mapping[Parameter, object] = field(default_factory=dict)
    item: str = ""
    steps: Mapping[str, Decimal] = field(default_factory=dict)
    slip: bool = False

    @classmethod
    def parse(cls, text: str) -> "Computation":
        """Parse an erratum's recipe for a wrong printed number, such as "method=series degree=6".

        Invalid text raises ValueError with the cause and the cure.
        """
        pairs = assignments(text)
        if not pairs:
            raise ValueError(f"{quoted(text)} is no computation; write it like method=series degree=6")
        item, slip = pairs.pop("item", ""), flag(pairs.pop("slip", "no"))
        steps = {name: number(pairs.pop(name)) for name in STEPS if name in pairs}
        if not 1 <= steps.get("digits", 1) <= 30:
            raise ValueError("digits must be from 1 to 30")
        changes = {}
        for name, value in pairs.items():
            if name not in keys.PARAMETERS:
                raise ValueError(f"{quoted(name)} is not known; {suggestion(name, [*keys.PARAMETERS, *STEPS, 'slip'])}")
            changes[keys.PARAMETERS[name]] = keys.PARAMETERS[name].kind.parse(value)[0]
        return cls(changes, item and keys.ITEM.kind.parse(item)[0], steps, slip)

    def wanted(self, place: Values, item: str, printed: Decimal) -> list[Wanted]:
        """Return the values to compute in order to reproduce a wrong printed number, whose parameters are `place`.

        Each is a table cell with the name of one of its results, such as critical or power.
        """
        place |= self.changes
        if "value" in self.steps:
            return []
        if (other := self.steps.get("other_limit")) is None:
            return [(read_cell(place), self.item or item)]
        # The true sizes with the printed limits, and with each moved by a unit.
        near = printed - self.steps.get("plus", 0)
        pairs = ((near, other), (near + unit(printed), other), (near, other + unit(other)))
        return [(read_cell(place | {keys.QUANTITY: "power", keys.LIMITS: tuple(sorted(x))}), "power") for x in pairs]

    def value(self, place: Values, printed: Decimal, found: list[Decimal | None]) -> Decimal | None:
        """Return the number that an erratum's recipe gives, which should match the wrong printed number.

        `found` holds the computed values that the recipe starts from. The result is None if one of them is missing.
        """
        numbers = [each for each in found if each is not None]
        if len(numbers) < len(found):
            return None
        value = numbers[0] if numbers else self.steps["value"]
        if len(numbers) == 3:
            if numbers[1] == value:
                return None
            # The limit that gives the size α, as near to the printed one as the other's rounding allows.
            excess, slack = value - place[keys.ALPHA], abs(numbers[2] - value) / 2
            units = (excess - max(min(excess, slack), -slack)) / (numbers[1] - value)
            value = printed - self.steps.get("plus", 0) - units * unit(printed)
        if "numerator" in self.steps:
            value = self.steps["numerator"] / value if value else Decimal("Infinity")
        value = value * self.steps.get("times", 1) + self.steps.get("plus", 0) if value.is_finite() else value
        return to_digits(value, int(self.steps["digits"])) if "digits" in self.steps and value.is_finite() else value

    def gives(self, printed: Decimal, value: Decimal | None) -> bool:
        if value is None or not value.is_finite():
            return False
        if self.slip:
            return miscopied(printed, value) is not None
        return value == printed if "digits" in self.steps else within(printed, value)
