"""What parameters and their values are called, in plain text and in TeX."""

import re
from decimal import Decimal
from typing import NamedTuple

from tablegen.criteria.catalogue import CRITERIA
from tablegen.reading.quoting import printable
from tablegen.render.escape import tex_text
from tablegen.spec.declaration import Parameter, Symbol, field_text
from tablegen.spec.keys import CRITERION


class Label(NamedTuple):
    text: str
    tex: str

    @classmethod
    def plain(cls, text: str) -> "Label":
        return cls(printable(text), tex_text(text))

    @classmethod
    def joined(cls, labels: list["Label"]) -> "Label":
        labels = [label for label in labels if label.text]
        return cls(", ".join(label.text for label in labels), ", ".join(label.tex for label in labels))


def _label(symbol: Symbol) -> Label:
    return Label(symbol.text, symbol.tex) if symbol.tex else Label.plain(symbol.text)


def number_label(text: str, leading_zero: bool = True) -> Label:
    if not leading_zero:
        text = re.sub(r"(?<![\d.])0\.", ".", text)
    tex = re.sub(r"e\+?(-?\d+)", r"\\times 10^{\1}", text)
    return Label(text, "$" + re.sub(r"^1\\times ", "", tex) + "$")


def key_label(key: Parameter, index: int | None = None) -> Label:
    """With an index, of one root of a list."""
    text, tex = symbol = key.symbol or Symbol(key.name)
    if index is None:
        return _label(symbol)
    if not tex:
        return Label.plain(f"{text} {index + 1}")
    return Label(text[0] + "₁₂₃₄₅₆₇₈₉"[index] + text[1:], f"{tex[:-1]}_{index + 1}$")


def criterion_label(name: str, transform: object = None, short: bool = False) -> Label:
    symbol = CRITERIA[name].symbol
    if transform in ("sqrt", "log"):
        symbol = rf"\sqrt{{{symbol}}}" if transform == "sqrt" else rf"\log {symbol}"
    author = f"{CRITERIA[name].author} ".lstrip() * (not short)
    text = f"{transform} {name}" if transform in ("sqrt", "log") else name
    return Label(text, f"{author}${symbol}$")


def value_label(key: Parameter, value: object, leading_zero: bool = True) -> Label:
    if value is None:
        return Label("", "")
    if key is CRITERION:
        return criterion_label(str(value))
    if isinstance(value, Decimal):
        return number_label(field_text(value), leading_zero)
    if isinstance(value, tuple):
        inner = Label.joined([value_label(key, each, leading_zero) for each in value])
        return inner if len(value) == 1 else Label(f"({inner.text})", f"({inner.tex})")
    return _label(key.kind.captions.get(str(value)) or Symbol(str(value)))


def assignment(key: Parameter, value: object, leading_zero: bool = True) -> Label:
    """`m = 0`; or, for a name, the name alone."""
    shown = value_label(key, value, leading_zero)
    if key.kind.named or value is None:
        return shown
    name = key_label(key)
    return Label(f"{name.text} = {shown.text}", f"{name.tex} $=$ {shown.tex}".replace("$ $", " "))
