"""What parameters and their values are called."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from tablegen.criteria.catalogue import CRITERIA
from tablegen.render.labels import Label, Run
from tablegen.spec.declaration import Parameter, Symbol, Values, field_text, normal_key
from tablegen.spec.keys import COORDINATES, CRITERION, HEADINGS, LEADING_ZERO, TRANSFORM
from tablegen.spec.transform_text import SHORT_FORMS, in_tex, in_text

_EQUALS = Label(" = ", " $=$ ", (Run("\xa0=\xa0"),))


@dataclass(frozen=True)
class Headings:
    leading_zero: bool = True
    names: Mapping[str, str] = field(default_factory=dict)
    """The user's own, for keys and values."""

    @classmethod
    def of(cls, settings: Values) -> "Headings":
        return cls(settings[LEADING_ZERO], dict(settings.get(HEADINGS) or ()))

    def _renamed(self, name: str) -> Label | None:
        return Label.plain(self.names[normal_key(name)]) if self.names and normal_key(name) in self.names else None

    def bare(self, text: str) -> str:
        return text if self.leading_zero else re.sub(r"(?<![\d.])0\.", ".", text)

    def number(self, text: str) -> Label:
        text = self.bare(text)
        tex = re.sub(r"e\+?(-?\d+)", r"\\times 10^{\1}", text).replace("inf", r"\infty")
        return Label.own(text.replace("inf", "∞"), "$" + re.sub(r"^1\\times ", "", tex) + "$")

    def key(self, key: Parameter, index: int | None = None) -> Label:
        """With an index, of one root of a list."""
        text, tex = key.symbol or Symbol(key.name)
        if (own := self._renamed(key.name)) is not None:
            return own if index is None else own.then(f" {index + 1}")
        if index is None:
            return Label.own(text, tex) if key.name in COORDINATES else Label.plain(text)
        if not tex:
            return Label.own(f"{text} {index + 1}")
        return Label.own(text[0] + "₁₂₃₄₅₆₇₈₉"[index] + text[1:], f"{tex[:-1]}_{index + 1}$")

    def criterion(self, name: str, transform: object = None, short: bool = False) -> Label:
        if (own := self._renamed(name)) is not None:
            return own
        if name not in CRITERIA:  # the name of a follow-up stands in its place
            return Label.plain(name)
        author, symbol = f"{CRITERIA[name].author} ".lstrip() * (not short), CRITERIA[name].symbol
        transform = str(transform or "none")
        return Label.own(in_text(transform, name), f"{author}${in_tex(transform, symbol)}$")

    def value(self, key: Parameter, value: object) -> Label:
        if value is None:
            return Label()
        if key is CRITERION:
            return self.criterion(str(value))
        if isinstance(value, Decimal):
            return self.number(field_text(value))
        if isinstance(value, tuple):
            inner = Label.joined(self.value(key, each) for each in value)
            return inner if len(value) == 1 else Label.own("(").then(inner, ")")
        if (own := self._renamed(str(value))) is not None:
            return own
        if key is TRANSFORM and value not in SHORT_FORMS:
            return Label.own(str(value), f"${in_tex(str(value), 'x')}$")
        symbol = key.kind.captions.get(str(value))
        return Label.own(*symbol) if symbol else Label.plain(str(value))

    def assignment(self, key: Parameter, value: object) -> Label:
        """`m = 0`; or, for a name, the name alone."""
        if key.kind.named or value is None:
            return self.value(key, value)
        label = self.key(key).then(_EQUALS, self.value(key, value))
        return label._replace(tex=label.tex.replace("$ $", " "))
