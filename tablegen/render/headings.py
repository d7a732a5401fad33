"""What parameters and their values are called, in plain text and in TeX."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from tablegen.criteria.catalogue import CRITERIA
from tablegen.render.escape import tex_text
from tablegen.spec.cells import field_text
from tablegen.spec.text import printable

NAMED = ("quantity", "criterion", "rule", "method", "approximation", "transform", "direction", "item", "label")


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


_SYMBOLS = {
    "alpha": ("α", r"\alpha"),
    "df_h": ("df_h", r"\nu_H"),
    "df_e": ("df_e", r"\nu_E"),
    "df": ("df", r"\nu"),
    "omega": ("ω", r"\omega"),
    "rho": ("ρ", r"\rho"),
    "rho2": ("ρ²", r"\rho^2"),
    "lambda": ("λ", r"\lambda"),
    "sigma": ("σ", r"\sigma"),
    "correlation": ("ρ", r"\rho"),
    "delta": ("Δ", r"\Delta"),
    "mean": ("μ", r"\mu"),
    **{key: (key, key) for key in ("s", "m", "n", "p", "H", "E")},
}
_WORDS = {
    "per_group": "per group",
    "power": "target power",
    "critical": "critical value",
    "item": "",
    "label": "",
}
_VALUES = {
    ("item", "critical"): Label.plain("critical value"),
    ("item", "per-group"): Label.plain("per group"),
    ("item", "p-value"): Label("p-value", "$p$-value"),
    ("item", "f-p-value"): Label("p by F", "$p$ by $F$"),
    ("item", "mckeon-p-value"): Label("p by McKeon", "$p$ by McKeon"),
    ("item", "f-power"): Label("power of F", "power of $F$"),
    ("direction", "equal"): Label("μ₁ = μ₂", r"$\mu_1 = \mu_2$"),
    ("direction", "first"): Label("μ₂ = 0", r"$\mu_2 = 0$"),
    ("transform", "none"): Label("", ""),
    ("transform", "sqrt"): Label.plain("square root"),
}
_AUTHORS = ("wilks", "hotelling", "pillai", "roy", "dempster")


def number_label(text: str, leading_zero: bool = True) -> Label:
    if not leading_zero:
        text = re.sub(r"(?<![\d.])0\.", ".", text)
    tex = re.sub(r"e\+?(-?\d+)", r"\\times 10^{\1}", text)
    return Label(text, "$" + re.sub(r"^1\\times ", "", tex) + "$")


def key_label(key: str, index: int | None = None) -> Label:
    """With an index, of one root of a list."""
    if key not in _SYMBOLS:
        return Label.plain(_WORDS.get(key, key) + ("" if index is None else f" {index + 1}"))
    text, tex = _SYMBOLS[key]
    if index is not None:
        text, tex = text[0] + "₁₂₃₄₅₆₇₈₉"[index] + text[1:], f"{tex}_{index + 1}"
    return Label(text, f"${tex}$")


def criterion_label(name: str, transform: str | None = None, short: bool = False) -> Label:
    symbol = CRITERIA[name].symbol
    if transform in ("sqrt", "log"):
        symbol = rf"\sqrt{{{symbol}}}" if transform == "sqrt" else rf"\log {symbol}"
    prefix = name.split("-")[0]
    author = f"{prefix.title()} " if prefix in _AUTHORS and not short else ""
    text = f"{transform} {name}" if transform in ("sqrt", "log") else name
    return Label(text, f"{author}${symbol}$")


def value_label(key: str, value: Any, leading_zero: bool = True) -> Label:
    if value is None:
        return Label("", "")
    if key == "criterion":
        return criterion_label(value)
    if isinstance(value, Decimal):
        return number_label(field_text(value), leading_zero)
    if isinstance(value, tuple):
        inner = Label.joined([value_label(key, each, leading_zero) for each in value])
        return inner if len(value) == 1 else Label(f"({inner.text})", f"({inner.tex})")
    return _VALUES.get((key, value)) or Label.plain(value)


def assignment(key: str, value: Any, leading_zero: bool = True) -> Label:
    """`m = 0`; or, for a name, the name alone."""
    shown = value_label(key, value, leading_zero)
    if key in NAMED or value is None:
        return shown
    name = key_label(key)
    return Label(f"{name.text} = {shown.text}", f"{name.tex} $=$ {shown.tex}".replace("$ $", " "))
