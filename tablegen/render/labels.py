"""This module holds a piece of a table's wording in three forms: plain text, TeX, and styled text for other formats."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tablegen.messages import printable
from tablegen.render.escape import tex_text

_BRACED = r"(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*"
_TOKEN = re.compile(rf"\\(mathit|mathrm)\{{(\w+)\}}|\\([a-zA-Z]+) ?|([_^])(?:\{{({_BRACED})\}}|(\\[a-zA-Z]+|.))|(.)")
_TEXT_OF_COMMANDS = {
    "max": "max",
    "min": "min",
    "log": "log ",
    "exp": "exp",
    "cdot": "· ",
    "times": " × ",
    "sqrt": "√",
    "infty": "∞",
    "bar": "",
    "ell": "ℓ",
}
_SUPERSCRIPTS = str.maketrans("2(s)", "²⁽ˢ⁾")
"""These characters become Unicode superscripts in unstyled text, where Pillai's V(s) would look like a note's mark."""


class Run(NamedTuple):
    """A Run is a stretch of text in one style."""

    text: str
    italic: bool = False
    shift: str = ""
    """This is "sub" for a subscript, "sup" for a superscript, and empty for text on the line."""


def _letter(command: str) -> str:
    """Return the Greek letter that a TeX command, such as alpha or Lambda, names."""
    case = "SMALL" if command.islower() else "CAPITAL"
    return unicodedata.lookup(f"GREEK {case} LETTER {command.upper().replace('LAMBDA', 'LAMDA')}")


def _math_runs(tex: str, shift: str = "") -> list[Run]:
    """Convert a TeX formula to runs of styled text. Only the few commands that our own headings use are understood."""
    runs = []
    for font, word, command, script, group, single, char in _TOKEN.findall(
        re.sub(r"\\bar (\w)", "\\1\u0304", tex.replace(r"\,", " ").replace("\\ ", "\xa0"))
    ):
        if script:
            runs += _math_runs(group or single, "sub" if script == "_" else "sup")
        elif command:
            runs.append(
                Run(_TEXT_OF_COMMANDS[command] if command in _TEXT_OF_COMMANDS else _letter(command), False, shift)
            )
        elif word or char not in "{}":
            is_italic = font != "mathrm" and ((word or char).isalpha() or char == "\u0304")
            runs.append(Run(word or char.replace("-", "−"), is_italic, shift))
    return runs


def _flat_superscript(run: Run) -> str:
    is_mark = not run.italic and run.text.replace(",", "").isalpha()
    return f"({run.text})" if is_mark else run.text.translate(_SUPERSCRIPTS)


class Label(NamedTuple):
    """A Label is one piece of wording as plain text, as TeX, and as styled runs for formats such as HTML and Word."""

    text: str = ""
    tex: str = ""
    runs: tuple[Run, ...] = ()

    @classmethod
    def plain(cls, text: str) -> "Label":
        """Return a label that shows a user's text literally, with nothing read as mathematics or markup."""
        return cls(printable(text), tex_text(text), (Run(printable(text)),))

    @classmethod
    def own(cls, text: str, source: str | None = None) -> "Label":
        """Return a label for tablegen's own wording.

        `text` is the plain form. `source` is the form to typeset, if it differs, with mathematics between dollar signs.
        """
        parts = (text if source is None else source).split("$")
        tex = "".join(f"${part}$" if index % 2 else tex_text(part) for index, part in enumerate(parts))
        runs = (_math_runs(part) if index % 2 else [Run(part.replace("'", "’"))] for index, part in enumerate(parts))
        return cls(text, tex, tuple(run for some in runs for run in some if run.text))

    @classmethod
    def joined(cls, labels: Iterable["Label"], between: str = ", ") -> "Label":
        labels = [label for label in labels if label.text]
        runs = [run for label in labels for run in (Run(between), *label.runs)][1:]
        return cls(between.join(x.text for x in labels), between.join(x.tex for x in labels), tuple(runs))

    def then(self, *others: "Label | str") -> "Label":
        """Return this label followed directly by the others."""
        return Label.joined([self, *(Label.own(each) if isinstance(each, str) else each for each in others)], "")

    @property
    def flat(self) -> str:
        """Return the label as one Unicode string with its symbols, such as α, but without italics or other styles."""
        texts = (_flat_superscript(run) if run.shift == "sup" else run.text for run in self.runs)
        return "".join(texts).replace("\xa0", " ")


INDENT = Label("  ", r"\quad ", (Run("\u2003"),))


def superscript_label(marks: Sequence[str]) -> Label:
    """Return footnote marks as a label: a superscript in typeset formats, and letters in parentheses in plain text."""
    joined = ",".join(marks)
    return Label(
        "".join(f"({mark})" for mark in marks), rf"\textsuperscript{{\,{joined}}}", (Run(joined, shift="sup"),)
    )
