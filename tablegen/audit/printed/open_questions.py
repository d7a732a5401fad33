"""This module asks the user about printed headings that were not understood, and offers a line of spec to complete."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from tablegen.errors import InputError
from tablegen.messages import quoted
from tablegen.reading.source import Source
from tablegen.spec.reference_kinds import HeadMeaning

A_KEY, A_CRITERION, A_VALUE, THE_ENTRIES, IGNORE = "KEY", "{criterion: NAME}", "{KEY: VALUE}", "value", "ignore"
"""These templates are offered to the user for explaining a printed heading that was not understood."""
AN_ITEM = "{item: NAME}"
MOST_QUESTIONS = 12
_NONCENTRALITY = "omega if it is the noncentrality, omega / 2 if half of that, or sqrt(omega)"
_SAMPLE_SIZE = (
    "df_e if it is the degrees of freedom, df_e + 1 if the size of one sample, df_e + df_h + 1 if that of all groups; "
    "in a plan, per_group or total"
)
_USUAL_MEANINGS = {
    "λ": "omega if it is the noncentrality, or lambda if a root of Σ₁Σ₂⁻¹",
    **dict.fromkeys(("δ", "Δ", "δ2", "δ²", "Δ²", "τ", "φ", "γ", "delta"), _NONCENTRALITY),
    **dict.fromkeys(("n", "N", "sample size", "Sample size"), _SAMPLE_SIZE),
    **dict.fromkeys(("f²", "f2", "f^{2}"), "f2 in a plan; beside df_e, omega / (df_e + df_h + 1)"),
    "f": "cohen_f if it is Cohen's effect size, or df_e if degrees of freedom",
    **dict.fromkeys("kg", "df_h + 1 if it is the number of groups, or p if that of variables"),
    **dict.fromkeys("mM", "df_h if it is the degrees of freedom of the hypothesis, or p if the number of variables"),
    "P": "1 - alpha if it is a cumulative probability, or alpha",
}


def _in_yaml(text: str) -> str:
    return text if re.fullmatch(r"[^\W\d][\w .+*/()-]*", text) else json.dumps(text, ensure_ascii=False)


def meaning_text(meaning: HeadMeaning) -> str:
    if isinstance(meaning, str):
        return meaning
    return f"{{{', '.join(f'{name}: {value}' for name, value in meaning)}}}"


def heads_line(heads: Mapping[str, HeadMeaning]) -> str:
    """Return the YAML line, such as `heads: {N: df_e + 1}`, that tells a spec what a printed table's headings mean."""
    return f"heads: {{{', '.join(f'{_in_yaml(head)}: {meaning_text(meaning)}' for head, meaning in heads.items())}}}"


def how_to_ignore(line: str) -> str:
    """Return a message that tells the user how to make the spec skip this line of a printed table."""
    start = line if len(line) < 80 else line[:80].rpartition(" ")[0]
    return f"if this line is no part of the table, write {heads_line({start: IGNORE})}"


@dataclass
class OpenQuestions:
    """The headings and labels of a printed table that were not understood, gathered into one error for the user."""

    source: Source
    answered: Mapping[str, HeadMeaning]
    """The explanations of printed headings that the user has already given, under the spec's key `heads`."""
    messages: dict[str, str] = field(default_factory=dict)
    answers: dict[str, HeadMeaning] = field(default_factory=dict)
    spare_lines: dict[int, str] = field(default_factory=dict)
    """The heading lines that may be no part of the table, such as a spreadsheet's letters, by their numbers."""
    lines: list[int] = field(default_factory=list)
    """This lists the line number of each printed heading or label that was not understood."""

    def ask(self, text: str, line: int, answer: str, problem: str = "") -> None:
        if text in self.messages or len(self.messages) >= MOST_QUESTIONS:
            return
        problem = problem or f"cannot tell what the heading {quoted(text)} means"
        usual = _USUAL_MEANINGS.get(re.sub(r"(?<=λ)_?\{?[\d₁-₄].*", "", text)) if answer == A_KEY else None
        self.messages[text] = str(self.source.error(problem + (f"; write {usual}" if usual else ""), line))
        self.answers[text[:200]] = answer
        self.lines.append(line)

    def error(self) -> InputError:
        cure = "complete this line of the spec, with ignore for a row or column to pass over:"
        doubtful = [(line, text) for line, text in self.spare_lines.items() if self.lines.count(line) > 1]
        offers = [str(self.source.error(how_to_ignore(text), line)) for line, text in doubtful]
        answer = f"{cure}  {heads_line({**self.answered, **self.answers})}"
        return InputError("\n".join([*self.messages.values(), *offers, answer]))

    def check(self) -> None:
        if self.messages:
            raise self.error()
