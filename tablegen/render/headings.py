"""This module turns parameters and their values into the labels that a table shows for them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from tablegen.distributions.criteria.catalogue import CRITERIA, short_symbol
from tablegen.distributions.criteria.criterion import Criterion
from tablegen.render.labels import Label, Run
from tablegen.render.numerals_shown import without_leading_zero
from tablegen.render.prose import with_symbols
from tablegen.spec.declaration import Parameter, Symbol, Values, field_text, normal_key
from tablegen.spec.keys import (
    ALPHA,
    AR1,
    COORDINATES,
    CORRELATION,
    CRITERION,
    ETA2,
    HEADINGS,
    LEADING_ZERO,
    POWER,
    RHO,
    RHO2,
    STYLE,
    TERM,
    TRANSFORM,
)
from tablegen.spec.transform_text import SHORT_FORMS, in_tex, in_text

_EQUALS = Label(" = ", " $=$ ", (Run("\xa0=\xa0"),))

_AT_MOST_ONE = (ALPHA, POWER, RHO, RHO2, CORRELATION, AR1, ETA2)


def crossed_in(term: str) -> str:
    """Return a model term with a × b in place of a:b. Any text after the factors, such as a level, is unchanged."""
    factors, *rest = re.split(r"(: | = )", term, maxsplit=1)
    return factors.replace(":", " × ") + "".join(rest)


@dataclass(frozen=True)
class Headings:
    """A Headings object makes the labels of parameters, values and criteria, in the style that the spec asks for."""

    leading_zero: bool = True
    names: Mapping[str, str] = field(default_factory=dict)
    """This maps the name of a parameter or a value to the table heading that the user wants in its place."""
    is_apa: bool = False

    @classmethod
    def of(cls, settings: Values) -> "Headings":
        return cls(settings[LEADING_ZERO], dict(settings.get(HEADINGS) or ()), settings[STYLE] == "apa")

    def renamed(self, name: str) -> Label | None:
        """Return the user's own table heading for a parameter or a value, or None if the user gave none."""
        return Label.plain(self.names[normal_key(name)]) if self.names and normal_key(name) in self.names else None

    def bare(self, text: str) -> str:
        """Return a number's text, without its leading zero if the spec turns leading zeros off."""
        return text if self.leading_zero else without_leading_zero(text)

    def number(self, text: str) -> Label:
        text = self.bare(text)
        tex = re.sub(r"e\+?(-?\d+)", r"\\times 10^{\1}", text).replace("inf", r"\infty")
        return Label.own(text.replace("inf", "∞"), "$" + re.sub(r"^1\\times ", "", tex) + "$")

    def key(self, key: Parameter, index: int | None = None) -> Label:
        """Return a parameter's table heading or, given a zero-based `index`, that of one element of it, such as ω₂."""
        text, tex = key.symbol or Symbol(key.name)
        if (own := self.renamed(key.name)) is not None:
            return own if index is None else own.then(f" {index + 1}")
        if index is None:
            return Label.own(text, tex) if key.name in COORDINATES else Label.plain(text)
        if not tex:
            return Label.own(f"{text} {index + 1}")
        return Label.own(text[0] + "₁₂₃₄₅₆₇₈₉"[index] + text[1:], f"{tex[:-1]}_{index + 1}$")

    def criterion(self, name: str, transform: object = None, short: bool = False) -> Label:
        """Return the table heading of a test statistic, such as Wilks' Λ, or of its `transform`, such as its log.

        With `short`, the author's name is left out.
        """
        if (own := self.renamed(name)) is not None:
            return own
        author = "" if short else f"{CRITERIA[name].author} ".lstrip()
        symbol = short_symbol(name) if short else CRITERIA[name].symbol
        transform = str(transform or "none")
        return Label.own(in_text(transform, name), f"{author}${in_tex(transform, symbol)}$")

    def test(self, criterion: Criterion, within: bool = False) -> Label:
        """Return the name of a test in words, for a report.

        For a term `within` subjects, the uncorrected F test is called "Sphericity assumed".
        """
        if (own := self.renamed(criterion.name)) is not None:
            return own
        if within and not criterion.caption:
            return Label.own("Sphericity assumed")
        words = criterion.caption or criterion.title.removeprefix("the ")
        return with_symbols(words[0].upper() + words[1:])

    def value(self, key: Parameter, value: object) -> Label:
        if value is None:
            return Label()
        if key is CRITERION:
            return self.criterion(str(value))
        if isinstance(value, Decimal):
            is_bare = self.is_apa and key in _AT_MOST_ONE
            return self.number(without_leading_zero(field_text(value)) if is_bare else field_text(value))
        if isinstance(value, tuple) and value and isinstance(value[0], tuple):
            if value[0] and isinstance(value[0][0], tuple):  # a matrix for each group
                return Label.joined(self.value(key, matrix) for matrix in value)
            rows = (Label.joined(self.value(key, entry) for entry in row) for row in value)
            return Label.own("(").then(Label.joined(rows, "; "), ")")
        if isinstance(value, tuple):
            inner = Label.joined(self.value(key, each) for each in value)
            return inner if len(value) == 1 else Label.own("(").then(inner, ")")
        if (own := self.renamed(str(value))) is not None:
            return own
        if key is TRANSFORM and value not in SHORT_FORMS:
            return Label.own(str(value), f"${in_tex(str(value), 'x')}$")
        if key is TERM:
            return Label.plain(crossed_in(str(value)))
        symbol = key.kind.captions.get(str(value))
        return Label.own(*symbol) if symbol else Label.plain(str(value))

    def assignment(self, key: Parameter, value: object) -> Label:
        """Return a label such as `m = 0`, or only the value if it is a name that needs no key, such as a criterion."""
        if key.kind.named or value is None:
            return self.value(key, value)
        label = self.key(key).then(_EQUALS, self.value(key, value))
        return label._replace(tex=label.tex.replace("$ $", " "))
