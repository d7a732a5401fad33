"""A piece of a table's wording in three forms: plain text, TeX, and styled runs for the other typeset formats."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from tablegen.messages import printable
from tablegen.render.escape import tex_text

_BRACED = r"(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*"
_TOKEN = re.compile(rf"\\(?:mathit|mathrm)\{{(\w+)\}}|\\([a-zA-Z]+) ?|([_^])(?:\{{({_BRACED})\}}|(\\[a-zA-Z]+|.))|(.)")
_COMMANDS = {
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


class Run(NamedTuple):
    text: str
    italic: bool = False
    shift: str = ""
    """sub or sup."""


def _letter(command: str) -> str:
    case = "SMALL" if command.islower() else "CAPITAL"
    return unicodedata.lookup(f"GREEK {case} LETTER {command.upper().replace('LAMBDA', 'LAMDA')}")


def _math_runs(tex: str, shift: str = "") -> list[Run]:
    """For the little mathematics that our own headings use."""
    runs = []
    for word, command, script, group, single, char in _TOKEN.findall(
        re.sub(r"\\bar (\w)", "\\1\u0304", tex.replace(r"\,", " ").replace("\\ ", "\xa0"))
    ):
        if script:
            runs += _math_runs(group or single, "sub" if script == "_" else "sup")
        elif command:
            runs.append(Run(_COMMANDS[command] if command in _COMMANDS else _letter(command), False, shift))
        elif word or char not in "{}":
            runs.append(Run(word or char.replace("-", "−"), (word or char).isalpha() or char == "\u0304", shift))
    return runs


class Label(NamedTuple):
    text: str = ""
    tex: str = ""
    runs: tuple[Run, ...] = ()

    @classmethod
    def plain(cls, text: str) -> "Label":
        """A user's words, which stay as they are."""
        return cls(printable(text), tex_text(text), (Run(printable(text)),))

    @classmethod
    def own(cls, text: str, source: str | None = None) -> "Label":
        """Our words. `source` has the same, with mathematics between dollar signs."""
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
        return Label.joined([self, *(Label.own(each) if isinstance(each, str) else each for each in others)], "")

    @property
    def flat(self) -> str:
        """The typeset wording, without its styles."""
        return "".join(run.text if run.shift != "sup" else run.text.replace("2", "²") for run in self.runs).replace(
            "\xa0", " "
        )


INDENT = Label("  ", r"\quad ", (Run("\u2003"),))
